"""Signatures and listings, against MinIO. `.ci/run s3` runs these."""

import json
import unittest
from concurrent.futures import ThreadPoolExecutor

from fixture import FOUND, NEEDLE, RemoteTest, samples
from object_store import ObjectStore


class Minio(RemoteTest):
    @classmethod
    def setUpClass(cls):
        cls.store = cls.enterClassContext(ObjectStore(region="eu-west-3"))
        cls.archive = (samples() / "a.tly").read_bytes()
        cls.store.put("logs", "a.tly", cls.archive)

    def setUp(self):
        super().setUp()
        self.environment = self.store.environment()

    def test_any_key_is_signed_and_listed(self):
        prefix = "a b+c=ü%/"
        keys = sorted(prefix + name + ".tly" for name in [
            "a b", "a+b", "day=1/x", "100%", "%41", "日本語", "q?a=1&b#c", "~*'(),;:@$!", "<\">"])
        for key in keys:
            self.store.put("odd", key, self.archive)
        self.assertEqual(self.run_tally("grep", NEEDLE, "s3://odd/" + prefix).stdout,
                         "".join(f"s3://odd/{key}:{FOUND}" for key in keys))

    def test_a_listing_has_pages(self):
        self.store.put("many", "z.tly", self.archive)
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda i: self.store.put("many", str(i), b""), range(1001)))
        self.assertEqual(self.run_tally("grep", NEEDLE, "s3://many/").stdout,
                         "s3://many/z.tly:" + FOUND)

    def test_a_presigned_url_needs_no_keys_and_is_not_shown(self):
        self.environment |= {"AWS_ACCESS_KEY_ID": "", "AWS_SECRET_ACCESS_KEY": ""}
        url = self.store.presigned("logs/a.tly")
        done = self.run_tally("grep", "--explain", NEEDLE, url, url)
        self.assertEqual(done.stdout, f"{self.store.url}/logs/a.tly:{FOUND}" * 2)
        self.assertNotIn("X-Amz", done.stderr)
        self.fails(url + "0", saying="logs/a.tly: HTTP 403: .*signed")

    def test_a_public_bucket_needs_no_signature(self):
        self.store.put("open", "a.tly", self.archive)
        self.fails("s3://open/a.tly", "--no-sign-request", saying="403: it is not public")
        self.store.make_public("open")
        self.finds("s3://open/a.tly", "--no-sign-request", AWS_SECRET_ACCESS_KEY="wrong")

    def test_keys_from_a_process(self):
        keys = json.dumps({"Version": 1, "AccessKeyId": self.store.access_key_id,
                           "SecretAccessKey": self.store.secret_access_key})
        (self.folder / "config").write_text(f"[default]\ncredential_process = echo '{keys}'\n")
        self.finds("s3://logs/a.tly", AWS_CONFIG_FILE="config", AWS_ACCESS_KEY_ID="",
                   AWS_SECRET_ACCESS_KEY="")

    def test_the_region_is_learned(self):
        self.finds("s3://logs/a.tly", AWS_REGION="us-west-2")

    def test_refusals_name_their_causes(self):
        self.fails("s3://logs/a.tly", saying="403: the secret access key",
                   AWS_SECRET_ACCESS_KEY="SECRET")
        self.fails("s3://logs/a.tly", saying="403: .*access key id", AWS_ACCESS_KEY_ID="SECRET")
        self.fails("s3://logs/b.tly", saying="s3://logs/b.tly: HTTP 404: .*no such key")
        self.fails("s3://none/a.tly", saying="404: there is no such bucket")
        self.store.put("logs", "empty", b"")
        self.fails("s3://logs/empty", saying="not a tally archive")


if __name__ == "__main__":
    unittest.main()
