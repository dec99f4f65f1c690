"""What the image tests do again and again."""
import json
import random
from pathlib import Path

from kit.layers import Layer, busybox, file
from kit.layout import Image

SH = "sh:\n  versions: [1]\n  image_tpl: tiny:{version}\n  file_ext: ash\n  interpreter: [sh]\n"


def noise(size, seed=0):
    """Bytes that do not compress."""
    return random.Random(seed).randbytes(size)


def tiny(note="hello", size=0, **options):
    """A runnable image whose top layer holds /note, and /bulk of that size."""
    return Image(busybox(), Layer(file("note", note), file("bulk", noise(size))), **options)


def teach_sh(who):
    """Adds the language `sh`, whose image is tiny:VERSION."""
    who.write(".config/runpad/languages.yaml", SH)


def run_in(who, image, code="cat /note", *options, **more):
    teach_sh(who)
    return who.result("-r", "sh", "--image", image, *options, "-e", code, **more)


def stored(who):
    done = who.runpad("images", "--json")
    assert done.returncode == 0, done.stderr
    return {image["name"]: image for image in json.loads(done.stdout)}


def shelf(who, name):
    return sorted(Path(who.home, ".cache/runpad/images", name).glob("*"))


def pull(who, standin, layout):
    """Pulls a layout, which need not be runnable, as a:1 from the stand-in, and returns its root."""
    reference = standin.add("a:1", layout)
    result = run_in(who, reference, ":")
    assert result["status"] != "unavailable", result["message"]
    return Path(stored(who)[reference]["path"])


def comparable(ours, theirs):
    """Allows for what runpad does on purpose: it adds mount points, and lets everyone read."""
    points = {"proc", "dev", "sys", "tmp", "scripts", "runpad", "etc", "etc/passwd", "etc/group", "etc/hosts",
              "etc/resolv.conf"}

    def opened(node):
        if node.kind == "folder":
            return node._replace(mode=node.mode & 0o1777 | 0o755)
        return node._replace(mode=node.mode & 0o777 | 0o444 | (0o111 if node.mode & 0o111 else 0))

    return ({name: node for name, node in ours.items() if name in theirs or name not in points},
            {name: opened(node) for name, node in theirs.items()})
