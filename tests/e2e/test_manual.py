"""The manual and the help say what the programs do."""
import json
import re

import pytest

from harness import SOURCE

PAGES = [SOURCE / "README.md", *sorted(SOURCE.glob("docs/*.md"))]
COMMAND_LINE = (SOURCE / "docs/command-line.md").read_text()


def block(page, kind):
    return re.search(f"```{kind}\n(.*?)```", page, re.S)[1]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text()):
        path = page.parent / target if target else page
        headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
        assert not anchor or anchor in [
            re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings
        ]


def test_every_option_of_run_is_in_the_manual(user):
    options = set(re.findall(r"^ +(?:-\w, )? *(--[\w-]+)", user.runpad("run", "--help").stdout, re.M))
    assert len(options) > 20
    assert {option for option in options if f"`{option}" not in COMMAND_LINE} == set()


def test_the_stated_defaults_are_the_real_ones(user, open_screen):
    screen = open_screen(user, "runpad", "-r", "rust", "--languages",
                         user.write("l.yaml", block((SOURCE / "docs/languages.md").read_text(), "yaml")),
                         size=(80, 40))
    screen.wait_for("main.rs")
    screen.press("C-k")
    real = {
        flag: value
        for value, flag in re.findall(r"(\S+) +(--[\w-]+) ┃", screen.wait_for("--build-pids"))
    }
    assert real == dict(re.findall(r"^\| `(--[\w-]+)` \| `(\w+)` \|", COMMAND_LINE, re.M))
    in_help = dict(re.findall(r"(--[\w-]+) .*\(default (\w+)\)", user.runpad("run", "--help").stdout))
    assert in_help.pop("--backend") == "local" and {**in_help, "--network": "off"} == real


def test_the_sample_config_is_accepted_and_the_sample_json_has_the_real_keys(user):
    user.write(".config/runpad/config.yaml", block(COMMAND_LINE, "yaml"))
    result = user.result("-r", "bash", "-e", "yes")
    assert "limit of 1Mi" in result["message"]
    assert list(result) == [*json.loads(block(COMMAND_LINE, "json")), "exit"]


def test_the_keys_in_the_manual_are_bound(user):
    pages = "".join((SOURCE / f"docs/{name}.md").read_text() for name in ["playground", "teaching"])
    rows = re.findall(r"^\| ((?:Ctrl|Tab|Alt|F\d)[^|]*) \|", pages, re.M)
    bound = set(re.split(r"[,\s]+", user.runpad("keys").stdout))
    assert len(rows) > 20 and {key for row in rows for key in row.split(", ")} <= bound
    user.write(".config/runpad/config.yaml", block(pages, "yaml"))
    assert re.search(r"^run +Ctrl-E, F5 ", user.runpad("keys").stdout, re.M)
