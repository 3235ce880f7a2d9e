"""tally.dask in one process. cluster_test.py has real workers."""

import gzip
import os
import random
from pathlib import Path

import dask
import distributed
import psutil
import pytest

import tally
import tally.dask
from conftest import cheap_key, command, contents, log_text, write_tree
from tally.dask import _pack

FILES = {f"tree/{i % 3}/{i:02}.log": log_text(i, 40 + i) for i in range(24)} | {
    "tree/odd\udcff": b"timeout caf\xe9\n"}


@pytest.fixture(autouse=True)
def in_order():
    write_tree(Path(), FILES)
    with dask.config.set(scheduler="synchronous"):
        yield


def pack(out="out", **options):
    return tally.dask.pack("tree", out, shard_size=12_000, **options)


def shards_in(out):
    return {path.name: path.read_bytes() for path in Path(out).iterdir()}


def rows(hits):
    return sorted((hit.archive, hit.path, hit.line_number, hit.offset, hit.text, hit.context)
                  for hit in hits)


def test_shards_are_of_like_size_and_keep_links_together():
    chance = random.Random(1)
    files = [(str(i), tally.Member(str(i), size=chance.randrange(10**5))) for i in range(2000)]
    files[5][1].link_group = files[1900][1].link_group = 1
    shards = _pack.divide(files, 10**7)
    sizes = [sum(member.size for _, member in shard) for shard in shards]
    assert max(sizes) < 10**7 + 10**5 and max(sizes) - min(sizes) < 3 * 10**5
    assert sorted(sum(shards, []), key=lambda file: int(file[0])) == files
    assert files[1900] in shards[0]


def test_the_shards_hold_the_tree_once_and_are_the_same_each_time():
    os.mkdir("tree/empty")
    shards = pack(exclude="05.log")
    tally.pack("one.tly", "tree", exclude="05.log")
    assert len(shards) > 3 and tally.open("out").infolist() == tally.open("one.tly").infolist()
    assert contents("out") == contents("one.tly")
    with dask.config.set(scheduler="threads"):
        pack("again", exclude="05.log", threads=2)
    assert shards_in("again") == shards_in("out")


def test_a_run_that_died_cannot_pass_for_whole_and_resumes(monkeypatch):
    packed = []

    def pack_one(path, *arguments, **options):
        if len(packed) == limit:
            raise ConnectionError
        packed.append(path)
        tally.pack(path, *arguments, **options)

    monkeypatch.setattr(_pack, "pack_one", pack_one)
    for limit in 0, 3:
        with pytest.raises(ConnectionError):
            pack()
        for call in lambda: tally.open("out"), lambda: tally.dask.count("GET", "out"):
            with pytest.raises(tally.IncompleteError):
                call()
        for name in "grep", "count":
            done = command(name, "GET", "out", check=False)
            assert done.returncode == 2 and b"INCOMPLETE" in done.stderr

    changed = next(member.path for member in tally.open(packed[0]).infolist() if member.size)
    Path(changed).write_bytes(Path(changed).read_bytes().upper())
    limit, first = None, packed.copy()
    shards = pack()
    assert sorted(packed[3:]) == sorted(set(shards) - set(first[1:]))
    pack("fresh")
    assert shards_in("out") == shards_in("fresh")


def test_a_finished_set_is_kept_mended_or_replaced_only_by_force():
    shards = pack()
    stamps = list(map(os.stat, shards))
    os.remove(shards[1])
    with pytest.raises(tally.IncompleteError, match="only"):
        tally.open("out")
    done = command("grep", "GET", "out", check=False, text=True)
    assert done.returncode == 2 and os.path.basename(shards[1]) in done.stderr and done.stdout
    assert pack() == pack() == shards and os.stat(shards[0]).st_ino == stamps[0].st_ino
    with pytest.raises(FileExistsError, match="force"):
        tally.dask.pack("tree", "out")
    assert contents("out") == FILES
    tally.dask.pack("tree", "out", force=True)
    assert sorted(os.listdir("out")) == ["shard-00000-of-00001.tly", "shards.json"]
    Path("out/mine.tly").touch()
    with pytest.raises(FileExistsError, match="mine.tly"):
        pack(force=True)


def test_encrypted_shards_share_their_keys_and_a_plan_that_tells_nothing():
    key = cheap_key()
    shards = pack(key=key, encrypt=True)
    assert contents("out", key=key) == FILES
    assert tally.dask.count("GET", tally.open("out", key=key)) == b"".join(FILES.values()).count(
        b"GET")
    assert {tally.list_keys(path)[0].id for path in shards} == {
        tally.list_keys("out/keys.tly")[0].id}
    assert not any(b"tree/" in content for content in shards_in("out").values())

    pack("other", key=key, key_from=shards[0])
    assert tally.list_keys("other/keys.tly") == tally.list_keys(shards[0])
    assert not set(_pack._last_plan(Path("out")).values()) & set(
        _pack._last_plan(Path("other")).values())


