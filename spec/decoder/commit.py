"""format.md 5 and encryption.md 5: a commit, and its note."""

from dataclasses import dataclass

from fields import Fields, ascending, require
from frames import (ENCRYPTED_FEATURE, HEADER_SIZE, KEPT_NUMBERS_FEATURE, TIME_SPANS_FEATURE,
                    Frame, Place, read_records, require_known)
from times import Spans, SpansReader


@dataclass
class SegmentEntry:
    id: int
    place: Place
    text_bytes: int
    live_bytes: int
    weights: list[int]
    spans: Spans | None


class Note:  # 5.3
    def __init__(self, frame: Frame) -> None:
        self.place = frame.place
        payloads = read_records(frame)
        fields = Fields(payloads[0], f"note at {frame.place.offset}")
        require(len(payloads) == 1, f"{fields.name}: more than one record")
        self.seconds = fields.signed()
        self.label = fields.take(fields.varint(0, 255))
        fields.end()


class Commit:
    def __init__(self, frame: Frame, note: Note | None = None) -> None:
        self.note = note
        self.offset, self.end, self.id = frame.place.offset, frame.end, frame.place.id
        payloads = read_records(frame)
        fields = Fields(payloads[0], f"commit at {self.offset}")
        require(len(payloads) == 1, f"{fields.name}: more than one record")
        version, self.read_features, _ = fields.varint(), fields.varint(), fields.varint()
        require_known(version, self.read_features, fields.name)
        require(bool(self.read_features & ENCRYPTED_FEATURE) == bool(self.id),
                f"{fields.name}: is encrypted and the header not, or the reverse")
        fields.varint(self.offset, self.offset)
        self.keeps_numbers = bool(self.read_features & KEPT_NUMBERS_FEATURE)
        least, most = (2, 2**62) if self.keeps_numbers else (1, self.offset)
        self.number = fields.varint(least, most)
        self.previous_end = fields.varint(0, self.offset)
        self.operation = fields.varint(0, 255)
        self.newest = fields.signed(), fields.varint(0, 10**9 - 1)
        self.added, self.replaced, self.removed = (fields.varint(0, 2**32) for _ in range(3))
        self.parity = fields.varint(0, 10**6)
        self.next_segment = fields.varint(0, 2**32 - 1)
        self.next_link_group = fields.varint(1)
        self.members = fields.varint(0, 2**32)
        self.byte_counts = [fields.varint() for _ in range(256)]
        require(sum(self.byte_counts) <= 2**62, f"{fields.name}: too many bytes")
        self.spans_reader = SpansReader(fields)
        self.segments = [self.read_segment(fields) for _ in range(fields.varint())]
        require(ascending([s.id for s in self.segments]), f"{fields.name}: ids out of order")
        self.catalogs = [(self.read_place(fields), fields.varint(0, 2**32))
                         for _ in range(fields.varint(0, 64))]
        self.previous_id = fields.take(len(self.id) if self.previous_end else 0)
        if self.id:
            named = self.read_place(fields) if fields.varint(0, 1) else None
            require(named == (note and note.place), f"{fields.name}: does not follow its note")
        fields.end()

    def read_place(self, fields: Fields) -> Place:
        offset = fields.varint(HEADER_SIZE, self.offset - 1)
        b, g, s, m = (fields.varint() for _ in "BGSM")
        return Place(offset, b, g, s, m, fields.take(len(self.id)))

    def read_segment(self, fields: Fields) -> SegmentEntry:
        segment_id = fields.varint(0, self.next_segment - 1)
        place = self.read_place(fields)
        text_bytes = fields.varint(0, 2**27)
        live_bytes = fields.varint(0, text_bytes)
        weights: list[int] = []
        for _ in range(fields.varint(1)):
            pieces = fields.varint(1, 65536 - len(weights))
            weights += [fields.varint(0, 2**62)] * pieces
        spans = self.spans_reader.read() if self.read_features & TIME_SPANS_FEATURE else None
        return SegmentEntry(segment_id, place, text_bytes, live_bytes, weights, spans)
