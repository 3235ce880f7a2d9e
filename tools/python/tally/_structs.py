"""The structs of tally_c.h, each under its name there in CamelCase. A test compares the two."""

import ctypes
from ctypes import (CFUNCTYPE, POINTER, c_char_p, c_double, c_int, c_int32, c_int64, c_size_t,
                    c_uint32, c_uint64, c_void_p)
from typing import Any

Names = POINTER(c_char_p)


def checked(text: bytes) -> bytes:
    if b"\0" in text:
        raise ValueError("embedded null byte")  # The text may be a secret.
    return text


def null_ended(items: list[bytes]) -> ctypes.Array[c_char_p]:
    return (c_char_p * (len(items) + 1))(*map(checked, items))


class Struct(ctypes.Structure):
    """Takes Python's values by name, and refuses those that ctypes would silently cut short."""

    def __init__(self, **values: Any) -> None:
        super().__init__()
        kinds: dict[str, Any] = {field[0]: field[1] for field in self._fields_}
        if "struct_size" in kinds:
            self.struct_size = ctypes.sizeof(self)
        for name, value in values.items():
            if value is not None:
                setattr(self, name, _converted(name, kinds[name], value))


def _converted(name: str, kind: Any, value: Any) -> Any:
    if isinstance(value, bytes):
        return checked(value)
    if kind is Names:
        return null_ended(value)
    if issubclass(kind, ctypes._Pointer) and not isinstance(value, ctypes.Array):
        inner = value if isinstance(value, Struct) else _converted(name, kind._type_, value)
        return ctypes.pointer(inner)
    if isinstance(value, int):
        if kind(value).value != value:
            raise ValueError(f"{name} is out of range: {value}")
        return kind(value)
    return value


def _struct(name: str, /, **fields: Any) -> Any:
    return type(name, (Struct,), {"_fields_": list(fields.items())})


def _options(name: str, /, **fields: Any) -> Any:
    return _struct(name, struct_size=c_size_t, **fields)


Reporter = CFUNCTYPE(None, c_void_p, c_void_p)
Progress = CFUNCTYPE(c_int, c_void_p, c_uint64, c_uint64)
MemberCallback = CFUNCTYPE(None, c_void_p, c_char_p)
SourceSize = CFUNCTYPE(c_void_p, c_void_p, POINTER(c_uint64))
SourceRead = CFUNCTYPE(c_void_p, c_void_p, c_uint64, c_void_p, c_size_t)
StreamRead = CFUNCTYPE(c_void_p, c_void_p, c_void_p, c_size_t, POINTER(c_size_t))
SinkAppend = CFUNCTYPE(c_void_p, c_void_p, c_void_p, c_size_t)
SinkFinish = CFUNCTYPE(c_void_p, c_void_p)

# base.h
Bytes = _struct("Bytes", data=c_void_p, size=c_size_t)
Strings = _struct("Strings", items=Names, count=c_size_t)
Batch = _struct("Batch", count=c_size_t, item_size=c_size_t, items=c_void_p, storage=Bytes)
Job = _options("Job", threads=c_size_t, memory=c_uint64, cancel=c_void_p, context=c_void_p,
               progress=Progress, problem=Reporter, warning=Reporter, notice=Reporter,
               member=MemberCallback)
Time = _struct("Time", seconds=c_int64, nanoseconds=c_int64)

# io.h
Source = _options("Source", name=c_char_p, context=c_void_p, size=SourceSize, read=SourceRead,
                  latency_microseconds=c_uint64, bytes_per_second=c_uint64,
                  requests_in_flight=c_size_t)
Stream = _options("Stream", name=c_char_p, context=c_void_p, read=StreamRead)
Sink = _options("Sink", name=c_char_p, context=c_void_p, append=SinkAppend, finish=SinkFinish)
Input = _options("Input", location=c_char_p, source=POINTER(Source), stream=POINTER(Stream),
                 directory=c_char_p)
Remote = _options("Remote", flags=c_uint64, connections=c_size_t, attempts=c_size_t,
                  timeout_milliseconds=c_uint64, cache_directory=c_char_p, cache_bytes=c_uint64,
                  endpoint_url=c_char_p, region=c_char_p, profile=c_char_p,
                  access_key_id=c_char_p, secret_access_key=c_char_p, session_token=c_char_p)

# keys.h
PassphraseCost = _options("PassphraseCost", memory=c_uint64, passes=c_uint64)
KeyRequest = _struct("KeyRequest", archive=c_char_p, is_new=c_uint32, takes_passphrase=c_uint32)
KeyringOptions = _options("KeyringOptions", keys=POINTER(c_void_p), context=c_void_p, ask=c_void_p,
                          unencrypted=Reporter)
KeySlot = _struct("KeySlot", id=c_char_p, kind=c_uint32, opened=c_uint32, memory=c_uint64,
                  passes=c_uint64)
KeyOptions = _options("KeyOptions", flags=c_uint64, job=POINTER(Job), keyring=c_void_p,
                      remote=POINTER(Remote))

# archive.h
OpenOptions = _options("OpenOptions", at=c_char_p, remote=POINTER(Remote), threads=c_size_t,
                       memory=c_uint64, context=c_void_p, notice=Reporter, keyring=c_void_p)
Selection = _options("Selection", globs=Names, newer_than=POINTER(Time), older_than=POINTER(Time))
Commit = _struct("Commit", number=c_uint64, members=c_uint64, content_bytes=c_uint64)
Summary = _struct("Summary", format_version=c_uint64, segments=c_uint64, stored_segments=c_uint64,
                  line_trie_segments=c_uint64, archive_bytes=c_uint64, parity_bytes=c_uint64,
                  history_bytes=c_uint64, compaction_bytes=c_uint64, entropy=c_double,
                  encryption_bytes=c_uint64)

