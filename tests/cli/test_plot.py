"""scripts/plot.py, on files that tg writes. The tests look at what the figure holds, not at its pixels."""
# sanitize: no
import contextlib
import io
import os
import shlex
import sys
from unittest import mock

import h5py
import numpy as np
from harness import DATA, ROOT, Case
from spreadsheets import forms, rewrite

sys.path.insert(0, str(ROOT / "scripts"))
import plot  # noqa: E402


class Drawing(Case):
    def setUp(self):
        super().setUp()
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)

    def main(self, arguments, save=True):
        """Returns the exit status, the messages and the panels."""
        figure, messages = plot.Figure(layout="constrained"), io.StringIO()
        if not save:
            figure.savefig = mock.Mock()
        with mock.patch.object(sys, "argv", ["tg-plot", *shlex.split(arguments)]), \
                mock.patch.object(plot, "Figure", return_value=figure), \
                contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(messages):
            return plot.main(), messages.getvalue(), figure.axes

    def draw(self, arguments):
        status, messages, panels = self.main(f"{arguments} -o picture.png")
        self.assertEqual(status, 0, messages)
        self.assertEqual((self.folder / "picture.png").read_bytes()[1:4], b"PNG")
        return panels

    def assert_shows_layer(self, axes, width, rise, curve=0):
        low, high = axes.get_xlim()
        self.assertTrue(3 * width < high - low < 30 * width, (low, high))
        self.assertGreater(np.ptp(axes.lines[curve].get_ydata()), 0.95 * rise)


