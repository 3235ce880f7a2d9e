"""format.md 6: a catalog."""

from itertools import pairwise

from fields import Fields, ascending, require
from frames import Frame, read_records
from members import Member, read_member_list


def read_catalog(frame: Frame) -> list[Member]:
    name = f"catalog at {frame.place.offset}"
    first, *payloads = read_records(frame)
    head = Fields(first, name)
    pages = [(head.varint(), head.string(), head.varint(0, 1)) for _ in range(head.varint(1))]
    lists = [(head.varint(), head.varint(0, 2**32 - 1)) for _ in range(head.varint())]
    head.end()
    require([len(p) for p in payloads] == [p[0] for p in pages] + [p[0] for p in lists],
            f"{name}: the records are not those of the head")
    require(ascending([segment for _, segment in lists]), f"{name}: lists out of order")
    uses = {segment: read_uses(Fields(payload, f"{name}, uses"), len(pages))
            for (_, segment), payload in zip(lists, payloads[len(pages):])}

    entries = []
    for index, ((_, first_path, irregular), payload) in enumerate(zip(pages, payloads)):
        page = Fields(payload, f"{name}, page {index}")
        members = read_member_list(page, first_path, with_contents=True)
        page.end()
        require(members[0].path == first_path, f"{page.name}: wrong first path")
        require(irregular == (not all(m.plain() for m in members)), f"{page.name}: wrong mark")
        for segment, piece in (e.piece for m in members for e in m.extents if e.piece):
            require(any(piece in pieces for pieces in uses.get(segment, {}).get(index, [])),
                    f"{page.name}: no use names piece {piece} of segment {segment}")
        entries += members
    require(all(a.path < b.path for a, b in pairwise(entries)), f"{name}: paths out of order")
    return entries


def read_uses(fields: Fields, page_count: int) -> dict[int, list[range]]:
    """Returns the pieces that each page uses."""
    uses: dict[int, list[range]] = {}
    first = 0
    while fields.more():
        first += fields.varint()
        pieces = range(first, first + fields.varint(0, 65536 - first))
        uses.setdefault(fields.varint(0, page_count - 1), []).append(pieces)
    return uses
