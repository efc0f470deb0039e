"""What the installer leaves out to stay under 60 MB.

tests/windows/test_commands.py proves this list: it runs every command on the installed copy.
"""

import fnmatch
import re
from pathlib import PurePosixPath

_SUFFIXES = (".a", ".c", ".chm", ".cpp", ".h", ".lib", ".pdb", ".pxd", ".pyc", ".pyi", ".pyx")
# A pattern names a file or a whole folder.
_OF_PYTHON = (
    "Library",
    "Scripts",
    "Tools",
    "include",
    "libs",
    "share",
    # Windows 10 has its own.
    "api-ms-win-*.dll",
    "concrt140.dll",
    "vcamp140.dll",
    "vccorlib140.dll",
    "DLLs/*test*",
    "DLLs/_tkinter.pyd",
    "Lib/distutils",
    "Lib/ensurepip",
    "Lib/idlelib",
    "Lib/lib2to3",
    "Lib/pydoc_data",
    "Lib/test",
    "Lib/*/test",
    "Lib/tkinter",
    "Lib/turtledemo",
    "Lib/venv",
)
_OF_PACKAGES = (
    "*/tests",
    "PIL/_avif.*",
    "matplotlib/backends/web_backend",
    "matplotlib/mpl-data/sample_data",
    # pywin32's editor, examples and extensions.
    "adodbapi",
    "isapi",
    "pythonwin",
    "win32/Demos",
    "win32/scripts",
    "win32com/HTML",
    "win32com/demos",
    "win32comext",
    "scipy/cluster",
    "scipy/datasets",
    "scipy/differentiate",
    "scipy/fftpack",
    "scipy/integrate",
    "scipy/interpolate",
    "scipy/io",
    "scipy/ndimage",
    "scipy/odr",
    "scipy/signal",
    "scipy/stats",
    # xlwings PRO is not under the BSD licence, and xlwings works without it.
    "xlwings/pro",
    "xlwings/xlwingslib.*",
    "xlwings-*.dist-info/*LICENSE_PRO.txt",
)
_PATTERNS = (*_OF_PYTHON, *(f"Lib/site-packages/{pattern}" for pattern in _OF_PACKAGES))
_UNUSED = re.compile("|".join(map(fnmatch.translate, _PATTERNS)))


def is_unused(path: PurePosixPath) -> bool:
    """Whether to leave out a file, given by its path in the installed folder."""
    if path.suffix in _SUFFIXES:
        return True
    return any(_UNUSED.match(str(part)) for part in (path, *path.parents))
