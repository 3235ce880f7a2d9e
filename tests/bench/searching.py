"""count, grep, cat and the questions, with patterns drawn from the tree itself."""

import shlex
import statistics

import peers
from patterns import patterns_of
from timing import BASELINE, alone, faster, longer, megabytes, quote

ZSTD = "zstd -dc | rg"
LONG_LINES = "^.{300,}$"


def grep(bench, *arguments):
    return bench.tally("grep", "-n", *arguments, bench.archive)


def typical(bench, commands):
    return statistics.median(bench.seconds(command) for command in commands)


def rare_words(bench):
    patterns = patterns_of(bench)
    rare = patterns.near(10, 9)
    ours = typical(bench, [grep(bench, word) for word in rare])
    what = f"grep, {patterns.label(rare)}"
    faster(what, ours, ZSTD, typical(bench, [peers.search(bench, "zstd", w) for w in rare[:3]]))
    faster(what, ours, "rg on the tree",
           typical(bench, [["rg", "-uu", "-n", word, str(bench.tree)] for word in rare[:3]]))
    memory = max(bench.with_memory(grep(bench, word))[1] for word in rare)
    alone(f"{what}, peak memory", f"{memory:.0f} MiB")


def beside_zstd(bench, words, label):
    faster(f"grep, {label}", typical(bench, [grep(bench, word) for word in words]),
           ZSTD, typical(bench, [peers.search(bench, "zstd", word) for word in words]))


def common_words(bench, hits):
    patterns = patterns_of(bench)
    words = patterns.near(hits, 3)
    beside_zstd(bench, words, patterns.label(words))


def one_percent(bench):
    beside_zstd(bench, *patterns_of(bench).on_lines(1 / 100, 3))


def scan(bench):
    """One scan that prints what the tree has of long lines, and one that prints little."""
    (rare,) = patterns_of(bench).near(10, 1)
    for what, flags, pattern in ((f"grep -E '{LONG_LINES}', a scan", ["-E"], LONG_LINES),
                                 ("grep --way scan RARE", ["--way", "scan"], rare)):
        ours = bench.seconds(grep(bench, *flags, pattern))
        printed = bench.output.stat().st_size
        if baseline := bench.baseline():
            faster(what, ours, BASELINE, baseline.seconds(grep(baseline, *flags, pattern)))
            if baseline.output.stat().st_size != printed:
                raise SystemExit(f"{BASELINE} prints something else for {pattern}")
        faster(what, ours, "xz -dc -T2 | rg", bench.seconds(peers.search(bench, "xz", pattern)))


def expressions(bench):
    patterns = patterns_of(bench)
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

    classes = "[A-Z]{12}[0-9]{6}x"
    longer(f"grep -E '{classes}'", bench.seconds(grep(bench, "-E", classes)), "our scan",
           bench.seconds(grep(bench, "--way", "scan", "-E", LONG_LINES)))


def counts(bench):
    patterns = patterns_of(bench)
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


def cat(bench):
    patterns = patterns_of(bench)
    near = sorted(patterns.files, key=lambda path: abs(path.stat().st_size - 20_000))[:5]
    members = [path.relative_to(bench.tree.parent) for path in near]
    faster(f"cat, {near[0].stat().st_size // 1000} KB",
           typical(bench, [bench.tally("cat", bench.archive, member) for member in members]),
           "zstd -dc | tar xO", bench.seconds(
               f"zstd -dc <{quote(peers.archive(bench, 'zstd'))} | tar xO {quote(members[0])}"))


def first_line(bench):
    """A command whose reader leaves after one line, beside all of it."""
    patterns = patterns_of(bench)
    (word,), label = patterns.on_lines(1 / 5, 1)
    largest = max(patterns.files, key=lambda path: path.stat().st_size)
    for what, command in (
            (f"grep, {label},", grep(bench, word)),
            (f"cat, {megabytes(largest.stat().st_size)},",
             bench.tally("cat", bench.archive, largest.relative_to(bench.tree.parent)))):
        faster(f"{what} into head -1", bench.seconds(shlex.join(command) + " | head -1"),
               "the whole command", bench.seconds(command))