class Plot(Drawing):
    def write_hdf5(self, name, version=1, **columns):
        with h5py.File(name, "w") as file:
            file.attrs.update(format_version=version, eps=1.0, converged=1)
            file.update(columns)

    def test_very_thin_layers(self):
        self.tg("-eps 1e-12 -N 16 -output u.csv")
        _, left, right = self.draw("solution u.csv")
        self.assertEqual((left.get_xlabel(), right.get_xlabel()), ("x", "x − 1"))
        for axes in (left, right):
            self.assert_shows_layer(axes, 1e-12, 1)

    def test_layer_beside_a_slope(self):
        self.tg("-problem example2 -eps 1e-3 -N 16 -output u.csv")
        _, left = self.draw("solution u.csv")
        self.assert_shows_layer(left, 1e-3, 1)

    def test_interior_layer_and_zoom(self):
        x = np.concatenate([[0], 0.3 + 1e-8 * np.linspace(-20, 20, 200), [1]])
        u = np.tanh((x - 0.3) / 1e-8)
        self.write_hdf5("u.h5", x=x, u=u, du=(1 - u**2) / 1e-8)
        _, inside = self.draw("solution u.h5")
        self.assertEqual(inside.get_xlabel(), "x − 0.3")
        self.assert_shows_layer(inside, 1e-8, 2)
        _, zoom = self.draw("solution u.h5 --du --zoom 0.5 0.7")
        self.assertEqual(zoom.get_xlabel(), "x − 0.6")

    def test_large_file_keeps_a_single_peak(self):
        x = np.linspace(0, 1, 1_000_003)
        error = np.full_like(x, 1e-9)
        error[777_777] = -1e-6
        self.write_hdf5("u.h5", x=x, u=x * (1 - x), du=1 - 2 * x, error=error)
        (whole,) = self.draw("error u.h5")
        drawn_x, drawn_error = whole.lines[0].get_data()
        self.assertLess(len(drawn_x), 50_000)
        self.assertEqual((drawn_x[0], drawn_x[drawn_error.argmax()], drawn_x[-1]), (0, x[777_777], 1))

    def test_error_peak_is_the_reported_error(self):
        run = self.solve("-N 256 -output u.csv -output_error")
        drawn = self.draw("error u.csv")[0].lines[0].get_ydata()
        self.assertAlmostEqual(drawn.max() / run["error"], 1, delta=1e-4)

    def test_convergence_and_time_from_either_report(self):
        sweep = "-N 16,32,64 -algorithm direct,1 -mesh_type vulanovic"
        errors = [run["error"] for run in self.report(sweep)["runs"] if run["algorithm"] == "1"]
        self.tg(f"{sweep} -report report.csv")
        for name in ("report.json", "report.csv"):
            (axes,) = self.draw(f"convergence {name}")
            curves = {line.get_label(): line for line in axes.get_legend_handles_labels()[0]}
            self.assertCountEqual(curves, ["direct", "Algorithm 1"])
            np.testing.assert_allclose(curves["Algorithm 1"].get_data(), [[16, 32, 64], errors])
            self.assertCountEqual([text.get_text() for text in axes.texts], ["$N^{-2}$", "$N^{-4}$"])
            self.assertEqual(len(self.draw(f"time {name}")[0].lines), 2)

    def test_estimates_are_labelled(self):
        self.report("-f u-1 -eps 1e-2 -N 16,32")
        self.assertIn("estimated", self.draw("convergence report.json --levels")[0].get_ylabel())

    def test_a_relative_estimate_shares_no_axis_with_errors(self):
        fin = "-f 10*(u-293) -interval 0,0.5 -left 373 -right du=0 "
        exact = " -exact 293+80*cosh(sqrt(10)*(0.5-x))/cosh(sqrt(10)*0.5)"
        errors = [run["error"] for run in self.report(fin + "-N 16,32" + exact)["runs"]]
        relative = self.solve(fin + "-tol 1e-6")["error_estimate"]
        for name in ("fixed.json", "fixed.csv"):
            self.tg(fin + f"-N 16,32 -report {name}")
            upper, lower = self.draw(f"convergence {name} report.json")
            np.testing.assert_allclose(upper.lines[0].get_ydata(), errors, rtol=0.3)
            self.assertEqual(list(lower.lines[0].get_ydata()), [relative])
            self.assertEqual(["max |u|" in axes.get_ylabel() for axes in (upper, lower)], [False, True])

    def legend(self, axes):
        return axes.get_legend_handles_labels()[1]

    def test_curves_are_named_by_what_differs(self):
        study = "-f V*u-b -N 8,16 -exact 0 -param b=0,V="
        self.tg(study + "10,100,100.00001 -left 1 -report r.csv -output u.csv -output_error")
        labels = ["V = 10", "V = 100", "V = 100.00001"]
        for arguments in ("solution u-[123].csv", "error u-[123].csv", "convergence r.csv", "time r.csv"):
            kind, pattern = arguments.split()
            names = " ".join(sorted(path.name for path in self.folder.glob(pattern)))
            self.assertEqual(self.legend(self.draw(f"{kind} {names}")[0]), labels)
        self.assertEqual(self.legend(self.draw("solution u-1.csv u-4.csv")[0]), ["N = 8", "N = 16"])
        self.tg(study + "7 -left 1 -report one.json")
        self.assertEqual(self.legend(self.draw("time one.json r.csv")[0]), ["V = 7"] + labels)

    def test_each_file_has_its_layers_enlarged(self):
        self.tg("-eps 1e-2,1e-6,2e-6 -N 16 -output u.csv")
        _, *panels = self.draw("solution u-1.csv u-2.csv u-3.csv")
        self.assertEqual(len(panels), 4)
        for axes, width, curve in zip(panels, (1e-2, 2e-6) * 2, (0, 1) * 2):
            self.assert_shows_layer(axes, width, 1, curve)

    def test_a_corner_is_enlarged(self):
        x = np.concatenate([[-1], 1e-5 * np.linspace(-20, 20, 201), [1]])
        self.write_hdf5("u.h5", x=x, u=np.hypot(x, 1e-5), du=x / np.hypot(x, 1e-5))
        _, corner = self.draw("solution u.h5")
        self.assertLess(np.ptp(corner.get_xlim()), 3e-4)

    def test_the_far_nodes_of_an_infinite_interval_are_left_out(self):
        x = np.concatenate([np.linspace(0, 6, 25), 7 * 1.5 ** np.arange(25)])
        self.write_hdf5("f.h5", x=x, f=x - 1 + np.exp(-x), df=1 - np.exp(-x), g=np.sin(2 * x) * np.exp(-x * x))
        with h5py.File("f.h5", "r+") as file:
            file.attrs["interval"] = "0 inf"
        f, g = self.draw("solution f.h5")
        self.assertEqual((f.get_ylabel(), g.get_ylabel()), ("f", "g"))
        self.assertTrue(5 < f.get_xlim()[1] < 8 and f.get_ylim()[1] < 8, (f.get_xlim(), f.get_ylim()))

    def test_what_a_spreadsheet_saved_gives_the_same_curves(self):
        for kind, sample in (("solution", "solution_v1.csv"), ("convergence", "report_v1.csv")):
            def curves(content):
                self.write("saved.csv", content)
                status, messages, panels = self.main(f"{kind} saved.csv", save=False)
                self.assertEqual(status, 0, messages)
                return [line.get_xydata().tolist() for axes in panels for line in axes.lines]

            text = (DATA / sample).read_text()
            expected = curves(text)
            annotated = rewrite(text, rows=lambda rows: [row + ["note"] * (row[0][0] != "#") for row in rows])
            for name, content in {**forms(text), "annotated": annotated}.items():
                with self.subTest(f"{sample}: {name}"):
                    self.assertEqual(curves(content), expected)

    def test_values_against_a_parameter(self):
        values = [1, 10, 400]
        for name in ("r.json", "r.csv"):
            self.tg(f"-f a*u -left 1 -right du=0 -param a=1,10,400 -eval 0 -report {name}")
            (axes,) = self.draw(f"sweep {name}")
            self.assertEqual((axes.get_xlabel(), axes.get_ylabel(), axes.get_xscale()), ("a", "u′(0)", "log"))
            np.testing.assert_allclose(axes.lines[0].get_data(), [values, -np.sqrt(values) * np.tanh(np.sqrt(values))],
                                       rtol=1e-5)

    def test_bad_input(self):
        self.tg("-N 8 -output u.csv -report report.csv")
        self.write("cut.csv", self.read("u.csv") + "0.5,")
        self.write("error.csv", "x,u\n0,0\n#DIV/0!,1\n1,1\n")
        self.write("marks.csv", "x;u\n0,5;1.000\n1;1\n")
        self.write("commas.csv", "x,u\n0,0\n0,5,1\n")
        self.write("sorted.csv", "x,u\n1,0\n0,1\n")
        self.write("text.h5", "text")
        self.write("list.json", "[]")
        self.write_hdf5("new.h5", version=2)
        for arguments, status, phrase in [
                ("solution none.csv", 2, "No such file"), ("solution report.csv", 2, "not a solution file"),
                ("solution cut.csv", 2, "damaged"), ("solution text.h5", 2, "text.h5"),
                ("solution new.h5", 2, "format version 2"), ("error u.csv", 2, "-output_error"),
                ("solution u.csv --zoom 0.5 2", 2, "--zoom"), ("time u.csv", 2, "not a report"),
                ("time list.json", 2, "damaged"), ("solution u.csv -o u.csv", 2, "picture"),
                ("solution error.csv", 2, "#DIV/0!"), ("solution marks.csv", 2, "thousands"),
                ("solution commas.csv", 2, "decimal commas"), ("solution sorted.csv", 2, "sorted"),
                ("solution u.csv --show v", 2, "u, u'"), ("sweep report.csv", 2, "no parameter varies"),
                ("solution u.csv -o none/u.png", 3, "cannot write")]:
            with self.subTest(arguments):
                found, messages, _ = self.main(arguments)
                self.assertEqual((found, messages.count("\n")), (status, 1), messages)
                self.assertIn(phrase, messages)
