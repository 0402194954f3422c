"""The lint's check of what each folder includes."""
# sanitize: no
import subprocess
import sys

from harness import ROOT, Case


class Layers(Case):
    def check(self, files):
        source = self.folder / str(len(self.files()))
        for name, header in files.items():
            (source / name).parent.mkdir(parents=True, exist_ok=True)
            (source / name).write_text(f'#include <math.h>\n#include "{header}"\n')
        script = ROOT / "scripts" / "layers.py"
        result = subprocess.run([sys.executable, script, source], capture_output=True, text=True)
        self.assertEqual(result.returncode, 1 if result.stdout else 0, result.stderr)
        return result.stdout

    def test_a_folder_may_use_those_below_it(self):
        self.assertEqual(self.check({"api/a.c": "methods/twogrid/step/b.h", "methods/twogrid/step/b.h": "model/model.h",
                                     "verify/c.c": "model/exact.h", "app/d.c": "options/options.h"}), "")

    def test_each_rule_is_kept(self):
        for files, words in (({"mesh/a.c": "model/model.h"}, "mesh/a.c:2: error: this reaches model/model.h"),
                             ({"methods/twogrid/a.c": "verify/verifier.h"}, "above"),
                             ({"io/a.c": "formula/reader.h"}, "through include/"),
                             ({"methods/twogrid/a.c": "model/b.h", "model/b.h": "model/settings.h"}, "settings.h"),
                             ({"api/a.c": "model/exact.h"}, "alone"),
                             ({"base/a.c": "base/../api/b.h"}, "its path"),
                             ({"elsewhere/a.c": "base/run.h"}, "no place")):
            with self.subTest(files):
                self.assertIn(words, self.check(files))
