"""format.md 3 and 4: the header, frames, records and parity."""

import functools
from dataclasses import dataclass

from fields import Fields, require, xxh3

# 3. Header

HEADER_SIZE = 44
LINE_TRIE_FEATURE = 1 << 0
KEPT_NUMBERS_FEATURE = 1 << 1
TIME_SPANS_FEATURE = 1 << 2
ENCRYPTED_FEATURE = 1 << 3
KNOWN_FEATURES = LINE_TRIE_FEATURE | KEPT_NUMBERS_FEATURE | TIME_SPANS_FEATURE | ENCRYPTED_FEATURE


def require_known(version: int, read_features: int, name: str) -> None:
    require(version == 1 and not read_features & ~KNOWN_FEATURES,
            f"{name}: needs a newer reader")


def read_header(archive: bytes) -> tuple[int, int]:
    """Returns the read features and the commit end."""
    header = Fields(archive, "header")
    require(header.take(8) == bytes.fromhex("89 54 4C 59 0D 0A 1A 0A"), "not a tally archive")
    version, read_features, _, commit_end, checksum = map(header.unsigned, (4, 8, 8, 8, 8))
    require(checksum == xxh3(archive[:36]), "header: wrong checksum")
    require_known(version, read_features, "header")
    return read_features, commit_end


# 4. Frames

SEGMENT, CATALOG, COMMIT, NOTE = 1, 2, 3, 4


@dataclass(frozen=True)
class Place:
    offset: int
    b: int
    g: int
    s: int
    m: int
    id: bytes = b""  # Of a sealed frame.

    @property
    def d(self) -> int:
        return -(-self.b >> self.s) if self.s else 0


@dataclass
class Frame:
    kind: int
    place: Place
    body: bytes
    end: int


def read_frame(archive: Fields) -> Frame:
    offset = archive.at
    kind, place, body_hash = label = read_label(archive.take(36), offset, side=0)
    body = archive.take(place.b)
    require(xxh3(body) == body_hash, f"frame at {offset}: wrong checksum of the body")
    parity = [archive.take(2**place.s) for _ in range(place.g * place.m)]
    checksums = [archive.unsigned(4) for _ in range(place.d + place.g * place.m)]
    check_parity(place, body, parity, checksums)
    require(read_label(archive.take(36), offset, side=1) == label,
            f"frame at {offset}: the labels differ")
    return Frame(kind, place, body, archive.at)


def read_label(data: bytes, offset: int, side: int) -> tuple[int, Place, int]:  # 4.1
    name = f"label of the frame at {offset}"
    label = Fields(data, name)
    require(label.take(4) == bytes.fromhex("89 74 6C 46"), f"{name}: wrong signature")
    kind, its_side, s, m, g, b, body_hash, checksum = map(label.unsigned, (1, 1, 1, 1, 4, 8, 8, 8))
    require(checksum == xxh3(data[:28]), f"{name}: wrong checksum")
    require(its_side == side and 12 <= b <= 2**40, f"{name}: wrong side or size")
    place = Place(offset, b, g, s, m)
    if s or m or g:
        require(8 <= s <= 12 and m >= 1 and 1 <= g <= place.d and place.d + g * m <= 256 * g,
                f"{name}: impossible shape")
    return kind, place, body_hash


def read_records(frame: Frame) -> list[bytes]:  # 4.2
    body = Fields(frame.body, f"frame at {frame.place.offset}")
    payloads = []
    while body.more():
        start = body.at
        payloads.append(body.take(body.unsigned(4)))
        checksum = xxh3(frame.body[start:body.at], seed=start)
        require(body.unsigned(8) == checksum, f"{body.name}: wrong checksum of a record")
    return payloads


@functools.cache
def quotients(divisor: int) -> bytes:  # 4.3
    """Gives x / divisor in GF(2^8) for every byte x."""
    powers = [1]  # Of the polynomial x, which generates the field.
    while len(powers) < 255:
        powers.append(powers[-1] << 1 ^ (0x11D if powers[-1] & 0x80 else 0))
    log = {power: exponent for exponent, power in enumerate(powers)}
    return bytes(x and powers[(log[x] - log[divisor]) % 255] for x in range(256))


def check_parity(place: Place, body: bytes, parity: list[bytes], checksums: list[int]) -> None:
    size = 2**place.s
    shards = [body[i * size:(i + 1) * size] for i in range(place.d)] + parity
    require(checksums == [xxh3(shard, seed=i) % 2**32 for i, shard in enumerate(shards)],
            f"frame at {place.offset}: wrong checksum of a shard")
    for stripe in range(place.g):
        its_shards = shards[stripe::place.g]
        for r, stored in enumerate(its_shards[-place.m:]):
            total = 0  # Little-endian, so the short shard is padded with zeros.
            for c, data in enumerate(its_shards[:-place.m]):
                total ^= int.from_bytes(data.translate(quotients((255 - r) ^ c)), "little")
            require(total.to_bytes(size, "little") == stored,
                    f"frame at {place.offset}: wrong parity")
