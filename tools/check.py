"""Set up everything that the checks need, in .venv, and run them all.

Arguments are passed on to pytest.
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).parent.parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")


def run(program: str, *arguments: str) -> bool:
    """Run a program of the environment, and say whether it passed."""
    print("$", program, *arguments, flush=True)
    return subprocess.run([SCRIPTS / program, *arguments], cwd=ROOT, check=False).returncode == 0


def main() -> int:
    """Give the exit status: 0 if every check has passed."""
    if not SCRIPTS.exists():
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    if not run("python", "-m", "pip", "install", "--quiet", "--editable", ".[test]"):
        return 1
    passed = [
        run("ruff", "check"),
        run("ruff", "format", "--check"),
        run("mypy"),
        run("lint-imports"),
        run("pytest", "-q", *sys.argv[1:]),
    ]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
