"""tg as a process: its streams, progress, signals and memory."""
# sanitize: no
import os
import pty
import signal
import time
import unittest

from harness import Case

ENDLESS = "-algorithm 2 -N 1024"


class Streams(Case):
    def test_a_short_run_prints_its_table_once_and_nothing_else(self):
        result = self.tg("-mesh_type shishkin -N 256 -eval 0.5,0", ranks=3)
        self.assertEqual(result.stderr, "")
        levels, points = ([line.split() for line in table.splitlines()] for table in result.stdout.split("\n\n"))
        self.assertEqual([row[1] for row in levels[1:]], ["n", "256", "65536"])
        self.assertAlmostEqual(float(levels[3][2]), 5.093e-7, delta=1e-9)
        self.assertEqual([row[0] for row in points], ["x", "0.5", "0"])

    def test_warnings_of_the_solver_are_printed(self):
        result = self.tg("-N 16 -ksp_type preonly -pc_type jacobi", ranks=2)
        self.assertEqual(result.stderr.count("tg: warning:"), 1)

    def test_an_error_on_one_rank_alone_ends_them_all(self):
        self.refused("-N 8 -pc_type telescope -pc_telescope_reduction_factor 2 -telescope_pc_type magic",
                     "on rank 0", "magic", ranks=2)

    def test_a_closed_pipe_ends_it_quietly(self):
        process = self.start("-N 8 -report report.json")
        process.stdout.close()
        self.assertEqual((process.stderr.read(), process.wait()), ("", -signal.SIGPIPE))
        self.assertEqual(self.files(), ["report.json"])

    @unittest.skipUnless(os.path.exists("/dev/full"), "needs /dev/full")
    def test_results_that_cannot_be_written_are_no_success(self):
        with open("/dev/full", "w") as full:
            process = self.start("-N 8", stdout=full)
        self.assertIn("standard output", process.stderr.read())
        self.assertEqual(process.wait(), 3)


class LongJobs(Case):
    def test_progress_is_lines_in_a_log_a_bar_on_a_terminal_or_none(self):
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        started = time.monotonic()
        silent = self.start(ENDLESS + " -progress none")
        logged = self.start(ENDLESS)
        watched = self.start(ENDLESS + " -eps 1e-2,1e-3", stderr=terminal)
        os.close(terminal)
        line = logged.stderr.readline()
        self.assertGreater(time.monotonic() - started, 2)
        while line.endswith("so far\n") and time.monotonic() - started < 60:  # a busy machine is slow to get there
            line = logged.stderr.readline()
        self.assertRegex(line, r"^tg: n = \d+, \d+%, about [\d.]+ (s|min|h) left\n")
        self.assertRegex(os.read(screen, 200).decode(), r"^\r\[[#.]+\] run 1 of 2, ")
        time.sleep(0.5)
        for process, number in ((silent, signal.SIGTERM), (logged, signal.SIGINT), (watched, signal.SIGINT)):
            process.send_signal(number)
            self.assertEqual(process.wait(timeout=5), -number)
        self.assertEqual(silent.stderr.read(), "")

    def test_a_signal_in_the_middle_of_a_write_leaves_only_the_old_file(self):
        for ranks, number in ((1, signal.SIGINT), (2, signal.SIGTERM)):
            self.write("u.csv", "old")
            process = self.start("-N 4096 -output u.csv", ranks=ranks,
                                 env={"OMPI_MCA_odls_base_sigkill_timeout": "1"})
            deadline = time.monotonic() + 60
            while time.monotonic() < deadline and self.bytes_written() < 10000:
                time.sleep(0.02)
            process.send_signal(number)
            self.assertNotIn("PETSC", process.communicate(timeout=10)[1])
            self.assertNotEqual(process.returncode, 0)
            self.assertEqual((self.files(), self.read("u.csv")), (["u.csv"], "old"))

    def bytes_written(self):
        try:
            return sum(path.stat().st_size for path in self.folder.iterdir())
        except FileNotFoundError:  # tg makes and removes a file to see that it can
            return 0


class Leaks(Case):
    def test_nothing_leaks(self):
        self.write("list", "a:\nb: -pc_type bjacobi\n")
        for arguments, status in (("-eps 1,0.1 -N 8,16 -eval 0.5 -report r.tex -output u.csv", 0),
                                  ("-f -a*exp(u) -param a=1,9,2 -N 8 -compare list -report r.json -resume", 1),
                                  ("-eps 1,0.5,0.1 -N 8,16 -eval 0.5 -report r.tex -output u.csv -resume", 0),
                                  ("-f u -guess_file u-1.csv", 0), ("-f u -interval 0,2 -guess_file u-1.csv", 2),
                                  ("-help", 0), ("-eval 0.5,2", 2), ("-eps 1,0,01", 2)):
            with self.subTest(arguments):
                result = self.tg(arguments + " -malloc_debug -malloc_dump", status=status)
                self.assertNotRegex(result.stdout + result.stderr, r"\[ *\d+\] *\d+ bytes")


if __name__ == "__main__":
    unittest.main()
