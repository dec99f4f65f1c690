"""Six Pythons through the matrix, against a shell loop over the bare interpreters."""
import json
import subprocess
from functools import partial

from timing import judge, once, race

VERSIONS = [f"3.{minor}" for minor in range(7, 13)]
SCRIPTS = {
    "an empty script": "pass\n",
    "a script with four imports": "import argparse, decimal, json, unittest\n"
}


def run(folder):
    runtimes = json.loads(subprocess.check_output(["runpad", "list", "--json", "--source", "host", "python"]))
    pythons = [next(each["path"] for each in runtimes if each["version"] == version) for version in VERSIONS]
    commands = {
        "runpad matrix":
        ["runpad", "matrix", "--source", "host", "-r", f"python@{','.join(VERSIONS)}", "a.py"],
        "shell loop": ["sh", "-c", 'for python; do "$python" a.py; done', "-", *pythons]
    }
    for title, script in SCRIPTS.items():
        (folder / "a.py").write_text(script)
        ms = race(f"Six Pythons, {title}",
                  {name: partial(once, words, cwd=folder)
                   for name, words in commands.items()}, rounds=20)
        judge("runpad matrix / shell loop", ms["runpad matrix"] / ms["shell loop"], 1.0)
