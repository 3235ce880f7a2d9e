"""format.md 7: columns, and the canonical codes that pages.md uses too."""

from fields import Bits, Fields, require


def canonical_code(lengths: list[int]) -> dict[str, int]:
    code, word = {}, 0
    for length in range(1, 11):
        for symbol, its_length in enumerate(lengths):
            if its_length == length:
                code[f"{word:0{length}b}"] = symbol
                word += 1
        word *= 2
    require(word == 2**11, "a prefix code is not complete")
    return code


def read_column(fields: Fields, limit: int) -> bytes:
    n, form = divmod(fields.varint(0, 4 * limit + 3), 4)
    if form == 0:
        return fields.take(n)
    if form == 1:
        require(n <= 65536, f"{fields.name}: a column repeats a byte too often")
        return fields.take(1) * n
    require(form == 2, f"{fields.name}: a column of unknown form")
    bits = Bits(fields.string(), fields.name)
    lengths: list[int] = []
    while sum(2**(10 - length) for length in lengths if length) < 2**10:
        length = bits.u(4)
        lengths += [length] if length else [0] * (bits.u(4) + 1)
        require(length <= 10 and len(lengths) <= 256, f"{fields.name}: impossible word lengths")
    code = canonical_code(lengths)
    column = bytes(bits.word(code) for _ in range(n))
    bits.end()
    return column
