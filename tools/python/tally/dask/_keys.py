"""The keys that the shards of an encrypted set share.

An archive with no members holds them, and each shard is made with its keys. Its name ends in .tly,
so a change to the keys of every archive in the directory reaches it. Its label is a random salt for
the plan's digests, by which a stranger could otherwise test guesses at the files' names.
"""

import dataclasses
import io
import pathlib
import secrets

from .._archive import Archive
from .._errors import NotEncryptedError
from .._key import Key, keys_of
from .._options import PackOptions, RemoteOptions, only
from .._slots import list_keys
from .._writer import create

KEYS = "keys.tly"


@dataclasses.dataclass(frozen=True, repr=False)
class SetKeys:
    salt: str
    archive: bytes  # What KEYS is to hold.
    opening: list[Key]


def set_keys(old: pathlib.Path | None, options: PackOptions) -> SetKeys | None:
    """The `old` set's, to resume it with what `options` ask, or new ones. None for a plain set."""
    opening = keys_of(options.get("new_key")) or keys_of(options.get("key"))
    encrypt, origin = options.get("encrypt"), options.get("key_from")
    if options.get("new_key") is None and origin is None:
        if encrypt is False or not (encrypt or opening or old):
            return None
    if old and encrypt is not False:
        if not options.get("force"):
            # A wrong key raises, as a slip in a passphrase must not discard the shards.
            if salt := _salt_if_same(old, opening, options):
                return SetKeys(salt, old.read_bytes(), opening)
        elif not (encrypt or opening or origin):
            raise NotEncryptedError(f"{old.parent}: is encrypted, and its replacement would not "
                                    "be; give a key and encrypt=True, or encrypt=False")
    salt, archive = secrets.token_hex(32), io.BytesIO()
    create(archive, label=salt, key=options.get("key"), new_key=options.get("new_key"),
           encrypt=encrypt, key_from=origin, format=options.get("format"),
           **only(options, RemoteOptions)).commit()
    return SetKeys(salt, archive.getvalue(), opening)


def _salt_if_same(old: pathlib.Path, opening: list[Key], options: PackOptions) -> str | None:
    if (origin := options.get("key_from")) is None:
        for key in opening:
            list_keys(old, key=key)
        if options.get("new_key") and len(list_keys(old)) > len(opening):
            return None  # Other keys open it too.
    elif list_keys(old) != list_keys(origin, **only(options, RemoteOptions)):
        return None
    return Archive(old, key=opening).log()[0].label
