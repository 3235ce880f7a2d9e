"""Searches and counts, as a task for each shard or for each part of a large archive."""

import dataclasses
import functools
import math
import uuid
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, AnyStr, TypeAlias, Unpack

import dask.config

from .._archive import Archive
from .._convert import Text, datetime_of, encode_all, positive, time_ns
from .._io import Input
from .._opened import Recipe
from .._options import CountOptions, GrepOptions, OverlapOptions, check_keywords
from .._questions import one_pattern
from .._search import Patterns, texts_of, unpack_patterns
from .._values import Overlap
from ._cluster import Opaque, Outcome, compute, constant, for_workers, task

if TYPE_CHECKING:
    import dask.dataframe

Archives: TypeAlias = Archive | Input | Iterable[Input]

# More archives than this keep a cluster busy as they are, and are not opened to be measured.
_FEW_ARCHIVES = 64
_PART_BYTES = 256 << 20


@dataclasses.dataclass(frozen=True, eq=False)
class _Share:
    """What one task reads."""

    name: str
    recipe: Recipe
    part: tuple[int, int] = (0, 1)

    def open(self) -> Archive:
        return Archive._adopt(self.recipe)


def _shares(archives: Archives, parts: int | None) -> list[_Share]:
    opened = (archives if isinstance(archives, Archive) else Archive(archives))._open()
    if positive("parts", parts) in (None, 1) and len(opened.names) > _FEW_ARCHIVES:
        whole = opened.recipe()
        return [_Share(name, dataclasses.replace(whole, inputs=(given,)))
                for name, given in zip(opened.names, whole.inputs)]
    shares = []
    for name, one in zip(opened.names, opened.all()):
        # The recipe names the commit, so the parts agree even if the archive grows meanwhile.
        count = parts or max(math.ceil(one.commit().content_bytes / _PART_BYTES), 1)
        shares += [_Share(name, one.recipe(), (index, count)) for index in range(count)]
    return shares


def _task_options(options: Any, known: Any) -> Any:
    """An age such as "90d" becomes a time here, so that every task has the same one."""
    check_keywords(options, known)
    if options.get("part"):
        raise TypeError("give parts, not part")
    fixed = for_workers(options)
    for name in "newer_than", "older_than", "since", "until":
        if fixed.get(name) is not None:
            fixed[name] = datetime_of(time_ns(fixed[name], fixed.get("timezone")))
    for name in "glob", "required", "forbidden":
        if isinstance(fixed.get(name), Iterable):
            fixed[name] = texts_of(fixed[name])
    return fixed


def _count_share(share: Opaque, patterns: Opaque, options: Opaque) -> Outcome:
    outcome = Outcome()
    outcome.value = share.value.open().count_many(
        patterns.value, **outcome.listening(options.value | {"part": share.value.part}))
    return outcome


def _add_counts(counts: list[list[int]]) -> list[int]:
    return list(map(sum, zip(*counts)))


def count_many(patterns: Iterable[Text], archives: Archives, *, parts: int | None = None,
               **options: Unpack[CountOptions]) -> list[int]:
    """As Archive.count_many, added up over all that tally.open makes of `archives`.

    Each archive is divided into `parts` tasks by its segments. By default that is one for each
    256 MiB of its files, or just one if there are more than 64 archives.
    """
    given, each_task = constant(encode_all(patterns)), Opaque(_task_options(options, CountOptions))
    tasks = [task(_count_share, Opaque(share), given, each_task)
             for share in _shares(archives, parts)]
    return list(compute(tasks, _add_counts).deliver(options))


def count(pattern: Text, archives: Archives, *, parts: int | None = None,
          **options: Unpack[CountOptions]) -> int:
    """The same for one pattern."""
    return count_many(one_pattern(pattern), archives, parts=parts, **options)[0]


def _overlap_share(share: Opaque, texts: Opaque, options: Opaque) -> Outcome:
    (index, count), every = share.value.part, texts.value
    own = range(index * len(every) // count, (index + 1) * len(every) // count)
    outcome = Outcome()
    found = share.value.open().overlap(every[own.start:own.stop],
                                       **outcome.listening(options.value))

    def named(stretch: Any) -> Any:
        return stretch and dataclasses.replace(stretch, archive=share.value.name)

    outcome.value = {i: Overlap(each.size, named(each.longest), list(map(named, each.stretches)))
                     for i, each in zip(own, found)}
    return outcome


def _merge_overlaps(results: list[dict[int, Overlap]]) -> dict[int, Overlap]:
    merged: dict[int, Overlap] = {}
    for result in results:
        for i, found in result.items():
            merged[i] = merged[i].merge(found) if i in merged else found
    return merged


def overlap(texts: Iterable[Text], archives: Archives, *, parts: int | None = None,
            **options: Unpack[OverlapOptions]) -> list[Overlap]:
    """As Archive.overlap. A stretch may cross segments, so an archive's parts share the texts."""
    encoded, each_task = encode_all(texts), Opaque(_task_options(options, OverlapOptions))
    given = constant(encoded)
    tasks = [task(_overlap_share, Opaque(share), given, each_task)
             for share in _shares(archives, parts)]
    merged = compute(tasks, _merge_overlaps).deliver(options)
    return [merged[i] for i in range(len(encoded))]


def _frame(name: str, hits: list[Any]) -> Any:
    import pandas  # Only grep needs it.

    # Python's strings can hold bytes that are not UTF-8, and Arrow's cannot.
    def column(field: str, dtype: object) -> Any:
        return pandas.Series([getattr(hit, field) for hit in hits], dtype=dtype)

    return pandas.DataFrame({
        "archive": pandas.Series([name] * len(hits), dtype=object), "path": column("path", object),
        "line_number": column("line_number", "int64"), "offset": column("offset", "Int64"),
        "text": column("text", object), "context": column("context", "bool"),
        "time": column("time", "datetime64[us, UTC]")})


def _grep_share(patterns: list[Any], options: Any, _token: str, share: Opaque) -> Any:
    hits = share.value.open().grep(patterns, **options | {"part": share.value.part})
    return _frame(share.value.name, list(hits))


def grep(pattern: Patterns[AnyStr], archives: Archives, *, parts: int | None = None,
         **options: Unpack[GrepOptions]) -> "dask.dataframe.DataFrame":
    """As Archive.grep, as a lazy DataFrame with a row for each hit and a partition for each task.

    The columns are archive, path, line_number, offset, text, context and time. `parts` is as for
    count_many. `sort` orders each partition alone, and the callbacks run on the workers.
    """
    import dask.dataframe

    patterns, options = unpack_patterns(pattern, options)
    each_task = _task_options(options, GrepOptions) | {
        "onerror": options.get("onerror"), "onwarning": options.get("onwarning")}
    archives = archives if isinstance(archives, Archive) else Archive(archives)
    # A bad pattern fails here, and a search that is closed at once reads next to nothing.
    archives.grep(encode_all(patterns), **each_task).close()
    # The token keeps Dask from taking this for an earlier search of files that have since changed.
    search = functools.partial(_grep_share, patterns, each_task, uuid.uuid4().hex)
    with dask.config.set({"dataframe.convert-string": False}):
        frame: dask.dataframe.DataFrame = dask.dataframe.from_map(
            search, list(map(Opaque, _shares(archives, parts))), meta=_frame("", []),
            label="tally-grep", enforce_metadata=False)
    return frame
