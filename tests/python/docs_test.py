import doctest

from conftest import SOURCE


def test_the_examples_print_what_the_page_shows():
    failed, run = doctest.testfile(str(SOURCE / "docs/python.md"), module_relative=False,
                                   encoding="utf-8")
    assert failed == 0 and run > 0
