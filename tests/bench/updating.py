"""add, merge and compact."""

import shutil

from patterns import Patterns
from timing import BASELINE, alone, longer, quote, sized


def size_of(path):
    return path.stat().st_size


def add(bench):
    packing = bench.once(bench.pack())
    copy, small = bench.work / "copy", bench.work / "small"
    small.write_bytes(Patterns(bench).text[:10_000])
    restore = f"cp {quote(bench.archive)} {quote(copy)}; sync"
    for what, path in (("add 10 KB", small), ("add the same tree", bench.tree)):
        longer(what, bench.seconds(bench.tally("add", "-C", path.parent, copy, path.name), restore),
               "pack", packing)
        alone(f"{what}, growth", f"{size_of(copy) - size_of(bench.archive):,} bytes")


def many_adds(bench):
    patterns = Patterns(bench)
    grown, fresh, night = bench.work / "grown", bench.work / "fresh", bench.work / "night"
    shutil.copy(bench.archive, grown)
    shutil.rmtree(night, ignore_errors=True)
    night.mkdir()
    for number in range(1000):
        start = patterns.random.randrange(max(len(patterns.text) - 10_000, 1))
        (night / str(number)).write_bytes(patterns.text[start:start + 10_000][::-1])
        bench.once(bench.tally("add", "-C", bench.work, grown, f"night/{number}"))
    bench.once(bench.tally("pack", "--force", fresh, bench.tree, night))
    rare = patterns.near(10, 9)
    grown_time, fresh_time = (
        sum(bench.seconds(bench.tally("grep", "-n", word, archive)) for word in rare) / len(rare)
        for archive in (grown, fresh))
    longer("rare grep after 1,000 adds", grown_time, "a fresh pack", fresh_time)
    sized("after 1,000 adds", size_of(grown), "a fresh pack", size_of(fresh))
    bench.once(bench.tally("compact", grown))
    sized("then compact", size_of(grown), "a fresh pack", size_of(fresh))


def merge_with(bench, tree, what):
    other, merged = bench.work / "other", bench.work / "merged"
    fresh, out = bench.work / "fresh", bench.work / "out"
    bench.once(bench.tally("pack", "--force", "-C", tree.parent, other, tree.name))
    merge = bench.tally("merge", "--force", "--prefix", merged, bench.archive, other)
    both = f"{quote(bench.archive)} {quote(other)}"
    longer(f"merge --fast, {what}", bench.seconds(merge + ["--fast"], "sync"), "cat, sync",
           bench.seconds(f"cat {both} >{quote(fresh)} && sync {quote(fresh)}", "sync"))

    seconds, memory = bench.with_memory(merge)
    again = (bench.once(bench.tally("extract", bench.archive, "-C", out / "tally")) +
             bench.once(bench.tally("extract", other, "-C", out / "other")) +
             bench.once(bench.tally("pack", "--force", "-C", out, fresh, "tally", "other")))
    shutil.rmtree(out)
    what = f"merge, {what}"
    sized(what, size_of(merged), "the two apart", size_of(bench.archive) + size_of(other))
    sized(what, size_of(merged), "a fresh pack", size_of(fresh))
    longer(what, seconds, "extract, pack", again)
    alone(f"{what}, peak memory", f"{memory:.0f} MiB")


def merged_size(bench):
    """Of the tree and its other release, each packed and then merged."""
    other, merged = bench.work / "other", bench.work / "merged"
    bench.once(bench.tally("pack", "--force", "-C", bench.older.parent, other, bench.older.name))
    bench.once(bench.tally("merge", "--force", "--prefix", merged, bench.archive, other))
    return size_of(merged)


def merge_beside_baseline(bench):
    sized("merge, two releases", merged_size(bench), BASELINE, merged_size(bench.baseline()))


def merge(bench):
    if bench.older:
        merge_with(bench, bench.older, "two releases")
    edited = bench.work / "edited"
    for path in bench.files():
        copy = edited / bench.tree.name / path.relative_to(bench.tree)
        copy.parent.mkdir(parents=True, exist_ok=True)
        lines = path.read_bytes().split(b"\n")
        lines[len(lines) // 2] += b" /* edited */"
        copy.write_bytes(b"\n".join(lines))
    merge_with(bench, edited / bench.tree.name, "one line changed in each file")
    shutil.rmtree(edited)
