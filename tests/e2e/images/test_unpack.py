"""Unpacking, compared with umoci's; and what an image cannot do to the machine."""
import os
from pathlib import Path

import pytest

from kit import trees
from kit.layers import Layer, busybox, device, fifo, file, folder, hardlink, opaque, symlink, tar, whiteout
from kit.layout import Image
from shorthand import comparable, pull, run_in, stored

LONG = "deep/" + "n" * 200 + "/" + "m" * 200

IMAGES = {
    "whiteouts": [[
        file("gone"),
        file("dir/a"),
        file("dir/sub/b"),
        file("kept"),
        file("again", "old"),
        symlink("link", "dir")
    ],
                  [
                      whiteout("gone"),
                      whiteout("dir/sub"),
                      whiteout("never-was"),
                      whiteout("link"),
                      file("again", "new"),
                      whiteout("again")
                  ]],
    "opaque, after its siblings": [[file("dir/old"), file("dir/sub/old"),
                                    file("other/old")],
                                   [folder("dir"),
                                    file("dir/new"),
                                    file("dir/sub/new"),
                                    opaque("dir")]],
    "opaque in a folder that replaces a link": [[file("real/kept"), symlink("dir", "real")],
                                                [folder("dir"), opaque("dir"),
                                                 file("dir/new")]],
    "one kind over another":
    [[file("a", "1"),
      file("b/inner"),
      symlink("c", "b"),
      folder("d", 0o755),
      file("d/kept"),
      file("e", "1")], [folder("a"),
                        file("b", "2"),
                        file("c", "3"),
                        folder("d", 0o775),
                        symlink("e", "a")]],
    "hard links": [[
        file("a", "1"),
        hardlink("b", "a"),
        symlink("s", "a"),
        hardlink("t", "s"),
        file("lower", "2"),
        file("x", "old"),
        hardlink("y", "x")
    ], [hardlink("dir/upper", "lower"), file("x", "new")]],
    "through links":
    [[folder("usr/lib"),
      symlink("lib", "usr/lib"),
      symlink("abs", "/usr"),
      symlink("dangling", "made/here")],
     [file("lib/a", "1"), file("abs/lib/b", "2"),
      file("dangling/c", "3")]],
    "odd modes and owners": [[
        file("none", "1", mode=0),
        file("setuid", "2", mode=0o4750, uid=5, gid=70000),
        folder("closed", 0o500),
        file("closed/in", "3", mode=0o600),
        folder("sticky", 0o1777),
        folder("dark", 0),
        file("dark/in"),
        fifo("pipe")
    ], [file("closed/more", "4"), whiteout("dark/in")]],
    "names": [[
        file(LONG, "1"),
        symlink("far", LONG),
        file("./dot/./x"),
        file("/rooted"),
        file("é e\u0301 日\n*"),
        file("twice", "1"),
        file("twice", "2"),
        file("empty")
    ]],
    "names that point outside":
    [[file("../../up", "1"),
      symlink("out", "../../../.."),
      file("out/escaped", "2"),
      hardlink("h", "../up")]],
}


@pytest.mark.parametrize("form", ["pax", "gnu"])
@pytest.mark.parametrize("name", IMAGES)
def test_the_tree_is_the_one_that_umoci_makes(user, standin, new_layout, umoci_tree, name, form):
    layout = new_layout(Image(*(Layer(*entries, format=form) for entries in IMAGES[name])))
    ours = trees.describe(pull(user, standin, layout))
    assert trees.differences(*comparable(ours, umoci_tree(layout))) == {}


@pytest.mark.parametrize("compression", ["none", "gzip-members", "zstd", "bzip2", "xz"])
def test_compression_is_told_from_the_bytes(user, standin, new_layout, umoci_tree, compression):
    entries = [file(f"dir/{i}", str(i) * 5000) for i in range(30)]
    lying = Layer(*entries, compression=compression, media_type="application/vnd.oci.image.layer.v1.tar+gzip")
    ours = trees.describe(pull(user, standin, new_layout(Image(lying, Layer(), Layer(file("top"))))))
    twin = new_layout(Image(Layer(*entries), Layer(file("top"))))
    assert trees.differences(*comparable(ours, umoci_tree(twin))) == {}


def test_a_layer_can_stand_twice(user, standin, new_layout):
    same = Layer(file("a", "first"))
    assert (pull(user, standin, new_layout(Image(same, Layer(file("a", "second")), same))) /
            "a").read_text() == "first"


def test_times_are_kept_and_devices_are_left_out(anyone, standin, new_layout):
    root = pull(anyone, standin, new_layout(Image(Layer(file("a", mtime=1234567890), file("disk", "old")),
                                                  Layer(device("disk", 8, 0, block=True)))))
    assert (root / "a").stat().st_mtime == 1234567890 and not os.path.lexists(root / "disk")


@pytest.mark.parametrize("attack",
                         ["write", "write through a link", "whiteout", "opaque", "hard link", "mount point"])