# members.h
Attribute = _struct("Attribute", name=Bytes, value=Bytes)
Member = _options("Member", path=c_char_p, type=c_uint32, mode=c_uint32, size=c_uint64, mtime=Time,
                  uid=c_uint32, gid=c_uint32, user=c_char_p, group=c_char_p, link_target=c_char_p,
                  device_major=c_uint32, device_minor=c_uint32, link_group=c_uint64,
                  attributes=POINTER(Attribute), attribute_count=c_size_t)
ContentsOptions = _options("ContentsOptions", flags=c_uint64, job=POINTER(Job), begin=c_uint64,
                           end=POINTER(c_uint64))

# search.h
SearchOptions = _options("SearchOptions", syntax=c_uint32, report=c_uint32, order=c_uint32,
                         flags=c_uint32, job=POINTER(Job), max_count=c_uint64, before=c_uint64,
                         after=c_uint64, required=POINTER(Bytes), required_count=c_size_t,
                         forbidden=POINTER(Bytes), forbidden_count=c_size_t, since=POINTER(Time),
                         until=POINTER(Time), zone=c_char_p, year=POINTER(c_int32), part=c_uint32,
                         parts=c_uint32)
Match = _struct("Match", begin=c_size_t, end=c_size_t)
Line = _struct("Line", archive=c_size_t, path=c_char_p, number=c_uint64, offset=c_uint64,
               text=Bytes, matches=POINTER(Match), match_count=c_size_t, context=c_uint64,
               time=POINTER(Time))
Period = _struct("Period", start=Time, lines=c_uint64, undated=c_uint64)
MemberCount = _struct("MemberCount", archive=c_size_t, path=c_char_p, count=c_uint64,
                      pattern=c_size_t)

# questions.h
CountOptions = _options("CountOptions", flags=c_uint64, job=POINTER(Job), wildcard=c_char_p,
                        part=c_uint32, parts=c_uint32)
Counted = _struct("Counted", text=Bytes, count=c_uint64)
NextOptions = _options("NextOptions", job=POINTER(Job), until=Bytes, length=c_uint64,
                       most=c_uint64)
GetOptions = _options("GetOptions", job=POINTER(Job), key_mark=Bytes, value_mark=Bytes)
ClassifyOptions = _options("ClassifyOptions", job=POINTER(Job), order=POINTER(c_uint32))
Score = _struct("Score", archive=c_size_t, bits_per_byte=c_double)
OverlapOptions = _options("OverlapOptions", flags=c_uint64, job=POINTER(Job), min_length=c_uint64)
Stretch = _struct("Stretch", begin=c_uint64, end=c_uint64, archive=c_size_t, path=c_char_p)
Overlap = _struct("Overlap", longest=Stretch, stretches=POINTER(Stretch), stretch_count=c_size_t,
                  covered=c_uint64)

# write.h
Change = _options("Change", flags=c_uint32, format=c_uint32, job=POINTER(Job), sink=POINTER(Sink),
                  parity_ppm=POINTER(c_uint32), label=c_char_p, commit_time=POINTER(c_int64),
                  remote=POINTER(Remote), keyring=c_void_p, new_keys=POINTER(c_void_p),
                  key_from=POINTER(Input))
MergeOptions = _options("MergeOptions", flags=c_uint32, on_conflict=c_uint32)

# files.h
Files = _options("Files", flags=c_uint64, paths=Names, directory=c_char_p, exclude=Names,
                 prefix=c_char_p, source_date_epoch=POINTER(c_int64), stream=POINTER(Stream))
ListedFile = _struct("ListedFile", source=c_char_p, member=Member)
ExtractOptions = _options("ExtractOptions", flags=c_uint32, owners=c_uint32, job=POINTER(Job),
                          names=Names, exclude=Names, strip_components=c_uint64,
                          max_bytes=POINTER(c_uint64), umask=POINTER(c_uint32))
ImportOptions = _options("ImportOptions", flags=c_uint64, code_page=c_char_p, prefix=c_char_p)
ExportOptions = _options("ExportOptions", flags=c_uint64, job=POINTER(Job), names=Names,
                         suffix=c_char_p, sink=POINTER(Sink))

# recover.h
VerifyReport = _struct("VerifyReport", damage=Strings, mendable=c_uint64, lost=Strings,
                       old_damage=Strings)
RepairReport = _struct("RepairReport", mended=c_uint64, improved=c_uint64, unmended=Strings)
SalvageReport = _struct("SalvageReport", members=c_uint64, lost=Strings, outdated=Strings,
                        unaccounted=c_uint64, unconfirmed=Strings)

# history.h
LogEntry = _struct("LogEntry", commit=Commit, operation=c_char_p, label=c_char_p,
                   time=POINTER(c_int64), newest_mtime=c_int64, added=c_uint64, replaced=c_uint64,
                   removed=c_uint64, archive_bytes=c_uint64)
DiffSide = _struct("DiffSide", archive=c_void_p, directory=c_char_p)
DiffOptions = _options("DiffOptions", flags=c_uint64, job=POINTER(Job), prefix=c_char_p,
                       exclude=Names)
Difference = _struct("Difference", path=c_char_p, before=POINTER(Member), after=POINTER(Member),
                     content_differs=c_uint32, metadata_differs=c_uint32)
CommitRange = _struct("CommitRange", first=c_uint64, last=c_uint64)
PastLine = _struct("PastLine", commits=POINTER(CommitRange), range_count=c_size_t, line=Line)
Removal = _options("Removal", names=Names, older_than=POINTER(Time))
Retention = _options("Retention", last=c_uint64, since=POINTER(Time))
CompactionLoss = _struct("CompactionLoss", commits=POINTER(Commit), commit_count=c_size_t,
                         paths=Strings)
