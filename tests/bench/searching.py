"""count, grep, cat and the questions, with patterns drawn from the tree itself."""

import math
import random
import re
import statistics

import peers
from timing import alone, faster, longer, quote

ZSTD = "zstd -dc | rg"


class Patterns:
    """Words from a fixed random sample of the tree, with their counts."""

    def __init__(self, bench):
        self.random = random.Random(1)
        self.files = bench.files()
        self.text = b"\n".join(self.excerpt(self.random.choice(self.files)) for _ in range(600))
        words = sorted(set(re.findall(rb"[A-Za-z_]\w{7,23}", self.text)))
        words = self.random.sample(words, min(len(words), 20_000))
        listed = bench.work / "patterns"
        listed.write_bytes(b"\n".join(words) + b"\n")
        counts = bench.lines(bench.tally("count", "-f", listed, bench.archive))
        self.counts = {word.decode(): int(count) for word, count in zip(words, counts)}

    def excerpt(self, path):
        with open(path, "rb") as file:
            file.seek(self.random.randrange(max(path.stat().st_size - 8192, 1)))
            return file.read(8192)

    def near(self, hits, how_many):
        """The words whose counts are nearest to `hits`."""
        return sorted(self.counts, key=lambda w: abs(math.log(self.counts[w] / hits)))[:how_many]

    def label(self, words):
        return f"{statistics.median_low(self.counts[word] for word in words):,} hits"


def grep(bench, *arguments):
    return bench.tally("grep", "-n", *arguments, bench.archive)


def typical(bench, commands):
    return statistics.median(bench.seconds(command) for command in commands)


def literals(bench, patterns):
    rare = patterns.near(10, 9)
    ours = typical(bench, [grep(bench, word) for word in rare])
    what = f"grep, {patterns.label(rare)}"
    faster(what, ours, ZSTD, typical(bench, [peers.search(bench, "zstd", w) for w in rare[:3]]))
    faster(what, ours, "rg on the tree",
           typical(bench, [["rg", "-uu", "-n", word, str(bench.tree)] for word in rare[:3]]))
    memory = max(bench.with_memory(grep(bench, word))[1] for word in rare)
    alone(f"{what}, peak memory", f"{memory:.0f} MiB")
    for hits in (3_000, 20_000):
        words = patterns.near(hits, 3)
        faster(f"grep, {patterns.label(words)}", typical(bench, [grep(bench, w) for w in words]),
               ZSTD, typical(bench, [peers.search(bench, "zstd", word) for word in words]))


def expressions(bench, patterns):
    rare = patterns.near(10, 5)
    for what, ours, theirs in (
            ("grep -E '(int|void)? *RARE[_(]?'", ["-E"], []), ("grep -i RARE", ["-i"], ["-i"]),
            ("grep -w RARE", ["-w"], ["-w"])):
        forms = [f"(int|void)? *{word}[_(]?" if ours == ["-E"] else word for word in rare]
        faster(what, typical(bench, [grep(bench, *ours, form) for form in forms]), ZSTD,
               bench.seconds(peers.search(bench, "zstd", *theirs, forms[0])))

    listed = bench.work / "patterns"
    listed.write_text("\n".join(patterns.near(10, 100)) + "\n")
    faster("grep -F -f, 100 rare", bench.seconds(grep(bench, "-F", "-f", listed)), ZSTD,
           bench.seconds(peers.search(bench, "zstd", "-F", "-f", listed)))

    long_lines = "^.{300,}$"
    scan = bench.seconds(grep(bench, "--way", "scan", "-E", long_lines))
    faster(f"grep -E '{long_lines}', a scan", bench.seconds(grep(bench, "-E", long_lines)),
           "xz -dc -T2 | rg", bench.seconds(peers.search(bench, "xz", long_lines)))
    classes = "[A-Z]{12}[0-9]{6}x"
    longer(f"grep -E '{classes}'", bench.seconds(grep(bench, "-E", classes)), "our scan", scan)


def counts(bench, patterns):
    common = patterns.near(20_000, 3)
    one = typical(bench, [bench.tally("count", word, bench.archive) for word in common])
    packed = quote(peers.archive(bench, "zstd"))
    faster("count", one, ZSTD + " -c", bench.seconds(f"zstd -dc <{packed} | rg -a -c {common[0]}"))

    lines = [line for line in patterns.text.splitlines() if len(line) >= 20 and line.isascii()]
    many = []
    for line in patterns.random.choices(lines, k=100_000):
        start = patterns.random.randrange(len(line) - 19)
        many.append(line[start:start + 20])
    listed = bench.work / "patterns"
    listed.write_bytes(b"\n".join(many) + b"\n")
    faster("count -f, each of 100,000",
           bench.seconds(bench.tally("count", "-f", listed, bench.archive)) / len(many),
           "one count", typical(bench, [bench.tally("count", "--hex", text.hex(), bench.archive)
                                        for text in many[:5]]))

    for command in ("next", "get"):
        longer(command, typical(bench, [bench.tally(command, word, bench.archive)
                                        for word in common]), "count", one)
    faster(f"next --until, {patterns.counts[common[0]]:,} hits",
           bench.seconds(bench.tally("next", "--until", " \n", common[0], bench.archive)),
           ZSTD + " -o | sort | uniq -c",
           bench.seconds(f"zstd -dc <{packed} | rg -a -o '{common[0]}[^ ]*' | sort | uniq -c"))


def cat(bench, patterns):
    near = sorted(patterns.files, key=lambda path: abs(path.stat().st_size - 20_000))[:5]
    members = [path.relative_to(bench.tree.parent) for path in near]
    faster(f"cat, {near[0].stat().st_size // 1000} KB",
           typical(bench, [bench.tally("cat", bench.archive, member) for member in members]),
           "zstd -dc | tar xO", bench.seconds(
               f"zstd -dc <{quote(peers.archive(bench, 'zstd'))} | tar xO {quote(members[0])}"))


def search(bench):
    patterns = Patterns(bench)
    for part in (literals, expressions, counts, cat):
        part(bench, patterns)
