"""Times whole processes, and prints what was measured."""

import copy
import json
import os
import shlex
import statistics
import subprocess
import time

BASELINE = "the baseline"


class Bench:
    """A tree to measure, and a folder for its archives."""

    def __init__(self, tree, work, tally, budget, older=None, plots=None, baseline=None):
        self.tree = tree
        self.work = work
        self.program = str(tally)
        self.budget = budget
        self.older = older
        self.plots = plots
        self.baseline_program = baseline
        self.python = None
        self.archive = work / "tally"
        self.output = work / "output"
        self.tar = f"tar --sort=name -C {quote(tree.parent)} -c {quote(tree.name)}"

    def baseline(self):
        """The same with the older program, if there is one, and an archive that it packed."""
        if not self.baseline_program:
            return None
        other = copy.copy(self)
        other.program, other.archive = str(self.baseline_program), self.work / "baseline"
        if not other.archive.exists():
            other.once(other.pack())
        return other

    def tally(self, *arguments):
        return [self.program, *map(str, arguments)]

    def pack(self, *flags):
        return self.tally("pack", "--force", *flags, "-C", self.tree.parent, self.archive,
                          self.tree.name)

    def files(self):
        return sorted(path for path in self.tree.rglob("*")
                      if path.is_file() and not path.is_symlink())

    def content_bytes(self):
        return json.loads(self.lines(self.tally("info", "--json", self.archive))[0])[
            "content_bytes"]

    def once(self, command):
        """The seconds that a list of words, or a line of bash, takes."""
        words = ["bash", "-c", command] if isinstance(command, str) else command
        output = (os.POSIX_SPAWN_OPEN, 1, self.output,
                  os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o644)
        self.output.unlink(missing_ok=True)
        start = time.perf_counter()
        child = os.posix_spawnp(words[0], words, os.environ, file_actions=[output])
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        seconds = time.perf_counter() - start
        if code not in (0, 1):  # 1 is a search that found nothing.
            raise SystemExit(f"exit code {code}: {command}")
        return seconds

    def seconds(self, command, before=None):
        """The median of up to 11 runs: as many as start within the budget."""
        times = []
        while not times or (len(times) < 11 and sum(times) < self.budget):
            if before:
                self.once(before)
            times.append(self.once(command))
        return statistics.median(times)

    def with_memory(self, words):
        """One run's seconds and peak MiB."""
        record = self.work / "memory"
        seconds = self.once(["time", "-q", "-f", "%M", "-o", str(record), *words])
        return seconds, int(record.read_text()) / 1024

    def lines(self, words):
        return subprocess.run(words, stdout=subprocess.PIPE, check=False).stdout.splitlines()


def quote(word):
    return shlex.quote(str(word))


def duration(seconds):
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def megabytes(size):
    return f"{size / 1e6:.4g} MB"


def row(*cells):
    print("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |", flush=True)


def faster(what, ours, peer, theirs):
    row(what, duration(ours), peer, duration(theirs), f"{theirs / ours:.3g} × as fast")


def longer(what, ours, peer, theirs):
    row(what, duration(ours), peer, duration(theirs), f"{ours / theirs:.3g} × the time")


def sized(what, ours, peer, theirs):
    row(what, megabytes(ours), peer, megabytes(theirs), f"{ours / theirs:.3f} × the size")


def alone(what, value):
    row(what, value, "", "", "")
