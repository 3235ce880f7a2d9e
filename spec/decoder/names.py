"""format.md 9: the names in a segment."""

from dataclasses import dataclass

from columns import read_column
from fields import Fields, require
from members import REGULAR, Member, read_member_list


@dataclass
class Name:
    member: Member
    piece: int
    offset: int = 0
    hole_before: int = 0
    hole_after: int | None = 0  # None if the member has a later piece.


def read_names(payload: Fields, piece_count: int) -> list[Name]:
    names, piece = [], -1
    while payload.more():
        members = read_member_list(payload, b"", with_contents=False)
        pieces, forms, numbers = (Fields(read_column(payload, 2**17), payload.name)
                                  for _ in range(3))
        for member in members:
            piece += pieces.signed()
            require(member.type == REGULAR and 0 <= piece < piece_count,
                    f"{payload.name}: not a regular file's piece")
            name = Name(member, piece)
            if forms.varint(0, 1):
                name.offset = numbers.varint(0, 2**56)
                name.hole_before = numbers.varint(0, name.offset)
                after = numbers.varint(0, 2**56)
                name.hole_after = after - 1 if after else None
            names.append(name)
        for column in pieces, forms, numbers:
            column.end()
    return names
