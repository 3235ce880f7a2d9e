"""Opening archives, and listing and reading their members."""

import concurrent.futures
import io
import os
import pickle
import random
import shutil
import tarfile
import zipfile
from pathlib import Path

import pytest

import tally
from conftest import command, contents, log_text, make, overwrite, write_tree
from servers import DelayingServer


def test_members_are_read_in_any_order_from_any_thread(archive, files):
    assert archive.namelist() == list(files)
    names = random.Random(1).choices(list(files), k=60)
    with concurrent.futures.ThreadPoolExecutor(3) as pool:
        assert list(pool.map(archive.read, names)) == [files[name] for name in names]
    assert list(archive.read_many(names)) == [(name, files[name]) for name in names]
    assert archive.read(b"odd\xff.log") == files["odd\udcff.log"]
    assert archive.read(Path("api/a.log")) == archive.read(archive.getinfo("api/a.log"))


def test_a_member_is_a_seekable_file(archive, files):
    chance, model = random.Random(2), io.BytesIO(files["api/a.log"])
    with archive.open("api/a.log") as file:
        archive.close()
        for _ in range(50):
            offset, size = chance.randrange(16_000), chance.choice([-1, 0, 1, 700, 10**6])
            assert file.seek(offset) == model.seek(offset)
            assert (file.readline(), file.read(size)) == (model.readline(), model.read(size))
        assert file.seek(-3, os.SEEK_END) == model.seek(-3, os.SEEK_END)
    with pytest.raises(ValueError, match="closed"):
        archive.namelist()


@pytest.mark.parametrize("start, stop", [(0, None), (3, 9), (5, 5), (-4, None), (-9, -2), (-2, -9),
                                         (390, 900), (-900, None)])
def test_lines_are_sliced(archive, files, start, stop):
    lines = files["api/a.log"].splitlines(keepends=True)
    assert archive.read_lines("api/a.log", start, stop) == b"".join(lines[start:stop])


def test_directories_and_links_are_as_in_a_zip():
    write_tree(Path("tree"), {"a": b"text"})
    os.symlink("a", "tree/link")
    tally.pack("t.tly", "tree")
    archive = tally.open("t.tly")
    assert {name: archive.read(name) for name in archive.namelist()} == {
        "tree/": b"", "tree/a": b"text", "tree/link": b"a"}
    assert [content for _, content in archive.read_many(archive.namelist())] == [b"", b"text", b"a"]
    assert archive.getinfo("tree/a").mtime_ns == os.stat("tree/a").st_mtime_ns
    assert "tree" in archive and "tree/a/" not in archive and "b" not in archive
    with pytest.raises(IsADirectoryError):
        archive.open("tree")
    with pytest.raises(OSError, match="symlink"):
        archive.open("tree/link")


def test_a_list_a_directory_a_file_and_a_url_open_alike():
    os.makedirs("all/below")
    make("all/a.tly", {"x": b"one two", "y": b"old"})
    make("all/below/b.tly", {"y": b"two"})
    with DelayingServer(Path("all")) as server, open("all/a.tly", "rb") as file:
        for given in (["all/a.tly", Path("all/below/b.tly")], "all", [file, b"all/below"],
                      [f"{server.url}/a.tly?secret", f"{server.url}/below/b.tly"]):
            with tally.open(given) as archive:
                assert (archive.count("two"), archive.namelist()) == (2, ["x", "y", "y"])
                assert (archive.read("x"), archive.read("y")) == (b"one two", b"two")
                assert [one.commit.members for one in archive.split()] == [2, 1]
                assert "secret" not in repr(archive)
                with pytest.raises(ValueError, match="one archive"):
                    archive.info()
        assert pickle.loads(pickle.dumps(archive := tally.open(given))).count("two") == 2
        with pytest.raises(FileNotFoundError, match="missing.tly"):
            tally.open(f"{server.url}/missing.tly")


def test_failures_are_ordinary_exceptions(archive, logs):
    Path("text").write_text("not an archive\n" * 100)
    Path("short.tly").write_bytes(logs.read_bytes()[:-200])
    for kind, call in [
        (FileNotFoundError, lambda: tally.open("missing.tly")),
        (FileNotFoundError, lambda: tally.open([logs, "missing.tly"])),
        (tally.NotAnArchiveError, lambda: tally.open("text")),
        (tally.DamageError, lambda: tally.open("short.tly")),
        (KeyError, lambda: tally.open(logs, at=9)),
        (KeyError, lambda: archive.read("missing")),
        (KeyError, lambda: list(archive.read_many(["empty", "missing"]))),
        (KeyError, lambda: archive.extractall("out", ["missing"])),
        (ValueError, lambda: archive.read("empty\0.log")),
        (ValueError, lambda: tally.open([])),
        (ValueError, lambda: archive.count("a", threads=-1)),
        (ValueError, lambda: archive.grep("a", before=-1)),
        (ValueError, lambda: archive.namelist(newer_than="soon")),
        (TypeError, lambda: archive.count("a", globs="*")),
        (TypeError, lambda: tally.open(io.StringIO("text"))),
    ]:
        with pytest.raises(kind):
            call()


