"""encryption.md 1: the primitives. BLAKE2b is Python's, and the others are libsodium's."""

import ctypes
import ctypes.util
import functools
import hashlib
from ctypes import c_size_t, c_ulonglong

from fields import require

TAG_SIZE = 16


@functools.cache
def sodium() -> ctypes.CDLL:
    library = ctypes.CDLL(ctypes.util.find_library("sodium") or "libsodium.so")
    require(library.sodium_init() >= 0, "libsodium cannot start")
    return library


def unseal(key: bytes, nonce: bytes, sealed: bytes, associated: bytes = b"") -> bytes | None:
    """The inverse of Seal. Gives nothing if the tag is wrong."""
    text = ctypes.create_string_buffer(max(len(sealed) - TAG_SIZE, 0))
    failed = sodium().crypto_aead_xchacha20poly1305_ietf_decrypt(
        text, None, None, sealed, c_ulonglong(len(sealed)),
        associated, c_ulonglong(len(associated)), nonce, key)
    return None if failed else text.raw


def keyed_hash(key: bytes, purpose: str, data: bytes) -> bytes:
    return hashlib.blake2b(purpose.encode() + b"\0" + data, key=key, digest_size=32).digest()


def argon2id(passphrase: bytes, salt: bytes, passes: int, kib: int) -> bytes:
    key = ctypes.create_string_buffer(32)
    failed = sodium().crypto_pwhash(
        key, c_ulonglong(32), passphrase, c_ulonglong(len(passphrase)), salt,
        c_ulonglong(passes), c_size_t(kib * 1024), sodium().crypto_pwhash_alg_argon2id13())
    require(not failed, "too little memory for Argon2id")
    return key.raw