def test_no_entry_reaches_outside_the_root(anyone, standin, new_layout, attack):
    victim = anyone.write("outside/victim", "untouched")
    outside, climb = str(victim.parent), "../" * 12
    entries = {
        "write": [file(f"{climb}{victim}", "x"), file(f"{outside}/new", "x")],
        "write through a link": [file("absolute/victim", "x"), file("relative/new", "x"), file("final", "x")],
        "whiteout": [whiteout("absolute/victim"), whiteout(f"{climb}{victim}"), whiteout("final")],
        "opaque": [opaque("absolute"), opaque("relative")],
        "hard link": [hardlink("note", "absolute/victim")],
        "mount point": [symlink("etc", outside), symlink("scripts", f"{outside}/scripts")],
    }[attack]
    links = Layer(symlink("absolute", outside), symlink("relative", climb + outside),
                  symlink("final", str(victim)))
    result = run_in(anyone, standin.add("a:1", new_layout(Image(busybox(), links, Layer(*entries)))),
                    "cat /note /final")
    assert result["status"] in ("unavailable", "failed", "error") and "untouched" not in result["stdout"]
    assert list(victim.parent.iterdir()) == [victim]
    assert (victim.read_text(), victim.stat().st_nlink) == ("untouched", 1)


@pytest.mark.parametrize("layer, cause", [(Layer(file("dir/.wh.")), "names nothing"),
                                          (Layer(file("dir/.wh...")), "names nothing"),
                                          (Layer(symlink(".", "/etc")), "replace the root"),
                                          (Layer(hardlink("a", "nowhere")), "as a link to /nowhere"),
                                          (Layer(symlink("loop", "loop"), file("loop/x")), "symbolic links"),
                                          (Layer(raw=b"this is no archive" * 100), "not a tar archive"),
                                          (Layer(raw=tar(file("a", "x" * 5000))[:2000]), "corrupt")],
                         ids=lambda value: value if isinstance(value, str) else "")
def test_a_broken_layer_is_refused_by_its_cause(user, standin, new_layout, layer, cause):
    result = run_in(user, standin.add("a:1", new_layout(Image(layer))))
    assert result["status"] == "unavailable" and cause in result["message"] and stored(user) == {}


@pytest.mark.parametrize(
    "layers", [[Layer(file("zeroes", bytes(9 << 20)))], [Layer(raw=tar(file("a")) + bytes(9 << 20))],
               [Layer(file(name, bytes(3 << 20))) for name in "abc"]],
    ids=["one file", "padding", "together"])
def test_an_image_past_the_size_limit_is_refused(user, standin, new_layout, layers):
    user.write(".config/runpad/config.yaml", "images: {max_size: 8Mi}")
    reference = standin.add("a:1", new_layout(Image(*layers)))
    for _ in range(2):  # the layers that the first try stored still count
        assert "larger than the limit of 8Mi; raise max_size" in run_in(user, reference)["message"]
    assert stored(user) == {}


def test_a_run_has_the_images_environment_but_not_its_entrypoint(anyone, standin, new_layout):
    image = Image(
        busybox(),
        Layer(file("opt/bin/tool", "#!/bin/sh\necho tool", mode=0o700), file("secret", "s", mode=0o600)),
        env={
            "PATH": "/opt/bin:/bin",
            "LANG": "de_DE.UTF-8",
            "A": "image",
            "B": "image"
        }, Entrypoint=["/bin/false"], User="root")
    result = run_in(anyone, standin.add("a:1", new_layout(image)),
                    "tool; echo $LANG $A $B $HOME $(id -un); cat /secret", "--env", "B=flag")
    assert result["stdout"] == "tool\nde_DE.UTF-8 image flag /tmp runpad\ns"


def test_a_run_copies_nothing_and_cannot_change_the_image(anyone, standin, new_layout):
    layout = new_layout(Image(busybox(), Layer(file("note", "hello", mode=0o666), folder("open", 0o777))))
    root = pull(anyone, standin, layout)
    before = trees.describe(Path(anyone.home, ".cache"))
    result = run_in(
        anyone, f"{standin.host}/a:1",
        "stat -c %i /note; echo x >>/note; rm /note; chmod 0 /note; touch /open/x /etc/hosts; ls /usr",
        "--network")
    assert result["stdout"] == f"{(root / 'note').stat().st_ino}\n" and result["stderr"].count(
        "Read-only") == 5
    assert trees.differences(before, trees.describe(Path(anyone.home, ".cache"))) == {}


def test_an_image_says_which_version_it_really_is(user, standin, new_layout):
    image = Image(busybox(), Layer(file("bin/python", "#!/bin/sh\necho ran", mode=0o755)),
                  env={"PATH": "/bin", "PYTHON_VERSION": "3.12.4"})
    options = ["--image", standin.add("mine:latest", new_layout(image)), user.write("a.py", "")]
    result = user.result(*options)
    assert (result["stdout"], result["version"], result["exact_version"]) == ("ran\n", "3.12", "3.12.4")
    result = user.result("-r", "python@3.9", *options)
    assert result["status"] == "unavailable" and "has python 3.12.4, not 3.9" in result["message"]
    result = user.result("-r", "ruby", *options)
    assert (result["status"], result["exit"], result["version"]) == ("error", 127, None)
