"""Words from a fixed random sample of the tree, chosen by their counts."""

import functools
import math
import random
import re
import statistics

NEAR_ENOUGH = math.log(1.25)


def distance(count, wanted):
    return abs(math.log(max(count, 0.5) / wanted))


class Patterns:
    def __init__(self, bench):
        self.bench = bench
        self.random = random.Random(1)
        self.files = bench.files()
        self.text = b"\n".join(self.excerpt(self.random.choice(self.files)) for _ in range(600))
        self.counts = {}
        self.long_words = self.draw(rb"[A-Za-z_]\w{7,23}", self.random)

    def excerpt(self, path):
        with open(path, "rb") as file:
            file.seek(self.random.randrange(max(path.stat().st_size - 8192, 1)))
            return file.read(8192)

    def draw(self, expression, generator):
        """Counts up to 20,000 of the sample's matches, and returns them."""
        words = sorted(set(re.findall(expression, self.text)))
        words = [word.decode() for word in generator.sample(words, min(len(words), 20_000))]
        listed = self.bench.work / "patterns"
        listed.write_text("".join(word + "\n" for word in words))
        counts = self.bench.lines(self.bench.tally("count", "-f", listed, self.bench.archive))
        self.counts.update(zip(words, map(int, counts)))
        return words

    @functools.cached_property
    def short_words(self):
        return self.draw(rb"\b[A-Za-z_]\w{1,6}\b", random.Random(2))

    def near(self, hits, how_many):
        """The words whose counts are nearest to `hits`: long ones, if they are near enough."""
        def off(word):
            return distance(self.counts[word], hits)
        words = sorted(self.long_words, key=off)[:how_many]
        if len(words) < how_many or off(words[-1]) > NEAR_ENOUGH:
            words = sorted(words + self.short_words, key=off)[:how_many]
        return words

    def label(self, words):
        return f"{statistics.median_low(self.counts[word] for word in words):,} hits"

    def on_lines(self, share, how_many):
        """The words that are on nearest to that share of the lines, and a label for them."""
        tally, archive = self.bench.tally, self.bench.archive
        total = max(int(self.bench.lines(tally("count", "--hex", "0a", archive))[0]), 1)
        lines = {word: sum(map(int, self.bench.lines(tally("grep", "-ch", word, archive))))
                 for word in self.near(share * total, 2 * how_many + 1)}
        words = sorted(lines, key=lambda word: distance(lines[word], share * total))[:how_many]
        found = statistics.median_low(lines[word] for word in words)
        return words, f"a word on {found / total:.1%} of the lines"


@functools.cache
def patterns_of(bench):
    return Patterns(bench)
