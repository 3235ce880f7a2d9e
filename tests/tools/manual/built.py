"""What the build made, and what each --help says."""

import functools
import os
import re
import shutil
import subprocess
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[3]
BUILD = Path(os.environ["TALLY_BUILD"]).resolve()
MANUAL = BUILD / "manual"
ENVIRONMENT = {"PATH": f"{BUILD}/bin:{os.environ['PATH']}", "LC_ALL": "C.UTF-8"}


def output(*command, cwd=None, **environment):
    """What a command prints. It must succeed, and say nothing on standard error."""
    done = subprocess.run(command, cwd=cwd, env=ENVIRONMENT | environment, text=True,
                          stdin=subprocess.DEVNULL, capture_output=True)
    if done.returncode != 0 or done.stderr:
        raise AssertionError(f"{command} exited {done.returncode}: {done.stderr}")
    return done.stdout


def needs(program):
    return unittest.skipUnless(shutil.which(program), f"{program} is not installed")


@functools.cache
def helps(program):
    """Each command's --help, by its name."""
    listing = re.search(r"ommands:\n(.*?)\n\n", output(program, "--help"), re.S)[1]
    names = re.findall(r"^  (\S+)", listing, re.M)
    assert len(names) > 10, listing
    return {name: output(program, name, "--help") for name in names}


def flags_in(help_text):
    """The names in the left column of the options."""
    options = re.search(r"Options:\n(.*?)(\n\n|$)", help_text, re.S)[1]
    columns = re.findall(r"^ {2,6}(-[-\w]+(?:, ?-[-\w]+)*)", options, re.M)
    flags = {name for column in columns for name in re.split(", ?", column)}
    assert "--help" in flags, help_text
    return flags
