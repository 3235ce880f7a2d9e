"""The fields of format.md, section by section. decode.py checks them against one another."""

import ctypes
import functools
from dataclasses import dataclass, field, replace
from itertools import pairwise


class Refused(Exception):
    """The archive is foreign, newer or damaged."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Refused(complaint)


def ascending(values: list[int]) -> bool:
    return values == sorted(set(values))


# 2. Conventions

XXH3 = ctypes.CDLL("libxxhash.so.0").XXH3_64bits_withSeed
XXH3.argtypes = [ctypes.c_char_p, ctypes.c_size_t, ctypes.c_uint64]
XXH3.restype = ctypes.c_uint64


def xxh3(data: bytes, seed: int = 0) -> int:
    return int(XXH3(data, len(data), seed))


class Fields:
    """Reads bytes as fields, front to back. `name` is for complaints."""

    def __init__(self, data: bytes, name: str) -> None:
        self.data, self.name, self.at = data, name, 0

    def take(self, size: int) -> bytes:
        self.at += size
        require(self.at <= len(self.data), f"{self.name}: cut short")
        return self.data[self.at - size:self.at]

    def unsigned(self, size: int) -> int:
        return int.from_bytes(self.take(size), "little")

    def varint(self, low: int = 0, high: int = 2**64 - 1) -> int:
        value = 0
        for shift in range(0, 70, 7):
            byte = self.unsigned(1)
            value |= (byte & 0x7F) << shift
            if byte < 0x80:
                require(low <= value <= high, f"{self.name}: {value} is not in {low} to {high}")
                return value
        raise Refused(f"{self.name}: a varint of over 10 bytes")

    def signed(self) -> int:
        z = self.varint()
        return z // 2 if z % 2 == 0 else -(z + 1) // 2

    def string(self) -> bytes:
        return self.take(self.varint())

    def more(self) -> bool:
        return self.at < len(self.data)

    def end(self) -> None:
        require(not self.more(), f"{self.name}: bytes left over")


class Bits:
    """Reads a stream of bits, which it holds as a string of 0s and 1s in the stream's order."""

    def __init__(self, data: bytes, name: str) -> None:
        self.bits, self.name, self.at = "".join(f"{byte:08b}"[::-1] for byte in data), name, 0

    def take(self, size: int) -> str:
        self.at += size
        if self.at > len(self.bits):
            raise Refused(f"{self.name}: cut short")
        return self.bits[self.at - size:self.at]

    def u(self, size: int) -> int:
        return int(self.take(size)[::-1], 2) if size else 0

    def unary(self) -> int:
        zeros = 0
        while self.take(1) == "0":
            zeros += 1
        return zeros

    def word(self, code: dict[str, int]) -> int:
        word = ""
        while word not in code:
            word += self.take(1)
        return code[word]

    def end(self) -> None:
        require(len(self.bits) - self.at < 8, f"{self.name}: bytes left over")


# 3. Header

HEADER_SIZE = 44


def read_header(archive: bytes) -> int:
    """Returns the commit end."""
    header = Fields(archive, "header")
    require(header.take(8) == bytes.fromhex("89 54 4C 59 0D 0A 1A 0A"), "not a tally archive")
    version, read_features, _, commit_end, checksum = map(header.unsigned, (4, 8, 8, 8, 8))
    require(checksum == xxh3(archive[:36]), "header: wrong checksum")
    require((version, read_features) == (1, 0), "header: needs a newer reader")
    return commit_end


# 4. Frames

SEGMENT, CATALOG, COMMIT = 1, 2, 3


@dataclass(frozen=True)
class Place:
    offset: int
    b: int
    g: int
    s: int
    m: int

    @property
    def d(self) -> int:
        return -(-self.b >> self.s) if self.s else 0


@dataclass
class Frame:
    kind: int
    place: Place
    body: bytes
    end: int


def read_frame(archive: Fields) -> Frame:
    offset = archive.at
    kind, place, body_hash = label = read_label(archive.take(36), offset, side=0)
    body = archive.take(place.b)
    require(xxh3(body) == body_hash, f"frame at {offset}: wrong checksum of the body")
    parity = [archive.take(2**place.s) for _ in range(place.g * place.m)]
    checksums = [archive.unsigned(4) for _ in range(place.d + place.g * place.m)]
    check_parity(place, body, parity, checksums)
    require(read_label(archive.take(36), offset, side=1) == label,
            f"frame at {offset}: the labels differ")
    return Frame(kind, place, body, archive.at)


