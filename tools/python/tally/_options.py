"""The keyword arguments that several calls share. Most are the command's flags of that name."""

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from ._convert import Path, Paths, Text, When
from ._errors import TallyWarning

if TYPE_CHECKING:
    from ._io import Input
    from ._key import Keys


class JobOptions(TypedDict, total=False):
    """For every long call. If a callback raises, the call stops and raises the same.

    All but `onwarning` are called from the library's threads, one at a time.
    """

    threads: int | None
    memory: int | None  # In bytes.
    progress: Callable[[int, int], object] | None  # Hears of the bytes done, and the total.
    # Hears of a file or a member that cannot be read, and the call goes on without it.
    onerror: Callable[[Exception], object] | None
    onwarning: Callable[[TallyWarning], object] | None  # In place of warnings.warn.
    onmember: Callable[[str], object] | None  # Hears of each that is written or removed.


class RemoteOptions(TypedDict, total=False):
    """For URLs. What is not given comes from the AWS_* variables and files."""

    connections: int | None
    retries: int | None
    timeout: float | None  # Seconds without a byte.
    cache: Path | None
    cache_size: int | None
    sign_requests: bool
    endpoint_url: str | None
    region: str | None
    profile: str | None
    access_key_id: str | None
    secret_access_key: str | None
    session_token: str | None


class OpenOptions(RemoteOptions, total=False):
    at: int | When | None  # A commit's number, -1 for the one before the latest, a label or a time.
    threads: int | None  # These two are the defaults of the archive's calls.
    memory: int | None
    key: "Keys | None"
    allow_unencrypted: bool  # Otherwise, with a key, an archive that is not encrypted is refused.


class InputOptions(JobOptions, RemoteOptions, total=False):
    """For a long call that may read a URL."""


class KeyOptions(InputOptions, total=False):
    key: "Keys | None"  # What opens the archive, and any others that the call reads.
    lock: bool


class Selection(JobOptions, total=False):
    """Which members a call sees."""

    glob: Paths | None  # Of whole paths, as in ripgrep; "!" excludes.
    newer_than: When | None
    older_than: When | None


class CountOptions(Selection, total=False):
    ignore_case: bool
    json_string: bool  # Also as JSON may escape it.
    wildcard: Text | None  # A byte that stands for any.
    part: tuple[int, int] | None  # (i, n): only the ith of n shares of the segments.


class OverlapOptions(Selection, total=False):
    min_length: int | None  # In bytes; 50 by default.
    json_string: bool
    name_members: bool


class GrepOptions(Selection, total=False):
    syntax: Literal["perl", "fixed", "extended", "basic"]
    ignore_case: bool
    whole_words: bool
    whole_lines: bool
    invert: bool
    skip_binary: bool  # Otherwise a member that holds a NUL is searched as text.
    raw: bool  # Takes CR, a byte order mark and UTF-16 as ordinary bytes.
    json_string: bool  # The pattern is fixed, and matches as JSON may escape it too.
    required: Text | Iterable[Text]  # --and
    forbidden: Text | Iterable[Text]  # --not
    max_count: int | None  # In each member.
    before: int
    after: int
    since: When | None  # These go by each line's own timestamp.
    until: When | None
    timezone: str | None  # Of timestamps and times that state none.
    year: int | None  # Of syslog's timestamps.
    times: bool  # Sets each hit's time, as a range of times and sort="time" also do.
    offsets: bool  # Sets each hit's offset, which may double the time.
    sort: Literal["path", "version", "time"] | None
    part: tuple[int, int] | None


class ChangeOptions(KeyOptions, total=False):
    force: bool  # Lets a new archive replace a file.
    format: int | None
    parity: float | None  # In percent.
    label: str | None
    commit_time: When | None
    # With a key or an encrypted input, a result that is not encrypted needs this to be False.
    encrypt: bool | None
    new_key: "Keys | None"  # Encrypts with this, in place of `key`.
    key_from: "Input | None"  # Encrypts with the keys of this archive, which `key` opens.


class FileOptions(TypedDict, total=False):
    directory: Path | None  # Where relative paths start.
    prefix: Path | None
    exclude: Paths
    exclude_vcs: bool
    dereference: bool
    one_file_system: bool
    recursive: bool
    decompress: bool
    checksum: bool
    reproducible: bool
    source_date_epoch: int | None


class PackOptions(ChangeOptions, FileOptions, total=False):
    pass


class MergeOptions(ChangeOptions, total=False):
    on_conflict: Literal["fail", "newer", "first", "last"]
    fast: bool


class DiffOptions(Selection, total=False):
    metadata: bool
    prefix: Path | None  # The member that a directory stands for.
    exclude: Paths
    dereference: bool
    decompress: bool


class ExtractOptions(Selection, total=False):
    exclude: Paths
    strip_components: int
    keep_existing: bool
    max_bytes: int | None
    owners: Literal["name", "number"] | None  # By default the files belong to the caller.
    umask: int | None  # 0o022 by default. None restores modes exactly.
    attributes: bool
    set_id: bool
    devices: bool


def check_keywords(options: Mapping[str, object], known: Any) -> None:
    """Python does not hold **options to their TypedDict, and a misspelt one must not be lost."""
    for name in options.keys() - known.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {name!r}")


def only(options: Mapping[str, object], known: Any) -> Any:
    return {name: value for name, value in options.items() if name in known.__optional_keys__}
