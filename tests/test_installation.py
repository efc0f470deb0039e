"""A clean environment gets a working xlhydro from a wheel and from a git URL."""

import json
import os
import subprocess
import sys
import venv

import pytest

from tests.books import ROOT


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def wheel(folder):
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT, cwd=folder)
    return next(folder.glob("*.whl"))


def git_url(folder):
    """A repository that holds the checkout as it is now, committed or not."""
    git = ["git", f"--git-dir={folder / 'repository'}", f"--work-tree={ROOT}"]
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    run("git", "init", "--bare", "repository", cwd=folder)
    run(*git, "add", "--all", cwd=ROOT)
    run(*git, *author, "commit", "--no-gpg-sign", "--no-verify", "-m", "Checkout", cwd=ROOT)
    return f"git+{(folder / 'repository').as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_install_and_solve_from_another_folder(source, tmp_path):
    venv.create(tmp_path / "environment", with_pip=True, symlinks=os.name != "nt")
    scripts = tmp_path / "environment" / ("Scripts" if os.name == "nt" else "bin")
    run(scripts / "pip", "install", "--no-compile", source(tmp_path), cwd=tmp_path)
    (folder := tmp_path / "проєкт 1").mkdir()
    run(scripts / "xlhydro", "new", "network", "--lang", "uk", cwd=folder)
    result = json.loads(run(scripts / "xlhydro", "solve", "network.xlsx", "--json", cwd=folder))
    assert result["tables"]["links"][0]["flow"] == pytest.approx(111.45, abs=0.01)