def read_label(data: bytes, offset: int, side: int) -> tuple[int, Place, int]:  # 4.1
    name = f"label of the frame at {offset}"
    label = Fields(data, name)
    require(label.take(4) == bytes.fromhex("89 74 6C 46"), f"{name}: wrong signature")
    kind, its_side, s, m, g, b, body_hash, checksum = map(label.unsigned, (1, 1, 1, 1, 4, 8, 8, 8))
    require(checksum == xxh3(data[:28]), f"{name}: wrong checksum")
    require(its_side == side and 12 <= b <= 2**40, f"{name}: wrong side or size")
    place = Place(offset, b, g, s, m)
    if s or m or g:
        require(8 <= s <= 12 and m >= 1 and 1 <= g <= place.d and place.d + g * m <= 256 * g,
                f"{name}: impossible shape")
    return kind, place, body_hash


def read_records(frame: Frame) -> list[bytes]:  # 4.2
    body = Fields(frame.body, f"frame at {frame.place.offset}")
    payloads = []
    while body.more():
        start = body.at
        payloads.append(body.take(body.unsigned(4)))
        checksum = xxh3(frame.body[start:body.at], seed=start)
        require(body.unsigned(8) == checksum, f"{body.name}: wrong checksum of a record")
    return payloads


@functools.cache
def quotients(divisor: int) -> bytes:  # 4.3
    """Gives x / divisor in GF(2^8) for every byte x."""
    powers = [1]  # Of the polynomial x, which generates the field.
    while len(powers) < 255:
        powers.append(powers[-1] << 1 ^ (0x11D if powers[-1] & 0x80 else 0))
    log = {power: exponent for exponent, power in enumerate(powers)}
    return bytes(x and powers[(log[x] - log[divisor]) % 255] for x in range(256))


def check_parity(place: Place, body: bytes, parity: list[bytes], checksums: list[int]) -> None:
    size = 2**place.s
    shards = [body[i * size:(i + 1) * size] for i in range(place.d)] + parity
    require(checksums == [xxh3(shard, seed=i) % 2**32 for i, shard in enumerate(shards)],
            f"frame at {place.offset}: wrong checksum of a shard")
    for stripe in range(place.g):
        its_shards = shards[stripe::place.g]
        for r, stored in enumerate(its_shards[-place.m:]):
            total = 0  # Little-endian, so the short shard is padded with zeros.
            for c, data in enumerate(its_shards[:-place.m]):
                total ^= int.from_bytes(data.translate(quotients((255 - r) ^ c)), "little")
            require(total.to_bytes(size, "little") == stored,
                    f"frame at {place.offset}: wrong parity")


# 5. Commit

@dataclass
class SegmentEntry:
    id: int
    place: Place
    text_bytes: int
    live_bytes: int
    weights: list[int]


class Commit:
    def __init__(self, frame: Frame) -> None:
        self.offset, self.end = frame.place.offset, frame.end
        payloads = read_records(frame)
        fields = Fields(payloads[0], f"commit at {self.offset}")
        require(len(payloads) == 1, f"{fields.name}: more than one record")
        version, read_features, _ = fields.varint(), fields.varint(), fields.varint()
        require((version, read_features) == (1, 0), f"{fields.name}: needs a newer reader")
        fields.varint(self.offset, self.offset)
        self.number = fields.varint(1, self.offset)
        self.previous_end = fields.varint(0, self.offset)
        self.operation = fields.varint(0, 255)
        self.newest = fields.signed(), fields.varint(0, 10**9 - 1)
        self.added, self.replaced, self.removed = (fields.varint(0, 2**32) for _ in range(3))
        self.parity = fields.varint(0, 10**6)
        self.next_segment = fields.varint(0, 2**32 - 1)
        self.next_link_group = fields.varint()
        self.members = fields.varint(0, 2**32)
        self.byte_counts = [fields.varint() for _ in range(256)]
        require(sum(self.byte_counts) <= 2**62, f"{fields.name}: too many bytes")
        self.segments = [self.read_segment(fields) for _ in range(fields.varint())]
        require(ascending([s.id for s in self.segments]), f"{fields.name}: ids out of order")
        self.catalogs = [(self.read_place(fields), fields.varint(0, 2**32))
                         for _ in range(fields.varint(0, 64))]
        fields.end()

    def read_place(self, fields: Fields) -> Place:
        return Place(fields.varint(HEADER_SIZE, self.offset - 1),
                     *(fields.varint() for _ in "BGSM"))

    def read_segment(self, fields: Fields) -> SegmentEntry:
        segment_id = fields.varint(0, self.next_segment - 1)
        place = self.read_place(fields)
        text_bytes = fields.varint(0, 2**27)
        live_bytes = fields.varint(0, text_bytes)
        weights: list[int] = []
        for _ in range(fields.varint(1)):
            pieces = fields.varint(1, 65536 - len(weights))
            weights += [fields.varint(0, 2**62)] * pieces
        return SegmentEntry(segment_id, place, text_bytes, live_bytes, weights)


