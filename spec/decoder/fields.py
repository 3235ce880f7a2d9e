"""format.md 2: the conventions, and how the decoder refuses."""

import ctypes


class Refused(Exception):
    """The archive is foreign, newer or damaged."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Refused(complaint)


def ascending(values: list[int]) -> bool:
    return values == sorted(set(values))


XXH3 = ctypes.CDLL("libxxhash.so.0").XXH3_64bits_withSeed
XXH3.argtypes = [ctypes.c_char_p, ctypes.c_size_t, ctypes.c_uint64]
XXH3.restype = ctypes.c_uint64


def xxh3(data: bytes, seed: int = 0) -> int:
    return int(XXH3(data, len(data), seed))


def width(x: int) -> int:
    return x.bit_length()


class Fields:
    """Reads bytes as fields, front to back. `name` is for complaints."""

    def __init__(self, data: bytes, name: str) -> None:
        self.data, self.name, self.at = data, name, 0

    def take(self, size: int) -> bytes:
        self.at += size
        require(self.at <= len(self.data), f"{self.name}: cut short")
        return self.data[self.at - size:self.at]

    def unsigned(self, size: int) -> int:
        return int.from_bytes(self.take(size), "little")

    def varint(self, low: int = 0, high: int = 2**64 - 1) -> int:
        value = 0
        for shift in range(0, 70, 7):
            byte = self.unsigned(1)
            value |= (byte & 0x7F) << shift
            if byte < 0x80:
                require(low <= value <= high, f"{self.name}: {value} is not in {low} to {high}")
                return value
        raise Refused(f"{self.name}: a varint of over 10 bytes")

    def signed(self) -> int:
        z = self.varint()
        return z // 2 if z % 2 == 0 else -(z + 1) // 2

    def string(self) -> bytes:
        return self.take(self.varint())

    def more(self) -> bool:
        return self.at < len(self.data)

    def end(self) -> None:
        require(not self.more(), f"{self.name}: bytes left over")


class Bits:
    """Reads a stream of bits, which it holds as a string of 0s and 1s in the stream's order."""

    def __init__(self, data: bytes, name: str) -> None:
        self.bits, self.name, self.at = "".join(f"{byte:08b}"[::-1] for byte in data), name, 0

    def take(self, size: int) -> str:
        self.at += size
        if self.at > len(self.bits):
            raise Refused(f"{self.name}: cut short")
        return self.bits[self.at - size:self.at]

    def u(self, size: int) -> int:
        return int(self.take(size)[::-1], 2) if size else 0

    def unary(self) -> int:
        zeros = 0
        while self.take(1) == "0":
            zeros += 1
        return zeros

    def word(self, code: dict[str, int]) -> int:
        word = ""
        while word not in code:
            word += self.take(1)
        return code[word]

    def end(self) -> None:
        require(len(self.bits) - self.at < 8, f"{self.name}: bytes left over")
