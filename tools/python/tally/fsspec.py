"""An archive as a read-only fsspec filesystem: "tally://a.csv::data.tly"."""

import datetime
import errno
import functools
import os
from typing import Any, Unpack

import fsspec
from fsspec.implementations.local import LocalFileSystem

from ._archive import Archive
from ._options import OpenOptions, only
from ._values import Member

Info = dict[str, Any]


class StoredObject:
    """A Source for a file in any filesystem that fsspec knows."""

    latency = 0.03  # Of a typical object store.

    def __init__(self, filesystem: Any, path: str) -> None:
        # A URL's user and query may be secret.
        self.name = path.partition("?")[0].rpartition("@")[2] if "://" in path else path
        self._filesystem, self._path = filesystem, path

    def size(self) -> int:
        return int(self._filesystem.size(self._path))

    def read_at(self, offset: int, size: int) -> bytes:
        return bytes(self._filesystem.cat_file(self._path, start=offset, end=offset + size))


def _error(number: int, path: str) -> OSError:
    return OSError(number, os.strerror(number), path)


def _directory(path: str) -> Info:
    return {"name": path, "size": 0, "type": "directory"}


def _info(member: Member) -> Info:
    return {"name": member.path, "size": member.size, "mode": member.mode, "uid": member.uid,
            "gid": member.gid, "mtime": member.mtime_ns / 1e9, "islink": member.type == "symlink",
            "destination": member.link_target or None,
            "type": member.type if member.is_file() or member.is_dir() else "other"}


class TallyFileSystem(fsspec.AbstractFileSystem):  # type: ignore[misc]
    """`fo` is a path or a URL that fsspec knows, or anything else that tally.open takes.

    The options are those of tally.open, and `target_options` go to the filesystem that holds `fo`.
    """

    protocol = "tally"
    root_marker = ""
    cachable = False  # Each instance sees the commit that is the latest when it is made.

    def __init__(self, fo: Any, target_protocol: str | None = None,
                 target_options: dict[str, Any] | None = None,
                 **options: Unpack[OpenOptions]) -> None:
        super().__init__(**options)
        if isinstance(fo, str):
            if target_protocol is None:
                store, path = fsspec.core.url_to_fs(fo, **(target_options or {}))
            else:
                store = fsspec.filesystem(target_protocol, **(target_options or {}))
                path = store._strip_protocol(fo)
            fo = path if isinstance(store, LocalFileSystem) else StoredObject(store, path)
        elif isinstance(fo, fsspec.core.OpenFile):
            fo = StoredObject(fo.fs, fo.path)
        # fsspec passes options of its own along, so the rest are not mistakes.
        self.archive = fo if isinstance(fo, Archive) else Archive(fo, **only(options, OpenOptions))

    @classmethod
    def _strip_protocol(cls, path: Any) -> Any:
        if isinstance(path, list):
            return [cls._strip_protocol(each) for each in path]
        return super()._strip_protocol(path).lstrip("/")

    @functools.cached_property
    def _directories(self) -> dict[str, dict[str, Info]]:
        """Each directory's entries by path, with the directories that paths only imply."""
        directories: dict[str, dict[str, Info]] = {"": {}}
        for member in self.archive.infolist():
            path, info = member.path, _info(member)
            if member.is_dir():
                directories.setdefault(path, {})
            parent = path.rpartition("/")[0]
            directories.setdefault(parent, {})[path] = info
            while parent:
                path, parent = parent, parent.rpartition("/")[0]
                if path in directories.setdefault(parent, {}):
                    break
                directories[parent][path] = _directory(path)
        return directories

    def info(self, path: str, **_: object) -> Info:
        path = self._strip_protocol(path)
        try:
            return _info(self.archive.getinfo(path))  # It needs no listing of the whole archive.
        except KeyError:
            if path in self._directories:
                return _directory(path)
        raise _error(errno.ENOENT, path)

    def ls(self, path: str, detail: bool = True, **_: object) -> list[Info] | list[str]:
        entries = self._directories.get(self._strip_protocol(path))
        infos = [self.info(path)] if entries is None else [
            dict(entries[name]) for name in sorted(entries)]
        return infos if detail else [str(info["name"]) for info in infos]

    def modified(self, path: str) -> datetime.datetime:
        return datetime.datetime.fromtimestamp(self.info(path).get("mtime", 0), datetime.UTC)

    def ukey(self, path: str) -> str:
        """Dask takes files with one key to be the same, even in two archives."""
        commits = [archive.commit for archive in self.archive.split()]
        return str(fsspec.utils.tokenize(self.archive.names, commits, self.info(path)))

    def _open(self, path: str, mode: str = "rb", **_: object) -> Any:
        if mode != "rb":
            raise _error(errno.EROFS, path)
        info = self.info(path)
        if info["type"] == "directory":
            raise _error(errno.EISDIR, path)
        file: Any = self.archive.open(path)
        file.size = info["size"]  # cat_file needs it.
        return file

    def _refuse(self, path: str, *_: object, **__: object) -> None:
        raise _error(errno.EROFS, path)

    # fsspec's own would do nothing, and say nothing.
    mkdir = makedirs = rmdir = rm_file = _rm = cp_file = _refuse


fsspec.register_implementation("tally", TallyFileSystem, clobber=True)
