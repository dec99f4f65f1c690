"""The playground through a pseudo-terminal, beside nano."""
import fcntl
import itertools
import os
import pty
import random
import re
import select
import signal
import statistics
import struct
import subprocess
import termios
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from timing import judge, race

LINE = 'total = sum(n * 2 for n in [1, 2]) + len("text")  # first\n'
FLOOD = "yes 'a flood of output'\n"
KEYS = 300
TO_THE_LAST_LINE, CTRL_R, CTRL_W = b"\x1b[1;5F\x1b[A\x1b[F", b"\x12", b"\x17"


class Terminal:
    def __init__(self, *words):
        self.file = words[-1]
        self.started = time.perf_counter()
        self.pid, self.fd = pty.fork()
        if not self.pid:
            fcntl.ioctl(0, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
            os.execvpe(words[0], words, {**os.environ, "TERM": "xterm-256color", "LANG": "C.UTF-8"})

    def __enter__(self):
        return self

    def __exit__(self, *_):
        os.kill(self.pid, signal.SIGKILL)
        os.waitpid(self.pid, 0)
        os.close(self.fd)
        self.file.with_name(f".{self.file.name}.swp").unlink(missing_ok=True)  # nano's lock

    def wait_for(self, wanted):
        seen = b""
        while wanted not in seen:
            assert select.select([self.fd], [], [], 10)[0], f"no {wanted} in {seen[-2000:]}"
            seen += os.read(self.fd, 1 << 16)

    def settle(self, seconds):
        deadline = time.perf_counter() + seconds
        while (left := deadline - time.perf_counter()) > 0:
            if select.select([self.fd], [], [], left)[0]:
                os.read(self.fd, 1 << 16)

    def press(self, keys):
        os.write(self.fd, keys)
        self.settle(0.3)

    def keystroke(self, letters=itertools.cycle("αβγδεζη")):
        """Until the letter, which is nowhere else on the screen, is drawn. Then it is erased again."""
        letter = next(letters).encode()
        self.settle(0.01)
        started = time.perf_counter()
        os.write(self.fd, letter)
        self.wait_for(letter)
        taken = (time.perf_counter() - started) * 1000
        os.write(self.fd, b"\x7f")
        self.settle(0.025)
        return taken

    def status(self, name):
        return int(re.search(rf"^{name}:\s+(\d+)", Path(f"/proc/{self.pid}/status").read_text(), re.M)[1])


def first_frame(*words):
    with Terminal(*words) as terminal:
        terminal.wait_for(b"first")
        return (time.perf_counter() - terminal.started) * 1000


def compare_keystrokes(title, terminals):
    times = {name: [] for name in terminals}
    for _ in range(KEYS):
        for name in random.sample(list(terminals), len(terminals)):
            times[name].append(terminals[name].keystroke())
    print(f"\nKeystroke to screen, {title} (median of {KEYS}, and the 95th percentile)")
    for name, each in times.items():
        print(f"  {name:<44}{statistics.median(each):9.2f} ms {statistics.quantiles(each, n=20)[-1]:9.2f} ms")
    judge("runpad / nano", statistics.median(times["runpad"]) / statistics.median(times["nano"]), 1.0)


def measure(title, path, flood=False):
    commands = {
        "runpad": ["runpad", "--offline", "--max-output", "1Ti", "--timeout", "1h", path],
        "nano": ["nano", path],
        "nano without highlighting": ["nano", "--ignorercfiles", path],
    }
    if not flood:
        ms = race(f"First frame, {title}", {name: partial(first_frame, *words)
                                            for name, words in commands.items()}, rounds=30)
        judge("runpad / nano", ms["runpad"] / ms["nano"], 3.0)
    with ExitStack() as stack:
        terminals = {name: stack.enter_context(Terminal(*words)) for name, words in commands.items()}
        ours = terminals["runpad"]
        for terminal in terminals.values():
            terminal.settle(0.5)
            terminal.press(TO_THE_LAST_LINE)
        if flood:
            os.write(ours.fd, CTRL_R)
            ours.wait_for(b"running")
            ours.press(CTRL_W)
        compare_keystrokes(title, terminals)
        print(f"  {'runpad, most memory resident':<44}{ours.status('VmHWM') / 1024:9.1f} MiB")
        ours.settle(0.2)
        before = ours.status("voluntary_ctxt_switches")
        ours.settle(2)
        wake_ups = ours.status("voluntary_ctxt_switches") - before
        print(f"  {'runpad, wake-ups in 2 s without keys':<44}{wake_ups:9}")


def run(folder):
    os.environ["XDG_STATE_HOME"] = str(folder / "state")
    subprocess.run(["runpad", "list"], check=True, stdout=subprocess.DEVNULL)  # finds the toolchains, once
    for name, text in {"short.py": LINE * 20, "long.py": LINE * 20000, "flood.sh": FLOOD}.items():
        (folder / name).write_text(text)
    measure("20 lines", folder / "short.py")
    measure("20,000 lines", folder / "long.py")
    measure("while runpad takes a flood", folder / "flood.sh", flood=True)
