"""Equations typed as on paper, against their closed forms."""
import shlex
from math import cosh, erfc, exp, pi, sin, sqrt, tanh

from harness import Case

# The equations, their conditions, other options, a point, and the first function's value there.
CASES = {
    "a point source in a layer": ("-eps^2*u''+u=eps*delta(x-0.3)", "u(0)=u(1)=0", "-eps 1e-12", 0.3, 0.5),
    "a bound state": ("-ψ″ − 2*δ(x)*ψ = E*ψ", "ψ(−∞)=ψ(∞)=0; integral(ψ²)=1", "-unknown E=-0.7 -guess exp(-x^2)", 0, 1),
    "a loaded beam": ("(EI*w'')''=P*delta(x-L/2)", "w(0)=w''(0)=w(L)=w''(L)=0", "-param EI=2e6,P=3e3,L=4", 2, 2e-3),
    "a stepped beam": ("(EI*w'')''=0", "w(0)=w'(0)=w''(2)=0; w'''(2)=-1", "-define EI=x<1?2:1", 2, 1.5),
    "a clamped plate": ("(r*((r*w')'/r)')'/r=1", "w'(0)=w'''(0)=w(1)=w'(1)=0", "-variable r", 0, 1 / 64),
    "a wall": ("(k*T')'=0", "T(0)=28; -k*T'(0.3)=10*T(0.3)", "-define k=x<0.1?0.04:1", 0.3, 1),
    "a laminate": ("(k*u')'=0", "u(0)=0; u(1)=1.1", "-define k=fmod(x,0.01)<0.005?1:10", 0.0025, 0.005),
    "a distant source": ("u''-u=-exp(-(x-1e6)^2)", "u(0)=u(inf)=0", "", 1e6, sqrt(pi) / 2 * exp(0.25) * erfc(0.5)),
    "a chain": ("y''=a*sqrt(1+y'^2)", "y(-1)=y(1)=0; integral(sqrt(1+y'^2))=2*sinh(1)",
                "-unknown a=2 -guess (x^2-1)/2", 0, 1 - cosh(1)),
    "hydrogen in metres": ("-a^2*u''-2*a/r*u=E*u", "u(0)=u(inf)=0; integral(u^2)=1",
                           "-variable r -param a=5e-11 -unknown E=-0.9 -guess r*exp(-r/6e-11)", 5e-11,
                           2 / sqrt(5e-11) / exp(1)),
    "a buckled column": ("2e5*w''+P*w=0", "w(0)=w(3)=0; w'(0)=1", "-unknown P=1", 1.5, 3 / pi),
    "a power-law fluid": ("(10*abs(u')^-0.5*u')'=-1e4", "u(-0.01)=u(0.01)=0", "", 0, 1 / 3),
    "a star, with no condition at infinity": ("u''+2/x*u'+u^5=0", "u(0)=1; u'(0)=0", "-interval 0,inf", 50,
                                              (1 + 50 ** 2 / 3) ** -0.5),
    "logistic growth": ("u'=0.5*u*(1-u/1000)", "u(0)=10", "-interval 0,inf", 100, 1000),
    "a cable, and not an arch": ("H*y''=sqrt(1+y'^2)", "y(-1)=y(1)=0; integral(sqrt(1+y'^2))=2*sinh(1)",
                                 "-unknown H=1.1", 0, 1 - cosh(1)),
    "a plateau, and not the unstable zero": ("n''+2500*n*(1-n)=0", "n(0)=n(1)=0", "", 0.5, 1),
    "a plane jet": ("f'''+f*f''+f'^2=0", "f(0)=f''(0)=0; integral(f'^2)=8/3", "-interval 0,inf", 1, 2 * tanh(1)),
    "hydrogen, with no guess": ("-u''/2-u/x=E*u", "u(0)=u(inf)=0; integral(u^2)=1", "-unknown E=-0.46", 1, 2 / exp(1)),
    "coupled jumps": ("u''+v''=delta(x-0.5); u''=v''", "u(0)=u(1)=v(0)=v(1)=0", "", 0.5, -0.125),
    "a manufactured system": ("(v*u')'=u^2; v'=u*v", "u(0)=5; u'(1)=v(1)^2; v(0)=1",
                              "-exact u=sin(x);v=exp(x) -manufacture -guess u=x;v=1+x", 0.5, sin(0.5)),
}


class ClosedForms(Case):
    def test_each_is_met_without_a_warning(self):
        for name, (equation, conditions, others, x, value) in CASES.items():
            with self.subTest(name):
                run = self.solve(f"-equation {shlex.quote(equation)} -conditions {shlex.quote(conditions)} {others}"
                                 f" -eval {x}")
                self.assertAlmostEqual(run["eval"][0]["u"] / value, 1, delta=1e-7)
                self.assertFalse(run["warnings"])

    def test_a_guess_is_kept_in_sight_when_newton_fails_from_it(self):
        run = self.solve("-f u^3-u -eps 0.05 -guess sin(pi*x) -eval 0.5")
        self.assertAlmostEqual(run["eval"][0]["u"], 1, delta=1e-5)

    def test_a_guess_that_collapses_in_the_last_step_is_reported(self):
        run = self.solve("-f u^3-u -guess sin(pi*x) -eval 0.5")
        self.assertEqual(run["eval"][0]["u"], 0)
        self.assertIn("collapsed", " ".join(run["warnings"]))

    def test_an_unresolved_jump_in_u_is_no_success(self):
        self.tg("-f 0 -k u<1e-3?1e3:1 -right 1 -tol 1e-4", status=1)

    def test_a_slope_that_no_mesh_resolves_is_disowned(self):
        run = self.solve("-f u -exact x+0.01*x^1.01 -manufacture -eps 0.01")
        self.assertIn("a derivative just at x = 0,", " ".join(run["warnings"]))

    def test_a_source_between_two_nodes_of_a_fixed_mesh_is_warned_of(self):
        outfall = """-equation "5*c''-0.5*c'+1e-2*(x>20300)*(x<20302)=0" -conditions "c(0)=0; c'(1e5)=0" -N """
        self.assertIn("twice within one interval", " ".join(self.solve(outfall + "64")["warnings"]))
        self.assertNotIn("twice within one interval", " ".join(self.solve(outfall + "1024")["warnings"]))

    def test_a_new_line_separates_equations_or_continues_one(self):
        self.write("case.yaml", "equation: |\n  u'' =\n    -v + (x<=0)\n  v'' = -v\n"
                   "conditions: |\n  u(0) = v(0) = 0\n\n  u(L) = 1\n  v'(0) = 1\ndefine: [L = pi/2]\neval: L/3\n")
        self.assertAlmostEqual(self.solve("-options_file case.yaml")["eval"][0]["u"], 0.5, delta=1e-8)


class DeadCore(Case):
    def test_the_advice_after_a_failure_on_a_fixed_mesh_works(self):
        problem = "-f 100*max(u,0)^0.5 -left du=0 -right u=1 -eval 0.9"
        exact = (1 - 0.1 / 0.12 ** 0.5) ** 4
        for guess in ("", "-guess 0", "-guess (max(x-1+sqrt(0.12),0)/sqrt(0.12))^4"):
            self.assertIn("-tol in place of -N", self.tg(f"{problem} {guess} -N 32", status=1).stderr)
            self.assertAlmostEqual(self.solve(f"{problem} {guess} -tol 1e-8")["eval"][0]["u"], exact, delta=1e-8)
