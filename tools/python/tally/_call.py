"""Calls into the library: its handles, its callbacks, its failures, and Ctrl-C."""

import collections
import ctypes
import os
import sys
import threading
import warnings
import weakref
from collections.abc import Callable
from typing import Any, TypeVar

from . import _structs as c
from ._convert import decode, encode, positive, report_of, take_error
from ._errors import ABORTED, Failure, Meanings, TallyWarning, exception_for
from ._library import lib
from ._options import JobOptions

T = TypeVar("T")

_callbacks = threading.local()  # Its `running` is true on a thread that is in one.


class Handle:
    """Owns one of the library's objects, and frees it with the last reference.

    A call holds a reference to each of its arguments, so dropping a handle is safe on any thread.
    """

    def __init__(self, free: Any, *kept: object, has_threads: bool = False) -> None:
        """`kept` holds the callbacks that the object may call until it is freed."""
        self._as_parameter_ = ctypes.c_void_p()
        self.out = ctypes.byref(self._as_parameter_)
        # Is held during each call on an object that is not thread-safe.
        self.lock = threading.Lock()
        self.close = weakref.finalize(self, _free, free, self._as_parameter_, self.lock,
                                      os.getpid() if has_threads else None, kept)
        # Threads must not call back into an interpreter that is shutting down.
        setattr(self.close, "atexit", has_threads)


def _free(free: Any, address: ctypes.c_void_p, lock: threading.Lock, owner: int | None,
          kept: object) -> None:
    if owner is not None and getattr(_callbacks, "running", False):
        # The garbage collector may have run on a thread that this would wait for.
        threading.Thread(target=_free, args=(free, address, lock, owner, kept)).start()
    # After a fork the threads are the parent's, and at exit a daemon thread may be in a call.
    elif owner in (None, os.getpid()) and lock.acquire(blocking=False):
        free(address)
        address.value = None
        lock.release()


class Events:
    """What callbacks leave for the caller's thread, since nothing may be raised through C."""

    def __init__(self) -> None:
        self.failure: BaseException | None = None
        self._notices: collections.deque[str] = collections.deque()

    def callback(self, function: Callable[..., object],
                 on_failure: Callable[[BaseException], object]) -> Callable[..., object]:
        def guarded(_context: object, *arguments: object) -> object:
            _callbacks.running = True
            try:
                return function(*arguments)
            except BaseException as failure:
                self.failure = failure
                return on_failure(failure)
            finally:
                _callbacks.running = False
        return guarded

    def io_callback(self, function: Callable[..., None]) -> Callable[..., object]:
        """One that returns a tally_error."""
        return self.callback(function, lambda failure: lib.tally_error_new(
            ABORTED, encode(ascii(failure))))

    def take_failure(self) -> BaseException:
        """Once raised, its traceback would keep alive the handle that keeps this."""
        failure, self.failure = self.failure, None
        return failure or OSError("a callback failed on another thread")

    def reporter(self) -> Any:
        return c.Reporter(lambda _context, error: self._notices.append(report_of(error).message))

    def deliver(self, onwarning: Callable[[TallyWarning], object] | None) -> None:
        while self._notices:
            try:
                warning = TallyWarning(self._notices.popleft())
            except IndexError:  # Another thread took it.
                return
            if onwarning:
                onwarning(warning)
            else:
                warnings.warn(warning, stacklevel=_levels_to_user())


def _levels_to_user() -> int:
    frame, level = sys._getframe(1), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("tally."):
        frame, level = frame.f_back, level + 1
    return level


