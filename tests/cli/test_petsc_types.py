"""Every type of SNES, line search, KSP and PC that this PETSc has either solves, or ends soon and says why.

With TG_FULL_WALK=1 the solvers keep their own limits on iterations, and the walk takes some minutes.
"""
# sanitize: no
import json
import os
import subprocess

from harness import TIMEOUT, Case, command

OPTIONS = ("snes_type", "snes_linesearch_type", "ksp_type", "pc_type", "newton_ksp_type", "newton_pc_type")
FULL = bool(os.environ.get("TG_FULL_WALK"))
LIMITS = "" if FULL else "-snes_max_it 19 -ksp_max_it 40 -newton_ksp_max_it 40"

# The Jacobian of Example 2 is not symmetric. The coarse level is spread over two ranks from 1,024 nodes on.
SMALL, LARGE = "-problem example2 -N 24 -fine_n 75", "-problem example2 -N 1030 -fine_n 1101"


class Types(Case):
    def types(self, option):
        return self.refused([f"-{option}", "?" * 12]).stderr.split("the choices are ")[1].strip().split(", ")

    def compare(self, problem, settings, ranks):
        """Gives the run with no setting, and then the others."""
        self.write("settings.txt", "".join(f"{number}: {text}\n" for number, text in enumerate(["", *settings])))
        result = subprocess.run(command(f"{problem} -compare settings.txt -report report.json", ranks), cwd=self.folder,
                                env=self.environment(), stdin=subprocess.DEVNULL, capture_output=True, text=True,
                                timeout=10 * TIMEOUT if FULL else TIMEOUT)
        self.assertIn(result.returncode, (0, 1, 2), result.stderr)
        runs = json.loads(self.read("report.json"))["runs"]
        self.assertEqual(len(runs), len(settings) + 1, result.stderr)
        return runs

    def assert_solved(self, run, plain):
        self.assertTrue(run["converged"], run["message"])
        if run["tol"]:
            self.assertLess(run["error"], run["tol"])
        else:
            self.assertAlmostEqual(run["error"] / plain["error"], 1, delta=0.01)

    def walk(self, problem, options, ranks):
        settings = [f"-{option} {name}" for option in options for name in self.types(option.removeprefix("npc_"))]
        plain, *runs = self.compare(f"{problem} {LIMITS}", settings, ranks)
        for setting, run in zip(settings, runs):
            with self.subTest(setting):
                if not run["converged"]:
                    self.assertRegex(run["message"], "DIVERGED_|PETSc refuses|failure in|_type|converge|not met")
                elif not any("solver_error" in warning for warning in run["warnings"]):
                    self.assert_solved(run, plain)
        self.assertGreater(sum(run["converged"] for run in runs), len(runs) / 2)

    def test_one_rank(self):
        self.walk(SMALL, (*OPTIONS, "npc_snes_type"), 1)

    def test_two_ranks(self):
        self.walk(LARGE, OPTIONS, 2)

    def test_with_a_tolerance(self):
        options = [option for option in OPTIONS if option.startswith(("snes", "newton"))]
        self.walk("-problem example2 -eps 0.3 -tol 1e-4", options, 1)

    def check_solved(self, problem, settings, ranks=1):
        plain, *runs = self.compare(problem, settings, ranks)
        for setting, run in zip(settings, runs):
            with self.subTest(problem=problem, setting=setting, ranks=ranks):
                self.assert_solved(run, plain)
                self.assertEqual(run["warnings"], [])
        return runs

    def test_multigrid_needs_few_iterations_on_any_mesh_and_ranks(self):
        settings = ["-pc_type mg", "-pc_type mg -pc_mg_levels 2", "-pc_type mg -pc_mg_levels 20",
                    "-pc_type mg -storage stream", "-newton_pc_type mg"]
        for ranks, problem in ((1, "-eps 1e-8 -mesh_type shishkin -N 100 -fine_n 3004"),
                               (3, "-problem example2 -eps 1e-6 -N 1601 -fine_n 5001")):
            for run in self.check_solved(problem, settings, ranks):
                for level in run["levels"]:
                    self.assertLessEqual(level["linear_iterations"], 10 * level["iterations"], run["setting_options"])

    def test_symmetric_factors_of_a_matrix_that_is_not(self):
        self.check_solved("-problem example2", [
            "-pc_type icc", "-newton_pc_type icc", "-pc_type cholesky", "-newton_pc_type cholesky",
            "-pc_type bjacobi -sub_pc_type icc", "-pc_type composite -pc_composite_pcs icc,jacobi"])

    def test_no_matrix(self):
        for problem in ("-problem example1", "-problem example2 -eps 1e-8"):
            self.check_solved(problem, ["-snes_mf", "-snes_mf_operator"])

    def test_a_small_pivot_is_not_zero(self):
        self.check_solved("-f 1e-20*u -k 1e-20 -exact cosh(x) -manufacture -N 32", ["-pc_type lu", "-pc_type ilu"])

    def test_nor_is_it_within_another_pc(self):
        types = ("bjacobi", "asm", "gasm", "redundant", "ksp", "mg", "ksp -{0}ksp_pc_type asm")
        settings = [f"-{prefix}pc_type {name.format(prefix)}" for prefix in ("", "newton_") for name in types]
        tiny = "-f 1e-20*u -k 1e-20 -exact cosh(x) -manufacture -N 32"
        for ranks in (1, 2):
            self.check_solved(tiny, [*settings, "-pc_type telescope"], ranks)
        self.assertIn("pivot", self.tg(f"{tiny} -pc_type asm -sub_pc_factor_zeropivot 1e-10", status=1).stderr)
        self.assertNotIn("zeropivot", self.tg(f"{tiny} -pc_type asm -newton_pc_type asm -options_left").stdout)

    def test_a_pc_that_needs_fields_is_refused(self):
        result = self.refused("-N 8 -pc_type fieldsplit", "PETSc refuses -pc_type fieldsplit")
        self.assertNotIn("warning", result.stderr)

    def test_a_guess_for_the_correction_is_zero(self):
        huge_garbage = {"MALLOC_PERTURB_": "128"}
        run = self.solve("-ksp_type gmres -ksp_initial_guess_nonzero", env=huge_garbage)
        self.assertLess(run["levels"][1]["solver_error"], 1e-14)

    def test_what_would_crash_or_hang_is_refused(self):
        self.refused("-pc_type svd", "it is dense")
        self.refused("-pc_type mg -pc_mg_levels 0", "from 1 to")
        self.refused("-pc_type ksp -ksp_pc_type mg -ksp_pc_mg_levels 2", "outermost")
        self.refused("-snes_fd -newton_pc_type icc", "symmetric")
