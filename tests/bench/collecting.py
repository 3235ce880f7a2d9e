"""collect, and add on a log that grows. The logs are made up, from fixed seeds."""

import random
import resource
import shutil
import statistics
import time

from timing import longer, sized

START = 1_704_067_200
DAY = 86_400


def access_log(seed, start, seconds, size):
    """About `size` bytes of a web server's lines, spread over some seconds."""
    chance = random.Random(seed)
    lines = []
    count = size // 165
    for number in range(count):
        client = int(chance.paretovariate(0.6)) % 5000
        page = int(chance.paretovariate(0.7)) % 3000
        when = time.strftime("%d/%b/%Y:%H:%M:%S", time.gmtime(start + number * seconds // count))
        lines.append(
            f'10.{client % 7}.{client // 250}.{client % 250} - - [{when} +0000] '
            f'"GET /shop/item/{page * 7919 % 100_000} HTTP/1.1" '
            f'{chance.choices((200, 304, 404), (90, 8, 2))[0]} {page * 104_729 % 50_000} "-" '
            f'"Mozilla/5.0 (X11; Linux x86_64; rv:{100 + client % 20}.0) Gecko/20100101 Firefox"\n')
    return "".join(lines).encode()


def fresh_folder(bench, name):
    folder = bench.work / name
    shutil.rmtree(folder, ignore_errors=True)
    (folder / "log").mkdir(parents=True)
    return folder


def append(path, text):
    with path.open("ab") as file:
        file.write(text)


def cpu_of(bench, command):
    def used():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime
    before = used()
    bench.once(command)
    return used() - before


def hourly(bench):
    folder = fresh_folder(bench, "hourly")
    cpu = {"collect": 0, "add": 0}
    for hour in range(24):
        append(folder / "log/access.log", access_log(hour, START + hour * 3600, 3600, 1_000_000))
        for command in cpu:
            run = bench.tally(command, "-C", folder, folder / command, "log")
            cpu[command] += cpu_of(bench, run)
    packed = folder / "packed"
    pack = bench.tally("pack", "--force", "-C", folder, packed, "log")
    packing = statistics.median(cpu_of(bench, pack) for _ in range(3))
    for command, seconds in cpu.items():
        what = f"24 MB over 24 runs of {command}"
        sized(what, (folder / command).stat().st_size, "one pack", packed.stat().st_size)
        longer(what + ", CPU", seconds, "one pack", packing)


def nightly(bench):
    folder = bench.work / "nightly"
    archive, packed = folder / "collected", folder / "packed"
    if not packed.exists():
        fresh_folder(bench, "nightly")
        for night in range(365):
            for number, host in enumerate(("web1", "web2", "web3")):
                log = folder / "log" / host / "access.log"
                log.parent.mkdir(exist_ok=True)
                for age in (2, 1, 0):
                    old = log.with_name(f"{log.name}.{age}") if age else log
                    if old.exists():
                        old.rename(log.with_name(f"{log.name}.{age + 1}"))
                text = access_log(night * 3 + number, START + night * DAY, DAY, 91_500)
                log.write_bytes(text + (b"a rare word: quokka\n" if night % 120 == 60 else b""))
                bench.once(bench.tally("collect", "--prefix", host, "-C", log.parent, archive, "."))
        bench.once(bench.tally("extract", archive, "-C", folder / "all"))
        bench.once(bench.tally("pack", "-C", folder / "all", packed, "."))
    what = "365 nights of collect, 3 hosts"
    sized(what, archive.stat().st_size, "a fresh pack", packed.stat().st_size)
    grown, fresh = (bench.seconds(bench.tally("grep", "-n", "quokka", each))
                    for each in (archive, packed))
    longer(what + ", rare grep", grown, "a fresh pack", fresh)


def fill(path, first_day, size):
    """A large log, made quickly: each 8 MB differs from the others only in its year and hosts."""
    block = access_log(0, START, DAY, 8_000_000)
    with path.open("wb") as file:
        for number in range(first_day, first_day + max(size // len(block), 1)):
            file.write(block.replace(b"2024:", b"%d:" % (2025 + number))
                       .replace(b"\n10.", b"\n%d." % (number % 200)))


def next_megabyte(bench, size):
    """The median seconds of a run that finds 1 MB new, with five times `size` of history."""
    folder = bench.work / f"history-{size}"
    log = folder / "log/access.log"
    collect = bench.tally("collect", "-C", folder, folder / "collected", "log")
    if not (folder / "ready").exists():
        fresh_folder(bench, folder.name)
        for number in range(6):
            if number > 0:
                log.rename(log.with_name("access.log.1"))
            fill(log, number * 1000, size)
            bench.once(collect)
        (folder / "ready").touch()
    times = []
    for _ in range(9):
        append(log, access_log(log.stat().st_size, START, 60, 1_000_000))
        times.append(bench.once(collect))
    return statistics.median(times)


def long_history(bench, size):
    longer(f"collect 1 MB of a {size // 10**6} MB log, {size // (2 * 10**5)} MB of history",
           next_megabyte(bench, size), "a tenth of each", next_megabyte(bench, size // 10))
