"""grep --since and --until in a year's logs, which it makes itself."""

import datetime
import random
import statistics

from timing import faster, longer, quote

FIRST_DAY = datetime.date(2023, 1, 1)
LINES_A_DAY = 23_000
LEVELS = ["INFO"] * 17 + ["DEBUG", "WARN", "ERROR"]
ROUTES = ["users", "orders", "carts", "search", "images", "sessions", "payments"]


def log_of_day(day, chance):
    """About 2.8 MB, with a stack trace after one error in ten."""
    lines = []
    for millisecond in sorted(chance.sample(range(86_400_000), LINES_A_DAY)):
        second, bits = millisecond // 1000, chance.getrandbits(96)
        level = LEVELS[bits % 20]
        lines.append(
            f"{day}T{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}."
            f"{millisecond % 1000:03}Z {level} web-{bits >> 8 & 7} request={bits >> 64:08x} "
            f"GET /api/v2/{ROUTES[bits % 7]}/{bits >> 12 & 4095} status=200 "
            f"client=10.0.{bits >> 24 & 3}.{bits >> 28 & 255} took={bits >> 36 & 255}ms\n")
        if level == "ERROR" and bits >> 48 & 255 < 26:
            lines += [f"\tat shop.Handler.step{depth}(Handler.java:{depth * 37})\n"
                      for depth in range(12)]
    return "".join(lines)


def archives_of_year(bench):
    """The same gigabyte as a file a day, and as one file."""
    daily, whole = bench.work / "year-daily", bench.work / "year-whole"
    if not (daily.exists() and whole.exists()):
        days, chance = bench.work / "days", random.Random(1)
        days.mkdir(exist_ok=True)
        for day in (FIRST_DAY + datetime.timedelta(number) for number in range(365)):
            (days / f"{day}.log").write_text(log_of_day(day, chance))
        bench.once(bench.tally("pack", "--force", "-C", bench.work, daily, "days"))
        bench.once(f"cd {quote(bench.work)} && cat days/* >year.log && rm -r days")
        bench.once(bench.tally("pack", "--force", "-C", bench.work, whole, "year.log"))
        (bench.work / "year.log").unlink()
    return {"a file a day": daily, "one file": whole}


def one_day(bench):
    days = [FIRST_DAY + datetime.timedelta(number)
            for number in random.Random(2).sample(range(365), 7)]
    for layout, archive in archives_of_year(bench).items():
        search = bench.tally("grep", "ERROR", archive)
        year = bench.seconds(search)
        times = [bench.once(search + ["--timezone", "UTC", "--since", str(day),
                                      "--until", str(day + datetime.timedelta(1))])
                 for day in days]
        faster(f"a common word in a day, {layout}", statistics.median(times), "in the year", year)
        faster(f"the slowest of {len(days)} days", max(times), "in the year", year)
        longer("--histogram 1d of the year", bench.seconds(search + ["--histogram", "1d"]),
               "its lines", year)
