"""The store: sharing, removing, loading archives, and what a kill or a full disk leaves."""
import gzip
import hashlib
import io
import json
import os
import random
import signal
import tarfile
import time
from pathlib import Path

import pytest

from harness import need, processes_with, wait_until
from kit import skopeo, trees
from kit.layers import Layer, busybox, file, tar
from kit.layout import Image
from shorthand import comparable, noise, run_in, shelf, stored, teach_sh, tiny


def test_layers_are_shared_and_go_with_their_last_image(anyone, standin, new_layout):
    first, second = (new_layout(tiny(note)) for note in ["one", "two"])
    names = [standin.add("a:1", first), standin.add("b:1", second)]
    assert [run_in(anyone, name)["stdout"] for name in names] == ["one", "two"]
    assert len(standin.seen(first.layers[0])) == 1 and len(shelf(anyone, "layers")) == 3
    assert len({Path(image["path"], "bin/busybox").stat().st_ino for image in stored(anyone).values()}) == 1
    assert Path(anyone.home, ".cache/runpad/images/format").read_text() == "1\n"
    assert anyone.runpad("images").stdout.split()[:4] == ["IMAGE", "ID", "SIZE", names[0]]

    assert anyone.runpad("images", "rm", names[0]).stdout == f"removed {names[0]}\n"
    assert len(shelf(anyone, "layers")) == 2 and run_in(anyone, names[1], "cat /note",
                                                        "--offline")["stdout"] == "two"
    listed_id = anyone.runpad("images").stdout.split()[4]
    assert anyone.runpad("images", "rm", listed_id).stdout == f"removed {names[1]}\n"
    assert shelf(anyone, "layers") == shelf(anyone, "roots") == []


def test_what_is_in_use_is_spared(user, standin, new_layout):
    standin.add("library/tiny:1", new_layout(tiny("old")))
    teach_sh(user)
    process = user.start("runpad", "run", "-r", "sh", "--mirror", standin.url, "-e",
                         "echo up; read a; cat /note")
    assert process.stdout.readline() == "up\n"
    refused = user.runpad("images", "rm", "sh@1")
    assert refused.returncode == 125 and "in use" in refused.stderr
    assert "kept tiny:1" in user.runpad("images", "prune", "--all").stdout

    standin.add("library/tiny:1", new_layout(tiny("new")))
    assert user.runpad("pull", "--mirror", standin.url, "sh").returncode == 0
    assert user.runpad("images", "prune").stdout.startswith("removed 0 ")
    assert process.communicate("\n") == ("old", "")
    assert user.runpad("images", "prune").stdout.startswith("removed 2 ")
    assert user.runpad("run", "-r", "sh", "-e", "cat /note").stdout == "new"
    assert user.runpad("images", "prune", "--all").returncode == 0 and shelf(user, "layers") == []


def test_a_cached_image_comes_before_a_host_toolchain(user, standin, new_layout):
    version = user.result("-r", "bash", "-e", ":")["version"]
    standin.add(f"library/bash:{version}",
                new_layout(Image(busybox(), Layer(file("bin/bash", "#!/bin/sh\n", mode=0o755)))))

    def source(*options):
        return user.result("-r", f"bash@{version}", "--mirror", standin.url, *options, "-e", ":")["source"]

    assert [source(), source("--source", "image"),
            source(), source("--source", "host")] == ["host", "image", "image", "host"]


def test_a_store_of_a_newer_format_is_left_alone(user, standin, new_layout):
    user.write(".cache/runpad/images/format", "2\n")
    for done in [user.runpad("images"), user.runpad("images", "prune"), user.runpad("doctor")]:
        assert done.returncode != 0 and "has format '2'" in done.stderr + done.stdout
    assert "has format '2'" in run_in(user, standin.add("a:1", new_layout(tiny())))["message"]
    assert os.listdir(user.home / ".cache/runpad/images") == ["format"]
    assert user.runpad("run", "-r", "bash", "-e", ":").returncode == 0


