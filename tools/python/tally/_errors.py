"""The exceptions, and which stands for each of the library's codes."""

import errno
import re
from collections.abc import Mapping
from typing import NamedTuple


class Error(Exception):
    """The base of tally's own exceptions. A missing file or member raises a built-in one."""


class DamageError(Error):
    """An archive is cut short, or damaged beyond what its parity mends."""


class NotAnArchiveError(Error, ValueError):
    """A file is not a tally archive."""


class NewerFormatError(Error):
    """An archive needs a newer tally."""


class IncompleteError(Error):
    """A directory holds only some shards of a set."""


class KeyNeededError(Error):
    """An archive is encrypted, or is to be, and there is no key that serves."""


class WrongKeyError(KeyNeededError):
    """None of the keys that were given opens an archive."""


class NotEncryptedError(Error):
    """An archive is not encrypted, or would not be, where that may be a surprise."""


class PatternError(Error, re.error, ValueError):
    """A pattern is malformed."""


class LimitError(Error):
    """Memory or disk space ran out, or a limit was passed."""


class TallyWarning(UserWarning):
    """Something was passed over or mended, and the call went on."""


INVALID_ARGUMENT, NOT_FOUND, FAILED_PRECONDITION, ABORTED = 3, 5, 9, 10

Meanings = Mapping[int, type[Exception]]
OF_MEMBERS: Meanings = {NOT_FOUND: KeyError}

_CLASSES: Meanings = {2: OSError, INVALID_ARGUMENT: ValueError, 4: TimeoutError,
                      NOT_FOUND: FileNotFoundError, 6: FileExistsError, 7: PermissionError,
                      8: LimitError, 9: OSError, ABORTED: OSError, 11: LimitError,
                      12: NewerFormatError, 14: OSError, 15: DamageError, 16: KeyNeededError}
_ERRNOS: Mapping[type[Exception], int] = {
    FileNotFoundError: errno.ENOENT, FileExistsError: errno.EEXIST, PermissionError: errno.EACCES}


class Failure(NamedTuple):
    """A tally_error."""

    code: int = 0
    message: str = ""
    option: str = ""  # These three are its details.
    key: str = ""
    cause: str = ""


def _way_out(failure: Failure) -> str:
    """The keywords that get past a refusal of what is not encrypted."""
    if failure.option == "unencrypted":
        return "allow_unencrypted=True reads it all the same"
    if failure.cause == "not_encrypted":
        return "compact() with encrypt=True encrypts it, and encrypt=False changes it in the clear"
    return "give encrypt=True, or encrypt=False to store in the clear"


def exception_for(failure: Failure, meanings: Meanings) -> Exception:
    """`meanings` has the classes that suit one call better than the usual ones."""
    code, message, option, key, cause = failure
    if key:
        return WrongKeyError(message) if key == "wrong" else KeyNeededError(
            f"{message}; give a tally.Key as key")
    if code == FAILED_PRECONDITION and option in ("encryption", "unencrypted"):
        return NotEncryptedError(f"{message}; {_way_out(failure)}")
    kind = meanings.get(code) or _CLASSES.get(code, Error)
    if code == INVALID_ARGUMENT and ": not a tally archive" in message:
        kind = NotAnArchiveError
    if cause == "missing_shard":
        kind = IncompleteError
    return kind(_ERRNOS[kind], message) if kind in _ERRNOS else kind(message)
