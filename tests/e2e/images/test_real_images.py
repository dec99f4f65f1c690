"""Real toolchains, from images under the official names, pulled by an ordinary user."""
import pytest

from harness import SOURCE
from kit import toolchains, trees
from shorthand import comparable, stored

pytestmark = pytest.mark.wide

RUST = """
rust:
  versions: [1.75, 1.76, 1.77]
  image_tpl: rust:{version}-slim
  file_ext: rs
  interpreter: [rustc, -o, /tmp/main, "{file}", "&&", /tmp/main]
"""
# For each language's first example: the version at which it changes, and what shows before and from then on.
EXAMPLES = {
    "python": ("3.10", "SyntaxError", "('square', 3) -> 9"),
    "node": ("22", "TypeError", "the water boils"),
    "ruby": ("3.2", "NameError", "5 EUR"),
    "go": ("1.21", "undefined: clear", "map[] [0 0 0]"),
    "bash": ("5.2", "pl(&)ygr", "pl(a)ygr"),
}
GO = """package main
import ("fmt"; "net/http"; "os")
func main() { fmt.Println(http.StatusText(%s)); os.Exit(7) }"""


def numbers(version):
    return [int(part) for part in version.split("-")[0].split(".")]


def run(who, registry, runtime, *words):
    return who.result("--source", "image", "--mirror", registry.url, "-r", runtime, *words, timeout=900)


def check_go(who, registry, runtime):
    """With a cold cache, compiling net/http would take far more than this much time and space."""
    result = run(who, registry, runtime, "--tmp-size", "32Mi", "--build-timeout", "20", "-e", GO % 418)
    assert (result["status"], result["exit"], result["stdout"]) == ("failed", 7, "I'm a teapot\n"), result
    result = run(who, registry, runtime, "-e", GO % "nothing")
    assert result["status"] == "build_failed" and "undefined: nothing" in result["stderr"]


@pytest.mark.parametrize("runtime", [each for each in toolchains.TOOLCHAINS if not each.startswith("rust")])
def test_the_example_behaves_as_it_says(user, toolchain_registry, umoci_tree, runtime):
    language, version = runtime.split("@")
    changes_at, before, after = EXAMPLES[language]
    toolchain_registry.provide(runtime)
    example = user.runpad("example", language).stdout
    result = run(user, toolchain_registry, runtime, "-e", example)
    assert f"(changes at {changes_at})" in example
    assert result["source"] == "image" and result["exact_version"].startswith(version.split("-")[0] + ".")
    assert (after if numbers(version) >= numbers(changes_at) else
            before) in result["stdout"] + result["stderr"], result
    (image,) = stored(user).values()
    assert trees.differences(
        *comparable(trees.describe(image["path"]), umoci_tree(toolchains.layout(runtime)))) == {}
    if language == "go":
        check_go(user, toolchain_registry, runtime)


def test_the_rust_entry_in_the_manual_works_as_written(root, toolchain_registry):
    assert RUST.strip() in (SOURCE / "docs/languages.md").read_text()
    toolchain_registry.provide("rust@1.63")
    root.write(".config/runpad/languages.yaml", RUST)
    result = run(root, toolchain_registry, "rust@1.63", "-e",
                 'fn main() { println!("hi"); std::process::exit(3) }')
    assert (result["status"], result["exit"], result["stdout"]) == ("failed", 3, "hi\n"), result
    assert run(root, toolchain_registry, "rust@1.63", "-e",
               "fn main() { nothing }")["status"] == "build_failed"
