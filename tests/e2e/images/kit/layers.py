"""Layers, described entry by entry. Names go into the archive exactly as they are given."""
import bz2
import gzip
import hashlib
import io
import lzma
import posixpath
import tarfile
from pathlib import Path

from kit.tools import Unavailable, need, run

MTIME = 1_600_000_000
TAR = "application/vnd.oci.image.layer.v1.tar"
GZIP, ZSTD = f"{TAR}+gzip", f"{TAR}+zstd"
FORMATS = {"pax": tarfile.PAX_FORMAT, "gnu": tarfile.GNU_FORMAT, "ustar": tarfile.USTAR_FORMAT}


def digest_of(data):
    return f"sha256:{hashlib.sha256(data).hexdigest()}"


def entry(name, kind, data=b"", **fields):
    """The fields are TarInfo's: mode, uid, gid, mtime, pax_headers and so on."""
    info = tarfile.TarInfo(name)
    for field, value in {"type": kind, "size": len(data), "mode": 0o644, "mtime": MTIME, **fields}.items():
        setattr(info, field, value)
    return info, data


def file(name, data=b"", **fields):
    return entry(name, tarfile.REGTYPE, data.encode() if isinstance(data, str) else data, **fields)


def folder(name, mode=0o755, **fields):
    return entry(name, tarfile.DIRTYPE, mode=mode, **fields)


def symlink(name, target, **fields):
    return entry(name, tarfile.SYMTYPE, linkname=target, mode=0o777, **fields)


def hardlink(name, target, **fields):
    return entry(name, tarfile.LNKTYPE, linkname=target, **fields)


def whiteout(name):
    """Deletes `name` from the layers below."""
    parent, base = posixpath.split(name)
    return file(posixpath.join(parent, f".wh.{base}"))


def opaque(name):
    """Hides what the layers below have in the folder `name`."""
    return file(posixpath.join(name, ".wh..wh..opq"))


def fifo(name, **fields):
    return entry(name, tarfile.FIFOTYPE, **fields)


def device(name, major=1, minor=3, block=False, **fields):
    kind = tarfile.BLKTYPE if block else tarfile.CHRTYPE
    return entry(name, kind, devmajor=major, devminor=minor, **fields)


def tar(*entries, format="pax"):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w", format=FORMATS[format]) as archive:
        for info, data in entries:
            archive.addfile(info, io.BytesIO(data))
    return stream.getvalue()


def one_member(data):
    return gzip.compress(data, 1, mtime=0)


def three_members(data):
    """The first seam is inside the first header, so a reader that stops there gets nothing."""
    half = len(data) // 2
    return b"".join(map(one_member, [data[:100], data[100:half], data[half:]]))


# No media type exists for bzip2 or xz.
COMPRESSIONS = {
    "none": (bytes, TAR),
    "gzip": (one_member, GZIP),
    "gzip-members": (three_members, GZIP),
    "zstd": (lambda data: run("zstd", "-1", "-c", input=data, text=False), ZSTD),
    "bzip2": (bz2.compress, TAR),
    "xz": (lambda data: lzma.compress(data, preset=0), TAR),
}


class Layer:
    """`raw` stands in for the archive of the entries. `media_type` and `diff_id` may lie."""

    def __init__(self, *entries, compression="gzip", format="pax", media_type=None, diff_id=None, raw=None):
        compress, true_type = COMPRESSIONS[compression]
        archive = tar(*entries, format=format) if raw is None else raw
        self.data = compress(archive)
        self.digest, self.size = digest_of(self.data), len(self.data)
        self.diff_id = diff_id or digest_of(archive)
        self.media_type = media_type or true_type

    def save(self, path):
        path.write_bytes(self.data)


def busybox_entries(prefix="bin"):
    """The machine's static busybox with a link for each applet, and the files that every image has."""
    program = need("busybox")
    if "INTERP" in run("readelf", "--program-headers", program):
        raise Unavailable("needs busybox-static")
    applets = sorted(set(run(program, "--list").split()) - {"busybox"})
    return [
        folder(prefix), file(f"{prefix}/busybox", Path(program).read_bytes(), mode=0o755),
        *(symlink(f"{prefix}/{applet}", "busybox") for applet in applets),
        *map(folder, ["dev", "etc", "home", "proc", "sys"]), folder("root", 0o700), folder("tmp", 0o1777),
        file("etc/passwd", "root:x:0:0:root:/root:/bin/sh\nnobody:x:65534:65534:nobody:/:/bin/false\n"),
        file("etc/group", "root:x:0:\nnobody:x:65534:\n"),
    ]


def busybox(**options):
    """A layer of about 1 MB that is enough to run /bin/sh."""
    return Layer(*busybox_entries(), **options)
