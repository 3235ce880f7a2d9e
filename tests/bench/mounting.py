"""Reading through a mount, beside extracting. Each run has a fresh mount."""

import shutil
import subprocess

from packing import fresh
from timing import alone, duration, longer, quote

SMALL_BYTES = 20_000


def through_mount(bench, point, command, *flags):
    """The seconds that a line of bash takes, not counting the mounting."""
    mounting = " ".join(map(quote, bench.tally("mount", *flags, bench.archive, point)))
    unmounting = f"fusermount3 -uqz {quote(point)}"
    try:
        return bench.seconds(f"set -o pipefail; {command} || exit 2",
                             before=f"{unmounting}; {mounting}")
    finally:
        subprocess.run(unmounting, shell=True, check=False)


def mount(bench):
    out = bench.work / "out"
    extracting = bench.seconds(bench.tally("extract", bench.archive, "-C", out), fresh(out))
    shutil.rmtree(out)

    point = bench.work / "mount"
    point.mkdir(exist_ok=True)
    tree = point / bench.tree.name
    small = min(bench.files(), key=lambda path: abs(path.stat().st_size - SMALL_BYTES))
    # GNU tar reads nothing if it sees that its output is /dev/null.
    read_all = f"tar -c -C {quote(point)} . | cat >/dev/null"
    longer("mount, then tar -c", through_mount(bench, point, read_all), "extract", extracting)
    longer("the same with --memory 300M",
           through_mount(bench, point, read_all, "--memory", "300M"), "extract", extracting)
    alone(f"mount, then cat of {small.stat().st_size / 1000:.0f} KB", duration(through_mount(
        bench, point, f"cat {quote(tree / small.relative_to(bench.tree))}")))

    unmounting = f"fusermount3 -uqz {quote(point)}"
    try:
        alone("mounting", duration(
            bench.seconds(bench.tally("mount", bench.archive, point), unmounting)))
        subprocess.run(["diff", "-r", "--no-dereference", bench.tree, tree], check=True)
    finally:
        subprocess.run(unmounting, shell=True, check=False)
