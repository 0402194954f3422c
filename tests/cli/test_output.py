"""Solution files."""
import math
import os
import resource
import unittest

from harness import DATA, Case

try:
    import h5py
except ImportError:
    h5py = None

LAYER = "-f u -left 1 -right exp(-1/eps) -exact exp(-x/eps) -eps 1e-3 -mesh_type vulanovic"


def read_csv(path):
    lines = path.read_text(encoding="utf-8").splitlines()
    attributes = dict(line[2:].split(": ", 1) for line in lines if line.startswith("#"))
    header, *rows = (line.split(",") for line in lines if not line.startswith("#"))
    return attributes, {name: [float(cell) for cell in column] for name, column in zip(header, zip(*rows))}


def read_hdf5(path):
    with h5py.File(path) as file:
        return {name: str(value) for name, value in file.attrs.items()}, {name: list(file[name][:]) for name in file}


class Csv(Case):
    name, read_file = "u.csv", staticmethod(read_csv)

    def output(self, arguments, **keywords):
        self.tg(f"{arguments} -output {self.name}", **keywords)
        return self.read_file(self.folder / self.name)

    def check_layer(self, attributes, columns, accuracy):
        self.assertEqual((attributes["format_version"], float(attributes["eps"])), ("1", 1e-3))
        self.assertIn("-exact 'exp(-x/eps)'", attributes["options"])
        self.assertEqual((columns["x"][0], columns["x"][-1]), (0, 1))
        self.assertEqual(columns["x"], sorted(set(columns["x"])))
        exact = [math.exp(-1000 * x) for x in columns["x"]]
        self.assertLess(max(abs(u - value) for u, value in zip(columns["u"], exact)), accuracy)
        self.assertLess(max(abs(du / 1000 + value) for du, value in zip(columns["du"], exact)), 10 * accuracy)
        return exact

    def test_every_node_from_three_ranks_streaming(self):
        attributes, columns = self.output(LAYER + " -N 256 -storage stream -output_error", ranks=3)
        self.assertEqual(len(columns["x"]), 65537)
        exact = self.check_layer(attributes, columns, 1e-8)
        self.assertLess(max(abs(u - value - e) for u, value, e in zip(columns["u"], exact, columns["error"])), 1e-15)
        self.assertEqual(self.files(), [self.name])

    def test_thinning_goes_by_index(self):
        _, whole = self.output(LAYER + " -N 20 -output_points 1e6")
        _, thin = self.output(LAYER + " -N 20 -output_points 41", ranks=2)
        self.assertEqual(set(thin), {"x", "u", "du"})
        self.assertEqual(thin["x"], whole["x"][::10])

    def test_more_ranks_than_nodes(self):
        self.assertEqual(len(self.output("-N 4 -algorithm direct", ranks=6)[1]["x"]), 5)

    def test_a_tolerance(self):
        self.check_layer(*self.output(LAYER.replace("-mesh_type vulanovic", "-tol 1e-9"), ranks=2), 1e-8)

    def test_a_sweep_numbers_its_files_and_skips_failures(self):
        runs = self.report(f"-f -exp(u) -eps 1,0.1,2 -N 8 -output {self.name}", status=1)["runs"]
        names = [self.name.replace(".", f"-{i}.") for i in (1, 3)]
        self.assertEqual([run.get("output") for run in runs], [names[0], None, names[1]])
        self.assertEqual(self.files(), ["report.json"] + names)
        self.assertEqual(float(self.read_file(self.folder / names[1])[0]["eps"]), 2)

    def test_no_room_is_found_before_the_solve(self):
        self.refused(f"-snes_monitor -output absent/{self.name}", "absent", status=3, ranks=2)
        self.refused(f"-algorithm 2 -N 1024 -output {self.name}", "GB free", "-output_points", status=3)

    def test_a_failed_write_leaves_the_old_file(self):
        def limit_file_size():
            resource.setrlimit(resource.RLIMIT_FSIZE, (2**25, 2**25))  # Open MPI 5 shares memory in files of 16 MiB

        for ranks in (1, 2):
            self.write(self.name, "old")
            result = self.tg(f"-N 1300 -output {self.name}", status=3, ranks=ranks, preexec_fn=limit_file_size)
            self.assertEqual(result.stderr.count("tg: error: -output " + self.name), 1)
            self.assertEqual((self.files(), self.read(self.name)), ([self.name], "old"))

    def test_awkward_folders(self):
        # Without ompio, Open MPI uses ROMIO.
        for folder, env in (("run:1", {"OMPI_MCA_io": "^ompio"}), ("/".join(["f" * 60] * 9), {})):
            (self.folder / folder).mkdir(parents=True)
            self.tg(f"-N 8 -output {folder}/{self.name}", ranks=2, env=env)
            self.assertEqual(len(self.read_file(self.folder / folder / self.name)[1]["u"]), 65)
            self.assertEqual(os.listdir(self.folder / folder), [self.name])

    def test_a_file_system_without_locks(self):
        env = {**self.without_locks(), "HDF5_USE_FILE_LOCKING": "TRUE"}
        self.assertEqual(len(self.output("-N 8", env=env)[1]["x"]), 65)

    def test_the_stored_sample_of_version_1_is_what_tg_writes(self):
        old_attributes, old = self.read_file(DATA / self.name.replace("u.", "solution_v1."))
        attributes, columns = self.output(LAYER + " -N 16 -output_points 17")
        self.assertLessEqual(old_attributes.items(), attributes.items())
        for name, values in old.items():
            self.assertEqual(len(values), len(columns[name]))
            for before, now in zip(values, columns[name]):
                self.assertAlmostEqual(before, now, delta=1e-9 * max(1, abs(before)))


class Hdf5(Csv):
    name, read_file = "u.h5", staticmethod(read_hdf5)
    lack = None

    def setUp(self):
        super().setUp()
        if Hdf5.lack is None:
            Hdf5.lack = self.start("-output u.h5 -eps 0").communicate()[1]
        if not h5py or "without HDF5" in Hdf5.lack:
            self.skipTest("needs h5py, and a tg with HDF5")


if __name__ == "__main__":
    unittest.main()
