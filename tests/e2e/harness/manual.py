"""The commands that the manual shows."""
import re
import shlex

from harness import SOURCE

SUBCOMMANDS = {"run", "matrix", "list", "example", "pull", "images", "serve", "keys", "doctor", "clean"}


def lines(page):
    """Each line of the page's shell blocks."""
    return "".join(re.findall(r"```sh\n(.*?)```", (SOURCE / page).read_text(), re.S)).splitlines()


def runpad_commands(page):
    """The arguments of each line that runs runpad, by itself or through ./quickstart."""
    return [
        words[1:] for words in (shlex.split(line, comments=True) for line in lines(page))
        if words[0] == "runpad" or words[0] == "./quickstart" and words[1:] != ["check"]
    ]
