"""Loads libtally, and declares its functions. ctypes releases the GIL for each call."""

import ctypes
import os
from ctypes import c_char_p, c_int, c_size_t, c_uint64, c_void_p

from ._structs import Bytes

# A letter for each parameter, and after the colon one for the result, if there is one.
_KINDS = {"p": c_void_p, "s": c_char_p, "i": c_int, "z": c_size_t, "q": c_uint64, "b": Bytes}
SIGNATURES = {
    "version": ":s", "error_code": "p:i", "error_message": "p:s", "error_new": "is:p",
    "error_free": "p:", "batch_free": "p:", "cancel_new": "p:p", "cancel_request": "p:",
    "cancel_free": "p:", "parse_time": "ssp:p", "parse_duration": "sp:p", "error_detail": "ps:s",

    "key_from_passphrase": "bpp:p", "key_from_passphrase_file": "spp:p", "key_from_file": "sp:p",
    "key_from_text": "bp:p", "key_generate": "sp:p", "key_free": "p:", "keyring_new": "pp:p",
    "keyring_free": "p:", "list_keys": "ppp:p", "add_key": "sppp:p", "remove_key": "ssp:p",

    "open_inputs": "ppp:p", "archive_free": "p:", "archive_count": "p:z", "archive_name": "pz:s",
    "archive_location": "pz:s", "archive_get": "pzp:p", "archive_subset": "ppp:p",
    "archive_commit": "pp:p", "archive_encrypted": "pp:p", "summarize": "pp:p",

    "list": "pppp:p", "find": "psp:p", "read": "psqpzp:p", "contents_open": "pppp:p",
    "contents_next": "pp:p", "contents_read": "pp:p", "contents_free": "p:",

    "search_start": "ppzpp:p", "search_next": "pp:p", "search_free": "p:", "histogram": "ppzqpp:p",

    "count": "ppzpp:p", "count_by_member": "ppzpp:p", "next": "pbpp:p", "get": "pbpp:p",
    "classify": "pbpp:p", "find_overlaps": "ppzpp:p",

    "merge": "spppp:p", "writer_create": "spp:p", "writer_update": "spp:p", "writer_put": "ppb:p",
    "writer_put_source": "ppp:p", "writer_put_stream": "ppp:p", "writer_remove": "psp:p",
    "writer_commit": "pp:p", "writer_free": "p:",

    "pack": "sppp:p", "add": "sppp:p", "collect": "sppp:p", "list_files": "ppp:p",
    "extract": "psp:p", "import": "spppp:p", "export": "psp:p", "mount_open": "pspp:p",
    "mount_serve": "p:p", "mount_stop": "p:", "mount_free": "p:",

    "verify": "ppp:p", "verify_checksums": "pppp:p", "repair": "sppp:p", "salvage": "sppp:p",

    "log": "pp:p", "archive_at": "psp:p", "diff": "pppp:p", "search_history": "ppzpp:p",
    "remove": "sppp:p", "preview_removal": "ppp:p", "compact": "sppp:p",
    "preview_compaction": "ppp:p",
}


def _load() -> ctypes.CDLL:
    own = os.path.join(os.path.dirname(os.path.abspath(__file__)), "libtally.so.1")
    try:
        library = ctypes.CDLL(os.environ.get("TALLY_LIBRARY") or own)
    except OSError as error:
        raise ImportError(f"cannot load tally's library: {error}") from None
    for name, signature in SIGNATURES.items():
        parameters, result = signature.split(":")
        function = getattr(library, "tally_" + name)
        function.argtypes = [_KINDS[letter] for letter in parameters]
        function.restype = _KINDS.get(result)
    return library


lib = _load()
