"""Builds the guests' kernel and initramfs from Debian's packages, which are unpacked and never installed."""
import fcntl
import hashlib
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from harness import need

KERNEL = "linux-image-cloud-amd64"
PACKAGES = ["bash", "busybox-static", "coreutils", "dbus", "libpam-systemd", "systemd", "util-linux"]
UNWANTED = ["./usr/share/doc", "./usr/share/info", "./usr/share/locale", "./usr/share/man",
            "./usr/lib/x86_64-linux-gnu/gconv"]
GUEST_FILES = Path(__file__).with_name("guest")


def output(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, f"{words}: {done.stdout}{done.stderr}"
    return done.stdout


def download(work):
    """Returns the kernel's package and the others. apt works in a folder where nothing is installed."""
    for name in ["lists/partial", "archives/partial", "kernel"]:
        (work / name).mkdir(parents=True)
    (work / "status").touch()
    private = [f"-oDir::State::lists={work}/lists", f"-oDir::State::status={work}/status",
               f"-oDir::Cache={work}", f"-oDir::Cache::archives={work}/archives", "-oDebug::NoLocking=1",
               "-oAcquire::Languages=none", "-oAcquire::Retries=3"]
    apt = [need("apt-get"), "-qy", *private]
    subprocess.run([*apt, "update"], capture_output=True)  # an unrelated source may be out of order
    found = subprocess.run([need("apt-cache"), *private, "depends", KERNEL], capture_output=True, text=True)
    image = re.search(r"Depends: (linux-image-\S+)", found.stdout)
    if not image:
        pytest.skip(f"needs Debian's {KERNEL} from apt")
    output(*apt, "download", image[1], cwd=work / "kernel")
    output(*apt, "install", "--download-only", "--no-install-recommends", *PACKAGES)
    return next(work.glob("kernel/*.deb")), sorted(work.glob("archives/*.deb"))


def unpack(package, root, *tar_options):
    with subprocess.Popen([need("dpkg-deb"), "--fsys-tarfile", package], stdout=subprocess.PIPE) as archive:
        output("tar", "-xpC", root, "--keep-directory-symlink", *tar_options, stdin=archive.stdout)


def new_root(root):
    for name in ["bin", "sbin", "lib", "lib64"]:
        (root / "usr" / name).mkdir(parents=True)
        (root / name).symlink_to(f"usr/{name}")
    return root


def archive_of(root):
    """The tree as an initramfs, in which root owns everything and everybody may read it."""
    output("chmod", "-R", "u+w,go=u-w", root)
    names = output("find", ".", cwd=root).encode()
    return subprocess.run([need("cpio"), "--quiet", "-o", "-H", "newc", "-R", "0:0"], cwd=root, input=names,
                          stdout=subprocess.PIPE, check=True).stdout


def build_system(work, result):
    kernel, packages = download(work)
    root = new_root(work / "root")
    unpack(kernel, root, "--wildcards", "./boot/vmlinuz-*", "*/overlay.ko*")
    for package in packages:
        unpack(package, root, *(f"--exclude={path}" for path in UNWANTED))
    result.mkdir()
    next(root.glob("boot/vmlinuz-*")).rename(result / "kernel")
    module = next(root.rglob("overlay.ko*"))
    module.rename(root / module.name)
    (result / "initramfs").write_bytes(archive_of(root))


def cached_system(cache):
    """The folder with Debian's part: `kernel` and `initramfs`."""
    folder = cache / f"guest-{hashlib.sha256(Path(__file__).read_bytes()).hexdigest()[:12]}"
    cache.mkdir(exist_ok=True)
    with open(cache / "guest.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            for outdated in cache.glob("guest-*"):
                shutil.rmtree(outdated)
            with tempfile.TemporaryDirectory(dir=cache, prefix="guest-") as work:
                build_system(Path(work), Path(work, "result"))
                Path(work, "result").rename(folder)
    return folder


def write_initramfs(path, system, programs):
    """The kernel unpacks archives one over another: Debian's, then the programs under test and guest/."""
    with tempfile.TemporaryDirectory() as work:
        root = new_root(Path(work))
        shutil.copytree(GUEST_FILES, root, dirs_exist_ok=True)
        shutil.copytree(programs, root / "usr/local/bin")
        for library in set(re.findall(r"=> (/\S+)", output("ldd", *programs.iterdir()))):
            copy = root / library.lstrip("/")
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(library, copy)
        path.write_bytes((system / "initramfs").read_bytes() + archive_of(root))
