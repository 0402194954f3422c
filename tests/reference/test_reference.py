"""Every problem of this folder must be right."""
# sanitize: no
import unittest

import judge


class Reference(unittest.TestCase):
    def test_every_problem_is_right(self):
        for entry in (entry for name in judge.SETS for entry in judge.load(name)):
            with self.subTest(entry["name"]):
                verdict = judge.judge(entry)
                self.assertEqual(verdict.outcome, "right", verdict.detail)

    def test_a_wrong_answer_is_noticed(self):
        entry = {"options": {"f": "0", "right": "1"}, "values": {"u": [[0.5, 0.5]], "du": [[0, 1]]}}
        self.assertEqual(judge.judge(entry).outcome, "right")
        for change in ({"values": {"u": [[0.5, 0.500001]]}}, {"values": {"v": [[0.5, 0.5]]}}, {"unknowns": {"c": 1}},
                       {"exit": 1}):
            with self.subTest(change):
                self.assertEqual(judge.judge({**entry, **change}).outcome, "FALSE")
