"""A whole archive: checks its frames, commits, catalogs and segments against one another."""

from collections import Counter
from collections.abc import Sequence

from catalog import read_catalog
from commit import Commit, Note
from encryption import UserKey, open_frame, read_key_table
from fields import Fields, require
from frames import (CATALOG, COMMIT, ENCRYPTED_FEATURE, HEADER_SIZE, KEPT_NUMBERS_FEATURE,
                    KNOWN_FEATURES, LINE_TRIE_FEATURE, NOTE, SEGMENT, TIME_SPANS_FEATURE, Frame,
                    Place, read_frame, read_header)
from members import REMOVAL, Member, PieceId
from segment import LINE_TRIE, codec_of, read_segment


class Archive:
    """Every frame and commit up to the latest (format.md 4, 5 and 5.1)."""

    def __init__(self, data: bytes, keys: Sequence[UserKey] = ()) -> None:
        self.read_features, self.commit_end = read_header(data)
        end = self.commit_end or len(data)
        require(end <= len(data), "truncated")
        fields = Fields(data[:end], "archive")
        fields.take(HEADER_SIZE)
        self.key_table, master = None, b""
        if self.read_features & ENCRYPTED_FEATURE:  # encryption.md 2 and 3
            require(self.read_features == ENCRYPTED_FEATURE, "header: tells of the contents")
            self.read_features = KNOWN_FEATURES
            self.key_table = read_key_table(fields)
            master = self.key_table.master_key(list(keys))
        self.frames: dict[Place, Frame] = {}
        self.commits: list[Commit] = []
        self.pieces: dict[Place, list[bytes]] = {}  # Of the segments decoded so far.
        self.time_tables: dict[Place, Fields | None] = {}
        note = None
        while fields.more():
            frame = read_frame(fields)
            if self.key_table:
                frame = open_frame(frame, master, self.key_table.archive_id)
            self.frames[frame.place] = frame
            if frame.kind == COMMIT:
                self.append(Commit(frame, note))
            note = Note(frame) if frame.kind == NOTE else None
        require(bool(self.commits) and self.commits[-1].end == end, "truncated")
        require(not (self.commit_end and self.commits[-1].keeps_numbers)
                or self.read_features & KEPT_NUMBERS_FEATURE,
                "header: lacks a feature that its commit uses")

    def append(self, commit: Commit) -> None:  # 5
        expected = commit.number if commit.keeps_numbers else 1, 0, b"", commit.keeps_numbers
        if self.commits:
            last = self.commits[-1]
            expected = last.number + 1, last.end, last.id, last.keeps_numbers
        found = commit.number, commit.previous_end, commit.previous_id, commit.keeps_numbers
        require(found == expected, f"commit at {commit.offset}: does not follow the one before")
        self.commits.append(commit)

    def frame(self, place: Place, kind: int) -> Frame:
        require(place in self.frames and self.frames[place].kind == kind,
                f"the frame at {place.offset} is not the one that the commit names")
        return self.frames[place]

    def live_members(self, commit: Commit) -> list[Member]:  # 6
        by_path: dict[bytes, Member] = {}
        for place, entry_count in commit.catalogs:
            entries = read_catalog(self.frame(place, CATALOG))
            require(len(entries) == entry_count, "commit: wrong number of a catalog's entries")
            by_path.update((entry.path, entry) for entry in entries)
        members = [by_path[path] for path in sorted(by_path) if by_path[path].type != REMOVAL]
        require(len(members) == commit.members, "commit: wrong number of members")
        require(all(m.link_group < commit.next_link_group for m in members if m.link_group),
                "commit: a link group is not below the next")
        return members

    def live_pieces(self, commit: Commit, members: list[Member]) -> dict[PieceId, bytes]:  # 5
        weights = Counter(e.piece for member in members for e in member.extents if e.piece)
        live: dict[PieceId, bytes] = {}
        for entry in commit.segments:
            if entry.place not in self.pieces:
                self.pieces[entry.place], self.time_tables[entry.place] = read_segment(
                    self.frame(entry.place, SEGMENT))
            pieces = self.pieces[entry.place]
            require(entry.spans.covers(pieces) if entry.spans
                    else not self.time_tables[entry.place],
                    f"commit: wrong time spans of segment {entry.id}")
            require(entry.weights == [weights[entry.id, index] for index in range(len(pieces))],
                    f"commit: wrong weights of segment {entry.id}")
            its_live = {(entry.id, i): piece for i, piece in enumerate(pieces) if entry.weights[i]}
            require(entry.text_bytes == sum(map(len, pieces))
                    and entry.live_bytes == sum(map(len, its_live.values())),
                    f"commit: wrong bytes of segment {entry.id}")
            live.update(its_live)
        require(live.keys() == weights.keys(), "a member's piece is in no segment")
        return live

    def check_features(self, commit: Commit) -> None:  # 3
        if any(codec_of(self.frame(e.place, SEGMENT)) == LINE_TRIE for e in commit.segments):
            require(commit.read_features & LINE_TRIE_FEATURE, "commit: lacks a feature it uses")
            require(self.read_features & LINE_TRIE_FEATURE or self.commit_end != commit.end,
                    "header: lacks a feature that its commit uses")
        if commit.read_features & TIME_SPANS_FEATURE and self.commit_end == commit.end:
            require(self.read_features & TIME_SPANS_FEATURE,
                    "header: lacks a feature that its commit uses")

    def decode(self, commit: Commit, max_size: int) -> list[tuple[Member, bytes]]:
        places = [entry.place for entry in commit.segments] + [c[0] for c in commit.catalogs]
        require(len(set(places)) == len(places), "commit: names a frame twice")
        self.check_features(commit)
        members = self.live_members(commit)
        require(sum(e.length for member in members for e in member.extents) <= max_size,
                "larger than --max-size")  # 10
        pieces = self.live_pieces(commit, members)
        contents = [join_extents(member, pieces) for member in members]
        found = Counter(b"".join(contents))
        require(commit.byte_counts == [found[c] for c in range(256)], "commit: wrong byte counts")
        return list(zip(members, contents))


def join_extents(member: Member, pieces: dict[PieceId, bytes]) -> bytes:  # 8, step 3
    parts = [pieces[e.piece] if e.piece else bytes(e.length) for e in member.extents]
    require([len(part) for part in parts] == [extent.length for extent in member.extents],
            f"{member.path!r}: an extent and its piece differ in length")
    for extent, part in zip(member.extents[:-1], parts):
        require((extent.newlines, extent.ends_line) == (part.count(b"\n"), part.endswith(b"\n")),
                f"{member.path!r}: wrong newlines")
    content = b"".join(parts)
    encoding = {b"\xFF\xFE": 1, b"\xFE\xFF": 2}.get(content[:2], 0)
    if encoding:
        binary = any(content[i:i + 2] == b"\0\0" for i in range(0, len(content), 2))
    else:
        binary = 0 in content
    require((member.encoding, member.binary) == (encoding, binary),
            f"{member.path!r}: wrong encoding or binary bit")
    return content
