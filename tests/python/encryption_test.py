"""Encrypted archives, and that a secret neither shows nor travels unasked."""

import copy
import io
import os
import pickle
import subprocess
import sys
import tarfile
import traceback
from pathlib import Path

import pandas
import pytest

import tally
from conftest import PASSPHRASE, cheap_key, command, contents, log_text, make, overwrite, write_tree
from servers import DelayingServer
from tally.fsspec import TallyFileSystem

FILES = {"private/a.log": log_text(1, 200), "private/b.csv": b"x,y\n1,2\n"}


@pytest.fixture
def key():
    return tally.Key.generate("a.key")


@pytest.fixture
def sealed(key):
    return make(Path("a.tly"), FILES, key=key, encrypt=True)


def in_another_process(value, expression):
    program = f"import pickle, sys; it = pickle.load(sys.stdin.buffer); print({expression})"
    done = subprocess.run([sys.executable, "-c", program], input=pickle.dumps(value), cwd="/",
                          capture_output=True)
    return (done.stdout + done.stderr).decode().splitlines()[-1]


def test_it_answers_as_a_plain_archive_does(sealed, key):
    plain, archive = tally.open(make("plain.tly", FILES)), tally.open(sealed, key=key)
    assert archive.encrypted and archive.info().encryption_bytes > 0 and archive.verify()
    assert not plain.encrypted and plain.info().encryption_bytes == 0
    assert archive.infolist() == plain.infolist() and tally.diff(plain, archive) == []
    assert archive.count("timeout") == plain.count("timeout") > 0
    assert [hit.text for hit in archive.grep("50.")] == [hit.text for hit in plain.grep("50.")]
    assert command("cat", "--key-file", "a.key", sealed, "private/b.csv").stdout == b"x,y\n1,2\n"


def test_a_missing_key_a_wrong_one_and_damage_are_told_apart(sealed, key):
    with pytest.raises(tally.KeyNeededError, match="a.tly") as missing:
        tally.open(sealed)
    assert not isinstance(missing.value, tally.WrongKeyError)
    for wrong in tally.Key.generate("b.key"), cheap_key():
        with pytest.raises(tally.WrongKeyError):
            tally.open([sealed, sealed], key=wrong).count("GET")
        with pytest.raises(tally.WrongKeyError):
            tally.remove(sealed, "private", key=wrong)
        assert contents(sealed, key=[wrong, key]) == FILES
    overwrite(sealed, 8192, sealed.stat().st_size - 8192)
    with pytest.raises(tally.DamageError):
        tally.open(sealed, key=key)


def tar_of(directory):
    with tarfile.open("in.tar", "w") as tar:
        tar.add(directory)
    return "in.tar"


WRITERS = {
    "pack": lambda **it: tally.pack("out.tly", "private", **it),
    "add": lambda **it: tally.add("out.tly", "private", **it),
    "collect": lambda **it: tally.collect("out.tly", "private", **it),
    "import": lambda **it: tally.import_archives("out.tly", tar_of("private"), **it),
    "create": lambda **it: make("out.tly", FILES, **it),
    "merge": lambda **it: tally.merge("out.tly", ["a.tly"], **it),
    "salvage": lambda **it: tally.salvage("out.tly", make("plain.tly", FILES, force=True), **it)}


@pytest.mark.parametrize("name", WRITERS)
def test_with_a_key_each_writer_encrypts_or_is_told_not_to(name, sealed, key):
    write_tree(Path(), FILES)
    with pytest.raises(tally.NotEncryptedError, match="encrypt=False"):
        WRITERS[name](key=key, onwarning=id)
    assert not os.path.exists("out.tly")
    other = cheap_key()
    for options, opening in [({"encrypt": True}, key), ({"key_from": sealed}, key),
                             ({"new_key": other}, other), ({"encrypt": False}, None)]:
        WRITERS[name](key=key, onwarning=id, **options)
        assert sorted(contents("out.tly", key=opening).values()) == sorted(FILES.values())
        assert (b"private" in Path("out.tly").read_bytes()) == (opening is None)
        os.remove("out.tly")


def test_an_archive_is_changed_mended_and_given_a_new_key(sealed, key):
    with tally.update(sealed, key=key) as change:
        change.writestr("new", "text")
    tally.remove(sealed, "private", key=key)
    assert contents(sealed, key=key, at=1) == FILES
    sound = sealed.read_bytes()
    assert tally.verify_checksums(sealed)
    overwrite(sealed, 8300, 4)
    assert not tally.verify_checksums(sealed)
    assert tally.repair(sealed).mended == 1 and sealed.read_bytes() == sound

    other = cheap_key()
    with pytest.raises(ValueError, match="new_key"):
        tally.compact(sealed, key=key, new_key=[])
    tally.compact(sealed, key=key, new_key=other, onwarning=id)
    with pytest.raises(tally.WrongKeyError):
        tally.open(sealed, key=key)
    tally.compact(sealed, key=other, encrypt=False, onwarning=id)
    assert contents(sealed) == {"new": b"text"}


