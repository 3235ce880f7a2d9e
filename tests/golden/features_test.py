"""The golden archives together use every feature of the format.

The decoder in spec/ reads them, and this notes what it meets on the way.
"""

import copy
import hashlib
import inspect
import sys
import unittest
from collections import defaultdict
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent.parent / "spec" / "decoder"))

import archive  # noqa: E402
import catalog  # noqa: E402
import columns  # noqa: E402
import encryption  # noqa: E402
import frames  # noqa: E402
import line_trie  # noqa: E402
import members  # noqa: E402
import names  # noqa: E402
import pages  # noqa: E402
import segment  # noqa: E402
import times  # noqa: E402

BOTH = {False, True}

# Each feature, and the values of it that some archive of that format must have.
FORMAT_1 = {
    "the header names the commit": BOTH,
    "bytes follow the commit": BOTH,
    "shard shift": {0, 8, 9, 10, 11, 12},
    "stripes": {0, 1, 2, 3},
    "parity shards in a stripe": {0, 1, 2, 18},
    "commit number": {1, 2, 3, 4},
    "operation": set(range(7)),
    "parity": {0, 10**4, 10**6},
    "the commit replaces": BOTH,
    "the commit removes": BOTH,
    "the commit leaves out a segment": BOTH,
    "catalogs": {0, 1, 2, 3},
    "weight": {0, 1, 2},
    "a segment has mixed weights": BOTH,
    "a segment is dead": BOTH,
    "a catalog has several pages": BOTH,
    "column form": {0, 1, 2},
    "type": set(range(7)),
    "mode": {0, 0o7777},
    "seconds": {-2**63, -1, 0, 7258118400, 2**63 - 1},
    "nanoseconds": {0, 10**9 - 1},
    "uid": {0, 2**32 - 1},
    "major": {0, 2**32 - 1},
    "owner names": BOTH,
    "link group": {0, 1, 2},
    "attribute": {b"user.empty", b"system.posix_acl_access", b"system.posix_acl_default"},
    "in a path": {*b"\n\xff -\\"},
    "path part": {b"", b".", b".."},
    "encoding, binary": {(0, False), (0, True), (1, False), (1, True), (2, False)},
    "extents, h for a hole": {"", "p", "h", "ph", "ppp", "hphphp"},
    "a piece ends a line before another": BOTH,
    "a member has one piece twice": BOTH,
    "a member spans segments": BOTH,
    "a name's offset, hole before, hole after": {
        (False, False, False), (False, False, True), (False, False, None), (True, True, None)},
    "codec, several pages": {(0, False), (0, True), (1, False), (1, True)},
    "stride": {2, 4, 512, 8192},
    "a window has 255 newlines or more": BOTH,
    "a page has nodes": BOTH,
    "a page is wide": BOTH,
    "symbol": {0, 255, pages.END},
    "a node has cuts": BOTH,
    "a block has coded pairs": BOTH,
    "a block ends with ones": BOTH,
    "code": set(range(32)),
    "class": set(range(16)),
    "an escaped run is long": BOTH,
}
FORMAT_2 = {
    "first commit number": {1, 2},
    "a commit's note has a label": {None, False, True},
    "features of the header, of its commit": {(0, 1), (1, 1)},
    "features of a commit, of the next": {(0, 1), (1, 1)},
    "codecs of a commit": {(1,), (2,), (0, 2), (0, 1, 2)},
    "operations that leave line tries": {0, 1, 3, 4, 7},
    "attribute": {b"tally.log"},
    "a line trie has a dead piece": BOTH,
    "codec, several pages": {(2, False), (2, True)},
    "a segment has spans, a table": {(False, False), (True, False), (True, True)},
    "pieces that a table divides": {0, 2},
    "codecs with a table of spans": {0, 1, 2},
    "flag of spans": {0x01, 0x02, 0x04, 0x08, 0x10, 0x20},
    "window shift": {0, 1, 4, 27},
    "open pieces": {0, 1, 2},
    "a line": {b"\n", b"a", b"\0", b"\0\n"},
    "a line trie has newlines": BOTH,
    "a line trie has other bytes": BOTH,
    "a line trie has equal lines": BOTH,
    "in a line": {0, 0x09, 0x0A, 0x0B, 255},
    "a piece is open, has several lines": {(a, b) for a in BOTH for b in BOTH},
    "windows of a piece": {1, 2, 3},
    "a last window is full": BOTH,
    "the windows record is empty": BOTH,
    "kind of key slot": {1, 2, 99},
    "generation of a key table": {1, 3},
    "a sealed frame's kind": {1, 2, 3, 4},
    "blocks of a sealed frame": {1, 3},
    "a sealed frame has parity": BOTH,
    "features of a sealed commit": {13, 15},
}

