"""The Archive class, and its calls that concern whole archives."""

import contextlib
import ctypes
import threading
from collections.abc import Iterable, Iterator
from typing import Self, Unpack

from . import _structs as c
from ._call import Call, Handle, each
from ._convert import Path, Paths, choice, file_path, flags, member_paths, optional_name
from ._errors import OF_MEMBERS
from ._history import History
from ._io import Input, Output, output_of
from ._library import lib
from ._members import Members, names_or_all
from ._options import ExtractOptions, JobOptions, OpenOptions, Selection
from ._questions import Questions
from ._search import Searches
from ._values import Commit, Member, Summary, VerifyReport, copied


class Archive(Members, Searches, Questions, History):
    """One commit of each of one or more archives, which later changes do not disturb.

    It may be used from several threads, and pickled. The calls that describe one archive raise
    ValueError if it has more: use split().
    """

    def __init__(self, archives: Input | Iterable[Input], **options: Unpack[OpenOptions]) -> None:
        super().__init__(archives, options)

    def split(self) -> Iterator[Self]:
        """Each of the archives by itself."""
        return map(self._adopt, self._open().all())

    @property
    def commit(self) -> Commit:
        return self._open().commit()

    @property
    def encrypted(self) -> bool:
        opened, answer = self._open(), ctypes.c_int()
        opened.call(brief=True)(lib.tally_archive_encrypted, opened.handle, ctypes.byref(answer))
        return bool(answer.value)

    def info(self) -> Summary:
        """What the archive's bytes are spent on."""
        opened = self._open()
        read = each(c.Summary, lambda item: copied(Summary, item))
        summary: Summary = opened.call().batch(read, lib.tally_summarize, opened.handle)[0]
        return summary

    def verify(self, **options: Unpack[JobOptions]) -> VerifyReport:
        """Checks every byte. Damage is in the report, which is then false, and is not raised."""
        opened = self._open(options, JobOptions)
        call, read = opened.call(), each(c.VerifyReport, lambda item: copied(VerifyReport, item))
        reports: list[VerifyReport] = [
            call.batch(read, lib.tally_verify, one.handle,
                       ctypes.byref(opened.job(call, options)))[0] for one in opened.all()]
        return VerifyReport([text for report in reports for text in report.damage],
                            all(report.mendable for report in reports),
                            [path for report in reports for path in report.lost],
                            [text for report in reports for text in report.old_damage])

    def extractall(self, path: Path = ".", members: Paths | Iterable[Member] | None = None,
                   **options: Unpack[ExtractOptions]) -> None:
        """Makes files of the members, or of those that some paths, directories and globs select.

        Nothing is written outside `path`, whatever the archive holds. Several archives are
        extracted in turn; choose among their members with `glob`.
        """
        opened, names = self._open(options, ExtractOptions), names_or_all(members)
        if names == []:
            return
        if names and len(opened.names) > 1:
            raise ValueError("members needs one archive; use glob")
        get, call = options.get, opened.call(OF_MEMBERS if names else None)
        fields = c.ExtractOptions(
            flags=flags(get("keep_existing"), not get("attributes", True), get("set_id"),
                        get("devices"), get("umask", 0) is None),
            owners=choice("owners", get("owners"), (None, "name", "number")),
            job=opened.job(call, options), names=names,
            exclude=member_paths(options.get("exclude", ())),
            strip_components=get("strip_components"), max_bytes=get("max_bytes"),
            umask=get("umask"))
        for one in opened.all():
            call(lib.tally_extract, one.selected(options), file_path(path), ctypes.byref(fields))

    def export(self, output: Output, members: Paths | Iterable[Member] | None = None, *,
               suffix: str | None = None, force: bool = False,
               **options: Unpack[Selection]) -> None:
        """Writes a tar or a zip, as `suffix` or the path's own says. A file object gets a tar."""
        opened, names = self._open(options, Selection), names_or_all(members)
        if names == []:
            raise ValueError("no members given")
        call = opened.call(OF_MEMBERS if names else None)
        path, sink = output_of(output, call.io)
        fields = c.ExportOptions(flags=flags(force), job=opened.job(call, options), names=names,
                                 suffix=optional_name(suffix), sink=sink)
        call(lib.tally_export, opened.selected(options), path, ctypes.byref(fields))

    @contextlib.contextmanager
    def mount(self, directory: Path, **options: Unpack[Selection]) -> Iterator[None]:
        """Shows the members as a read-only filesystem, for the length of a `with` block."""
        opened = self._open(options, Selection)
        call, members = opened.call(), opened.selected(options)
        job = opened.job(call, options)
        mount = Handle(lib.tally_mount_free, members, job, call)
        call(lib.tally_mount_open, members, file_path(directory), ctypes.byref(job), mount.out)
        server = threading.Thread(target=Call(call.io), args=(lib.tally_mount_serve, mount),
                                  name="tally mount", daemon=True)
        server.start()
        try:
            yield
        finally:
            lib.tally_mount_stop(mount)
            server.join()


def open(archives: Input | Iterable[Input], **options: Unpack[OpenOptions]) -> Archive:
    """Opens a path, a URL, a directory of archives, a binary file, a Source, or a list of those."""
    return Archive(archives, **options)
