"""An archive is known by its bytes to file(1) and to the desktop."""

import shutil
import tempfile
import unittest
from pathlib import Path

from built import SOURCE, needs, output


class FileTypeTest(unittest.TestCase):
    def setUp(self):
        self.scratch = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (self.scratch / "text").write_text("TLY\n")
        output("tally", "pack", "archive", "text", cwd=self.scratch)
        # As a transfer in text mode would leave it.
        mangled = (self.scratch / "archive").read_bytes().replace(b"\r\n", b"\n")
        (self.scratch / "mangled").write_bytes(mangled)

    @needs("file")
    def test_file(self):
        def file(*arguments):
            return output("file", "-b", "-m", SOURCE / "tools/manual/tally.magic", *arguments,
                          cwd=self.scratch)

        self.assertEqual(file("archive", "mangled"), "tally archive, format 1\ndata\n")
        self.assertEqual(file("--mime-type", "archive"), "application/x-tally\n")
        self.assertEqual(file("--extension", "archive"), "tly\n")

    @needs("update-mime-database")
    @needs("gio")
    def test_shared_mime_info(self):
        folders = {"XDG_DATA_HOME": str(self.scratch), "XDG_DATA_DIRS": str(self.scratch)}
        (self.scratch / "mime/packages").mkdir(parents=True)
        shutil.copy(SOURCE / "tools/manual/tally.xml", self.scratch / "mime/packages")
        output("update-mime-database", self.scratch / "mime", **folders)
        shutil.copy(self.scratch / "mangled", self.scratch / "named.tly")
        for name, known in [("archive", True), ("named.tly", True), ("mangled", False)]:
            info = output("gio", "info", "-a", "standard::content-type", self.scratch / name,
                          GIO_USE_VFS="local", **folders)
            self.assertEqual("content-type: application/x-tally\n" in info, known, info)
