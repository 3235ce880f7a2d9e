#!/usr/bin/env python3
"""Measures the accuracy of `tally classify` on held-out files.

Each class is a directory. Some of its files are held out, and the rest are
packed into the class's archive. A class with too few files, such as one book,
is first cut into parts that stand for files. A held-out file is judged by its
middle, because a licence at its start would say little.
"""

import argparse
import collections
import pathlib
import random
import subprocess
import tempfile

LEAST_FILES = 10
PARTS = 200


def files_of(directory, work):
    files = sorted(p for p in directory.rglob("*") if p.is_file() and not p.is_symlink())
    if len(files) >= LEAST_FILES:
        return files
    text = b"".join(path.read_bytes() for path in files)
    size = len(text) // PARTS
    parts = [work / f"part{i:03}" for i in range(PARTS)]
    for i, part in enumerate(parts):
        part.write_bytes(text[i * size:(i + 1) * size])
    return parts


def prepare(directory, work, args):
    """Packs the class's archive, and returns it with the held-out samples."""
    work.mkdir()
    files = files_of(directory.resolve(), work)
    eligible = [path for path in files if path.stat().st_size > 0]
    held = random.Random(args.seed).sample(eligible, min(args.files, len(eligible) // 4))
    archive = work / "class.tly"
    subprocess.run([args.tally, "pack", archive, "--null", "--files-from", "-"], check=True,
                   input=b"\0".join(bytes(path) for path in files if path not in held),
                   stderr=subprocess.DEVNULL)
    samples = []
    for path in held:
        text = path.read_bytes()
        samples.append(text[max(len(text) - args.bytes, 0) // 2:][:args.bytes])
    return str(archive), samples


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("classes", nargs="+", type=pathlib.Path, metavar="DIRECTORY")
    parser.add_argument("--tally", default="build/bin/tally")
    parser.add_argument("--files", type=int, default=40,
                        help="to hold out of each class, up to a quarter of it")
    parser.add_argument("--bytes", type=int, default=2048, help="to judge each file by")
    parser.add_argument("--order", help="passed to classify")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()

    with tempfile.TemporaryDirectory() as work:
        prepared = [prepare(directory, pathlib.Path(work, str(i)), args)
                    for i, directory in enumerate(args.classes)]
        names = {archive: path.name for (archive, _), path in zip(prepared, args.classes)}
        command = [args.tally, "classify", *(["--order", args.order] if args.order else []),
                   "-", *names]
        print("| class | held out | right | taken for |\n|---|--:|--:|---|")
        for archive, samples in prepared:
            verdicts = collections.Counter()
            for sample in samples:
                out = subprocess.run(command, input=sample, capture_output=True, check=True).stdout
                verdicts[out.decode().splitlines()[0].split("\t")[1]] += 1
            right = verdicts.pop(archive, 0)
            wrong = ", ".join(f"{names[other]} {n}" for other, n in verdicts.most_common())
            print(f"| {names[archive]} | {len(samples)} | {right} | {wrong} |")


if __name__ == "__main__":
    main()
