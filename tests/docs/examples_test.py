"""examples_test.py BIN: runs the examples in the docs and in --help with the programs in BIN.

Each runs in a fresh copy of the files that fixtures.py makes.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import examples
import fixtures

sys.path.append(str(examples.SOURCE / "tests/remote"))
from servers import DelayingServer  # noqa: E402

# The commands that are not run, and why.
NOT_RUN = {
    r"^(tools/setup|tests/run)\b": "installs packages and builds; CI begins with it",
    r"^tests/bench/": "a benchmark, which takes minutes and a large corpus",
}


def can_mount(files):
    trial = "tally mount books.tly mnt && fusermount3 -u mnt"
    return subprocess.run(["bash", "-c", trial], cwd=files).returncode == 0


def find_examples():
    source = examples.SOURCE
    for page in [source / "README.md", *sorted(source.glob("docs/*.md")),
                 *sorted(source.glob("spec/*.md"))]:
        yield from examples.in_markdown(page.relative_to(source), page.read_text())
    for program in ["tally", "tally-lab"]:
        overview = subprocess.check_output([program, "--help"], text=True)
        yield examples.in_help(f"{program} --help", overview)
        listing = re.search(r"ommands:\n(.*?)\n\n", overview, re.S)[1]
        for name in re.findall(r"^  (\S+)", listing, re.M):
            command = [program, name, "--help"]
            yield examples.in_help(" ".join(command), subprocess.check_output(command, text=True))


def answered(command):
    """A command that would ask for a passphrase is given one. The prompt has its own tests."""
    return f"TALLY_PASSPHRASE_FILE=passphrase {command}" if "# asks" in command else command


def failure_of(example, commands, files, folder):
    """What is wrong with an example, or None."""
    shutil.copytree(files, folder)
    (folder / "spec").symlink_to(examples.SOURCE / "spec")
    script = "\n".join(map(answered, commands)).replace(" /var/log", " var/log")
    # What an example packs must not be there already.
    for archive in re.findall(r"tally pack (?:-\S+ |\d+ )*(\S+\.tly)", script):
        (folder / archive).unlink(missing_ok=True)
    report = """trap 'echo "exit $? from: $BASH_COMMAND"; exit 1' ERR\n"""
    done = subprocess.run(["bash", "-o", "pipefail", "-c", report + script], cwd=folder,
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True, errors="replace",
                          start_new_session=True)
    if done.returncode != 0:
        return done.stdout
    if not example.agrees_with(done.stdout):
        return f"the page shows\n{example.output}but it prints\n{done.stdout}"
    return None


def main(scratch):
    os.environ["PATH"] = f"{Path(sys.argv[1]).resolve()}:{scratch}/bin:{os.environ['PATH']}"
    os.environ.update(LC_ALL="C.UTF-8", TZ="UTC", PYTHONDONTWRITEBYTECODE="1")
    fixtures.make(scratch / "files", scratch / "bin")
    if not can_mount(scratch / "files"):
        NOT_RUN[r"^tally mount\b|mnt"] = "this machine allows no mount"
        print("mounting: skipped: this machine allows no mount")
    unused, failures, run = set(NOT_RUN), [], 0
    for number, example in enumerate(find_examples()):
        commands = []
        for command in example.commands:
            if excuse := next((each for each in NOT_RUN if re.search(each, command)), None):
                print(f"{example.place}: not run: {command}\n  ({NOT_RUN[excuse]})")
                unused.discard(excuse)
            else:
                commands.append(command)
        run += len(commands)
        if failure := failure_of(example, commands, scratch / "files", scratch / str(number)):
            failures.append(f"{example.place}: {failure}")
    failures += [f"NOT_RUN: {excuse} matches no example" for excuse in unused]
    print(*failures, f"{run} commands run; {len(failures)} failures", sep="\n")
    return 1 if failures else 0


if __name__ == "__main__":
    with (tempfile.TemporaryDirectory() as temporary,
          DelayingServer(f"{temporary}/files/buckets") as store):
        environment = store.environment()  # So s3:// stays on this machine.
        os.environ.clear()
        os.environ.update(environment)
        sys.exit(main(Path(temporary)))
