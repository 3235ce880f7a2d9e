"""Writing members from memory, in one commit."""

import ctypes
import os
import time
from typing import Any, Self, Unpack

from . import _structs as c
from ._call import Handle
from ._convert import Path, When, decode, encode, member_path, span, time_ns
from ._io import FileSource, Output, Readable, is_seekable, source_struct, stream_struct
from ._library import lib
from ._options import ChangeOptions
from ._values import Commit, Member, copied, member_struct
from ._write import Change


class Writer:
    """One change to an archive, from create() or update(). Nothing shows until it is committed.

    A `with` block commits at its end, and undoes the change if it raises. So does dropping it.
    """

    def __init__(self, begin: Any, archive: Output, options: ChangeOptions) -> None:
        change = Change(archive, options, ChangeOptions)
        handle = Handle(lib.tally_writer_free, change, has_threads=True)
        change.call(begin, change.path, change.fields, handle.out)
        self._call = change.call
        self._handle: Handle | None = handle

    def writestr(self, name: Path | Member, data: str | bytes | bytearray | memoryview = b"", *,
                 mode: int | None = None, mtime: When | None = None) -> None:
        """Adds or replaces a member. A name alone is a file with mode 0o644 and the present time.

        A Member may be of any type, and brings all its metadata.
        """
        member = _member(name, mode, mtime)
        # Archive.read gives a link's target as its content.
        is_link = member.type == "symlink" and encode(member.link_target) == data
        content = b"" if is_link else encode(data)
        self._run(lib.tally_writer_put, ctypes.byref(member_struct(member)), span(content))

    def writefile(self, name: Path | Member, file: Readable, *, mode: int | None = None,
                  mtime: When | None = None) -> None:
        """The same with the rest of a binary file, which need not fit in memory."""
        given: Any = file
        member = ctypes.byref(member_struct(_member(name, mode, mtime)))
        if is_seekable(given):
            source = source_struct(FileSource(given, given.tell()), self._call.io)
            self._run(lib.tally_writer_put_source, member, ctypes.byref(source))
        else:
            self._run(lib.tally_writer_put_stream, member,
                      ctypes.byref(stream_struct(given, self._call.io)))

    def remove(self, name: Path) -> None:
        """Removes the member with exactly this path, or raises KeyError."""
        found = ctypes.c_int()
        self._run(lib.tally_writer_remove, member_path(name), ctypes.byref(found))
        if not found.value:
            raise KeyError(f"there is no member named {os.fspath(name)!r}")

    def commit(self) -> Commit:
        """Makes the change, durably, and ends the writer."""
        commit = c.Commit()
        try:
            self._run(lib.tally_writer_commit, ctypes.byref(commit))
        finally:
            self.abort()
        result: Commit = copied(Commit, commit)
        return result

    def abort(self) -> None:
        """Undoes the change, unless it was committed, and ends the writer."""
        handle, self._handle = self._handle, None
        if handle:
            handle.close()  # A traceback may still refer to it, and it holds the archive's lock.

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, *exception: object) -> None:
        if kind is None and self._handle:
            self.commit()
        self.abort()

    def _run(self, function: Any, *arguments: object) -> None:
        if self._handle is None:
            raise ValueError("the writer has ended")
        self._call.exclusive(function, self._handle, *arguments)


def _member(name: Path | Member, mode: int | None, mtime: When | None) -> Member:
    if isinstance(name, Member):
        if mode is not None or mtime is not None:
            raise TypeError("a Member has its own mode and mtime")
        return name
    return Member(decode(member_path(name)), mode=0o644 if mode is None else mode,
                  mtime_ns=time.time_ns() if mtime is None else time_ns(mtime))


def create(archive: Output, **options: Unpack[ChangeOptions]) -> Writer:
    """Begins a new archive, at a path or in a binary file."""
    return Writer(lib.tally_writer_create, archive, options)


def update(archive: Path, **options: Unpack[ChangeOptions]) -> Writer:
    """Begins a change to an archive. Other writers wait until it ends."""
    return Writer(lib.tally_writer_update, archive, options)
