"""Making and changing archives."""

import datetime
import io
import os
from pathlib import Path

import pytest

import tally
from conftest import command, contents, make, write_tree


@pytest.mark.parametrize("options, flags", [
    ({}, []),
    ({"exclude": ["*.bin"], "format": 1, "parity": 2.5},
     ["--exclude=*.bin", "--format=1", "--parity=2.5"]),
    ({"reproducible": True, "exclude_vcs": True, "dereference": True},
     ["--reproducible", "--exclude-vcs", "--dereference"]),
])
def test_pack_gives_the_commands_bytes(files, options, flags):
    write_tree(Path("in/tree"), files | {".git/config": b"[core]\n"})
    os.symlink("api/a.log", "in/tree/link")
    command("pack", *flags, "-C", "in", "theirs.tly", "tree")
    tally.pack("ours.tly", ["tree"], directory="in", **options)
    assert Path("ours.tly").read_bytes() == Path("theirs.tly").read_bytes()
    assert [member for _, member in tally.list_files("tree", directory="in", **options)
            ] == tally.open("ours.tly").infolist()
    with pytest.raises(FileExistsError):
        tally.pack("ours.tly", "in")
    with pytest.raises(FileNotFoundError, match="missing"):
        tally.pack("other.tly", "missing")


def test_a_file_that_is_left_out_is_raised_unless_there_is_an_onerror():
    write_tree(Path("tree"), {"a": b"1"})
    os.symlink("nowhere", "tree/dangling")
    with pytest.raises(FileNotFoundError, match="dangling"):
        tally.pack("t.tly", "tree", dereference=True)
    assert not os.path.exists("t.tly")
    problems, stored = [], []
    tally.pack("t.tly", "tree", dereference=True, onerror=problems.append, onmember=stored.append)
    assert len(problems) == 1 and sorted(stored) == ["tree", "tree/a"]


def test_members_are_copied_with_all_their_metadata():
    members = [
        tally.Member("d", "directory", mode=0o2750, mtime_ns=-1_500_000_001, uid=7, user="u"),
        tally.Member("d/a", size=4, attributes={"user.b": b"\0\xff", "user.a": b""}, link_group=1),
        tally.Member("d/dev", "character device", device=(1, 3), gid=9, group="g"),
        tally.Member("d/link", "symlink", link_target="\udcff")]
    with tally.create(first := io.BytesIO()) as writer:
        for member in members:
            writer.writestr(member, b"text" if member.is_file() else b"")
    source = tally.open(first)
    with tally.create("copy.tly") as writer:
        for member in source.infolist():
            writer.writestr(member, source.read(member))
    assert tally.open("copy.tly").infolist() == members


def test_files_are_written_from_where_they_stand_and_from_pipes(monkeypatch):
    monkeypatch.delattr("tempfile.TemporaryFile")  # A copy on disk would be in the clear.
    reading, writing = os.pipe()
    os.write(writing, b"piped")
    os.close(writing)
    with tally.create("a.tly") as writer, open(reading, "rb") as pipe:
        (file := io.BytesIO(b"skip rest")).seek(5)
        writer.writefile("rest", file, mode=0o600,
                         mtime=datetime.datetime(2024, 3, 5, tzinfo=datetime.UTC))
        writer.writefile("pipe", pipe)
        writer.writestr("view", memoryview(b"abc")[1:])
    assert contents("a.tly") == {"pipe": b"piped", "rest": b"rest", "view": b"bc"}
    rest = tally.open("a.tly").getinfo("rest")
    assert (rest.mode, rest.mtime.isoformat()) == (0o600, "2024-03-05T00:00:00+00:00")


def test_a_block_that_raises_changes_nothing_and_frees_the_lock():
    before = Path(make("a.tly", {"x": b"1"})).read_bytes()
    with pytest.raises(KeyError) as kept, tally.update("a.tly") as writer:
        writer.writestr("y", b"2")
        writer.remove("missing")
    assert kept and Path("a.tly").read_bytes() == before
    with pytest.raises(ValueError, match="ended"):
        writer.commit()
    with pytest.raises(ValueError), tally.update("a.tly") as writer:
        writer.writestr("../up", b"")
    with tally.update("a.tly") as writer:
        writer.remove("x")
        assert writer.commit() == tally.Commit(2, 0, 0)


