"""Options as people type and save them, and the refusal of bad ones."""
import subprocess
import unittest

from harness import LAUNCHER, ROOT, Case, command

PLAIN = '# Bratu, d\xe9j\xe0 vu\n\n-f "-Da * exp(u)"  # quoted\n-param Da=2\n-left \'u = 0\'\n-N 16\n-eval 0.25,0.5\n'
YAML = "# Bratu, d\xe9j\xe0 vu\n\nf: -Da * exp(u)\nparam: {Da: 2}\nleft: u = 0\nN: 16\neval: [0.25, 0.5]\n"
BRATU = {"f": "-Da * exp(u)", "param": "Da=2", "left": "u = 0", "N": "16", "eval": "0.25,0.5"}


def saved_forms(text):
    yield "utf-8", text.encode()
    yield "mark, crlf", text.replace("\n", "\r\n").encode("utf-8-sig")
    yield "utf-16", text.encode("utf-16")
    yield "utf-16 without a mark", text.encode("utf-16-be")
    yield "latin-1, no last newline", text.rstrip().encode("latin-1")


class Sources(Case):
    def test_files_give_the_same_however_they_were_saved(self):
        expected = self.solve([word for name, value in BRATU.items() for word in ("-" + name, value)])["eval"]
        self.assertAlmostEqual(expected[1]["u"], 0.32895242134111357, delta=1e-4)
        for name, text in (("case.txt", PLAIN), ("case.yaml", YAML)):
            for form, content in saved_forms(text):
                with self.subTest(name=name, form=form):
                    self.write(name, content)
                    report = self.report(["-options_file", name])
                    self.assertEqual(report["options"], BRATU)
                    self.assertEqual(report["runs"][0]["eval"], expected)

    def test_values_that_start_with_a_minus(self):
        report = self.report("-f -u+x \u2212interval \u22121,1 -right -eps -eval -0.5,1 -N 8")
        self.assertEqual([point["x"] for point in report["runs"][0]["eval"]], [-0.5, 1])
        self.assertEqual(report["runs"][0]["eval"][1]["u"], -1)
        self.assertEqual(report["options"]["f"], "-u+x")

    def test_later_sources_override_earlier_ones(self):
        self.write(".petscrc", "-N 4 -eps 0.5 -mesh_a 3 -mesh_q 0.3 -c0 2")
        self.write("outer", "-mesh_a 1 -options_file inner -N 12")
        self.write("inner", "mesh: {a: 4, type: Vulanovic}\nN: 20\n")
        options = self.report("-options_file outer -n 16", env={"PETSC_OPTIONS": "-eps '2^-4' -mesh_a 5",
                                                                "PETSC_OPTIONS_YAML": "c0: 1"})["options"]
        self.assertEqual(options, {"N": "16", "eps": "2^-4", "mesh_a": "4", "mesh_q": "0.3", "c0": "1",
                                   "mesh_type": "Vulanovic"})

    def test_parameters_add_up_and_keep_their_case(self):
        self.write("case.yml", "f: u\nleft: a\nright: A\nparam:\n  a: 1\n  A: 2\n")
        run = self.solve("-options_file case.yml -param a=3 -N 8 -eval 0,1")
        self.assertEqual([point["u"] for point in run["eval"]], [3, 2])

    def test_a_parameter_that_no_formula_uses(self):
        self.write("case.yml", "f: Da*u\ninterval: [0, L]\nparam: {Da: phi^2, phi: 2, L: 3}\n")
        self.assertEqual(self.tg("-options_file case.yml").stderr, "")
        self.assertEqual(self.tg("-options_file case.yml -param Phi=5", ranks=2).stderr,
                         "tg: warning: no formula uses the parameter Phi\n")

    def test_a_report_runs_again(self):
        first = self.report("-f 'x<0.5 ? a*u : u' -param a=2,3 -exact x^2 -manufacture -N 8 -eval 0.25,0.5")
        again = self.report("-options_file report.json")
        self.assertEqual(again["options"], first["options"])
        self.assertEqual([run["eval"] for run in again["runs"]], [run["eval"] for run in first["runs"]])

    def test_yaml_aliases_and_pushed_prefixes(self):
        self.write("case", "$$kept: &graded {type: vulanovic, a: 1}\nmesh: {a: 3, <<: *graded}\n")
        options = self.report("-options_file_yaml case -prefix_push mesh_ -q 0.3 -prefix_pop -N 8")["options"]
        self.assertEqual(options, {"mesh_type": "vulanovic", "mesh_a": "3", "mesh_q": "0.3", "N": "8"})

    def test_a_file_without_options_gets_a_warning(self):
        self.write(".petscrc", "")
        for name, content in (("a", ""), ("b", "# later\n"), ("c.yaml", "---\n{}"), ("d.yml", "format_version: 1\n"),
                              ("e", b"\xef\xbb\xbf")):
            self.write(name, content)
        self.write("outer", "-options_file e")
        result = self.tg("-N 8 -options_file a -options_file b -options_file c.yaml -options_file_yaml d.yml"
                         " -options_file outer", ranks=2)
        self.assertEqual(result.stderr.splitlines(), [f"tg: warning: options file {name} holds no options"
                                                      for name in ("a", "b", "c.yaml", "d.yml", "e")])

    def test_bad_files(self):
        laughs = "".join(f"$${i + 1}: &a{i + 1} [{', '.join([f'{{$: *a{i}}}'] * 9)}]\n" for i in range(12))
        for content, phrase in (("-N 8\n-f u - 1\n", 'line 2: stray word "-"'),
                                ('-f "u', "quote"),
                                ("f: x<0.5 ? u : 1", "put quotes around a value with a colon"),
                                ("-options_file bad", "name itself"),
                                ("#" * (2**20 + 1), "1 MiB"),
                                (bytes(range(256)), "not text"),
                                ("format_version: 2\n", "later tg"),
                                ("N: [8\n", "not YAML"),
                                ("mesh:\n\ta: 1\n", "not tabs"),
                                ("mesh: &m {x: *m}\n", "too deeply"),
                                ("$$0: &a0 {N: 8}\n" + laughs + "$: *a12\n", "too many")):
            with self.subTest(phrase=phrase):
                self.write("bad", content)
                self.refused("-options_file bad", "options file bad", phrase)
        self.refused("-options_file absent.yaml", "absent.yaml", "No such file", ranks=3)


