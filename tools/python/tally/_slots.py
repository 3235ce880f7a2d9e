"""Changing who can open an encrypted archive, without rewriting it."""

import ctypes
import os
from typing import Any, Unpack

from . import _structs as c
from ._call import Call, each
from ._convert import Path, decode, file_path, flags, member_path
from ._errors import OF_MEMBERS
from ._io import Input, input_struct, remote_struct
from ._key import Key, key_list, keyring_of
from ._library import lib
from ._options import KeyOptions, check_keywords
from ._values import KeySlot


def _slot(item: Any) -> KeySlot:
    kinds: Any = {0: "passphrase", 1: "key file"}
    return KeySlot(decode(item.id), kinds.get(item.kind, "other"), item.memory or None,
                   item.passes or None, bool(item.opened))


def _key_options(call: Call, options: KeyOptions) -> Any:
    check_keywords(options, KeyOptions)
    return ctypes.byref(c.KeyOptions(
        flags=flags(not options.get("lock", True)), job=call.job(options),
        keyring=keyring_of(options.get("key")), remote=remote_struct(options)))


def list_keys(archive: Input, **options: Unpack[KeyOptions]) -> list[KeySlot]:
    """A slot for each key that opens the archive, or none if it is not encrypted.

    It needs no `key`, but only with one is it sure that no stranger has changed the list.
    """
    call = Call()
    return call.batch(each(c.KeySlot, _slot), lib.tally_list_keys,
                      ctypes.byref(input_struct(archive, call.io)), _key_options(call, options))


def add_key(archive: Path, new_key: Key, **options: Unpack[KeyOptions]) -> KeySlot:
    """Lets `new_key` open an archive that `key` does."""
    call = Call()
    return call.batch(each(c.KeySlot, _slot), lib.tally_add_key, file_path(archive),
                      key_list([new_key])[0], _key_options(call, options))[0]


def remove_key(archive: Path, slot: KeySlot | str, **options: Unpack[KeyOptions]) -> None:
    """Removes a slot, or the one with this id, unless it is the last. KeyError if there is none.

    Whoever has had that key may have kept the master key, or a copy of the file, and can then read
    even what is added later. Only compact() with a `new_key` ends that.
    """
    call = Call(meanings=OF_MEMBERS if os.path.exists(archive) else {})
    call(lib.tally_remove_key, file_path(archive),
         member_path(slot.id if isinstance(slot, KeySlot) else slot), _key_options(call, options))
