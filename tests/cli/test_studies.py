"""Sweeps, branches and comparisons of solvers."""
import itertools
import json
import math
import re
import subprocess
import unittest

from harness import ROOT, Case, command


def rows_of(table, label):
    """The numbers in each row of a printed table that has the label."""
    return [[float(word) for word in line.partition(label)[2].split()]
            for line in table.splitlines() if re.search(f" {label} +[-0-9]", line)]


def bratu_middle(value, upper):
    """u(1/2) on either branch, from the closed form, whose theta solves theta = sqrt(2 lambda) cosh(theta / 4)."""
    low, high = (4.7987, 50) if upper else (0, 4.7987)
    for _ in range(100):
        theta = (low + high) / 2
        low, high = (low, theta) if (theta > math.sqrt(2 * value) * math.cosh(theta / 4)) != upper else (theta, high)
    return 2 * math.log(math.cosh(theta / 4))


class Sweeps(Case):
    def test_every_combination_is_run_as_it_would_be_alone(self):
        runs = self.report("-mesh_type SHISHKIN,vulanovic -algorithm direct,1,2 -eps 0.1,2^-10 -N 4,8 -r 3")["runs"]
        wanted = itertools.product(["shishkin", "vulanovic"], ["direct", "1", "2"], [0.1, 2**-10], [4, 8])
        self.assertEqual([(run["mesh_type"], run["algorithm"], run["eps"], run["N"]) for run in runs], list(wanted))
        alone = self.solve("-mesh_type vulanovic -eps 2^-10 -N 8 -r 3")
        self.assertEqual(runs[19]["levels"][1]["n"], 512)
        self.assertEqual(runs[19]["error"], alone["error"])

    def test_table_has_errors_orders_and_the_uniform_row(self):
        sizes = [16, 24, 64]
        result = self.tg("-mesh_type shishkin -eps 1e-1,1e-6 -N 16,24,64 -report report.json")
        runs = json.loads(self.read("report.json"))["runs"]
        for level, table in enumerate(result.stdout.split("\n\n")):
            errors = [[run["levels"][level]["error"] for run in row] for row in (runs[:3], runs[3:])]
            errors.append([max(column) for column in zip(*errors)])
            for label, scale in (("order", lambda n: n), ("order in ln N / N", lambda n: n / math.log(n))):
                self.assertEqual(len(rows_of(table, label)), 3)
                for printed, row in zip(rows_of(table, label), errors):
                    for j in (0, 1):
                        order = math.log(row[j] / row[j + 1]) / math.log(scale(sizes[j + 1]) / scale(sizes[j]))
                        self.assertAlmostEqual(printed[j], order, delta=0.0051)
            for printed, error in zip(sum(rows_of(table, "error"), []), sum(errors, [])):
                self.assertAlmostEqual(printed / error, 1, delta=1e-3)
            self.assertAlmostEqual(runs[5]["levels"][level]["order"], rows_of(table, "order")[1][1], delta=0.0051)
        self.assertEqual(level, 1)

    def test_without_an_exact_solution_errors_are_estimates(self):
        problem = "-f u -left 1 -right exp(-1/eps) -eps 1e-3 -N 32,64 -algorithm direct"
        estimated, known = self.tg(problem).stdout, self.tg(problem + " -exact exp(-x/eps)").stdout
        self.assertIn("double-mesh estimates", estimated)
        self.assertNotIn("estimate", known)
        self.assertAlmostEqual(rows_of(estimated, "estimate")[0][1] / rows_of(known, "error")[0][1], 1, delta=0.3)

    def test_a_failed_run_is_marked_and_the_sweep_goes_on(self):
        result = self.tg("-f -exp(u) -eps 0.1,1 -N 8,16 -report report.json", status=1, ranks=2)
        runs = json.loads(self.read("report.json"))["runs"]
        self.assertEqual([run["converged"] for run in runs], [False, False, True, True])
        self.assertRegex(result.stdout, "0.1 +estimate +failed +failed")
        self.assertRegex(result.stdout, "max over eps +estimate +- +-")
        self.assertEqual(result.stderr.count("tg: error: eps = 0.1, N = 16: " + runs[1]["message"]), 1)

    def test_all_runs_are_checked_before_any_is_solved(self):
        self.refused("-mesh_type bakhvalov,shishkin -N 16,30 -snes_monitor -report report.json", "30")
        self.refused(["-eps", ",".join(["1"] * 101), "-N", ",".join(["4"] * 100)], "10100", "10,000")
        self.assertEqual(self.files(), [])

    def test_tolerances(self):
        runs = self.report("-tol 1e-4,1e-9")["runs"]
        self.assertEqual([(run["algorithm"], run["tol"]) for run in runs], [("tol", 1e-4), ("tol", 1e-9)])
        self.assertLess(runs[1]["error"], 1e-9)


