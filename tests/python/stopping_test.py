"""The GIL, Ctrl-C, and searches that are left early."""

import io
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import tally
from conftest import log_text, make, write_tree


@pytest.fixture(scope="module")
def many(tmp_path_factory):
    """An archive with far more hits than wait for a caller."""
    text = log_text(5, 2000)
    return make(tmp_path_factory.mktemp("many") / "many.tly", {f"{i}": text for i in range(30)})


def test_a_search_waits_for_its_caller_and_stops_with_the_loop(many):
    reads = []

    class Watched(io.BytesIO):
        def read(self, size):
            reads.append(self)
            return super().read(size)

    sources = [Watched(many.read_bytes()) for _ in range(8)]
    archive = tally.open(sources)
    before = set(os.listdir("/proc/self/task"))
    for _ in archive.grep("id"):
        running = set(os.listdir("/proc/self/task")) - before
        break
    assert running and sources[0] in reads and sources[-1] not in reads
    for _ in range(500):  # The kernel lists a thread for a moment after it is joined.
        if not running & set(os.listdir("/proc/self/task")):
            return
        threading.Event().wait(0.01)
    pytest.fail("the search's threads are still there")


def test_a_call_that_waits_in_the_library_does_not_hold_the_gil():
    make("a.tly", {"x": b"1"})
    write_tree(Path("."), {"z": b"3"})
    started = threading.Event()
    with tally.update("a.tly") as writer:  # The other thread waits for its lock.
        other = threading.Thread(target=tally.add, args=("a.tly", "z"), kwargs={
            "progress": lambda *_: started.set(), "onwarning": lambda _: None})
        other.start()
        assert started.wait(30)
        other.join(0.1)
        assert other.is_alive()
        writer.writestr("y", b"2")
    other.join()
    assert tally.open("a.tly").namelist() == ["x", "y", "z"]


def test_ctrl_c_cancels_a_change():
    write_tree(Path("tree"), {"a": log_text(6, 100)})
    interrupted = threading.Event()

    def handler(*_):
        interrupted.set()
        raise KeyboardInterrupt

    def progress(done, total):
        if not interrupted.is_set():
            os.kill(os.getpid(), signal.SIGINT)
            interrupted.wait(30)
            threading.Event().wait(0.2)  # For the main thread to ask for the cancellation.

    usual = signal.signal(signal.SIGINT, handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            tally.pack("a.tly", "tree", progress=progress)
    finally:
        signal.signal(signal.SIGINT, usual)
    assert os.listdir() == ["tree"]


def test_progress_is_heard_and_what_it_raises_stops_the_call(many):
    heard = []
    tally.open(many).verify(progress=lambda *now: heard.append(now))
    assert heard == sorted(heard) and heard[-1][0] == heard[-1][1] > 0
    with pytest.raises(ZeroDivisionError):
        tally.open(many).extractall("out", progress=lambda done, total: done / 0)
    assert not os.path.exists("out")


def test_a_program_may_fork_and_exit_in_mid_search(many):
    program = """if True:
        import os, sys, tally
        hits = tally.open(open(sys.argv[1], "rb")).grep("id", progress=lambda *_: None)
        next(hits)
        writer = tally.create("unfinished.tly")
        writer.writestr("x", "1")
        if os.fork() == 0:
            sys.exit(tally.open(sys.argv[1]).count("id") != 60_000)
        assert os.wait()[1] == 0
    """
    done = subprocess.run([sys.executable, "-W", "ignore::DeprecationWarning", "-c", program, many],
                          capture_output=True, timeout=60)
    assert (done.returncode, done.stderr, os.listdir()) == (0, b"", [])
