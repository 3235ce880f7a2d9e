"""A tree, packed as a directory of shards.

The directory has the plan of its shards: a digest of what goes in each. Until all are packed, the
plan's name ends in .tly, so whoever searches the directory meets a file that is no archive, and
fails. One rename then completes the set.
"""

import errno
import hmac
import json
import math
import os
import pathlib
import re
from typing import Any, Unpack

from .._convert import Path, Paths, positive, time_ns
from .._opened import INCOMPLETE
from .._options import FileOptions, JobOptions, PackOptions, RemoteOptions, check_keywords, only
from .._values import Member
from .._write import list_files
from .._write import pack as pack_one
from ._cluster import Opaque, Outcome, compute, for_workers, task
from ._keys import KEYS, set_keys

PLAN = "shards.json"
_SHARD = re.compile(r"shard-\d+-of-\d+\.tly")  # By this name the library misses one that is gone.

# A shard of whole segments is as small as the same part of one archive. By default there are as
# many as keep a large cluster busy, unless that would make them larger than is worth redoing.
_SEGMENT_BYTES = 64 << 20
_ENOUGH_SHARDS = 256
_MOST_SEGMENTS = 64
_BYTES_A_FILE = 256  # So that a tree of empty files is divided too.

_FOR_SET_KEYS = {"key", "encrypt", "new_key", "key_from", *RemoteOptions.__optional_keys__}

File = tuple[str, Member]


