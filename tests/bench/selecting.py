"""Searches that are narrowed by a glob, or by a second pattern."""

import collections
import re
import statistics

from patterns import patterns_of
from timing import faster, longer

# The directory to search, if the tree has it.
USUAL_DIRECTORY = "net/sctp"


def small_directory(bench):
    """Otherwise the one whose own files are nearest to a thousandth of the tree."""
    if (bench.tree / USUAL_DIRECTORY).is_dir():
        return bench.tree / USUAL_DIRECTORY
    sizes = collections.Counter()
    for path in bench.files():
        sizes[path.parent] += path.stat().st_size
    return min(sizes, key=lambda directory: abs(sizes[directory] - sizes.total() / 1000))


def one_directory(bench):
    directory = str(small_directory(bench).relative_to(bench.tree.parent))
    glob = re.sub(r"[][*?{}\\!#]", r"\\\g<0>", directory) + "/**"
    narrow, whole = (bench.seconds(bench.tally("grep", *flags, "return", bench.archive))
                     for flags in (["-g", glob], []))
    faster(f"grep -g '{glob}' return", narrow, "with no glob", whole)


def rare_and_common(bench):
    patterns = patterns_of(bench)
    rare, common = patterns.near(10, 9), patterns.near(1_000_000, 1)

    # Each word's three searches run side by side, as a machine's speed drifts.
    times = [[bench.seconds(bench.tally("grep", *words, bench.archive))
              for words in ([word], [word, "--and", *common], [*common, "--and", word])]
             for word in rare]
    alone, rare_first, common_first = map(statistics.median, zip(*times))
    longer(f"grep, {patterns.label(rare)} --and {patterns.label(common)}",
           rare_first, "the rare word alone", alone)
    longer(f"grep, {patterns.label(common)} --and {patterns.label(rare)}",
           common_first, "the rare word alone", alone)
