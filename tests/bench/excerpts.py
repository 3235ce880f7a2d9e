"""A log's last lines, and the overlap of texts with the tree."""

import random

from timing import alone, duration, faster, longer, quote

LOG_BYTES = 60_000_000
TEXTS, TEXT_BYTES, WINDOW_BYTES = 2000, 200, 50


def write_log(path):
    """A web server's log, in the combined format."""
    draw = random.Random(1)
    words = ["".join(draw.choices("etaoinshrdlucm", k=draw.randint(3, 9))) for _ in range(2000)]
    pages = ["/" + "/".join(draw.choices(words, k=draw.randint(1, 3))) for _ in range(5000)]
    hosts = [".".join(str(draw.randrange(256)) for _ in range(4)) for _ in range(3000)]
    agents = [f"Mozilla/5.0 (X11; Linux x86_64; rv:{version}.0) Gecko/20100101 Firefox/{version}.0"
              for version in range(100, 130)]
    with path.open("w") as log:
        seconds = written = 0
        while written < LOG_BYTES:
            seconds += draw.random() < 0.25
            clock = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
            written += log.write(
                f'{draw.choice(hosts)} - - [01/Mar/2024:{clock} +0000] "GET {draw.choice(pages)} '
                f'HTTP/1.1" {draw.choice([200] * 8 + [304, 404])} {draw.randrange(50000)} "-" '
                f'"{draw.choice(agents)}"\n')


def tail(bench):
    log, archive, packed = (bench.work / f"tail.{end}" for end in ("log", "tly", "zst"))
    if not packed.exists():
        write_log(log)
        bench.once(bench.tally("pack", "--force", "-C", log.parent, archive, log.name))
        bench.once(["zstd", "-q", str(log), "-o", str(packed)])
    ours = bench.seconds(bench.tally("cat", "--tail", 100, archive, log.name))
    printed = bench.output.read_bytes()
    theirs = bench.seconds(f"zstd -dc {quote(packed)} | tail -n 100")
    if printed != bench.output.read_bytes():
        raise SystemExit("cat --tail and tail differ")
    faster("cat --tail 100 of a 60 MB log", ours, "zstd -dc | tail", theirs)


def sample_texts(bench):
    """A third each of long lines of the tree, its passages on one line, and its words shuffled."""
    draw = random.Random(1)
    text = max(bench.files(), key=lambda path: path.stat().st_size).read_bytes()
    lines = [line for line in text.splitlines() if len(line) >= WINDOW_BYTES]
    for i in range(TEXTS):
        at = draw.randrange(len(text) - 20 * TEXT_BYTES)
        words = text[at:at + 20 * TEXT_BYTES].split()
        if i % 3 == 0 and lines:
            words = draw.choices(lines, k=TEXT_BYTES // WINDOW_BYTES)
        elif i % 3 == 1:
            draw.shuffle(words)
        yield b" ".join(words)[:TEXT_BYTES]


def overlap(bench):
    texts = list(sample_texts(bench))
    whole, windows = bench.work / "texts", bench.work / "windows"
    whole.write_bytes(b"".join(text + b"\n" for text in texts))
    windows.write_bytes(b"".join(text[at:at + WINDOW_BYTES] + b"\n" for text in texts
                                 for at in range(len(text) - WINDOW_BYTES + 1)))
    ours = bench.seconds(bench.tally("overlap", whole, bench.archive))
    faster(f"overlap of {TEXTS:,} lines of {TEXT_BYTES} bytes", ours, "count -f of their windows",
           bench.seconds(bench.tally("count", "-f", windows, bench.archive)))
    for flag in ("--json", "--json-string"):
        longer(f"the same with {flag}",
               bench.seconds(bench.tally("overlap", flag, whole, bench.archive)), "without", ours)


def json_hint(bench):
    """Both patterns are absent, and only the first could be present with escapes."""
    longer("grep that finds nothing, and looks for escapes",
           bench.seconds(bench.tally("grep", "-F", 'the "qzx" of', bench.archive)),
           "one that need not look",
           bench.seconds(bench.tally("grep", "-F", "the (qzx) of", bench.archive)))
    alone("count --json-string", duration(
        bench.seconds(bench.tally("count", "--json-string", 'the "qzx" of', bench.archive))))