class Lists(Case):
    def points(self, arguments):
        return [[point["x"] for point in run["eval"]] for run in self.report(arguments)["runs"]]

    def test_a_range_in_each_list(self):
        runs = self.report("-f u-l -param l=0:0.5:1 -eps 0.3:-0.1:0.2 -N 8:8:16,32 -algorithm 1:1:1")["runs"]
        self.assertEqual([(run["eps"], run["N"], run["param_value"]) for run in runs],
                         [(eps, N, value) for eps in (0.3, 0.2) for N in (8, 16, 32) for value in (0, 0.5, 1)])
        runs = self.report("-f u-l -param l=2:1:2 -tol 1e-4:1e-4:3e-4 -landmarks 0:l/8:1")["runs"]
        self.assertEqual([run["tol"] for run in runs], [1e-4, 2e-4, 3e-4])
        self.write("case.yaml", "f: u-l\nparam: {l: 1:1:2}\neval: [0:0.1:1, l/4]\n")
        self.assertEqual(self.points("-options_file case.yaml"),
                         [[i / 10 for i in range(11)] + [last] for last in (0.25, 0.5)])

    def test_a_range_of_points_may_use_parameters_but_keeps_its_length(self):
        self.assertEqual(self.points("-f u-1 -interval 0,L -param L=1,3 -eval 0:L/2:L"), [[0, 0.5, 1], [0, 1.5, 3]])
        self.refused("-f u-1 -interval 0,L -param L=1,3 -eval 0:1:L", "2 points in one run and 4", "0:L/10:L")
        self.refused("-eval inf", "inf is outside")
        self.refused("-eval 0:0.5:2", "-eval 0:0.5:2", "1.5 is outside")

    def test_a_point_within_rounding_of_an_end_is_that_end(self):
        for interval, points, ends in (("0.1*3,1", "0.3", [0.1 * 3]), ("0,0.3", "0.3-0.1*3,0.1*3", [0, 0.3]),
                                       ("0,0.1*3", "0.3", [0.1 * 3])):
            run = self.solve(f"-f u-1 -eps 1e-18 -N 16 -interval {interval} -eval {points} -landmarks {points}")
            self.assertEqual([(point["x"], point["u"]) for point in run["eval"]], [(end, 0) for end in ends])
        self.assertEqual(self.points("-eps 1e-20 -eval eps,1-1e-15"), [[1e-20, 1 - 1e-15]])
        self.refused("-eval 1+1e-14", "1.00000000000001 is outside")

    def test_many_parameters_and_many_points(self):
        self.write("case", "-f u-1 -param " + ",".join(f"p{i}={i}" for i in range(1000))
                   + " -eval " + ",".join(f"p{i % 1000}/1000" for i in range(10000)))
        self.assertEqual(self.points("-options_file case"), [[i % 1000 / 1000 for i in range(10000)]])


