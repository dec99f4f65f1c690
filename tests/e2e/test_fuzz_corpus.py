"""The fuzz targets hold on their corpus, which has each input that once failed."""
import pytest

from harness import SOURCE

TARGETS = sorted(SOURCE.glob("tests/fuzz/corpus/*"))


def test_every_target_has_a_corpus(user):
    assert sorted(user.run("runpad-fuzz").stdout.split()) == [folder.name for folder in TARGETS]


@pytest.mark.parametrize("folder", TARGETS, ids=lambda folder: folder.name)
def test_the_corpus_is_replayed(user, folder):
    inputs = [user.write(path.name, path.read_bytes()) for path in folder.iterdir()]
    done = user.run("runpad-fuzz", *inputs, env={"FUZZ_TARGET": folder.name})
    assert inputs and done.returncode == 0, done.stderr
