"""Checks, from the #include lines, that each folder uses only the folders that it may."""

import graphlib
import pathlib
import re
import unittest

ROOT = pathlib.Path(__file__).resolve().parents[2]
INCLUDE = re.compile(r'^\s*#\s*include\s*["<]([^">]+)', re.MULTILINE)
TOPS = ("format", "lib", "tools", "tests", "fuzz", "..")

PUBLIC = "lib/include"
BASE = {PUBLIC, "format", "lib/support/base"}
IO = BASE | {"lib/support/io"}
READING = IO | {"lib/index/segment", "lib/store/read"}
WRITING = READING | {"lib/store/write"}

# The allowed edges: each folder, and the others that it may include.
USES = {
    PUBLIC: set(),
    "format": set(),
    "lib/support/base": {PUBLIC, "format"},
    "lib/support/io": BASE,
    "lib/index/sort": BASE,
    "lib/index/segment": IO | {"lib/index/sort"},
    "lib/store/read": IO | {"lib/index/segment"},
    "lib/store/write": READING,
    "lib/store/merge": WRITING | {"lib/index/sort"},
    "lib/store/recover": WRITING,
    "lib/search/pattern": BASE,
    "lib/search/output": BASE | {"lib/search/pattern"},
    "lib/search/grep": READING | {"lib/search/pattern", "lib/search/output"},
    "lib/search/questions": READING,
    "lib/files/common": IO,
    "lib/files/pack": WRITING | {"lib/files/common"},
    "lib/files/extract": READING | {"lib/files/common"},
    "lib/files/convert": WRITING | {"lib/files/common", "lib/files/pack"},
    "lib/files/mount": READING | {"lib/files/common"},
    "lib/files/fuse": BASE | {"lib/files/common", "lib/files/mount"},
    "tools/papers": BASE,
    "tools/lab": IO | {"tools/papers"},
    "tools/manual": BASE | {"tools/lab", "tools/tally"},
}
USES["lib/api"] = {folder for folder in USES if not folder.startswith("tools/")}
USES["tools/tally"] = USES["lib/api"]


def folder_of(path):
    """The listed folder that holds a file, or None for a header that is not the project's."""
    if path.startswith("tally/"):
        return PUBLIC
    if path.split("/")[0] not in TOPS:
        return None
    return next((folder for folder in USES if path.startswith(folder + "/")), path)


def may_include(source, header):
    own = folder_of(source)
    return folder_of(header) in USES[own] | {own, None}


class Dependencies(unittest.TestCase):
    def test_the_allowed_edges_have_no_cycle(self):
        self.assertCountEqual(graphlib.TopologicalSorter(USES).static_order(), USES)

    def test_every_include_is_an_allowed_edge(self):
        includes = [
            (str(path.relative_to(ROOT)), header)
            for top in ("format", "lib", "tools")
            for path in sorted((ROOT / top).rglob("*"))
            if path.suffix in (".cc", ".h", ".inc")
            for header in INCLUDE.findall(path.read_text(encoding="utf-8"))
        ]
        self.assertIn(("lib/store/write/writer.cc", "lib/store/write/writer.h"), includes)
        self.assertEqual([pair for pair in includes if not may_include(*pair)], [])

    def test_other_edges_are_seen(self):
        for source, header in [
            ("format/frame.cc", "lib/support/base/buffer.h"),
            ("lib/store/read/archive.cc", "lib/store/write/writer.h"),
            ("lib/store/read/archive.cc", "../write/writer.h"),
            ("lib/search/grep/search.cc", "lib/store/write/writer.h"),
            ("lib/include/tally/reader.h", "format/status.h"),
            ("lib/search/questions/count.cc", "tools/tally/console.h"),
            ("tools/tally/main.cc", "tools/papers/methods.h"),
            ("tools/tally/main.cc", "tests/common/recipe.h"),
        ]:
            self.assertFalse(may_include(source, header), (source, header))


if __name__ == "__main__":
    unittest.main()
