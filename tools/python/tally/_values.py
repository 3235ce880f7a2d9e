"""What calls give back. Later releases may add fields."""

import dataclasses
import datetime
import struct
from dataclasses import dataclass, field
from typing import Any, AnyStr, Generic, Literal, Self, TypeAlias, get_args

from . import _structs as c
from ._convert import (bytes_of, choice, datetime_of, decode, encode, member_path, nanoseconds_of,
                       span, time_struct)

MemberType: TypeAlias = Literal["file", "directory", "symlink", "fifo", "character device",
                                "block device"]
_TYPES: tuple[MemberType, ...] = get_args(MemberType)


@dataclass(slots=True)
class Member:
    """A member's metadata. In all names, a byte that is not UTF-8 is a lone surrogate."""

    path: str  # A stranger's archive may hold ".." or a leading slash here.
    type: MemberType = "file"
    size: int = 0
    mode: int = 0o644
    mtime_ns: int = 0
    uid: int = 0
    gid: int = 0
    user: str = ""
    group: str = ""
    link_target: str = ""
    device: tuple[int, int] = (0, 0)
    link_group: int = 0  # Other than 0, it is shared by hard links.
    attributes: dict[str, bytes] = field(default_factory=dict)

    @property
    def mtime(self) -> datetime.datetime:
        return datetime_of(self.mtime_ns)

    def is_file(self) -> bool:
        return self.type == "file"

    def is_dir(self) -> bool:
        return self.type == "directory"


def member_of(item: Any) -> Member:
    count = item.attribute_count
    attributes = {decode(bytes_of(each.name)): bytes_of(each.value)
                  for each in item.attributes[:count]} if count else {}
    return Member(decode(item.path), _TYPES[item.type], item.size, item.mode,
                  nanoseconds_of(item.mtime), item.uid, item.gid, decode(item.user),
                  decode(item.group), decode(item.link_target),
                  (item.device_major, item.device_minor), item.link_group, attributes)


def member_struct(member: Member) -> Any:
    attributes = [c.Attribute(name=span(name), value=span(value)) for name, value in sorted(
        (encode(name), encode(value)) for name, value in member.attributes.items())]
    return c.Member(path=member_path(member.path), type=choice("type", member.type, _TYPES),
                    mode=member.mode, mtime=time_struct(member.mtime_ns), uid=member.uid,
                    gid=member.gid, user=encode(member.user), group=encode(member.group),
                    link_target=encode(member.link_target), device_major=member.device[0],
                    device_minor=member.device[1], link_group=member.link_group,
                    attributes=(c.Attribute * len(attributes))(*attributes),
                    attribute_count=len(attributes))


@dataclass(slots=True)
class Hit(Generic[AnyStr]):
    """A line that a search found. Its text is of the pattern's type, and has no newline."""

    archive: str
    path: str
    line_number: int  # The first is 1.
    offset: int | None  # Of the line in the member, in bytes, if the search asked for offsets.
    text: AnyStr
    context: bool  # Whether it is only near a line that matches.
    time_ns: int | None  # Of its timestamp, if the search asked for times.
    _matches: bytes = field(repr=False)  # As C has them, since few callers look.

    @property
    def time(self) -> datetime.datetime | None:
        return None if self.time_ns is None else datetime_of(self.time_ns)

    @property
    def spans(self) -> list[tuple[int, int]]:
        """Where the matches that are not empty begin and end in `text`."""
        spans: list[tuple[int, int]] = list(struct.iter_unpack("NN", self._matches))
        if isinstance(self.text, bytes) or self.text.isascii():
            return spans
        data, done, characters, places = encode(self.text), 0, 0, []
        for place in (place for each in spans for place in each):
            characters += len(decode(data[done:place]))
            places.append(characters)
            done = place
        return list(zip(places[::2], places[1::2]))

    @property
    def matches(self) -> list[AnyStr]:
        """What grep -o prints."""
        return [self.text[begin:end] for begin, end in self.spans]


@dataclass(frozen=True, slots=True)
class MemberCount:
    archive: str
    path: str
    count: int


