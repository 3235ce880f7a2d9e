"""Decodes tally archives from the text of the specification, slowly, and mends nothing.

For each archive, prints "# commit NUMBER", with the fields of any note, and then a line for each
live member; or only "# refused", with the reason on standard error and exit code 2. A member's
line is its path, its type, and "name=value" for each field that is not 0 or empty. Strings are
escaped as in a URL. A content is given by its size and XXH3, and a link group by its first path.
"""

import argparse
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

from archive import Archive
from commit import Commit
from encryption import UserKey
from fields import Refused, require, xxh3
from members import REGULAR, Member

TYPES = "file", "directory", "symlink", "fifo", "character-device", "block-device"


def describe(member: Member, content: bytes, first_link: bytes) -> str:
    fields: dict[str, int | str] = {
        "mode": member.mode and f"{member.mode:04o}",
        "seconds": member.seconds, "nanoseconds": member.nanoseconds,
        "uid": member.uid, "gid": member.gid,
        "user": quote(member.user), "group": quote(member.group),
        "target": quote(member.link_target), "major": member.major, "minor": member.minor,
        "link": quote(first_link),
        "size": len(content), "xxh3": f"{xxh3(content):016x}" if content else ""}
    words = [quote(member.path), TYPES[member.type]]
    words += [f"{name}={value}" for name, value in fields.items() if value]
    words += [f"attribute:{quote(name)}={quote(value)}" for name, value in member.attributes]
    return " ".join(words)


def listing(commit: Commit, members: list[tuple[Member, bytes]]) -> Iterator[str]:
    note = commit.note and f" seconds={commit.note.seconds} label={quote(commit.note.label)}"
    yield f"# commit {commit.number}{note or ''}"
    first_links = {0: b""}
    for member, content in members:
        yield describe(member, content, first_links.setdefault(member.link_group, member.path))


def content_of(path: bytes, members: list[tuple[Member, bytes]]) -> bytes:
    for member, content in members:
        if (member.path, member.type) == (path, REGULAR):
            return content
    raise Refused("no such regular file")


def decode(archive: Archive, options: argparse.Namespace) -> Iterator[bytes]:
    first, latest = archive.commits[0].number, archive.commits[-1].number
    chosen = latest if options.at is None else options.at
    require(first <= chosen <= latest, f"no commit {chosen}")
    for commit in archive.commits[0 if options.history else chosen - first:chosen - first + 1]:
        members = archive.decode(commit, options.max_size)
        if options.cat is None:
            yield from (line.encode() + b"\n" for line in listing(commit, members))
        else:
            yield content_of(options.cat, members)


def read_keys(options: argparse.Namespace) -> list[UserKey]:
    return ([UserKey.of_key_file(path.read_bytes()) for path in options.key_file]
            + [UserKey.of_passphrase_file(path.read_bytes()) for path in options.passphrase_file])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("archives", metavar="ARCHIVE", type=Path, nargs="+")
    parser.add_argument("--at", metavar="NUMBER", type=int,
                        help="decode this commit, not the latest")
    parser.add_argument("--history", action="store_true", help="decode the commits before it too")
    parser.add_argument("--cat", metavar="PATH", type=os.fsencode,
                        help="print this member's content, and no listing")
    parser.add_argument("--max-size", metavar="BYTES", type=int, default=2**30,
                        help="refuse members that are larger together (default: 1 GiB)")
    for flag in "--key-file", "--passphrase-file":
        parser.add_argument(flag, metavar="FILE", type=Path, action="append", default=[],
                            help="try this on the archives that are encrypted")
    options = parser.parse_args()
    exit_code = 0
    for path in options.archives:
        try:
            output = b"".join(decode(Archive(path.read_bytes(), read_keys(options)), options))
        except (Refused, OSError) as reason:
            print(f"{path}: {reason}", file=sys.stderr)
            output = b"# refused\n" if options.cat is None else b""
            exit_code = 2
        sys.stdout.buffer.write(output)
    return exit_code


if __name__ == "__main__":
    sys.exit(main())
