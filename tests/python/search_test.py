"""Searches and questions, against re and a plain scan."""

import collections
import datetime
import re

import pytest

import tally
from conftest import make


def lines_of(files):
    for path, data in files.items():
        offset = 0
        for number, line in enumerate(data.removesuffix(b"\n").split(b"\n") if data else [], 1):
            yield path, number, offset, line
            offset += len(line) + 1


def occurrences(pattern, data):
    return len(re.findall(b"(?=%s)" % pattern, data, re.S))


@pytest.mark.parametrize("pattern", [r"status: 5\d\d", r"(?<=né )\w+", "日本|id12", r"\bid\d{4}$",
                                     re.compile("timeout", re.I), b"caf|out 5", b"404"])
def test_hits_are_those_of_re(archive, files, pattern):
    compiled = re.compile(pattern)
    if isinstance(compiled.pattern, str):
        compiled = re.compile(compiled.pattern, compiled.flags & re.I | re.ASCII)
    expected = []
    for path, number, offset, text in lines_of(files):
        if isinstance(compiled.pattern, str):
            text = text.decode(errors="surrogateescape")
        if spans := [match.span() for match in compiled.finditer(text)]:
            expected.append((path, number, offset, text, spans))
    assert expected and expected == [
        (hit.path, hit.line_number, hit.offset, hit.text, hit.spans)
        for hit in archive.grep(pattern, sort="path", offsets=True)]


@pytest.mark.parametrize("pattern, options, wanted", [
    ("40.", {"syntax": "fixed"}, lambda path, text: False),
    (r"GET\|PUT", {"syntax": "basic"}, lambda path, text: b"GET" in text or b"PUT" in text),
    (["GET", "503"], {}, lambda path, text: b"GET" in text or b"503" in text),
    ([], {}, lambda path, text: False),
    ("e", {"invert": True}, lambda path, text: b"e" not in text),
    ("time|user", {"whole_words": True}, lambda path, text: b"user" in text),
    ("last 404|GET", {"whole_lines": True}, lambda path, text: text == b"last 404"),
    (" 503$", {}, lambda path, text: text.endswith(b"503\r")),
    (" 503$", {"raw": True}, lambda path, text: False),
    ("status", {"skip_binary": True}, lambda path, text: b"status" in text and b"\0" not in text),
    ("GET", {"required": "PUT", "forbidden": ["200", "404"]},
     lambda path, text: b"GET" in text and b"PUT" in text and not re.search(b"200|404", text)),
    ("GET", {"glob": ["api/**", "!b.log"]},
     lambda path, text: b"GET" in text and path == "api/a.log"),
    ("GET", {"newer_than": "1d"}, lambda path, text: False),
    ("GET", {"older_than": 1_700_000_001}, lambda path, text: b"GET" in text),
])
def test_each_option_selects_what_it_says(archive, files, pattern, options, wanted):
    expected = [(path, number) for path, number, _, text in lines_of(files) if wanted(path, text)]
    assert sorted((hit.path, hit.line_number)
                  for hit in archive.grep(pattern, **options)) == expected
    counts = collections.Counter(path for path, _ in expected)
    assert {each.path: each.count
            for each in archive.grep_count(pattern, **options) if each.count} == counts
    assert sorted(archive.grep_names(pattern, **options)) == list(counts)


def test_context_limits_and_order():
    archive = tally.open(make("a.tly", {"v10": "a\nb\nc\nb\n", "v4": "b\n", "x": ""}))
    hits = archive.grep("b", before=1, after=1, max_count=1, sort="version")
    assert [(hit.path, hit.text, hit.context) for hit in hits] == [
        ("v4", "b", False), ("v10", "a", True), ("v10", "b", False), ("v10", "c", True)]
    assert archive.grep_names("b", absent=True) == ["x"]
    assert archive.search("c").archive == "a.tly" and archive.search("d") is None
    assert archive.search("c").offset is None


