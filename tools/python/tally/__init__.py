"""Archives whose compressed data is a full-text index.

    with tally.open("logs.tly") as archive:
        archive.count("timeout")
        for hit in archive.grep(r"status: 5\\d\\d", glob="api/**"):
            print(hit.path, hit.line_number, hit.text)
    tally.pack("src.tly", ["src"])

tally.fsspec and tally.dask need the packages that they are named for.
"""

from ._archive import Archive, open
from ._errors import (DamageError, Error, IncompleteError, KeyNeededError, LimitError,
                      NewerFormatError, NotAnArchiveError, NotEncryptedError, PatternError,
                      TallyWarning, WrongKeyError)
from ._history import compact, diff, remove
from ._io import Source
from ._key import Key
from ._library import lib as _lib
from ._options import (ChangeOptions, CountOptions, DiffOptions, ExtractOptions, FileOptions,
                       GrepOptions, InputOptions, JobOptions, KeyOptions, MergeOptions, OpenOptions,
                       OverlapOptions, PackOptions, RemoteOptions, Selection)
from ._slots import add_key, list_keys, remove_key
from ._values import (Commit, Difference, Hit, KeySlot, LogEntry, Member, MemberCount, Overlap,
                      RepairReport, SalvageReport, Stretch, Summary, VerifyReport)
from ._write import (add, collect, import_archives, list_files, merge, pack, repair, salvage,
                     verify_checksums)
from ._writer import Writer, create, update

__version__: str = _lib.tally_version().decode()

__all__ = [
    "Archive", "ChangeOptions", "Commit", "CountOptions", "DamageError", "DiffOptions",
    "Difference", "Error", "ExtractOptions", "FileOptions", "GrepOptions", "Hit", "IncompleteError",
    "InputOptions", "JobOptions", "Key", "KeyNeededError", "KeyOptions", "KeySlot", "LimitError",
    "LogEntry", "Member", "MemberCount", "MergeOptions", "NewerFormatError", "NotAnArchiveError",
    "NotEncryptedError", "OpenOptions", "Overlap", "OverlapOptions", "PackOptions", "PatternError",
    "RemoteOptions", "RepairReport", "SalvageReport", "Selection", "Source", "Stretch", "Summary",
    "TallyWarning", "VerifyReport", "Writer", "WrongKeyError", "add", "add_key", "collect",
    "compact", "create", "diff", "import_archives", "list_files", "list_keys", "merge", "open",
    "pack", "remove", "remove_key", "repair", "salvage", "update", "verify_checksums",
]

# Tracebacks and pickles then use the public names.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
