"""Set up everything that the checks need, and run them all.

Python packages go into .venv. With --quick only the short tests run, and other arguments are
passed on to pytest. Tests that need Calc, Wine or the public networks skip where these cannot be
had, unless the variable CI is set. The tests under Wine download Windows Python into build/.
"""

import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).parent.parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
DEBIAN_PACKAGES = (
    # Calc
    "libreoffice-calc",
    "libreoffice-l10n-uk",
    "python3-uno",
    "fonts-crosextra-carlito",
    # Writer, which opens the calculation note, and Math for its equations
    "libreoffice-writer",
    "libreoffice-math",
    # A virtual screen
    "xvfb",
    "xdotool",
    "openbox",
    # Windows
    "wine",
    "wine64",
    "nsis",
    "gcc-mingw-w64-x86-64-win32",
    "locales",
)
# The formulas, the solver, the reading of workbooks, and the promises to users of a release.
QUICK_TESTS = (
    "docs",
    "xlhydro",
    "tests/functions",
    "tests/network",
    "tests/workbooks",
    "tests/test_command_line.py",
    "tests/test_installer.py",
    "tests/test_languages.py",
    "tests/test_releases.py",
)
# tests/conftest.py makes the groups and puts them in order.
IN_PARALLEL = ("--numprocesses=auto", "--dist=loadgroup", "--no-loadscope-reorder")


def run(program: str, *arguments: str) -> bool:
    """Run a program of the environment, and say whether it passed."""
    print("$", program, *arguments, flush=True)
    return subprocess.run([SCRIPTS / program, *arguments], cwd=ROOT, check=False).returncode == 0


def install_programs() -> None:
    """Get the programs that the tests need from Debian, if they are missing and we may."""
    if not shutil.which("apt-get"):
        return
    listed = subprocess.run(
        ["dpkg-query", "--show", "--showformat=${db:Status-Status}\n", *DEBIAN_PACKAGES],
        capture_output=True,
        text=True,
        check=False,
    )
    as_root = [] if os.geteuid() == 0 else ["sudo", "--non-interactive"]
    is_installed = listed.stdout.split() == ["installed"] * len(DEBIAN_PACKAGES)
    if is_installed or (as_root and not shutil.which("sudo")):
        return
    apt = [*as_root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "--quiet=2"]
    for step in (["update"], ["install", "--no-install-recommends", *DEBIAN_PACKAGES]):
        print("$ apt-get", *step, flush=True)
        subprocess.run([*apt, *step], stdout=subprocess.DEVNULL, check=False)


def main() -> int:
    """Give the exit status: 0 if every check has passed."""
    arguments = sys.argv[1:]
    if "--quick" in arguments:
        arguments.remove("--quick")
        arguments += QUICK_TESTS
    else:
        install_programs()
    if not SCRIPTS.exists():
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    if not run("python", "-m", "pip", "install", "--quiet", "--editable", ".[test]"):
        return 1
    passed = [
        run("ruff", "check"),
        run("ruff", "format", "--check"),
        run("mypy"),
        run("lint-imports"),
        run("pytest", "-q", "-rfEs", *IN_PARALLEL, *arguments),
    ]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
