"""Editing and running a Go script, against `go run` on the host with the same toolchain and a warm cache."""
import itertools
import json
import os
import subprocess

from kit import toolchains
from kit.registry import Registry
from timing import judge, once, race

RUNTIME = "go@1.22"
SCRIPT = 'package main\n\nimport "fmt"\n\nfunc main() { fmt.Println("edit", %d) }\n'


def run(folder):
    with Registry() as registry:
        toolchains.push(registry, RUNTIME)
        subprocess.run(["runpad", "pull", "--mirror", registry.url, RUNTIME], check=True,
                       stdout=subprocess.DEVNULL)
    (image,) = json.loads(subprocess.check_output(["runpad", "images", "--json"]))
    env = {**os.environ, "GOCACHE": str(folder / "host-cache"), "CGO_ENABLED": "0", "GOTOOLCHAIN": "local"}
    edits = itertools.count()

    def edit_and(*words):
        (folder / "main.go").write_text(SCRIPT % next(edits))
        return once([*words, "main.go"], cwd=folder, env=env)

    ms = race("Editing and running a Go script", {
        "runpad run": lambda: edit_and("runpad", "run", "-r", RUNTIME),
        "go run": lambda: edit_and(f"{image['path']}/usr/local/go/bin/go", "run")}, rounds=15)
    judge("runpad run / go run", ms["runpad run"] / ms["go run"], 1.5)
