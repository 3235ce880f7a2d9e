"""Python's values, to and from the library's."""

import array
import ctypes
import datetime
import itertools
import math
import os
from collections.abc import Iterable, Sequence
from typing import Any, AnyStr, TypeAlias, TypeVar

from . import _structs as c
from ._errors import Failure, exception_for
from ._library import lib

T = TypeVar("T")
Text: TypeAlias = str | bytes
Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
Paths: TypeAlias = Path | Iterable[Path]
# A moment, an age, seconds since 1970, or any of those as the command reads it.
When: TypeAlias = datetime.datetime | datetime.date | datetime.timedelta | float | str
Duration: TypeAlias = datetime.timedelta | float | str

_EPOCH = datetime.datetime.fromtimestamp(0, datetime.UTC)


def encode(text: Text | bytearray | memoryview) -> bytes:
    if isinstance(text, str):
        return text.encode("utf-8", "surrogateescape")
    if isinstance(text, bytes | bytearray | memoryview):
        return bytes(text)
    raise TypeError(f"expected str or bytes, not {type(text).__name__}")


def decode(data: bytes) -> str:
    return data.decode("utf-8", "surrogateescape")


def like(model: AnyStr, data: bytes) -> AnyStr:
    return decode(data) if isinstance(model, str) else data


def member_path(name: Path) -> bytes:
    return c.checked(encode(os.fspath(name)))


def file_path(path: Path) -> bytes:
    return c.checked(os.fsencode(path))


def optional_name(name: Path | None) -> bytes | None:
    return None if name is None else member_path(name)


def listed(paths: Paths) -> list[Path]:
    return [paths] if isinstance(paths, str | bytes | os.PathLike) else list(paths)


def member_paths(names: Paths) -> list[bytes]:
    return [member_path(name) for name in listed(names)]


def encode_all(texts: Iterable[Text]) -> list[bytes]:
    if isinstance(texts, str | bytes):
        raise TypeError(f"expected several texts, not one {type(texts).__name__}")
    return [encode(text) for text in texts]


def span(data: bytes) -> Any:
    """A tally_bytes that keeps `data` alive."""
    return c.Bytes(data=ctypes.cast(ctypes.c_char_p(data), ctypes.c_void_p), size=len(data))


def spans(items: Sequence[bytes]) -> ctypes.Array[Any]:
    """An array of tally_bytes, made without a ctypes object for each."""
    joined = b"".join(items)
    sizes = array.array("L", map(len, items))
    words = sizes * 2
    words[::2] = array.array("L", itertools.accumulate(sizes, initial=span(joined).data))[:-1]
    words[1::2] = sizes
    result: ctypes.Array[Any] = (c.Bytes * len(items)).from_buffer(words)
    setattr(result, "joined", joined)
    return result


def bytes_of(given: Any) -> bytes:
    """A copy of what a tally_bytes points to. string_at would stop at 2 GiB."""
    return (ctypes.c_char * given.size).from_address(given.data).raw if given.size else b""


def flags(*bits: object) -> int:
    """Bit i is set if the ith argument is true, so the order is that of the header."""
    return sum(1 << place for place, bit in enumerate(bits) if bit)


def choice(name: str, value: T, choices: Sequence[T]) -> int:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return choices.index(value)


def positive(name: str, value: int | None) -> int | None:
    """For an option whose zero stands for its default in C."""
    if value is not None and value < 1:
        raise ValueError(f"{name} must be at least 1, not {value}")
    return value


def report_of(error: int) -> Failure:
    return Failure(lib.tally_error_code(error), decode(lib.tally_error_message(error)),
                   decode(lib.tally_error_detail(error, b"tally/option")),
                   decode(lib.tally_error_detail(error, b"tally/key")),
                   decode(lib.tally_error_detail(error, b"tally/cause")))


def take_error(error: int) -> Failure:
    try:
        return report_of(error)
    finally:
        lib.tally_error_free(error)


def _parsed(function: Any, *texts: bytes | None) -> int:
    time = c.Time()
    if error := function(*texts, ctypes.byref(time)):
        raise exception_for(take_error(error), {})
    return nanoseconds_of(time)


def nanoseconds_of(time: Any) -> int:
    return int(time.seconds * 10**9 + time.nanoseconds)


def time_struct(nanoseconds: int) -> Any:
    seconds, rest = divmod(nanoseconds, 10**9)
    return c.Time(seconds=seconds, nanoseconds=rest)


def datetime_of(nanoseconds: int) -> datetime.datetime:
    return _EPOCH + datetime.timedelta(microseconds=nanoseconds // 1000)


def duration_ns(duration: Duration) -> int:
    if isinstance(duration, str):
        return _parsed(lib.tally_parse_duration, member_path(duration))
    if isinstance(duration, datetime.timedelta):
        return duration // datetime.timedelta(microseconds=1) * 1000
    whole = math.floor(duration)
    return whole * 10**9 + round((duration - whole) * 10**6) * 1000


def time_ns(when: When, zone: str | None = None) -> int:
    """A time that names no zone is in `zone`, or else the local one."""
    if isinstance(when, datetime.timedelta):
        when = datetime.datetime.now(datetime.UTC) - when
    if isinstance(when, datetime.datetime) and when.utcoffset() is not None:
        return duration_ns(when - _EPOCH)
    if isinstance(when, datetime.date):
        when = when.isoformat()
    if isinstance(when, str):
        return _parsed(lib.tally_parse_time, member_path(when), optional_name(zone))
    return duration_ns(when)


def optional_time(when: When | None, zone: str | None = None) -> Any:
    return None if when is None else time_struct(time_ns(when, zone))
