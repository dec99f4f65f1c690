"""Pulling: from Debian's registry where it can show a thing, and otherwise from the stand-in."""
import base64
import email.utils
import json
import re
import signal
import socket
import time
from pathlib import Path

import pytest

from harness import processes_with, wait_until
from kit.auth import Basic, Bearer
from kit.layers import Layer, busybox, file
from kit.layout import Image, Index, attestation
from kit.standin import ALWAYS, StandIn
from shorthand import noise, run_in, shelf, stored, teach_sh, tiny

LOGIN = ("tester", "pass:word")


@pytest.fixture(scope="module")
def image(new_layout):
    return new_layout(tiny(size=1 << 20))


@pytest.fixture(scope="module")
def top(image):
    """The digest of the image's top layer, which is a little over 1 MiB."""
    return image.layers[-1]


def assert_runs(who, reference, *options, **more):
    result = run_in(who, reference, "cat /note", *options, **more)
    assert (result["status"], result["stdout"], result["source"]) == ("ok", "hello",
                                                                      "image"), result["message"]
    return result


def assert_refused(who, reference, *parts, options=(), **more):
    result = run_in(who, reference, "cat /note", *options, **more)
    assert (result["status"], result["exit"]) == ("unavailable", 125)
    assert all(part in result["message"] for part in parts), result["message"]
    assert stored(who) == {}
    return result["message"]


def log_in(who, config):
    who.write(".docker/config.json", json.dumps(config))


def auth(login):
    return {"auth": base64.b64encode(":".join(login).encode()).decode()}


@pytest.mark.parametrize("form", [{"format": "oci"}, {"format": "v2s2"}, {"zstd": True}], ids=str)
def test_an_image_is_pulled_once_and_then_runs_offline(anyone, registry, image, form):
    reference = registry.push(f"once/{anyone.home.name.lower().replace('_', 'x')}0:1", image, **form)
    result = assert_runs(anyone, reference)
    assert (result["image"], result["image_id"]) == (reference, stored(anyone)[reference]["id"])
    assert_runs(anyone, reference, "--offline")


def test_a_runtime_comes_from_the_mirror_under_its_official_name(user, registry, image):
    registry.push("library/tiny:1", image)
    teach_sh(user)
    done = user.runpad("run", "-r", "sh", "--mirror", registry.url, "-e", "cat /note")
    assert (done.stdout, done.stderr, list(stored(user))) == ("hello", "", ["tiny:1"])
    assert re.search(r"sh@1 +yes: image", user.runpad("list", "sh").stdout)


def test_a_mirror_with_a_path_can_be_set_in_the_config(user, standin, image):
    standin.add("proxy/hub/library/tiny:1", image)
    user.write(".config/runpad/config.yaml", f"images:\n  mirror: {standin.host}/proxy/hub/\n")
    assert_runs(user, "docker.io/library/tiny:1")


def test_without_a_mirror_the_hub_is_asked(user, serve, certificates, new_proxy):
    """The proxy connects to the stand-in alone, whose certificate is for another name."""
    proxy = new_proxy(serve(StandIn(certificates)))
    assert_refused(user, "tiny", "cannot pull tiny:latest", env={"https_proxy": proxy.url})
    assert [request.path for request in proxy.seen()] == ["registry-1.docker.io:443"]


def test_a_digest_beats_the_tag(user, standin, image, new_layout):
    standin.add("a:1", image)
    assert_runs(user, standin.add("a:1", new_layout(tiny("other"))) + f"@{image.digest}")


def test_pull_takes_sets_and_ranges_and_follows_a_moved_tag(user, standin, new_layout):
    user.write(".config/runpad/languages.yaml",
               "sh: {versions: [1, 2, 3, 10], image_tpl: 'tiny:{version}', file_ext: ash, interpreter: [sh]}")
    for version in ["1", "2", "3", "77"]:
        standin.add(f"library/tiny:{version}", new_layout(tiny(version)))
    done = user.runpad("pull", "--mirror", standin.url, "sh@2..10,77")
    assert done.returncode == 125 and re.search("cannot pull tiny:10: .* does not have it", done.stderr)
    assert list(stored(user)) == ["tiny:2", "tiny:3", "tiny:77"]
    assert "sh@77 " in user.runpad("list", "sh").stdout
    standin.add("library/tiny:2", new_layout(tiny("moved")))
    assert user.runpad("pull", "--mirror", standin.url, "sh@2").stdout == "sh@2 is ready: tiny:2\n"
    assert user.runpad("run", "-r", "sh@2", "-e", "cat /note").stdout == "moved"
    assert "did you mean 'sh'" in user.runpad("pull", "--mirror", standin.url, "sh@1", "shh").stderr
    assert "tiny:1" not in stored(user)