@dataclass(frozen=True, slots=True)
class Stretch:
    """Bytes of a text, from `begin` up to `end` in its UTF-8, that one member holds."""

    begin: int
    end: int
    archive: str
    path: str | None  # Only with name_members.

    def __len__(self) -> int:
        return self.end - self.begin


@dataclass(frozen=True, slots=True)
class Overlap:
    """How much of one text the archives hold."""

    size: int  # Of the text, in bytes.
    longest: Stretch | None
    stretches: list[Stretch]  # Each of min_length bytes or more that lies in no longer one.

    @property
    def covered(self) -> int:
        """How many bytes lie in the stretches."""
        ends = [0] + [stretch.end for stretch in self.stretches]
        return sum(each.end - max(each.begin, end) for each, end in zip(self.stretches, ends))

    @property
    def share(self) -> float:
        return self.covered / self.size if self.size else 0.0

    def merge(self, later: Self) -> Self:
        """With what later archives hold of the same text."""
        stretches: list[Stretch] = []
        for each in sorted(self.stretches + later.stretches, key=lambda it: (it.begin, -it.end)):
            if not stretches or each.end > stretches[-1].end:
                stretches.append(each)
        longest = min(filter(None, (self.longest, later.longest)), default=None,
                      key=lambda it: (-len(it), it.begin))
        return dataclasses.replace(self, longest=longest, stretches=stretches)


@dataclass(frozen=True, slots=True)
class Commit:
    """One state of an archive. Each change makes another."""

    number: int
    members: int
    content_bytes: int


@dataclass(frozen=True, slots=True)
class LogEntry:
    commit: Commit
    operation: str
    label: str | None
    time: datetime.datetime | None  # When it was made, if that was recorded.
    newest_mtime_ns: int  # Of the members that it added.
    added: int
    replaced: int
    removed: int
    archive_bytes: int


@dataclass(frozen=True, slots=True)
class Difference:
    path: str
    before: Member | None  # None if it was added.
    after: Member | None  # None if it was removed.
    content_differs: bool
    metadata_differs: bool

    @property
    def kind(self) -> Literal["added", "removed", "changed"]:
        return "added" if not self.before else "changed" if self.after else "removed"


@dataclass(frozen=True, slots=True)
class Summary:
    format_version: int
    segments: int
    stored_segments: int
    line_trie_segments: int
    archive_bytes: int
    parity_bytes: int
    history_bytes: int  # What only earlier commits need.
    compaction_bytes: int  # About what compact() would free.
    entropy: float
    encryption_bytes: int


@dataclass(frozen=True, slots=True)
class KeySlot:
    """One key that opens an archive."""

    id: str
    kind: Literal["passphrase", "key file", "other"]
    memory: int | None  # These two are what each try of a passphrase costs.
    passes: int | None
    opened: bool  # Whether it is the slot of the key that was given.


@dataclass(frozen=True, slots=True)
class VerifyReport:
    """It is true if the archive is sound."""

    damage: list[str]
    mendable: bool  # Whether repair() would undo all of it.
    lost: list[str]  # The members that cannot be read.
    old_damage: list[str]  # In what only earlier commits have.

    def __bool__(self) -> bool:
        return not self.damage


@dataclass(frozen=True, slots=True)
class RepairReport:
    """It is true if no damage is left."""

    mended: int
    improved: int
    unmended: list[str]

    def __bool__(self) -> bool:
        return not self.unmended


@dataclass(frozen=True, slots=True)
class SalvageReport:
    members: int  # In the new archive. If 0, none was made.
    lost: list[str]
    outdated: list[str]  # Those that it holds only as they were before their last change.
    unaccounted: bool  # Whether there may be more, whose names are gone too.
    unconfirmed: list[str]  # Those put together without the commit that would prove them right.


def copied(kind: Any, item: Any) -> Any:
    """A dataclass whose fields are those of a struct."""
    def value(of: dataclasses.Field[Any]) -> object:
        given = getattr(item, of.name)
        if isinstance(given, c.Strings):
            return [decode(text) for text in given.items[:given.count]]
        return bool(given) if of.type is bool else given
    return kind(*map(value, dataclasses.fields(kind)))
