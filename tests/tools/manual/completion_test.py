"""The completions, in real shells on a pseudo-terminal."""

import atexit
import functools
import os
import pty
import re
import select
import shlex
import shutil
import signal
import tempfile
import unittest
from pathlib import Path

from built import ENVIRONMENT, MANUAL, flags_in, helps, needs, output

AWKWARD = ["b space", "c'quote", 'd"quote', "e$(touch ran)", "f`touch ran`", "g*[1]?", "h\\back",
           "i:=@!&;#{a,b}", "jé"]
MEMBERS = ["src/main.c", "src/deep/leaf.c", "odd dir/inner", "old.txt"] + AWKWARD

# Completed at the tab, each line must give these words after the program's name.
CASES = {
    "tally ext\t": ["extract"],
    "tally --ver\t": ["--version"],
    "tally help cla\t": ["help", "classify"],
    "tally --threads 2 list pa\t": ["--threads", "2", "list", "pa.tly"],
    "tally grep --line-n\t": ["grep", "--line-number"],
    "tally grep --sort p\t": ["grep", "--sort", "path"],
    "tally grep --binary-files=w\t": ["grep", "--binary-files=without-match"],
    "tally grep --color=n\t": ["grep", "--color=never"],
    "tally grep --color x pa\t": ["grep", "--color", "x", "pa.tly"],
    "tally merge --on-conflict l\t": ["merge", "--on-conflict", "last"],
    "tally key g\t": ["key", "generate"],
    "tally key list pa.\t": ["key", "list", "pa.tly"],
    "tally pack --key-from pa\t": ["pack", "--key-from", "pa.tly"],
    "tally cat locked.tly pat\t": ["cat", "locked.tly", "pat"],
    "tally list pa\t": ["list", "pa.tly"],
    "tally list my\t": ["list", "my copy.tly"],
    "tally list my\\ c\t": ["list", "my copy.tly"],
    "tally list unn\t": ["list", "unnamed"],
    "tally list pl\tx": ["list", "place/x"],
    "tally info pa.tly pa\t": ["info", "pa.tly", "pa"],
    "tally pack new.tly pat\t": ["pack", "new.tly", "patterns"],
    "tally extract -C p\tx": ["extract", "-C", "place/x"],
    "tally extract --directory=p\tx": ["extract", "--directory=place/x"],
    "tally grep -f pat\t": ["grep", "-f", "patterns"],
    "tally grep pa\t": ["grep", "pa"],
    "tally grep -C 2 pa\t": ["grep", "-C", "2", "pa"],
    "tally grep -2 x pa\t": ["grep", "-2", "x", "pa.tly"],
    "tally grep -ne x pa\t": ["grep", "-ne", "x", "pa.tly"],
    "tally grep --regexp=x pa\t": ["grep", "--regexp=x", "pa.tly"],
    "tally grep -- -e pa\t": ["grep", "--", "-e", "pa.tly"],
    "tally count -f patterns pa\t": ["count", "-f", "patterns", "pa.tly"],
    "tally cat pa.tly s\tm\t": ["cat", "pa.tly", "src/main.c"],
    "tally cat pa.tly src/d\t\t": ["cat", "pa.tly", "src/deep/leaf.c"],
    "tally cat pa.tly odd\t\t": ["cat", "pa.tly", "odd dir/inner"],
    "tally cat pa.tly 'odd dir/i\t": ["cat", "pa.tly", "odd dir/inner"],
    "tally cat pa.tly i:=\t": ["cat", "pa.tly", "i:=@!&;#{a,b}"],
    "tally cat 'my copy.tly' src/m\t": ["cat", "my copy.tly", "src/main.c"],
    "tally cat ~/pa.tly src/m\t": ["cat", "~/pa.tly", "src/main.c"],
    "tally cat pa.tly old\t": ["cat", "pa.tly", "old"],
    "tally cat --at 1 pa.tly old\t": ["cat", "--at", "1", "pa.tly", "old.txt"],
    "tally cat patterns s\t": ["cat", "patterns", "s"],
    "tally export pa.tly out.tar src/m\t": ["export", "pa.tly", "out.tar", "src/main.c"],
    "tally extract -C place pa.tly src/m\t": ["extract", "-C", "place", "pa.tly", "src/main.c"],
} | {
    f"tally cat pa.tly {quote}{name[0]}\t": ["cat", "pa.tly", name]
    for name in AWKWARD for quote in ["", "'", '"']
}