def test_an_image_of_ones_own_is_pulled_by_name(user, standin, image):
    name = standin.add("me/own:1", image)
    assert user.runpad("pull", "--image", name).stdout == f"{name} is ready\n"
    assert_runs(user, name, "--offline")
    done = user.runpad("pull", "--image", name + "0")
    assert done.returncode == 125 and "does not have it" in done.stderr


def test_the_index_entry_for_this_machine_is_chosen(user, registry, standin, new_layout):
    foreign = [tiny("wrong", platform="linux/s390x"), tiny("wrong", platform="windows/amd64"),
               tiny("wrong", platform="linux/amd64/v4")]
    assert_runs(user, registry.push("multi:1", new_layout(Index(*foreign, tiny()))))
    assert_runs(user, standin.add("nested:1", new_layout(Index(attestation(), Index(*foreign),
                                                               Index(tiny())))))


def test_an_image_for_another_machine_is_named_as_such(user, standin, new_layout):
    other = tiny(platform="linux/s390x")
    assert_refused(user, standin.add("a:1", new_layout(Index(other, attestation()))), "only for linux/s390x")
    assert_refused(user, standin.add("b:1", new_layout(other)), "it is for linux/s390x")


@pytest.mark.parametrize("way", ["config", "variable", "certs.d", "none"])
def test_a_private_authority_is_trusted_when_named(user, tls_registry, certificates, image, way):
    reference = tls_registry.push("secure:1", image)
    env = {"SSL_CERT_FILE": certificates.ca} if way == "variable" else {}
    if way == "config":
        user.write(".config/runpad/ca.pem", Path(certificates.ca).read_bytes())
        user.write(".config/runpad/config.yaml", "images: {ca_file: ca.pem}")
    if way == "certs.d":
        user.write(f".docker/certs.d/{tls_registry.host}/ca.crt", Path(certificates.ca).read_bytes())
    if way == "none":
        assert_refused(user, reference, "certificate", "ca_file")
    else:
        assert_runs(user, reference, env=env)


def test_basic_authentication_uses_dockers_config(user, private_registry, certificates, image):
    reference, env = private_registry.push("private:1", image), {"SSL_CERT_FILE": certificates.ca}
    assert_refused(user, reference, f"docker login {private_registry.host}", env=env)
    log_in(user, {"auths": {private_registry.host: auth(("tester", "wrong-secret"))}})
    assert "wrong-secret" not in assert_refused(user, reference, "refused your credentials", env=env)
    user.write("elsewhere/config.json",
               json.dumps({"auths": {f"https://{private_registry.host}/v2/": auth(private_registry.login)}}))
    assert_runs(user, reference, env={**env, "DOCKER_CONFIG": user.home / "elsewhere"})


@pytest.mark.parametrize("bearer, entry", [
    ({}, {}), ({"field": "access_token", "actions": "pull,push"}, {}), ({"login": LOGIN}, auth(LOGIN)),
    ({"login": LOGIN}, {"username": LOGIN[0], "password": LOGIN[1]}),
    ({"identity_token": "a+b&c"}, {"identitytoken": "a+b&c"})], ids=str)
def test_tokens_are_asked_for_in_each_way(user, standin, image, bearer, entry):
    standin.auth = Bearer(**bearer)
    log_in(user, {"auths": {standin.host: entry}})
    assert_runs(user, standin.add("a/b:1", image))
    assert len(standin.seen("/token")) == 1


