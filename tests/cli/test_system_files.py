"""Solution files, starts and plots for any equation."""
# sanitize: no
import math
import shlex
import unittest

import numpy as np
from harness import DATA
from spreadsheets import forms
from test_output import read_csv, read_hdf5
from test_plot import Drawing

BLASIUS = shlex.join(["-equation", "f''' + f*f''/2 = 0", "-conditions", "f(0)=0; f'(0)=0; f'(inf)=1"])
STRING = shlex.join(["-equation", "-y'' = E*y", "-conditions", "y(0)=0; y(L)=0; y'(0)=1", "-variable", "s"])
ROTATION = shlex.join(["-equation", "x' = dx; dx' = -x", "-conditions", "x(0)=0; dx(0)=1", "-variable", "t",
                       "-interval", "0,2"])


class Files(Drawing):
    def test_a_streamed_system_on_fixed_meshes_is_written_and_starts_another(self):
        options = "-problem system -eps 1e-4 -N 32"
        self.tg(f"{options} -storage stream -output u.h5", ranks=2)
        columns = read_hdf5(self.folder / "u.h5")[1]
        x = np.array(columns["x"])
        np.testing.assert_allclose(columns["u"], np.exp(-1e4 * x) + np.exp(-100 * x) / 2 + np.cos(x), atol=5e-4)
        np.testing.assert_allclose(columns["dv"], 2 * x - 100 * np.exp(-100 * x), atol=0.2)
        self.tg(f"{options} -guess_file u.h5")

    def test_every_function_and_its_error_under_names_that_clash(self):
        for name, read, ranks in (("u.csv", read_csv, 1), ("u.h5", read_hdf5, 2)):
            self.tg(f"{ROTATION} -exact x=sin(t) -output {name} -output_error -output_points 3", ranks=ranks)
            attributes, columns = read(self.folder / name)
            self.assertEqual(attributes["columns"], "x=t x_=x dx_=x' dx=dx ddx=dx' error=error(x) error_dx=error(dx)")
            t = np.array(columns["x"])
            self.assertEqual((len(t), t[0], t[-1]), (3, 0, 2))
            for column, exact in (("x_", np.sin(t)), ("dx_", np.cos(t)), ("dx", np.cos(t)), ("ddx", -np.sin(t))):
                np.testing.assert_allclose(columns[column], exact, atol=1e-6)
            np.testing.assert_allclose(columns["error"], columns["x_"] - np.sin(t), atol=1e-15)
            self.assertTrue(np.isnan(columns["error_dx"]).all())
            self.assertEqual([(axes.get_xlabel(), axes.get_ylabel()) for axes in self.draw(f"solution {name}")],
                             [("t", "x"), ("t", "dx")])
            self.assertEqual(len(self.draw(f"error {name}")), 1)
            self.tg(f"{ROTATION} -guess_file {name}")

    def test_an_infinite_interval(self):
        self.tg(BLASIUS + " -output f.csv")
        attributes, columns = read_csv(self.folder / "f.csv")
        self.assertEqual((list(columns), attributes["interval"]), (["x", "f", "df", "d2f"], "0 inf"))
        self.assertAlmostEqual(columns["d2f"][0], 0.332057336215, delta=1e-8)
        (axes,) = self.draw("solution f.csv --du")
        self.assertTrue(5 < axes.get_xlim()[1] < 10, axes.get_xlim())
        self.assertIn("∞", axes.get_xlabel())
        run = self.solve(BLASIUS + " -guess_file f.csv -eval 0")
        self.assertAlmostEqual(run["eval"][0]["values"]["f''"], 0.332057336215, delta=1e-8)

    def test_the_file_picks_the_mode_and_its_eigenvalue(self):
        for name, read in (("y.h5", read_hdf5), ("y.csv", read_csv)):
            self.tg(f"{STRING} -param L=1 -unknown E=85 -guess sin(3*pi*s)/9 -output {name}")
            self.assertAlmostEqual(float(read(self.folder / name)[0]["unknown_E"]), 9 * math.pi**2, delta=1e-6)
            run = self.solve(f"{STRING} -param L=1 -unknown E=1 -guess_file {name}", ranks=2)
            self.assertAlmostEqual(run["unknowns"]["E"], 9 * math.pi**2, delta=1e-6)
        self.write("saved.csv", forms(self.read("y.csv"))["semicolons and decimal commas"])
        run = self.solve(f"{STRING} -param L=1 -unknown E=1 -guess_file saved.csv")
        self.assertAlmostEqual(run["unknowns"]["E"], 9 * math.pi**2, delta=1e-6)

    def test_the_stored_samples_of_version_1(self):
        for name in ("system_v1.csv", "system_v1.h5"):
            run = self.solve(f"{STRING} -param L=1 -unknown E=1 -guess_file {shlex.quote(str(DATA / name))}")
            self.assertAlmostEqual(run["unknowns"]["E"], 9 * math.pi**2, delta=1e-6)
            axes = self.draw(f"solution {shlex.quote(str(DATA / name))}")[0]
            self.assertEqual((axes.get_xlabel(), axes.get_ylabel()), ("s", "y"))
            self.assertIn("E = 88.82644", axes.get_title())

    def test_a_function_that_the_file_lacks_needs_a_guess(self):
        self.write("u.csv", "x,u\n0,0\n1,1\n")
        system = shlex.join(["-equation", "u''=v; v''=u", "-conditions", "u(0)=0; u(1)=1; v(0)=0; v(1)=1"])
        self.refused(system + " -guess_file u.csv", "no column for v")
        run = self.solve(system + " -guess_file u.csv -guess v=x -eval 0.5")
        self.assertAlmostEqual(run["eval"][0]["values"]["v"], math.sinh(0.5) / math.sinh(1), delta=1e-7)

    def test_an_unknown_against_a_parameter_of_a_study_that_grew(self):
        for name in ("r.json", "r.csv"):
            study = f"{STRING} -unknown E=9 -guess sin(pi*s)/3 -report {name} -resume -param L=1,1.1"
            self.tg(study)
            self.tg(study + ",1.2")
            axes = self.draw(f"sweep {name}")[0]
            self.assertEqual((axes.get_xlabel(), axes.get_ylabel()), ("L", "E"))
            lengths = np.array([1, 1.1, 1.2])
            np.testing.assert_allclose(axes.lines[0].get_data(), [lengths, (math.pi / lengths)**2], rtol=1e-7)

    def test_a_shock_inside_is_enlarged(self):
        self.tg(["-equation", "eps*u'' + (x-0.3)*u' = 0", "-conditions", "u(-1)=-1; u(1)=1", "-eps", "1e-10",
                 "-output", "u.csv"])
        _, inside = self.draw("solution u.csv")
        self.assertEqual(inside.get_xlabel(), "x − 0.3")
        self.assert_shows_layer(inside, 1e-5, 2)


if __name__ == "__main__":
    unittest.main()