seen = defaultdict(set)


def note(feature, *values):
    seen[feature].update(values)


def watches(function, *modules):
    """Has a watcher called with the result of each call, and copies of the arguments before it."""
    def install(watcher):
        def watched(*arguments, **keywords):
            before = inspect.signature(function).bind(*arguments, **keywords).arguments
            before = {name: copy.copy(value) for name, value in before.items()}
            result = function(*arguments, **keywords)
            watcher(result, **before)
            return result
        for module in modules:
            setattr(module, function.__name__, watched)
    return install


@watches(columns.read_column, members, names, segment)
def _(column, fields, **_):
    note("column form", fields.varint() % 4)


@watches(members.read_member_list, catalog)
def _(entries, fields, **_):
    note("a catalog has several pages", not fields.name.endswith("page 0"))
    for member in entries:
        for field in "type", "mode", "seconds", "nanoseconds", "uid", "major":
            note(field, getattr(member, field))
        note("owner names", bool(member.user and member.group))
        note("link group", member.link_group)
        note("attribute", *(name for name, _ in member.attributes))
        note("in a path", *member.path)
        note("path part", *member.path.split(b"/"))
        note("encoding, binary", (member.encoding, member.binary))
        note("extents, h for a hole", "".join("p" if e.piece else "h" for e in member.extents))
        note("a piece ends a line before another",
             *(e.ends_line for e in member.extents[:-1] if e.piece))
        pieces = [e.piece for e in member.extents if e.piece]
        note("a member has one piece twice", len(set(pieces)) < len(pieces))
        note("a member spans segments", len({piece[0] for piece in pieces}) > 1)


@watches(names.read_names, segment)
def _(its_names, **_):
    note("a name's offset, hole before, hole after",
         *((n.offset > 0, n.hole_before > 0, None if n.hole_after is None else n.hole_after > 0)
           for n in its_names))


@watches(segment.read_segment, archive)
def _(pieces, frame):
    codec = segment.codec_of(frame)
    note("codec, several pages", (codec, len(frames.read_records(frame)) > (7 if codec else 4)))


@watches(segment.read_samples, segment)
def _(samples, stride, **_):
    note("stride", stride)


@watches(segment.check_newlines, segment)
def _(nothing, windows, **_):
    note("a window has 255 newlines or more", *(w.count(b"\n") >= 255 for w in windows))


@watches(line_trie.read_lines, segment)
def _(lines, counts, head, **_):
    note("open pieces", head.open_pieces)
    note("a line", *lines)
    note("in a line", *counts)
    note("a line trie has newlines", 0x0A in counts)
    note("a line trie has other bytes", counts.keys() != {0x0A})
    note("a line trie has equal lines", len(set(lines)) < len(lines))


@watches(line_trie.check_windows, segment)
def _(nothing, record, pieces, window_shift):
    note("window shift", window_shift)
    note("the windows record is empty", not record.more())
    for piece in pieces:
        lines = len(line_trie.lines_of(piece))
        note("a piece is open, has several lines", (not piece.endswith(b"\n"), lines > 1))
        note("windows of a piece", 1 + (lines - 1 >> window_shift))
        note("a last window is full", lines % 2**window_shift == 0)


@watches(pages.read_page, segment)
def _(symbols, bits, **_):
    note("a page has nodes", pages.number(bits, 6) > 0)
    note("a page is wide", bits.u(1) == 1)
    note("symbol", *symbols)


@watches(pages.read_body, pages)
def _(pairs, node, **_):
    note("a node has cuts", node.cuts > 0)


@watches(pages.read_block, pages)
def _(pairs, code, size, **_):
    note("a block has coded pairs", size > 0)
    note("a block ends with ones", pairs[-1][1] > 0)
    if size > 0:
        note("code", *(c for c in range(32) if pages.built_in_code(c) == code))


@watches(pages.read_run, pages)
def _(run, its_class, **_):
    note("class", its_class)


@watches(pages.read_escaped_run, pages)
def _(run, bits):
    note("an escaped run is long", bits.u(4) == 15)


