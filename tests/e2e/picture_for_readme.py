"""Runs the playground in a terminal, and draws its screen. Usage: picture_for_readme.py FILE.svg"""
import os
import sys
import tempfile
from pathlib import Path

from harness.picture import svg
from harness.screen import Screen
from harness.users import User

with tempfile.TemporaryDirectory() as folder:
    user = User(Path(folder), Path(os.environ["RUNPAD_BUILD_DIR"]), None)
    screen = Screen(user, ["runpad", "-r", "python@3.9"], size=(90, 25))
    screen.wait_for(" host ")
    screen.press("C-r")
    screen.wait_for("SyntaxError", "line 8 failed")
    Path(sys.argv[1]).write_text(svg(screen.text(colours=True), 90))
    screen.close()