def test_a_token_that_runs_out_is_renewed(user, standin, new_layout):
    standin.auth = Bearer(uses=2)
    layers = [Layer(file(f"f{i}", str(i))) for i in range(6)]
    assert_runs(user, standin.add("a:1", new_layout(Image(busybox(), *layers, Layer(file("note", "hello"))))))
    assert len(standin.seen("/token")) >= 5


def helper(who, name, answer, code=0):
    """A stand-in for a credential helper, which notes what it was asked."""
    who.write(
        f"bin/docker-credential-{name}",
        f"#!/bin/sh\necho \"$1 $(cat)\" >{who.home}/asked-{name}\necho '{answer}'\nexit {code}").chmod(0o755)
    return {"PATH": f"{who.home}/bin:{who.env['PATH']}"}


def test_the_hosts_own_helper_comes_before_the_store_and_the_file(user, standin, image):
    standin.auth = Basic(LOGIN)
    helper(user, "store", json.dumps({"Username": "wrong", "Secret": "wrong"}))
    env = helper(user, "own", json.dumps({"Username": LOGIN[0], "Secret": LOGIN[1]}))
    log_in(user, {"credHelpers": {standin.host: "own"}, "credsStore": "store",
                  "auths": {standin.host: auth(("wrong", "wrong"))}})
    assert_runs(user, standin.add("a:1", image), env=env)
    assert (user.home / "asked-own").read_text() == f"get {standin.host}\n"


def test_a_helper_can_give_an_identity_token(user, standin, image):
    standin.auth = Bearer(identity_token="refresh")
    log_in(user, {"credsStore": "store"})
    assert_runs(user, standin.add("a:1", image),
                env=helper(user, "store", json.dumps({"Username": "<token>", "Secret": "refresh"})))


@pytest.mark.parametrize("store", ["empty", "missing"])
def test_a_helper_with_nothing_to_give_does_not_block_public_images(user, standin, image, store):
    log_in(user, {"credsStore": store})
    env = helper(user, "empty", "credentials not found in native keychain", 1)
    standin.auth = Bearer(login=LOGIN)
    message = assert_refused(user, standin.add("a:1", image), "wants a login", env=env)
    assert ("docker-credential-missing" in message) == (store == "missing")
    standin.auth = Bearer()
    assert_runs(user, standin.add("a:1", image), env=env)


def test_a_redirect_leaves_the_credentials_behind(user, standin, image):
    standin.auth = Bearer()
    storage = standin.redirect_blobs()
    assert_runs(user, standin.add("a:1", image))
    assert len(storage.seen("signature=a%2Fb")) == 3


def test_a_proxy_is_used_but_not_for_loopback(user, serve, certificates, standin, new_proxy, image):
    secure = serve(StandIn(certificates))
    secure.add("a:1", image)
    proxy = new_proxy(secure)
    env = {"https_proxy": proxy.url, "http_proxy": proxy.url, "SSL_CERT_FILE": certificates.ca}
    assert_runs(user, standin.add("a:1", image), env=env)
    assert proxy.seen() == []
    assert_runs(user, "registry.runpad.test/a:1", env=env)
    assert proxy.seen()


def test_plain_http_elsewhere_needs_to_be_configured(user, standin, new_proxy, image):
    standin.add("library/a:1", image)
    proxy = new_proxy(standin)
    more = {"env": {"https_proxy": proxy.url, "http_proxy": proxy.url}}
    assert_refused(user, "registry.runpad.test/library/a:1", "plain_http", **more)
    assert_refused(user, "a:1", "plain_http", options=["--mirror", "http://registry.runpad.test"], **more)
    assert standin.seen("/v2/") == []
    user.write(".config/runpad/config.yaml", "images: {plain_http: [registry.runpad.test]}")
    assert_runs(user, "registry.runpad.test/library/a:1", **more)


def test_credentials_never_go_to_a_plain_http_realm(user, standin, new_proxy, image):
    proxy = new_proxy(standin)
    standin.auth = Bearer(login=LOGIN, realm="http://registry.runpad.test/token")
    log_in(user, {"auths": {standin.host: auth(LOGIN)}})
    assert_refused(user, standin.add("a:1", image), "plain HTTP", env={"http_proxy": proxy.url})
    assert proxy.seen() == []