class Call:
    """Runs the library's functions for one operation, and raises their failures.

    Python runs signal handlers only on the main thread, and only between its own instructions. So
    the main thread has another make the call, and waits where Ctrl-C can reach it.
    """

    def __init__(self, io: Events | None = None, meanings: Meanings | None = None, *,
                 brief: bool = False) -> None:
        """`io` hears from sources and sinks. A `brief` call runs no Python and cannot be cancelled
        any sooner than it ends, so it needs no other thread."""
        self.io = io or Events()
        self.heard = [self.io]  # With those of any other archive that it reads.
        self.meanings = meanings or {}
        self._brief = brief
        self._events: Events | None = None
        self._cancel: Handle | None = None
        self._onwarning: Callable[[TallyWarning], object] | None = None

    def job(self, options: JobOptions, *, strict: bool = False) -> Any:
        """The tally_job, which this can then cancel. If `strict`, a warning is a problem."""
        events, cancel, meanings = Events(), Handle(lib.tally_cancel_free), self.meanings
        self._check(lib.tally_cancel_new(cancel.out))
        self._events, self._cancel, self._onwarning = events, cancel, options.get("onwarning")

        def guarded(kind: Any, function: Callable[..., object]) -> Any:
            def run(*arguments: object) -> int:
                if not events.failure:
                    function(*arguments)
                return 0
            return kind(events.callback(run, lambda _: lib.tally_cancel_request(cancel) or 1))

        job = c.Job(threads=positive("threads", options.get("threads")),
                    memory=positive("memory", options.get("memory")),
                    cancel=cancel._as_parameter_, notice=events.reporter(),
                    warning=None if strict else events.reporter())
        if progress := options.get("progress"):
            job.progress = guarded(c.Progress, progress)
        if onerror := options.get("onerror"):
            job.problem = guarded(
                c.Reporter, lambda error: onerror(exception_for(report_of(error), meanings)))
        if onmember := options.get("onmember"):
            job.member = guarded(c.MemberCallback, lambda path: onmember(decode(path)))
        return job

    def __call__(self, function: Any, *arguments: object) -> None:
        self._run(lambda: function(*arguments))

    def exclusive(self, function: Any, handle: Handle, *arguments: object) -> None:
        """For a handle that is not thread-safe."""
        def work() -> Any:
            with handle.lock:
                return function(handle, *arguments)
        self._run(work)

    def batch(self, read: Callable[[Any], T], function: Any, *arguments: object) -> T:
        """For a function whose last argument is a batch: `read` of that, or of None if null."""
        address = ctypes.c_void_p()
        try:
            self(function, *arguments, ctypes.byref(address))
            return read(c.Batch.from_address(address.value) if address.value else None)
        finally:
            lib.tally_batch_free(address)

    def _run(self, work: Callable[[], Any]) -> None:
        if self._brief or threading.current_thread() is not threading.main_thread():
            error = work()
        else:
            error = self._wait_for(work)
        self._check(error)

    def _wait_for(self, work: Callable[[], Any]) -> int | None:
        outcome: list[int | None | Exception] = []
        done = threading.Event()

        def run() -> None:
            try:
                outcome.append(work())
            except Exception as failure:
                outcome.append(failure)
            done.set()

        thread = threading.Thread(target=run, name="tally", daemon=True)
        try:
            thread.start()
            # The kernel may give the signal to another thread, which does not end the wait.
            while not done.wait(0.1):
                pass
        except BaseException:
            if self._cancel and thread.ident:
                lib.tally_cancel_request(self._cancel)
                done.wait()  # It cleans up, unless Ctrl-C comes again.
            raise
        if isinstance(outcome[0], Exception):
            raise outcome[0]
        return outcome[0]

    def _check(self, error: int | None) -> None:
        failure = take_error(error) if error else Failure()
        for events in self.heard:
            events.deliver(self._onwarning)
        if self._events:
            self._events.deliver(self._onwarning)
            if self._events.failure:
                raise self._events.take_failure()
        if failure.code:
            for events in self.heard:
                if (failure.code == ABORTED and events.failure
                        and ascii(events.failure) in failure.message):
                    raise events.take_failure()
            raise exception_for(failure, self.meanings)


def each(kind: Any, convert: Callable[[Any], T]) -> Callable[[Any], list[T]]:
    """A reader of a batch whose items are of this struct."""
    def read(batch: Any) -> list[T]:
        if batch is None or batch.count == 0:
            return []
        first, size = batch.items, batch.item_size
        return [convert(kind.from_address(address))
                for address in range(first, first + batch.count * size, size)]
    return read
