"""An archive to serve, and a way to run tally."""

import atexit
import functools
import os
import random
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from servers import DelayingServer, clean_environment

TALLY = Path(os.environ["TALLY_BUILD"]).resolve() / "bin/tally"
NEEDLE = b"req-4f1c9a"
FOUND = "logs/1.log:" + NEEDLE.decode() + "\n"


@functools.cache
def samples():
    """A directory with logs/, and its archive a.tly, which is too large to come with its ends."""
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder)
    (folder / "logs").mkdir()
    chance = random.Random(17)
    lines = [b"GET /%x\n" % chance.getrandbits(96) for _ in range(900)]
    (folder / "logs/0.log").write_bytes(b"".join(lines[:500]))
    (folder / "logs/1.log").write_bytes(b"".join([*lines[500:700], NEEDLE + b"\n", *lines[700:]]))
    (folder / "logs/noise").write_bytes(chance.randbytes(200_000))
    subprocess.run([TALLY, "pack", "a.tly", "logs"], cwd=folder, check=True)
    subprocess.run([TALLY, "pack", "small.tly", "logs/1.log"], cwd=folder, check=True)
    return folder


class RemoteTest(unittest.TestCase):
    """Runs in `self.folder`, which holds a.tly. `self.server` serves it, as `self.url`."""

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        shutil.copy(samples() / "a.tly", self.folder)
        self.server = self.serve()
        self.url = self.server.url + "/a.tly"
        self.environment = clean_environment()

    def serve(self, **options):
        return self.enterContext(DelayingServer(self.folder, **options))

    def run_tally(self, *words, exits=0, **variables):
        done = subprocess.run([TALLY, *words], cwd=self.folder, env=self.environment | variables,
                              stdin=subprocess.DEVNULL, capture_output=True, text=True,
                              errors="surrogateescape", timeout=300)
        self.assertEqual(done.returncode, exits, f"{words}: {done.stderr}")
        return done

    def finds(self, url, *flags, **variables):
        """Checks that a search gives the right line, and says nothing."""
        done = self.run_tally("grep", *flags, NEEDLE, url, **variables)
        self.assertEqual((done.stdout, done.stderr), (FOUND, ""))

    def fails(self, url, *flags, saying, **variables):
        """Checks that a search is an error that is not put down to damage."""
        said = self.run_tally("grep", *flags, NEEDLE, url, exits=2, **variables).stderr
        self.assertRegex(said, saying)
        self.assertNotRegex(said, "damage|truncated|repair|SECRET(?!_ACCESS)")
