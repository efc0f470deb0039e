"""The computer on which the add-ins are installed."""

import locale
import os
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

# Python ignores its environment variables and the current folder, which may be a workbook's.
# Its flag -I would also hide a package that was installed with --user.
ISOLATION = ("-E", "-P")


def _registry_value(key: str, name: str) -> object:
    """A value of Windows' registry, or None."""
    if sys.platform == "win32":
        import contextlib
        import winreg

        hive, _, path = key.partition("\\")
        with contextlib.suppress(OSError), winreg.OpenKey(getattr(winreg, hive), path) as opened:
            return winreg.QueryValueEx(opened, name)[0]
    return None


@dataclass(frozen=True)
class Machine:
    """By default, this one. `root` is where absolute paths such as ``/Applications`` begin."""

    system: str = sys.platform
    # Not resolved: a virtual environment's interpreter is a link out of it.
    interpreter: Path = Path(sys.executable)
    home: Path = field(default_factory=Path.home)
    root: Path = Path("/")
    environment: Mapping[str, str] = field(default_factory=lambda: dict(os.environ))
    code_page: str = field(default_factory=locale.getencoding)
    is_root: bool = sys.platform != "win32" and os.geteuid() == 0
    registry: Callable[[str, str], object] = _registry_value

    def language(self) -> str:
        """The code of the user's language, such as "uk", or nothing if it is not known."""
        names = [
            *(self.environment.get(name) for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")),
            self.registry("HKEY_CURRENT_USER\\Control Panel\\International", "LocaleName"),
        ]
        return next((str(name)[:2] for name in names if name), "")