def test_what_a_source_raises_comes_back_and_is_not_remembered(logs, files):
    class Flaky:
        data, failure = logs.read_bytes(), None

        def size(self):
            return len(self.data)

        def read_at(self, offset, size):
            if self.failure:
                raise self.failure
            return self.data[offset:offset + size]

    archive = tally.open(source := Flaky())
    source.failure = ConnectionResetError("gone")
    for call in (lambda: archive.count("GET"), lambda: list(archive.grep("GET")),
                 lambda: archive.read("api/a.log")):
        with pytest.raises(ConnectionResetError, match="gone"):
            call()
    source.failure = None
    assert dict(archive.read_many()) == files


def test_damage_is_mended_with_a_warning_or_raised():
    text = log_text(4, 20_000)
    make("good.tly", {"log": text})
    overwrite(shutil.copy("good.tly", "light.tly"), 30_000, 10)
    with pytest.warns(tally.TallyWarning, match="light.tly") as heard:
        assert tally.open("light.tly").read("log") == text
    assert heard[0].filename == __file__

    overwrite(shutil.copy("good.tly", "heavy.tly"), 20_000, 50_000)
    archive, problems = tally.open("heavy.tly"), []
    for call in lambda: archive.read("log"), lambda: list(archive.grep("e")):
        with pytest.raises(tally.DamageError, match="heavy.tly"):
            call()
    assert list(archive.grep("e", onerror=problems.append)) == []
    assert {type(problem) for problem in problems} == {tally.DamageError}
    report = archive.verify()
    assert not report and not report.mendable and report.lost == ["log"]
    assert tally.salvage("left.tly", "heavy.tly").lost == ["log"]
    assert not tally.repair("heavy.tly")
    assert tally.repair("heavy.tly", copy="good.tly") and tally.open("heavy.tly").verify()


def test_a_pickle_is_at_the_same_commit_in_any_directory(monkeypatch):
    path = os.path.abspath(make("a.tly", {"x": b"1"}))
    saved = pickle.dumps(tally.open("a.tly"))
    with tally.update("a.tly") as writer:
        writer.writestr("y", b"2")
    monkeypatch.chdir("/")
    assert pickle.loads(pickle.dumps(pickle.loads(saved))).namelist() == ["x"]
    in_memory = tally.open(io.BytesIO(Path(path).read_bytes()))
    assert pickle.loads(pickle.dumps(in_memory)).namelist() == ["x", "y"]
    make(path, {"other": b"bytes"}, force=True)
    with pytest.raises(OSError, match="replaced"):
        pickle.loads(saved).namelist()


def test_extracting_and_exporting(archive, files):
    archive.extractall("none", [])
    archive.extractall("some", glob="api/**", strip_components=1)
    archive.extractall("all")
    assert not os.path.exists("none") and sorted(os.listdir("some")) == ["a.log", "deep"]
    assert {name: Path("all", name).read_bytes() for name in files} == files
    with pytest.raises(tally.LimitError):
        archive.extractall("large", max_bytes=10)

    archive.export("web.zip", "web")
    assert zipfile.ZipFile("web.zip").read("web/c.log") == files["web/c.log"]
    archive.export(tar := io.BytesIO(), suffix=".tar.gz")
    assert set(tarfile.open(fileobj=io.BytesIO(tar.getvalue())).getnames()) == set(files)
    tally.import_archives("back.tly", io.BytesIO(tar.getvalue()), prefix="old")
    assert contents("back.tly") == {f"old/{name}": data for name, data in files.items()}


def test_mounting_works_where_the_command_can(archive, logs, files):
    os.mkdir("mnt")
    if command("mount", logs, "mnt", check=False).returncode != 0:
        with pytest.raises(OSError), archive.mount("mnt"):
            pass
        return
    assert os.system("fusermount3 -u mnt") == 0
    with archive.mount("mnt", glob="web/**"):
        assert os.listdir("mnt") == ["web"]
        assert Path("mnt/web/c.log").read_bytes() == files["web/c.log"]
    assert os.listdir("mnt") == []
