"""Build caches, with a language whose "compiler" is a shell script. The wide tests have the real Go."""
import signal

import pytest

from shorthand import tiny

LANGUAGE = """
built:
  versions: [1, 2]
  image_tpl: tiny:{version}
  file_ext: built
  interpreter: [sh, -c, 'echo from-the-build >>$CACHE/entry', "&&", sh, "{file}"]
  build_cache:
    env: CACHE
    warm: [sh, -c, 'cd $CACHE; mkdir sub; head -c 9 /dev/urandom | od -An -tx1 >entry; echo $A >env; %s']
"""


@pytest.fixture
def build(standin, new_layout):
    for version in "12":
        standin.add(f"library/tiny:{version}", new_layout(tiny(version)))

    def words(who, code, warm=":", version=1):
        who.write(".config/runpad/languages.yaml", LANGUAGE % warm)
        return ["-r", f"built@{version}", "--mirror", standin.url, "--env", "A=from-the-user", "-e", code]

    return words


def caches(who):
    return list(who.home.glob(".cache/runpad/builds/caches/*"))


def test_it_is_warmed_once_and_no_script_can_change_it(anyone, build):
    code = "cd $CACHE; cat entry env; ls; echo poison >entry; rm -r sub; touch new; cat entry"
    first, second = (anyone.result(*build(anyone, code)) for _ in range(2))
    assert first["stdout"].endswith("\nfrom-the-build\n\nentry\nenv\nsub\npoison\n") and first["stderr"] == ""
    assert second["stdout"] == first["stdout"] and len(caches(anyone)) == 1


def test_each_toolchain_has_its_own_and_it_goes_with_the_image(user, build):
    outputs = {user.result(*build(user, "cat $CACHE/entry", version=version))["stdout"] for version in [1, 2]}
    assert len(outputs) == len(caches(user)) == 2
    assert user.runpad("images", "prune").returncode == 0 and len(caches(user)) == 2
    assert user.runpad("images", "rm", "built@1").returncode == 0 and len(caches(user)) == 1


def test_what_a_script_writes_there_is_capped(anyone, build):
    result = anyone.result("--tmp-size", "1Mi", *build(anyone, "head -c 9999999 /dev/zero >$CACHE/big"))
    assert result["status"] == "failed" and "--tmp-size" in result["message"]


def test_a_cache_that_cannot_be_warmed_is_not_kept_and_the_run_goes_on(user, build):
    result = user.result("--env", "CACHE=/tmp", *build(user, "echo ran", warm="echo no luck; exit 3"))
    assert (result["status"], result["stdout"], caches(user)) == ("ok", "ran\n", [])
    assert "no build cache" in result["message"] and "no luck" in result["message"]


def test_warming_shows_its_progress_and_can_be_cancelled(user, build, open_screen):
    screen = open_screen(user, "runpad", "run", *build(user, "echo ran",
                                                       warm="echo compiling-this; sleep 60"))
    screen.wait_for("warming the build cache of built 1, once: compiling-this")
    screen.press("C-c")
    screen.wait_for(f"[exit {128 + signal.SIGINT}")
    assert caches(user) == []
