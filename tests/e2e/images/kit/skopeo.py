"""Converting and copying layouts with skopeo."""
import os
import tempfile
from pathlib import Path

from kit.layout import TAG
from kit.tools import run


def source(layout):
    return f"oci:{layout.path}:{TAG}"


def copy(*words):
    """Each copy gets a home of its own, so that it neither reads nor leaves credentials or caches."""
    with tempfile.TemporaryDirectory(prefix="skopeo-") as home:
        # Without the last variable, root's skopeo keeps its cache of blobs under /var/lib.
        env = {"PATH": os.environ["PATH"], "HOME": home, "XDG_RUNTIME_DIR": home,
               "_CONTAINERS_ROOTLESS_UID": str(os.geteuid() or 1)}
        run("skopeo", "--insecure-policy", "--tmpdir", home, "copy", "--quiet", *words, env=env)


def push(layout, reference, *options, format="oci", zstd=False):
    """Returns the digest of what was pushed. Unless it is converted, every byte arrives as it is."""
    with tempfile.TemporaryDirectory(prefix="skopeo-") as scratch:
        origin = source(layout)
        if zstd or format != "oci":
            recompress = ["--dest-compress", "--dest-compress-format", "zstd"] if zstd else []
            copy("--all", "--format", format, *recompress, origin, f"dir:{scratch}/converted")
            origin = f"dir:{scratch}/converted"
        copy("--all", "--preserve-digests", "--digestfile", f"{scratch}/digest", *options,
             origin, f"docker://{reference}")
        return Path(scratch, "digest").read_text().strip()


def docker_archive(layout, path, *names):
    """An archive as `docker save` wrote it before version 25, with no names or with any number."""
    tags = [word for name in names[1:] for word in ("--additional-tag", name)]
    copy(*tags, source(layout), ":".join(["docker-archive", str(path), *names[:1]]))
    return Path(path)


def oci_archive(layout, path, name=None):
    copy("--all", "--preserve-digests", source(layout), f"oci-archive:{path}" + (f":{name}" if name else ""))
    return Path(path)