def divide(files: list[File], shard_size: int | None) -> list[list[File]]:
    """Runs of the files, of like size. The names of a hard link stay together."""
    links: dict[int, list[File]] = {}
    units: list[list[File]] = []
    for file in files:
        unit = links.setdefault(file[1].link_group, []) if file[1].link_group else []
        if not unit:
            units.append(unit)
        unit.append(file)
    sizes = [unit[0][1].size + _BYTES_A_FILE for unit in units]
    total = sum(sizes)
    if shard_size is None:
        segments = total // (_SEGMENT_BYTES * _ENOUGH_SHARDS)
        shard_size = _SEGMENT_BYTES * min(max(segments, 1), _MOST_SEGMENTS)
    count = math.ceil(total / shard_size)
    shards: dict[int, list[File]] = {}
    done = 0
    for unit, size in zip(units, sizes):  # Each goes where its middle falls.
        shards.setdefault((2 * done + size) * count // (2 * total), []).extend(unit)
        done += size
    return list(shards.values())


def _digest(shard: list[File], options: Any, salt: str) -> str:
    settings = sorted((name, value) for name, value in options.items()
                      if name not in {*JobOptions.__optional_keys__, "force", "lock"})
    facts = [(source, member.path, member.type, member.size, member.mtime_ns, member.mode,
              member.uid, member.gid, member.link_target, member.attributes)
             for source, member in shard]
    return hmac.digest(salt.encode(), ascii((settings, facts)).encode(), "sha256").hex()


def _read_plan(path: pathlib.Path) -> dict[str, str] | None:
    try:
        return dict(json.loads(path.read_bytes())["shards"])
    except FileNotFoundError:
        return None
    except (ValueError, KeyError, TypeError):
        raise FileExistsError(errno.EEXIST, "it is not a plan of shards", str(path)) from None


def _sync(path: pathlib.Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _write_durably(path: pathlib.Path, content: bytes) -> None:
    draft = path.with_name(PLAN + ".partial")
    draft.write_bytes(content)
    _sync(draft)
    draft.replace(path)
    _sync(path.parent)


def _write_plan(path: pathlib.Path, plan: dict[str, str]) -> None:
    text = json.dumps({"about": "The shards that tally.dask.pack makes here.", "shards": plan},
                      indent=1)
    _write_durably(path, f"{text}\n".encode())


def _last_plan(out: pathlib.Path) -> dict[str, str]:
    finished, unfinished = _read_plan(out / PLAN), _read_plan(out / INCOMPLETE)
    return (finished or {}) if unfinished is None else unfinished


def _begin(out: pathlib.Path, plan: dict[str, str], force: bool) -> None:
    """Marks the set as incomplete, and leaves only those shards that `plan` would make."""
    old = _last_plan(out)
    present = [path for path in out.rglob("*.tly") if path != out / INCOMPLETE]
    for path in present:
        if path.parent != out or not (_SHARD.fullmatch(path.name) or path.name in old):
            raise FileExistsError(errno.EEXIST, "it would be searched as a shard", str(path))
    stale = [path for path in present if old.get(path.name, "") != plan.get(path.name)]
    if stale and not (out / INCOMPLETE).exists() and not force:
        raise FileExistsError(errno.EEXIST, "it holds other shards, which force=True replaces",
                              str(out))
    # After a crash between any two of these steps, the plan still fits every shard that is there.
    _write_plan(out / INCOMPLETE, old)
    for path in [out / PLAN, *stale]:
        path.unlink(missing_ok=True)
    _sync(out)
    _write_plan(out / INCOMPLETE, plan)


def _pack_shard(shard: Opaque) -> Outcome:
    path, sources, options = shard.value
    outcome = Outcome()
    # A worker that died may have finished it first.
    pack_one(path, sources, **outcome.listening(options | {"force": True, "recursive": False}))
    return outcome


def pack(paths: Paths, out_dir: Path, *, shard_size: int | None = None,
         **options: Unpack[PackOptions]) -> list[str]:
    """Packs files and directories as shards in `out_dir`, and gives the shards' paths.

    A shard has about `shard_size` bytes of files, and no file is cut. The same files give the same
    shards on any cluster. Run again, it packs only those that are missing, or that a dead run made
    of files that have since changed. It replaces a finished set only with `force`.

    Encrypted shards share one set of keys, which `force` draws anew, packing every shard again.
    Each worker needs the key: see tally.Key.
    """
    check_keywords(options, PackOptions)
    each_task = {name: value for name, value in for_workers(options).items()
                 if name not in _FOR_SET_KEYS}
    out = pathlib.Path(os.fsdecode(out_dir))
    if "://" in os.fsdecode(out_dir):
        raise ValueError("out_dir must be a directory that the workers share, not a URL")
    out = out.absolute()
    directory = each_task["directory"] = os.path.abspath(
        os.fsdecode(options.get("directory") or "."))
    each_task.pop("exclude", None)  # The listing has applied it.
    if (time := options.get("commit_time")) is not None:
        each_task["commit_time"] = time_ns(time) // 10**9

    out.mkdir(parents=True, exist_ok=True)  # First, as it may change a directory in the tree.
    had_keys = KEYS in _last_plan(out) and (out / KEYS).exists()
    keys = set_keys(out / KEYS if had_keys else None, options)
    # With their true times, by which a change is seen.
    listing = only(options, FileOptions) | only(options, JobOptions) | {"reproducible": False}
    files = _outside(out, directory, list_files(paths, **listing))
    shards = divide(files, positive("shard_size", shard_size))
    if not shards:
        raise ValueError("there is nothing to pack")
    width = max(len(str(len(shards))), 5)
    named = {f"shard-{i:0{width}}-of-{len(shards):0{width}}.tly": shard
             for i, shard in enumerate(shards)}
    salt = keys.salt if keys else ""
    plan = {name: _digest(shard, each_task, salt) for name, shard in named.items()}
    if keys:
        plan[KEYS] = _digest([], {}, salt)
        each_task |= {"key": keys.opening, "key_from": str(out / KEYS)}

    archives = {path.name for path in out.rglob("*.tly")}
    if _read_plan(out / PLAN) != plan or archives != plan.keys():
        _begin(out, plan, options.get("force", False))
        if keys and not (out / KEYS).exists():
            _write_durably(out / KEYS, keys.archive)
        tasks = [task(_pack_shard, Opaque((str(out / name), [it[0] for it in shard], each_task)))
                 for name, shard in named.items() if not (out / name).exists()]
        if tasks:
            compute(tasks, len).deliver(options)
        # Listing it anew also gets past what a network filesystem remembers of missing names.
        if missing := plan.keys() - os.listdir(out):
            raise FileNotFoundError(errno.ENOENT, "the workers do not share this directory",
                                    str(out / min(missing)))
        (out / INCOMPLETE).replace(out / PLAN)
        _sync(out)
    return [str(out / name) for name in named]


def _outside(out: pathlib.Path, directory: str, files: list[File]) -> list[File]:
    """Leaves out `out` itself, if it lies in the tree."""
    status, name = out.stat(), out.resolve().name
    for source, member in files:
        if (member.is_dir() and os.path.basename(source.rstrip("/")) == name
                and os.path.samestat(os.stat(os.path.join(directory, source)), status)):
            below = source.rstrip("/") + "/"
            return [file for file in files if not f"{file[0]}/".startswith(below)]
    if os.path.samestat(os.stat(directory), status):
        raise ValueError("out_dir must not be the directory that the paths start from")
    return files