def test_layers_are_fetched_side_by_side(user, standin, image):
    stalls = [standin.stall(digest, after=1000) for digest in image.layers]
    teach_sh(user)
    process = user.start("runpad", "run", "-r", "sh", "--image", standin.add("a:1", image), "-e", "cat /note")
    assert all(stall.reached.wait(30) for stall in stalls)
    for stall in stalls:
        stall.release()
    assert process.communicate() == ("hello", "")


@pytest.mark.parametrize("ranges", [True, False])
def test_a_cut_download_goes_on(user, standin, image, top, ranges):
    standin.ranges = ranges
    standin.cut(top, after=300_000, times=2)
    assert_runs(user, standin.add("a:1", image))
    assert [request.headers.get("Range") for request in standin.seen(top)] == [
        None, "bytes=300000-", f"bytes={600000 if ranges else 300000}-"]


def test_a_connection_that_never_gets_further_is_given_up(user, standin, image, top):
    standin.cut(top, after=0, times=ALWAYS)
    assert_refused(user, standin.add("a:1", image), top[:19])
    assert len(standin.seen(top)) == 5


@pytest.mark.parametrize("where", ["/manifests/", "/blobs/", "/token"])
def test_a_passing_fault_is_waited_out(user, standin, image, where):
    standin.auth = Bearer()
    standin.fail(where, 503, times=2)
    standin.cut("/manifests/", after=20)
    standin.rate_limit(times=1, retry_after=0)
    assert_runs(user, standin.add("a:1", image))


@pytest.mark.parametrize("retry_after, when", [(5400, r"in 1 h 30 min \(at \d\d:\d\d\)"), (45, "in 45 s"),
                                               (None, "in at most 6 h"), ("date", "in (19|20) min")])
def test_a_rate_limit_says_when_to_try_again(user, standin, image, retry_after, when):
    date = email.utils.formatdate(time.time() + 1200, usegmt=True)
    standin.rate_limit(retry_after=date if retry_after == "date" else retry_after)
    assert re.search(f"try again {when}",
                     assert_refused(user, standin.add("a:1", image), "rate limit", "100 pulls"))
    assert len(standin.seen("/manifests/")) == 1


@pytest.mark.parametrize("part", ["manifest", "child manifest", "config", "layer", "gzip header"])
def test_every_digest_is_verified(user, standin, new_layout, image, top, part):
    """A changed time in the gzip header leaves the contents right, so only the blob's own digest shows it."""
    standin.corrupt({
        "manifest": "/manifests/1",
        "child manifest": image.digest,
        "config": image.document()["config"]["digest"]
    }.get(part, top), at=5 if part == "gzip header" else None)
    reference = standin.add("a:1", new_layout(Index(tiny(size=1 << 20))))
    assert_refused(user, reference, "corrupt")
    standin.faults.clear()
    assert_runs(user, reference)


def test_a_layer_that_is_not_what_the_config_says_is_refused(user, standin, new_layout):
    liar = Layer(file("note", "hello"), diff_id="sha256:" + "0" * 64)
    assert_refused(user, standin.add("a:1", new_layout(Image(busybox(), liar))), "corrupt")


def start_stalled(who, standin, image, top, after=600_000):
    stall = standin.stall(top, after=after)
    teach_sh(who)
    process = who.start("runpad", "run", "-r", "sh", "--image", standin.add("a:1", image), "-e", "cat /note")
    partial = Path(who.home, ".cache/runpad/images/downloads", top.replace(":", "-"))
    wait_until(lambda: partial.exists() and partial.stat().st_size == after, "part of the layer")
    return process, stall, partial


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_pull_ends_at_once_and_the_next_resumes_it(user, standin, image, top, ending):
    process, _, _ = start_stalled(user, standin, image, top)
    process.send_signal(ending)
    assert process.wait(30) == -ending
    wait_until(lambda: not processes_with(f"{standin.host}/a:1"), "the fetcher to end")
    assert stored(user) == {}
    assert_runs(user, f"{standin.host}/a:1")
    assert standin.seen(top)[-1].headers["Range"] == "bytes=600000-"
    assert shelf(user, "downloads") == [] and len(shelf(user, "layers")) == 2


