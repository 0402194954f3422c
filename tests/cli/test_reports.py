"""Reports in each format, and going on from them."""
import csv
import io
import json
import shutil
import subprocess
import time
import unittest

from harness import DATA, Case

FORMATS = ("json", "csv", "md", "tex")
SAMPLE = "-mesh_type shishkin -eps 1e-2,1e-4 -N 8,16 -eval 0.5"
AWKWARD = '=1+"a_b^c" | {50%} & \\ $~ <!-- --> [*] \u03bb \u4e2d \xe9'


def runs_in(text, extension):
    """Each run's error and time, read without tg."""
    if extension == "csv":
        return [(float(row["run_error"]), float(row["run_seconds"]))
                for row in csv.DictReader(io.StringIO(text)) if row["finest"] == "true"]
    text = text.replace("\n% ", "\n")
    report, _ = json.JSONDecoder().raw_decode(text[text.index('{"format_version"'):])
    return [(run["error"], run["seconds"]) for run in report["runs"]]


class Formats(Case):
    def test_json_has_what_it_takes_to_run_again(self):
        report = self.report("-f -u+x*a -param a=2 -left du=0 -N 16 -eval 1/3,0,1/3 -snes_monitor -progress none")
        self.assertEqual(report["format_version"], 1)
        self.assertRegex(report["tg_version"] + " " + report["petsc_version"], r"^[\d.]+ 3\.[\d.]+$")
        self.assertIn(report["kernel"], ("portable", "avx2", "avx512"))
        self.assertEqual(set(report["options"]), {"f", "param", "left", "N", "eval"})
        (run,) = report["runs"]
        self.assertEqual([point["x"] for point in run["eval"]], [1 / 3, 0, 1 / 3])
        self.assertEqual([level["n"] for level in run["levels"]], [16, 256])
        self.assertIsNone(run["error"])
        again = self.solve([word for name, value in report["options"].items() for word in ("-" + name, value)])
        self.assertEqual(again["eval"], run["eval"])

    def write_awkward(self, extension):
        self.write("list", AWKWARD + ": -ksp_type preonly\n[b]: -pc_type no_such\n")
        self.tg(["-f", "-1+u^3+0*a_1", "-param", "a_1=1", "-N", "8", "-compare", "list", "-report", "r." + extension],
                status=1)
        return self.read("r." + extension)

    def test_text_stays_text_in_json(self):
        self.assertEqual(json.loads(self.write_awkward("json"))["runs"][0]["setting"], AWKWARD)

    def test_text_stays_text_in_csv(self):
        rows = list(csv.DictReader(io.StringIO(self.write_awkward("csv"))))
        self.assertEqual([row["setting"] for row in rows], ["'" + AWKWARD] * 2 + ["[b]"])
        self.assertEqual(rows[0]["setting_options"], "'-ksp_type preonly")
        self.assertEqual(json.loads(rows[0]["options"])["f"], "-1+u^3+0*a_1")

    def test_text_stays_text_in_markdown(self):
        text = self.write_awkward("md")
        rows = [line for line in text.splitlines() if line.startswith("|")]
        self.assertEqual(len({row.replace("\\|", "").count("|") for row in rows}), 1)
        self.assertIn(r'=1+"a\_b\^c" \|', rows[2])
        self.assertEqual(text.count("-->"), 1)

    @unittest.skipUnless(shutil.which("pdflatex"), "needs pdflatex")
    def test_latex_compiles_and_fits_the_page(self):
        self.write_awkward("tex")
        self.tg(["-algorithm", "direct", "-mesh_type", "shishkin", "-eps", ",".join(f"2^-{i}" for i in range(20)),
                 "-N", ",".join(str(8 * i) for i in range(1, 11)), "-report", "large.tex"])
        for name in ("r.tex", "large.tex"):
            result = subprocess.run(["pdflatex", "-interaction=nonstopmode", "-halt-on-error", name], cwd=self.folder,
                                    capture_output=True, errors="replace")
            self.assertEqual(result.returncode, 0, result.stdout)
            self.assertNotIn("Overfull", result.stdout)

    def test_a_report_that_cannot_be_written_is_found_before_the_solve(self):
        (self.folder / "folder.json").mkdir()
        self.refused("-snes_monitor -report absent/r.json", "absent/r.json", status=3, ranks=2)
        self.refused("-snes_monitor -report folder.json", "folder.json", status=3)

    def test_a_link_stays_a_link(self):
        (self.folder / "report.json").symlink_to("real.json")
        self.solve("-N 8")
        self.assertTrue((self.folder / "report.json").is_symlink())
        self.assertEqual(self.files(), ["real.json", "report.json"])


