"""Searching, as grep and re do."""

import ctypes
import datetime
import os
import re
import struct
from collections.abc import Callable, Generator, Iterable
from typing import Any, AnyStr, TypeAlias, TypeVar, Unpack

from . import _structs as c
from ._call import Call, Handle, each
from ._convert import (Duration, Text, bytes_of, choice, datetime_of, decode, duration_ns, encode,
                       flags, nanoseconds_of, optional_name, optional_time, positive, spans)
from ._errors import INVALID_ARGUMENT, PatternError
from ._library import lib
from ._opened import ArchiveBase, Opened
from ._options import GrepOptions
from ._values import Hit, MemberCount

T = TypeVar("T")
Patterns: TypeAlias = AnyStr | re.Pattern[AnyStr] | Iterable[AnyStr]

_LINES, _COUNT, _NAME_IF_FOUND, _NAME_IF_ABSENT = range(4)
_LINE_FORMAT = "NPQQPNPNQP"  # The fields of tally_line.
_MATCH_BYTES = ctypes.sizeof(c.Match)


def texts_of(patterns: Any) -> list[Text]:
    return [patterns] if isinstance(patterns, str | bytes) else list(patterns)


def unpack_patterns(patterns: Any, options: GrepOptions) -> tuple[list[Any], GrepOptions]:
    """The patterns as a list, and the options with those of a compiled one."""
    if isinstance(patterns, re.Pattern):
        if patterns.flags & (re.VERBOSE | re.LOCALE):
            raise PatternError("re.VERBOSE and re.LOCALE are not supported")
        if patterns.flags & re.IGNORECASE:
            options = options | GrepOptions(ignore_case=True)
        patterns = patterns.pattern
    texts = texts_of(patterns)
    if len({isinstance(text, str) for text in texts}) > 1:
        raise TypeError("cannot mix str and bytes patterns")
    return texts, options


def part_fields(part: tuple[int, int] | None) -> dict[str, int | None]:
    return {"part": part[0], "parts": positive("the number of parts", part[1])} if part else {}


def search_options(options: GrepOptions, job: Any, report: int = _LINES) -> Any:
    get, zone = options.get, options.get("timezone")
    syntax = options.get("syntax", "fixed" if get("json_string") else "perl")
    required = spans([encode(text) for text in texts_of(get("required", ()))])
    forbidden = spans([encode(text) for text in texts_of(get("forbidden", ()))])
    return c.SearchOptions(
        syntax=choice("syntax", syntax, ("basic", "extended", "fixed", "perl")), report=report,
        order=choice("sort", get("sort"), (None, "path", "version", "time")),
        flags=flags(get("ignore_case"), get("whole_words"), get("whole_lines"), get("invert"),
                    get("skip_binary"), get("raw"), get("json_string"), get("times"),
                    get("offsets")),
        job=job, max_count=positive("max_count", options.get("max_count")),
        before=get("before"), after=get("after"), required=required, required_count=len(required),
        forbidden=forbidden, forbidden_count=len(forbidden),
        since=optional_time(options.get("since"), zone),
        until=optional_time(options.get("until"), zone), zone=optional_name(zone), year=get("year"),
        **part_fields(options.get("part")))


def _hits_in(batch: Any, names: list[str], as_text: bool, offsets: bool) -> list[Hit[Any]]:
    """Reads one copy of the batch, as ctypes would take longer over each line than the search."""
    data, base = bytes_of(batch.storage), batch.storage.data
    layout = f"{_LINE_FORMAT}{batch.item_size - struct.calcsize(_LINE_FORMAT)}x"
    first = batch.items - base
    rows = struct.iter_unpack(layout, data[first:first + batch.count * batch.item_size])
    hits: list[Hit[Any]] = []
    last_address, path = 0, ""
    for archive, address, number, offset, text, size, matches, count, context, time in rows:
        if address != last_address:
            last_address = address
            path = decode(data[address - base:data.index(0, address - base)])
        text -= base
        matches -= base
        line = data[text:text + size]
        hits.append(Hit(names[archive], path, number, offset if offsets else None,
                        line.decode("utf-8", "surrogateescape") if as_text else line, context > 0,
                        nanoseconds_of(c.Time.from_address(time)) if time else None,
                        data[matches:matches + count * _MATCH_BYTES]))
    return hits