class Branches(Case):
    # From this guess Newton finds the upper branch at the first value, but the lower one at the last.
    UPPER = "-f -lambda*exp(u)+b -guess 2*sin(pi*x) -N 64 -param lambda=3,2.5,2,1.5,1,0.7,0.5,b=0"

    def check_upper(self, runs):
        self.assertEqual([run["param_value"] for run in runs], [3, 2.5, 2, 1.5, 1, 0.7, 0.5])
        for run in runs:
            self.assertAlmostEqual(run["eval"][0]["u"], bratu_middle(run["param_value"], upper=True), delta=1e-4)

    def test_each_solve_starts_from_the_last(self):
        self.check_upper(self.report(self.UPPER, ranks=2)["runs"])
        alone = self.solve(self.UPPER + " -param lambda=0.5 -eval 0.5")
        self.assertAlmostEqual(alone["eval"][0]["u"], bratu_middle(0.5, upper=False), delta=1e-4)

    def test_resume_stays_on_the_branch(self):
        report = self.report(self.UPPER)
        del report["runs"][6:]
        self.write("report.json", json.dumps(report))
        self.check_upper(self.report(self.UPPER + " -resume")["runs"])

    def test_one_row_for_each_value_even_past_the_fold(self):
        self.write("bratu.yaml", "f: -lambda*exp(u)\nN: 32\nparam: {lambda: [1, 4, 3]}\n")
        rows = [line.split() for line in self.tg("-options_file bratu.yaml", status=1).stdout.splitlines()[1:]]
        self.assertEqual([row[0] for row in rows], ["lambda", "1", "4", "3"])
        self.assertIn("failed", rows[2])
        self.assertAlmostEqual(float(rows[3][1]), bratu_middle(3, upper=False), delta=1e-4)

    def test_the_parameter_may_move_an_end(self):
        # With x scaled by L this is Bratu's problem for lambda = L^2.
        study = "-f -exp(u) -interval 0,L -guess 2*sin(pi*x/L) -param L=1.8,1.6,1.4,1.2,1"
        for method, ranks in (("", 1), (" -N 256 -storage stream", 2)):
            for run in self.report(study + method, ranks=ranks)["runs"]:
                (middle,) = run["eval"]
                self.assertEqual(middle["x"], run["param_value"] / 2)
                self.assertAlmostEqual(middle["u"], bratu_middle(run["param_value"] ** 2, upper=True), delta=1e-5)
        rows = [line.split() for line in self.tg(study).stdout.splitlines()[1:]]
        self.assertEqual(rows[0][:3], ["L", "x", "u(x)"])
        self.assertEqual(rows[2][:2], ["1.6", "0.8"])

    def test_points_may_use_eps_and_parameters(self):
        runs = self.report("-f u -left 1 -eps 1e-3,1e-9 -param widths=2 -eval eps,widths*eps")["runs"]
        for run in runs:
            for widths, point in enumerate(run["eval"], 1):
                self.assertEqual(point["x"], widths * run["eps"])
                self.assertAlmostEqual(point["u"], math.exp(-widths), delta=1e-8)


class Comparisons(Case):
    def test_the_shipped_list(self):
        result = subprocess.run(command(["-N", "32", "-compare", ROOT / "runs" / "solvers.txt", "-report", "r.json"]),
                                cwd=self.folder, env=self.environment(), capture_output=True, text=True)
        runs = {run["setting"]: run for run in json.loads(self.read("r.json"))["runs"]}
        self.assertLessEqual({"tridiagonal", "LU", "MUMPS", "hypre", "GAMG", "block Jacobi"}, set(runs))
        for label, run in runs.items():
            self.assertIn(label, result.stdout)
            if label in ("MUMPS", "hypre") and not run["levels"]:
                continue  # not every PETSc has these
            self.assertTrue(run["converged"], run["message"])
            self.assertAlmostEqual(run["error"] / runs["tridiagonal"]["error"], 1, delta=1e-2)

    def test_settings_that_fail_are_marked_and_leave_no_trace_on_the_next(self):
        self.write("list", "absent: -pc_type magic\r\nstarved: -ksp_type richardson -pc_type none -ksp_max_it 2\r\n"
                           "# a comment\r\n-pc_typ lu\r\nd\xe9faut:".encode("utf-16"))
        result = self.tg("-N 16 -compare list -report report.json", status=1, ranks=2)
        runs = json.loads(self.read("report.json"))["runs"]
        self.assertEqual([(run["setting"], run["converged"]) for run in runs],
                         [("absent", False), ("starved", False), ("-pc_typ lu", True), ("d\xe9faut", True)])
        self.assertIn("magic", runs[0]["message"])
        self.assertEqual(runs[2]["warnings"], ["-pc_typ was not used"])
        self.assertIsNone(runs[3]["levels"][1]["solver_error"])
        self.assertRegex(result.stdout, "absent +refused")
        self.assertRegex(result.stdout, "starved +failed.*DIVERGED")

    def test_bad_lists(self):
        for content, phrase in (("# nothing\n", "no settings"), ("a: -pc_type lu\nb: lu\n", "line 2"),
                                ("a: -N 8", "sweep varies"), ("a: -report x.md", "-report"),
                                ("a: -storage no", "-storage")):
            self.write("list", content)
            self.refused("-N 8,16 -compare list", phrase)


if __name__ == "__main__":
    unittest.main()
