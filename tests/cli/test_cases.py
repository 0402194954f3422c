"""The cases in runs/cases against data/cases.json.

Its values come from closed forms, first integrals or shooting; those of charged-sphere and carrier have 9 digits.
A case with no solution has null.
"""
import json
import math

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


class Poles(Case):
    def test_saturating_rates_stay_on_their_side_of_the_pole(self):
        for rate, half, f in ((30, 1e-4, "rate*u/(K+u)"), (1e3, 1e-6, "rate*u*(K+u)^-1"),
                              (1e8, 1e-4, "rate/K*u/(1+u/K)"), (30, -1e-4, "-rate*u/(K+u)")):
            with self.subTest(f):
                side = math.copysign(1, half)
                centre, surface = self.solve(["-f", f, "-param", f"rate={rate},K={half}", "-left", "du=0",
                                              "-right", side, "-eval", "0,1"])["eval"]
                flux = math.sqrt(2 * rate * (1 - abs(half) * math.log1p(1 / abs(half))))  # the first integral
                self.assertAlmostEqual(centre["u"], 0, delta=1e-8)
                self.assertAlmostEqual(surface["du"] / flux, side, delta=1e-6)

    def test_a_flux_condition_keeps_the_side_of_the_start(self):
        for misleading in ("", "-exact -1"):
            run = self.solve("-f 1e3*u/(1e-6+u) -geometry cylinder -right du=20*(1-u) -eval 0 " + misleading)
            self.assertAlmostEqual(run["eval"][0]["u"], 0, delta=1e-8)
        run = self.solve("-f 1/(u-1) -left du=u -right du=0 -exact 3+cos(x) -manufacture -guess 4")
        self.assertLess(run["error"], 4e-8)

    def test_an_ambient_value_may_lie_beyond_the_pole(self):
        shifted = self.solve("-f 1/(u-1) -left du=5*(u-4) -right du=0 -eval 1")["eval"][0]["u"]
        plain = self.solve("-f 1/u -left du=5*(u-3) -right du=0 -eval 1")["eval"][0]["u"]
        self.assertAlmostEqual(shifted, plain + 1, delta=1e-7)

    def test_a_solution_may_cross_where_there_is_no_pole(self):
        for f in ("u+(u+1)/sinh(u+1)", "u+(x<0.3 ? 1/(u+1) : 0)", "u+(u>0 ? 1/(u+1) : 1-u)"):
            with self.subTest(f):
                run = self.solve(["-f", f, "-exact", "1-3*x^2", "-manufacture", "-right", "du=0", "-guess", "1-3.1*x^2",
                                  "-N", 256])
                self.assertLess(run["error"], 1e-3)
