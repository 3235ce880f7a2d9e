"""An encrypted archive beside the same in plain, and a year of archives with one passphrase."""

import copy
import shutil
import statistics
import subprocess

from packing import fresh
from patterns import patterns_of
from remote import DAYS, RARE_ID, costs_of, pack_day, small_reads
from timing import longer, row, sized

PLAIN = "not encrypted"


def sealed(bench):
    """The same bench with an encrypted archive, and the flags that open that."""
    key = bench.work / "key"
    if not key.exists():
        bench.once(bench.tally("key", "generate", key))
    other = copy.copy(bench)
    other.archive = bench.work / "encrypted"
    flags = ["--key-file", key]
    if not other.archive.exists() or other.archive.stat().st_mtime < bench.archive.stat().st_mtime:
        other.once(other.pack("--encrypt", *flags))
    return other, flags


def in_turns(bench, pairs, before=None):
    """The mean over the pairs of each side's median. Taking turns spreads noise over both."""
    medians = []
    for pair in pairs:
        times = []
        while not times or (len(times) < 21 and sum(map(sum, times)) < 2 * bench.budget):
            times.append([])
            for command in pair:
                if before:
                    bench.once(before)
                times[-1].append(bench.once(command))
        medians.append([statistics.median(side) for side in zip(*times)])
    return [statistics.mean(side) for side in zip(*medians)]


def size(bench):
    other, _ = sealed(bench)
    sized("encrypted", other.archive.stat().st_size, PLAIN, bench.archive.stat().st_size)


def pack(bench):
    other, flags = sealed(bench)
    plain, ours = in_turns(bench, [(bench.pack(), other.pack("--encrypt", *flags))])
    longer("encrypted, pack", ours, PLAIN, plain)


def extract(bench):
    other, flags = sealed(bench)
    out = bench.work / "out"
    plain, ours = in_turns(bench, [(bench.tally("extract", bench.archive, "-C", out),
                                    bench.tally("extract", *flags, other.archive, "-C", out))],
                           fresh(out))
    subprocess.run(["diff", "-rq", "--no-dereference", bench.tree, out / bench.tree.name],
                   check=True)
    shutil.rmtree(out)
    longer("encrypted, extract", ours, PLAIN, plain)


def rare(bench):
    other, flags = sealed(bench)
    patterns = patterns_of(bench)
    words = patterns.near(10, 9)
    pairs = [(bench.tally("grep", "-n", word, bench.archive),
              bench.tally("grep", *flags, "-n", word, other.archive)) for word in words]
    for first, second in pairs:
        if bench.lines(first) != bench.lines(second):
            raise SystemExit(f"the answers differ: {second}")
    plain, ours = in_turns(bench, pairs)
    longer(f"encrypted, grep, {patterns.label(words)}", ours, PLAIN, plain)


def rounds(bench):
    other, flags = sealed(bench)
    for what, commands in small_reads(bench, 3, rare_words=3):
        ours, plain = ([cost.rounds for cost in costs] for costs in (
            costs_of(bench, other.archive, [[*command, *flags] for command in commands]),
            costs_of(bench, bench.archive, commands)))
        row(f"encrypted, by URL, {what}", f"{statistics.median_low(ours)} rounds", PLAIN,
            f"{statistics.median_low(plain)} rounds",
            f"at most {max(a - b for a, b in zip(ours, plain)):+} rounds")


def year(bench):
    """Each day has its own archive id. A key file packs them, as that takes no Argon2."""
    folder, passphrase, key = (bench.work / name for name in ("year", "passphrase", "year-key"))
    first, last = folder / "000.tly", folder / f"{DAYS - 1}.tly"
    if not last.exists():
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        key.unlink(missing_ok=True)
        passphrase.write_text("a year of logs\n", encoding="ascii")
        day = pack_day(bench, bench.work / "day.tly", 1000, 1, RARE_ID)
        merge = bench.tally("merge", "--quiet", "--fast", "--key-file", key)
        for command in (
                bench.tally("key", "generate", key), [*merge, "--encrypt", first, day],
                bench.tally("key", "add", "--key-file", key, "--new-passphrase-file", passphrase,
                            first),
                *([*merge, "--key-from", first, folder / f"{number:03}.tly", day]
                  for number in range(1, DAYS))):
            subprocess.run(command, check=True, capture_output=True)
    search = bench.tally("grep", "-h", "--passphrase-file", passphrase, RARE_ID)
    if len(bench.lines([*search, folder])) != DAYS:
        raise SystemExit("a day's line is missing")
    one, whole = in_turns(bench, [([*search, str(first)], [*search, str(folder)])])
    longer(f"grep, {DAYS} archives with one passphrase", whole, "one of them", one)