# 6. Catalog

def read_catalog(frame: Frame) -> list["Member"]:
    name = f"catalog at {frame.place.offset}"
    first, *payloads = read_records(frame)
    head = Fields(first, name)
    pages = [(head.varint(), head.string(), head.varint(0, 1)) for _ in range(head.varint(1))]
    lists = [(head.varint(), head.varint(0, 2**32 - 1)) for _ in range(head.varint())]
    head.end()
    require([len(p) for p in payloads] == [p[0] for p in pages] + [p[0] for p in lists],
            f"{name}: the records are not those of the head")
    require(ascending([segment for _, segment in lists]), f"{name}: lists out of order")
    uses = {segment: read_uses(Fields(payload, f"{name}, uses"), len(pages))
            for (_, segment), payload in zip(lists, payloads[len(pages):])}

    entries = []
    for index, ((_, first_path, not_plain), payload) in enumerate(zip(pages, payloads)):
        page = Fields(payload, f"{name}, page {index}")
        members = read_member_list(page, first_path, with_contents=True)
        page.end()
        require(members[0].path == first_path, f"{page.name}: wrong first path")
        require(not_plain == (not all(m.plain() for m in members)), f"{page.name}: wrong mark")
        for segment, piece in (e.piece for m in members for e in m.extents if e.piece):
            require(any(piece in pieces for pieces in uses.get(segment, {}).get(index, [])),
                    f"{page.name}: no use names piece {piece} of segment {segment}")
        entries += members
    require(all(a.path < b.path for a, b in pairwise(entries)), f"{name}: paths out of order")
    return entries


def read_uses(fields: Fields, page_count: int) -> dict[int, list[range]]:
    """Returns the pieces that each page uses."""
    uses: dict[int, list[range]] = {}
    first = 0
    while fields.more():
        first += fields.varint()
        pieces = range(first, first + fields.varint(0, 65536 - first))
        uses.setdefault(fields.varint(0, page_count - 1), []).append(pieces)
    return uses


# 7. Columns

def canonical_code(lengths: list[int]) -> dict[str, int]:
    code, word = {}, 0
    for length in range(1, 11):
        for symbol, its_length in enumerate(lengths):
            if its_length == length:
                code[f"{word:0{length}b}"] = symbol
                word += 1
        word *= 2
    require(word == 2**11, "a prefix code is not complete")
    return code


def read_column(fields: Fields, limit: int) -> bytes:
    n, form = divmod(fields.varint(0, 4 * limit + 3), 4)
    if form == 0:
        return fields.take(n)
    if form == 1:
        require(n <= 65536, f"{fields.name}: a column repeats a byte too often")
        return fields.take(1) * n
    require(form == 2, f"{fields.name}: a column of unknown form")
    bits = Bits(fields.string(), fields.name)
    lengths: list[int] = []
    while sum(2**(10 - length) for length in lengths if length) < 2**10:
        length = bits.u(4)
        lengths += [length] if length else [0] * (bits.u(4) + 1)
        require(length <= 10 and len(lengths) <= 256, f"{fields.name}: impossible word lengths")
    code = canonical_code(lengths)
    column = bytes(bits.word(code) for _ in range(n))
    bits.end()
    return column


# 8. Member lists

REGULAR, REMOVAL = 0, 6
PieceId = tuple[int, int]  # A segment's id, and an index in it.


@dataclass
class Extent:
    length: int
    piece: PieceId | None = None  # None for a hole.
    ends_line: bool = False
    newlines: int = 0


@dataclass
class Member:
    path: bytes
    type: int = REGULAR
    mode: int = 0
    uid: int = 0
    gid: int = 0
    user: bytes = b""
    group: bytes = b""
    link_target: bytes = b""
    major: int = 0
    minor: int = 0
    attributes: list[tuple[bytes, bytes]] = field(default_factory=list)
    link_group: int = 0
    seconds: int = 0
    nanoseconds: int = 0
    encoding: int = 0
    holds_zero: bool = False
    extents: list[Extent] = field(default_factory=list)

    def plain(self) -> bool:
        return self.encoding == 0 and len(self.extents) <= 1 and all(e.piece for e in self.extents)


