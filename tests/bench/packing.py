"""Size, pack and extract."""

import shutil
import subprocess

import peers
from timing import BASELINE, alone, faster, quote, sized


def size_beside(bench, name):
    sized("size", bench.archive.stat().st_size, peers.PEERS[name].label,
          peers.archive(bench, name).stat().st_size)


def size(bench):
    size_beside(bench, "xz-single")
    size_beside(bench, "zstd")
    if baseline := bench.baseline():
        sized("size", bench.archive.stat().st_size, BASELINE, baseline.archive.stat().st_size)


def zip_size(bench):
    size_beside(bench, "zip")


def pack(bench):
    faster("pack", bench.seconds(bench.pack()), peers.PEERS["xz"].label, peers.pack(bench, "xz"))


def pack_beside_baseline(bench):
    baseline = bench.baseline()
    faster("pack", bench.seconds(bench.pack()), BASELINE, baseline.seconds(baseline.pack()))


def threads(bench):
    two, memory = bench.with_memory(bench.pack("--threads", 2))
    faster("pack, 2 threads", two, "1 thread", bench.once(bench.pack("--threads", 1)))
    alone("pack, peak memory", f"{memory:.0f} MiB")
    alone("pack, a byte", f"{two / bench.content_bytes() * 1e9:.1f} ns")


def fresh(folder):
    """Empties a folder, and lets the disk settle before the clock starts."""
    return f"rm -rf {quote(folder)}; mkdir {quote(folder)}; sync"


def extract_once(bench):
    """Returns the seconds and peak MiB of one extraction, and where it went."""
    out = bench.work / "out"
    bench.once(fresh(out))
    measured = bench.with_memory(bench.tally("extract", bench.archive, "-C", out))
    return measured, out


def extract(bench):
    (_, memory), out = extract_once(bench)
    subprocess.run(["diff", "-r", "--no-dereference", bench.tree, out / bench.tree.name],
                   check=True)
    ours = bench.seconds(bench.tally("extract", bench.archive, "-C", out), fresh(out))
    theirs = bench.seconds(
        f"xz -dc -T2 <{quote(peers.archive(bench, 'xz'))} | tar x -C {quote(out)}", fresh(out))
    shutil.rmtree(out)
    faster("extract", ours, "xz -dc -T2 | tar x", theirs)
    alone("extract, peak memory", f"{memory:.0f} MiB")
    alone("extract, a byte", f"{ours / bench.content_bytes() * 1e9:.1f} ns")