def test_lines_go_by_their_times():
    archive = tally.open(make("a.tly", {
        "a": "2024-03-05 10:15:00 one\n  trace\n2024-03-05 12:00:00 three\n",
        "b": "undated\nMar  5 11:30:00 two\n"}))
    zone = {"timezone": "+01:00", "year": 2024}
    hits = archive.grep("", since=datetime.datetime(2024, 3, 5, 10), until="2024-03-05T11:00Z",
                        sort="time", **zone)
    assert [(hit.text.split()[-1], f"{hit.time:%H:%M %Z}") for hit in hits] == [
        ("one", "09:15 UTC"), ("trace", "09:15 UTC"), ("two", "10:30 UTC")]
    assert archive.search("one").time is None and archive.search("one", times=True).time
    hours = archive.histogram("", datetime.timedelta(hours=1), onwarning=print, **zone)
    assert {start and start.hour: lines for start, lines in hours.items()} == {
        None: 1, 9: 2, 10: 1, 11: 1}


def test_the_zone_holds_for_the_times_that_select_members():
    archive = tally.open(make("a.tly", {"a": "x\n"}))  # Modified at 22:13 UTC.
    for zone, newer in ("UTC", False), ("+02:00", True):
        assert bool(archive.search("x", newer_than="2023-11-14 23:00", timezone=zone)) == newer
        assert bool(archive.search("x", older_than="2023-11-14 23:00", timezone=zone)) != newer


def test_a_bad_pattern_is_raised_at_the_call(archive):
    for pattern in "(", re.compile("a b", re.X):
        with pytest.raises(re.error):
            archive.grep(pattern)
    with pytest.raises(TypeError):
        archive.grep(["a", b"b"])
    with pytest.raises(TypeError):
        archive.count_many("one string")
    with pytest.raises(ValueError):
        archive.count("")


def test_counts_are_those_of_a_scan(archive, files):
    patterns = [b"00", b"\0", b"\xe9", "日本".encode(), b"\nGET", b"absent", b"00"]
    expected = [sum(occurrences(pattern, data) for data in files.values()) for pattern in patterns]
    assert archive.count_many(iter([*patterns, ""])) == [*expected, 0]
    assert archive.count_many([]) == [] and archive.count("\udce9") == expected[2]
    assert archive.count("TIMEOUT", ignore_case=True) == sum(
        occurrences(b"[tT]imeout", data) for data in files.values())
    assert archive.count("?0?", wildcard="?", glob="web/*") == occurrences(
        b".0.", files["web/c.log"])
    assert {each.path: each.count for each in archive.count_by_member("503")} == {
        path: data.count(b"503") for path, data in files.items() if b"503" in data}


def test_the_other_questions():
    make("cast.tly", {"cast": 'frodo\thobbit\nsam\thobbit\nsaid \\"hi\\"\n'})
    make("digits.tly", {"digits": "0123456789" * 9})
    both = tally.open(["cast.tly", "digits.tly"])
    assert both.next("\t", until="\n") == [("hobbit", 2)]
    assert both.top(10, most=1) == [(b"0123456789", 9)]
    assert both.get(b"sam") == [(b"hobbit", 1)]
    assert [name for name, _ in both.classify("34567", order=2)] == ["digits.tly", "cast.tly"]
    assert (both.count('"hi"'), both.count('"hi"', json_string=True)) == (0, 1)
    assert both.search('"hi"', json_string=True).line_number == 3
    mixed, absent = both.overlap(["hobbit!234567", "!"], min_length=5, name_members=True)
    assert [(it.begin, it.end, it.archive, it.path) for it in mixed.stretches] == [
        (0, 6, "cast.tly", "cast"), (7, 13, "digits.tly", "digits")]
    assert (mixed.longest, mixed.share) == (mixed.stretches[0], 12 / 13)
    assert (absent.longest, absent.covered) == (None, 0)