class Resume(Case):
    def test_stored_samples_of_version_1(self):
        """Each holds the first three of the four runs."""
        fresh = self.tg(SAMPLE).stdout
        for extension in FORMATS:
            with self.subTest(extension):
                name = "report_v1." + extension
                shutil.copy(DATA / name, self.folder)
                before = runs_in(self.read(name), extension)
                result = self.tg(f"{SAMPLE} -report {name} -resume", ranks=2 if extension == "csv" else 1)
                after = runs_in(self.read(name), extension)
                self.assertEqual((len(before), len(after)), (3, 4))
                self.assertEqual(after[:3], before)
                self.assertEqual(result.stdout.split("\n\n")[:2], fresh.split("\n\n")[:2])

    def test_a_killed_job_keeps_what_it_finished(self):
        process = self.start("-algorithm 2 -N 4,8,1024 -report report.json -resume")
        deadline, path = time.monotonic() + 60, self.folder / "report.json"
        while time.monotonic() < deadline and not (path.exists() and len(json.loads(path.read_text())["runs"]) == 2):
            time.sleep(0.02)
        process.kill()
        process.wait()
        self.assertEqual([run["N"] for run in json.loads(path.read_text())["runs"]], [4, 8])

    def test_a_finished_report_is_left_alone_and_keeps_its_failures(self):
        arguments = "-f -exp(u) -eps 0.1,1 -N 8 -report r.csv -resume -snes_monitor"
        self.assertIn("SNES Function norm", self.tg(arguments, status=1).stdout)
        before = self.read("r.csv")
        self.assertNotIn("SNES Function norm", self.tg(arguments, status=1).stdout)
        self.assertEqual(self.read("r.csv"), before)

    def check_refused(self, name, content, arguments, phrase):
        self.write(name, content)
        self.refused(f"{arguments} -report {name} -resume", name, phrase)
        self.assertEqual(self.read(name), content)

    def test_other_options_are_refused(self):
        text = (DATA / "report_v1.json").read_text()
        self.check_refused("r.json", text, SAMPLE + " -N 8,32", "-N 8,16")
        self.check_refused("r.json", text, SAMPLE + " -pc_type lu", "-pc_type lu")
        self.check_refused("r.json", text, SAMPLE.replace("-mesh_type shishkin", ""), "-mesh_type")
        self.write("list", "a: -ksp_type preonly")
        self.tg("-N 8 -compare list -report c.md")
        self.write("list", "a: -ksp_type gmres")
        self.check_refused("c.md", self.read("c.md"), "-N 8 -compare list", 'setting "a"')

    def test_damage_and_later_versions_are_refused(self):
        for extension in FORMATS:
            text = (DATA / f"report_v1.{extension}").read_text()
            self.check_refused("r." + extension, text[:-200], SAMPLE, "damaged")
        report = json.loads((DATA / "report_v1.json").read_text())
        self.check_refused("r.json", json.dumps({**report, "format_version": 2}), SAMPLE, "version 2")
        self.check_refused("r.json", json.dumps({**report, "runs": report["runs"][1:]}), SAMPLE, "damaged")
        rows = (DATA / "report_v1.csv").read_text().splitlines(keepends=True)
        self.check_refused("r.csv", "".join(rows[:-1]), SAMPLE, "damaged")


if __name__ == "__main__":
    unittest.main()