@pytest.mark.parametrize("words, message", [
    ("images rm nothing", "unknown image 'nothing:latest'"), ("images rm", "runpad images rm IMAGE"),
    ("images prun", "did you mean 'prune'?"), ("images load nothing.tar", "No such file"),
    ("images load /etc/passwd", "not a tar archive"), ("pull bash@9..10", "no version of bash lies in"),
    ("pull", "pull RUNTIME"), ("pull --image a bash", "pull RUNTIME"), ("pull me/a:1", "with --image"),
    ("run -r bash -e : --image UPPER", "lower-case"), ("run -r bash -e : --image https://a/b", "leave out"),
    ("run -r bash -e : --image a --source host", "cannot both")])
def test_mistakes_are_named(user, words, message):
    done = user.runpad(*words.split())
    assert done.returncode == 125 and message in done.stderr


def test_a_kill_at_any_moment_leaves_nothing_that_looks_whole(user, standin, new_layout, umoci_tree):
    layout = new_layout(
        Image(busybox(), *(Layer(*(file(f"{n}/{i}", noise(3000, i)) for i in range(400))) for n in "ab")))
    reference, expected, chance = standin.add("library/tiny:1", layout), umoci_tree(layout), random.Random(4)
    teach_sh(user)
    started = time.monotonic()
    assert user.runpad("pull", "--mirror", standin.url, "sh").returncode == 0
    duration = time.monotonic() - started
    for attempt in range(16):
        if attempt % 2 == 0:
            assert user.runpad("images", "prune", "--all").returncode == 0
        process = user.start("runpad", "pull", "--mirror", standin.url, "sh")
        time.sleep(chance.uniform(0, duration))  # the moment of the kill
        process.send_signal(signal.SIGKILL)
        process.wait()
        wait_until(lambda: not processes_with(standin.url), "the fetcher to end")
        for image in stored(user).values():
            assert trees.differences(*comparable(trees.describe(image["path"]), expected)) == {}
    assert user.runpad("pull", "--mirror", standin.url, "sh").returncode == 0, reference
    assert trees.differences(*comparable(trees.describe(stored(user)["tiny:1"]["path"]), expected)) == {}
    assert user.runpad("images", "prune").returncode == 0
    assert [len(shelf(user, name)) for name in ["layers", "roots", "downloads", "names"]] == [3, 1, 0, 1]


@pytest.mark.parametrize("room", ["size=64k", "size=3m", "size=7m", "nr_inodes=20", "nr_inodes=150"])
def test_a_full_disk_is_named_and_leaves_a_store_that_works(root, standin, new_layout, room):
    standin.add("library/tiny:1", new_layout(tiny(size=4 << 20)))
    teach_sh(root)
    done = root.run(need("unshare"), "--mount", "--propagation", "private", "sh", "-ec", f"""
        mkdir .cache; mount -t tmpfs -o {room} none .cache
        runpad pull --mirror {standin.url} sh || echo failed $?
        runpad images --json; runpad images prune >/dev/null
        mount -o remount,size=99m,nr_inodes=9999 .cache
        runpad run -r sh --mirror {standin.url} -e 'cat /note'""")
    assert done.stdout == "failed 125\n[]\nhello"
    assert "No space left on device" in done.stderr and "runpad images prune" in done.stderr


def test_a_cache_from_which_nothing_can_run_is_named_before_a_pull(root, standin):
    teach_sh(root)
    done = root.run(need("unshare"), "--mount", "--propagation", "private", "sh", "-ec", f"""
        mkdir .cache; mount -t tmpfs -o noexec none .cache
        runpad doctor || echo failed $?; runpad pull --mirror {standin.url} sh""")
    assert "mounted noexec" in done.stdout and done.stdout.endswith("failed 1\n")
    assert done.returncode == 125 and "set XDG_CACHE_HOME" in done.stderr and standin.seen() == []


