"""The second decoder agrees with the test vectors of encryption.md, and refuses forgeries."""

import re
import sys
import unittest
from pathlib import Path

SPEC = Path(__file__).resolve().parent.parent.parent / "spec"
sys.path.insert(0, str(SPEC / "decoder"))

from encryption import (KEY_FILE, PASSPHRASE, KeyTable, Slot, UserKey, frame_key,  # noqa: E402
                        open_frame)
from fields import Refused, xxh3  # noqa: E402
from frames import CATALOG, SEGMENT, Frame, Place, read_records  # noqa: E402
from primitives import unseal  # noqa: E402


def counting(first, size):
    return bytes(range(first, first + size))


def little(value, size):
    return value.to_bytes(size, "little")


def body_of(payloads):
    body = b""
    for payload in payloads:
        record = little(len(payload), 4) + payload
        body += record + little(xxh3(record, seed=len(body)), 8)
    return body


def frame_of(kind, body):
    return Frame(kind, Place(8192, len(body), 0, 0, 0), body, 0)


# The section's indented blocks, in order.
KEY_TEXT, *BLOCKS = re.findall(
    r"(?:^    .*\n)+", (SPEC / "encryption.md").read_text().split("Test vectors\n")[1], re.M)
(PASSPHRASE_SLOT_KEY, PASSPHRASE_SEALED, KEY_FILE_SLOT_KEY, KEY_FILE_SEALED, TABLE_END,
 FRAME_KEY, STORED_BODY, SECOND_BLOCK) = map(bytes.fromhex, BLOCKS)

MASTER, ARCHIVE_ID, FRAME_ID = counting(0x00, 32), counting(0x40, 16), counting(0x80, 24)
USERS = [UserKey.of_passphrase_file(b"banana\n"), UserKey.of_key_file(KEY_TEXT.encode())]
SLOTS = [b"".join(little(field, 4) for field in fields) + counting(0x50, 40) + sealed
         for fields, sealed in [((PASSPHRASE, 2, 64), PASSPHRASE_SEALED),
                                ((KEY_FILE, 0, 0), KEY_FILE_SEALED)]]
TABLE = (b"\x89TLYkeys" + little(1, 4) + little(1, 8) + ARCHIVE_ID
         + b"".join(SLOTS).ljust(1600, b"\0") + TABLE_END)


class Vectors(unittest.TestCase):
    def test_slots(self):
        self.assertEqual(USERS[1].secret, counting(0x20, 32))
        for user, slot, key in zip(USERS, SLOTS, [PASSPHRASE_SLOT_KEY, KEY_FILE_SLOT_KEY]):
            self.assertEqual(Slot(slot).key(user), key)
            self.assertEqual(KeyTable(TABLE).master_key([user]), MASTER)

    def test_frames(self):
        plain = body_of([b"banana"])
        self.assertEqual(frame_key(MASTER, ARCHIVE_ID, FRAME_ID, CATALOG, len(plain)), FRAME_KEY)
        opened = open_frame(frame_of(CATALOG, STORED_BODY), MASTER, ARCHIVE_ID)
        self.assertEqual((opened.body, opened.place.id), (plain, FRAME_ID))
        key = frame_key(MASTER, ARCHIVE_ID, FRAME_ID, SEGMENT, 4097)
        self.assertEqual(unseal(key, little(1, 24), SECOND_BLOCK), b"\0")

    def test_a_wrong_key_is_told_from_an_altered_table(self):
        with self.assertRaisesRegex(Refused, "wrong key"):
            KeyTable(TABLE).master_key([UserKey(PASSPHRASE, b"bandana")])
        altered = TABLE[:12] + b"\2" + TABLE[13:-8]
        with self.assertRaisesRegex(Refused, "altered"):
            KeyTable(altered + little(xxh3(altered), 8)).master_key(USERS)

    def test_an_altered_frame_is_refused(self):
        envelope, block = read_records(frame_of(CATALOG, STORED_BODY))
        for kind, payloads in [(SEGMENT, [envelope, block]),
                               (CATALOG, [envelope[:-1] + b"\0", block]),
                               (CATALOG, [envelope, b"\0" + block[1:]])]:
            with self.assertRaisesRegex(Refused, "altered"):
                open_frame(frame_of(kind, body_of(payloads)), MASTER, ARCHIVE_ID)


if __name__ == "__main__":
    unittest.main()
