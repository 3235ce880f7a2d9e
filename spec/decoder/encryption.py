"""encryption.md 3 and 4: users' keys, the key table, and sealed frames."""

import hmac
import re
from dataclasses import dataclass, replace

from fields import Fields, Refused, require, xxh3
from frames import HEADER_SIZE, Frame, read_records
from primitives import TAG_SIZE, argon2id, keyed_hash, unseal

FIRST_FRAME = 8192
SECOND_COPY = 6144
TABLE_SIZE = 1676
EMPTY, PASSPHRASE, KEY_FILE = 0, 1, 2
BYTE_ORDER_MARK = bytes.fromhex("EF BB BF")


@dataclass
class UserKey:  # 3.3
    kind: int
    secret: bytes

    @staticmethod
    def of_passphrase_file(text: bytes) -> "UserKey":
        line = text.removeprefix(BYTE_ORDER_MARK).split(b"\n")[0].removesuffix(b"\r")
        require(re.fullmatch(rb"[^\0\r]{1,1024}", line), "not a passphrase")
        return UserKey(PASSPHRASE, line)

    @staticmethod
    def of_key_file(text: bytes) -> "UserKey":
        found = re.fullmatch(rb"tally-key-1-([0-9a-fA-F]{64})-([0-9a-fA-F]{8})",
                             text.removeprefix(BYTE_ORDER_MARK).strip())
        if not found:
            raise Refused("not a key file")
        key = bytes.fromhex(found[1].decode())
        require(xxh3(key) % 2**32 == int(found[2], 16), "key file: wrong checksum")
        return UserKey(KEY_FILE, key)


class Slot:  # 3
    def __init__(self, data: bytes) -> None:
        fields = Fields(data, "key slot")
        self.kind, self.passes, self.kib = (fields.unsigned(4) for _ in range(3))
        self.salt, self.nonce, self.sealed = map(fields.take, (16, 24, 48))
        self.associated = data[:28]
        require({EMPTY: not any(data),
                 PASSPHRASE: 1 <= self.passes <= 16 and 8 <= self.kib <= 2**20,
                 KEY_FILE: self.passes == self.kib == 0}.get(self.kind, True),
                "key slot: a field is out of range")

    def key(self, user: UserKey) -> bytes:
        if self.kind == PASSPHRASE:
            return argon2id(user.secret, self.salt, self.passes, self.kib)
        return keyed_hash(user.secret, "tally slot", self.salt)

    def master_key(self, user: UserKey) -> bytes | None:
        if self.kind != user.kind:
            return None
        return unseal(self.key(user), self.nonce, self.sealed, self.associated)


class KeyTable:  # 3
    def __init__(self, data: bytes) -> None:
        self.data = data
        fields = Fields(data, "key table")
        require(fields.take(8) == bytes.fromhex("89 54 4C 59 6B 65 79 73")
                and xxh3(data[:1668]).to_bytes(8, "little") == data[1668:],
                "key table: not intact")
        require(fields.unsigned(4) == 1, "key table: needs a newer reader")
        self.generation, self.archive_id = fields.unsigned(8), fields.take(16)
        slots = [Slot(fields.take(100)) for _ in range(16)]
        self.mac = fields.take(32)
        self.slots = [slot for slot in slots if slot.kind != EMPTY]
        require(self.generation >= 1 and self.slots and self.slots == slots[:len(self.slots)],
                "key table: no generation, or its empty slots are not the last")
        require(sum(s.passes * s.kib for s in slots if s.kind == PASSPHRASE) <= 2**24,
                "key table: asks for too much work")

    def master_key(self, users: list[UserKey]) -> bytes:  # 3.1, steps 2 and 3
        require(users, "encrypted, and no key was given")
        for master in (slot.master_key(user) for slot in self.slots for user in users):
            if master:
                mac = keyed_hash(master, "tally table", self.data[:1636])
                require(hmac.compare_digest(mac, self.mac), "key table: altered")
                return master
        raise Refused("wrong key")


def read_key_table(archive: Fields) -> KeyTable:  # 3.1, step 1
    """Reads from the end of the header to the first frame."""
    copies = []
    for room in SECOND_COPY - HEADER_SIZE, FIRST_FRAME - SECOND_COPY:
        copies.append(KeyTable(archive.take(TABLE_SIZE)))
        require(not any(archive.take(room - TABLE_SIZE)), "key table: not followed by zeros")
    older, newer = sorted(copies, key=lambda table: table.generation)
    require(older.archive_id == newer.archive_id
            and (older.generation < newer.generation or older.data == newer.data),
            "key table: the copies contradict each other")
    return newer


def frame_key(master: bytes, archive_id: bytes, frame_id: bytes, kind: int, size: int) -> bytes:
    return keyed_hash(master, "tally frame",
                      archive_id + frame_id + bytes([kind]) + size.to_bytes(8, "little"))


def open_frame(frame: Frame, master: bytes, archive_id: bytes) -> Frame:  # 4
    """The same frame with its plain body, and with its envelope's id in its place."""
    name = f"frame at {frame.place.offset}"
    envelope, *blocks = read_records(frame)
    require(envelope[:3] == bytes.fromhex("01 08 00") and len(envelope) == 27,
            f"{name}: not sealed")
    sizes = [len(block) - TAG_SIZE for block in blocks]
    require(sum(sizes) >= 12 and set(sizes[:-1]) <= {4096} and 1 <= sizes[-1] <= 4096,
            f"{name}: wrong size of a block")
    key = frame_key(master, archive_id, envelope[3:], frame.kind, sum(sizes))
    texts = [unseal(key, i.to_bytes(24, "little"), block) or b"" for i, block in enumerate(blocks)]
    require(all(texts), f"{name}: altered")
    return replace(frame, place=replace(frame.place, id=envelope[3:]), body=b"".join(texts))
