"""What earlier versions stored still opens."""
import json
import platform
import subprocess
from pathlib import Path

import pytest

from harness import SOURCE


@pytest.fixture
def returning(user):
    """A user who has the stores of format 1."""
    subprocess.run(["tar", "-xpf", SOURCE / "tests/fixtures/stores-1.tar", "-C", user.home], check=True)
    user.own(user.home)
    return user


def test_the_image_stores_of_format_1_open(returning):
    image, = json.loads(returning.runpad("images", "--json").stdout)
    root = Path(image["path"])
    assert (image["name"], (root / "link").read_text(), (root / "gone").exists()) == ("sample:1", "é\n",
                                                                                      False)
    assert returning.runpad("images", "prune").returncode == 0
    assert len(list(returning.home.glob(".cache/runpad/images/layers/*"))) == 2
    if platform.machine() == "x86_64":  # its one program exits with 42
        assert returning.result("--offline", "--image", "sample:1", "-r", "bash", "-e", "")["exit"] == 42


def test_the_playgrounds_stores_of_format_1_open(returning, open_screen):
    screen = open_screen(returning, "runpad")
    screen.wait_for("main.rb *", "ruby 3.3", " 1 puts :draft", " 2 # 日本")
    screen.press("M-d")
    screen.type("earlier")
    screen.wait_for("│ echo history; exit 3")
    screen.press("C-u")
    screen.type("notes")
    screen.wait_for("draft of notes.py", "│ unsaved = saved")
    screen.press("C-c", "M-h")
    screen.wait_for("bash 5.2, failed (exit 3)")
    screen.press("Enter")
    screen.wait_for(" 1 echo history; exit 3", "Earlier output of bash 5.2", "│ history")
