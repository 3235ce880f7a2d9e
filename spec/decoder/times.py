"""times.md: the timestamps of lines, and the spans that hold them."""

import re
from dataclasses import dataclass
from datetime import date

from fields import Fields, require

ZONED, LOCAL, YEARLESS = range(3)
UNDATED, STARTS_UNDATED, OPEN = 0x08, 0x10, 0x20

# Timestamps

MONTHS = b"Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()
MONTH = rb"(?P<month>" + b"|".join(MONTHS) + rb")"
MINUTE = rb"(?P<hour>[01]\d|2[0-3]):(?P<minute>[0-5]\d)"
SECOND = rb":(?:[0-5]\d|60)(?:[.,]\d+|(?![.,]\d))(?!\d)"
ISO = re.compile(rb"(?<!\d)(?P<year>\d{4})(?P<mark>[-/])(?P<month>\d\d)(?P=mark)(?P<day>\d\d)[T ]"
                 + MINUTE + rb"(?:" + SECOND + rb"|(?!:?\d))")
COMMON = re.compile(rb"\[(?P<day>\d\d)/" + MONTH + rb"/(?P<year>\d{4}):" + MINUTE + SECOND)
SYSLOG = re.compile(rb"(?:<\d{1,3}>)?" + MONTH + rb" (?P<day> ?\d|\d\d) " + MINUTE + SECOND)
HALF = re.compile(rb" ([AP])M(?![0-9A-Za-z])")
UTC = re.compile(rb"(?:Z| UTC| GMT)(?![0-9A-Za-z])")
OFFSET = re.compile(rb" ?([-+])(0\d|1[0-4]):?([0-5]\d)(?!\d)|([-+])(0\d|1[0-4])()(?!:?\d)")
KEY = re.compile(rb'"(?:ts|time|timestamp|@timestamp|date|datetime)" ?: ?"\Z')

Timestamp = tuple[int, int]  # Its kind and its minute.


def evaluate(match: re.Match[bytes]) -> Timestamp | None:
    name = match["month"]
    month = MONTHS.index(name) + 1 if name in MONTHS else int(name)
    # The calendar repeats every 400 years, and Python's has no year 0.
    cycles, year = divmod(2000 if match.re is SYSLOG else int(match["year"]), 400)
    try:
        days = (date(2000 + year, month, int(match["day"])) - date(1970, 1, 1)).days
    except ValueError:
        return None
    hour, end = int(match["hour"]), match.end()
    if match.re is ISO and 1 <= hour <= 12 and (half := HALF.match(match.string, end)):
        hour, end = hour % 12 + 12 * (half[1] == b"P"), half.end()
    minute = (days + (cycles - 5) * 146097) * 1440 + hour * 60 + int(match["minute"])
    if match.re is SYSLOG:
        return YEARLESS, minute
    if UTC.match(match.string, end):
        return ZONED, minute
    if offset := OFFSET.match(match.string, end):
        sign, hours, minutes = (group for group in offset.groups() if group is not None)
        return ZONED, minute - int(sign + b"1") * (int(hours) * 60 + int(minutes or b"0"))
    return LOCAL, minute


def timestamp_of(line: bytes) -> Timestamp | None:
    line = line[:65536].removeprefix(b"\xEF\xBB\xBF")
    text = line.lstrip(b" \t")
    if (syslog := SYSLOG.match(text)) and (found := evaluate(syslog)):
        return found
    is_json = line.startswith(b"{")
    latest = len(text) if is_json else 128 if text == line else 1
    starts = [mark.start() for mark in re.finditer(rb"(?=\[|\d{4}[-/])", text)]
    candidates = [(match, found) for start in starts if start <= latest
                  if (match := ISO.match(text, start) or COMMON.match(text, start))
                  if (found := evaluate(match))]
    keyed = [(match, found) for match, found in candidates
             if is_json and match.re is ISO and KEY.search(text, 0, match.start())]
    return next((found for _, found in keyed + candidates), None)


# Spans

@dataclass
class Spans:
    flags: int
    minutes: dict[int, range]  # By kind.

    def covers(self, pieces: list[bytes]) -> bool:
        for piece in pieces:
            by_line = [timestamp_of(line) for line in re.split(rb"[\n\0]", piece)]
            found = [timestamp for timestamp in by_line if timestamp]
            needed = (UNDATED * (not found) | STARTS_UNDATED * (not by_line[0])
                      | OPEN * (not piece.endswith(b"\n")))
            if needed & ~self.flags or any(minute not in self.minutes.get(kind, range(0))
                                           for kind, minute in found):
                return False
        return True


class SpansReader:
    def __init__(self, fields: Fields) -> None:
        self.fields = fields
        self.firsts = [0, 0, 0]

    def read(self) -> Spans | None:
        flags = self.fields.unsigned(1)
        if not flags:
            return None
        require(flags < 0x40 and flags & 0x0F, f"{self.fields.name}: wrong flags of spans")
        minutes = {}
        for kind in (ZONED, LOCAL, YEARLESS):
            if flags >> kind & 1:
                self.firsts[kind] = first = self.firsts[kind] + self.fields.signed()
                last = first + self.fields.varint()
                require(-2**32 <= first and last <= 2**32, f"{self.fields.name}: too far a span")
                minutes[kind] = range(first, last + 1)
        return Spans(flags, minutes)


# The times record

def check_blocks(table: Fields, reader: SpansReader, rest: bytes) -> None:
    cuts = table.varint(1, len(rest))
    for left in reversed(range(cuts + 1)):
        spans = reader.read()
        size = table.varint(1, len(rest) - 1) if left else len(rest)
        block, rest = rest[:size], rest[size:]
        require(spans and spans.covers([block]), f"{table.name}: wrong spans of a block")
        if left:
            require(table.varint() == block.count(b"\n") and block.endswith(b"\n"),
                    f"{table.name}: wrong lines of a block")


def check_table(table: Fields, pieces: list[bytes]) -> int:
    """Returns how many of the pieces it divides into blocks."""
    reader, rest = SpansReader(table), pieces
    while rest:
        count = table.varint(1, len(rest))
        spans = reader.read()
        require(spans and spans.covers(rest[:count]), f"{table.name}: wrong spans")
        rest = rest[count:]
    divided, rest = 0, pieces
    while rest and table.more():
        passed = table.varint(0, len(rest) - 1)
        check_blocks(table, reader, rest[passed])
        divided, rest = divided + 1, rest[passed + 1:]
    table.end()
    return divided
