"""skips.py BUILD: fails if CTest's last run there skipped a test for a reason not allowed."""

import re
import sys
from pathlib import Path

# How GoogleTest, `unittest -v` and the test of the docs give a skip's reason.
REASON = re.compile(r"^\S+: Skipped\n(.*)|\.\.\. skipped (.*)|^\S+: skipped: (.*)", re.M)
# How the first two count their skips.
COUNT = re.compile(r"^\[  SKIPPED \] (\d+) tests?\b|skipped=(\d+)|YOU HAVE (\d+) DISABLED", re.M)


def unexcused(log: str, allowed: list[str]) -> list[str]:
    """The skips in one test program's output that `allowed` does not cover."""
    skips = list(REASON.finditer(log))
    if not skips and (count := COUNT.search(log)):
        return [f"{count[0]}, with no reason given"]
    return [skip[0] for skip in skips
            if not any(re.search(reason, skip[skip.lastindex or 0]) for reason in allowed)]


def main() -> int:
    lines = Path(__file__).with_name("allowed-skips").read_text().splitlines()
    allowed = [line for line in lines if line and not line.startswith("#")]
    log = Path(sys.argv[1], "Testing/Temporary/LastTest.log").read_text(errors="replace")
    parts = re.split(r"^\d+/\d+ Test: (.*)", log, flags=re.M)
    skips = [f"{name}: {skip}" for name, output in zip(parts[1::2], parts[2::2])
             for skip in unexcused(output, allowed)]
    if len(parts) == 1:
        print("CTest's log names no test")
        return 1
    if skips:
        print(*skips, "These were skipped for a reason that .ci/allowed-skips lacks.", sep="\n")
    return 1 if skips else 0


if __name__ == "__main__":
    sys.exit(main())
