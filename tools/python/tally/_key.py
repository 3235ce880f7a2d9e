"""Passphrases and key files. The library holds the secrets, so that Python does not show them."""

import collections
import ctypes
import dataclasses
import os
import weakref
from typing import Any, Literal, TypeAlias, final

from . import _structs as c
from ._call import Call, Handle
from ._convert import Path, Text, encode, file_path, positive, span
from ._errors import KeyNeededError
from ._library import lib


@dataclasses.dataclass(frozen=True, repr=False)
class _Origin:
    """What a key is made from, and all that its pickle holds."""

    kind: Literal["passphrase", "key file"]
    path: str | None = None
    secret: bytes | None = None
    memory: int | None = None
    passes: int | None = None

    def load(self) -> Handle:
        if self.path is not None:
            functions = lib.tally_key_from_passphrase_file, lib.tally_key_from_file
            given = file_path(self.path)
        elif self.secret is not None:
            functions = lib.tally_key_from_passphrase, lib.tally_key_from_text
            given = span(self.secret)
        else:
            raise KeyNeededError(f"the {self.kind} stayed in the process that pickled it; read it "
                                 "from a file that both have, or make it with pickle_secret=True")
        handle = Handle(lib.tally_key_free)
        if self.kind == "passphrase":
            cost = c.PassphraseCost(memory=positive("memory", self.memory),
                                    passes=positive("passes", self.passes))
            Call()(functions[0], given, ctypes.byref(cost), handle.out)
        else:
            Call()(functions[1], given, handle.out)
        return handle


@final
class Key:
    """A passphrase, or what a key file holds. Make one with the methods below.

    It keeps what Argon2id derives from it, so use one for many calls. Its repr has no secret, nor
    has its pickle without `pickle_secret`: the copy of a key from a file reads that file when it
    is first used, and the copy of another works only in this process, while the original lasts.
    """

    __slots__ = "_token", "_origin", "_handle", "_keyrings", "__weakref__"
    _token: bytes
    _origin: _Origin
    _handle: Handle | None
    _keyrings: dict[object, Handle]

    def __init__(self) -> None:
        raise TypeError("use Key.from_file, Key.from_passphrase or their kin")

    @staticmethod
    def generate(path: Path) -> "Key":
        """Writes a new random key, to a new file that only its owner can read."""
        handle = Handle(lib.tally_key_free)
        Call()(lib.tally_key_generate, file_path(path), handle.out)
        return _new(_Origin("key file", _absolute(path)), handle)

    @staticmethod
    def from_file(path: Path) -> "Key":
        """Reads a file that generate() or `tally key generate` made."""
        return _of_file(_Origin("key file", _absolute(path)))

    @staticmethod
    def from_passphrase_file(path: Path, *, memory: int | None = None,
                             passes: int | None = None) -> "Key":
        """The file's first line. `memory` and `passes` are as in from_passphrase()."""
        return _of_file(_Origin("passphrase", _absolute(path), None, memory, passes))

    @staticmethod
    def from_text(text: Text, *, pickle_secret: bool = False) -> "Key":
        """What a key file holds, as a store of secrets would give it."""
        origin = _Origin("key file", None, _bytes_or_none(text))
        del text  # Some tracebacks show each frame's variables.
        return _of_secret(origin, pickle_secret)

    @staticmethod
    def from_passphrase(passphrase: Text, *, memory: int | None = None, passes: int | None = None,
                        pickle_secret: bool = False) -> "Key":
        """Text is taken as UTF-8, and is not normalised.

        `memory`, in bytes, and `passes` are what each try costs in the archives that it is to lock:
        by default 256 MiB and 3.
        """
        origin = _Origin("passphrase", None, _bytes_or_none(passphrase), memory, passes)
        del passphrase
        return _of_secret(origin, pickle_secret)

    def _loaded(self) -> Handle:
        if self._handle is None:
            self._handle = self._origin.load()
        return self._handle

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self._token, self._origin)

    def __repr__(self) -> str:
        path = self._origin.path
        return f"<tally.Key, a {self._origin.kind}{f' from {path!r}' if path else ''}>"


Keys: TypeAlias = Key | list[Key] | tuple[Key, ...]

_live: weakref.WeakValueDictionary[bytes, Key] = weakref.WeakValueDictionary()
# A worker gets a key anew with each task, and should not run Argon2id for each.
_last_unpickled: collections.deque[Key] = collections.deque(maxlen=16)


def _new(origin: _Origin, handle: Handle | None, token: bytes | None = None) -> Key:
    key = Key.__new__(Key)
    key._token, key._origin, key._handle = token or os.urandom(16), origin, handle
    key._keyrings = {}
    return _live.setdefault(key._token, key)


def _unpickled(token: bytes, origin: _Origin) -> Key:
    """It reads no file yet, as a scheduler only passes it on."""
    if (key := _live.get(token)) is None:
        _last_unpickled.append(key := _new(origin, None, token))
    return key


def _absolute(path: Path) -> str:
    name = os.fsdecode(path)
    return name if os.path.isabs(name) else os.path.join(os.getcwd(), name)


def _bytes_or_none(text: Text) -> bytes | None:
    try:
        return encode(text)
    except (TypeError, UnicodeError):  # The second would quote the text.
        return None


def _of_file(origin: _Origin) -> Key:
    handle = origin.load()
    # A pipe cannot be read again.
    again = os.path.isfile(origin.path or "")
    return _new(origin if again else dataclasses.replace(origin, path=None), handle)


def _of_secret(origin: _Origin, pickle_secret: bool) -> Key:
    if origin.secret is None:
        raise ValueError(f"a {origin.kind} must be bytes, or a str that UTF-8 can hold")
    kept = origin if pickle_secret else dataclasses.replace(origin, secret=None)
    return _new(kept, origin.load())


def keys_of(given: Keys | None) -> list[Key]:
    keys = [] if given is None else list(given) if isinstance(given, list | tuple) else [given]
    if not all(isinstance(key, Key) for key in keys):
        raise TypeError("expected a tally.Key, or a list of them; a str is not taken for one")
    return keys


def key_list(given: Keys | None) -> Any:
    """The keys as C takes them."""
    handles = [key._loaded() for key in keys_of(given)]
    addresses = (ctypes.c_void_p * (len(handles) + 1))(*(it._as_parameter_ for it in handles))
    setattr(addresses, "handles", handles)
    return addresses


_IGNORE = c.Reporter(lambda _context, _error: None)


def keyring_of(given: Keys | None, allow_unencrypted: bool = False) -> Any:
    """The address of a tally_keyring, which lasts as long as the first of the keys does."""
    if not (keys := keys_of(given)):
        return None
    known, name = keys[0]._keyrings, (allow_unencrypted, *(key._token for key in keys))
    if name not in known:
        keyring = Handle(lib.tally_keyring_free)
        fields = c.KeyringOptions(keys=key_list(keys),
                                  unencrypted=_IGNORE if allow_unencrypted else None)
        Call(brief=True)(lib.tally_keyring_new, ctypes.byref(fields), keyring.out)
        known.setdefault(name, keyring)
    return known[name]._as_parameter_
