"""Completion, in the real shells."""
import pytest

from harness import SOURCE, need

SHELLS = {
    "bash": ("completion/runpad.bash", ".bashrc", "PS1='> '; . ~/own/runpad.bash"),
    "zsh": ("completion/_runpad", ".zshrc", "PS1='> '; fpath+=~/own; autoload compinit; compinit -uD"),
    "fish":
    ("completion/runpad.fish", ".config/fish/config.fish",
     "function fish_prompt; echo '> '; end; set fish_autosuggestion_enabled 0; source ~/own/runpad.fish"),
}
TYPED = [("runpad ma\t", "runpad matrix "), ("--bis\t", "--bisect "), ("-r ruby@4\t", "-r ruby@4.0 "),
         ("--source=h\t", "--source=host "), ("--stdin=scr\t", "--stdin=script.py "),
         ("--backend k\t", "--backend kubernetes "), ("--file scr\t", "--file script.py "),
         ("scr\t", "script.py ")]


@pytest.mark.parametrize("shell", SHELLS)
def test_commands_options_runtimes_and_files_are_completed(user, open_screen, shell):
    script, start_file, start_text = SHELLS[shell]
    user.write(f"own/{script.split('/')[1]}", (SOURCE / script).read_text())
    user.write(start_file, start_text)
    user.write("script.py", "")
    (user.home / ".local/share/fish/generated_completions").mkdir(
        parents=True)  # or fish reads every man page
    user.own(user.home / ".local")
    screen = open_screen(user, need(shell), size=(160, 24))
    line = ">"
    screen.wait_for(line)
    for typed, completed in TYPED:
        screen.press("-l", "--", typed)
        line += " " + completed.rstrip()
        screen.wait_for(line)
    screen.press("C-u")
    screen.press("-l", "runpad example bash \t\t")
    screen.wait_for("ampersand")


def test_fish_completes_an_empty_word_without_complaint(user):
    user.write("own.fish", (SOURCE / SHELLS["fish"][0]).read_text())
    done = user.run(need("fish"), "-c", "source own.fish; complete -C 'runpad example bash '")
    assert "ampersand" in done.stdout and done.stderr == ""


@pytest.mark.parametrize("words, offered", [("example go l", ["loop-variable"]), ("images p", ["prune"]),
                                            ("list r", ["ruby"]),
                                            ("list --languages l.yaml ru", ["ruby", "rust"]),
                                            ("run -- -", []), ("serve --li", ["--listen"]),
                                            ("run --nonsense --tim", ["--timeout"])])
def test_what_is_offered_depends_on_the_command(user, words, offered):
    user.write("l.yaml", "rust: {versions: [1], image_tpl: 'r:{version}', file_ext: rs, interpreter: [r]}")
    done = user.runpad("complete", "--", *words.split())
    assert done.returncode == 0 and [line.split("\t")[0] for line in done.stdout.splitlines()] == offered
