"""Finds the shell examples in Markdown and in --help.

An example is a block of commands, which must all succeed. If they follow "$ ", the other lines
are all that they must print, and "..." in those stands for any text.
"""

import re
import shutil
import textwrap
from dataclasses import dataclass
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]

FENCED = r"^ *```(?P<language>\w*)\n(?P<fenced>(?:.*\n)*?) *```$"
INDENTED = r"(?<=\n\n)(?P<indented>(?: {4}.*\n)+)"


@dataclass
class Example:
    place: str
    commands: list[str]
    output: str | None = None

    def agrees_with(self, printed):
        if self.output is None:
            return True
        parts = re.split(r"^\.\.\.\n|\.\.\.", self.output, flags=re.M)
        return re.fullmatch(".*".join(map(re.escape, parts)), printed, re.S) is not None


def parse(place, block):
    lines = textwrap.dedent(block).replace("\\\n", "").splitlines()
    if not lines[0].startswith("$ "):
        return Example(place, lines)
    return Example(place, [line[2:] for line in lines if line.startswith("$ ")],
                   "".join(line + "\n" for line in lines if not line.startswith("$ ")))


def begins_with_command(block):
    word = block.split()[0]
    return word == "$" or bool(shutil.which(word) or shutil.which(SOURCE / word))


def in_markdown(name, text):
    for found in re.finditer(f"{FENCED}|{INDENTED}", text, re.M):
        block, language = found["fenced"] or found["indented"], found["language"]
        if language in ("sh", "bash", "console") or not language and begins_with_command(block):
            line = text.count("\n", 0, found.start()) + 1
            yield parse(f"{name}:{line}", block)


def in_help(name, text):
    block = re.search(r"^Examples?:\n((?:  .*\n)+)", text, re.M)
    assert block, f"{name} has no example"
    return parse(name, block[1])
