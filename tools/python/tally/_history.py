"""An archive's commits: listing, comparing, searching and dropping them."""

import ctypes
import os
from typing import Any, AnyStr, Self, Unpack

from . import _structs as c
from ._call import Call, Handle, each
from ._convert import (Path, Paths, When, bytes_of, datetime_of, decode, encode, file_path, flags,
                       member_paths, nanoseconds_of, optional_name, optional_time, positive, spans)
from ._errors import INVALID_ARGUMENT, OF_MEMBERS, PatternError
from ._library import lib
from ._opened import ArchiveBase, commit_name
from ._options import ChangeOptions, DiffOptions, GrepOptions, check_keywords
from ._search import Patterns, search_options, unpack_patterns
from ._values import Commit, Difference, Hit, LogEntry, copied, member_of
from ._write import Change

_ALL = 2**64 - 1


def _log_entry(item: Any) -> LogEntry:
    return LogEntry(copied(Commit, item.commit), decode(item.operation), decode(item.label) or None,
                    datetime_of(item.time[0] * 10**9) if item.time else None,
                    item.newest_mtime * 10**9, item.added, item.replaced, item.removed,
                    item.archive_bytes)


def _difference(item: Any) -> Difference:
    before, after = (member_of(side[0]) if side else None for side in (item.before, item.after))
    return Difference(decode(item.path), before, after, bool(item.content_differs),
                      bool(item.metadata_differs))


def _removal(names: Paths | None, older_than: When | None) -> Any:
    return ctypes.byref(c.Removal(names=None if names is None else member_paths(names),
                                  older_than=optional_time(older_than)))


def _retention(last: int | None, since: When | None, keep_all: bool) -> Any:
    if last is None and since is None and not keep_all:
        return None
    return ctypes.byref(c.Retention(last=_ALL if keep_all else positive("keep_last", last),
                                    since=optional_time(since)))


class History(ArchiveBase):
    def log(self) -> list[LogEntry]:
        """This commit, and then each earlier one."""
        opened = self._open()
        return opened.call().batch(each(c.LogEntry, _log_entry), lib.tally_log, opened.handle)

    def at(self, commit: int | When) -> Self:
        """The archive at an earlier commit: a number, -1 for the one before, a label or a time."""
        opened = self._open()
        earlier = Handle(lib.tally_archive_free, opened.handle)
        opened.call(OF_MEMBERS)(lib.tally_archive_at, opened.handle, commit_name(commit),
                                earlier.out)
        return self._adopt(opened.derived(earlier))

    def grep_history(self, pattern: Patterns[AnyStr],
                     **options: Unpack[GrepOptions]) -> list[tuple[Hit[AnyStr], list[range]]]:
        """The lines that match in this commit or any before, each with the commits that had it."""
        opened = self._open(options, GrepOptions)
        texts, options = unpack_patterns(pattern, options)
        as_text = all(isinstance(text, str) for text in texts)

        def past_line(item: Any) -> tuple[Hit[Any], list[range]]:
            line = item.line
            text: Any = decode(bytes_of(line.text)) if as_text else bytes_of(line.text)
            matches = b"".join(map(bytes, line.matches[:line.match_count]))
            return (Hit(opened.names[line.archive], decode(line.path), line.number,
                        line.offset if options.get("offsets") else None, text, bool(line.context),
                        nanoseconds_of(line.time[0]) if line.time else None, matches),
                    [range(it.first, it.last + 1) for it in item.commits[:item.range_count]])

        call = opened.call({INVALID_ARGUMENT: PatternError})
        return call.batch(each(c.PastLine, past_line), lib.tally_search_history,
                          opened.selected(options), spans([encode(text) for text in texts]),
                          len(texts),
                          ctypes.byref(search_options(options, opened.job(call, options))))

    def preview_remove(self, names: Paths | None = None, *,
                       older_than: When | None = None) -> list[str]:
        """The paths that remove() would remove."""
        opened = self._open()
        return opened.call(OF_MEMBERS).batch(
            each(ctypes.c_char_p, lambda path: decode(path.value)), lib.tally_preview_removal,
            opened.handle, _removal(names, older_than))

    def preview_compact(self, *, keep_last: int | None = None, keep_within: When | None = None,
                        keep_all: bool = False) -> tuple[list[Commit], list[str]]:
        """The commits that compact() would drop, and the paths that only those have."""
        def loss(item: Any) -> tuple[list[Commit], list[str]]:
            return ([copied(Commit, commit) for commit in item.commits[:item.commit_count]],
                    list(map(decode, item.paths.items[:item.paths.count])))

        opened = self._open()
        return opened.call().batch(each(c.CompactionLoss, loss), lib.tally_preview_compaction,
                                   opened.handle, _retention(keep_last, keep_within, keep_all))[0]


def diff(before: ArchiveBase | Path, after: ArchiveBase | Path,
         **options: Unpack[DiffOptions]) -> list[Difference]:
    """The paths that differ. Each side is an Archive, an archive's path or URL, or a directory.

    One that is encrypted must be given as an Archive.
    """
    check_keywords(options, DiffOptions)
    call, sides = Call(), []
    for side in before, after:
        if not isinstance(side, ArchiveBase) and os.path.isdir(side):
            if any(options.get(name) is not None for name in ("glob", "newer_than", "older_than")):
                raise ValueError("a directory's files cannot be selected; use prefix or exclude")
            sides.append(c.DiffSide(directory=file_path(side)))
            continue
        opened = (side if isinstance(side, ArchiveBase) else ArchiveBase(side, {}))._open()
        call.heard.append(opened.events)
        handle = opened.selected(options)
        sides.append(c.DiffSide(archive=handle._as_parameter_))
        sides[-1].kept = handle
    get = options.get
    fields = c.DiffOptions(flags=flags(get("metadata"), get("dereference"), get("decompress")),
                           job=call.job(options), prefix=optional_name(options.get("prefix")),
                           exclude=member_paths(options.get("exclude", ())))
    return call.batch(each(c.Difference, _difference), lib.tally_diff,
                      *map(ctypes.byref, sides), ctypes.byref(fields))


def remove(archive: Path, names: Paths | None = None, *, older_than: When | None = None,
           **options: Unpack[ChangeOptions]) -> Commit:
    """Removes members, directories and globs, or the old ones among them or among all.

    If a name matches nothing, that is KeyError, and nothing is removed. Earlier commits keep the
    bytes until compact().
    """
    change = Change(archive, options, ChangeOptions, OF_MEMBERS if os.path.exists(archive) else {})
    return change.commit(lib.tally_remove, _removal(names, older_than))


def compact(archive: Path, *, keep_last: int | None = None, keep_within: When | None = None,
            keep_all: bool = False, **options: Unpack[ChangeOptions]) -> Commit:
    """Writes an archive anew, with only its latest commit and those that are to be kept.

    `encrypt=True` or a `new_key` gives it a new master key, and `encrypt=False` decrypts it.
    """
    change = Change(archive, options, ChangeOptions)
    return change.commit(lib.tally_compact, _retention(keep_last, keep_within, keep_all))
