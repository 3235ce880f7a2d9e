"""Inputs that hurt sorters and catalogs, against the tree's time for each byte."""

import os
import random
import shutil
import subprocess

import peers
from packing import extract_once, fresh
from timing import Bench, alone, duration, longer

NEEDLE = "needle-7391"
MB = 1_000_000


def fibonacci_word(size):
    shorter, longer_word = b"a", b"ab"
    while len(longer_word) < size:
        shorter, longer_word = longer_word, longer_word + shorter
    return longer_word[:size]


def repeating(make_megabyte):
    def write(file, size):
        for _ in range(size // MB):
            file.write(make_megabyte())
    return write


def write_sparse(file, size):
    """100 islands of text in a file 1,000 times their size."""
    for island in range(100):
        file.seek(island * size * 10)
        file.write(b"".join(b"%d\n" % n for n in range(island << 24, (island << 24) + size // 900))
                   [:size // 100])
    file.seek(size * 1000)


def write_long_lines(file, size):
    """Lines of 1 MB, of words in no order."""
    generator = random.Random(1)
    words = [b"%x" % generator.getrandbits(36) for _ in range(5000)]
    for _ in range(size // MB):
        file.write(b" ".join(generator.choices(words, k=MB // 9))[:MB - 1] + b"\n")


HARD_BYTES = {
    "zeros": (1000 * MB, repeating(lambda: bytes(MB))),
    "ab repeated": (256 * MB, repeating(lambda: b"ab" * (MB // 2))),
    "Fibonacci word": (200 * MB, lambda file, size: file.write(fibonacci_word(size))),
    "random bytes": (1000 * MB, repeating(lambda: os.urandom(MB))),
    "sparse, 100 GB": (100 * MB, write_sparse),
}
HARD_LINES = {
    "100 million empty lines": (100 * MB, repeating(lambda: b"\n" * MB)),
    "10 million equal lines": (200 * MB, repeating(lambda: b"the same line again\n" * (MB // 20))),
    "lines of 1 MB": (200 * MB, write_long_lines),
}


def scratch_bench(bench):
    work = bench.work / "hard"
    shutil.rmtree(work, ignore_errors=True)
    (work / "input").mkdir(parents=True)
    return Bench(work / "input", work, bench.program, bench.budget)


def data_checksum(path):
    """Of a file's data and where it lies, without reading its holes."""
    return subprocess.run(f"tar -cS --mtime=@0 -C '{path.parent}' '{path.name}' | cksum",
                          shell=True, check=True, stdout=subprocess.PIPE).stdout


def run_one(bench, size, write):
    """Returns the seconds of pack, extract and a rare grep, and the peak MiB."""
    hard = scratch_bench(bench)
    with open(hard.tree / "file", "wb") as file:
        write(file, size)
        file.write(f"\n{NEEDLE}\n".encode())
    memory = hard.with_memory(hard.pack())[1]
    (_, more), out = extract_once(hard)
    # A first run also pays for memory that the machine has never handed out.
    packing = hard.seconds(hard.pack())
    extracting = hard.seconds(hard.tally("extract", hard.archive, "-C", out), fresh(out))
    grepping, most = hard.with_memory(hard.tally("grep", "-c", NEEDLE, hard.archive))
    if (hard.output.read_text() != "input/file:1\n" or
            hard.lines(hard.tally("list", hard.archive)) != [b"input", b"input/file"] or
            data_checksum(hard.tree / "file") != data_checksum(out / "input/file")):
        raise SystemExit("a wrong answer on a hard input")
    shutil.rmtree(hard.work)
    return packing, extracting, grepping, max(memory, more, most)


def hard(bench, inputs):
    packing = bench.seconds(bench.pack()) / bench.content_bytes()
    extracting = extract_once(bench)[0][0] / bench.content_bytes()
    for what, (size, write) in inputs.items():
        tenth = run_one(bench, size // 10, write)
        whole = run_one(bench, size, write)
        longer(f"pack, {what}", whole[0], "as much of the tree", packing * size)
        longer(f"extract, {what}", whole[1], "as much of the tree", extracting * size)
        longer(f"pack and extract, {what}", sum(whole[:2]), "a tenth of it", sum(tenth[:2]))
        alone(f"rare grep; peak memory, {what}", f"{duration(whole[2])}; {whole[3]:.0f} MiB")


def huge(bench):
    """One 5 GB file: the tree's text again and again, each time shifted by a byte."""
    def write(file, size):
        while file.tell() < size:
            subprocess.run(bench.tar + " | tr -d '\\0'; echo", shell=True, stdout=file, check=True)
            file.seek(0, os.SEEK_END)
    packing, extracting, grepping, memory = run_one(bench, 5000 * MB, write)
    alone("5 GB file: pack; extract; rare grep",
          "; ".join(map(duration, (packing, extracting, grepping))))
    alone("5 GB file, peak memory", f"{memory:.0f} MiB")


def tiny_files(bench, count):
    tiny = scratch_bench(bench)
    for number in range(count):
        folder = tiny.tree / str(number // 1000)
        if number % 1000 == 0:
            folder.mkdir()
        (folder / f"{number}.txt").write_text(f"file {number}: {number * 7919 % 10007}\n")
    tiny.once("sync")
    packing, memory = tiny.with_memory(tiny.pack())
    return tiny, packing, memory, tiny.seconds(tiny.tally("cat", tiny.archive, "input/0/777.txt"))


def million(bench):
    among_few = tiny_files(bench, 1000)[3]
    tiny, packing, memory, among_many = tiny_files(bench, 1_000_000)
    longer("pack a million files", packing, "tar | zstd -3", peers.pack(tiny, "zstd"))
    longer("cat one of a million", among_many, "one of a thousand", among_few)
    grepping = tiny.seconds(tiny.tally("grep", "file 654321:", tiny.archive))
    if not tiny.output.read_text().startswith("input/654/654321.txt:"):
        raise SystemExit("a wrong answer among a million files")
    (extracting, more), out = extract_once(tiny)
    subprocess.run(["diff", "-r", tiny.tree, out / "input"], check=True)
    alone("a million files: extract; rare grep; peak memory",
          f"{duration(extracting)}; {duration(grepping)}; {max(memory, more):.0f} MiB")
    shutil.rmtree(tiny.work)
