"""What all of an Archive's calls stand on: its handle, and how to open that again."""

import collections
import ctypes
import dataclasses
import datetime
import os
import re
import threading
from collections.abc import Iterable, Mapping
from typing import Any, Self, cast

from . import _structs as c
from ._call import Call, Events, Handle
from ._convert import decode, member_path, member_paths, optional_time, positive, time_ns
from ._errors import NOT_FOUND, IncompleteError, Meanings
from ._io import Input, Source, as_source, input_list, input_struct, inputs_of, remote_struct
from ._key import keyring_of
from ._library import lib
from ._options import JobOptions, OpenOptions, Selection, check_keywords
from ._values import Commit, copied

# The file that tally.dask keeps among the shards of a set until all are there.
INCOMPLETE = "INCOMPLETE.tly"

_URL = re.compile(r"(https?|s3)://", re.I)


def commit_name(at: Any) -> bytes | None:
    if at is None:
        return None
    if isinstance(at, datetime.datetime | datetime.timedelta | float):
        at = f"@{time_ns(at) // 10**9}"
    return member_path(str(at))


@dataclasses.dataclass(frozen=True, repr=False)  # URLs and options may hold secrets.
class Recipe:
    """All that opens some archives, in any process."""

    inputs: tuple[str | Source, ...]
    options: OpenOptions
    commit: Commit | None = None  # What its one archive must turn out to be at.


class Opened:
    """A tally_archive, with what is known of it."""

    def __init__(self, handle: Handle, events: Events, recipe: Recipe) -> None:
        self.handle, self.events = handle, events
        indexes = range(lib.tally_archive_count(handle))
        self.names = [decode(lib.tally_archive_name(handle, i)) for i in indexes]
        sources = (each for each in recipe.inputs if not isinstance(each, str))
        locations = [lib.tally_archive_location(handle, i) for i in indexes]
        self.inputs = [os.fsdecode(each) if each else next(sources) for each in locations]
        self.local = all(isinstance(each, str) and not _URL.match(each) for each in self.inputs)
        self.options = recipe.options
        self._directory = os.getcwd() if any(map(_is_relative, self.inputs)) else ""
        self._lock = threading.Lock()
        self._recent: collections.OrderedDict[int, Opened] = collections.OrderedDict()
        self.places: dict[str, int] | None = None  # Which of several archives has each member.

    @classmethod
    def of(cls, recipe: Recipe) -> Self:
        events, options = Events(), recipe.options
        inputs = input_list([input_struct(each, events) for each in recipe.inputs])
        fields = c.OpenOptions(
            at=commit_name(recipe.commit.number if recipe.commit else options.get("at")),
            remote=remote_struct(options), threads=positive("threads", options.get("threads")),
            memory=positive("memory", options.get("memory")), notice=events.reporter(),
            keyring=keyring_of(options.get("key"), options.get("allow_unencrypted", False)))
        paths = [each for each in recipe.inputs if isinstance(each, str) and not _URL.match(each)]
        for path in paths:  # Of several, the library would open each only when it is needed.
            os.stat(path)
            if os.path.exists(marker := os.path.join(path, INCOMPLETE)):
                _refuse_unfinished([marker])  # It may be the only file yet.
        is_file = len(paths) == len(recipe.inputs) == 1 and os.path.isfile(paths[0])
        handle = Handle(lib.tally_archive_free, inputs, fields)
        Call(events, {NOT_FOUND: KeyError} if is_file else None)(
            lib.tally_open_inputs, inputs, ctypes.byref(fields), handle.out)
        opened = cls(handle, events, recipe)
        _refuse_unfinished(each for each in opened.inputs if isinstance(each, str))
        if recipe.commit and opened.commit() != recipe.commit:
            raise OSError(f"{opened.names[0]}: the archive was replaced after it was opened")
        return opened

    def call(self, meanings: Meanings | None = None, *, brief: bool = False) -> Call:
        return Call(self.events, meanings, brief=brief and self.local)

    def job(self, call: Call, options: JobOptions) -> Any:
        defaults = JobOptions(threads=self.options.get("threads"),
                              memory=self.options.get("memory"))
        return call.job(defaults | options)

    def commit(self) -> Commit:
        commit = c.Commit()
        self.call(brief=True)(lib.tally_archive_commit, self.handle, ctypes.byref(commit))
        result: Commit = copied(Commit, commit)
        return result

    def selected(self, options: Selection) -> Handle:
        globs = options.get("glob")
        newer, older = options.get("newer_than"), options.get("older_than")
        if globs is None and newer is None and older is None:
            return self.handle
        zone = cast(Mapping[str, Any], options).get("timezone")  # Only searches have one.
        selection = c.Selection(globs=member_paths(() if globs is None else globs),
                                newer_than=optional_time(newer, zone),
                                older_than=optional_time(older, zone))
        subset = Handle(lib.tally_archive_free, self.handle)
        Call(brief=True)(lib.tally_archive_subset, self.handle, ctypes.byref(selection), subset.out)
        return subset

    def one(self, index: int) -> "Opened":
        """One of the archives. The last two stay open, with the text that their reads keep."""
        if len(self.names) == 1:
            return self
        with self._lock:
            if index not in self._recent:
                handle = Handle(lib.tally_archive_free, self.handle)
                self.call()(lib.tally_archive_get, self.handle, index, handle.out)
                self._recent[index] = self.derived(handle, index)
                if len(self._recent) > 2:
                    self._recent.popitem(last=False)
            self._recent.move_to_end(index)
            return self._recent[index]

    def derived(self, handle: Handle, index: int = 0) -> "Opened":
        """For another handle on one of the archives."""
        other = Opened(handle, self.events, Recipe((self.inputs[index],), self.options))
        other._directory = self._directory
        return other

    def all(self) -> Iterable["Opened"]:
        return map(self.one, range(len(self.names)))

    def recipe(self) -> Recipe:
        inputs = tuple(os.path.join(self._directory, str(each)) if _is_relative(each) else each
                       for each in self.inputs)
        return Recipe(inputs, self.options, self.commit() if len(inputs) == 1 else None)