def read_member_list(fields: Fields, base_path: bytes, with_contents: bool) -> list[Member]:
    count = fields.varint(1, 4096)
    limit = 2**27 if with_contents else 2**17
    columns = [Fields(read_column(fields, limit), f"{fields.name}, column {number + 1}")
               for number in range(12 if with_contents else 6)]
    shared, suffix, flags, seconds, nanoseconds, rare = columns[:6]
    contents = ContentColumns(*columns[6:]) if with_contents else None
    members, member, last_mode, path_bytes = [], Member(base_path), [0] * 7, 0
    for _ in range(count):
        path = member.path[:shared.varint(0, len(member.path))]
        path += b"".join(iter(lambda: suffix.take(1), b"\0"))
        path_bytes += len(path)
        require(0 < len(path) <= 65536 and path_bytes <= 320 * 1024 and b"\0" not in path
                and not path.endswith(b"/"), f"{fields.name}: impossible path")

        bits = flags.unsigned(1)
        member = replace(member, path=path, type=bits & 7, link_group=0,
                         encoding=0, holds_zero=False, extents=[])
        require(member.type <= REMOVAL, f"{fields.name}: unknown type")
        if bits & 0x08:
            last_mode[member.type] = rare.varint(0, 0o7777)
        member.mode = last_mode[member.type]
        read_rare_fields(rare, bits, member)
        if bits & 0x80:
            member.seconds = (member.seconds + seconds.signed() + 2**63) % 2**64 - 2**63
            member.nanoseconds = (member.nanoseconds + nanoseconds.signed()) % 2**32
            require(member.nanoseconds < 10**9, f"{fields.name}: impossible time")

        if contents and member.type == REGULAR:
            contents.read(member)
        members.append(member)
    for column in columns:
        column.end()
    return members


def read_rare_fields(rare: Fields, bits: int, member: Member) -> None:
    if bits & 0x10:
        member.uid, member.gid = rare.varint(0, 2**32 - 1), rare.varint(0, 2**32 - 1)
        member.user, member.group = rare.string(), rare.string()
    if bits & 0x20:
        member.link_target = rare.string()
        require(b"\0" not in member.link_target, f"{rare.name}: impossible link target")
        member.major, member.minor = rare.varint(0, 2**32 - 1), rare.varint(0, 2**32 - 1)
        member.attributes = [(rare.string(), rare.string()) for _ in range(rare.varint(0, 32768))]
    if bits & 0x40:
        member.link_group = rare.varint()
    size = len(member.link_target) + len(member.user) + len(member.group)
    size += sum(len(name) + len(value) for name, value in member.attributes)
    require(size <= 2**20, f"{rare.name}: too much metadata")


@dataclass
class ContentColumns:
    form: Fields
    size_low: Fields
    size_high: Fields
    segment: Fields
    index: Fields
    extents: Fields
    next_piece: PieceId = field(default=(0, 0), init=False)

    def read(self, member: Member) -> None:
        form = self.form.unsigned(1)
        member.encoding, member.holds_zero = form & 0x03, bool(form & 0x04)
        require(form < 0x18 and member.encoding < 3, f"{self.form.name}: unknown form")
        if form & 0x08:
            length = 256 * self.size_high.varint() + self.size_low.unsigned(1)
            member.extents = [Extent(length, self.read_piece_id())]
        elif form & 0x10:
            member.extents = [self.read_extent() for _ in range(self.extents.varint(0, 2**22))]
        lengths = [extent.length for extent in member.extents]
        require(all(lengths) and sum(lengths) <= 2**56, f"{self.form.name}: impossible size")
        require(not any(last.ends_line or last.newlines for last in member.extents[-1:]),
                f"{self.extents.name}: a last extent tells of newlines")

    def read_extent(self) -> Extent:
        kind, length = self.extents.varint(0, 2), self.extents.varint()
        if kind == 0:
            return Extent(length)
        newlines = self.extents.varint(0, length)
        return Extent(length, self.read_piece_id(), kind == 2, newlines)

    def read_piece_id(self) -> PieceId:
        segment = (self.next_piece[0] + self.segment.signed()) % 2**32
        index = (self.next_piece[1] + self.index.signed()) % 2**32
        self.next_piece = segment, index + 1
        return segment, index


# 9. Names

@dataclass
class Name:
    member: Member
    piece: int
    offset: int = 0
    hole_before: int = 0
    hole_after: int | None = 0  # None if the member has a later piece.


def read_names(payload: Fields, piece_count: int) -> list[Name]:
    names, piece = [], -1
    while payload.more():
        members = read_member_list(payload, b"", with_contents=False)
        pieces, forms, numbers = (Fields(read_column(payload, 2**17), payload.name)
                                  for _ in range(3))
        for member in members:
            piece += pieces.signed()
            require(member.type == REGULAR and 0 <= piece < piece_count,
                    f"{payload.name}: not a regular file's piece")
            name = Name(member, piece)
            if forms.varint(0, 1):
                name.offset = numbers.varint(0, 2**56)
                name.hole_before = numbers.varint(0, name.offset)
                after = numbers.varint(0, 2**56)
                name.hole_after = after - 1 if after else None
            names.append(name)
        for column in pieces, forms, numbers:
            column.end()
    return names
