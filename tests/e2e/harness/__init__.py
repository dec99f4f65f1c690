"""What the end-to-end tests share."""
import shutil
import time
from pathlib import Path

import pytest

SOURCE = Path(__file__).resolve().parents[3]
PATIENCE = 30


def wait_until(condition, describe=None, patience=PATIENCE):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + patience
    while not (value := condition()):
        if time.monotonic() > deadline:
            pytest.fail(f"waited {patience} s in vain for {describe() if callable(describe) else describe}")
        time.sleep(0.01)
    return value


def need(program):
    """The path of a program that a test cannot do without."""
    return shutil.which(program) or shutil.which(program, path="/usr/sbin:/sbin") or pytest.skip(
        f"needs {program}")


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def processes_with(marker, file="cmdline"):
    """The pids of the living processes that have this text in that file of theirs in /proc."""
    found = []
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            if marker.encode() in (folder / file).read_bytes():
                found.append(int(folder.name))
        except OSError:
            pass
    return found
