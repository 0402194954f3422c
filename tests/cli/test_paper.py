"""The paper's tables. Besides the printed errors, runs/paper/errors.csv has those of an independent program."""
import shlex
import subprocess
import sys

from harness import PROGRAM, ROOT, TIMEOUT, Case

sys.path.insert(0, str(ROOT / "runs" / "paper"))
import tables  # noqa: E402


class Paper(Case):
    def test_table_1_to_its_printed_digits(self):
        cells = tables.compute_table([PROGRAM], 1)
        self.assertEqual(len(cells), 24)
        self.assertEqual([cell for cell in cells if not tables.rounds_to_printed(cell)], [])

    def test_every_error_to_a_thousandth(self):
        cells = [cell for number in range(2, 9) for cell in tables.compute_table([PROGRAM], number)]
        self.assertEqual(len(cells), 189)
        for row, level in cells:
            for norm in ("error", "error_coarse_nodes"):
                with self.subTest(norm, **{key: row[key] for key in ("table", "eps", "N", "n")}):
                    self.assertAlmostEqual(level[norm] / float(row[norm]), 1, delta=1e-3)

    def test_command_prints_both_values(self):
        result = subprocess.run([sys.executable, tables.__file__, "--tg", shlex.quote(PROGRAM), "7"], cwd=self.folder,
                                env=self.environment(), capture_output=True, text=True, timeout=TIMEOUT, check=True)
        self.assertRegex(result.stdout, r"1e-01 +8 +64 +4\.470e-04 +1\.033e-03 +2\.311")
        self.assertIn("Of 24 errors over all nodes, 23 agree to 0.1%", result.stdout)