def test_a_raw_file_may_take_a_few_bytes_at_a_time_or_fail():
    class Slow(io.RawIOBase):
        data, room = b"", 10**6

        def write(self, data):
            if len(self.data) > self.room:
                raise BrokenPipeError
            self.data += data[:1000]
            return len(data[:1000])

    assert contents(io.BytesIO(make(Slow(), {"x": b"1"}).data)) == {"x": b"1"}
    Slow.room = 5000
    with pytest.raises(BrokenPipeError):
        make(Slow(), {"x": b"1"})


def test_merging():
    make("a.tly", {"x": b"1", "y": b"same"})
    make("b.tly", {"x": b"2", "y": b"same"})
    with pytest.raises(FileExistsError):
        tally.merge("both.tly", ["a.tly", "b.tly"])
    tally.merge("both.tly", ["a.tly", "b.tly"], on_conflict="last")
    assert contents("both.tly") == {"x": b"2", "y": b"same"}
    with open("b.tly", "rb") as file:
        tally.merge("apart.tly", {"v1": "a.tly", "v2": file}, fast=True)
    assert list(contents("apart.tly")) == ["v1/x", "v1/y", "v2/x", "v2/y"]


def test_snapshots_and_their_history():
    write_tree(Path("t"), {"a": b"first\nkept\n", "b": b"gone\n"})
    tally.add("s.tly", "t", label="monday", commit_time="2024-03-04T12:00Z")
    os.remove("t/b")
    write_tree(Path("t"), {"a": b"kept\n", "c": b"new\n"})
    assert [(it.kind, it.path) for it in tally.diff("s.tly", "t")] == [
        ("changed", "t/a"), ("removed", "t/b"), ("added", "t/c")]
    tally.add("s.tly", "t", delete=True)

    archive = tally.open("s.tly")
    assert tally.diff(archive, "t") == []
    assert [(it.commit.number, it.label, it.removed) for it in archive.log()] == [
        (2, None, 1), (1, "monday", 0)]
    assert archive.log()[1].time == datetime.datetime(2024, 3, 4, 12, tzinfo=datetime.UTC)
    for name in 1, -1, "monday", datetime.date(2024, 3, 5), archive.log()[1].time:
        assert archive.at(name).read("t/b") == tally.open("s.tly", at=name).read("t/b") == b"gone\n"
    assert [(hit.matches, commits) for hit, commits in archive.grep_history("fir|kept")] == [
        (["fir"], [range(1, 2)]), (["kept"], [range(1, 3)])]

    assert archive.preview_remove("t/[ac]") == ["t/a", "t/c"]
    assert archive.preview_compact()[1] == ["t/b"]
    with pytest.raises(KeyError):
        tally.remove("s.tly", ["t/a", "missing"])
    with pytest.raises(FileNotFoundError):
        tally.remove("missing.tly", "t/a")
    assert tally.remove("s.tly", []).number == tally.remove("s.tly", older_than="9d").number == 2
    tally.remove("s.tly", "t/a")
    with pytest.warns(tally.TallyWarning):
        tally.compact("s.tly", keep_last=2)
    assert [it.commit.number for it in tally.open("s.tly").log()] == [3, 2]
    assert archive.read("t/a") == b"kept\n"


def test_collecting_follows_a_rotation():
    Path("app.log").write_text("one\n")
    tally.collect("logs.tly", "app.log")
    Path("app.log.1").write_text("one\ntwo\n")
    Path("app.log").write_text("three\n")
    tally.collect("logs.tly", ["app.log", "app.log.1"])
    tally.collect("logs.tly", stream=io.BytesIO(b"four\n"), name="journal")
    assert sorted(hit.text for hit in tally.open("logs.tly").grep("")) == [
        "four", "one", "three", "two"]
