"""Where a problem has several solutions, a command goes on giving the one that the first release gave."""
from harness import Case

# The first release's u(0.3), for each run of the command.
RELEASED = {
    "-f -1.5*exp(u) -left du=0 -geometry cylinder": [0.51624654],
    "-f -0.5*exp(u) -left du=5*u -right du=-5*u -guess 16*x*(1-x)": [3.56855186],
    "-f -1.5*exp(u) -left du=0 -geometry cylinder -guess 3": [0.51624654],
    "-f -4.6*exp(u/(1+0.2*u))": [1.54427967],
    "-f -4.6*exp(u/(1+0.2*u)) -guess 200*x*(1-x)": [38.1636596],
    "-f 1-2*(1-x^2)*u-u^2 -interval -1,1 -eps 0.1 -guess -1+3/cosh(x/eps/sqrt(2))^2": [0.640459855],
    "-f u^3-u -eps 0.05 -guess cos(2*pi*x)": [-0.99958711],
    "-f 0.35^2*u*exp(12*(1-u)/(1+0.6*(1-u))) -geometry sphere -right du=20*(1-u)": [0.00167782477],
    "-f 600*u/(1+30*u)^2 -left du=0 -right 1": [0.481223969],
    "-f 600*u/(1+30*u)^2 -left du=0 -right 1 -guess 0": [0.0295671716],
    "-f -30*u^3-5 -guess 4*sin(pi*x)": [-0.625426381],
    "-f -l*exp(u) -param l=3.4,3,2,1,0.3 -guess 6*x*(1-x)": [1.22045598, 1.5707506, 2.24525822, 3.0773951, 4.23897453],
    "-f -l*exp(u/(1+0.2*u)) -param l=6,5,4.5,4,3": [61.5291737, 45.0311972, 36.4018343, 27.0713877, 0.483494516],
}


class Branches(Case):
    def test_each_command_keeps_its_solution(self):
        for options, values in RELEASED.items():
            with self.subTest(options):
                runs = self.report(options + " -eval 0.3")["runs"]
                self.assertEqual(len(runs), len(values))
                for run, value in zip(runs, values):
                    self.assertAlmostEqual(run["eval"][0]["u"], value, delta=1e-7 * max(1, abs(value)))
