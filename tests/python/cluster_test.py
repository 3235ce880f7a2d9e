"""Real workers that read from an object store, and die in mid-job."""

import concurrent.futures
import os
import time
from pathlib import Path

import distributed
import psutil
import pytest

import tally
import tally.dask
from cluster import cluster
from conftest import cheap_key, command, log_text, write_tree
from object_store import ObjectStore

PATTERN = r"status: 5\d\d"


def printed(frame):
    return sorted(f"{hit.archive}:{hit.path}:{hit.line_number}:{hit.text}"
                  for hit in frame.itertuples())


def test_the_answer_is_the_commands_though_a_worker_is_killed(tmp_path):
    write_tree(Path("tree"), {f"{i:02}.log": log_text(i, 1500) for i in range(24)})
    stalled = tmp_path / "stalled"

    class Stall(distributed.WorkerPlugin):
        """Stops the worker w0 when it has finished one search and begun the next."""

        begun = 0

        def setup(self, worker):
            self.name = worker.name

        def transition(self, key, start, finish, **_):
            if self.name == "w0" and finish == "executing" and "tally-grep" in str(key):
                self.begun += 1
                if self.begun == 2:
                    stalled.touch()
                    time.sleep(600)

    with ObjectStore() as store, cluster(2, store.environment()) as (client, workers):
        assert {each.laddr.ip for child in psutil.Process().children() if "dask" in child.cmdline()
                for each in child.net_connections()
                if each.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
        shards = tally.dask.pack("tree", "out", shard_size=90_000)
        for name in os.listdir("out"):
            store.put("logs", f"2026/{name}", Path("out", name).read_bytes())
        tally.merge("one.tly", shards, fast=True)
        store.put("logs", "one.tly", Path("one.tly").read_bytes())

        def opened(url):
            return tally.open(url, endpoint_url=store.url, region=store.region,
                              access_key_id=store.access_key_id,
                              secret_access_key=store.secret_access_key)

        def theirs(*arguments):
            return command(*arguments, env=store.environment(), text=True).stdout.splitlines()

        client.register_plugin(Stall(), name="stall")
        with concurrent.futures.ThreadPoolExecutor() as pool:
            job = pool.submit(tally.dask.grep(PATTERN, opened("s3://logs/2026/")).compute)
            while not stalled.exists():
                assert not concurrent.futures.wait([job], 0.02).done, job.result()
            workers["w0"].kill()
            found = printed(job.result(120))
        assert found and found == sorted(theirs("grep", "-nP", PATTERN, "s3://logs/2026/"))
        assert len(client.nthreads()) == 1

        divided = tally.dask.grep(PATTERN, opened("s3://logs/one.tly"), parts=4).compute()
        assert [line.removeprefix("s3://logs/one.tly:") for line in printed(divided)] == sorted(
            theirs("grep", "-nP", PATTERN, "s3://logs/one.tly"))
        for url in "s3://logs/2026/", "s3://logs/one.tly":
            assert [str(tally.dask.count("timeout", opened(url), parts=2))] == theirs(
                "count", "timeout", url)

        # The worker reads a key's file, and gets no secret that was typed.
        key, typed = tally.Key.generate("shared.key"), cheap_key()
        tally.dask.pack("tree", "sealed", shard_size=400_000, key=[key], encrypt=True)
        assert tally.dask.count("timeout", tally.open("sealed", key=key)) == tally.open(
            "out").count("timeout")
        with pytest.raises(tally.KeyNeededError, match="pickle_secret"):
            tally.dask.pack("tree", "typed", new_key=typed)
