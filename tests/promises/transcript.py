"""transcript.py BIN FILE: records in FILE what the tally in BIN gives for FILE's commands.

A transcript has comments after "# " and commands after "$ ". Under each command are the lines of
its standard output after "> ", and its exit code in brackets unless that is 0. Standard error is
for people, and is left out. The commands run in order in one shell, in a directory that holds a
copy of the golden archives of format 1.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

GOLDEN = Path(__file__).resolve().parents[1] / "golden/v1"


def shown(output):
    """As lines of ASCII, from which the bytes could be had again."""
    *lines, last = (line.decode("latin-1").encode("unicode_escape").decode()
                    for line in output.split(b"\n"))
    return [f"> {line}" for line in lines] + ([f"> {last}\\c"] if last else [])


def replay(transcript, programs):
    """The transcript's lines, with the results that the tally in `programs` gives."""
    kept = [line for line in transcript if not line.startswith((">", "["))]
    commands = {n: line[2:] for n, line in enumerate(kept) if line.startswith("$ ")}
    script = "umask 022; set -o pipefail\n" + "".join(
        f"eval {shlex.quote(command)} >../{n}.out 2>../{n}.err; echo $? >../{n}.code\n"
        for n, command in commands.items())
    environment = {name: value for name, value in os.environ.items() if "SAN_" in name}
    environment.update(PATH=f"{Path(programs).resolve()}:{os.defpath}", LC_ALL="C.UTF-8", TZ="UTC")
    lines = []
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        shutil.copytree(GOLDEN, scratch / "files/v1", copy_function=shutil.copyfile)
        (scratch / "script").write_text(script)
        subprocess.run(["bash", "../script"], cwd=scratch / "files", env=environment,
                       stdin=subprocess.DEVNULL, check=True)
        for n, line in enumerate(kept):
            lines.append(line)
            if n in commands:
                lines += shown((scratch / f"{n}.out").read_bytes())
                if code := int((scratch / f"{n}.code").read_text()):
                    lines.append(f"[{code}]")
                # A sanitizer exits with 1, as some commands are meant to.
                if b"Sanitizer" in (errors := (scratch / f"{n}.err").read_bytes()):
                    lines += shown(errors)
    return lines


def unused_flags(transcript, programs):
    """The flags in each command's help that no line gives it, as "COMMAND FLAG"."""
    def help_of(*command):
        return subprocess.check_output([Path(programs, "tally"), *command, "--help"], text=True)

    unused = []
    for name in re.findall(r"^  (\w+)  ", help_of(), re.M):
        calls = re.findall(rf"\btally {name} ([^|;&\n]*)", "\n".join(transcript))
        given = set(re.split("[ =]", " ".join(calls)))
        for flags in re.findall(r"^ {2,6}((?:-[-\w]+, )*-[-\w]+)", help_of(name), re.M):
            unused += [f"{name} {flag}" for flag in flags.split(", ") if flag not in given]
    return [each for each in unused if not each.endswith((" --help", " -h"))]


def main(programs, file):
    transcript = Path(file).read_text().splitlines()
    if unused := unused_flags(transcript, programs):
        sys.exit(f"{file}: no command has: {', '.join(unused)}")
    Path(file).write_text("".join(line + "\n" for line in replay(transcript, programs)))


if __name__ == "__main__":
    main(*sys.argv[1:])
