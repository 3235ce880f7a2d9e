"""pages.md: the symbols of a page's rows. The comments give its headings."""

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from columns import canonical_code
from fields import Bits, require, width

END = 256  # The end marker.


# Conventions

def number(bits: Bits, k: int) -> int:
    e = bits.unary()
    require(k + e <= 27, f"{bits.name}: a number is too long")
    return bits.u(k) if e == 0 else (1 << k + e - 1) + bits.u(k + e - 1)


# Layout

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


# The tables of classes and of built-in codes, read from the text itself

PAGES_MD = (Path(__file__).parent.parent / "pages.md").read_text(encoding="utf-8")


@functools.cache
def table_row(title: str) -> list[int]:
    (cells,) = re.findall(rf"^\| {title} \|(.*)\|$", PAGES_MD, re.MULTILINE)
    return [int(cell) for cell in cells.split("|")]


@functools.cache
def built_in_code(c: int) -> dict[str, int]:
    lines = re.findall(rf"^ ?{c}\.[0-3]  (.*)$", PAGES_MD, re.MULTILINE)
    return canonical_code([int(digit, 16) for digit in "".join(lines).replace(" ", "")])
