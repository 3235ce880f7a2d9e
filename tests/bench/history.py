"""Snapshots: grep --history, diff, and compact --keep-all."""

import random
import shutil
import subprocess

from timing import longer, sized

NIGHTS = 365
RARE = "item/7431"  # Each log has all but its last byte.


def edit(path, rng):
    """Replaces a few lines of a file with others like them."""
    lines = path.read_bytes().split(b"\n")
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(lines))
        lines[at:at + rng.randrange(3)] = [rng.choice(lines) + b" /* %d */" % rng.randrange(10**6)
                                           for _ in range(rng.randint(1, 3))]
    path.write_bytes(b"\n".join(lines))


def files_in(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file() and not path.is_symlink())


def snapshot(bench, archive, folder):
    bench.once(bench.tally("add", "--delete", "-C", folder.parent, archive, folder.name))


def made(bench, name, make):
    """The archive of that name in the work folder, which make(archive, folder) writes once."""
    archive, partial, folder = (bench.work / (name + end) for end in ("", ".partial", ".files"))
    if not archive.exists():
        partial.unlink(missing_ok=True)
        shutil.rmtree(folder, ignore_errors=True)
        make(partial, folder)
        shutil.rmtree(folder)
        partial.rename(archive)
    return archive


def compacted(bench, archive):
    copy = archive.with_suffix(".kept")
    if not copy.exists():
        shutil.copy(archive, copy)
        bench.once(bench.tally("compact", "--keep-all", copy))
    return copy


def year_of_logs(bench, archive, folder):
    """Each night adds a log from each of three hosts: about 100 MB in all."""
    rng = random.Random(1)
    lines = [f'10.0.{rng.randrange(8)}.{rng.randrange(256)} "GET /item/{rng.randrange(5000)} '
             f'HTTP/1.1" {rng.choice([200, 200, 200, 304, 404])} {rng.randrange(10**5)} "curl/8"'
             for _ in range(20_000)]
    for night in range(NIGHTS):
        for host in ("a", "b", "c"):
            seconds = sorted(rng.randrange(86_400) for _ in range(1300))
            text = [f"{1_700_000_000 + night * 86_400 + second} {rng.choice(lines)}\n"
                    for second in seconds]
            if host == "b" and night % 120 == 50:
                text[len(text) // 2] = f"{1_700_000_000 + night * 86_400} {RARE} failed\n"
            (folder / host).mkdir(parents=True, exist_ok=True)
            (folder / host / f"{night:03}.log").write_text("".join(text))
        snapshot(bench, archive, folder)


def year_of_edits(bench, archive, folder):
    """Each night edits three files of the tree."""
    rng = random.Random(2)
    shutil.copytree(bench.tree, folder, symlinks=True)
    files = files_in(folder)
    for night in range(NIGHTS):
        for path in rng.sample(files, min(3, len(files))):
            edit(path, rng)
        if night % 120 == 50:
            with rng.choice(files).open("a") as file:
                file.write(f"{RARE}\n")
        snapshot(bench, archive, folder)


def grep_history(bench):
    for what, make in (("logs", year_of_logs), ("edits", year_of_edits)):
        grown = made(bench, f"year-of-{what}", lambda *places: make(bench, *places))
        for state, archive in (("as added", grown), ("compacted", compacted(bench, grown))):
            history = bench.tally("grep", "--history", RARE, archive)
            if len(bench.lines(history)) != 3:
                raise SystemExit(f"{archive}: grep --history did not find the three lines")
            longer(f"grep --history, {NIGHTS} commits of {what}, {state}", bench.seconds(history),
                   "one grep", bench.seconds(bench.tally("grep", RARE, archive)))


def diff(bench):
    def make(archive, folder):
        rng = random.Random(3)
        for path in rng.sample(bench.files(), 10):
            copy = folder / path.relative_to(bench.tree.parent)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
            edit(copy, rng)
        shutil.copy(bench.archive, archive)
        bench.once(bench.tally("add", "-C", folder, archive,
                               *(path.relative_to(folder) for path in files_in(folder))))

    archive = made(bench, "ten-edits", make)
    command = bench.tally("diff", archive, "--from", 1, "--to", 2)
    if len(bench.lines(command)) != 10:
        raise SystemExit(f"{archive}: diff did not find the ten files")
    longer("diff of two commits, ten files", bench.seconds(command),
           "list", bench.seconds(bench.tally("list", archive)))


def snapshots(bench):
    peer = bench.work / "snapshots.tar.zst"

    def make(archive, folder):
        rng = random.Random(4)
        shutil.copytree(bench.tree, folder, symlinks=True)
        files = files_in(folder)
        with peer.open("wb") as out, subprocess.Popen(
                ["zstd", "-q", "--long=31", "-9"], stdin=subprocess.PIPE, stdout=out) as zstd:
            for night in range(30):
                for path in rng.sample(files, max(len(files) // 100, 1) if night else 0):
                    edit(path, rng)
                snapshot(bench, archive, folder)
                subprocess.run(["tar", "--sort=name", "-C", folder.parent, "-c", folder.name],
                               stdout=zstd.stdin, check=True)

    grown = made(bench, "snapshots", make)
    for state, archive in (("as added", grown), ("compacted", compacted(bench, grown))):
        sized(f"30 snapshots, {state}", archive.stat().st_size,
              "tar | zstd --long=31 -9", peer.stat().st_size)
