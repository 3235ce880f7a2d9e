"""line_trie.md: the pieces of a line trie, from the symbols of its rows."""

import re
from collections import Counter
from dataclasses import dataclass

from fields import Fields, require
from pages import END

NEWLINE = 0x0A


@dataclass
class LineHead:
    window_shift: int
    page_count: int
    open_pieces: int
    longest_line: int


def read_line_head(head: Fields, piece_count: int) -> LineHead:  # Head
    """The fields after the sizes."""
    return LineHead(head.varint(0, 27), head.varint(1, 65536), head.varint(0, piece_count),
                    head.varint(1, 2**20))


def read_lines(symbols: list[int], counts: Counter[int], head: LineHead,
               name: str) -> list[bytes]:  # Lines and rows
    line_count = counts[NEWLINE] + head.open_pieces
    # As r goes up, following[c] is first(c) + rank(c, r).
    following = [line_count + sum(counts[b] for b in range(c) if b != NEWLINE) for c in range(256)]
    step = {}
    for row, symbol in enumerate(symbols):
        if symbol not in (NEWLINE, END):
            step[row] = following[symbol]
            following[symbol] += 1

    lines = []
    for row in range(line_count):
        line = bytearray()
        while symbols[row] != END:
            line.append(symbols[row])
            require(len(line) <= head.longest_line, f"{name}: a line is too long")
            if symbols[row] == NEWLINE:
                break
            row = step[row]
        lines.append(bytes(line))
    return lines


def lines_of(piece: bytes) -> list[bytes]:
    return re.findall(rb"[^\n]*\n|[^\n]+", piece)


def join_lines(record: Fields, lines: list[bytes], piece_count: int) -> list[bytes]:  # Lines
    pieces, first = [], 0
    for _ in range(piece_count):
        more, is_open = divmod(record.varint(), 2)
        its_lines = lines[first:first + 1 + more]
        first += 1 + more
        piece = b"".join(its_lines)
        require(lines_of(piece) == its_lines and is_open != piece.endswith(b"\n"),
                f"{record.name}: wrong lines of a piece")
        pieces.append(piece)
    record.end()
    require(first == len(lines), f"{record.name}: wrong number of lines")
    return pieces


def check_windows(record: Fields, pieces: list[bytes], window_shift: int) -> None:  # Windows
    window = 2**window_shift
    for lines in map(lines_of, pieces):
        sizes = [sum(map(len, lines[at:at + window])) for at in range(0, len(lines), window)]
        require([record.varint() for _ in sizes[:-1]] == sizes[:-1], f"{record.name}: wrong sizes")
    record.end()
