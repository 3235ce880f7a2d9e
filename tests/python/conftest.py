"""The tests compare the package with plain Python, and with the command that $TALLY names."""

import os
import random
import subprocess
import sys
from pathlib import Path

import pytest

import tally

SOURCE = Path(__file__).resolve().parents[2]
sys.path.append(str(SOURCE / "tests/remote"))

WORDS = ["GET", "PUT", "status:", "200", "404", "503", "timeout", "Timeout", "né", "日本", "user"]
PASSPHRASE = "seven tired herons"


def command(*arguments, check=True, **options):
    return subprocess.run([os.environ["TALLY"], *map(os.fspath, arguments)], capture_output=True,
                          check=check, **options)


def log_text(seed, lines):
    chance = random.Random(seed)
    return "".join(" ".join(chance.choices(WORDS, k=chance.randrange(7)))
                   + f" id{chance.randrange(10**6)}\n" for _ in range(lines)).encode()


def make(path, files, **options):
    with tally.create(path, **options) as writer:
        for name, content in files.items():
            writer.writestr(name, content, mtime=1_700_000_000)
    return path


def write_tree(root, files):
    for name, content in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(content)
    return root


def cheap_key(passes=1, **options):
    return tally.Key.from_passphrase(PASSPHRASE, memory=8192, passes=passes, **options)


def contents(*archives, **options):
    with tally.open(archives, **options) as archive:
        return dict(archive.read_many())


def overwrite(path, offset, size):
    with open(path, "r+b") as file:
        file.seek(offset)
        file.write(b"\xa5" * size)


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def files():
    return {"api/a.log": log_text(1, 400), "api/deep/b.log": log_text(2, 300), "empty": b"",
            "odd\udcff.log": b"caf\xe9 timeout 503\r\nlast 404", "web/c.log": log_text(3, 200),
            "zeros.bin": b"\0\0 status: 500\0\n"}


@pytest.fixture(scope="session")
def logs(files, tmp_path_factory):
    return make(tmp_path_factory.mktemp("logs") / "logs.tly", files)


@pytest.fixture
def archive(logs):
    with tally.open(logs) as opened:
        yield opened


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "error::tally.TallyWarning")
    config.addinivalue_line("filterwarnings", "error::pytest.PytestUnraisableExceptionWarning")
