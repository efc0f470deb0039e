"""The exact files that the installer is made from: choosing them, and fetching them."""

import asyncio
import hashlib
import shutil
import subprocess
import sys
import tempfile
import tomllib
import urllib.request
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from tools.installer import HERE, ROOT, BuildError

PINS = HERE / "pins.toml"
DOWNLOADS = ROOT / "build" / "downloads"
PYTHON_VERSION = "3.11"

_CHANNEL = "conda-forge"
# Python and the libraries that its own modules load. Tk and pip are left out.
_RUNTIME = (
    "bzip2",
    "libexpat",
    "libffi",
    "liblzma",
    "libsqlite",
    "libzlib",
    "openssl",
    "python",
    "ucrt",
    "vc14_runtime",
)
_TIME_LIMIT = 180  # s


@dataclass(frozen=True)
class Pin:
    """One package's file."""

    file: str
    sha256: str

    @property
    def path(self) -> Path:
        return DOWNLOADS / self.file

    @property
    def name(self) -> str:
        return self.file.split("-")[0]

    @property
    def version(self) -> str:
        return self.file.split("-")[1]

    def is_fetched(self) -> bool:
        return self.path.exists() and _sha256(self.path) == self.sha256


def read_pins(group: str) -> list[Pin]:
    """The pins of "runtime" (conda packages) or of "wheels"."""
    pinned = tomllib.loads(PINS.read_text(encoding="utf-8"))[group]
    return [Pin(file, sha256) for file, sha256 in pinned.items()]


def fetch() -> None:
    """Download the pinned files that are not here yet, and check every file's hash."""
    runtime, wheels = read_pins("runtime"), read_pins("wheels")
    DOWNLOADS.mkdir(parents=True, exist_ok=True)
    for pin in runtime:
        if not pin.is_fetched():
            _download_conda_package(pin)
    if missing := [pin for pin in wheels if not pin.is_fetched()]:
        for pin in missing:
            pin.path.unlink(missing_ok=True)
        _download_wheels([f"{pin.name}=={pin.version}" for pin in missing], DOWNLOADS)
    if wrong := [pin.file for pin in runtime + wheels if not pin.is_fetched()]:
        raise BuildError(f"these downloads do not match {PINS.name}: {', '.join(wrong)}")


def renew() -> None:
    """Pin the newest files that suit pyproject.toml."""
    lines = ["# Written by `python -m tools.installer --renew-pins`. Each file has its SHA-256."]
    for group, pins in (("runtime", _newest_runtime()), ("wheels", _newest_wheels())):
        lines += ["", f"[{group}]"]
        lines += sorted(f'"{pin.file}" = "{pin.sha256}"' for pin in pins)
    PINS.write_text("\n".join(lines) + "\n", encoding="utf-8")


def run_module(module: str, *arguments: str | Path) -> str:
    """Run a build tool of this Python, and give its output."""
    command = [sys.executable, "-m", module, *map(str, arguments)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    if done.returncode:
        raise BuildError(f"{module} failed:\n{done.stderr}")
    return done.stdout


def _newest_runtime() -> list[Pin]:
    import rattler

    solving = rattler.solve(
        [_CHANNEL], [f"python={PYTHON_VERSION}"], platforms=["win-64", "noarch"]
    )
    return [
        Pin(record.file_name, (record.sha256 or b"").hex())
        for record in asyncio.run(solving)
        if record.name.normalized in _RUNTIME
    ]


def _newest_wheels() -> list[Pin]:
    # pip would choose the dependencies of the system that it runs on.
    requirements = run_module(
        "uv",
        "pip",
        "compile",
        ROOT / "pyproject.toml",
        "--extra=fast",
        "--python-platform=x86_64-pc-windows-msvc",
        f"--python-version={PYTHON_VERSION}",
        "--only-binary=:all:",
        "--no-header",
        "--no-annotate",
    )
    with tempfile.TemporaryDirectory() as folder:
        _download_wheels(requirements.split(), Path(folder))
        return [Pin(wheel.name, _sha256(wheel)) for wheel in Path(folder).iterdir()]


def _download_conda_package(pin: Pin) -> None:
    import rattler

    address = f"{rattler.Channel(_CHANNEL).base_url.rstrip('/')}/win-64/{pin.file}"
    try:
        with (
            urllib.request.urlopen(address, timeout=_TIME_LIMIT) as response,
            pin.path.open("wb") as file,
        ):
            shutil.copyfileobj(response, file)
    except OSError as error:
        raise BuildError(f"cannot download {pin.file} from {_CHANNEL}: {error}") from error


def _download_wheels(requirements: Iterable[str], folder: Path) -> None:
    run_module(
        "pip",
        "download",
        "--no-deps",
        "--only-binary=:all:",
        "--platform=win_amd64",
        f"--python-version={PYTHON_VERSION}",
        f"--dest={folder}",
        *requirements,
    )


def _sha256(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()
