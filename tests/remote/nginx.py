"""nginx on loopback, serving a directory by HTTP and by HTTPS."""

import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

from servers import free_port, wait_until

CONFIG = """
daemon off;
master_process off;
pid nginx.pid;
events {{}}
http {{
  access_log off;
  client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp;
  uwsgi_temp_path temp; scgi_temp_path temp;
  server {{
    listen 127.0.0.1:{plain};
    listen 127.0.0.1:{secure} ssl;
    ssl_certificate certificate.pem;
    ssl_certificate_key key.pem;
    root {root};
    location /no-ranges/ {{ alias {root}/; max_ranges 0; }}
    location ~ ^/to-http/(.*) {{ return 302 http://127.0.0.1:{plain}/$1; }}
    location ~ ^/to-https/(.*) {{ return 302 https://127.0.0.1:{secure}/$1; }}
  }}
}}
"""


class Nginx:
    """Its certificate, which is for 127.0.0.1 alone, is its own authority."""

    def __init__(self, root):
        self.root = root

    def __enter__(self):
        self._folder = tempfile.TemporaryDirectory()
        folder = Path(self._folder.name)
        self.certificate = str(folder / "certificate.pem")
        subprocess.run(
            ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
             "-nodes", "-days", "1", "-subj", "/CN=tally test", "-keyout", folder / "key.pem",
             "-addext", "subjectAltName=IP:127.0.0.1", "-out", self.certificate],
            check=True, capture_output=True)
        plain = secure = free_port()
        while secure == plain:
            secure = free_port()
        self.url, self.secure_url = f"http://127.0.0.1:{plain}", f"https://127.0.0.1:{secure}"
        config = CONFIG.format(plain=plain, secure=secure, root=self.root)
        (folder / "nginx.conf").write_text(config)
        program = shutil.which("nginx", path=os.environ["PATH"] + ":/usr/sbin") or "nginx"
        self._process = subprocess.Popen(
            [program, "-p", folder, "-c", folder / "nginx.conf", "-e", folder / "error.log"])
        try:
            wait_until(lambda: socket.create_connection(("127.0.0.1", secure)).close(),
                       self._process)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait()
        self._folder.cleanup()
