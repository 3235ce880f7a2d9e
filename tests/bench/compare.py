"""Measures tally beside its peers on any directory, and prints a Markdown table."""

import argparse
import sys
import tempfile
from functools import partial
from pathlib import Path

import collecting
import encryption
import excerpts
import hard_inputs
import history
import line_times
import mounting
import packing
import plots
import python_package
import remote
import searching
import selecting
import updating
from timing import Bench, megabytes, row

SECTIONS = {
    "size": packing.size,
    "zip": packing.zip_size,
    "pack": packing.pack,
    "pack-baseline": packing.pack_beside_baseline,
    "threads": packing.threads,
    "extract": packing.extract,
    "mount": mounting.mount,
    "rare": searching.rare_words,
    "hits-3k": partial(searching.common_words, hits=3_000),
    "hits-20k": partial(searching.common_words, hits=20_000),
    "hits-100k": partial(searching.common_words, hits=100_000),
    "hits-1m": partial(searching.common_words, hits=1_000_000),
    "percent": searching.one_percent,
    "scan": searching.scan,
    "head": searching.first_line,
    "expressions": searching.expressions,
    "counts": searching.counts,
    "cat": searching.cat,
    "tail": excerpts.tail,
    "overlap": excerpts.overlap,
    "json-hint": excerpts.json_hint,
    "glob": selecting.one_directory,
    "and": selecting.rare_and_common,
    "one-day": line_times.one_day,
    "add": updating.add,
    "many-adds": updating.many_adds,
    "collect-hourly": collecting.hourly,
    "collect-nightly": collecting.nightly,
    "collect-history": partial(collecting.long_history, size=10**9),
    "collect-history-small": partial(collecting.long_history, size=10**8),
    "merge": updating.merge,
    "merge-baseline": updating.merge_beside_baseline,
    "grep-history": history.grep_history,
    "diff": history.diff,
    "snapshots": history.snapshots,
    "python": python_package.calls,
    "dask": python_package.dask_pack,
    "remote-rounds": remote.rounds,
    "remote-extract": remote.extract,
    "remote-daily": remote.daily,
    "remote-tenfold": remote.tenfold,
    "encrypted-size": encryption.size,
    "encrypted-pack": encryption.pack,
    "encrypted-extract": encryption.extract,
    "encrypted-rare": encryption.rare,
    "encrypted-rounds": encryption.rounds,
    "encrypted-year": encryption.year,
    "tools": plots.tools,
    "hits": plots.hits,
    "hard-bytes": partial(hard_inputs.hard, inputs=hard_inputs.HARD_BYTES),
    "hard-lines": partial(hard_inputs.hard, inputs=hard_inputs.HARD_LINES),
    "huge": hard_inputs.huge,
    "million": hard_inputs.million,
}
GROUPS = {
    "words": ["rare", "hits-3k", "hits-20k", "hits-100k", "hits-1m"],
    "search": ["words", "percent", "scan", "head", "expressions", "counts", "cat"],
    "remote": ["remote-rounds", "remote-extract", "remote-daily", "remote-tenfold"],
    "encryption": [name for name in SECTIONS if name.startswith("encrypted-")],
    "hard": ["hard-bytes", "hard-lines"],
}
NEEDS = {"pack-baseline": ["baseline"], "merge-baseline": ["baseline", "older"]}
USUAL = ["size", "zip", "pack", "threads", "extract", "search"]


def expand(names):
    return [section for name in names
            for section in (expand(GROUPS[name]) if name in GROUPS else [name])]


def parse_arguments():
    groups = "; ".join(f"{name} is {', '.join(parts)}" for name, parts in GROUPS.items())
    parser = argparse.ArgumentParser(prog="tests/bench/run", description=__doc__)
    parser.add_argument("tree", type=Path, help="the directory to measure")
    parser.add_argument("sections", nargs="*", metavar="section",
                        help=f"of {', '.join(SECTIONS)}; {groups}; by default {', '.join(USUAL)}")
    parser.add_argument("--tally", type=Path,
                        default=Path(__file__).resolve().parents[2] / "build/bin/tally")
    parser.add_argument("--baseline", type=Path, metavar="OLD_TALLY",
                        help="an older tally, which size and scan then also compare with")
    parser.add_argument("--work", type=Path, help="keep the peers' and the baseline's archives "
                        "here, to use again on the same tree")
    parser.add_argument("--reuse", action="store_true",
                        help="use tally's own archive again too, if --work has it")
    parser.add_argument("--older", type=Path, help="another release of the tree, to merge with")
    parser.add_argument("--python", default=sys.executable,
                        help="the Python of the sections python and dask, which needs Dask")
    parser.add_argument("--plots", type=Path, default=Path("."), help="where the plots go")
    parser.add_argument("--budget", type=float, default=2, metavar="SECONDS",
                        help="repeat a command until it has run this long (default 2)")
    arguments = parser.parse_intermixed_args()
    if not arguments.tree.is_dir():
        parser.error(f"{arguments.tree} is not a directory")
    if not arguments.tally.is_file():
        parser.error(f"{arguments.tally} is missing: run tools/setup, or give --tally")
    if arguments.baseline and not arguments.baseline.is_file():
        parser.error(f"{arguments.baseline} is missing")
    if arguments.reuse and not arguments.work:
        parser.error("--reuse needs --work")
    arguments.sections = expand(arguments.sections or USUAL)
    for name in arguments.sections:
        if name not in SECTIONS:
            parser.error(f"there is no section {name}")
        for flag in NEEDS.get(name, []):
            if not getattr(arguments, flag):
                parser.error(f"{name} needs --{flag}")
    return arguments


def main():
    arguments = parse_arguments()
    with tempfile.TemporaryDirectory() as temporary:
        work = (arguments.work or Path(temporary)).resolve()
        work.mkdir(parents=True, exist_ok=True)
        bench = Bench(arguments.tree.resolve(), work, arguments.tally.resolve(), arguments.budget,
                      arguments.older and arguments.older.resolve(), arguments.plots,
                      arguments.baseline and arguments.baseline.resolve())
        bench.python = arguments.python
        if not (arguments.reuse and bench.archive.exists()):
            bench.once(bench.pack())  # It also warms the cache.
        row(f"{bench.tree.name}, {megabytes(bench.content_bytes())}", "tally", "against", "", "")
        row("---", "--:", "---", "--:", "--:")
        for name in arguments.sections:
            SECTIONS[name](bench)


if __name__ == "__main__":
    main()
