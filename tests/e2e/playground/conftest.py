import pytest


@pytest.fixture
def play(user, open_screen):
    """Opens the playground on a Bash script."""
    def start(script="", *options, who=user, **settings):
        screen = open_screen(who, "runpad", *options, who.write("demo.sh", script), **settings)
        screen.wait_for("demo.sh", " host ")
        return screen

    return start
