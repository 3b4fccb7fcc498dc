"""Cartera installed outside the checkout. The libraries are borrowed from the environment that runs the tests."""

import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

CHECKOUT = Path(__file__).parent.parent


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def repository(folder):
    """The checkout's files as they are now, committed to a repository of their own."""
    for name in run("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=CHECKOUT).splitlines():
        if (CHECKOUT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(CHECKOUT / name, folder / name)
    identity = ["-c", "user.name=tests", "-c", "user.email=tests@example.invalid", "-c", "commit.gpgsign=false"]
    for arguments in (["init"], ["add", "."], ["commit", "--message", "Snapshot"]):
        run("git", *identity, *arguments, cwd=folder)
    return folder


def wheel(source, folder):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, source)
    return next(folder.glob("*.whl"))


def install(requirement, folder):
    """A new virtual environment with `requirement` in it. Returns its `cartera` command."""
    run(sys.executable, "-m", "venv", "--without-pip", folder)
    borrowed = [path for path in sys.path if path.endswith("site-packages")]
    (packages(folder) / "borrowed.pth").write_text("\n".join(borrowed))
    run(
        folder / "bin/python",
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--ignore-installed",
        requirement,
    )
    return folder / "bin/cartera"


def packages(folder):
    return Path(sysconfig.get_path("purelib", "venv", {"base": folder}))