class Refusals(Case):
    def test_each_message_names_the_fault(self):
        for arguments, *phrases in (("-f u - 1", "stray", "quotes"),
                                    ("-f u -x", "-x", "quotes"),
                                    ("-f -N 8", "-f needs a value"),
                                    ("-mesh_typ shishkin", "-mesh_type"),
                                    ("-epsilon 0.1", "-eps?"),
                                    ("-sigma 3", "-mesh_sigma?"),
                                    ("-N64", "-N?"),
                                    ("--eps 1", "write -eps"),
                                    ("-eps=1", "write -eps 1"),
                                    ("-f a*u -param a=1 -a 2", "-param a=2"),
                                    ("-eps 0,01", "decimal comma", "0.01"),
                                    ("-eps 0,5", "decimal comma"),
                                    ("-r 1.5,2", "not a list"),
                                    ("-f u -left u(0)=1", "take no point"),
                                    ("-f u -left du/dx=0", "du=0"),
                                    ("-f u -right Neumann", "du=0"),
                                    ("-f u -interval 0,1/0", "finite"),
                                    ("-f u -interval 0,L", "unknown name 'L'; this formula", "-param"),
                                    ("-f phi*u", "-param"),
                                    ("-f \"u''+u\"", "tg adds the term"),
                                    ("-eps 1e-2,nan", "-eps", "nan"),
                                    ("-N 16,,32", "-N"),
                                    ("-eval 0.5,1.5", "-eval 1.5", "[0, 1]"),
                                    ("-param 3", "name=value"),
                                    ("-f a*b*u -param a=1,2,b=3,4", "one parameter"),
                                    ("-progress loud", "-progress", "lines"),
                                    ("-report table.xls", ".tex"),
                                    ("-resume", "-report"),
                                    ("-output u.dat", ".h5"),
                                    ("-output u.csv -output_points 1", "at least 2"),
                                    ("-f u -output u.csv -output_error", "-exact"),
                                    ("-snes_max_it abc", "-snes_max_it", "abc"),
                                    ("-ksp_type gmres -ksp_rtol nan", "-ksp_rtol"),
                                    ("-pc_type magic", "-pc_type", "magic"),
                                    ("-malloc_debug maybe", "-malloc_debug")):
            with self.subTest(arguments):
                result = self.refused(arguments, *phrases)
                self.assertLessEqual(len(result.stderr.splitlines()), 3)  # a formula is shown with a caret
        self.assertEqual(self.files(), [])

    def test_one_message_from_many_ranks(self):
        for arguments in ("-eps 0", "-snes_max_it abc", "-mesh_typ uniform"):
            self.refused(arguments, arguments.split()[0], ranks=3)

    def test_unused_options_get_a_warning_and_petscs_own_do_not(self):
        result = self.tg("-N 8 -colour blue -snes_typ ngmres -eps_nev 2 -snes_max_it 30 -fp_trap 0 -options_left 0"
                         " -viewer_binary_skip_info", ranks=2)
        self.assertEqual(result.stderr.splitlines(),
                         [f"tg: warning: -{name} was not used"
                          for name in ("colour", "snes_typ", "eps_nev", "viewer_binary_skip_info")])

    def test_a_solver_for_a_step_that_is_not_taken_gets_a_warning(self):
        self.assertIn("use -newton_pc_type", self.tg("-algorithm direct -pc_type lu").stderr)


