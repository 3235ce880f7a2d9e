"""servers.py ROOT [DELAY]: serves ROOT on loopback, and prints its URL, until standard input ends.

As a module it has DelayingServer, a small server that adds delays and faults. object_store.py and
nginx.py start real ones. Each is a context manager, and listens on 127.0.0.1 alone.
"""

import contextlib
import os
import socket
import socketserver
import struct
import sys
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import parse_qsl, quote_plus, unquote, urlsplit


def clean_environment(**variables):
    """This process's variables, without any that could lead tally to another host or to keys."""
    kept = {name: value for name, value in os.environ.items()
            if not name.startswith(("AWS_", "SSL_CERT_", "CURL_", "MINIO_"))
            and not name.lower().endswith("_proxy")}
    # Nothing listens on port 1, so a test that names no endpoint fails on this machine.
    return kept | {"AWS_CONFIG_FILE": os.devnull, "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
                   "AWS_ENDPOINT_URL": "http://127.0.0.1:1"} | variables


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_until(ready, process):
    """Calls `ready` until it raises no OSError, for as long as the server's process lives."""
    deadline = time.monotonic() + 120
    while True:
        try:
            return ready()
        except OSError:
            if process.poll() is not None or time.monotonic() > deadline:
                raise
            time.sleep(0.02)


@dataclass
class Request:
    number: int  # From 0, in the order of arrival.
    target: str
    headers: dict  # By names in lower case.

    @property
    def path(self):
        return unquote(urlsplit(self.target).path)

    @property
    def query(self):
        return dict(parse_qsl(urlsplit(self.target).query))


@dataclass
class Reply:
    status: int
    headers: dict = field(default_factory=dict)
    body: bytes = b""
    # None, or what happens in place of the body's second half: "close", "reset" or "stall".
    fault: str | None = None


class DelayingServer:
    """Serves the files below `root`, with ranges and ETags, each after `delay` seconds.

    It is also an object store that checks no signature, whose buckets are the directories in
    `root`, and a proxy that answers for every host. `alter(request, reply)` may change a reply,
    or return another.
    """

    def __init__(self, root, delay=0.0, alter=None, keys_a_page=1000):
        self.root, self.delay, self.alter, self.keys_a_page = Path(root), delay, alter, keys_a_page
        self._lock, self._stopped = threading.Lock(), threading.Event()
        self._in_flight = 0
        self.reset()

    def reset(self):
        """Forgets the traffic so far. `rounds` is the longest chain of requests."""
        self.requests = []
        self.bytes = self.rounds = self.connections = self.most_in_flight = 0

    def environment(self):
        """Variables with which s3:// means this server."""
        return clean_environment(AWS_ENDPOINT_URL=self.url, AWS_ACCESS_KEY_ID="test-id",
                                 AWS_SECRET_ACCESS_KEY="test-secret")

    def __enter__(self):
        class Listener(socketserver.ThreadingTCPServer):
            daemon_threads, block_on_close, request_queue_size = True, False, 1024

        self._listener = Listener(("127.0.0.1", 0), lambda peer, *_: self._converse(peer))
        self.url = f"http://127.0.0.1:{self._listener.server_address[1]}"
        threading.Thread(target=self._listener.serve_forever, args=[0.005], daemon=True).start()
        return self

    def __exit__(self, *_):
        self._stopped.set()
        self._listener.shutdown()
        self._listener.server_close()

    def _converse(self, peer):
        peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with self._lock:
            self.connections += 1
        with contextlib.suppress(ConnectionError), peer.makefile("rb") as lines:
            while first := lines.readline():
                due = time.monotonic() + self.delay
                headers = {}
                while line := lines.readline().strip():
                    name, _, value = line.decode("latin-1").partition(":")
                    headers[name.lower()] = value.strip()
                if not self._send(peer, self._answer(first.split()[1].decode(), headers, due)):
                    return

    def _answer(self, target, headers, due):
        with self._lock:
            request = Request(len(self.requests), target, headers)
            self.requests.append(request)
            depth = self.rounds + 1
            self._in_flight += 1
            self.most_in_flight = max(self.most_in_flight, self._in_flight)
        reply = self._listing(request) if "list-type=" in target else self.file(request)
        reply = self.alter and self.alter(request, reply) or reply
        time.sleep(max(0, due - time.monotonic()))
        with self._lock:
            self._in_flight -= 1
            self.rounds = max(self.rounds, depth)
            self.bytes += len(reply.body)
        return reply

    def _send(self, peer, reply):
        """Tells whether the connection may be used again."""
        headers = {"Content-Length": len(reply.body)} | reply.headers
        lines = [f"HTTP/1.1 {reply.status} -",
                 *(f"{name}: {value}" for name, value in headers.items() if value is not None)]
        peer.sendall("\r\n".join([*lines, "", ""]).encode(), socket.MSG_MORE if reply.body else 0)
        peer.sendall(reply.body[:len(reply.body) // 2] if reply.fault else reply.body)
        if reply.fault == "stall":
            self._stopped.wait()
        if reply.fault == "reset":
            peer.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            os.close(peer.detach())
        return not reply.fault and headers["Content-Length"] is not None

    def file(self, request):
        """The reply that a faultless server gives."""
        try:
            file = open(f"{self.root}/{request.path}", "rb", buffering=0)
        except OSError:
            return Reply(404)
        with file:
            status = os.fstat(file.fileno())
            size = status.st_size
            headers = {"ETag": f'"{status.st_ino:x}-{status.st_mtime_ns:x}"'}
            if request.headers.get("if-match", headers["ETag"]) != headers["ETag"]:
                return Reply(412)
            if "range" not in request.headers:
                return Reply(200, headers, file.read())
            first, last = request.headers["range"].removeprefix("bytes=").split("-")
            begin = int(first) if first else max(0, size - int(last))
            end = min(size, int(last) + 1) if first and last else size
            if begin >= size:
                return Reply(416)
            headers["Content-Range"] = f"bytes {begin}-{end - 1}/{size}"
            return Reply(206, headers, os.pread(file.fileno(), end - begin, begin))

    def _listing(self, request):
        bucket, query = self.root / request.path.strip("/"), request.query
        if not bucket.is_dir():
            return Reply(404, body=b"<Error><Code>NoSuchBucket</Code></Error>")
        keys = sorted(os.path.relpath(f"{folder}/{name}", bucket)
                      for folder, _, names in os.walk(bucket) for name in names)
        keys = [key for key in keys if key.startswith(query.get("prefix", ""))]
        begin = int(query.get("continuation-token", 0))
        end = begin + self.keys_a_page
        return Reply(200, body="".join([
            "<ListBucketResult><EncodingType>url</EncodingType>",
            f"<IsTruncated>{str(end < len(keys)).lower()}</IsTruncated>",
            f"<NextContinuationToken>{end}</NextContinuationToken>",
            *(f"<Contents><Key>{quote_plus(key)}</Key></Contents>" for key in keys[begin:end]),
            "</ListBucketResult>"]).encode())


if __name__ == "__main__":
    with DelayingServer(sys.argv[1], *map(float, sys.argv[2:])) as server:
        print(server.url, flush=True)
        sys.stdin.read()
