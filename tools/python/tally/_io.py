"""File objects and URLs, as the library's inputs and outputs."""

import ctypes
import io
import math
import os
import threading
from collections.abc import Sequence
from typing import Any, Protocol, TypeAlias, runtime_checkable

from . import _structs as c
from ._call import Events
from ._convert import Path, bytes_of, file_path, flags, optional_name, positive
from ._options import RemoteOptions


@runtime_checkable
class Source(Protocol):
    """Bytes that several threads may read at once, such as an object in a store.

    It may also have a `name` for messages, and a `latency` in seconds. With a latency, tally makes
    fewer and larger reads, and many at once.
    """

    def size(self) -> int: ...

    def read_at(self, offset: int, size: int, /) -> bytes: ...


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


Input: TypeAlias = Path | Readable | Source
Output: TypeAlias = Path | Writable

_REQUESTS_IN_FLIGHT = 32


def inputs_of(inputs: Any) -> list[Input]:
    """One input, or each of several. A file is iterable too."""
    one = isinstance(inputs, str | bytes | os.PathLike | Source) or hasattr(inputs, "read")
    return [inputs] if one else list(inputs)


def _name_of(file: object) -> bytes:
    name = getattr(file, "name", None)
    return os.fsencode(name if isinstance(name, str | bytes) else f"<{type(file).__name__}>")


def _require_binary(file: object, method: str) -> None:
    if isinstance(file, io.TextIOBase) or not hasattr(file, method):
        raise TypeError(f"expected a path or a binary file, not {type(file).__name__}")


def is_seekable(file: Any) -> bool:
    return bool(file.seekable() if hasattr(file, "seekable") else hasattr(file, "seek"))


class FileSource:
    """A seekable file, from `start`."""

    def __init__(self, file: Any, start: int = 0) -> None:
        _require_binary(file, "read")
        self.name = _name_of(file)
        if not is_seekable(file):
            raise io.UnsupportedOperation(f"{os.fsdecode(self.name)} is not seekable")
        self._file, self._start, self._lock = file, start, threading.Lock()

    def size(self) -> int:
        with self._lock:
            self._file.seek(0, os.SEEK_END)
            return max(int(self._file.tell()) - self._start, 0)

    def read_at(self, offset: int, size: int) -> bytes:
        parts = []
        with self._lock:
            self._file.seek(self._start + offset)
            while size > 0 and (part := self._file.read(size)):
                parts.append(part)
                size -= len(part)
        return b"".join(parts)

    def __reduce__(self) -> tuple[Any, ...]:
        return FileSource, (self._file, self._start)


def as_source(file: Readable | Source) -> Source:
    return file if isinstance(file, Source) else FileSource(file)


def source_struct(source: Source, events: Events) -> Any:
    def size(out: Any) -> None:
        out[0] = source.size()

    def read(offset: int, out: int, wanted: int) -> None:
        data = bytes(source.read_at(offset, wanted))
        if len(data) != wanted:
            raise OSError(f"{os.fsdecode(_name_of(source))}: gave {len(data)} bytes at offset "
                          f"{offset}, not {wanted}")
        ctypes.memmove(out, data, wanted)

    latency = getattr(source, "latency", 0)
    return c.Source(name=_name_of(source), size=c.SourceSize(events.io_callback(size)),
                    read=c.SourceRead(events.io_callback(read)),
                    latency_microseconds=math.ceil(latency * 10**6),
                    requests_in_flight=_REQUESTS_IN_FLIGHT if latency else 1)


def stream_struct(file: Any, events: Events, name: bytes | None = None) -> Any:
    def read(out: int, wanted: int, got: Any) -> None:
        data = file.read(wanted)
        if not isinstance(data, bytes | bytearray) or len(data) > wanted:
            raise OSError(f"{os.fsdecode(_name_of(file))}: read() did not give the bytes asked for")
        ctypes.memmove(out, bytes(data), len(data))
        got[0] = len(data)

    _require_binary(file, "read")
    return c.Stream(name=name or _name_of(file), read=c.StreamRead(events.io_callback(read)))


def output_of(output: Output, events: Events) -> tuple[bytes | None, Any]:
    """A path and None, or None and a tally_sink."""
    if isinstance(output, str | bytes | os.PathLike):
        return file_path(output), None

    def append(address: int, size: int) -> None:
        data = bytes_of(c.Bytes(data=address, size=size))
        while data:  # A raw file may take only some.
            written = output.write(data)
            if written == 0 or written is None and isinstance(output, io.RawIOBase):
                raise BlockingIOError(f"{os.fsdecode(_name_of(output))} takes no more bytes")
            data = data[written:] if isinstance(written, int) else b""

    def finish() -> None:
        if hasattr(output, "flush"):
            output.flush()

    _require_binary(output, "write")
    return None, c.Sink(name=_name_of(output), append=c.SinkAppend(events.io_callback(append)),
                        finish=c.SinkFinish(events.io_callback(finish)))


def input_struct(given: Input, events: Events, directory: Path | None = None) -> Any:
    if isinstance(given, str | bytes | os.PathLike):
        return c.Input(location=file_path(given), directory=optional_name(directory))
    return c.Input(source=source_struct(as_source(given), events),
                   directory=optional_name(directory))


def input_list(structs: Sequence[Any]) -> Any:
    return (ctypes.POINTER(c.Input) * (len(structs) + 1))(*map(ctypes.pointer, structs))


def remote_struct(options: RemoteOptions) -> Any:
    retries, timeout, cache = options.get("retries"), options.get("timeout"), options.get("cache")
    texts: Any = options
    return c.Remote(
        flags=flags(not options.get("sign_requests", True)),
        connections=positive("connections", options.get("connections")),
        attempts=None if retries is None else positive("retries + 1", retries + 1),
        timeout_milliseconds=None if timeout is None else positive(
            "timeout in milliseconds", math.ceil(timeout * 1000)),
        cache_directory=None if cache is None else file_path(cache),
        cache_bytes=positive("cache_size", options.get("cache_size")),
        **{name: optional_name(texts.get(name)) for name in (
            "endpoint_url", "region", "profile", "access_key_id", "secret_access_key",
            "session_token")})
