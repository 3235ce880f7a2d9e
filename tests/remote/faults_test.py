"""Servers and networks that fail, or that do less than they might."""

import math
import os
import random
import re
import shutil
import time

from fixture import FOUND, NEEDLE, RemoteTest, samples
from servers import Reply, Request


def cut(reply, fault):
    reply.fault = fault


def end_early(reply):
    """The length is right for the body, and too short for the range."""
    reply.body = reply.body[:len(reply.body) // 2]


def end_unmarked(reply):
    end_early(reply)
    reply.headers["Content-Length"] = None


FAULTS = {
    "HTTP 500": lambda reply: Reply(500),
    "HTTP 503": lambda reply: Reply(503, body=b"<html>" * 20_000),
    "HTTP 429": lambda reply: Reply(429),
    "cut short": lambda reply: cut(reply, "close"),
    "was cut short": end_early,
    "response was cut short": end_unmarked,
    "receiving data": lambda reply: cut(reply, "reset"),
}


class Faults(RemoteTest):
    def after_opening(self, alter):
        self.server.reset()
        self.server.alter = lambda request, reply: alter(reply) if request.number >= 2 else None

    def test_faults_at_random_change_no_result(self):
        for seed in range(math.ceil(2 * float(os.environ.get("TALLY_ROUNDS", 1)))):
            with self.subTest(seed=seed):
                chance, failed, faults = random.Random(seed), set(), list(FAULTS.values())

                def fail_once(request, reply):
                    if request.headers["range"] not in failed:
                        failed.add(request.headers["range"])
                        return chance.choice(faults)(reply)
                self.server.alter = fail_once
                self.finds(self.url)

    def test_a_lasting_fault_is_an_error_after_a_bounded_number_of_tries(self):
        for saying, fault in FAULTS.items():
            with self.subTest(saying):
                self.after_opening(fault)
                self.fails(self.url, "--retries", "1",
                           saying=f"{self.url}: .*{saying}.* \\(tried 2 times\\)")

    def test_a_server_that_is_down_is_not_waited_for_again_and_again(self):
        self.server.alter = lambda *_: Reply(503)
        said = self.run_tally("verify", "--retries=2", *[self.url] * 3, exits=2).stderr
        self.assertEqual((said.count("HTTP 503"), said.count("tried 3 times")), (3, 1))

    def test_no_command_calls_a_failure_damage_or_success(self):
        self.after_opening(FAULTS["HTTP 500"])
        for line in ["verify @", "verify --json @", "cat @ logs/noise", "extract @", "count GET @",
                     "merge new.tly @", "repair --salvage new.tly @", "export @ new.tar"]:
            with self.subTest(line):
                self.server.reset()
                done = self.run_tally(*line.replace("@", self.url).split(), "--retries=0", exits=2)
                self.assertIn("HTTP 500", done.stderr)
                self.assertNotRegex(done.stdout + done.stderr, "damage|lost|repair")
                self.assertEqual(list(self.folder.glob("new*")), [])

    def test_a_stall_times_out(self):
        self.server.alter = lambda request, reply: cut(reply, "stall" * (request.number == 2))
        self.finds(self.url, "--timeout", "0.25")
        self.server.alter = lambda request, reply: cut(reply, "stall")
        self.fails(self.url, "--timeout", "0.01", "--retries", "0", saying="timed out")

    def test_retry_after_is_heeded_up_to_the_timeout(self):
        self.server.alter = lambda request, _: (
            request.number < 2 and Reply(503, {"Retry-After": 99}))
        start = time.monotonic()
        self.finds(self.url, "--timeout", "0.3")
        self.assertGreater(time.monotonic() - start, 0.3)

    def test_refusals_name_the_url_and_the_likely_cause(self):
        self.fails(self.url + "x?SECRET", saying=f"{self.url}x: HTTP 404: .*no such file")
        self.server.alter = lambda *_: Reply(403, body=b"SECRET")
        self.fails(self.url + "?SECRET", saying=f"{self.url}: HTTP 403: .*expired.*short$")
        self.fails("http://127.0.0.1:1/a", saying="cannot connect.*tried 3 times")
        self.fails("http://me:SEC/SECRET@127.0.0.1:1/a", saying="not a well-formed URL")

    def test_a_replaced_object_is_an_error_that_says_so(self):
        def replace(request, _):
            if request.number >= 2:
                shutil.copy(self.folder / "a.tly", self.folder / str(request.number))
                os.replace(self.folder / str(request.number), self.folder / "a.tly")
                return self.server.file(request)

        def without_etags(request, reply):
            reply.headers |= {"ETag": None, "Last-Modified": str(request.number >= 2)}

        def ignoring_if_match(request, reply):
            if request.number >= 2:
                reply.headers["ETag"] = '"other"'

        for alter in [replace, without_etags, ignoring_if_match]:
            with self.subTest(alter.__name__):
                self.server.reset()
                self.server.alter = alter
                self.fails(self.url, saying="a.tly: the object was replaced while")
        self.after_opening(lambda reply: Reply(404))
        self.fails(self.url, saying="a.tly: the object was removed while")

    def test_a_server_that_ignores_ranges_gets_one_download(self):
        for start in [0, 2]:
            server = self.serve()
            server.alter = lambda request, _: (
                request.number >= start and server.file(Request(0, request.target, {})))
            done = self.run_tally("grep", NEEDLE, server.url + "/a.tly")
            self.assertEqual(done.stdout, FOUND)
            self.assertRegex(done.stderr, r"\Atally: .*a.tly: the server ignores ranges.*\n\Z")
            plain = sum("range" not in request.headers for request in server.requests)
            self.assertEqual(plain if start else len(server.requests) - 1, 1)

    def test_a_server_may_send_less_than_a_range_or_know_no_suffix(self):
        def limit(request, _):
            first, last = re.findall(r"(\d*)-(\d*)", request.headers["range"])[0]
            if not first:
                return Reply(400)
            last = min(int(last), int(first) + 50_000)
            return self.server.file(Request(0, request.target, {"range": f"bytes={first}-{last}"}))
        self.server.alter = limit
        self.finds(self.url)

    def test_other_bytes_than_were_asked_for_are_refused(self):
        self.after_opening(lambda _: self.server.file(Request(0, "/a.tly", {"range": "bytes=1-9"})))
        self.fails(self.url, saying="did not answer with the range")

    def test_what_is_no_archive_is_called_that(self):
        (self.folder / "empty").touch()
        shutil.copy(samples() / "logs/noise", self.folder)
        for name in ["empty", "noise"]:
            self.fails(f"{self.server.url}/{name}", saying="not a tally archive")

    def test_parity_mends_damage(self):
        with open(self.folder / "a.tly", "r+b") as archive:
            archive.seek(100_000)
            archive.write(b"damage")
        done = self.run_tally("cat", self.url, "logs/noise")
        self.assertEqual(done.stdout.count("damage"), 0)
        sound = self.run_tally("cat", samples() / "a.tly", "logs/noise")
        self.assertEqual(done.stdout, sound.stdout)
        self.assertIn("warning: " + self.url, done.stderr)
