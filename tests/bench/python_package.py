"""The Python package beside the command. It is the checkout's, over the library of --tally's build.

Python is timed as a whole process too, its start and its imports included.
"""

import random
import re
import shutil
from pathlib import Path

from packing import fresh
from patterns import patterns_of
from timing import alone, duration, faster, longer, sized

SOURCE = Path(__file__).resolve().parents[2]
PATTERNS = 100_000

COUNT = "print(*a.count_many(open(sys.argv[2]).read().splitlines()), sep='\\n')"
HITS = """
lines = 0
for hit in a.grep(sys.argv[2]):
    hit.path, hit.line_number, hit.text
    lines += 1
print(lines)"""
READS = {
    "read of each name": "print(sum(len(a.read(name)) for name in a.namelist()))",
    "the same, shuffled": "import random; names = a.namelist(); random.Random(1).shuffle(names)\n"
                          "print(sum(len(a.read(name)) for name in names))",
    "read_many": "print(sum(len(data) for _, data in a.read_many(a.namelist())))",
}
DASK_PACK = """
import sys, time, cluster, tally.dask
with cluster.cluster(int(sys.argv[1])) as (client, _):
    client.run(lambda: __import__("tally.dask") and None)
    start = time.perf_counter()
    tally.dask.pack(sys.argv[3], sys.argv[4], directory=sys.argv[2])
    print(time.perf_counter() - start)"""


def python(bench, program, *arguments):
    library = Path(bench.program).parents[1] / "lib/package/libtally.so.1"
    if not library.exists():
        raise SystemExit(f"{library} is missing: run tools/setup --all")
    return ["env", f"TALLY_LIBRARY={library}",
            f"PYTHONPATH={SOURCE}/tools/python:{SOURCE}/tests/python",
            str(bench.python), "-c", program, *map(str, arguments)]


def on_archive(bench, program, *arguments):
    return python(bench, "import sys, tally\na = tally.open(sys.argv[1])\n" + program,
                  bench.archive, *arguments)


def timed(bench, command):
    """Its seconds, and what it prints."""
    return bench.seconds(command), bench.output.read_bytes()


def expect(ours, theirs):
    if ours != theirs:
        raise SystemExit("Python and the command disagree")


def calls(bench):
    alone("Python, import and open", duration(bench.seconds(on_archive(bench, ""))))
    patterns = patterns_of(bench)

    stretches = sorted({stretch for length in (12, 16, 20)
                        for stretch in re.findall(rb"[ -~]{%d}" % length, patterns.text)})
    chosen = random.Random(1).sample(stretches, min(len(stretches), PATTERNS))
    listed = bench.work / "many-patterns"
    listed.write_bytes(b"\n".join(chosen) + b"\n")
    theirs, counts = timed(bench, bench.tally("count", "-f", listed, bench.archive))
    ours, printed = timed(bench, on_archive(bench, COUNT, listed))
    expect(printed, counts)
    longer(f"count_many, {len(chosen):,} patterns", ours, "count -f", theirs)

    for word in patterns.near(100_000, 2):
        theirs, lines = timed(bench, bench.tally("grep", "-anP", word, bench.archive))
        ours, printed = timed(bench, on_archive(bench, HITS, word))
        expect(int(printed), lines.count(b"\n"))
        longer(f"a loop over {int(printed):,} hits", ours, "grep -n", theirs)

    out = bench.work / "out"
    extracting = bench.seconds(bench.tally("extract", bench.archive, "-C", out), fresh(out))
    shutil.rmtree(out)
    for what, program in READS.items():
        ours, printed = timed(bench, on_archive(bench, program))
        expect(int(printed) >= bench.content_bytes(), True)  # A link reads as its target.
        longer(what, ours, "extract", extracting)


def dask_pack(bench):
    """Real workers of one thread each. The time of their starting is left out."""
    out, seconds = bench.work / "shards", {}
    for workers in 2, 1:
        shutil.rmtree(out, ignore_errors=True)
        seconds[workers] = float(bench.lines(python(
            bench, DASK_PACK, workers, bench.tree.parent, bench.tree.name, out))[0])
    shards = list(out.glob("*.tly"))
    faster("Dask pack, two workers", seconds[2], "one worker", seconds[1])
    sized(f"its {len(shards)} shards", sum(shard.stat().st_size for shard in shards),
          "one archive", bench.archive.stat().st_size)
    shutil.rmtree(out)
