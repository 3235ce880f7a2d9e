"""The man pages, as man shows them."""

import functools
import re
import unittest

from built import MANUAL, flags_in, helps, needs, output


@functools.cache
def shown(page):
    return output("groff", "-man", "-ww", "-Tutf8", "-P-cbou", "-rLL=200n",
                  MANUAL / "man1" / f"{page}.1")


def squeezed(text):
    return " ".join(text.split())


@needs("groff")
class PagesTest(unittest.TestCase):
    def assert_tells_all(self, page, help_text, flags):
        tags = re.findall(r"^ {7}(-[-\w]+(?:, -[-\w]+)*)", page, re.M)
        self.assertLessEqual(flags, {name for tag in tags for name in tag.split(", ")})
        # Word for word, so the examples can be pasted.
        for part in re.split(r"Examples?:", help_text.split("Options:")[1].split("\n\n", 1)[1]):
            self.assertIn(squeezed(part), squeezed(page))

    def test_a_command_s_page_has_all_of_its_help(self):
        for name, help_text in helps("tally").items():
            with self.subTest(name):
                page = shown(f"tally-{name}")
                self.assertIn(help_text.splitlines()[0].removeprefix("Usage: "), page)
                self.assert_tells_all(page, help_text, flags_in(help_text))

    def test_the_main_page_refers_to_the_others(self):
        self.assertEqual(set(re.findall(r"(tally-\w+)\(1\)", shown("tally"))) | {"tally"},
                         {path.stem for path in (MANUAL / "man1").iterdir()})
        self.assertIn(output("tally", "--version").splitlines()[0], shown("tally"))

    def test_the_lab_s_page_has_each_command(self):
        sections = re.split(r"^   tally-lab (\w+)", shown("tally-lab"), flags=re.M)
        by_name = dict(zip(sections[1::2], sections[2::2]))
        self.assertEqual(list(by_name), list(helps("tally-lab")))
        for name, help_text in helps("tally-lab").items():
            with self.subTest(name):
                flags = flags_in(help_text) - {"-h", "--help"}
                self.assert_tells_all(by_name[name], help_text, flags)

    @needs("lexgrog")
    def test_apropos_can_index_them(self):
        self.assertIn('"tally-pack - make an archive of files and directories"',
                      output("lexgrog", *(MANUAL / "man1").iterdir()))
