"""Going on with a study that has changed, and two jobs with one report."""
import json
import os
import signal
import time
import unittest

from harness import DATA, Case
from spreadsheets import forms, rewrite
from test_output import read_csv
from test_reports import SAMPLE, runs_in


def without_times(runs):
    return [{**run, "seconds": 0, "levels": [{**level, "seconds": 0} for level in run["levels"]]} for run in runs]


class Waiting(Case):
    def runs(self, name="report.json"):
        return json.loads(self.read(name))["runs"] if name in self.files() else []

    def wait_for(self, count):
        deadline = time.monotonic() + 60
        while len(self.runs()) < count:
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.01)


class Growth(Waiting):
    def check_growth(self, before, after, kept, **keywords):
        """The report must be that of a fresh start, with the old runs' times at the places `kept`."""
        times = {run["seconds"] for run in self.report(before)["runs"]}
        resumed = self.report(after + " -resume", **keywords)
        self.assertEqual([run["run"] for run in resumed["runs"] if run["seconds"] in times], kept)
        fresh = self.report(after, **keywords)
        self.assertEqual(resumed["options"], fresh["options"])
        self.assertEqual(without_times(resumed["runs"]), without_times(fresh["runs"]))

    def test_lists_grow_anywhere(self):
        self.check_growth("-N 16,32", "-N 16,32,64", [1, 2])
        self.check_growth("-N 8,32 -eps 1e-2 -mesh_type shishkin",
                          "-N 8,16,32 -eps 0.1,0.01 -mesh_type SHISHKIN", [4, 6])
        self.check_growth("-N 8,8,16", "-N 16,8,8", [1, 2, 3])
        self.check_growth("-tol 1e-4", "-tol 1e-6,1e-4", [2])

    def test_a_list_grows_from_its_default(self):
        self.check_growth("-N 8,16", "-N 8,16 -mesh_type uniform,bakhvalov -algorithm 1,direct", [5, 6])
        self.check_growth("-algorithm direct", "-algorithm direct -N 32,64 -eps 1e-2,1e-3", [2])
        self.check_growth("-f u-1", "-f u-1 -tol 1e-6,1e-8", [2])
        cells = self.solve("-f u-1")["N"]
        self.refused(f"-f u-1 -N {cells} -report report.json -resume", "no -N")
        self.refused("-f u-1 -tol 1e-6,1e-7 -report report.json -resume", "lost 1e-08")

    def test_a_single_run_gets_the_estimate_of_a_sweep(self):
        self.check_growth("-f u-1 -N 8", "-f u-1 -N 8,16", [])
        self.check_growth("-N 8", "-N 8,16", [1])

    def test_a_branch_keeps_the_runs_whose_start_is_the_same(self):
        bratu = "-f -a*exp(u) -guess 2*sin(pi*x) -N 16 -algorithm direct -eval 0.5 -param a="
        self.check_growth(bratu + "3,2", bratu + "3,2,1.5", [1, 2])
        self.check_growth(bratu + "3,2,1.5", bratu + "3,2.5,2,1.5", [1])
        self.check_growth(bratu + "3", bratu + "3,2", [1])

    def test_settings_grow(self):
        self.write("two", "a: -pc_type lu\nb:\n")
        self.write("three", "c: -pc_type ilu\na: -pc_type lu\nrenamed:\n")
        self.check_growth("-N 8,16 -compare two", "-N 8,16 -compare three", [2, 3, 5, 6])

    def test_a_list_that_lost_a_value_is_refused(self):
        self.report("-f u-a -N 8,16 -param a=1,2")
        before = self.read("report.json")
        for study, phrase in (("-N 8,32 -param a=1,2", "lost 16"), ("-N 8,16 -param a=2,3", "lost 1"),
                              ("-N 8,16 -param a=1", "-param a=1,2"), ("-N 8,16 -param a=1,2,b=1", "b=1")):
            self.refused(f"-f u-a {study} -report report.json -resume", phrase)
        self.assertEqual(self.read("report.json"), before)

    def test_a_kill_loses_no_old_run_that_waits_for_its_turn(self):
        (old,) = self.report("-algorithm 2 -N 8")["runs"]
        process = self.start("-algorithm 2 -N 4,1024,8 -report report.json -resume")
        self.wait_for(2)
        process.kill()
        process.wait()
        self.assertEqual([(run["run"], run["N"]) for run in self.runs()], [(1, 4), (3, 8)])
        self.write("report.json", self.read("report.json").replace("4,1024,8", "4,12,8"))
        runs = self.report("-algorithm 2 -N 4,12,8 -resume")["runs"]
        self.assertEqual(([run["N"] for run in runs], runs[2]["seconds"]), ([4, 12, 8], old["seconds"]))
        self.assertEqual(self.files(), ["report.json"])


