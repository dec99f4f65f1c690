"""What starting a container costs."""
import json
import shutil
import subprocess
from functools import partial

from timing import judge, once, race

LIMITS = {"memory": {"limit": 128 << 20, "swap": 128 << 20}, "cpu": {"quota": 100000, "period": 100000},
          "pids": {"limit": 128}}


def write_bundle(folder):
    """funC's starter bundle, with every protection on: namespaces, seccomp, masks, no capabilities."""
    folder.chmod(0o755)
    subprocess.run(["funC", "spec"], cwd=folder, check=True)
    (folder / "rootfs/bin").mkdir()
    shutil.copy(shutil.which("busybox"), folder / "rootfs/bin/true")
    config = json.loads((folder / "config.json").read_text())
    config["process"].update(args=["/bin/true"], terminal=False)
    config["linux"]["resources"] = LIMITS
    (folder / "config.json").write_text(json.dumps(config))


def run(folder):
    write_bundle(folder)
    runtimes = json.loads(subprocess.check_output(["runpad", "list", "--json", "--source", "host", "python"]))
    python = [each for each in runtimes if each["ready"]][-1]
    script = folder / "empty.py"
    script.write_text("pass\n")
    commands = {
        "funC start": ["funC", "--root", folder / "funC", "start"],
        "crun run": ["crun", "--root", folder / "crun", "run", "bench"],
        "runc run": ["runc", "--root", folder / "runc", "run", "bench"],
        "bwrap (no cgroups, no seccomp)": [
            "bwrap", "--unshare-all", "--ro-bind", "rootfs", "/", "--proc", "/proc", "--dev", "/dev",
            "/bin/true"
        ],
        "bare python": [python["path"], script],
        "runpad run": ["runpad", "run", "--source", "host", "-r", f"python@{python['version']}", script],
    }
    ms = race("/bin/true with CPU, memory and pids limits; and an empty Python script",
              {name: partial(once, words, cwd=folder)
               for name, words in commands.items()}, rounds=100, warm_up=3)
    judge("funC start / crun run", ms["funC start"] / ms["crun run"], 0.6)
    judge("(runpad run - bare python) / crun run", (ms["runpad run"] - ms["bare python"]) / ms["crun run"],
          1.0)
