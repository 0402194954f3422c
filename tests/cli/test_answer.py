"""The answer as it is printed and reported: the values that nobody asked for, and any equation in the user's names."""
import csv
import io
import json
import math
import re
import shlex
import unittest

from harness import ROOT, Case


def tables(text):
    """Each table as a list of rows. Cells are two or more blanks apart."""
    return [[re.split(r"  +", line.strip()) for line in table.splitlines()] for table in text.split("\n\n")]


class Answers(Case):
    def assertNumbers(self, cells, expected, delta=1e-7):
        self.assertEqual(len(cells), len(expected))
        for cell, value in zip(cells, expected):
            self.assertAlmostEqual(float(cell), value, delta=delta * max(1, abs(value)) if math.isfinite(value) else 0)

    def assertResumes(self, arguments, status=0):
        """Each kind of report gives back all that was printed."""
        for name in ("r.json", "r.csv", "r.md", "r.tex"):
            with self.subTest(name):
                fresh = self.tg(f"{arguments} -report {name}", status=status).stdout
                resumed = self.tg(f"{arguments} -report {name} -resume", status=status)
                self.assertRegex(resumed.stderr, r"holds (\d+) of \1 runs")
                self.assertEqual(resumed.stdout, fresh)


class Overview(Answers):
    def test_a_first_run_prints_its_estimate_ends_middle_and_extremes(self):
        for ranks in (1, 3):
            accuracy, places, extremes = tables(self.tg("-f u-7.25 -eps 1e-3", ranks=ranks).stdout)
            self.assertEqual(accuracy[1], ["estimate", "cells", "seconds"])
            self.assertEqual([row[0] for row in places], ["x", "left end", "middle", "right end"])
            self.assertNumbers([cell for row in places[1:] for cell in row[1:]],
                               [0, 0, 7250, 0.5, 7.25, 0, 1, 0, -7250], 1e-6)
            self.assertEqual(extremes[0], ["least", "at x", "greatest", "at x"])
            self.assertNumbers(extremes[1][1:], [0, 0, 7.25, 0.5])

    def test_a_place_in_a_thin_layer_does_not_read_as_the_end(self):
        extremes = tables(self.tg("-f u -eps 1e-11 -exact (1-x)/eps*exp(-(1-x)/eps) -manufacture -N 1024 -c0 1",
                                  ranks=2).stdout)[-1]
        self.assertNumbers(extremes[1][3:4], [1 / math.e])
        self.assertAlmostEqual(1 - float(extremes[1][4]), 1e-11, delta=1e-14)

    def test_a_sweep_shows_each_run_unless_it_has_other_things_to_show(self):
        extremes = tables(self.tg("-f u-1 -eps 1,0.5").stdout)[-1]
        self.assertNumbers([row[4] for row in extremes[1:]], [1 - 1 / math.cosh(0.5), 1 - 1 / math.cosh(1)])
        for arguments in ("-f u-1 -eps 1,0.5 -eval 0.5", "-f u-1 -N 8,16", "-f u-a -param a=1,2", "-N 8", "-tol 1e-6"):
            self.assertNotIn("greatest", self.tg(arguments).stdout)

    def test_a_range_of_one_value_is_a_single_run(self):
        ranged, plain = (self.tg(f"-f a*(u-2) -left 3 -param a={value}").stdout for value in ("1:0.5:1", "1"))
        self.assertEqual(ranged[ranged.index("left end"):], plain[plain.index("left end"):])

    def test_reports_hold_it(self):
        self.assertResumes("-f u-1 -interval 1,3 -eval 1.5")
        (run,) = json.loads(self.read("r.json"))["runs"]
        top = 1 - 1 / math.cosh(1)
        self.assertNumbers([run["middle"]["u"], run["right"]["u'"], run["greatest"]["u"], run["greatest_at"]["u"]],
                           [top, -math.tanh(1), top, 2])
        (point,) = run["eval"]
        self.assertEqual((point["values"], run["unknowns"]), ({"u": point["u"], "u'": point["du"]}, {}))
        row = next(csv.DictReader(io.StringIO(self.read("r.csv"))))
        self.assertEqual(float(row["greatest:u"]), run["greatest"]["u"])


