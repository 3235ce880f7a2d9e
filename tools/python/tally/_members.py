"""Listing and reading members, as zipfile does."""

import ctypes
import errno
import io
import itertools
import os
from collections.abc import Iterable, Iterator
from typing import Any, Unpack

from . import _structs as c
from ._call import Handle, each
from ._convert import Path, Paths, bytes_of, decode, encode, flags, member_path, member_paths
from ._errors import OF_MEMBERS
from ._library import lib
from ._opened import ArchiveBase, Opened
from ._options import JobOptions, Selection
from ._values import Member, member_of

# Ctrl-C is heard between reads of this size.
_MOST_READ_BYTES = 64 << 20
_members_in = each(c.Member, member_of)


class MemberFile(io.RawIOBase):
    """A regular file in an archive."""

    mode = "rb"

    def __init__(self, opened: Opened, member: Member) -> None:
        self.name = member.path
        self._opened: Opened | None = opened
        self._size, self._position = member.size, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def close(self) -> None:
        self._opened = None
        super().close()

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        origins = {os.SEEK_SET: 0, os.SEEK_CUR: self._position, os.SEEK_END: self._size}
        if whence not in origins or origins[whence] + offset < 0:
            raise OSError(errno.EINVAL, os.strerror(errno.EINVAL), self.name)
        self._position = origins[whence] + offset
        return self._position

    def readinto(self, buffer: Any) -> int:
        if self._opened is None:
            raise ValueError("I/O operation on closed file")
        view = memoryview(buffer).cast("B")[:max(self._size - self._position, 0)]
        got = _read_into(self._opened, self.name, self._position, view) if view else 0
        self._position += got
        return got

    def readall(self) -> bytes:
        buffer = bytearray(max(self._size - self._position, 0))
        self.readinto(buffer)
        return bytes(buffer)


def _read_into(opened: Opened, path: str, offset: int, view: memoryview) -> int:
    call, got = opened.call(OF_MEMBERS, brief=True), ctypes.c_size_t()
    for start in range(0, len(view), _MOST_READ_BYTES):
        call(lib.tally_read, opened.handle, encode(path), offset + start,
             ctypes.byref(ctypes.c_char.from_buffer(view, start)),
             min(len(view) - start, _MOST_READ_BYTES), ctypes.byref(got))
    return len(view)


def _content_of_other(member: Member) -> bytes:
    return encode(member.link_target)


def _list(opened: Opened, names: list[bytes], options: Selection, convert: Any) -> list[Any]:
    call = opened.call(OF_MEMBERS)
    return call.batch(each(c.Member, convert), lib.tally_list, opened.selected(options),
                      c.null_ended(names), ctypes.byref(opened.job(call, options)))


def _name_of(item: Any) -> str:
    return decode(item.path) + ("/" if item.type == 1 else "")


def _find(opened: Opened, name: Path | Member) -> tuple[Opened, Member]:
    """The member, and the last archive that has one of that name."""
    typed = member_path(name.path if isinstance(name, Member) else name)
    path = typed.removesuffix(b"/")
    if len(opened.names) > 1 and opened.places is None:
        opened.places = {each.removesuffix("/"): index for index, one in enumerate(opened.all())
                         for each in _list(one, [], {}, _name_of)}
    one = opened.one((opened.places or {}).get(decode(path), 0))
    for member in one.call(brief=True).batch(_members_in, lib.tally_find, one.handle, path):
        if path == typed or member.is_dir():
            return one, member
    raise KeyError(f"there is no member named {decode(typed)!r}")


