"""A real `dask scheduler` and its `dask worker` processes, with every port on loopback."""

import contextlib
import subprocess
import sys
import tempfile

import distributed

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextlib.contextmanager
def cluster(workers, environment=None):
    """Gives a client, and the workers' processes by name. Each has one thread."""
    processes = []

    def start(*arguments):
        processes.append(subprocess.Popen(
            [sys.executable, "-m", "dask", *arguments, *LOOPBACK, "--scheduler-file", contact],
            env=environment, cwd=folder, stderr=subprocess.DEVNULL))
        return processes[-1]

    with tempfile.TemporaryDirectory() as folder:
        contact = f"{folder}/scheduler.json"
        try:
            start("scheduler", "--port", "0")
            named = {f"w{i}": start("worker", "--name", f"w{i}", "--no-nanny", "--nthreads", "1",
                                    "--memory-limit", "0", "--local-directory", folder)
                     for i in range(workers)}
            with distributed.Client(scheduler_file=contact, timeout=60) as client:
                client.wait_for_workers(workers, timeout=60)
                yield client, named
        finally:
            for process in processes:
                process.kill()
                process.wait()