@watches(encryption.read_key_table, archive)
def _(table, **_):
    note("kind of key slot", *(slot.kind for slot in table.slots))
    note("generation of a key table", table.generation)


@watches(encryption.open_frame, archive)
def _(opened, frame, **_):
    note("a sealed frame's kind", frame.kind)
    note("blocks of a sealed frame", len(frames.read_records(frame)) - 1)
    note("a sealed frame has parity", frame.place.m > 0)


KEYS = [encryption.UserKey.of_key_file((HERE / "v2/encrypted.key").read_bytes()),
        encryption.UserKey.of_passphrase_file((HERE / "v2/rekeyed.passphrase").read_bytes())]


def inspect_archive(data):
    opened = archive.Archive(data, KEYS)
    note("the header names the commit", opened.commit_end > 0)
    note("bytes follow the commit", opened.commits[-1].end < len(data))
    for place in opened.frames:
        note("shard shift", place.s)
        note("stripes", place.g)
        note("parity shards in a stripe", place.m)
    earlier_segments = set()
    for commit in opened.commits:
        opened.decode(commit, max_size=2**30)
        note("commit number", commit.number)
        note("operation", commit.operation)
        note("parity", commit.parity)
        note("the commit replaces", commit.replaced > 0)
        note("the commit removes", commit.removed > 0)
        note("catalogs", len(commit.catalogs))
        segments = {entry.id for entry in commit.segments}
        note("the commit leaves out a segment", not earlier_segments <= segments)
        earlier_segments = segments
        for entry in commit.segments:
            note("weight", *entry.weights)
            note("a segment has mixed weights", len(set(entry.weights)) > 1)
            note("a segment is dead", not any(entry.weights))
    return opened


def inspect_codecs(opened):
    features = [commit.read_features for commit in opened.commits]
    note("features of the header, of its commit", (opened.read_features, features[-1]))
    note("features of a commit, of the next", *zip(features, features[1:]))
    note("features of a sealed commit", *(features if opened.key_table else []))
    note("first commit number", opened.commits[0].number)
    for commit in opened.commits:
        note("a commit's note has a label", commit.note and bool(commit.note.label))
        codecs = [segment.codec_of(opened.frames[entry.place]) for entry in commit.segments]
        note("codecs of a commit", tuple(sorted(set(codecs))))
        for codec, entry in zip(codecs, commit.segments):
            if commit.read_features & frames.TIME_SPANS_FEATURE:
                table = opened.time_tables.get(entry.place)
                note("a segment has spans, a table", (bool(entry.spans), bool(table)))
                if table:
                    table.at = 0
                    note("pieces that a table divides",
                         times.check_table(table, opened.pieces[entry.place]))
                    note("codecs with a table of spans", codec)
                flags = entry.spans.flags if entry.spans else 0
                note("flag of spans", *(flags & 1 << bit for bit in range(6)))
            if codec == segment.LINE_TRIE:
                note("operations that leave line tries", commit.operation)
                note("a line trie has a dead piece", 0 in entry.weights)


class Features(unittest.TestCase):
    def setUp(self):
        seen.clear()

    def assert_seen(self, wanted):
        for feature, values in wanted.items():
            with self.subTest(feature):
                self.assertEqual(values - seen[feature], set())

    def test_all_of_format_1_is_used(self):
        for path in (HERE / "v1").glob("*.tly"):
            if path.stem != "damaged":
                inspect_archive(path.read_bytes())
        self.assertEqual(seen.keys(), FORMAT_1.keys())
        self.assert_seen(FORMAT_1)

    def test_all_that_format_2_adds_is_used(self):
        for path in (HERE / "v2").glob("*.tly"):
            inspect_codecs(inspect_archive(path.read_bytes()))
        self.assertEqual(seen.keys() - FORMAT_1.keys() - FORMAT_2.keys(), set())
        self.assert_seen(FORMAT_2)
        self.assertNotIn((1, 0), seen["features of a commit, of the next"])

    def test_the_built_in_codes_have_not_changed(self):
        """Small archives cannot use every word of every code."""
        words = repr([sorted(pages.built_in_code(c).items()) for c in range(32)])
        self.assertEqual(hashlib.sha256(words.encode()).hexdigest(),
                         "983cc48975acce80666985a1bb4805c55c44c29120e657fd087d2b1b5038e618")


if __name__ == "__main__":
    unittest.main()