class Startup(Case):
    def test_help_has_tgs_options_and_says_how_to_get_petscs(self):
        text = self.tg("-help -eps 1,2").stdout
        places = [text.index(part) for part in ("f(x,u) = 0", "Examples", "  -mesh_sigma", "  -resume", "-help petsc")]
        self.assertEqual(places, sorted(places))
        self.assertLess(len(text.splitlines()), 100)
        text = self.tg("-help petsc -pc_type gamg").stdout
        for name in ("-snes_type", "-newton_ksp_type", "-pc_gamg_threshold"):
            self.assertIn("  " + name, text)

    def test_help_ends_with_tgs_own_words(self):
        self.assertTrue(self.tg("-help").stdout.endswith("-help petsc lists their options.\n"))
        self.assertNotIn("Viewer", self.tg("-help intro").stdout)

    def test_lone_runs_start_together_and_need_no_temporary_folder(self):
        plain = {name: value for name, value in self.environment().items() if not name.startswith("OMPI_MCA_")}
        self.write("taken", "")
        # From release 5 on, Open MPI cannot do without the folder.
        if "OpenRTE" in subprocess.run([LAUNCHER[0], "--version"], capture_output=True, text=True).stdout:
            plain["TMPDIR"] = str(self.folder / "taken")
        processes = [subprocess.Popen(command(f"-N 8 -output u{i}.csv"), cwd=self.folder, env=plain, encoding="utf-8",
                                      stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) for i in range(4)]
        self.assertEqual([(process.communicate()[1], process.returncode) for process in processes], [("", 0)] * 4)

    def test_petsc_is_told_to_keep_unused_options_off_the_results(self):
        self.assertRegex(self.tg("-N 8 -options_view").stdout, "-options_left 0")
        self.assertIn("Option left: name:-colour", self.tg("-N 8 -colour blue -options_left").stdout)

    def test_every_option_in_the_help_is_in_the_manual_and_is_spell_checked(self):
        text = self.tg("-h").stdout.partition("PETSc's solvers")[0]
        names = [line.split()[0] for line in text.splitlines() if line.startswith("  -")]
        manual = (ROOT / "docs" / "options.md").read_text(encoding="utf-8")
        known = (ROOT / "src" / "app" / "option_names.c").read_text(encoding="utf-8")
        self.assertGreater(len(names), 30)
        for name in names:
            self.assertRegex(manual, f"`{name}[ `]")
            self.assertIn(f'"{name[1:]}"', known)

    def test_version(self):
        self.assertRegex(self.tg("--version").stdout, r"^tg \d+\.\d+\.\d+\nP(ETS|ets)c")

    def test_petscs_startup_options_work_from_a_file(self):
        self.write("case.yaml", "log_view:\ninfo: info\nN: 8\n")
        result = self.tg("-options_file case.yaml")
        self.assertIn("SNESSolve", result.stdout)
        self.assertIn("info.0", self.files())
        self.assertEqual(result.stderr, "")


if __name__ == "__main__":
    unittest.main()
