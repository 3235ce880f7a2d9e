"""Checks that each folder uses only the folders that it may, and that
the library leaves the command line to the program."""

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
READING = IO | {"lib/support/crypt", "lib/index/segment", "lib/store/read"}
WRITING = READING | {"lib/store/write"}

# The allowed edges: each folder, and the others that it may include.
USES = {
    PUBLIC: set(),
    "format": set(),
    "lib/support/base": {PUBLIC, "format"},
    "lib/support/io": BASE,
    "lib/support/crypt": IO,
    "lib/remote": IO,
    "lib/index/sort": BASE,
    "lib/index/segment": IO | {"lib/index/sort"},
    "lib/store/read": IO | {"lib/support/crypt", "lib/index/segment"},
    "lib/store/write": READING,
    "lib/store/merge": WRITING | {"lib/index/sort"},
    "lib/store/recover": WRITING,
    "lib/search/pattern": BASE,
    "lib/search/output": BASE | {"lib/search/pattern"},
    "lib/search/grep": READING | {"lib/search/pattern", "lib/search/output"},
    "lib/search/history": READING | {"lib/search/pattern", "lib/search/output", "lib/search/grep"},
    "lib/search/questions": READING | {"lib/search/pattern"},
    "lib/files/common": IO,
    "lib/files/pack": WRITING | {"lib/files/common"},
    "lib/files/collect": WRITING | {"lib/files/common", "lib/files/pack"},
    "lib/files/diff": READING | {"lib/files/common", "lib/files/pack"},
    "lib/files/extract": READING | {"lib/files/common"},
    "lib/files/convert": WRITING | {"lib/files/common", "lib/files/pack"},
    "lib/files/mount": READING | {"lib/files/common"},
    "lib/files/fuse": BASE | {"lib/files/common", "lib/files/mount"},
    "tools/papers": BASE,
    "tools/lab": IO | {"tools/papers"},
    "tools/tally": {PUBLIC},
    "tools/manual": BASE | {"tools/lab", "tools/tally"},
}
USES["lib/api"] = {folder for folder in USES if not folder.startswith("tools/")}
USES["lib/c"] = BASE | {"lib/api"}

# A flag or a command in a string, and the ways to reach a standard stream.
TOKEN = re.compile(r"""//.*|'(?:\\.|[^'\\])'|"(?:\\.|[^"\\\n])*"|[\w:]+""")
FLAG_OR_COMMAND = re.compile(r"""["' (]--[a-z]|(['`]|: )tally [a-z]|/dev/std""")
STREAM = re.compile(r"STD(IN|OUT|ERR)_FILENO|std(in|out|err)|std::c(in|out|err)|(std::)?printf")


def sources(*tops):
    """The path and the text of each C++ file."""
    return [(str(path.relative_to(ROOT)), path.read_text(encoding="utf-8"))
            for top in tops for path in sorted((ROOT / top).rglob("*"))
            if path.suffix in (".cc", ".h", ".inc")]


def command_line_words(text):
    """What in a library file belongs to a program. Comments may say anything."""
    return [token for token in TOKEN.findall(text)
            if STREAM.fullmatch(token) or token[0] == '"' and FLAG_OR_COMMAND.search(token)]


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
        includes = [(path, header) for path, text in sources("format", "lib", "tools")
                    for header in INCLUDE.findall(text)]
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
            ("tools/tally/main.cc", "format/status.h"),
            ("tools/tally/main.cc", "lib/api/job.h"),
            ("tools/tally/main.cc", "tools/papers/methods.h"),
            ("tools/tally/main.cc", "tests/common/recipe.h"),
        ]:
            self.assertFalse(may_include(source, header), (source, header))

    def test_the_library_names_no_flag_and_uses_no_standard_stream(self):
        self.assertEqual([(path, word) for path, text in sources("format", "lib")
                          for word in command_line_words(text)], [])

    def test_flags_and_streams_are_seen(self):
        text = """--i; '"'; f("raise --memory", "'tally repair' can"); read(STDIN_FILENO);
                  g("not a tally archive");  // "--force", stdin"""
        self.assertEqual(command_line_words(text),
                         ['"raise --memory"', "\"'tally repair' can\"", "STDIN_FILENO"])


if __name__ == "__main__":
    unittest.main()
