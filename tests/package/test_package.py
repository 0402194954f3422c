"""Builds runs/library outside the checkout in each way that a user can, and runs it. $TG_BUILD is tg's build folder."""
# sanitize: no
import math
import os
import re
import shlex
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["TG_BUILD"])
CACHE = dict(re.findall(r"^(\w+):\w+=(.*)$", (BUILD / "CMakeCache.txt").read_text(), re.MULTILINE))
CMAKE = CACHE["CMAKE_COMMAND"]


def run(*words, **keywords):
    result = subprocess.run([str(word) for word in words], capture_output=True, text=True, timeout=500, **keywords)
    if result.returncode:
        raise AssertionError(f"{words} ended with {result.returncode}\n{result.stdout}{result.stderr}")
    return result.stdout


def uses_debians_petsc():
    includes = re.findall(r"-I(\S+)", (BUILD / "tg.pc").read_text())
    return shutil.which("dpkg-shlibdeps") and any(folder.startswith("/usr/lib/petscdir/") for folder in includes)


class Consumer(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.source = shutil.copytree(ROOT / "runs" / "library", self.folder / "library",
                                      ignore=shutil.ignore_patterns("build"))

    def build_example(self, *options):
        build = self.folder / "build"
        run(CMAKE, "-S", self.source, "-B", build, f"-DCMAKE_C_COMPILER={CACHE['CMAKE_C_COMPILER']}", *options)
        run(CMAKE, "--build", build, "-j", 2)
        return build / "double_layer"

    def check_example(self, program, ranks, *options):
        output = run(*shlex.split(os.environ["TG_MPIEXEC"]), ranks, program, *options, cwd=self.folder)
        values = dict(re.findall(r"^wall (\d): u\(eps\) = ([\d.]+)", output, re.MULTILINE))
        self.assertEqual(sorted(values), ["1", "3"][:ranks], output)
        for wall, u in values.items():
            self.assertAlmostEqual(float(u), 4 * math.atanh(math.tanh(int(wall) / 4) / math.e), delta=1e-6)
        return output


class Installed(Consumer):
    def setUp(self):
        super().setUp()
        # Moved after installing, so that a path fixed in the package would show.
        run(CMAKE, "--install", BUILD, "--prefix", self.folder / "staged")
        self.prefix = (self.folder / "staged").rename(self.folder / "prefix")

    def pkg_config(self, *options):
        path = self.prefix / CACHE["CMAKE_INSTALL_LIBDIR"] / "pkgconfig"
        return shlex.split(run("pkg-config", *options, "tg", env={**os.environ, "PKG_CONFIG_PATH": str(path)}))

    def test_programs_and_manual(self):
        case = self.prefix / "share/doc/tg/runs/cases/bratu-lower.yaml"
        self.assertIn("1.40539", run(self.prefix / "bin/tg", "-options_file", case, "-N", 64, cwd=self.folder))
        self.assertIn("convergence", run(self.prefix / "bin/tg-plot", "--help"))
        self.assertTrue((self.prefix / "share/doc/tg/docs/library.md").is_file())

    def test_cmake_package(self):
        program = self.build_example(f"-DCMAKE_PREFIX_PATH={self.prefix}")
        self.check_example(program, 3)
        speed, slope = re.findall(r"= (\S+),", run(program.with_name("travelling_front")))
        self.assertAlmostEqual(float(speed), 0.6 / math.sqrt(2), delta=1e-7)
        self.assertAlmostEqual(float(slope), -math.sqrt(2) / 8, delta=1e-7)

    def test_pkg_config(self):
        program = self.folder / "double_layer"
        run(CACHE["CMAKE_C_COMPILER"], "-std=c11", "-Wall", "-Werror", self.source / "double_layer.c", "-o", program,
            *self.pkg_config("--cflags", "--libs"))
        self.assertIn("from 65537 nodes", self.check_example(program, 1, "-layer_N", 256))

    def test_cxx_with_each_header_first(self):
        compiler = os.environ.get("CXX", "c++")
        for header in (self.prefix / "include/tg").iterdir():
            run(compiler, "-fsyntax-only", "-x", "c++", header, *self.pkg_config("--cflags"))
        source = self.folder / "version.cpp"
        source.write_text("#include <cstdio>\n#include <tg.h>\n"
                          "int main() { const char *v; return TGGetVersion(&v) || std::puts(v) < 0; }\n")
        run(compiler, source, "-o", self.folder / "version", *self.pkg_config("--cflags", "--libs"))
        self.assertEqual(run(self.folder / "version").split(), self.pkg_config("--modversion"))


class Fetched(Consumer):
    def repository(self):
        """A repository of the files as they are now, committed or not."""
        folder = self.folder / "tg"
        for name in ("cmake", "include", "src", "tests"):
            shutil.copytree(ROOT / name, folder / name)
        shutil.copy(ROOT / "CMakeLists.txt", folder)
        environment = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
        git = ["git", "-C", folder, "-c", "user.name=tg", "-c", "user.email=tg@localhost", "-c", "commit.gpgsign=false"]
        for step in (["init"], ["add", "."], ["commit", "--no-verify", "-m", "Snapshot"], ["tag", "snapshot"]):
            run(*git, *step, env=environment)
        return folder.as_uri()

    def test_fetch_content(self):
        petsc = [f"-D{name}={CACHE[name]}" for name in ("PETSC_DIR", "PETSC_ARCH")]
        program = self.build_example(f"-DTG_URL={self.repository()}", "-DTG_REVISION=snapshot",
                                     "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON", *petsc)
        self.check_example(program, 2)
        commands = (program.parent / "compile_commands.json").read_text()
        for unwanted in ("-Werror", "/tests/", "/src/app/"):
            self.assertNotIn(unwanted, commands)


@unittest.skipUnless(uses_debians_petsc(), "needs dpkg-dev and Debian's PETSc")
class Packaged(Consumer):
    def test_debian_package(self):
        run(CACHE["CMAKE_CPACK_COMMAND"], "-B", self.folder, cwd=BUILD)
        (package,) = self.folder.glob("*.deb")
        depends = run("dpkg-deb", "--field", package, "Depends")
        for pattern in (r"libpetsc\S*-dev", "libsleef-dev", r"libsleef\d", "libyaml-0"):
            self.assertRegex(depends, pattern)
        run("dpkg-deb", "--extract", package, self.folder / "root")
        self.assertIn("4096", run(self.folder / "root/usr/bin/tg", "-N", 64, cwd=self.folder))
