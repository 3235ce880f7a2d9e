"""What a user's type checker must see. mypy checks this file; it is not run."""

import re
from typing import assert_type

import tally

with tally.open(["a.tly", "b.tly"], at=-1) as archive:
    assert_type(archive, tally.Archive)
    assert_type(next(archive.grep("a", glob="*.c")).text, str)
    assert_type(next(archive.grep(b"a")).text, bytes)
    assert_type(next(archive.grep([b"a", b"b"])).matches, list[bytes])
    assert_type(archive.search(re.compile("a")), tally.Hit[str] | None)
    assert_type(archive.count_many(["a", b"b"]), list[int])
    assert_type(archive.next("a"), list[tuple[str, int]])
    assert_type(archive.open("a").read(), bytes)
    archive.count("a", glob=5)  # type: ignore[arg-type]
    archive.grep("a", ignorecase=True)  # type: ignore[call-arg]

with open("c.tly", "wb") as file:
    assert_type(tally.pack(file, ["src"], exclude="*.o"), tally.Commit)

key = tally.Key.from_file("a.key")
assert_type(tally.add_key("a.tly", tally.Key.from_passphrase("new"), key=[key]), tally.KeySlot)
tally.open("a.tly", key="a passphrase")  # type: ignore[arg-type]
