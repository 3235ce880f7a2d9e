"""Small made-up files with the names that the examples use."""

import subprocess

C_FILE = """\
/* TODO: avoid a deadlock. */
int tcp_v4_do_rcv(struct sock *sk)
{
\tspin_lock(&sk->lock);
\treturn spin_lock_irq(&sk->other);
}
"""
LOG = "GET /a status: 200 ok\nGET /b status: 504 upstream timed out, timeout 60\nuser 1001\n"
PLAY = "To be, or not to be, that is the question.\n" * 5

FILES = {
    "linux/COPYING": "A licence.\n",
    "linux/README": "A kernel.\n",
    "linux/net/Makefile": "obj-y += tcp.o\n",
    "linux/net/tcp.c": C_FILE,
    "linux/include/lock.h": "void spin_lock(void *lock);\n",
    "src/main.c": C_FILE,
    "src/main.h": "int main(void);\n",
    "src/main.o": "An object.\n",
    "var/log/nginx/access.log": LOG,
    "history/nginx/old/access.log": LOG + "bad password\n",
    "history/logs/2023/access.log": LOG,
    "history/upload.tmp": "Half a file.\n",
    "cast.txt": "frodo\thobbit\nHOME=/home/frodo\n#frodo@hobbit#sam@gardener",
    "hamlet.txt": PLAY,
    "macbeth.txt": "Is this a dagger which I see before me?\n",
    "message.eml": "Subject: to be or not\n",
    "image.rgb": "RGBRGBrgbRGB",
    "passphrase": "seven swans a-swimming\n",
    "ids.txt": "1001\n",
    "words.txt": "to be\nquestion\n",
    "questions.txt": "To be, or not to be?\n",
}

# Other people's programs, which need not be installed.
STAND_INS = {
    "aws": "cat >/dev/null",
    "dot": "grep digraph",
    "git": "tar c src",
    "journalctl": "echo Started.",
    "vim": "exec ex -u NONE -i NONE -s \"$@\" -c cfirst -c print -c quit",
    "less": "cat \"$@\"",
}

RECIPE = """
tally pack linux.tly linux
tally pack src.tly src
tally pack cast.tly cast.txt
tally pack books.tly hamlet.txt
tally pack logs.tly -C history nginx
tally add logs.tly -C history logs
tally add logs.tly -C history upload.tmp
tally-lab encode eah2 hamlet.txt hamlet.lab
tally-lab merge -o plays.lab hamlet.txt macbeth.txt
tar cJf linux-6.1.tar.xz linux
tar cJf old-release.tar.xz src
tar czf old.tar.gz src

mkdir backups mnt tuesday
for name in a all backup backups/monday corpus mail photos spam v1; do cp books.tly $name.tly; done
for name in december monday tuesday v2; do cp logs.tly $name.tly; done
mkdir -p buckets/logs/2026 buckets/releases
echo 'GET /a req-4f1c9a' | tally pack buckets/logs/2026/03-05.tly --name access.log -
cp linux.tly buckets/releases
cp backup.tly copy.tly
cp photos.tly backups
mkdir releases
for name in v4 v4.1 v10; do cp src.tly releases/$name.tly; done
cp cast.tly settings.tly
tally key generate my.key
tally pack --encrypt --key-file my.key secret.tly src
head -c -100 linux.tly >cut-short.tly
"""


def make(folder, programs):
    """Puts the files in one new folder, and the stand-ins in another."""
    programs.mkdir()
    for name, command in STAND_INS.items():
        (programs / name).write_text(f"#!/bin/sh\n{command}\n")
        (programs / name).chmod(0o755)
    for name, text in FILES.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    subprocess.run(["bash", "-ec", RECIPE], cwd=folder, check=True)
