"""A real S3 server on loopback: the MinIO that $TALLY_MINIO names. `.ci/minio` installs one.

    with ObjectStore() as store:
        store.put("logs", "2026/a.tly", data)
        subprocess.run(["tally", "list", "s3://logs/2026/a.tly"], env=store.environment())
"""

import hashlib
import hmac
import json
import os
import subprocess
import tempfile
import time
import urllib.request
from urllib.parse import quote, urlencode

from servers import clean_environment, free_port, wait_until


class ObjectStore:
    access_key_id = "tally-test-id"
    secret_access_key = "tally/test+secret"

    def __init__(self, region="us-east-1"):
        self.region, self._buckets = region, set()

    def environment(self, **variables):
        """Variables with which s3:// means this store."""
        return clean_environment(
            AWS_ENDPOINT_URL=self.url, AWS_REGION=self.region, AWS_ACCESS_KEY_ID=self.access_key_id,
            AWS_SECRET_ACCESS_KEY=self.secret_access_key) | variables

    def __enter__(self):
        self._folder = tempfile.TemporaryDirectory()
        self._host = f"127.0.0.1:{free_port()}"
        self.url = f"http://{self._host}"
        self._process = subprocess.Popen(
            [os.environ["TALLY_MINIO"], "server", "--quiet", "--address", self._host,
             f"{self._folder.name}/data"],
            stdout=subprocess.DEVNULL, env=clean_environment(
                HOME=self._folder.name, MINIO_BROWSER="off", MINIO_UPDATE="off",
                MINIO_CALLHOME_ENABLE="off", MINIO_SITE_REGION=self.region,
                MINIO_ROOT_USER=self.access_key_id, MINIO_ROOT_PASSWORD=self.secret_access_key))
        try:
            wait_until(lambda: self.request("GET", ""), self._process)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait()
        self._folder.cleanup()

    def put(self, bucket, key, data):
        """Makes the bucket too."""
        if bucket not in self._buckets:
            self.request("PUT", bucket)
            self._buckets.add(bucket)
        self.request("PUT", f"{bucket}/{key}", data)

    def make_public(self, bucket):
        resources = [f"arn:aws:s3:::{bucket}", f"arn:aws:s3:::{bucket}/*"]
        policy = {"Version": "2012-10-17", "Statement": [
            {"Effect": "Allow", "Principal": {"AWS": ["*"]}, "Resource": resources,
             "Action": ["s3:GetObject", "s3:ListBucket"]}]}
        self.request("PUT", bucket, json.dumps(policy).encode(), policy="")

    def presigned(self, path, method="GET", **parameters):
        """A URL for "BUCKET/KEY" that is good for ten minutes."""
        now = time.strftime("%Y%m%dT%H%M%SZ", time.gmtime())
        scope = [now[:8], self.region, "s3", "aws4_request"]
        query = urlencode(sorted((parameters | {
            "X-Amz-Algorithm": "AWS4-HMAC-SHA256", "X-Amz-Date": now, "X-Amz-Expires": "600",
            "X-Amz-Credential": "/".join([self.access_key_id, *scope]),
            "X-Amz-SignedHeaders": "host"}).items()), quote_via=quote)
        request = "\n".join([method, "/" + quote(path), query, f"host:{self._host}", "", "host",
                             "UNSIGNED-PAYLOAD"])
        text = "\n".join(["AWS4-HMAC-SHA256", now, "/".join(scope),
                          hashlib.sha256(request.encode()).hexdigest()])
        key = f"AWS4{self.secret_access_key}".encode()
        for part in [*scope, text]:
            key = hmac.digest(key, part.encode(), "sha256")
        return f"{self.url}/{quote(path)}?{query}&X-Amz-Signature={key.hex()}"

    def request(self, method, path, data=None, **parameters):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        request = urllib.request.Request(self.presigned(path, method, **parameters), data,
                                         {"Content-Type": "application/octet-stream"},
                                         method=method)
        with direct.open(request) as response:
            return response.read()