class Solutions(Case):
    def check_files(self, runs):
        self.assertEqual(self.files(), ["report.json"] + [f"u-{run['run']}.csv" for run in runs])
        for run in runs:
            attributes, columns = read_csv(self.folder / run["output"])
            self.assertEqual((float(attributes["eps"]), len(columns["x"])), (run["eps"], run["N"] ** 2 + 1))

    def test_missing_files_are_written_and_the_rest_left_alone(self):
        before = self.report("-N 4,8,12")["runs"]
        runs = self.report("-N 4,8,12 -resume -output u.csv", ranks=2)["runs"]
        self.check_files(runs)
        self.assertEqual([run["seconds"] for run in runs], [run["seconds"] for run in before])
        os.replace(self.folder / "u-1.csv", self.folder / "u-2.csv")
        last = (self.folder / "u-3.csv").stat()
        self.check_files(self.report("-N 4,8,12 -resume -output u.csv")["runs"])
        self.assertEqual((self.folder / "u-3.csv").stat().st_mtime_ns, last.st_mtime_ns)
        self.report("-N 4,8,12 -resume -output u.csv -output_error")
        self.assertIn("error", read_csv(self.folder / "u-3.csv")[1])

    def test_a_file_that_cannot_be_made_again_is_no_success(self):
        self.report("-f -exp(u) -N 8")
        self.write("report.json", self.read("report.json").replace("-exp(u)", "-9*exp(u)"))
        result = self.tg("-f -9*exp(u) -N 8 -report report.json -resume -output u.csv", status=1)
        self.assertIn("now fails", result.stderr)

    def test_files_follow_their_runs(self):
        self.report("-f 'u - max(x , 1)' -N 4,8 -eps 0.1,0.01 -output u.csv")
        last = (self.folder / "u-4.csv").stat()
        self.check_files(self.report("-f 'u - max(x , 1)' -N 4,8,12 -eps 0.1,0.01 -output u.csv -resume")["runs"])
        self.assertEqual((self.folder / "u-5.csv").stat().st_mtime_ns, last.st_mtime_ns)

    def test_no_file_stays_under_its_old_number(self):
        self.report("-f u-a -N 4 -param a=1 -output u.csv")
        self.check_files(self.report("-f u-a -N 4 -param a=1,3 -output u.csv -resume")["runs"])
        self.check_files(self.report("-f u-a -N 4 -param a=0.5,1:1:8 -output u.csv -resume")["runs"])
        self.write("u-2.csv", "the user's own")
        self.report("-f u-a -N 4 -param a=0.2,0.5,1:1:8 -output u.csv -resume")
        self.assertEqual(self.files(), ["report.json", *(f"u-{run:02}.csv" for run in range(1, 11)), "u-2.csv"])

    def test_a_solution_may_not_replace_the_report(self):
        os.symlink(".", self.folder / "here")
        os.symlink("r.csv", self.folder / "link.csv")
        for clash in ("r.csv -output ./r.csv", "r.csv -output here/r.csv", "r.csv -output link.csv",
                      "w-2.csv -output w.csv -eps 0.1,0.01"):
            self.refused(f"-N 4 -report {clash}", "over the report")
        self.assertEqual(self.files(), ["here", "link.csv"])

    def test_a_missing_file_is_of_the_same_branch(self):
        study = "-f -a*exp(u) -guess 2*sin(pi*x) -N 32 -param a=3,2,1.5,1,0.7,0.5 -output u.csv"
        runs = self.report(study)["runs"]
        (self.folder / "u-6.csv").unlink()
        self.report(study + " -resume")
        self.assertAlmostEqual(max(read_csv(self.folder / "u-6.csv")[1]["u"]), runs[5]["eval"][0]["u"], delta=1e-6)


