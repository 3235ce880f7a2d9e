"""Measures tally beside its peers on any directory, and prints a Markdown table."""

import argparse
import tempfile
from pathlib import Path

import hard_inputs
import mounting
import packing
import plots
import searching
import updating
from timing import Bench, megabytes, row

SECTIONS = {
    "size": packing.size,
    "zip": packing.zip_size,
    "pack": packing.pack,
    "threads": packing.threads,
    "extract": packing.extract,
    "mount": mounting.mount,
    "search": searching.search,
    "add": updating.add,
    "many-adds": updating.many_adds,
    "merge": updating.merge,
    "tools": plots.tools,
    "hits": plots.hits,
    "hard": hard_inputs.hard,
    "huge": hard_inputs.huge,
    "million": hard_inputs.million,
}
USUAL = ["size", "zip", "pack", "threads", "extract", "search"]


def parse_arguments():
    parser = argparse.ArgumentParser(prog="tests/bench/run", description=__doc__)
    parser.add_argument("tree", type=Path, help="the directory to measure")
    parser.add_argument("sections", nargs="*", metavar="section",
                        help=f"of {', '.join(SECTIONS)}; by default {', '.join(USUAL)}")
    parser.add_argument("--tally", type=Path,
                        default=Path(__file__).resolve().parents[2] / "build/bin/tally")
    parser.add_argument("--work", type=Path,
                        help="keep the peers' archives here, to use again on the same tree")
    parser.add_argument("--older", type=Path, help="another release of the tree, to merge with")
    parser.add_argument("--plots", type=Path, default=Path("."), help="where the plots go")
    parser.add_argument("--budget", type=float, default=2, metavar="SECONDS",
                        help="repeat a command until it has run this long (default 2)")
    arguments = parser.parse_intermixed_args()
    if not arguments.tree.is_dir():
        parser.error(f"{arguments.tree} is not a directory")
    if not arguments.tally.is_file():
        parser.error(f"{arguments.tally} is missing: run tools/setup, or give --tally")
    for name in set(arguments.sections) - set(SECTIONS):
        parser.error(f"there is no section {name}")
    return arguments


def main():
    arguments = parse_arguments()
    with tempfile.TemporaryDirectory() as temporary:
        work = (arguments.work or Path(temporary)).resolve()
        work.mkdir(parents=True, exist_ok=True)
        bench = Bench(arguments.tree.resolve(), work, arguments.tally.resolve(), arguments.budget,
                      arguments.older and arguments.older.resolve(), arguments.plots)
        bench.once(bench.pack())  # It also warms the cache.
        row(f"{bench.tree.name}, {megabytes(bench.content_bytes())}", "tally", "against", "", "")
        row("---", "--:", "---", "--:", "--:")
        for name in arguments.sections or USUAL:
            SECTIONS[name](bench)


if __name__ == "__main__":
    main()
