"""The cases in runs/cases: those of -f against data/cases.json, and those of -equation against EQUATIONS.

The file's values come from closed forms, first integrals or shooting; those of charged-sphere and carrier have 9
digits. A case with no solution has null.
"""
# sanitize: no
import json
import math

from harness import DATA, ROOT, Case

CASES = ROOT / "runs" / "cases"
REFERENCE = json.loads((DATA / "cases.json").read_text())


def rail(EI=6.4e6, k=4e7, P=1e5):
    b = (k / (4 * EI)) ** 0.25
    sag = P * b / (2 * k)
    return {("w", 0): sag, ("w", 1): sag * math.exp(-b) * (math.cos(b) + math.sin(b)), ("w''", 0): -P / (4 * b * EI)}


def junction(es=1.036e-12, q=1.602e-19, Vt=0.02585, ni=1e10, N=1e16):
    """By neutrality far from the junction, and the first integral."""
    far = math.asinh(N / (2 * ni))
    field = math.sqrt(2 * q * Vt / es * (N * far - 2 * ni * (math.cosh(far) - 1)))
    return {("psi", 2e-4): Vt * far, ("psi'", 0): field}


def reactor(Pe=1000, Da=2):
    a = math.sqrt(1 + 4 * Da / Pe)
    return {("c", 1): 4 * a * math.exp(Pe * (1 - a) / 2) / ((1 + a) ** 2 - (1 - a) ** 2 * math.exp(-a * Pe))}


# Unknown constants by name, and functions by name and place. The figures are the classical ones for these problems.
EQUATIONS = {
    "blasius": {("f''", 0): 0.3320573362152},
    "rotating-disc": {("F'", 0): 0.5102326188673, ("G'", 0): -0.6159220143994},
    "rail": rail(),
    "elastica": {"P": math.gamma(0.25) ** 4 / (16 * math.pi),
                 ("theta'", 0): math.gamma(0.25) ** 2 / math.sqrt(8 * math.pi)},
    "morse": {"E": -4.5 ** 2, ("psi", 0): math.sqrt(10 ** 9 * math.exp(-10) / math.gamma(9))},
    "pn-junction": junction(),
    "tubular-reactor": reactor(),
    "van-der-pol": {"T": 6.6632868593231, ("u", 0): 2.0086198608748},
}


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
        self.assertCountEqual([path.stem for path in CASES.glob("*.yaml")], [*REFERENCE, *EQUATIONS])

    def test_fixed_mesh(self):
        self.check_all(["-N", 2048], u=1e-6, du=1e-4)

    def test_tolerance(self):
        self.check_all(["-tol", 1e-9], u=1e-8, du=1e-6)

    def test_equations(self):
        for name, known in EQUATIONS.items():
            with self.subTest(name):
                run = self.solve(["-options_file", CASES / f"{name}.yaml"])
                found = {(key, point["x"]): value for point in run["eval"] for key, value in point["values"].items()}
                found.update(run.get("unknowns") or {})
                self.assertFalse(run["warnings"])
                for key, value in known.items():
                    self.assertAlmostEqual(found[key] / value, 1, delta=1e-7, msg=key)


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
