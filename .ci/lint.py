"""Checks of the C++ files that build nothing. One that has passed is run again only when a
file that it reads has changed.

  lint.py tidy    clang-tidy
  lint.py alone   each header and source file compiles by itself
"""

import functools
import hashlib
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

WORK = Path("build/lint")
PASSED = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "tally-ci/passed")
FLAGS = ["-std=c++20", "-I.", "-Ilib/include", "-isystem/usr/include/fuse3",
         '-DTALLY_VERSION="x"', '-DTALLY_SOURCE_DIR="x"']

# clang-tidy takes longer over the system's headers than over a folder of ours, so it reads
# these groups as one unit each. A file goes in the first group that has a prefix of its path.
# A name that is private to a file must be unique within its group.
TIDY_GROUPS = [
    ("lib/files/fuse/without_fuse.cc", "tools/papers", "tools/lab", "tools/manual",
     "tests/tools/lab"),
    ("tools",),
    ("format", "lib/support", "lib/index"),
    ("lib/store",),
    ("lib/search",),
    ("lib/files",),
    ("lib",),
    ("fuzz", "tests/bench", "tests/common"),
    ("tests/search", "tests/differential"),
    ("tests/tools", "tests/spec", "tests/golden"),
    ("tests/api", "tests/support", "tests/index"),
    ("tests/files", "tests/format"),
    ("",),
]
ENTRY_POINTS = ["main", "LLVMFuzzerTestOneInput", "LLVMFuzzerCustomMutator"]

# Most files include this, and it is most of what they compile. Only those get it precompiled,
# so that it hides no missing #include.
COMMON_HEADER = "absl/status/statusor.h"


@dataclass
class Check:
    command: list[str]
    files: list[str]  # It reads these, and what they include.

    @functools.cached_property
    def stamp(self) -> Path:
        digest = hashlib.sha256(repr((self.command, toolchain())).encode())
        for file in sorted(with_includes(self.files)):
            if os.path.isfile(file):
                digest.update(repr((file, read(file))).encode())
        return PASSED / digest.hexdigest()

    def run(self) -> bool:
        done = subprocess.run(self.command, capture_output=True, text=True)
        if done.returncode == 0:
            self.stamp.touch()
        else:
            print(done.stdout + done.stderr, flush=True)
        return done.returncode == 0


def output(*command: str) -> str:
    return subprocess.check_output(command, text=True)


@functools.cache
def toolchain() -> str:
    """The versions of the compiler and the system's headers."""
    return output("dpkg-query", "--show", "clang*", "lib*-dev")


@functools.cache
def read(file: str) -> str:
    return Path(file).read_text()


@functools.cache
def includes(file: str) -> list[str]:
    """What a file of the project's includes in quotes."""
    if not os.path.isfile(file):
        return []
    names = re.findall(r'^\s*#\s*include "(.*)"', read(file), re.M)
    return [str(beside) if (beside := Path(file).parent / name).is_file() else name
            for name in names]


def with_includes(files: list[str]) -> set[str]:
    found, pending = set(files), list(files)
    while pending:
        new = set(includes(pending.pop())) - found
        found |= new
        pending += new
    return found


def tidy_checks() -> list[Check]:
    checks = []
    left = output("git", "ls-files", "*.cc").split()
    for number, prefixes in enumerate(TIDY_GROUPS):
        files = [file for file in left if file.startswith(prefixes)]
        left = [file for file in left if file not in files]
        unit = WORK / f"unit{number}.cc"
        with unit.open("w") as text:
            for index, file in enumerate(files):
                for name in ENTRY_POINTS:  # Each program keeps its own.
                    text.write(f"#undef {name}\n#define {name} {name}_{index}\n")
                text.write(f'#include "{file}"\n')
        checks.append(Check(["clang-tidy", "-quiet", str(unit), "--", *FLAGS],
                            [".clang-tidy", str(unit)]))
    return checks


def alone_checks() -> list[Check]:
    files = output("git", "ls-files", "*.cc", "*.h", ":!tests", ":!fuzz").split()

    def is_common(file: str) -> bool:
        return COMMON_HEADER in with_includes([file])

    # A header that a source file includes before all else is checked with that file.
    covered = set()
    for file in files:
        first = re.search(r'^#include .(.*).$', read(file), re.M)
        if file.endswith(".cc") and first and is_common(first[1]) == is_common(file):
            covered.add(first[1])

    compiler = ["clang++", *FLAGS, "-w"]
    header, precompiled = WORK / "common.h", str(WORK / "common.pch")
    header.write_text(f'#include "{COMMON_HEADER}"\n')
    output(*compiler, "-fpch-instantiate-templates", "-xc++-header", str(header), "-o", precompiled)
    return [Check([*compiler, *(["-include-pch", precompiled] if is_common(file) else []),
                   "-fsyntax-only", "-xc++", file], [file])
            for file in files if file not in covered]


def main() -> int:
    os.chdir(Path(__file__).resolve().parents[1])
    WORK.mkdir(parents=True, exist_ok=True)
    PASSED.mkdir(parents=True, exist_ok=True)
    checks = {"tidy": tidy_checks, "alone": alone_checks}[sys.argv[1]]()
    due = [check for check in checks if not check.stamp.exists()]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        failures = list(pool.map(Check.run, due)).count(False)
    print(f"{len(checks)} checks: {len(due)} run, of which {failures} failed")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
