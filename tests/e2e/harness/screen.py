"""A real terminal: a tmux server on a private socket, with one pane."""
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from harness import PATIENCE, need, wait_until

# The pane outlives the command, and shows how it ended and whether it left the terminal's modes as they were.
WRAPPER = """
pid_file=$1; shift
before=$(stty -g)
trap : INT
sh -c 'echo $$ >"$0"; exec "$@"' "$pid_file" "$@"
code=$?
[ "$before" = "$(stty -g)" ] && modes=restored || modes=changed
echo "[exit $code, terminal $modes]"
exec cat
"""


class Screen:
    def __init__(self, user, command, size=(80, 24), env=None, cwd=None):
        self.folder = Path(tempfile.mkdtemp(prefix="tmux-"))
        self.base = [need("tmux"), "-u", "-S", str(self.folder / "socket"), "-f", "/dev/null"]
        line = user.command(*command, cwd=cwd, env={"TERM": "tmux-256color", **(env or {})})
        self.tmux("new-session", "-d", "-x", size[0], "-y", size[1], "sh", "-c", WRAPPER, "-",
                  self.folder / "pid", *(re.sub(r";$", r"\\;", word) for word in line),
                  ";", "set", "status", "off", ";", "resize-window", "-x", size[0], "-y", size[1])

    def tmux(self, *words, **options):
        return subprocess.run([*self.base, *map(str, words)], check=True, stdout=subprocess.PIPE, text=True,
                              env={**os.environ, "LANG": "C.UTF-8", "TMUX": ""}, **options).stdout

    @property
    def pid(self):
        file = self.folder / "pid"
        return int(wait_until(lambda: file.exists() and file.read_text(), "the command to start"))

    def text(self, colours=False):
        return self.tmux("capture-pane", "-p", *(["-e"] if colours else []))

    def ask(self, name):
        """One of tmux's facts about the pane, such as cursor_x or alternate_on."""
        return self.tmux("display-message", "-p", f"#{{{name}}}").strip()

    def press(self, *keys):
        self.tmux("send-keys", *keys)

    def send(self, data):
        """Sends exactly these bytes."""
        self.tmux("send-keys", "-H", *(f"{byte:x}" for byte in data))

    def type(self, text):
        self.tmux("load-buffer", "-", input=text)
        self.tmux("paste-buffer", "-d")

    def paste(self, text):
        self.tmux("load-buffer", "-", input=text)
        self.tmux("paste-buffer", "-d", "-p")

    def resize(self, columns, rows):
        self.tmux("resize-window", "-x", columns, "-y", rows)

    def wait_for(self, *wanted, patience=PATIENCE):
        """Waits until each text, or compiled pattern, is on the screen, and returns the screen."""
        def shown():
            text = self.text()
            return all(each in text if isinstance(each, str) else each.search(text)
                       for each in wanted) and text

        return wait_until(shown, lambda: f"{wanted} on this screen:\n{self.text()}", patience)

    def wait_gone(self, unwanted):
        wait_until(lambda: unwanted not in self.text(), lambda: f"{unwanted!r} to leave:\n{self.text()}")

    def close(self):
        """Closes the terminal, as closing its window would."""
        if self.folder.exists():
            subprocess.run([*self.base, "kill-server"], stderr=subprocess.DEVNULL)
            shutil.rmtree(self.folder)
