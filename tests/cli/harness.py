"""What the end-to-end tests share. $TG is the program, and $TG_MPIEXEC a launcher that ends before the rank count."""
import json
import os
import shlex
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(__file__).resolve().parent / "data"
PROGRAM = str(Path(os.environ.get("TG", ROOT / "build" / "tg")).resolve())
LAUNCHER = shlex.split(os.environ.get("TG_MPIEXEC", "mpirun --oversubscribe -n"))
TIMEOUT = 120

# These only shorten Open MPI's start and end, and let it run as root.
MPI_ENVIRONMENT = {
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_ess_singleton_isolated": "1",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
}


def command(arguments, ranks=1):
    """The words that run tg. `arguments` is a list, or one string to split as a shell would."""
    words = shlex.split(arguments) if isinstance(arguments, str) else [str(word) for word in arguments]
    return (LAUNCHER + [str(ranks)] if ranks > 1 else []) + [PROGRAM] + words


class Case(unittest.TestCase):
    """Runs tg in an empty folder, `self.folder`, that each test has to itself."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def environment(self, extra=None):
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("PETSC_OPTIONS")}
        return {**MPI_ENVIRONMENT, **inherited, "HOME": str(self.folder), **(extra or {})}

    def tg(self, arguments="", status=0, ranks=1, env=None, **keywords):
        """Runs tg, and checks its exit status and that it left no PETSc trace."""
        result = subprocess.run(command(arguments, ranks), cwd=self.folder, env=self.environment(env), timeout=TIMEOUT,
                                stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", errors="replace",
                                **keywords)
        self.assertEqual(result.returncode, status, f"tg {arguments}\n{result.stdout}{result.stderr}")
        self.assertNotIn("PETSC ERROR", result.stdout + result.stderr)
        return result

    def start(self, arguments, ranks=1, env=None, **keywords):
        """Starts tg without waiting for it."""
        streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **keywords}
        process = subprocess.Popen(command(arguments, ranks), cwd=self.folder, env=self.environment(env),
                                   encoding="utf-8", **streams)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.terminate)
        return process

    def report(self, arguments="", **keywords):
        """Runs tg, and returns its JSON report."""
        words = shlex.split(arguments) if isinstance(arguments, str) else list(arguments)
        self.tg(words + ["-report", "report.json"], **keywords)
        return json.loads(self.read("report.json"))

    def solve(self, arguments="", **keywords):
        """Runs tg, and returns the only run of its JSON report."""
        (run,) = self.report(arguments, **keywords)["runs"]
        return run

    def refused(self, arguments, *phrases, status=2, **keywords):
        """Checks that tg prints no result, and one message with each of the phrases."""
        result = self.tg(arguments, status=status, **keywords)
        self.assertEqual(result.stdout, "")
        self.assertEqual(result.stderr.count("tg: error:"), 1, result.stderr)
        for phrase in phrases:
            self.assertIn(phrase, result.stderr)
        return result

    def without_locks(self):
        """The environment of a tg whose file system refuses flock()."""
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        library = str(Path(folder.name) / "no_locks.so")
        source = "#include <errno.h>\nint flock(int file, int operation) { errno = ENOLCK; return -1; }"
        subprocess.run(["cc", "-shared", "-fPIC", "-x", "c", "-o", library, "-"], input=source.encode(), check=True)
        return {"LD_PRELOAD": library, "ASAN_OPTIONS": "detect_leaks=0:verify_asan_link_order=0"}

    def write(self, name, content):
        (self.folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())

    def read(self, name):
        return (self.folder / name).read_text(encoding="utf-8")

    def files(self):
        return sorted(path.name for path in self.folder.iterdir())