def _contents(opened: Opened, members: list[Member], options: JobOptions,
              **fields: Any) -> Iterator[bytes]:
    call = opened.call(OF_MEMBERS, brief=not options.get("progress"))
    given = c.ContentsOptions(job=opened.job(call, options), **fields)
    contents = Handle(lib.tally_contents_free, opened.handle, given, call, has_threads=True)
    paths = c.null_ended([encode(member.path) for member in members if member.is_file()])
    call(lib.tally_contents_open, opened.handle, paths, ctypes.byref(given), contents.out)
    index, part = ctypes.c_size_t(), c.Bytes()

    def next_part() -> bytes:
        call.exclusive(lib.tally_contents_read, contents, ctypes.byref(part))
        return bytes_of(part)

    for member in members:
        if member.is_file():
            call.exclusive(lib.tally_contents_next, contents, ctypes.byref(index))
            yield b"".join(iter(next_part, b""))
        else:
            yield _content_of_other(member)


class Members(ArchiveBase):
    """Of several archives, all are listed, and a name is read from the last that has it."""

    def namelist(self, **options: Unpack[Selection]) -> list[str]:
        """The members' paths, in byte order. A directory's ends in a slash."""
        return [name for one in self._open(options, Selection).all()
                for name in _list(one, [], options, _name_of)]

    def infolist(self, **options: Unpack[Selection]) -> list[Member]:
        """The members' metadata, in the same order."""
        return [member for one in self._open(options, Selection).all()
                for member in _list(one, [], options, member_of)]

    def getinfo(self, name: Path) -> Member:
        """Raises KeyError if there is no such member. Follows no link."""
        return _find(self._open(), name)[1]

    def __contains__(self, name: Path) -> bool:
        try:
            self.getinfo(name)
        except KeyError:
            return False
        return True

    def read(self, name: Path | Member) -> bytes:
        """A member's bytes. As in a zip, a link's are its target, and a directory has none."""
        opened, member = _find(self._open(), name)
        if not member.is_file():
            return _content_of_other(member)
        buffer = bytearray(member.size)
        _read_into(opened, member.path, 0, memoryview(buffer))
        return bytes(buffer)

    def open(self, name: Path | Member) -> io.BufferedReader:
        """A regular file, as a seekable binary file that decodes only what is read."""
        opened, member = _find(self._open(), name)
        if member.is_dir():
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), member.path)
        if not member.is_file():
            raise OSError(f"{member.path}: is a {member.type}, not a file")
        return io.BufferedReader(MemberFile(opened, member), 64 << 10)

    def read_many(self, names: Iterable[Path | Member] | None = None,
                  **options: Unpack[JobOptions]) -> Iterator[tuple[str, bytes]]:
        """Each path with its bytes, in the order given, or those of all the regular files.

        It decodes ahead of the caller, at the speed of extracting.
        """
        opened = self._open(options, JobOptions)
        groups: Iterable[tuple[Opened, list[Member]]]
        if names is None:
            groups = ((one, list(filter(Member.is_file, _list(one, [], {}, member_of))))
                      for one in opened.all())
        elif isinstance(names, str | bytes):
            raise TypeError(f"expected several names, not one {type(names).__name__}")
        else:
            groups = ((one, [member for _, member in found]) for one, found in itertools.groupby(
                (_find(opened, name) for name in names), key=lambda pair: pair[0]))
        return ((member.path, content) for one, members in groups
                for member, content in zip(members, _contents(one, members, options)))

    def read_lines(self, name: Path | Member, start: int = 0, stop: int | None = None) -> bytes:
        """The lines [start:stop] of a file, numbered from 0, at a cost that depends on them alone.

        As in a slice, read_lines(name, -10) gives the last ten. Both must count from the same end.
        """
        opened, member = _find(self._open(), name)
        from_end = start < 0
        if stop is not None and (stop < 0) != from_end:
            raise ValueError("start and stop must count from the same end")
        begin, end = (-(stop or 0), -start) if from_end else (start, stop)
        if end is not None and end <= begin:
            return b""
        return next(_contents(opened, [member], {}, flags=flags(False, False, True, from_end),
                              begin=begin, end=end))


def names_or_all(members: Paths | Iterable[Member] | None) -> list[bytes] | None:
    """None for every member, which C spells as no names."""
    if members is None or isinstance(members, str | bytes | os.PathLike):
        return members if members is None else member_paths(members)
    return member_paths([each.path if isinstance(each, Member) else each for each in members])
