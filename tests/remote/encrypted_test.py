"""Encrypted archives, by URL."""

import re

from fixture import NEEDLE, RemoteTest, samples


class Encrypted(RemoteTest):
    def setUp(self):
        super().setUp()
        self.run_tally("key", "generate", "key")
        self.run_tally("pack", "--encrypt", "--key-file", "key", "e.tly", "-C", samples(), "logs")
        self.encrypted = self.server.url + "/e.tly"

    def test_each_command_prints_what_it_prints_for_the_plain_file(self):
        for line in ["list -l @", "log @", "cat @ logs/1.log", "verify --json @", "count GET @",
                     "grep -n 4f1c9 @ @", "next GET @", "diff @ @", "grep --history 4f1c9 @"]:
            with self.subTest(line):
                plain = self.run_tally(*line.replace("@", "a.tly").split())
                remote = self.run_tally(*line.replace("@", self.encrypted).split(),
                                        TALLY_KEY_FILE="key")
                self.assertEqual((remote.stdout, remote.stderr),
                                 (plain.stdout.replace("a.tly", self.encrypted), ""))

    def test_a_search_takes_at_most_one_round_more(self):
        plain, encrypted = (
            int(re.search(r"network: (\d+) round", self.run_tally(
                "grep", "--explain", "--key-file", "key", NEEDLE, url).stderr)[1])
            for url in [self.url, self.encrypted])
        self.assertLessEqual(encrypted, plain + 1)

    def test_keys_are_listed_and_copied_but_not_changed(self):
        listed = self.run_tally("key", "list", self.encrypted + "?SECRET")
        self.assertNotIn("SECRET", listed.stderr)
        self.run_tally("pack", "--key-from", self.encrypted, "b.tly", "a.tly", TALLY_KEY_FILE="key")
        self.assertEqual(self.run_tally("key", "list", "b.tly").stdout, listed.stdout)
        for words in [["add", self.encrypted, "--new-key-file", "key"],
                      ["remove", self.encrypted, listed.stdout[:8]]]:
            said = self.run_tally("key", *words, exits=2, TALLY_KEY_FILE="key").stderr
            self.assertIn("a URL can only be read", said)

    def test_the_cache_holds_nothing_plain(self):
        self.run_tally("verify", "--cache", "cache", "--key-file", "key", self.encrypted)
        cached = b"".join(path.read_bytes() for path in self.folder.glob("cache/*.tally-blocks"))
        noise = (samples() / "logs/noise").read_bytes()
        self.assertGreater(len(cached), len(noise) // 2)
        for secret in [b"logs/", noise[100_000:100_016]]:
            self.assertNotIn(secret, cached)

    def test_a_missing_or_wrong_key_is_no_damage(self):
        self.run_tally("key", "generate", "other")
        self.fails(self.encrypted, "--no-prompt", saying="--key-file")
        self.fails(self.encrypted, "--key-file", "other", saying="key")
