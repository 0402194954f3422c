"""Starting from a solution file."""
import math
import unittest

from harness import DATA, Case
from spreadsheets import forms
from test_output import h5py
from test_studies import bratu_middle

BRATU = "-f -a*exp(u) -eval 0.5 -param a="


class OneEquation(Case):
    def check_upper(self, arguments, value=2, **keywords):
        run = self.solve(f"{BRATU}{value} {arguments}", **keywords)
        self.assertAlmostEqual(run["eval"][0]["u"], bratu_middle(value, upper=True), delta=1e-4)

    def write_upper(self, name, arguments="-N 8"):
        self.tg(f"{BRATU}2.2 -guess 3*sin(pi*x) {arguments} -output {name}")

    def test_the_file_picks_the_branch_for_every_method(self):
        self.write_upper("u.csv", "-N 200")
        self.assertLess(self.solve(BRATU + "2")["eval"][0]["u"], 1)
        for method, ranks in (("", 1), ("-tol 1e-6", 2), ("-N 64", 2), ("-N 1024 -algorithm direct -guess 0", 1),
                              ("-N 64 -mesh_type adaptive", 1)):
            with self.subTest(method):
                self.check_upper(f"{method} -guess_file u.csv", ranks=ranks)

    def test_hdf5_that_the_run_writes_over(self):
        if not h5py or "without HDF5" in self.start("-output u.h5 -eps 0").communicate()[1]:
            self.skipTest("needs h5py, and a tg with HDF5")
        self.write_upper("u.h5")
        self.check_upper("-guess_file u.h5 -output u.h5", ranks=2, env=self.without_locks())
        with h5py.File(self.folder / "u.h5", "r+") as file:
            self.assertIn("-guess_file u.h5", file.attrs["options"])
            del file["du"]
            file["du"] = [1, 2]
        self.refused(BRATU + "2 -guess_file u.h5", "differ in length")
        self.write("u.h5", "text")
        self.refused(BRATU + "2 -guess_file u.h5", "no HDF5 file")
        self.tg(["-f", "u", "-left", "1", "-guess_file", DATA / "solution_v1.h5"])

    def test_what_a_spreadsheet_saved_is_the_same_start(self):
        self.write_upper("u.csv")
        digests = set()
        for content in [self.read("u.csv"), *(form for name, form in forms(self.read("u.csv")).items()
                                              if name != "columns reversed")]:
            self.write("saved.csv", content)
            digests.add(self.solve(BRATU + "2 -N 8 -guess_file saved.csv")["guess_digest"])
        self.assertEqual(len(digests), 1)

    def test_a_sketch_by_hand(self):
        self.write("u.csv", "u;note;x\n0;start;0,001\n2,5;;0,4\n2,5;;0,6\n0;;1\n-1;beyond;2\n")
        self.check_upper("-guess_file u.csv")

    def test_the_file_picks_the_root_of_a_condition(self):
        for sign in (1, -1):
            self.write("u.csv", f"x,u\n0,{sign * 0.8}\n1,0\n")
            run = self.solve("-f u -left u^2=1 -eval 0.5 -guess_file u.csv")
            self.assertAlmostEqual(run["eval"][0]["u"], sign * math.sinh(0.5) / math.sinh(1), delta=1e-7)

    def test_a_branch_starts_from_it_and_may_leave_its_interval(self):
        self.write_upper("u.csv")
        runs = self.report("-f -2*exp(u) -interval 0,L -param L=1,1.1,1.2 -guess_file u.csv")["runs"]
        self.assertAlmostEqual(runs[2]["eval"][0]["u"], bratu_middle(2 * 1.2**2, upper=True), delta=1e-5)

    def test_resume_knows_the_numbers_and_not_only_the_name(self):
        self.write_upper("u.csv")
        self.tg(BRATU + "2 -guess_file u.csv -report r.csv")
        self.assertIn("holds 1 of 2", self.tg(BRATU + "2,3 -guess_file u.csv -report r.csv -resume").stderr)
        self.write("u.csv", "x,u\n0,0\n1,0\n")
        self.refused(BRATU + "2,3,3.1 -guess_file u.csv -report r.csv -resume", "other numbers")

    def test_refusals(self):
        self.refused("-guess_file none.csv", "none.csv", "No such file", ranks=2)
        self.refused("-guess_file u.txt", ".csv or .h5")
        for content, phrase in (
                ("", "no header"), ("0,0\n1,1\n", "no header"), ("x,u\n0,0\n", "two rows"), ("x\n0\n1\n", "beside x"),
                ("x,v\n0,0\n1,0\n", "no column for u"), ("x,u,u\n0,0,0\n1,0,0\n", "two columns"),
                ("x,u\n0,0\n0.5,\n1,0\n", "line 3"), ("x,u\n0,0\n#DIV/0!,1\n1,0\n", "#DIV/0!"),
                ("x,u\n0,0\n0,5,1\n1,0\n", "decimal commas"), ("x;u\n0;1.000\n0,5;1\n1;0\n", "thousands"),
                ("x,u\n0,0\n1,0\n0.5,1\n", "must rise"), ("x,u\n0,0\n0.5,nan\n1,0\n", "not finite"),
                ("x,u\n0,0\n0.5,1\n", "do not cover"), ("# format_version: 2\nx,u\n0,0\n1,0\n", "version 2")):
            with self.subTest(content):
                self.write("u.csv", content)
                self.refused("-f u -guess_file u.csv", "-guess_file", phrase)


if __name__ == "__main__":
    unittest.main()
