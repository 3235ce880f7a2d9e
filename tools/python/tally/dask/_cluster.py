"""Where tasks run, and how what they have to say gets back."""

import logging
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import dask.base
import distributed
from dask.delayed import delayed

from .._errors import TallyWarning
from .._options import JobOptions

_FAN_IN = 8


@dataclass
class Outcome:
    """A task's result, with what it would have told its caller's callbacks."""

    value: Any = None
    warnings: list[TallyWarning] = field(default_factory=list)
    errors: list[Exception] = field(default_factory=list)

    def listening(self, options: Any) -> Any:
        """`options` from for_workers(), with callbacks that report to this."""
        return options | {"onwarning": self.warnings.append,
                          "onerror": self.errors.append if options["onerror"] else None}

    def deliver(self, options: JobOptions) -> Any:
        onwarning, onerror = options.get("onwarning"), options.get("onerror")
        for text in dict.fromkeys(map(str, self.warnings)):
            if onwarning:
                onwarning(TallyWarning(text))
            else:
                warnings.warn(TallyWarning(text), stacklevel=3)
        for error in self.errors:
            if onerror:
                onerror(error)
        return self.value


def for_workers(options: JobOptions) -> Any:
    """The options of each task. It has one thread, as Dask runs a task on each of a worker's."""
    for name in "progress", "onmember":
        if options.get(name):
            raise TypeError(f"{name} cannot be called from Dask's workers")
    return {**options, "threads": options.get("threads") or 1, "onwarning": None,
            "onerror": bool(options.get("onerror"))}


class Opaque:
    """Keeps Dask from looking through a long list for tasks, or taking a string for a key."""

    def __init__(self, value: Any) -> None:
        self.value = value


def task(function: Callable[..., Outcome], *arguments: object) -> Any:
    """A call that Dask never takes for an earlier one, since files may have changed."""
    return delayed(function, pure=False)(*arguments)


def constant(value: object) -> Any:
    """An Opaque that is in the graph once, however many tasks take it."""
    return delayed(Opaque(value), pure=False, traverse=False)


def _combined(combine: Callable[[list[Any]], object], *outcomes: Outcome) -> Outcome:
    return Outcome(combine([outcome.value for outcome in outcomes]),
                   [warning for outcome in outcomes for warning in outcome.warnings],
                   [error for outcome in outcomes for error in outcome.errors])


def compute(tasks: Sequence[Any], combine: Callable[[list[Any]], object]) -> Outcome:
    """Combines neighbours on the workers, in order, so that no process gets every result."""
    while len(tasks) > 1:
        tasks = [task(_combined, combine, *tasks[i:i + _FAN_IN])
                 for i in range(0, len(tasks), _FAN_IN)]
    outcome: Outcome
    if dask.base.get_scheduler() is not None:  # A client, or one that is configured.
        outcome = tasks[0].compute()
        return outcome
    # tally releases the GIL, so threads do as well as processes, and need no __main__ guard.
    with (distributed.LocalCluster(processes=False, protocol="tcp", host="127.0.0.1",
                                   memory_limit=0, silence_logs=logging.ERROR,
                                   dashboard_address="127.0.0.1:0",
                                   scheduler_kwargs={"dashboard": False}) as cluster,
          distributed.Client(cluster, set_as_default=False) as client):
        outcome = client.compute(tasks[0]).result()
        return outcome
