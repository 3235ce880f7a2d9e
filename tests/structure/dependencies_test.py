"""Checks, from the #include lines, that the folders depend on each other one way."""

import pathlib
import re
import unittest

ROOT = pathlib.Path(__file__).resolve().parents[2]
PUBLIC = "lib/include"
INCLUDE = re.compile(r'^\s*#\s*include\s*["<]([^">]+)', re.MULTILINE)

# Each may use those before it. The public headers use nothing else of the project's.
ORDER = [PUBLIC, "format"] + [
    f"lib/{name}"
    for name in re.findall(r"^\s*add_subdirectory\((\w+)",
                           (ROOT / "lib/CMakeLists.txt").read_text(), re.MULTILINE)
] + ["tools"]


def folder_of(path):
    """None for a header that is not the project's."""
    parts = path.split("/")
    if parts[0] == "tally":
        return PUBLIC
    if parts[0] == "lib":
        return "/".join(parts[:2])
    return parts[0] if parts[0] in ("format", "tools", "tests", "fuzz", "..") else None


def may_include(source, header):
    used = folder_of(header)
    if used is None:
        return True
    if used == "lib/lab" and source.startswith("tools/tally/"):
        return False
    return used in ORDER[:ORDER.index(folder_of(source)) + 1]


class Dependencies(unittest.TestCase):
    def test_run_one_way(self):
        includes = [
            (str(path.relative_to(ROOT)), header)
            for top in ("format", "lib", "tools")
            for path in sorted((ROOT / top).rglob("*"))
            if path.suffix in (".cc", ".h", ".inc")
            for header in INCLUDE.findall(path.read_text(encoding="utf-8"))
        ]
        self.assertIn(("lib/write/writer.cc", "lib/write/writer.h"), includes)
        self.assertEqual([pair for pair in includes if not may_include(*pair)], [])

    def test_the_wrong_way_is_seen(self):
        for source, header in [
            ("format/frame.cc", "lib/base/buffer.h"),
            ("lib/archive/archive.cc", "lib/write/writer.h"),
            ("lib/archive/archive.cc", "../write/writer.h"),
            ("lib/include/tally/archive.h", "format/status.h"),
            ("lib/query/count.cc", "tools/tally/console.h"),
            ("tools/tally/main.cc", "lib/lab/methods.h"),
            ("tools/tally/main.cc", "tests/support/recipe.h"),
        ]:
            self.assertFalse(may_include(source, header), (source, header))


if __name__ == "__main__":
    unittest.main()