class AnyEquation(Answers):
    BLASIUS = """-equation "f''' + f*f''/2 = 0" -conditions "f(0)=0; f'(0)=0; f'(inf)=1" """
    # psi = sin(t), q = 1 - cos(t) and w = t^4, with E = 1.
    SYSTEM = ("""-variable t -equation "-psi'' = E*psi; q' = psi; w'''' = 24" -unknown E=1.2 -guess "psi=t*(pi-t)/3" """
              """-conditions "psi(0)=0; psi(pi)=0; psi'(0)=1; q(0)=0; w(0)=0; w'(0)=0; w''(0)=0; w(pi)=pi^4" """)

    def test_a_higher_order_on_a_half_line(self):
        _, places, extremes, points = tables(self.tg(self.BLASIUS + "-eval 0,inf", ranks=2).stdout)
        self.assertEqual([row[:2] for row in places], [["x", "f"], ["left end", "0"], ["right end", "inf"]])
        self.assertEqual((points[0], extremes[1][4]), (["x", "f", "f'", "f''"], "inf"))
        self.assertNumbers(points[1], [0, 0, 0, 0.332057336215196])
        self.assertNumbers(points[2][2:], [1, 0])
        self.assertResumes(self.BLASIUS + "-eval 0,inf")
        self.assertEqual(json.loads(self.read("r.json"))["runs"][0]["eval"][1]["x"], math.inf)

    def test_a_system_with_an_unknown_in_the_users_names(self):
        _, unknowns, _, extremes, points = tables(self.tg(self.SYSTEM + "-eval 1").stdout)
        self.assertEqual(unknowns[1][0], "E")
        self.assertNumbers(unknowns[1][1:], [1])
        self.assertEqual([row[0] for row in extremes], ["least", "psi", "q", "w"])
        self.assertNumbers(extremes[1][3:], [1, math.pi / 2])
        self.assertEqual(points[0], ["t", "function", "value", "d/dt", "d2/dt2", "d3/dt3"])
        self.assertEqual([row[1] for row in points[1:]], ["psi", "q", "w"])
        self.assertNumbers(points[3][2:], [1, 4, 12, 24], 1e-6)

    def test_reports_of_a_system(self):
        self.assertResumes(self.SYSTEM + "-eval 1,2")
        (run,) = json.loads(self.read("r.json"))["runs"]
        point = run["eval"][0]
        expected = {"psi": math.sin(1), "psi'": math.cos(1), "q": 1 - math.cos(1), "q'": math.sin(1),
                    "w": 1, "w'": 4, "w''": 12, "w'''": 24}
        self.assertEqual(list(point["values"]), list(expected))
        self.assertNumbers(point["values"].values(), expected.values(), 1e-6)
        self.assertNumbers([point["u"], point["du"], run["unknowns"]["E"]], [math.sin(1), math.cos(1), 1])
        row = next(csv.DictReader(io.StringIO(self.read("r.csv"))))
        self.assertNumbers([row["values_2:w''"], row["unknowns:E"]], [48, 1], 1e-6)
        self.assertEqual(self.solve("-options_file r.json")["eval"], run["eval"])
        self.write("command", self.read("r.md").splitlines()[0].replace("tg ", "", 1))
        self.assertEqual(self.solve("-options_file command")["eval"], run["eval"])

    def test_the_examples_of_the_help_and_the_manual(self):
        examples = re.findall(r"^  tg (-equation .*)", self.tg("-help").stdout, re.MULTILINE)
        self.assertEqual([self.tg(shlex.split(example)).stderr for example in examples], ["", ""])
        manual = (ROOT / "docs" / "options.md").read_text(encoding="utf-8")
        self.write("case.yaml", re.findall(r"```yaml\n(equation:.*?)```", manual, re.DOTALL)[0])
        self.assertNumbers([self.solve("-options_file case.yaml")["unknowns"]["lambda"]], [math.pi ** 4])

    def test_a_sweep_over_eps(self):
        runs = self.report("""-equation "eps*u'' + u' = 0" -conditions "u(0)=1; u(1)=0" -eps 1e-2,1e-6 -eval eps""")
        self.assertNumbers([run["eval"][0]["u"] for run in runs["runs"]], [1 / math.e] * 2)

    def test_a_branch_carries_its_functions_and_unknowns_along(self):
        # The start picks the third mode at the first value only, and each step is too long for that start.
        mode = """-equation "-y'' = E*y/a; z' = y" -unknown E=90 -guess "y=sin(3*pi*x)/10" -eval 0 """
        fixed = """-conditions "y(0)=0; y'(0)=1; y(1)=0; z(0)=0" -param a=1:0.25:3"""
        moving = """-conditions "y(0)=0; y'(0)=1; y(L)=0; z(0)=0" -param a=1,L=1:0.1:2"""
        for arguments, scale in ((fixed, lambda a: a), (moving, lambda length: length ** -2)):
            runs = self.report(mode + arguments, ranks=2)["runs"]
            self.assertNumbers([run["unknowns"]["E"] for run in runs],
                               [9 * math.pi ** 2 * scale(run["param_value"]) for run in runs])
        self.assertEqual(tables(self.tg(mode + fixed).stdout)[0][1][:6], ["a", "E", "y(0)", "y'(0)", "z(0)", "z'(0)"])

    def test_a_run_that_fails_keeps_the_columns(self):
        study = """-equation "-y'' = a*exp(y); z' = y" -conditions "y(0)=0; y(1)=0; z(0)=0" -param a=9,1"""
        failed, solved = self.report(study, status=1)["runs"]
        self.assertEqual((failed["converged"], list(failed["eval"][0]["values"])), (False, ["y", "y'", "z", "z'"]))
        self.assertNumbers([solved["eval"][0]["values"]["y"]], [0.1405392144004718])

    def test_parameters_count_as_used_in_every_formula(self):
        result = self.tg("""-equation "u'' = a*g; v' = c" -define "h=1; g=b*h" -unknown c=d -guess "v=x; u=p" """
                         """-conditions "u(0)=0; u'(1)=q; v(0)=0; v(1)=1" -param a=1,b=2,d=1,p=0,q=1,spare=3""")
        self.assertEqual(result.stderr, "tg: warning: no formula uses the parameter spare\n")


if __name__ == "__main__":
    unittest.main()
