"""A segment's pieces: segment.md, then pages.md. The comments give their headings."""

import functools
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

from container import (Bits, Fields, Frame, canonical_code, read_column, read_names, read_records,
                       require, xxh3)

END = 256  # The end marker.


def width(x: int) -> int:
    return x.bit_length()


# segment.md: The body

def read_segment(frame: Frame) -> list[bytes]:
    """Returns the pieces."""
    name = f"segment at {frame.place.offset}"
    payloads = read_records(frame)
    require(all(12 + len(p) <= 2**30 for p in payloads), f"{name}: a record is too large")
    head = Fields(payloads.pop(0), f"{name}, head")

    def next_record(title: str) -> Fields:
        require(payloads and len(payloads[0]) == head.varint(), f"{name}: wrong size of {title}")
        return Fields(payloads.pop(0), f"{name}, {title}")

    codec = head.varint()
    require(codec <= 1, f"{name}: needs a newer reader")
    piece_count = head.varint(1, 65536)
    counts = read_counts(head)

    table = next_record("pieces")
    lengths, hashes = zip(*((table.varint(1), table.unsigned(4)) for _ in range(piece_count)))
    table.end()
    require(sum(lengths) == counts.total() <= 2**27, f"{name}: wrong lengths of pieces")

    read_names(next_record("names"), piece_count)

    if codec == 0:
        page_bytes = head.varint(1, 2**20)
        text = Fields(b"".join(payloads), f"{name}, text")
        require(payloads == list(cut(text.data, page_bytes)), f"{name}: wrong sizes of pages")
        pieces = [text.take(length) for length in lengths]
        text.end()
    else:
        directory, samples, newlines = map(next_record, ("directory", "samples", "newlines"))
        stride = 2**head.varint(1, 13)
        require(head.varint(1, 65536) == len(payloads), f"{name}: wrong number of pages")
        sample_rows = read_samples(samples, lengths, stride)
        symbols = read_pages(directory, payloads, counts, piece_count)
        pieces = walk(symbols, counts, lengths, stride, iter(sample_rows), name)
        check_newlines(newlines, [window for piece in pieces for window in cut(piece, stride)])
    head.end()

    require(Counter(b"".join(pieces)) == counts, f"{name}: wrong counts")
    require(tuple(xxh3(piece) % 2**32 for piece in pieces) == hashes, f"{name}: wrong hash")
    return pieces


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
               piece_count: int) -> list[int]:  # Directory, Pages
    """Returns the symbol of every row."""
    sizes, rows = zip(*((directory.varint(), directory.varint(1, 2**22)) for _ in payloads))
    require(sizes == tuple(map(len, payloads)) and sum(rows) == counts.total() + piece_count,
            f"{directory.name}: wrong sizes or rows")
    pages = [read_page(Bits(payload, f"{directory.name}'s page {index}"), its_rows)
             for index, (payload, its_rows) in enumerate(zip(payloads, rows))]
    found = [Counter(page) for page in pages]
    require(sum(found, Counter[int]()) == counts + Counter({END: piece_count}),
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


# segment.md: The trie, Checking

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
            require(symbols[row] != END, "a piece ends early")
            piece.append(symbols[row])
            row = step[row]
            if passed % stride == 0 or passed == length:
                require(row == next(samples), f"{name}: wrong sample")
        require(symbols[row] == END, f"{name}: a piece ends late")
        pieces.append(bytes(piece))
    return pieces


# pages.md: Conventions

def number(bits: Bits, k: int) -> int:
    e = bits.unary()
    require(k + e <= 27, f"{bits.name}: a number is too long")
    return bits.u(k) if e == 0 else (1 << k + e - 1) + bits.u(k + e - 1)


# pages.md: Layout

@dataclass
class Node:
    rows: int
    ones: int
    cuts: int
    size: int
    entry_widths: list[int]
    children: list["Node | int"]  # A leaf is its symbol.


def read_page(bits: Bits, rows: int) -> list[int]:
    require(len(bits.bits) <= 8 * 2**28, f"{bits.name}: too long")
    node_count, wide = number(bits, 6), bits.u(1)
    nodes: list[Node] = []
    leaves: set[int] = set()

    def read_branch(rows: int) -> Node | int:  # Branches
        if bits.u(1) == 0:
            byte = bits.u(7 + wide)
            symbol = END if byte == 0 and bits.u(1) else byte
            require(symbol not in leaves, f"{bits.name}: two leaves have one symbol")
            leaves.add(symbol)
            return symbol
        ones, cuts = bits.u(width(rows // 2)), number(bits, 0)
        require(1 <= ones <= rows // 2 and cuts <= ones, f"{bits.name}: impossible node")
        size = number(bits, min(width(ones) + 1, width(cuts) + 8))
        widths = [bits.u(4), bits.u(5), bits.u(5)] if cuts else []
        require(max(widths, default=0) <= 23, f"{bits.name}: entries too wide")
        node = Node(rows, ones, cuts, size, widths, [])
        nodes.append(node)
        require(len(nodes) <= 256, f"{bits.name}: too many nodes")
        node.children = [read_branch(rows - ones), read_branch(ones)]
        return node

    root = read_branch(rows)
    require(len(nodes) == node_count, f"{bits.name}: wrong number of nodes")
    require(sum(node.rows for node in nodes) <= 12 * rows, f"{bits.name}: the tree is too deep")
    symbols = read_symbols(bits, root, rows)
    bits.end()
    return symbols


def read_symbols(bits: Bits, branch: Node | int, rows: int) -> list[int]:  # The model
    """Reads the bodies of a branch's nodes. Returns the symbols of the rows that reach it."""
    if isinstance(branch, int):
        return [branch] * rows
    node_bits = b"".join(b"\0" * zeros + b"\1" * ones for zeros, ones in read_body(bits, branch))
    children = [iter(read_symbols(bits, branch.children[0], rows - branch.ones)),
                iter(read_symbols(bits, branch.children[1], branch.ones))]
    return [next(children[bit]) for bit in node_bits[1:]]


def read_body(bits: Bits, node: Node) -> Iterator[tuple[int, int]]:  # Bodies
    entries = []
    left = [node.size, node.rows - node.ones + 1, node.ones]
    for _ in range(node.cuts):
        code, values = bits.u(5), [bits.u(size) for size in node.entry_widths]
        left = [total - value for total, value in zip(left, values)]
        entries.append((code, values))
    require(min(left) >= 0, f"{bits.name}: entries exceed their node")
    entries.append((bits.u(5), left))
    for code, (size, zeros, ones) in entries:
        yield from read_block(bits, built_in_code(code), size, zeros, ones)


def read_block(bits: Bits, code: dict[str, int], size: int, zeros: int,
               ones: int) -> list[tuple[int, int]]:  # Blocks
    pairs, end = [], bits.at + size
    while bits.at < end:
        token = bits.word(code)
        if token == 255:
            pair = read_escaped_run(bits), read_escaped_run(bits)
        else:
            pair = read_run(bits, token // 16), read_run(bits, token % 16)
        pairs.append(pair)
        zeros, ones = zeros - pair[0], ones - pair[1]
    require(bits.at == end and zeros >= 1 and ones >= 0, f"{bits.name}: pairs exceed their block")
    return pairs + [(zeros, ones)]


def read_run(bits: Bits, its_class: int) -> int:
    return table_row("Base")[its_class] + bits.u(table_row("Extra bits")[its_class])


def read_escaped_run(bits: Bits) -> int:
    w = bits.u(4)
    return (1 << w) + bits.u(w) if w < 15 else bits.u(23) or 1


# pages.md: the tables of classes and of built-in codes, read from the text itself

PAGES_MD = (Path(__file__).parent.parent / "pages.md").read_text(encoding="utf-8")


@functools.cache
def table_row(title: str) -> list[int]:
    (cells,) = re.findall(rf"^\| {title} \|(.*)\|$", PAGES_MD, re.MULTILINE)
    return [int(cell) for cell in cells.split("|")]


@functools.cache
def built_in_code(c: int) -> dict[str, int]:
    lines = re.findall(rf"^ ?{c}\.[0-3]  (.*)$", PAGES_MD, re.MULTILINE)
    return canonical_code([int(digit, 16) for digit in "".join(lines).replace(" ", "")])