def test_a_plain_archive_does_not_pass_for_an_encrypted_one(sealed, key):
    both = [sealed, make("forged.tly", {"lie": "GET"})]
    with pytest.raises(tally.NotEncryptedError, match="forged.tly.*allow_unencrypted"):
        tally.open(both, key=key).count("GET")
    assert "lie" in tally.open(both, key=key, allow_unencrypted=True)
    with pytest.raises(tally.NotEncryptedError, match="compact"):
        tally.update("forged.tly", key=key)


def test_keys_are_added_listed_and_removed(sealed, key):
    other = cheap_key()
    (first,), added = tally.list_keys(sealed), tally.add_key(sealed, other, key=key)
    assert first == tally.KeySlot(first.id, "key file", None, None, False)
    assert tally.list_keys(io.BytesIO(sealed.read_bytes()), key=other) == [
        first, tally.KeySlot(added.id, "passphrase", 8192, 1, True)]
    tally.remove_key(sealed, first, key=other)
    for kind, call in [(tally.WrongKeyError, lambda: tally.open(sealed, key=key)),
                       (KeyError, lambda: tally.remove_key(sealed, first.id, key=other)),
                       (OSError, lambda: tally.remove_key(sealed, added, key=other)),
                       (tally.KeyNeededError, lambda: tally.add_key(sealed, key)),
                       (FileExistsError, lambda: tally.Key.generate("a.key"))]:
        with pytest.raises(kind):
            call()
    Path("phrase").write_bytes(f"\ufeff{PASSPHRASE}\r\n".encode())
    assert contents(sealed, key=tally.Key.from_passphrase_file("phrase")) == FILES
    assert tally.list_keys(make("plain.tly", {})) == []


def test_it_is_read_by_url_and_through_fsspec(sealed, key):
    with DelayingServer(".") as server:
        url = f"{server.url}/a.tly"
        assert contents(url, key=key, cache="cache") == FILES
        make("b.tly", FILES, key=key, key_from=url, connections=1)
        assert tally.list_keys(url) == tally.list_keys("b.tly") and tally.verify_checksums(url)
    frame = pandas.read_csv("tally://private/b.csv::a.tly", storage_options={"tally": {"key": key}})
    assert frame.values.tolist() == [[1, 2]]
    with pytest.raises(tally.KeyNeededError):
        TallyFileSystem("a.tly")


def test_a_pickle_holds_a_secret_only_if_asked_to(sealed, key):
    typed, text = cheap_key(), Path("a.key").read_text()
    tally.add_key(sealed, typed, key=key)
    reading, writing = os.pipe()
    os.write(writing, text.encode())
    os.close(writing)
    piped = tally.Key.from_file(f"/dev/fd/{reading}")
    os.close(reading)
    for each in key, typed, piped, tally.Key.from_text(text):
        archive = tally.open(sealed, key=each)
        pickled = pickle.dumps([archive, TallyFileSystem("a.tly", key=each)])
        assert PASSPHRASE.encode() not in pickled and text.strip()[-40:].encode() not in pickled
        assert pickle.loads(pickled)[0].namelist() == sorted(FILES)
        assert copy.deepcopy(each) is each
    for each, said in [(key, "2"), (cheap_key(pickle_secret=True), "2"),
                       (typed, "tally.KeyNeededError: the passphrase stayed")]:
        archive = tally.open(sealed, key=each)
        assert in_another_process(archive, "it.commit.members").startswith(said)


@pytest.mark.parametrize("call", [
    lambda: tally.Key.from_passphrase(PASSPHRASE + "\0"),
    lambda: tally.Key.from_passphrase(PASSPHRASE + "\ud800"),
    lambda: tally.Key.from_passphrase(PASSPHRASE * 100),
    lambda: cheap_key(passes=2**32 + 1),
    lambda: tally.Key.from_text(PASSPHRASE),
    lambda: tally.open("a.tly", key=cheap_key(pickle_secret=True))])
def test_no_traceback_shows_a_secret_even_with_its_variables(call, sealed):
    with pytest.raises((ValueError, tally.WrongKeyError)) as caught:
        call()
    shown = traceback.TracebackException.from_exception(caught.value, capture_locals=True)
    assert PASSPHRASE not in "".join(shown.format()) + repr(caught.value)


def test_a_str_is_not_taken_for_a_key_nor_quoted(sealed):
    with pytest.raises(TypeError, match="tally.Key") as caught:
        tally.open(sealed, key=PASSPHRASE)
    assert PASSPHRASE not in str(caught.value)


def test_no_option_for_keys_is_passed_over(sealed, key):
    other = tally.Key.generate("another.key")
    Path("more").write_text("more")
    before = Path(sealed).read_bytes()
    with pytest.raises(Exception, match="a new key does not open it"):
        tally.add(sealed, "more", key=key, new_key=other)
    with pytest.raises(tally.NotEncryptedError):
        tally.pack(sealed, "more", force=True)
    for options in {"encrypt": True}, {"encrypt": False}, {"new_key": other}, {"key_from": sealed}:
        with pytest.raises(ValueError, match="a repair cannot change"):
            tally.repair(sealed, key=key, **options)
    assert Path(sealed).read_bytes() == before
    tally.add(sealed, "more", key=key, new_key=key)
    assert contents(sealed, key=key)["more"] == b"more"
