"""Making, changing and mending archives. A change that fails leaves the old archive, or no file."""

import ctypes
import math
import os
from collections.abc import Iterable, Mapping
from typing import Any, Unpack

from . import _structs as c
from ._call import Call, each
from ._convert import (Path, Paths, choice, file_path, flags, listed, member_path, member_paths,
                       optional_name, positive, time_ns)
from ._errors import Meanings
from ._io import (Input, Output, Readable, Source, input_list, input_struct, inputs_of, output_of,
                  remote_struct, stream_struct)
from ._key import key_list, keyring_of
from ._library import lib
from ._options import (ChangeOptions, FileOptions, InputOptions, MergeOptions, PackOptions,
                       check_keywords)
from ._values import Commit, Member, RepairReport, SalvageReport, VerifyReport, copied, member_of


class Change:
    """A call that writes to `archive`, with its tally_change."""

    def __init__(self, archive: Output, options: ChangeOptions, known: Any,
                 meanings: Meanings | None = None, *, strict: bool = False) -> None:
        check_keywords(options, known)
        self.call = Call(meanings=meanings)
        self.path, sink = output_of(archive, self.call.io)
        parity, time = options.get("parity"), options.get("commit_time")
        if parity is not None and not 0 <= parity <= 100:
            raise ValueError(f"parity must be from 0 to 100, not {parity}")
        encrypt, key_from = options.get("encrypt"), options.get("key_from")
        if (new_key := options.get("new_key")) is not None and not new_key:
            raise ValueError("new_key is empty")
        self.job = self.call.job(options, strict=strict)
        self.fields = ctypes.byref(c.Change(
            flags=flags(options.get("force"), not options.get("lock", True), encrypt,
                        encrypt is not None and not encrypt),
            format=positive("format", options.get("format")), job=self.job, sink=sink,
            parity_ppm=None if parity is None else math.ceil(round(parity * 10_000, 6)),
            label=optional_name(options.get("label")),
            commit_time=None if time is None else time_ns(time) // 10**9,
            remote=remote_struct(options), keyring=keyring_of(options.get("key")),
            new_keys=key_list(new_key),
            key_from=None if key_from is None else input_struct(key_from, self.call.io)))

    def commit(self, function: Any, *arguments: object) -> Commit:
        commit = c.Commit()
        self.call(function, self.path, *arguments, self.fields, ctypes.byref(commit))
        result: Commit = copied(Commit, commit)
        return result


def _files(paths: Paths, options: FileOptions, *, delete: bool = False,
           keep_existing: bool = False, stream: Any = None) -> Any:
    get, directory = options.get, options.get("directory")
    return ctypes.byref(c.Files(
        flags=flags(get("dereference"), get("checksum"), get("exclude_vcs"), get("one_file_system"),
                    get("decompress"), get("reproducible"), not get("recursive", True), delete,
                    keep_existing),
        paths=list(map(file_path, listed(paths))),
        directory=None if directory is None else file_path(directory),
        exclude=member_paths(options.get("exclude", ())),
        prefix=optional_name(options.get("prefix")),
        source_date_epoch=get("source_date_epoch"), stream=stream))


def pack(archive: Output, paths: Paths, **options: Unpack[PackOptions]) -> Commit:
    """Makes a new archive of files and directories, with all their metadata.

    A file that cannot be read, or changes meanwhile, is raised unless there is an `onerror`.
    """
    change = Change(archive, options, PackOptions, strict=True)
    return change.commit(lib.tally_pack, _files(paths, options))


def add(archive: Path, paths: Paths, *, delete: bool = False, keep_existing: bool = False,
        **options: Unpack[PackOptions]) -> Commit:
    """Adds the files that are new or have changed. Creates the archive if it is missing."""
    change = Change(archive, options, PackOptions, strict=True)
    return change.commit(lib.tally_add,
                         _files(paths, options, delete=delete, keep_existing=keep_existing))


