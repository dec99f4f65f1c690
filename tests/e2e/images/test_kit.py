"""Checks of the kit itself, with skopeo, umoci and curl as its clients."""
import json
import subprocess
import tarfile

import pytest

from harness import PATIENCE, need
from kit import skopeo, trees
from kit.auth import Basic, Bearer
from kit.certificates import MADE_UP_NAME
from kit.layers import (COMPRESSIONS, ZSTD, Layer, busybox, digest_of, fifo, file, folder, hardlink, opaque,
                        symlink, whiteout)
from kit.layout import MANIFEST, Image, Index, attestation
from kit.standin import StandIn
from kit.tools import run

LOGIN = ("tester", "pass:word")


@pytest.fixture(scope="module")
def small(new_layout):
    return new_layout(Image(Layer(file("numbers", bytes(range(256)) * 40), compression="none")))


def curl(*words):
    return [need("curl"), "-q", "--silent", "--no-buffer", "--proxy", "", "--noproxy", "", *map(str, words)]


def get(*words):
    return subprocess.run(curl(*words), capture_output=True, timeout=PATIENCE).stdout


def status(*words):
    return int(get("-o", "/dev/null", "-w", "%{http_code}", *words))


def pull(reference, folder, *options):
    """The digest of the manifest that skopeo fetches, with all that it refers to."""
    skopeo.copy("--all", *options, f"docker://{reference}", f"dir:{folder}/pulled")
    return digest_of((folder / "pulled/manifest.json").read_bytes())


def test_umoci_applies_the_entries(new_layout, umoci_tree):
    lower = Layer(folder("d"), file("d/old"), file("gone"), file("a", "text", mode=0), format="gnu")
    upper = Layer(opaque("d"), whiteout("gone"), hardlink("b", "a"), symlink("d/" + "n" * 200, "../a"),
                  fifo("pipe"), compression="gzip-members")
    text = trees.Node("file", digest_of(b"text")[7:], 0, ("a", "b"))
    assert umoci_tree(new_layout(Image(lower, upper))) == {
        "a": text, "b": text, "d": ("folder", None, 0o755, ()), "pipe": ("fifo", None, 0o644, ()),
        "d/" + "n" * 200: ("symlink", "../a", 0o777, ())}


@pytest.mark.parametrize("compression", COMPRESSIONS)
def test_tar_reads_each_compression(compression, tmp_path):
    Layer(file("../raw"), compression=compression).save(tmp_path / "layer")
    assert run("tar", "-tPf", tmp_path / "layer") == "../raw\n"


def test_busybox_runs(new_layout, tmp_path):
    root = trees.umoci_unpack(new_layout(Image(busybox())), tmp_path / "bundle")
    assert run("unshare", "--map-root-user", f"--root={root}", "/bin/sh", "-c", "/bin/ls /etc") == (
        "group\npasswd\n")


@pytest.mark.parametrize("options, layer_type", [
    ({}, "application/vnd.oci.image.layer.v1.tar+gzip"), ({"zstd": True}, ZSTD),
    ({"format": "v2s2"}, "application/vnd.docker.image.rootfs.diff.tar.gzip")])
def test_registry_takes_each_format(registry, new_layout, tmp_path, options, layer_type):
    images = [Image(Layer(file(name)), platform=f"linux/{name}") for name in ("amd64", "arm64")]
    reference = registry.push("kit/formats:1", new_layout(Index(*images)), **options)
    assert pull(reference, tmp_path, "--src-tls-verify=false") == registry.digests["kit/formats:1"]
    manifests = [json.loads(path.read_text()) for path in tmp_path.glob("pulled/*.manifest.json")]
    assert [each["layers"][0]["mediaType"] for each in manifests] == [layer_type] * 2


def test_registry_takes_layouts_unchanged(registry, new_layout):
    layers = [Layer(file(name), compression=name) for name in COMPRESSIONS]
    tops = [Image(*layers, Layer(file("lie"), media_type=ZSTD)), Index(attestation(), Image(layers[1]))]
    for number, layout in enumerate(map(new_layout, tops)):
        registry.push(f"kit/unchanged:{number}", layout)
        assert registry.digests[f"kit/unchanged:{number}"] == layout.digest


