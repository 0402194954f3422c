"""The batch scripts, run by a shell in place of Slurm."""
# sanitize: no
import json
import shlex
import subprocess
import unittest

from harness import LAUNCHER, PROGRAM, ROOT, TIMEOUT, Case


class Scripts(Case):
    def test_scaling_takes_numbers_as_tg_does(self):
        (self.folder / "runs").symlink_to(ROOT / "runs")
        env = {"SLURM_NTASKS": "2", "SLURM_JOB_ID": "7", "TG": PROGRAM, "TG_MPIEXEC": shlex.join(LAUNCHER),
               "TG_N": "16", "TG_STRONG_N": "2^12", "TG_WEAK_N": "1e3+2**3"}
        result = subprocess.run(["bash", "runs/slurm/scaling.sbatch"], cwd=self.folder, env=self.environment(env),
                                capture_output=True, text=True, timeout=TIMEOUT)
        self.assertIn("Weak scaling", result.stdout, result.stderr)
        sizes = {path.stem: json.loads(path.read_text())["runs"][0]["levels"][-1]["n"]
                 for path in self.folder.glob("tg-scaling-7/*.json")}
        self.assertEqual(sizes, {"strong-1": 4096, "strong-2": 4096, "weak-1": 1008, "weak-2": 2016})


if __name__ == "__main__":
    unittest.main()