def test_the_download_of_a_layer_that_was_stored_just_before_a_kill_is_removed(user, standin, image, top):
    assert_runs(user, standin.add("a:1", image))
    user.write(f".cache/runpad/images/downloads/{top.replace(':', '-')}", image.blob(top).read_bytes())
    assert_runs(user, standin.add("a:2", image))
    assert shelf(user, "downloads") == [] and len(standin.seen(top)) == 1


def test_a_damaged_partial_download_is_fetched_afresh(user, standin, image, top):
    process, _, partial = start_stalled(user, standin, image, top)
    process.terminate()
    process.wait()
    partial.write_bytes(partial.read_bytes()[:1000] + noise(5000))
    assert_runs(user, f"{standin.host}/a:1")


def test_two_runpads_pull_a_layer_once(user, standin, image, top):
    first, stall, _ = start_stalled(user, standin, image, top)
    second = user.start("runpad", "run", "-r", "sh", "--image", f"{standin.host}/a:1", "-e", "cat /note")
    wait_until(lambda: len(standin.seen(image.document()["config"]["digest"])) == 2, "the second to begin")
    assert "is being pulled" in user.runpad("images", "prune").stderr
    stall.release()
    assert [first.communicate(), second.communicate()] == [("hello", "")] * 2
    assert len(standin.seen(top)) == 1 and len(shelf(user, "roots")) == 1


@pytest.mark.parametrize("listening", [False, True])
def test_with_no_way_to_the_registry_it_names_what_is_ready(user, listening):
    """One that accepts and then says nothing is what a network that drops packets looks like."""
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listening:
            silent.listen()
        result = user.result("-r", "bash@0.1", "--mirror", f"https://127.0.0.1:{silent.getsockname()[1]}",
                             "-e", ":", timeout=20)
    assert (result["status"], result["exit"]) == ("unavailable", 125)
    assert re.search(r"cannot pull bash:0.1: cannot reach 127.0.0.1.*; ready now: bash \d", result["message"])


@pytest.mark.wide
def test_a_registry_that_takes_a_request_and_never_answers_is_asked_once(user):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        done = user.runpad("pull", "--mirror", f"http://127.0.0.1:{silent.getsockname()[1]}", "bash@5.3",
                           timeout=120)
        assert done.returncode == 125 and "cannot reach" in done.stderr
        silent.setblocking(False)
        silent.accept()[0].close()
        with pytest.raises(BlockingIOError):
            silent.accept()


def test_offline_asks_nobody(user, standin):
    result = user.result("-r", "bash@0.1", "--offline", "--mirror", standin.url, "-e", ":")
    assert result["status"] == "unavailable" and "offline" in result["message"] and standin.seen() == []


def test_progress_shows_on_a_terminal(user, standin, open_screen, new_layout):
    layout = new_layout(tiny(size=8 << 20))
    standin.add("library/tiny:1", layout)
    standin.stall(layout.layers[-1], after=4 << 20)
    teach_sh(user)
    screen = open_screen(user, "runpad", "pull", "--mirror", standin.url, "sh")
    screen.wait_for(re.compile(r"pulling tiny:1: [\d.]+Mi of [\d.]+Mi, [\d.]+[KM]i/s, \d+ \w+ left"))
    screen.press("C-c")
    assert "pulling" not in screen.wait_for("[exit 130")


def test_the_playground_pulls_cancels_and_runs(user, standin, open_screen, new_layout):
    layout = new_layout(tiny(size=8 << 20))
    standin.add("library/tiny:1", layout)
    standin.stall(layout.layers[-1], after=4 << 20)
    teach_sh(user)
    screen = open_screen(user, "runpad", "--mirror", standin.url, "-r", "sh", "-e",
                         "cat /note; echo ' there'")
    screen.wait_for("needs a pull", re.compile(r"▸ 1 +↓"))
    screen.press("C-r")
    screen.wait_for("pulling tiny:1", re.compile(r"Mi of [\d.]+Mi, [\d.]+[KM]i/s, \d+ \w+ left"), "█░")
    screen.press("C-c")
    screen.wait_for(" cancelled ")
    screen.press("C-r")
    screen.wait_for("hello there", " ok ", "sh 1 · image", re.compile(r"▸ 1 +●"))
