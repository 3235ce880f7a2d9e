"""The other archivers: how each packs a tree, and how it is then searched."""

import shutil
from collections import namedtuple

from timing import quote

# In both commands, {out} is the archive; {tar} writes the tree as a tar.
Peer = namedtuple("Peer", "label needs pack search")

RG = "rg -a -n {pattern}"
PEERS = {
    "xz-single": Peer("tar | xz -6", "xz", "{tar} | xz -6 -T1 >{out}", "xz -dc <{out} | " + RG),
    "xz": Peer("tar | xz -6 -T2", "xz", "{tar} | xz -6 -T2 >{out}", "xz -dc -T2 <{out} | " + RG),
    "zstd": Peer("tar | zstd -3", "zstd", "{tar} | zstd -3 >{out}", "zstd -dc <{out} | " + RG),
    "gzip": Peer("tar | gzip -6", "gzip", "{tar} | gzip -6 >{out}", "gzip -dc <{out} | " + RG),
    "bzip3": Peer("tar | bzip3", "bzip3", "{tar} | bzip3 -e -j2 >{out}",
                  "bzip3 -d -j2 <{out} | " + RG),
    "zip": Peer("zip -9", "zip", "cd {parent} && zip -9 -qry - {name} >{out}",
                "unzip -p {out} | " + RG),
    "ugrep": Peer("zip, ugrep -z", "ugrep", "cd {parent} && zip -6 -qry - {name} >{out}",
                  "ugrep -z -a -n {pattern} {out}"),
    "7z": Peer("7-Zip", "7z", "cd {parent} && 7z a -bso0 -bsp0 -snl {out}.7z {name} && "
               "mv {out}.7z {out}", "7z x -so {out} | " + RG),
    "squashfs": Peer("SquashFS, zstd", "mksquashfs",
                     "mksquashfs {parent}/{name} {out} -noappend -quiet -no-progress -comp zstd",
                     "unsquashfs -no-progress -pf /dev/stdout {out} | " + RG),
}


def installed():
    return [name for name, peer in PEERS.items() if shutil.which(peer.needs)]


def pack(bench, name):
    """Packs the tree afresh, and returns the seconds that it took."""
    part = bench.work / "part"
    seconds = bench.once("set -o pipefail; { " + PEERS[name].pack.format(
        tar=bench.tar, out=quote(part), parent=quote(bench.tree.parent),
        name=quote(bench.tree.name)) + "; } || exit 2")
    part.rename(bench.work / name)
    return seconds


def archive(bench, name):
    """The peer's archive, which is packed only if the work folder lacks it."""
    if not (bench.work / name).exists():
        pack(bench, name)
    return bench.work / name


def search(bench, name, *arguments):
    return PEERS[name].search.format(out=quote(archive(bench, name)),
                                     pattern=" ".join(map(quote, arguments)))
