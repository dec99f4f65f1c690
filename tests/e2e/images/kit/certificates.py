"""A certificate authority made for one test run, and a server certificate that it signed."""
from pathlib import Path

from kit.tools import run

MADE_UP_NAME = "registry.runpad.test"
NEW = ["req", "-x509", "-config", "/dev/null", "-days", "2", "-nodes",
       "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1"]


class Certificates:
    """Valid for 127.0.0.1, localhost, MADE_UP_NAME and `names`. `ca` is alone in its folder."""

    def __init__(self, folder, *names):
        folder = Path(folder)
        self.ca, self.certificate, self.key = (
            folder / name for name in ("trusted/ca.crt", "server.crt", "server.key"))
        self.ca.parent.mkdir(parents=True)
        run("openssl", *NEW, "-subj", "/CN=runpad test authority",
            "-addext", "basicConstraints=critical,CA:TRUE", "-addext", "keyUsage=critical,keyCertSign",
            "-addext", "subjectKeyIdentifier=hash", "-keyout", folder / "ca.key", "-out", self.ca)
        hosts = ",".join(f"DNS:{name}" for name in ("localhost", MADE_UP_NAME, *names))
        run("openssl", *NEW, "-subj", "/CN=runpad test server", "-CA", self.ca, "-CAkey", folder / "ca.key",
            "-addext", f"subjectAltName=IP:127.0.0.1,{hosts}", "-addext", "authorityKeyIdentifier=keyid",
            "-keyout", self.key, "-out", self.certificate)
        for path, mode in [(folder, 0o755), (self.ca.parent, 0o755), (self.ca, 0o644)]:
            path.chmod(mode)