def collect(archive: Path, paths: Paths = (), *, stream: Readable | None = None,
            name: Path | None = None, **options: Unpack[PackOptions]) -> Commit:
    """Adds the lines of rotating logs that the archive lacks, and appends `stream` to `name`."""
    change = Change(archive, options, PackOptions, strict=True)
    if (stream is None) != (name is None):
        raise ValueError("stream and name go together")
    given = None if name is None else stream_struct(stream, change.call.io, member_path(name))
    return change.commit(lib.tally_collect, _files(paths, options, stream=given))


def list_files(paths: Paths, **options: Unpack[PackOptions]) -> list[tuple[str, Member]]:
    """What pack() would store: each file's path on disk, and its member."""
    check_keywords(options, PackOptions)
    call = Call()
    read = each(c.ListedFile, lambda item: (os.fsdecode(item.source), member_of(item.member)))
    return call.batch(read, lib.tally_list_files, _files(paths, options),
                      ctypes.byref(call.job(options, strict=True)))


def merge(archive: Output, inputs: Iterable[Input] | Mapping[str, Input],
          **options: Unpack[MergeOptions]) -> Commit:
    """Makes a new archive of others. In a mapping, each goes below the directory that is its key.

    A path whose contents differ raises FileExistsError, unless `on_conflict` settles it.
    """
    change = Change(archive, options, MergeOptions)
    pairs: Iterable[tuple[str | None, Input]] = (
        inputs.items() if isinstance(inputs, Mapping) else ((None, it) for it in inputs_of(inputs)))
    structs = [input_struct(given, change.call.io, directory) for directory, given in pairs]
    fields = c.MergeOptions(
        flags=flags(options.get("fast")),
        on_conflict=choice("on_conflict", options.get("on_conflict", "fail"),
                           ("fail", "newer", "first", "last")))
    return change.commit(lib.tally_merge, input_list(structs), ctypes.byref(fields))


def import_archives(archive: Output, inputs: Input | Iterable[Input], *, decompress: bool = False,
                    code_page: str | None = None, prefix: Path | None = None,
                    **options: Unpack[ChangeOptions]) -> Commit:
    """Adds the entries of tars, zips and 7z files. Creates the archive if it is missing."""
    change = Change(archive, options, ChangeOptions)
    structs = [input_struct(given, change.call.io)
               if isinstance(given, str | bytes | os.PathLike | Source)
               else c.Input(stream=stream_struct(given, change.call.io))
               for given in inputs_of(inputs)]
    fields = c.ImportOptions(flags=flags(decompress), code_page=optional_name(code_page),
                             prefix=optional_name(prefix))
    return change.commit(lib.tally_import, input_list(structs), ctypes.byref(fields))


def verify_checksums(archive: Input, **options: Unpack[InputOptions]) -> VerifyReport:
    """Finds accidental damage with no key. Only Archive.verify finds what was forged."""
    check_keywords(options, InputOptions)
    call, read = Call(), each(c.VerifyReport, lambda item: copied(VerifyReport, item))
    report: VerifyReport = call.batch(
        read, lib.tally_verify_checksums, ctypes.byref(input_struct(archive, call.io)),
        ctypes.byref(remote_struct(options)), ctypes.byref(call.job(options)))[0]
    return report


def repair(archive: Path, copy: Input | None = None,
           **options: Unpack[ChangeOptions]) -> RepairReport:
    """Undoes damage, from parity and from a second copy. The report is false if some is left."""
    change = Change(archive, options, ChangeOptions)
    given = None if copy is None else ctypes.byref(input_struct(copy, change.call.io))
    read = each(c.RepairReport, lambda item: copied(RepairReport, item))
    report: RepairReport = change.call.batch(
        read, lib.tally_repair, change.path, given, change.fields)[0]
    return report


def salvage(archive: Output, damaged: Input, **options: Unpack[ChangeOptions]) -> SalvageReport:
    """Makes a new archive of all that can still be read in one that is damaged."""
    change = Change(archive, options, ChangeOptions)
    given = ctypes.byref(input_struct(damaged, change.call.io))
    read = each(c.SalvageReport, lambda item: copied(SalvageReport, item))
    report: SalvageReport = change.call.batch(
        read, lib.tally_salvage, change.path, given, change.fields)[0]
    return report
