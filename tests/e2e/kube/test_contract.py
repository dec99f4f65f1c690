"""What holds on every backend."""
import base64
import os
import signal

import pytest

TWO_STEPS = """
steps:
  versions: [{version}]
  image_tpl: bash:{{version}}
  file_ext: steps
  interpreter: [bash, "{{file}}", "&&", bash, /tmp/built]
  host: {{executables: [bash], version_pattern: '^GNU bash, \\D*(\\d+(?:\\.\\d+)+)'}}
"""
HOG = "printf -v big '%*s' {} ''"


def in_two_steps(place, build, *words):
    languages = place.user.write("steps.yaml", TWO_STEPS.format(version=place.version))
    return place.result(build, "--languages", languages, "-r", f"steps@{place.version}", *words)


def test_a_run_says_what_it_ran_and_what_it_used(place):
    result = place.result('echo "$BASH_VERSION" $0; for ((i = 0; i < 50000; i++)); do :; done')
    assert (result["status"], result["exit"], result["backend"]) == ("ok", 0, place.backend)
    assert result["stdout"].startswith(result["exact_version"] +
                                       "(") and result["stdout"].endswith(" /scripts/main.sh\n")
    if os.geteuid() == 0 or place.backend == "local":
        assert result["wall_ms"] > 0 and result["cpu_ms"] > 0 and 0 < result["peak_memory_bytes"] < 64 << 20


@pytest.mark.parametrize("code, exit_code", [("exit 3", 3), ("exit 127", 127), ("exit 137", 137),
                                             ("kill -ABRT $$", 134)])
def test_the_scripts_own_failure(place, code, exit_code):
    result = place.result(code)
    assert (result["status"], result["exit"], result["stdout"]) == ("failed", exit_code, "")


def test_output_arrives_whole_and_in_order(place):
    done = place.run(r"exec 2>&1; seq 3000; echo err >&2; printf '%70000s\n\0\377\n\nlast' x", text=False)
    assert done.stdout == b"".join(
        b"%d\n" % n for n in range(1, 3001)) + b"err\n" + b"x".rjust(70000) + b"\n\0\xff\n\nlast"


def test_arguments_variables_input_and_files_arrive_unchanged(place):
    words = [b"it's", b"$(HOME) $$ `x`", b"", b"two\nlines", b"\xff\xfe", b"-n"]
    place.user.write("odd name.bin", b"\0\xff file")
    result = place.result("printf '<%s>' \"$@\" \"$ODD\"; cat; cat 'odd name.bin' '/scripts/odd name.bin'",
                          "--env", b"ODD=$(A) '\xe9", "--file", "odd name.bin", "--stdin",
                          place.user.write("input", b"in\0\xffput"), "--", *words)
    assert base64.b64decode(result["stdout_base64"]) == b"".join(
        b"<%s>" % each for each in [*words, b"$(A) '\xe9"]) + b"in\0\xffput" + b"\0\xff file" * 2


def test_piped_input(place):
    assert place.run("tr a-z A-Z", input="piped\n").stdout == "PIPED\n"


def test_only_tmp_can_be_written_and_it_is_capped(place):
    result = place.result(
        "for f in /new /scripts/main.sh /scripts/new /tmp/new; do (: >>$f) 2>/dev/null && echo $f; done\n"
        "[ $UID != 0 ] && [ ! -e /var/run/secrets ] && grep CapEff /proc/self/status\n"
        "head -c 2000000 /dev/zero 2>/dev/null >/tmp/big", "--tmp-size", "1Mi")
    assert result["stdout"] == "/tmp/new\nCapEff:\t0000000000000000\n"
    assert result["status"] == "failed" and "--tmp-size" in result["message"]


def test_timeout_keeps_the_output_so_far(place):
    result = place.result("echo before; trap '' TERM INT; sleep 60", "--timeout", "2s")
    assert (result["status"], result["exit"], result["stdout"]) == ("timeout", 124, "before\n")
    assert result["wall_ms"] >= 1990


def test_out_of_memory(place):
    if os.geteuid() != 0 and place.backend != "local":
        pytest.skip("the stand-in needs root for a memory cgroup")
    result = place.result(HOG.format(400 << 20) + "; sleep 5", "--memory", "32Mi")
    assert (result["status"], result["exit"]) == ("out_of_memory", 137) and "--memory" in result["message"]


def test_output_limit(place):
    result = place.result("while printf '%999s\\n'; do :; done", "--max-output", "10Ki")
    assert (result["status"], len(result["stdout"])) == ("output_limit", 10240)


def test_output_is_live_and_ctrl_c_stops_the_run(place):
    process = place.start("echo first; sleep 60")
    assert process.stdout.readline() == "first\n"
    process.send_signal(signal.SIGINT)
    assert process.wait(20) == -signal.SIGINT


def test_a_build_has_its_own_limits_and_clock(place):
    result = in_two_steps(place,
                          HOG.format(20 << 20) + "; sleep 2.2; echo 'echo built' >/tmp/built", "--memory",
                          "16Mi", "--timeout", "2s")
    assert (result["status"],
            result["stdout"]) == ("ok", "built\n") and result["build_ms"] >= 2190 > result["wall_ms"]


def test_a_failed_build(place):
    result = in_two_steps(place, "echo 'echo ran' >/tmp/built; echo 'no good'; exit 2")
    assert (result["status"], result["exit"], result["stdout"], result["stderr"]) == ("build_failed", 2, "",
                                                                                      "no good\n")


def test_a_full_tmp_is_named_even_if_the_script_tidies_up(place):
    result = place.result("trap 'rm /tmp/big' EXIT; printf %2000000s >/tmp/big", "--tmp-size", "1Mi")
    assert result["status"] == "failed" and "1Mi (raise it with --tmp-size)" in result["message"]


def test_a_matrix(place):
    done = place.user.runpad("matrix", *place.flags, "-e", "cat", input="piped\n")
    assert done.stdout.endswith(
        f"== {place.version}: ok\npiped\n\nworks on {place.version}\n") and done.returncode == 0