def test_private_registry_through_the_proxy(private_registry, certificates, new_proxy, small):
    private_registry.push("kit/private:1", small)
    proxy = new_proxy(private_registry)
    words = ["--proxy", proxy.url, "--cacert", certificates.ca, "-H", f"Accept: {MANIFEST}",
             f"https://{MADE_UP_NAME}/v2/kit/private/manifests/1"]
    assert status(*words) == 401
    assert digest_of(get("-u", ":".join(private_registry.login), *words)) == small.digest
    assert [each.path for each in proxy.seen(method="CONNECT")] == [f"{MADE_UP_NAME}:443"] * 2


def test_proxy_forwards_plain_requests(standin, new_proxy, small):
    standin.add("a:1", small)
    proxy = new_proxy(standin, login=LOGIN)
    words = ["--proxy", proxy.url, f"http://{MADE_UP_NAME}:{standin.port}/v2/a/blobs/{small.layers[0]}"]
    assert status(*words) == 407
    assert digest_of(get("--proxy-user", ":".join(LOGIN), *words)) == small.layers[0]


def test_archives(small, tmp_path):
    with tarfile.open(skopeo.docker_archive(small, tmp_path / "docker.tar", "a:1", "b:2")) as archive:
        assert len(json.load(archive.extractfile("manifest.json"))[0]["RepoTags"]) == 2
    with tarfile.open(skopeo.oci_archive(small, tmp_path / "oci.tar", "a:1")) as archive:
        assert json.load(archive.extractfile("index.json"))["manifests"][0]["digest"] == small.digest


@pytest.mark.parametrize("auth", [Basic(LOGIN), Bearer(LOGIN), Bearer(LOGIN, field="access_token")])
def test_standin_asks_for_the_login(serve, certificates, small, tmp_path, auth):
    reference = serve(StandIn(certificates, auth)).add("a/b:1", small)
    trust = ["--src-cert-dir", certificates.ca.parent]
    with pytest.raises(RuntimeError, match="unauthorized|invalid username"):
        pull(reference, tmp_path, *trust)
    assert pull(reference, tmp_path, *trust, "--src-creds", ":".join(LOGIN)) == small.digest


def test_identity_token_buys_a_token_that_expires(standin, small):
    standin.add("a:1", small)
    standin.auth = Bearer(identity_token="identity", uses=2, actions="pull,push")
    blob = f"{standin.url}/v2/a/blobs/{small.layers[0]}"
    assert b'scope="repository:a:pull,push"' in get("--head", blob)
    form = "grant_type=refresh_token&client_id=kit&service=stand-in&scope=repository:a:pull&refresh_token="
    assert status("-d", f"{form}wrong", f"{standin.url}/token") == 401
    token = json.loads(get("-d", f"{form}identity", f"{standin.url}/token"))["token"]
    assert [status("-H", f"Authorization: Bearer {token}", blob) for _ in range(3)] == [200, 200, 401]


def test_storage_rejects_authorization(standin, small):
    standin.add("a:1", small)
    storage = standin.redirect_blobs()
    blob = f"{standin.url}/v2/a/blobs/{small.layers[0]}"
    assert digest_of(get("--location", blob)) == small.layers[0]
    assert status("--location-trusted", "-u", "a:b", blob) == 400
    assert len(storage.seen(small.layers[0])) == 2


def test_faults(standin, small):
    standin.add("a:1", small)
    digest, = small.layers
    blob, data = f"{standin.url}/v2/a/blobs/{digest}", small.blob(digest).read_bytes()
    standin.fail(digest, 502, times=2)
    standin.rate_limit(digest, times=1)
    assert [status(blob) for _ in range(4)] == [502, 502, 429, 200]
    standin.cut(digest, after=1000)
    assert (get(blob), get("--range", "1000-", blob)) == (data[:1000], data[1000:])
    standin.ranges = False
    assert get("--range", "1000-", blob) == data
    standin.corrupt("/v2/")
    assert sum(one != other for one, other in zip(get(blob), data)) == 1
    manifest = get("-H", f"Accept: {MANIFEST}", f"{standin.url}/v2/a/manifests/1")
    assert json.loads(manifest) == small.document() and digest_of(manifest) != small.digest


def test_stall(standin, small):
    standin.add("a:1", small)
    stall = standin.stall("/blobs/", after=1000)
    client = subprocess.Popen(curl(f"{standin.url}/v2/a/blobs/{small.layers[0]}"), stdout=subprocess.PIPE,
                              bufsize=0)
    assert stall.reached.wait(PATIENCE) and client.poll() is None
    stall.release()
    assert digest_of(client.communicate(timeout=PATIENCE)[0]) == small.layers[0]
