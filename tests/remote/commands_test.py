"""Each command, given a URL."""

import re
import shutil
import subprocess
import tarfile

from fixture import FOUND, NEEDLE, TALLY, RemoteTest, samples


class Commands(RemoteTest):
    def test_each_prints_what_it_prints_for_the_file(self):
        secret_url = self.url.replace("//", "//me:SECRET@") + "?signature=SECRET"
        (self.folder / "text").write_text("GET /")
        for line in ["list -l @", "log @", "info --json @", "cat @ logs/1.log", "verify --json @",
                     "grep -n 4f1c9 @ @", "grep --json -m1 req- @ @", "count -- -4f @",
                     "next GET @", "classify text @ @", "diff @ @", "grep --history 4f1c9 @"]:
            with self.subTest(line):
                local, remote = (
                    self.run_tally(*[name if word == "@" else word for word in line.split()])
                    for name in ["a.tly", secret_url])
                untimed = (re.sub(r'"(stats|elapsed_total)":.*', "", done.stdout + done.stderr)
                           for done in [local, remote])
                self.assertEqual(next(untimed).replace("a.tly", self.url), next(untimed))

    def test_those_that_write_files_read_urls(self):
        self.run_tally("merge", "--prefix", "merged.tly", self.url + "?a/b.c")
        self.assertEqual(self.run_tally("grep", NEEDLE, "merged.tly").stdout, "a/" + FOUND)
        self.run_tally("export", self.url, "a.tar")
        with tarfile.open(self.folder / "a.tar") as tar:
            self.assertIn("logs/noise", tar.getnames())
        self.run_tally("import", "imported.tly", self.server.url + "/a.tar")
        self.run_tally("repair", "--salvage", "salvaged.tly", self.server.url + "/imported.tly")
        self.run_tally("extract", self.server.url + "/salvaged.tly")
        subprocess.run(["diff", "-r", self.folder / "logs", samples() / "logs"], check=True)

    def test_a_change_to_a_url_is_refused(self):
        for line in ["pack @ a.tly", "add @ a.tly", "remove @ logs", "compact @", "repair @",
                     "merge @ a.tly", "import @ a.tly", "export a.tly @.tar", "extract a.tly -C @",
                     "repair --salvage @ a.tly"]:
            with self.subTest(line):
                words = line.replace("@", self.url + "?SECRET").split()
                said = self.run_tally(*words, exits=2).stderr
                self.assertIn(f"{self.url}: a URL can only be read", said)
                self.assertNotIn("SECRET", said)
        self.assertEqual(self.server.requests, [])
        self.assertEqual([path.name for path in self.folder.iterdir()], ["a.tly"])

    def test_a_file_whose_name_looks_like_a_url_is_read(self):
        (self.folder / self.url).parent.mkdir(parents=True)
        shutil.copy(self.folder / "a.tly", self.folder / self.url)
        self.finds(self.url)
        self.finds("./" + self.url)
        self.assertEqual(self.server.requests, [])

    def test_a_file_is_searched_without_libcurl(self):
        for name, loads in [("a.tly", False), (self.url, True)]:
            said = self.run_tally("log", name, LD_DEBUG="files").stderr
            self.assertEqual("libcurl" in said, loads)

    def test_explain_counts_what_the_server_saw(self):
        said = self.run_tally("grep", "--explain", NEEDLE, self.url + "?SECRET").stderr
        self.assertNotIn("SECRET", said)
        self.assertRegex(said, rf"network: \d+ rounds, {len(self.server.requests)} requests, "
                               rf"{self.server.bytes:,} bytes\n")

    def test_opening_is_two_requests_at_once(self):
        self.server.delay = 0.2
        self.run_tally("log", self.url)
        self.assertEqual((self.server.rounds, len(self.server.requests)), (1, 2))

    def test_archives_share_a_bounded_number_of_connections(self):
        self.run_tally("count", "--connections", "3", NEEDLE, *[self.url] * 6)
        self.assertGreater(len(self.server.requests), 12)
        self.assertLessEqual(self.server.connections, 3)

    def test_a_mount_goes_on_reading_in_the_background(self):
        mount = self.folder / "mnt"
        mount.mkdir()
        if subprocess.run(f"'{TALLY}' mount a.tly mnt && fusermount3 -u mnt", shell=True,
                          cwd=self.folder, capture_output=True).returncode != 0:
            self.skipTest("this machine allows no mount")
        self.run_tally("mount", "--cache", "cache", self.url + "?SECRET", "mnt")
        try:
            self.assertEqual((mount / "logs/noise").read_bytes(),
                             (samples() / "logs/noise").read_bytes())
            with open("/proc/mounts") as mounts:
                self.assertIn(f"{self.url} {mount}", mounts.read())
        finally:
            subprocess.run(["fusermount3", "-u", mount], check=True)
        self.assertTrue(list(self.folder.glob("cache/*.tally-blocks")))
