"""Building runpad anew, as somebody who has downloaded it would."""
import os
import subprocess

OURS = ("MAKE", "MFLAGS", "RUNPAD_", "PYTEST_")


def run(*words, cwd=None, env=None):
    """Without what the make and the pytest above this one have set."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(OURS)}
    done = subprocess.run(words, cwd=cwd, env={
        **inherited,
        **(env or {})
    }, text=True, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    assert done.returncode == 0, done.stdout[-5000:]
    return done.stdout


def make(folder, *words):
    return run("make", "-s", f"-j{os.cpu_count()}", "-C", folder, *words)


def unpack_tarball(folder):
    """It gets a name of its own, since other tests may be making one too."""
    name = f"runpad-{os.getpid()}"
    tarball = os.path.join(os.environ["RUNPAD_BUILD_DIR"], f"{name}.tar.gz")
    make(os.environ["RUNPAD_BUILD_DIR"], "dist", f"distdir={name}")
    run("tar", "-xf", tarball, "-C", folder)
    os.unlink(tarball)
    return folder / name
