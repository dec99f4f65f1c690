"""Images and indexes, and the OCI layouts that hold them."""
import json
import os
from pathlib import Path

from kit.layers import Layer, digest_of

MANIFEST = "application/vnd.oci.image.manifest.v1+json"
INDEX = "application/vnd.oci.image.index.v1+json"
CONFIG = "application/vnd.oci.image.config.v1+json"
TAG = "latest"
PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"
ARCHITECTURE = {"x86_64": "amd64", "aarch64": "arm64"}.get(os.uname().machine, os.uname().machine)
NATIVE = f"linux/{ARCHITECTURE}"


def put_json(blobs, media_type, document):
    """Stores a document and returns its descriptor."""
    data = json.dumps(document).encode()
    digest = digest_of(data)
    (blobs / digest.partition(":")[2]).write_bytes(data)
    return {"mediaType": media_type, "digest": digest, "size": len(data)}


class Image:
    """`env` adds to the usual PATH. `config` holds other settings: Entrypoint, User and so on."""

    def __init__(self, *layers, env=None, platform=NATIVE, **config):
        self.layers = layers
        self.platform = dict(zip(["os", "architecture", "variant"], platform.split("/")))
        variables = {"PATH": PATH, **(env or {})}
        self.config = {"Env": [f"{name}={value}" for name, value in variables.items() if value is not None],
                       **config}
        self.annotations = {}

    def put(self, blobs):
        for layer in self.layers:
            if not (path := blobs / layer.digest.partition(":")[2]).exists():
                layer.save(path)
        config = put_json(blobs, CONFIG, {
            **self.platform, "config": self.config,
            "rootfs": {"type": "layers", "diff_ids": [layer.diff_id for layer in self.layers]}})
        layers = [{"mediaType": each.media_type, "digest": each.digest, "size": each.size}
                  for each in self.layers]
        descriptor = put_json(blobs, MANIFEST, {
            "schemaVersion": 2, "mediaType": MANIFEST, "config": config, "layers": layers})
        return {**descriptor, "platform": self.platform,
                **({"annotations": self.annotations} if self.annotations else {})}


def attestation():
    """What BuildKit lists beside the images in an index: a manifest whose layer is not an archive."""
    statement = Layer(raw=b'{"subject": []}', compression="none", media_type="application/vnd.in-toto+json")
    image = Image(statement, platform="unknown/unknown")
    image.annotations = {"vnd.docker.reference.type": "attestation-manifest"}
    return image


class Index:
    """Its members are images and other indexes."""

    def __init__(self, *members):
        self.members = members

    def put(self, blobs):
        return put_json(blobs, INDEX, {
            "schemaVersion": 2, "mediaType": INDEX, "manifests": [each.put(blobs) for each in self.members]})


class Layout:
    """A folder with one image or index, tagged "latest"."""

    def __init__(self, path):
        self.path = Path(path)
        self.descriptor = json.loads((self.path / "index.json").read_text())["manifests"][0]
        self.digest = self.descriptor["digest"]

    @classmethod
    def write(cls, path, top):
        blobs = Path(path, "blobs/sha256")
        blobs.mkdir(parents=True, exist_ok=True)
        descriptor = {**top.put(blobs), "annotations": {"org.opencontainers.image.ref.name": TAG}}
        Path(path, "oci-layout").write_text(json.dumps({"imageLayoutVersion": "1.0.0"}))
        Path(path, "index.json").write_text(json.dumps({"schemaVersion": 2, "manifests": [descriptor]}))
        return cls(path)

    def blob(self, digest):
        return self.path / "blobs" / digest.replace(":", "/")

    def document(self, digest=None):
        """A manifest, index or config; by default the tagged one."""
        return json.loads(self.blob(digest or self.digest).read_bytes())

    @property
    def layers(self):
        """The digests of an image's layers, lowest first."""
        return [layer["digest"] for layer in self.document()["layers"]]

    @property
    def config(self):
        return self.document(self.document()["config"]["digest"])
