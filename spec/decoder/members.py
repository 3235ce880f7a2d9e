"""format.md 8: member lists."""

from dataclasses import dataclass, field, replace

from columns import read_column
from fields import Fields, require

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
    binary: bool = False
    extents: list[Extent] = field(default_factory=list)

    def plain(self) -> bool:
        return self.encoding == 0 and len(self.extents) <= 1 and all(e.piece for e in self.extents)


def read_member_list(fields: Fields, base_path: bytes, with_contents: bool) -> list[Member]:
    count = fields.varint(1, 4096)
    columns = [Fields(read_column(fields, 2**27), f"{fields.name}, column {number + 1}")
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
                         encoding=0, binary=False, extents=[])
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
        member.major, member.minor = rare.varint(0, 2**32 - 1), rare.varint(0, 2**32 - 1)
        member.attributes = [(rare.string(), rare.string()) for _ in range(rare.varint(0, 32768))]
    if bits & 0x40:
        member.link_group = rare.varint()
    names = [member.link_target, member.user, member.group, *(n for n, _ in member.attributes)]
    require(b"\0" not in b"".join(names), f"{rare.name}: a zero byte in a name")
    size = sum(map(len, names)) + sum(len(value) for _, value in member.attributes)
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
        member.encoding, member.binary = form & 0x03, bool(form & 0x04)
        require(form < 0x18 and member.encoding < 3, f"{self.form.name}: unknown form")
        if form & 0x08:
            length = 256 * self.size_high.varint() + self.size_low.unsigned(1)
            member.extents = [Extent(length, self.read_piece_id())]
        elif form & 0x10:
            member.extents = [self.read_extent() for _ in range(self.extents.varint(0, 2**22))]
        lengths = [extent.length for extent in member.extents]
        require(all(lengths) and sum(lengths) <= 2**56
                and all(e.length <= 2**27 for e in member.extents if e.piece),
                f"{self.form.name}: impossible size")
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
