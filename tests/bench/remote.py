"""Reading by URL, from a server on loopback that delays each request."""

import collections
import os
import random
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path

from packing import fresh
from patterns import patterns_of
from timing import duration, longer, megabytes, row

sys.path.append(str(Path(__file__).resolve().parents[1] / "remote"))
from servers import DelayingServer  # noqa: E402

DELAY = 0.03
# With hundreds of connections, answering one round takes the server longer than DELAY.
LONG_DELAY = 0.3
DAYS = 365
RARE_ID = "req-4f1c9a7e"

Cost = collections.namedtuple("Cost", "seconds rounds requests bytes")


def cost_of(server, words, expected):
    """One run, which must print `expected`."""
    server.reset()
    start = time.perf_counter()
    done = subprocess.run(words, env=server.environment(), capture_output=True, check=False)
    seconds = time.perf_counter() - start
    if done.returncode > 1 or done.stdout != expected:
        raise SystemExit(f"the answer differs from a local one: {words}: {done.stderr}")
    return Cost(seconds, server.rounds, len(server.requests), server.bytes)


def costs_of(bench, archive, commands, *flags, delay=DELAY):
    """`commands` have None where the archive goes."""
    with DelayingServer(archive.parent, delay) as server:
        def words(command, name):
            return bench.tally(*(name if word is None else word for word in command))
        return [cost_of(server, [*words(command, f"{server.url}/{archive.name}"), *flags],
                        subprocess.run(words(command, archive), capture_output=True).stdout)
                for command in commands]


def report(what, costs, size):
    """The medians, and the worst of each."""
    usual = Cost(*map(statistics.median_low, zip(*costs)))
    worst = Cost(*map(max, zip(*costs)))
    row(what, duration(usual.seconds), f"{usual.rounds} rounds (at most {worst.rounds})",
        f"{usual.requests} requests",
        f"{usual.bytes / size:.2%} (at most {worst.bytes / size:.2%}) of {megabytes(size)}")


def absent_ids(how_many):
    generator = random.Random(3)
    return [f"req-{generator.getrandbits(32):08x}" for _ in range(how_many)]


def strings_of(patterns, length, how_many):
    """Strings from the tree's lines that begin with a word."""
    starts = {line[:length].decode() for line in map(bytes.strip, patterns.text.splitlines())
              if line.isascii() and len(line) >= length and line[:4].isalpha()}
    return random.Random(4).sample(sorted(starts), how_many)


def small_reads(bench, how_many, rare_words):
    """Each kind of read that needs little of the archive: its label, and commands for costs_of."""
    patterns = patterns_of(bench)
    near = sorted(patterns.files, key=lambda path: abs(path.stat().st_size - 20_000))[:how_many]
    members = [path.relative_to(bench.tree.parent) for path in near]
    rare = patterns.near(10, rare_words)
    return (
        ("list of one directory", [["list", None, member.parent] for member in members]),
        ("count, 20 bytes", [["count", text, None] for text in strings_of(patterns, 20, how_many)]),
        ("grep, an absent id", [["grep", word, None] for word in absent_ids(how_many)]),
        (f"grep, {patterns.label(rare)}", [["grep", "-n", word, None] for word in rare]),
        ("cat, 20 KB", [["cat", None, member] for member in members]))


def rounds(bench):
    for what, commands in small_reads(bench, 5, rare_words=9):
        report(f"by URL, {what}", costs_of(bench, bench.archive, commands),
               bench.archive.stat().st_size)


def extract(bench):
    out = bench.work / "out"
    with DelayingServer(bench.work, DELAY) as server:
        local, remote = (
            bench.seconds(["env", "no_proxy=*", *bench.tally("extract", name, "-C", out)],
                          fresh(out))
            for name in (bench.archive, f"{server.url}/{bench.archive.name}"))
    subprocess.run(["diff", "-rq", "--no-dereference", bench.tree, out / bench.tree.name],
                   check=True)
    shutil.rmtree(out)
    longer("by URL, extract", remote, "from the file", local)


def tenfold(bench):
    """Ten copies of the archive in one, with too few connections for its segments and enough."""
    archive = bench.work / "tenfold.tly"
    if not archive.exists():
        copies = [bench.work / f"copy{number}.tly" for number in range(10)]
        for copy in copies:
            copy.symlink_to(bench.archive)
        bench.once(bench.tally("merge", "--fast", "--prefix", archive, *copies))
        for copy in copies:
            copy.unlink()
    for what, commands in (
            ("count, 20 bytes", [["count", text, None]
                                 for text in strings_of(patterns_of(bench), 20, 5)[:1]]),
            ("grep, an absent id", [["grep", word, None] for word in absent_ids(1)])):
        for label, path, connections in (("", bench.archive, "64"),
                                         ("ten times the size, ", archive, "640"),
                                         ("ten times the size, ", archive, "64")):
            report(f"by URL at {duration(LONG_DELAY)}, {label}{what}, {connections} connections",
                   costs_of(bench, path, commands, "--connections", connections, delay=LONG_DELAY),
                   path.stat().st_size)


def pack_day(bench, archive, lines, seed, last_id):
    generator = random.Random(seed)
    log = bench.work / "access.log"
    with open(log, "w", encoding="ascii") as out:
        for line in range(lines):
            second = line * 86400 // lines
            request = last_id if line + 1 == lines else f"req-{generator.getrandbits(32):08x}"
            out.write(f"2026-03-06T{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}Z "
                      f"INFO {request} GET /api/v1/items/{generator.getrandbits(12)} status=200 "
                      f"took={generator.getrandbits(7)}ms\n")
    bench.once(bench.tally("pack", "--force", "-C", bench.work, archive, log.name))
    log.unlink()
    return archive


def daily(bench):
    """A year of logs under one prefix. All days but the one with the id are links to one file."""
    for lines in (10_000, 100_000, 800_000):
        folder = bench.work / "buckets" / "logs" / str(lines)
        wanted = folder / "200.tly"
        if not wanted.exists():
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir(parents=True)
            usual = pack_day(bench, folder / "000.tly", lines, 1, "req-00000000")
            for day in set(range(1, DAYS)) - {int(wanted.stem)}:
                os.link(usual, folder / f"{day:03}.tly")
            pack_day(bench, wanted, lines, 2, RARE_ID)
        (line,) = bench.lines(bench.tally("grep", "-h", RARE_ID, wanted))
        search = bench.tally("grep", "-h", RARE_ID, f"s3://logs/{lines}/")
        with DelayingServer(bench.work / "buckets", DELAY) as server:
            report(f"by URL, a rare id in {DAYS} archives of {lines:,} lines",
                   [cost_of(server, search, line + b"\n") for _ in range(3)],
                   sum(path.stat().st_size for path in folder.iterdir()))