@functools.cache
def locked_archive():
    """One that would ask for its passphrase."""
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder)
    (folder / "patterns").write_text("open sesame\n")
    output("tally", "pack", "--encrypt", "--passphrase-file", "patterns", "locked.tly", "patterns",
           cwd=folder)
    return folder / "locked.tly"


class Terminal:
    """An interactive shell, in which a line can be completed and then read back."""

    def __init__(self, command, setup, home):
        self.pid, self.fd = pty.fork()
        if self.pid == 0:
            os.chdir(home)
            os.execvpe(command[0], command, ENVIRONMENT | {"HOME": str(home), "TERM": "xterm"})
        os.write(self.fd, setup.encode() + b"\n")
        self.words("")

    def words(self, typed):
        """Types a line, and has the shell print its words in place of running it."""
        os.write(self.fd, f"{typed}\x01printf '%s\\0' \x05 END\n".encode())
        seen = b""
        while b"END\0" not in seen:
            assert select.select([self.fd], [], [], 30)[0], f"stuck after {seen}"
            seen += os.read(self.fd, 65536)
        return seen.decode(errors="replace").split("\0")[1:-2]

    def close(self):
        os.kill(self.pid, signal.SIGKILL)
        os.waitpid(self.pid, 0)
        os.close(self.fd)


class Completion:
    """What every shell must do. A subclass says how to start it."""

    def setUp(self):
        self.home = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def make_files(self):
        for name in MEMBERS:
            (self.home / "tree" / name).parent.mkdir(parents=True, exist_ok=True)
            (self.home / "tree" / name).touch()
        output("tally", "pack", "pa.tly", "-C", "tree", ".", cwd=self.home)
        output("tally", "remove", "pa.tly", "old.txt", cwd=self.home)
        shutil.rmtree(self.home / "tree")
        for name in ["my copy.tly", "unnamed"]:
            shutil.copy(self.home / "pa.tly", self.home / name)
        (self.home / "patterns").touch()
        (self.home / "place").mkdir()
        shutil.copy(locked_archive(), self.home)

    def test_completes_lines(self):
        self.make_files()
        terminal = Terminal(*self.start(), self.home)
        self.addCleanup(terminal.close)
        each_command = {f"tally {name} --thr\t": [name, "--threads"] for name in helps("tally")}
        for typed, expected in (CASES | each_command).items():
            with self.subTest(typed):
                words = [word.replace(str(self.home), "~") for word in terminal.words(typed)]
                self.assertEqual(words, expected)
        self.assertFalse((self.home / "ran").exists())

    def test_offers_the_flags_in_the_help(self):
        offers = self.flags_offered(list(helps("tally"))).split("END\n")
        self.assertEqual(len(offers), len(helps("tally")) + 1)
        for (name, help_text), offer in zip(helps("tally").items(), offers):
            with self.subTest(name):
                self.assertEqual(set(re.findall(r"^--?\w[-\w]*\b", offer, re.M)),
                                 flags_in(help_text))


def script(shell):
    return shlex.quote(str(MANUAL / f"tally.{shell}"))


class BashTest(Completion, unittest.TestCase):
    def start(self):
        return ["bash", "--norc"], f"source {script('bash')}"

    def flags_offered(self, names):
        return output("bash", "-c", f"""
            source {script('bash')}
            compopt() {{ :; }}
            for name; do
              COMP_LINE="tally $name -" COMP_POINT=99 _tally tally -
              printf '%s\\n' "${{COMPREPLY[@]}}" END
            done""", "bash", *names)


@needs("zsh")
class ZshTest(Completion, unittest.TestCase):
    def start(self):
        (self.home / ".functions").mkdir()
        shutil.copy(MANUAL / "tally.zsh", self.home / ".functions/_tally")
        return ["zsh", "-f"], "bindkey -e; fpath+=~/.functions; autoload compinit; compinit -uD"

    def flags_offered(self, names):
        return output("zsh", "-fc", f"""
            _describe() {{ : }}
            source {script('zsh')}
            for name; do
              _tally_describe $name
              print -rl -- ${{specs#*\\*}} END
            done""", "zsh", *names)


@needs("fish")
class FishTest(Completion, unittest.TestCase):
    def start(self):
        # Otherwise fish starts a job that reads all of the system's man pages.
        (self.home / ".local/share/fish/generated_completions").mkdir(parents=True)
        return (["fish", "--private"],
                f"set fish_autosuggestion_enabled 0; source {script('fish')}")

    def flags_offered(self, names):
        return output("fish", "-c", f"""
            source {script('fish')}
            for name in $argv
              complete -C "tally $name -"
              echo END
            end""", *names, HOME=str(self.home))
