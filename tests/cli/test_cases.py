"""The cases in runs/cases against data/cases.json.

Its values come from closed forms, first integrals or shooting; those of charged-sphere and carrier have 9 digits.
A case with no solution has null.
"""
import json

from harness import DATA, ROOT, Case

CASES = ROOT / "runs" / "cases"
REFERENCE = json.loads((DATA / "cases.json").read_text())


class Cases(Case):
    def check_case(self, name, options, tolerances):
        values = REFERENCE[name]
        run = self.solve(["-options_file", CASES / f"{name}.yaml", *options], status=0 if values else 1)
        self.assertEqual(run["converged"], values is not None)
        for value in values or []:
            (found,) = [point for point in run["eval"] if point["x"] == value["x"]]
            (key,) = value.keys() - {"x"}
            self.assertAlmostEqual(found[key], value[key], delta=tolerances[key] * max(1, abs(value[key])),
                                   msg=f"{key}({value['x']})")

    def check_all(self, options, **tolerances):
        for name in REFERENCE:
            with self.subTest(name):
                self.check_case(name, options, tolerances)

    def test_every_case_has_reference_values(self):
        self.assertCountEqual([path.stem for path in CASES.glob("*.yaml")], REFERENCE)

    def test_fixed_mesh(self):
        self.check_all(["-N", 2048], u=1e-6, du=1e-4)

    def test_tolerance(self):
        self.check_all(["-tol", 1e-9], u=1e-8, du=1e-6)
