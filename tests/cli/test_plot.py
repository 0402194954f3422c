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
from harness import ROOT, Case

sys.path.insert(0, str(ROOT / "scripts"))
import plot  # noqa: E402


class Plot(Case):
    def setUp(self):
        super().setUp()
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)

    def main(self, arguments):
        """Returns the exit status, the messages and the panels."""
        figure, messages = plot.Figure(layout="constrained"), io.StringIO()
        with mock.patch.object(sys, "argv", ["tg-plot", *shlex.split(arguments)]), \
                mock.patch.object(plot, "Figure", return_value=figure), \
                contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(messages):
            return plot.main(), messages.getvalue(), figure.axes

    def draw(self, arguments):
        status, messages, panels = self.main(f"{arguments} -o picture.png")
        self.assertEqual(status, 0, messages)
        self.assertEqual((self.folder / "picture.png").read_bytes()[1:4], b"PNG")
        return panels

    def assert_shows_layer(self, axes, width, rise):
        low, high = axes.get_xlim()
        self.assertTrue(3 * width < high - low < 30 * width, (low, high))
        self.assertGreater(np.ptp(axes.lines[0].get_ydata()), 0.95 * rise)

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

    def test_bad_input(self):
        self.tg("-N 8 -output u.csv -report report.csv")
        self.write("cut.csv", self.read("u.csv") + "0.5,")
        self.write("text.h5", "text")
        self.write("list.json", "[]")
        self.write_hdf5("new.h5", version=2)
        for arguments, status, phrase in [
                ("solution none.csv", 2, "No such file"), ("solution report.csv", 2, "not a solution file"),
                ("solution cut.csv", 2, "damaged"), ("solution text.h5", 2, "text.h5"),
                ("solution new.h5", 2, "format version 2"), ("error u.csv", 2, "-output_error"),
                ("solution u.csv --zoom 0.5 2", 2, "--zoom"), ("time u.csv", 2, "not a report"),
                ("time list.json", 2, "damaged"), ("solution u.csv -o u.csv", 2, "picture"),
                ("solution u.csv -o none/u.png", 3, "cannot write")]:
            with self.subTest(arguments):
                found, messages, _ = self.main(arguments)
                self.assertEqual((found, messages.count("\n")), (status, 1), messages)
                self.assertIn(phrase, messages)