def test_an_encrypted_set_is_resumed_only_with_its_key():
    key, other = cheap_key(), tally.Key.generate("other.key")
    with pytest.raises(tally.NotEncryptedError):
        pack(key=key)
    shards = pack(new_key=key)
    os.remove(shards[1])
    os.rename("out/shards.json", "out/INCOMPLETE.tly")
    left = shards_in("out")
    for kind, options in (tally.KeyNeededError, {}), (tally.WrongKeyError, {"new_key": other}):
        with pytest.raises(kind):
            pack(**options)
    assert shards_in("out") == left
    pack(key=key, encrypt=True)
    assert contents("out", key=key) == FILES
    assert Path(shards[0]).read_bytes() == left[os.path.basename(shards[0])]

    with pytest.raises(FileExistsError, match="force"):
        pack(encrypt=False)
    pack(new_key=other, force=True)
    assert contents("out", key=other) == FILES
    pack(encrypt=False, force=True)
    assert contents("out") == FILES


def test_force_draws_new_keys_and_never_decrypts_unasked():
    key, other = cheap_key(), tally.Key.generate("other.key")
    shards = pack(new_key=[key, other])
    with pytest.raises(FileExistsError, match="force"):
        pack(new_key=key)
    with pytest.raises(tally.NotEncryptedError):
        pack(force=True)
    pack(new_key=key, force=True)
    assert contents("out", key=key) == FILES
    for path in [*shards, "out/keys.tly"]:
        with pytest.raises(tally.WrongKeyError):
            tally.list_keys(path, key=other)


def test_shards_inside_the_tree_are_not_packed():
    assert pack("tree/out") == pack("tree/out") and contents("tree/out") == FILES


def test_what_a_worker_passes_over_is_told_to_the_caller():
    Path("tree/old.gz").write_bytes(gzip.compress(b"text"))
    with pytest.warns(tally.TallyWarning, match="compressed"):
        pack()


@pytest.mark.parametrize("parts", [None, 3])
def test_answers_are_those_of_one_process(parts):
    shards = pack()
    tally.merge("segments.tly", shards, fast=True)
    assert tally.open("segments.tly").info().segments == len(shards)
    patterns = ["timeout", b"\xe9", "\nGET", "absent"]
    texts = [FILES["tree/0/00.log"][:30] + FILES["tree/2/23.log"][-30:], b"!", b"GET 404 x"]
    for given in "out", "segments.tly":
        whole = tally.open(given)
        for options in {}, {"glob": "tree/1/**", "ignore_case": True}:
            assert tally.dask.count_many(patterns, given, parts=parts, **options
                                         ) == whole.count_many(patterns, **options)
        assert tally.dask.overlap(texts, whole, parts=parts, min_length=8
                                  ) == whole.overlap(texts, min_length=8)
        for pattern, options in ("timeout", {}), (b"404 GET", {"after": 1}), ("absent", {}):
            options["offsets"] = True
            frame = tally.dask.grep(pattern, given, parts=parts, **options)
            assert frame.npartitions == len(whole.names) * (parts or 1)
            assert rows(frame.compute().itertuples()) == rows(whole.grep(pattern, **options))
    with pytest.raises(tally.PatternError):
        tally.dask.grep("(", "out")


def test_parts_read_the_commit_that_was_there_at_the_call():
    tally.pack("a.tly", "tree")
    frame = tally.dask.grep("caf", "a.tly", parts=2)
    tally.remove("a.tly", "tree")
    assert (len(frame), len(tally.dask.grep("caf", "a.tly", parts=2))) == (1, 0)


def test_with_no_client_a_cluster_runs_on_loopback_for_the_call(monkeypatch):
    seen = []

    def listening():
        return {each.laddr.ip for each in psutil.Process().net_connections()
                if each.status == psutil.CONN_LISTEN}

    def pack_one(*arguments, **options):
        seen.append((listening(), distributed.get_worker().ip))
        tally.pack(*arguments, **options)

    monkeypatch.setattr(_pack, "pack_one", pack_one)
    with dask.config.set(scheduler=None):
        shards = pack(new_key=cheap_key())  # Its secret need not leave this process.
    assert seen == [({"127.0.0.1"}, "127.0.0.1")] * len(shards) and not listening()
