"""A real registry, Debian's docker-registry, on a free loopback port."""
import ctypes
import json
import re
import secrets
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from kit import skopeo
from kit.tools import PATIENCE, Unavailable, cached, need, run


def program():
    """Installing the package would start a service, so it is only unpacked."""
    def fetch(folder):
        run("apt-get", "download", "docker-registry", cwd=folder, error=Unavailable)
        package, = folder.glob("*.deb")
        run("dpkg-deb", "-x", package, folder)
        package.unlink()

    return shutil.which("docker-registry") or cached("docker-registry", fetch) / "usr/bin/docker-registry"


def bcrypt(password):
    """Calls libcrypt directly, because Python 3.13 has no crypt module."""
    crypt = ctypes.CDLL("libcrypt.so.1").crypt
    crypt.restype = ctypes.c_char_p
    return crypt(password.encode(), f"$2b$04${secrets.token_hex(11)}".encode()).decode()


class Registry:
    """A context manager. `tls` is a Certificates, and `login` a user name and a password."""

    def __init__(self, tls=None, login=None):
        self.tls, self.login = tls, login
        self.digests = {}

    def settings(self):
        settings = {"version": "0.1", "storage": {"filesystem": {"rootdirectory": str(self.folder / "data")}},
                    "http": {"addr": "127.0.0.1:0"}}
        if self.tls:
            settings["http"]["tls"] = {"certificate": str(self.tls.certificate), "key": str(self.tls.key)}
        if self.login:
            (self.folder / "htpasswd").write_text(f"{self.login[0]}:{bcrypt(self.login[1])}\n")
            settings["auth"] = {"htpasswd": {"realm": "tests", "path": str(self.folder / "htpasswd")}}
        return settings

    def __enter__(self):
        command = [need("setpriv"), "--pdeathsig", "KILL", program(), "serve", "config.yml"]
        self.folder = Path(tempfile.mkdtemp(prefix="runpad-registry-"))
        (self.folder / "config.yml").write_text(json.dumps(self.settings()))
        with open(self.folder / "log", "w") as log:
            self.process = subprocess.Popen(command, cwd=self.folder, env={}, stdin=subprocess.DEVNULL,
                                            stdout=log, stderr=log)
        deadline = time.monotonic() + PATIENCE
        while not (found := re.search(r"listening on 127\.0\.0\.1:(\d+)\D", log := self.log())):
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.__exit__()
                raise RuntimeError(f"docker-registry did not start: {log}")
            time.sleep(0.01)
        self.port = int(found[1])
        self.host = f"127.0.0.1:{self.port}"
        self.url = f"{'https' if self.tls else 'http'}://{self.host}"
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        shutil.rmtree(self.folder)

    def log(self):
        return (self.folder / "log").read_text(errors="replace")

    def push(self, name, layout, format="oci", zstd=False):
        """Returns "HOST/name", and notes digests[name]. The format is "oci" or "v2s2"."""
        options = ["--dest-cert-dir", self.tls.ca.parent] if self.tls else ["--dest-tls-verify=false"]
        options += ["--dest-creds", ":".join(self.login)] if self.login else []
        self.digests[name] = skopeo.push(layout, f"{self.host}/{name}", *options, format=format, zstd=zstd)
        return f"{self.host}/{name}"
