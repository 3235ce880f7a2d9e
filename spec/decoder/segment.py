"""segment.md: a segment's pieces. The comments give its headings."""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate

from columns import read_column
from fields import Bits, Fields, require, width, xxh3
from frames import Frame, read_records
from line_trie import check_windows, join_lines, read_line_head, read_lines
from names import read_names
from pages import END, read_page
from times import check_table

STORED, PIECE_TRIE, LINE_TRIE = range(3)


# The body

def codec_of(frame: Frame) -> int:
    return Fields(read_records(frame)[0], f"segment at {frame.place.offset}, head").varint()


def read_segment(frame: Frame) -> tuple[list[bytes], Fields | None]:
    """Returns the pieces, and the times record if there is one."""
    name = f"segment at {frame.place.offset}"
    payloads = read_records(frame)
    require(all(12 + len(p) <= 2**30 for p in payloads), f"{name}: a record is too large")
    head = Fields(payloads.pop(0), f"{name}, head")

    def next_record(title: str) -> Fields:
        require(payloads and len(payloads[0]) == head.varint(), f"{name}: wrong size of {title}")
        return Fields(payloads.pop(0), f"{name}, {title}")

    def times_record() -> Fields | None:
        return next_record("times") if head.more() else None

    codec = head.varint()
    require(codec <= LINE_TRIE, f"{name}: needs a newer reader")
    piece_count = head.varint(1, 65536)
    counts = read_counts(head)

    table = next_record("pieces")
    lengths, hashes = zip(*((table.varint(1), table.unsigned(4)) for _ in range(piece_count)))
    table.end()
    require(sum(lengths) == counts.total() <= 2**27, f"{name}: wrong lengths of pieces")

    read_names(next_record("names"), piece_count)

    if codec == STORED:
        page_bytes = head.varint(1, 2**20)
        times = times_record()
        text = Fields(b"".join(payloads), f"{name}, text")
        require(payloads == list(cut(text.data, page_bytes)), f"{name}: wrong sizes of pages")
        pieces = [text.take(length) for length in lengths]
        text.end()
    elif codec == PIECE_TRIE:
        directory, samples, newlines = map(next_record, ("directory", "samples", "newlines"))
        stride = 2**head.varint(1, 13)
        page_count = head.varint(1, 65536)
        times = times_record()
        require(page_count == len(payloads), f"{name}: wrong number of pages")
        sample_rows = read_samples(samples, lengths, stride)
        symbols = read_pages(directory, payloads, counts, piece_count)
        pieces = walk(symbols, counts, lengths, stride, iter(sample_rows), name)
        check_newlines(newlines, [window for piece in pieces for window in cut(piece, stride)])
    else:  # line_trie.md
        directory, lines, windows = map(next_record, ("directory", "lines", "windows"))
        stated = read_line_head(head, piece_count)
        times = times_record()
        require(stated.page_count == len(payloads), f"{name}: wrong number of pages")
        symbols = read_pages(directory, payloads, counts, stated.open_pieces)
        pieces = join_lines(lines, read_lines(symbols, counts, stated, name), piece_count)
        require(tuple(map(len, pieces)) == lengths, f"{name}: wrong lengths of pieces")
        check_windows(windows, pieces, stated.window_shift)
    head.end()

    require(Counter(b"".join(pieces)) == counts, f"{name}: wrong counts")
    require(tuple(xxh3(piece) % 2**32 for piece in pieces) == hashes, f"{name}: wrong hash")
    if times:
        check_table(times, pieces)
    return pieces, times


def cut(data: bytes, size: int) -> Iterator[bytes]:
    return (data[start:start + size] for start in range(0, len(data), size))


def read_counts(head: Fields) -> Counter[int]:  # Head
    counts: list[int] = []
    while len(counts) < 256:
        counts.append(head.varint())
        if counts[-1] == 0:
            counts += [0] * head.varint(0, 256 - len(counts))
    return Counter({c: count for c, count in enumerate(counts) if count})


def read_pages(directory: Fields, payloads: list[bytes], counts: Counter[int],
               end_rows: int) -> list[int]:  # Directory, Pages
    """Returns the symbol of every row."""
    sizes, rows = zip(*((directory.varint(), directory.varint(1, 2**22)) for _ in payloads))
    require(sizes == tuple(map(len, payloads)) and sum(rows) == counts.total() + end_rows,
            f"{directory.name}: wrong sizes or rows")
    pages = [read_page(Bits(payload, f"{directory.name}'s page {index}"), its_rows)
             for index, (payload, its_rows) in enumerate(zip(payloads, rows))]
    found = [Counter(page) for page in pages]
    require(sum(found, Counter[int]()) == counts + Counter({END: end_rows}),
            f"{directory.name}: the pages do not have the head's counts")
    if len(pages) > 1:
        for c in sorted(counts):
            stated = read_page_counts(Bits(directory.string(), directory.name), counts[c])
            require(stated == {page: tally[c] for page, tally in enumerate(found) if tally[c]},
                    f"{directory.name}: wrong counts of byte {c}")
    directory.end()
    return [symbol for page in pages for symbol in page]


def gamma(bits: Bits) -> int:
    e = bits.unary()
    return (1 << e) + bits.u(e)


def read_page_counts(bits: Bits, total: int) -> dict[int, int]:
    counts, page, w = {}, -1, 0
    while total > 0:
        page += gamma(bits)
        change = gamma(bits)
        w += -change if bits.u(1) else change - 1
        require(1 <= w <= 23, f"{bits.name}: impossible width of a count")
        counts[page] = (1 << w - 1) + bits.u(w - 1)
        total -= counts[page]
    bits.end()
    return counts


def read_samples(record: Fields, lengths: tuple[int, ...], stride: int) -> list[int]:  # Samples
    bits = Bits(record.data, record.name)
    size = width(sum(lengths) - 1)
    samples = [len(lengths) + bits.u(size) for n in lengths for _ in range(0, n, stride)]
    bits.end()
    return samples


def check_newlines(record: Fields, windows: list[bytes]) -> None:  # Newlines
    column = read_column(record, limit=len(windows))
    stated = [count + record.varint() if count == 255 else count for count in column]
    record.end()
    require(stated == [window.count(b"\n") for window in windows], f"{record.name}: wrong counts")


# The piece trie, Checking

def walk(symbols: list[int], counts: Counter[int], lengths: tuple[int, ...], stride: int,
         samples: Iterator[int], name: str) -> list[bytes]:
    # As r goes up, following[c] is first(c) + rank(c, r).
    following = list(accumulate((counts[c] for c in range(256)), initial=len(lengths)))
    step = []
    for symbol in symbols:
        step.append(following[symbol])
        following[symbol] += 1

    pieces = []
    for row, length in enumerate(lengths):
        piece = bytearray()
        for passed in range(1, length + 1):
            require(symbols[row] != END, f"{name}: a piece ends early")
            piece.append(symbols[row])
            row = step[row]
            if passed % stride == 0 or passed == length:
                require(row == next(samples), f"{name}: wrong sample")
        require(symbols[row] == END, f"{name}: a piece ends late")
        pieces.append(bytes(piece))
    return pieces
