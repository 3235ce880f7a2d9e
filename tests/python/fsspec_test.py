import pickle
import subprocess
import sys
import zipfile

import fsspec
import pandas
import pytest

from conftest import make
from tally.fsspec import TallyFileSystem


def test_pandas_finds_the_filesystem_without_an_import():
    make("data.tly", {"a.csv": "x,y\n1,2\n"})
    program = "import pandas; print(pandas.read_csv('tally://a.csv::data.tly').y[0])"
    assert subprocess.check_output([sys.executable, "-c", program]) == b"2\n"


def test_any_store_can_hold_the_archive():
    with fsspec.open("memory://held/data.tly", "wb") as file:
        make(file, {"d/a.csv": "x,y\n1,2\n"})
    with zipfile.ZipFile("outer.zip", "w") as outer:
        outer.writestr("data.tly", fsspec.filesystem("memory").cat("held/data.tly"))
    for store in "memory://held/data.tly", "zip://data.tly::outer.zip":
        assert pandas.read_csv(f"tally://d/a.csv::{store}").values.tolist() == [[1, 2]]
    with pytest.raises(FileNotFoundError):
        pandas.read_csv("tally://a.csv::memory://missing.tly")


def test_it_lists_and_reads_as_a_filesystem_does(logs, files):
    tree = pickle.loads(pickle.dumps(TallyFileSystem(str(logs))))
    assert tree.find("") == sorted(files)
    assert tree.ls("/api/", detail=False) == ["api/a.log", "api/deep"]
    assert tree.ls("empty") == [tree.info("empty")]
    assert tree.glob("api/**/*.log") == ["api/a.log", "api/deep/b.log"]
    assert tree.isdir("api/deep") and tree.isdir("") and not tree.exists("api/missing")
    assert tree.du("web") == len(files["web/c.log"])
    assert tree.cat_file("web/c.log", 5, -5) == files["web/c.log"][5:-5]
    assert tree.read_text("web/c.log", encoding="utf-8") == files["web/c.log"].decode()
    assert tree.modified("empty").timestamp() == 1_700_000_000
    for kind, call in [(FileNotFoundError, lambda: tree.ls("missing")),
                       (FileNotFoundError, lambda: tree.open("missing")),
                       (IsADirectoryError, lambda: tree.open("api")),
                       (OSError, lambda: tree.pipe("new", b"")), (OSError, lambda: tree.mkdir("d")),
                       (OSError, lambda: tree.rm("empty"))]:
        with pytest.raises(kind):
            call()
