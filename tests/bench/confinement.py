"""Namespaces in which the peers' mounts are private, and their cgroups lie beneath this process's own."""
import ctypes
import subprocess
from pathlib import Path

CLONE_NEWNS, CLONE_NEWCGROUP = 0x20000, 0x2000000


def unshare(flags):
    if ctypes.CDLL(None, use_errno=True).unshare(flags) != 0:
        raise OSError(ctypes.get_errno(), "unshare")


def enter():
    unshare(CLONE_NEWNS)
    subprocess.run(["mount", "--make-rprivate", "/"], check=True)
    own = [line.split(":", 2)[1:] for line in Path("/proc/self/cgroup").read_text().splitlines()]
    mounts = [line.split() for line in Path("/proc/mounts").read_text().splitlines()]
    if not any(kind == "cgroup" for _, _, kind, *_ in mounts):
        return
    for _, place, kind, options, *_ in mounts:
        if kind == "cgroup2":  # crun refuses a machine that has both versions
            subprocess.run(["umount", place], check=True)
        for controllers, path in own:
            if kind == "cgroup" and controllers.split(",")[0] in options.split(",") and path != "/":
                subprocess.run(["mount", "--bind", place + path, place], check=True)
    unshare(CLONE_NEWCGROUP)
