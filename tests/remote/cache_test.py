"""--cache."""

import shutil
from concurrent.futures import ThreadPoolExecutor

from fixture import NEEDLE, RemoteTest, samples


class Cache(RemoteTest):
    def blocks(self):
        return list(self.folder.glob("cache/*.tally-blocks"))

    def requests_for(self, url):
        self.server.reset()
        self.finds(url, "--cache", "cache")
        return len(self.server.requests)

    def test_a_second_search_only_opens_the_object(self):
        self.assertGreater(self.requests_for(self.url + "?X-Amz-Signature=SECRET"), 2)
        self.assertEqual(self.requests_for(self.url + "?X-Amz-Signature=other"), 2)
        self.assertGreater(self.requests_for(self.url + "?object=other"), 2)
        for path in self.blocks():
            self.assertEqual(path.stat().st_mode & 0o077, 0)

    def test_another_version_is_read_anew(self):
        self.requests_for(self.url)
        shutil.copy(samples() / "a.tly", self.folder / "new")
        (self.folder / "new").rename(self.folder / "a.tly")
        self.assertGreater(self.requests_for(self.url), 2)

    def test_the_start_of_an_object_is_never_kept(self):
        self.run_tally("verify", "--cache", "cache", self.url)
        start = (self.folder / "a.tly").read_bytes()
        kept = b"".join(path.read_bytes() for path in self.blocks())
        self.assertIn(start[9000:9100], kept)
        for offset in 100, 6200:
            self.assertNotIn(start[offset:offset + 1000], kept)

    def test_damage_to_the_cache_is_only_a_miss(self):
        self.requests_for(self.url)
        for path in [*self.blocks(), self.folder / "cache/tally-usage"]:
            data = bytearray(path.read_bytes())
            data[7::4096] = bytes(byte ^ 0x80 for byte in data[7::4096])
            path.write_bytes(data)
        self.assertGreater(self.requests_for(self.url), 2)
        self.assertEqual(self.requests_for(self.url), 2)

    def test_processes_share_a_bound_and_leave_other_files_alone(self):
        (self.folder / "cache").mkdir()
        (self.folder / "cache/mine").write_bytes(b"x" * 5000)
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda i: self.finds(f"{self.url}?{i % 3}", "--cache", "cache",
                                               "--cache-size", "300K"), range(6)))
        self.assertIn(sum(path.stat().st_blocks * 512 for path in self.blocks()),
                      range(1, (300 << 10) + 1))
        self.assertTrue((self.folder / "cache/mine").exists())

    def test_what_cannot_be_cached_is_said(self):
        self.fails(self.url, "--cache", "a.tly/cache", saying="cannot keep a cache in a.tly/cache")
        self.server.alter = lambda _, reply: reply.headers.update(ETag='W/"weak"')
        done = self.run_tally("grep", "--cache", "cache", NEEDLE, self.url)
        self.assertIn("no strong ETag", done.stderr)
        self.assertEqual(self.blocks(), [])