class Spreadsheets(Case):
    def test_each_form_keeps_its_runs(self):
        text = (DATA / "report_v1.csv").read_text()
        for name, content in forms(text).items():
            with self.subTest(name):
                self.write("r.csv", content)
                self.tg(SAMPLE + " -report r.csv -resume")
                self.assertEqual(runs_in(self.read("r.csv"), "csv")[:3], runs_in(text, "csv"))

    def test_what_cannot_be_read_is_named(self):
        text = (DATA / "report_v1.csv").read_text()
        for content, phrase in (
                (rewrite(text, cell=lambda cell: "1,024" if cell == "256" else cell), "thousands"),
                (rewrite(text, rows=lambda rows: [row + ["notes"] for row in rows]), '"notes"'),
                (rewrite(text, rows=lambda rows: [row[:3] + row[4:] for row in rows]), "column eps"),
                (rewrite(text, rows=lambda rows: [rows[i] for i in (0, 1, 4, 3, 2, 5, 6)]), "line 3")):
            self.write("r.csv", content)
            self.refused(SAMPLE + " -report r.csv -resume", phrase)


class TwoJobs(Waiting):
    def start_and_hold(self, **keywords):
        """Starts a job that is held after its first run, since nobody reads the monitor of the second."""
        self.write("list", "a:\nb: -ksp_type richardson -pc_type none -ksp_max_it 5000 -ksp_divtol inf -ksp_monitor"
                           " -ksp_richardson_scale 1e-9\n")
        process = self.start("-N 8 -compare list -report report.json -resume", **keywords)
        self.wait_for(1)
        return process

    def test_the_second_job_is_refused(self):
        for env in ({}, self.without_locks()):
            first = self.start_and_hold(env=env)
            self.refused("-N 8 -report report.json", "another job", str(first.pid), status=3, env=env)
            first.communicate()
            self.assertEqual((len(self.runs()), self.files()), (2, ["list", "report.json"]))
            (self.folder / "report.json").unlink()

    def test_the_lock_of_a_killed_job_is_taken_over(self):
        env = self.without_locks()
        first = self.start_and_hold(env=env)
        first.send_signal(signal.SIGKILL)
        first.wait()
        self.report("-N 8", env=env)
        self.assertEqual(self.files(), ["list", "report.json"])

    def test_a_job_waits_while_another_replaces_the_report(self):
        self.write(".report.json.turn", "")
        process = self.start("-N 8 -report report.json -output u.csv")
        while process.poll() is None and "u.csv" not in self.files():
            time.sleep(0.01)
        time.sleep(0.2)
        self.write("report.json", "another job's")
        (self.folder / ".report.json.turn").unlink()
        self.assertEqual((process.wait(), self.read("report.json")), (3, "another job's"))

    def test_nothing_is_lost_where_the_jobs_cannot_see_each_other(self):
        first = self.start_and_hold()
        (self.folder / ".report.json.lock").unlink()
        self.report("-N 4,12,16")
        message = first.communicate()[1]
        (rescued,) = (name for name in self.files() if name.endswith(f"-{first.pid}-report.json"))
        self.assertEqual(first.returncode, 3)
        self.assertIn(rescued, message)
        self.assertEqual([run["N"] for run in self.runs()], [4, 12, 16])
        self.assertEqual([run["setting"] for run in self.runs(rescued)], ["a", "b"])


if __name__ == "__main__":
    unittest.main()
