"""promises_test.py BIN: what worked with 1.0.0 gives the same results with the programs in BIN.

If this fails, the code is wrong: 1.0.0/ never changes. It holds the example from that release's
docs/api.md, and a transcript that transcript.py recorded from its program. tests/golden holds the
other promise, that its archives open.
"""

import difflib
import json
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from transcript import replay

RELEASE = Path(__file__).resolve().parent / "1.0.0"
PROGRAMS = Path(sys.argv.pop(1)).resolve()


def only_gained_keys(then, now):
    """Whether both lines show JSON objects, and the later has all that the earlier has."""
    if not (then.startswith("> {") and now.startswith("> {")):
        return False
    old, new = (json.loads(line[2:].encode().decode("unicode_escape")) for line in (then, now))
    return old.keys() < new.keys() and all(new[key] == old[key] for key in old)


class FirstRelease(unittest.TestCase):
    def test_its_example_prints_the_same(self):
        with tempfile.TemporaryDirectory() as scratch:
            printed = subprocess.check_output([PROGRAMS / "example_1_0_0"], cwd=scratch, text=True)
        self.assertEqual(printed, (RELEASE / "example.txt").read_text())

    def test_its_commands_give_the_same(self):
        recorded = (RELEASE / "transcript.txt").read_text().splitlines()
        self.assertIn("[2]", recorded)
        lines = replay(recorded, PROGRAMS)
        if len(lines) == len(recorded):  # 1.0.0 said that later releases may add keys.
            lines = [then if then == now or only_gained_keys(then, now) else now
                     for then, now in zip(recorded, lines)]
        if report := "\n".join(difflib.unified_diff(recorded, lines, "1.0.0", "now", lineterm="")):
            self.fail("\n" + report)


if __name__ == "__main__":
    unittest.main()
