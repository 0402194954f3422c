"""An option changes only what it names: over the reference problems that -f gives, on fixed meshes and to a tolerance.

Each problem is one job of -compare, whose first setting is empty. The jobs are too many for the sanitizers.
"""
# sanitize: no
import json
import re
import subprocess

from harness import ROOT, TIMEOUT, Case, command

# These must change nothing, to the last bit: monitors, limits that are not reached, and defaults spelled out.
IDLE = ["-snes_monitor -snes_linesearch_monitor -snes_converged_reason -ksp_monitor -newton_ksp_monitor",
        "-snes_type newtonls -snes_linesearch_type natural -snes_mf 0 -snes_lag_jacobian 1 -snes_rtol 0 "
        "-newton_ksp_type preonly -newton_pc_type tridiagonal -snes_max_funcs 999999"]
IDLE_ON_FIXED_MESHES = ["-snes_max_it 200 -ksp_max_it 500 -snes_view -ksp_view", "-exact 1e6*(1+x)"]

# These take the same steps but for round-off, so they must meet the same safeguards and reach the same solution.
SAME_STEPS = ["-newton_pc_type lu", "-newton_ksp_type gmres", "-snes_rtol 1e-30", "-pc_type lu", "-storage stream"]

# These may fail, or say that they fell short; but what they give unremarked must be a solution.
OTHER_STEPS = ["-snes_linesearch_type bt", "-snes_linesearch_type basic", "-snes_type newtontr",
               "-snes_lag_jacobian 3", "-snes_mf_operator", "-snes_rtol 1e-8", "-snes_max_it 10"]

# Each is wrong without one safeguard: the test for an escape from a singularity, the fence at poles (with a pole that
# moves, and with the side that a flux condition leaves open), recovery, and the warning of instability.
TRAPS = [{"name": "escape", "options": {"f": "1-1/u", "guess": "1e-11", "left": "du=0", "right": "1", "eps": "1e-2"}},
         {"name": "pole", "options": {"f": "u/(1e-6*(1+x)+u)", "eps": "1e-3", "geometry": "sphere", "right": "1"}},
         {"name": "side", "options": {"f": "1e3*u/(1e-6+u)", "geometry": "cylinder", "right": "du=20*(1-u)"}},
         {"name": "recovery", "options": {"f": "log(u)-x", "left": "du=0", "right": "du=0"}},
         {"name": "unstable", "options": {"f": "u^3-30*u+1"}}]

SEVERAL_SOLUTIONS = {"hill2-slab", "allen-cahn-2"}


def problems(fixed):
    """Those that fixed meshes take have no slope in f, and a finite interval."""
    sets = (json.loads((ROOT / "tests" / "reference" / f"{name}.json").read_text())
            for name in ("problems", "hard-cases"))
    for entry in TRAPS + [entry for entries in sets for entry in entries]:
        options = {name: value for name, value in entry["options"].items() if name != "tol"}
        is_beyond = re.search("du|'", options.get("f", "")) or "inf" in options.get("interval", "")
        if "f" in options and "exit" not in entry and not is_beyond:
            yield entry["name"], options | ({"N": "32"} if fixed else {"tol": "1e-6"})


def values(run):
    return [point["u"] for point in run["eval"]]


def remarks(run):
    return [re.sub(r"[-+.\de]*\d", "#", warning) for warning in run["warnings"] if "was not used" not in warning]


class Options(Case):
    refusals = 0

    def tearDown(self):
        self.assertLessEqual(self.refusals, 1, "only the vortex, with u given on its axis, may be refused")

    def compare(self, options, settings):
        """Gives the run with no setting, and the others by their settings."""
        a, b = options.get("interval", "0,1").split(",")
        points = ",".join(f"({a})*{1 - part}+({b})*{part}" for part in (0, 0.015625, 0.5, 0.875, 0.9990234375, 1))
        (self.folder / "report.json").unlink(missing_ok=True)
        self.write("settings.txt", "".join(f"{number}: {text}\n" for number, text in enumerate(["", *settings])))
        words = [word for name, value in options.items() for word in (f"-{name}", value)]
        words += ["-eval", points, "-compare", "settings.txt", "-report", "report.json"]
        result = subprocess.run(command(words), cwd=self.folder, env=self.environment(), capture_output=True,
                                timeout=TIMEOUT)
        if result.returncode == 2 and not (self.folder / "report.json").exists():
            self.refusals += 1
            return None, {}
        self.assertIn(result.returncode, (0, 1), result.stderr)
        plain, *others = json.loads(self.read("report.json"))["runs"]
        self.assertEqual(len(others), len(settings))
        return plain, dict(zip(settings, others))

    def assert_same_solution(self, run, plain, tolerance):
        size = max(map(abs, values(plain)))
        for found, expected in zip(values(run), values(plain)):
            self.assertAlmostEqual(found, expected, delta=tolerance * size + 1e-13)

    def check_idle(self, fixed):
        for name, options in problems(fixed):
            idle = [*IDLE, "-exact -1", *(IDLE_ON_FIXED_MESHES if fixed else [])]
            plain, runs = self.compare(options, [text for text in idle if not ("exact" in text and "exact" in options)])
            for setting, run in runs.items():
                with self.subTest(problem=name, setting=setting):
                    for key in ("converged", "message", "eval", "error_estimate"):
                        self.assertEqual(run[key], plain[key])
                    self.assertEqual(remarks(run), remarks(plain))
                    self.assertEqual([(level["n"], level["iterations"]) for level in run["levels"]],
                                     [(level["n"], level["iterations"]) for level in plain["levels"]])

    def test_idle_options_on_fixed_meshes(self):
        self.check_idle(fixed=True)

    def test_idle_options_with_a_tolerance(self):
        self.check_idle(fixed=False)

    def test_other_solvers_keep_the_safeguards(self):
        for name, options in problems(fixed=True):
            plain, runs = self.compare(options, SAME_STEPS + OTHER_STEPS)
            for setting, run in runs.items():
                with self.subTest(problem=name, setting=setting):
                    if setting in SAME_STEPS and plain["converged"]:
                        self.assertTrue(run["converged"], run["message"])
                        # Where Newton's method wanders and fails, round-off may lead it anywhere.
                        if not any("failed" in remark for remark in remarks(plain)):
                            self.assertLessEqual(set(remarks(plain)), set(remarks(run)))
                            self.assert_same_solution(run, plain, 1e-7)
                    elif run["converged"] and plain["converged"] and not remarks(run):
                        if name not in SEVERAL_SOLUTIONS:
                            self.assert_same_solution(run, plain, 1e-5)

    def test_an_iterate_that_creeps_from_a_singularity_has_not_converged(self):
        settings = ["-snes_max_it 200", "-snes_max_it 100", "-snes_stol 1e-6", "-newton_pc_type lu",
                    "-snes_linesearch_type bt", "-snes_convergence_test default"]
        plain, runs = self.compare(TRAPS[0]["options"] | {"N": "64"}, settings)
        for run in (plain, *runs.values()):
            self.assertAlmostEqual(values(run)[2], 1, delta=1e-5, msg=run["setting_options"])