def _search(opened: Opened, patterns: list[Text], options: GrepOptions, report: int,
            read: Callable[[Any], list[T]]) -> Generator[T, None, None]:
    """Starts the search at once, so that a bad pattern is raised here."""
    call = opened.call()
    fields = search_options(options, opened.job(call, options), report)
    archives = opened.selected(options)
    search = Handle(lib.tally_search_free, archives, fields, call, has_threads=True)
    Call(meanings={INVALID_ARGUMENT: PatternError}, brief=True)(
        lib.tally_search_start, archives, spans([encode(text) for text in patterns]),
        len(patterns), ctypes.byref(fields), search.out)
    return _results(call, search, read)


def _results(call: Call, search: Handle,
             read: Callable[[Any], list[T]]) -> Generator[T, None, None]:
    def next_batch(handle: Handle, out: object) -> Any:
        with handle.lock:
            return lib.tally_search_next(handle, out)

    process = os.getpid()
    try:
        while results := call.batch(lambda it: read(it) if it else [], next_batch, search):
            yield from results
            if os.getpid() != process:
                raise RuntimeError("a search cannot go on after a fork")
    finally:
        search.close()


def member_counts(names: list[str]) -> Callable[[Any], list[MemberCount]]:
    return each(c.MemberCount,
                lambda item: MemberCount(names[item.archive], decode(item.path), item.count))


class Searches(ArchiveBase):
    """A line matches if any of the patterns does. They are Perl-style unless `syntax` says not."""

    def grep(self, pattern: Patterns[AnyStr],
             **options: Unpack[GrepOptions]) -> Generator[Hit[AnyStr], None, None]:
        """The lines that match, as they are found. Dropping or closing the result stops the search.

        A member's lines come together and in order.
        """
        opened = self._open(options, GrepOptions)
        texts, options = unpack_patterns(pattern, options)
        as_text = all(isinstance(text, str) for text in texts)
        offsets = options.get("offsets", False)
        return _search(opened, texts, options, _LINES,
                       lambda batch: _hits_in(batch, opened.names, as_text, offsets))

    def search(self, pattern: Patterns[AnyStr],
               **options: Unpack[GrepOptions]) -> Hit[AnyStr] | None:
        """The first line that grep() gives, or None."""
        return next(self.grep(pattern, **options), None)

    def grep_count(self, pattern: Patterns[AnyStr],
                   **options: Unpack[GrepOptions]) -> list[MemberCount]:
        """How many lines match in each file, as grep -c tells."""
        return self._report(pattern, options, _COUNT)

    def grep_names(self, pattern: Patterns[AnyStr], *, absent: bool = False,
                   **options: Unpack[GrepOptions]) -> list[str]:
        """The files in which a line matches, or with `absent` none does: grep -l and -L."""
        report = _NAME_IF_ABSENT if absent else _NAME_IF_FOUND
        return [found.path for found in self._report(pattern, options, report)]

    def histogram(self, pattern: Patterns[AnyStr], period: Duration,
                  **options: Unpack[GrepOptions]) -> dict[datetime.datetime | None, int]:
        """How many lines match in each period, by its start. None has those with no time."""
        opened = self._open(options, GrepOptions)
        texts, options = unpack_patterns(pattern, options)
        seconds, rest = divmod(duration_ns(period), 10**9)
        if rest or not 0 < seconds < 2**63:
            raise ValueError(f"period must be a whole number of seconds, not {period!r}")
        call = opened.call({INVALID_ARGUMENT: PatternError})
        read = each(c.Period, lambda item: (
            None if item.undated else datetime_of(nanoseconds_of(item.start)), item.lines))
        return dict(call.batch(read, lib.tally_histogram, opened.selected(options),
                               spans([encode(text) for text in texts]), len(texts), seconds,
                               ctypes.byref(search_options(options, opened.job(call, options)))))

    def _report(self, pattern: Any, options: GrepOptions, report: int) -> list[MemberCount]:
        opened = self._open(options, GrepOptions)
        texts, options = unpack_patterns(pattern, options)
        return list(_search(opened, texts, options, report, member_counts(opened.names)))