def _is_relative(given: object) -> bool:
    return isinstance(given, str) and not _URL.match(given) and not os.path.isabs(given)


def _refuse_unfinished(paths: Iterable[str]) -> None:
    for folder, name in map(os.path.split, paths):
        if name == INCOMPLETE:
            raise IncompleteError(f"{folder}: its shards are not all packed yet")


class ArchiveBase:
    """Opening, closing and pickling."""

    def __init__(self, archives: Input | Iterable[Input], options: OpenOptions) -> None:
        check_keywords(options, OpenOptions)
        inputs = tuple(os.fsdecode(each) if isinstance(each, str | bytes | os.PathLike)
                       else as_source(each) for each in inputs_of(archives))
        self._state: Opened | Recipe | None = Opened.of(Recipe(inputs, options))

    @classmethod
    def _adopt(cls, state: Opened | Recipe) -> Self:
        archive = cls.__new__(cls)
        archive._state = state
        return archive

    def _open(self, options: Mapping[str, object] | None = None, known: Any = None) -> Opened:
        """Also checks that a call's `options` are all in the TypedDict `known`."""
        if options:
            check_keywords(options, known)
        state = self._state
        if state is None:
            raise ValueError("the archive is closed")
        if isinstance(state, Recipe):
            state = self._state = Opened.of(state)
        return state

    @property
    def names(self) -> list[str]:
        """What hits and messages call each of the archives."""
        return list(self._open().names)

    @property
    def closed(self) -> bool:
        return self._state is None

    def close(self) -> None:
        """Searches and files that came from it stay usable. A file object stays open."""
        self._state = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy opens the same archives when it is first used: one archive at the same commit."""
        state = self._state
        return type(self)._adopt, (state if isinstance(state, Recipe) else self._open().recipe(),)

    def __repr__(self) -> str:
        if not isinstance(self._state, Opened):
            return f"<tally.Archive, {'closed' if self.closed else 'not opened yet'}>"
        first, *others = self._state.names
        return f"<tally.Archive {first!r}{f' and {len(others)} more' if others else ''}>"