@pytest.fixture(scope="module")
def image(new_layout):
    return new_layout(tiny())


def test_an_archive_from_docker_save_is_loaded_with_all_its_names(anyone, image):
    archive = anyone.home / "class.tar"
    skopeo.docker_archive(image, archive, "tiny:1", "example.test/me/tiny:2")
    anyone.own(archive)
    assert anyone.runpad("images", "load", archive).stdout == "loaded tiny:1, example.test/me/tiny:2\n"
    teach_sh(anyone)
    assert anyone.runpad("run", "--offline", "-r", "sh", "-e", "cat /note").stdout == "hello"
    assert shelf(anyone, "downloads") == []


def test_an_oci_archive_can_come_compressed_through_a_pipe(user, image):
    skopeo.oci_archive(image, user.home / "a.tar", "tiny:1")
    done = user.runpad("images", "load", "-", input=gzip.compress((user.home / "a.tar").read_bytes()),
                       text=False)
    assert done.stdout == b"loaded tiny:1\n" and run_in(user, "tiny:1", "cat /note",
                                                        "--offline")["stdout"] == "hello"


def test_an_image_without_a_name_needs_to_be_given_one(user, image):
    skopeo.oci_archive(image, user.home / "a.tar", "latest")
    user.own(user.home / "a.tar")
    assert "--image NAME" in user.runpad("images", "load", "a.tar").stderr
    assert user.runpad("images", "load", "--image", "mine", "a.tar").stdout == "loaded mine:latest\n"


def archive_of(members):
    """Texts are links."""
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w") as archive:
        for name, data in members.items():
            info = tarfile.TarInfo(name)
            if isinstance(data, str):
                info.type, info.linkname = tarfile.SYMTYPE, data
            else:
                info.size = len(data)
            archive.addfile(info, io.BytesIO(data) if info.isfile() else None)
    return stream.getvalue()


def saved(style, damage=None):
    """An archive as Docker wrote them before version 25, or has since."""
    layer = tar(file("note", "hello"))
    layer_id = hashlib.sha256(layer).hexdigest()
    config = json.dumps({"rootfs": {"diff_ids": [f"sha256:{layer_id}"] * 2}}).encode()
    config_id = hashlib.sha256(config).hexdigest()
    layer = layer.replace(b"hello", b"hallo") if damage == "layer" else layer
    config += b" " if damage == "config" else b""
    if style == "old":
        names = [f"{config_id}.json", "a/layer.tar", "b/layer.tar"]
        members = dict(zip(names, [config, "../b/layer.tar", layer]))
    else:
        names = [f"blobs/sha256/{name}" for name in [config_id, layer_id, layer_id]]
        members = dict(zip(names, [config, layer]), **{"index.json": b"{}"})
    if damage == "link out":
        members[names[1]] = "/etc/passwd"
    listing = [{"Config": names[0], "RepoTags": ["a:1"], "Layers": names[1:]}]
    return archive_of({**members, "manifest.json": json.dumps(listing).encode()})


@pytest.mark.parametrize("style", ["old", "new"])
def test_both_of_dockers_layouts_load(user, style):
    assert user.runpad("images", "load", user.write("a.tar", saved(style))).stdout == "loaded a:1\n"
    assert Path(stored(user)["a:1"]["path"], "note").read_text() == "hello"


@pytest.mark.parametrize("data, cause", [(saved("old", "layer"), "corrupt"),
                                         (saved("new", "config"), "corrupt"),
                                         (saved("old", "link out"), "lacks"),
                                         (saved("old")[:3000], "corrupt"),
                                         (archive_of({"bin/sh": b""}), "not 'docker export'")],
                         ids=["layer", "config", "link", "cut short", "export"])
def test_a_bad_archive_is_refused(user, data, cause):
    done = user.runpad("images", "load", user.write("a.tar", data))
    assert done.returncode == 125 and cause in done.stderr and stored(user) == {}
