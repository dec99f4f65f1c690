"""Running the programs as root or as an ordinary user, with a home of their own."""
import json
import os
import subprocess
import tempfile
from pathlib import Path

import pytest

from harness import PATIENCE, need, wait_until

UNUSED_ID = 54321
PYENV = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
# Where the person who runs the tests keeps toolchains, which the tests' users get to use too.
TOOLCHAIN_VARIABLES = ["RUNPAD_TOOLCHAINS", "NVM_DIR", "RBENV_ROOT", "MISE_DATA_DIR", "ASDF_DATA_DIR"]

# Hides a closed folder ($1) behind an open one that holds only $2, in this mount namespace alone.
OPEN_A_WAY = """
mount --bind "$2" "$3" && mount -t tmpfs -o mode=755 none "$1" && mkdir -p "$2" && mount --bind "$3" "$2"
"""


class OrdinaryAccount:
    """Whoever runs the tests; or, for root, an ID that has no account and needs none."""

    def __init__(self, public):
        self.uid, self.gid, self.prefix, self.holder = os.geteuid(), os.getegid(), [], None
        if self.uid != 0:
            return
        self.uid = self.gid = UNUSED_ID
        closed = [folder for folder in PYENV.parents if PYENV.exists() and not folder.stat().st_mode & 1]
        if closed:
            self.holder = subprocess.Popen(
                [need("unshare"), "--mount", "--propagation", "private", "sh", "-ec",
                 f"umask 022; {OPEN_A_WAY} echo ready; exec cat", "-", closed[-1], PYENV,
                 tempfile.mkdtemp(dir=public)], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            assert self.holder.stdout.readline() == b"ready\n"
            self.prefix = [need("nsenter"), f"--mount=/proc/{self.holder.pid}/ns/mnt"]
        self.prefix += [need("setpriv"), f"--reuid={self.uid}", f"--regid={self.gid}", "--clear-groups"]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.holder:
            self.holder.communicate()


class User:
    def __init__(self, public, programs, account):
        self.is_root = account is None
        self.uid, self.gid = (0, 0) if self.is_root else (account.uid, account.gid)
        self.prefix = [] if self.is_root else account.prefix
        self.programs = programs
        self.started = []
        self.home = self.own(Path(tempfile.mkdtemp(prefix="home-", dir=public)))
        self.runtime_dir = self.own(Path(tempfile.mkdtemp(prefix="run-", dir=public)))
        self.env = {
            "HOME": str(self.home),
            "XDG_RUNTIME_DIR": str(self.runtime_dir),
            "PATH": f"{programs}:/usr/local/bin:/usr/bin:/bin:/usr/sbin:/sbin",
            "LANG": "C.UTF-8",
            # Nothing listens there, so a pull from anywhere but loopback fails without leaving this machine.
            "https_proxy": "http://127.0.0.1:9",
            "http_proxy": "http://127.0.0.1:9",
            "PYENV_ROOT": str(PYENV),
            **{name: os.environ[name] for name in TOOLCHAIN_VARIABLES if name in os.environ},
        }

    def own(self, path):
        """Gives a file or a tree to this user."""
        for each in [path, *path.rglob("*")] if path.is_dir() else [path]:
            os.lchown(each, self.uid, self.gid)
        return path

    def write(self, name, contents):
        """Writes text or bytes to a file beneath the home folder."""
        path = self.home / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
        for each in [path, *(parent for parent in path.parents if self.home in parent.parents)]:
            os.lchown(each, self.uid, self.gid)
        return path

    def command(self, *words, cwd=None, env=None):
        """A command line that becomes `words` as this user, in one process. None in `env` unsets."""
        settings = [f"{name}={value}" for name, value in {**self.env, **(env or {})}.items()
                    if value is not None]
        return [*self.prefix, "env", "-i", "-C", str(cwd or self.home), *settings,
                *(word if isinstance(word, bytes) else str(word) for word in words)]

    def run(self, *words, cwd=None, env=None, text=True, timeout=PATIENCE * 2, **options):
        if "input" not in options:
            options.setdefault("stdin", subprocess.DEVNULL)
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        return subprocess.run(self.command(*words, cwd=cwd, env=env), text=text, timeout=timeout, **options)

    def start(self, *words, cwd=None, env=None, text=True, **options):
        """Starts a command with pipes for its streams. It is killed at the end of the test."""
        options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        self.started.append(subprocess.Popen(self.command(*words, cwd=cwd, env=env), text=text, **options))
        return self.started[-1]

    def runpad(self, *words, **options):
        return self.run("runpad", *words, **options)

    def func(self, *words, **options):
        return self.run("funC", *words, **options)

    def result(self, *words, **options):
        """The object that `runpad run --json` prints, with the process's own exit code as "exit"."""
        done = self.runpad("run", "--json", *words, **options)
        assert done.stdout.count("\n") == 1, done.stderr
        return {**json.loads(done.stdout), "exit": done.returncode}

    def need_runtime(self, *wanted):
        """Skips the test unless each "language" or "language@version" is ready."""
        ready = {name for each in json.loads(self.runpad("list", "--json").stdout) if each["ready"]
                 for name in (each["language"], f"{each['language']}@{each['version']}")}
        for runtime in wanted:
            if runtime not in ready:
                pytest.skip(f"needs {runtime} on this machine")

    def skip_warming(self):
        """Go's build cache has tests of its own, and takes minutes to fill."""
        self.write(".config/runpad/languages.yaml", "go: {build_cache: }")

    def leases(self):
        """The bundles and containers that exist now."""
        return sorted(self.runtime_dir.glob("*/*.lease"))

    def finish(self):
        killed = [process for process in self.started if process.poll() is None]
        for process in self.started:
            process.kill()
            process.wait()
            for stream in filter(None, [process.stdin, process.stdout, process.stderr]):
                try:
                    stream.close()
                except BrokenPipeError:
                    pass
        if killed:
            wait_until(lambda: self.runpad("clean") and not self.leases(), "killed runs to be cleaned away")
        wait_until(lambda: not self.leases(), lambda: f"{self.leases()} to be removed", patience=10)
