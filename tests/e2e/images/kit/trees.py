"""Unpacking a layout with umoci, and describing trees so that two can be compared."""
import hashlib
import os
import stat
from collections import defaultdict, namedtuple
from contextlib import contextmanager
from pathlib import Path

from kit.layout import TAG
from kit.tools import run

# `content` is a file's hash or a symlink's target. `links` is every path of an inode that has several.
Node = namedtuple("Node", "kind content mode links")
KINDS = {stat.S_IFREG: "file", stat.S_IFDIR: "folder", stat.S_IFLNK: "symlink", stat.S_IFIFO: "fifo",
         stat.S_IFCHR: "device", stat.S_IFBLK: "device", stat.S_IFSOCK: "socket"}


def umoci_unpack(layout, bundle):
    """The root of the unpacked image. Without root, umoci makes an empty file of each device."""
    run("umoci", "unpack", "--rootless", "--image", f"{layout.path}:{TAG}", bundle)
    return Path(bundle, "rootfs")


@contextmanager
def opened_up(path, mode, needed):
    """Lets an owner who is not root read a file or folder whose mode forbids it, for a moment."""
    closed = os.geteuid() != 0 and mode & needed != needed
    if closed:
        path.chmod(mode | needed)
    try:
        yield
    finally:
        if closed:
            path.chmod(mode)


def describe(root):
    """Maps each path beneath `root`, relative to it, to a Node."""
    nodes, inodes = {}, defaultdict(list)

    def visit(path):
        status, name = path.lstat(), str(path.relative_to(root))
        kind, mode, content = KINDS[stat.S_IFMT(status.st_mode)], stat.S_IMODE(status.st_mode), None
        if kind == "folder":
            with opened_up(path, mode, 0o500):
                for child in path.iterdir():
                    visit(child)
        elif kind == "file":
            with opened_up(path, mode, 0o400):
                content = hashlib.sha256(path.read_bytes()).hexdigest()
        elif kind == "symlink":
            content = os.readlink(path)
        nodes[name] = Node(kind, content, mode, ())
        inodes[status.st_dev, status.st_ino].append(name)

    for top in Path(root).iterdir():
        visit(top)
    for names in inodes.values():
        for name in names if len(names) > 1 else []:
            nodes[name] = nodes[name]._replace(links=tuple(sorted(names)))
    return dict(sorted(nodes.items()))


def differences(one, other):
    """Maps each path on which two descriptions disagree to both its nodes, with None for a missing one."""
    return {name: (one.get(name), other.get(name)) for name in sorted({*one, *other})
            if one.get(name) != other.get(name)}
