"""The answer as it is printed and reported: the values that nobody asked for, and any equation in the user's names."""
import csv
import io
import json
import math
import re
import unittest

from harness import Case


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


if __name__ == "__main__":
    unittest.main()
