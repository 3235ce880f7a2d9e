"""Counts, and the other questions that the index answers."""

import array
import ctypes
from collections.abc import Iterable
from typing import Any, AnyStr, Unpack

from . import _structs as c
from ._call import Call, each
from ._convert import (Text, bytes_of, decode, encode, encode_all, flags, like, positive, span,
                       spans)
from ._library import lib
from ._opened import ArchiveBase, Opened
from ._options import CountOptions, OverlapOptions, Selection
from ._search import member_counts, part_fields
from ._values import MemberCount, Overlap, Stretch


def _count_options(opened: Opened, call: Call, options: CountOptions) -> Any:
    wildcard = options.get("wildcard")
    if wildcard is not None and len(encode(wildcard)) != 1:
        raise ValueError(f"wildcard must be one byte, not {wildcard!r}")
    fields = c.CountOptions(flags=flags(options.get("ignore_case"), options.get("json_string")),
                            job=opened.job(call, options), **part_fields(options.get("part")))
    fields.wildcard = None if wildcard is None else encode(wildcard)  # It may be a NUL.
    return ctypes.byref(fields)


def one_pattern(pattern: Text) -> list[bytes]:
    if not (data := encode(pattern)):
        raise ValueError("the pattern is empty")
    return [data]


class Questions(ArchiveBase):
    """These take fixed strings, and add up all the archives. Damage that they meet is raised."""

    def count(self, pattern: Text, **options: Unpack[CountOptions]) -> int:
        """How often `pattern` occurs, overlaps included."""
        return self.count_many(one_pattern(pattern), **options)[0]

    def count_many(self, patterns: Iterable[Text], **options: Unpack[CountOptions]) -> list[int]:
        """A count for each pattern, much sooner than one by one. An empty one counts zero."""
        opened, given = self._open(options, CountOptions), spans(encode_all(patterns))
        call, counts = opened.call(), array.array("Q", bytes(8 * len(given)))
        call(lib.tally_count, opened.selected(options), given, len(given),
             _count_options(opened, call, options),
             (ctypes.c_uint64 * len(given)).from_buffer(counts))
        return counts.tolist()

    def count_by_member(self, pattern: Text, **options: Unpack[CountOptions]) -> list[MemberCount]:
        """The members in which `pattern` occurs, by archive and path."""
        opened = self._open(options, CountOptions)
        call = opened.call()
        return call.batch(member_counts(opened.names), lib.tally_count_by_member,
                          opened.selected(options), spans(one_pattern(pattern)), 1,
                          _count_options(opened, call, options))

    def next(self, prefix: AnyStr, *, until: Text = "", length: int | None = None,
             most: int | None = None, **options: Unpack[Selection]) -> list[tuple[AnyStr, int]]:
        """What follows `prefix` and how often, the commonest first.

        Each text stops before any byte of `until`, or at `length` bytes: by default 1, or 1,024
        with `until`.
        """
        return self._counted(lib.tally_next, prefix, options, c.NextOptions,
                             until=span(encode(until)), length=positive("length", length),
                             most=positive("most", most))

    def top(self, length: int, most: int | None = 10,
            **options: Unpack[Selection]) -> list[tuple[bytes, int]]:
        """The commonest strings of `length` bytes, and their counts."""
        return self.next(b"", length=length, most=most, **options)

    def get(self, key: AnyStr, *, key_mark: Text = "\n", value_mark: Text = "\t",
            **options: Unpack[Selection]) -> list[tuple[AnyStr, int]]:
        """The values of the records with this key, each with how many have it."""
        return self._counted(lib.tally_get, key, options, c.GetOptions,
                             key_mark=span(encode(key_mark)), value_mark=span(encode(value_mark)))

    def classify(self, text: Text, *, order: int | None = None,
                 **options: Unpack[Selection]) -> list[tuple[str, float]]:
        """Each archive with the bits a byte that `text` costs under it, the likeliest first."""
        opened = self._open(options, Selection)
        call = opened.call()
        fields = c.ClassifyOptions(job=opened.job(call, options), order=order)
        return call.batch(
            each(c.Score, lambda item: (opened.names[item.archive], item.bits_per_byte)),
            lib.tally_classify, opened.selected(options), span(encode(text)), ctypes.byref(fields))

    def overlap(self, texts: Iterable[Text], **options: Unpack[OverlapOptions]) -> list[Overlap]:
        """How much of each text the archives hold."""
        opened, encoded = self._open(options, OverlapOptions), encode_all(texts)
        call, sizes = opened.call(), map(len, encoded)

        def stretch(item: Any) -> Stretch:
            return Stretch(item.begin, item.end, opened.names[item.archive],
                           decode(item.path) or None)

        def overlap(item: Any) -> Overlap:
            return Overlap(next(sizes), stretch(item.longest) or None,
                           list(map(stretch, item.stretches[:item.stretch_count])))

        fields = c.OverlapOptions(
            flags=flags(options.get("json_string"), options.get("name_members")),
            job=opened.job(call, options),
            min_length=positive("min_length", options.get("min_length")))
        return call.batch(each(c.Overlap, overlap), lib.tally_find_overlaps,
                          opened.selected(options), spans(encoded), len(encoded),
                          ctypes.byref(fields))

    def _counted(self, function: Any, text: AnyStr, options: Selection, kind: Any,
                 **fields: object) -> list[tuple[AnyStr, int]]:
        opened = self._open(options, Selection)
        call = opened.call()
        given = kind(job=opened.job(call, options), **fields)
        return call.batch(
            each(c.Counted, lambda item: (like(text, bytes_of(item.text)), item.count)),
            function, opened.selected(options), span(encode(text)), ctypes.byref(given))
