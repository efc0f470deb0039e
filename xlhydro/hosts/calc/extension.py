"""Building the ``.oxt`` for one interpreter."""

import json
import zlib
from importlib.resources import files
from pathlib import PurePath

from xlhydro.exchange.plans.request import IMPORT_SUFFIXES
from xlhydro.functions.registry import FUNCTIONS
from xlhydro.hosts.calc.configuration import configuration_files, interface
from xlhydro.hosts.file.package import zipped
from xlhydro.hosts.machine import ISOLATION
from xlhydro.locale import catalogues, languages
from xlhydro.version import __version__
from xlhydro.workbooks.registry import COMMANDS, DOCUMENTS, STARTERS

EXTENSION = "xlhydro.oxt"
IDENTIFIER = "org.xlhydro"
TIME_LIMITS = {"functions": 30, "commands": 600}  # s

_MEDIA_TYPES = {
    # The type library is text, though its media type says otherwise.
    "idl": "uno-typelibrary;type=RDB",
    "py": "uno-component;type=Python",
    "xcu": "configuration-data",
}
_DESCRIPTION = """\
<description xmlns="http://openoffice.org/extensions/description/2006">
  <identifier value="{identifier}"/>
  <version value="{version}"/>
  <display-name><name lang="en">xlhydro</name></display-name>
</description>
"""


def worker_command(interpreter: PurePath) -> list[str]:
    """How the shim starts its worker."""
    return [str(interpreter), *ISOLATION, "-m", "xlhydro.hosts.calc.worker"]


def extension_version(interpreter: PurePath) -> str:
    """The package's version and a checksum of the content, so that a stale extension shows."""
    content = b"".join(_content(interpreter).values())
    return f"{__version__}.{zlib.crc32(content)}"


def build_extension(interpreter: PurePath) -> bytes:
    """The extension, which will calculate with this interpreter and no other."""
    parts = _content(interpreter)
    entries = [
        f'  <m:file-entry m:full-path="{name}" m:media-type="application/vnd.sun.star.'
        f'{_MEDIA_TYPES[name.rpartition(".")[2]]}"/>\n'
        for name in parts
        if "/" not in name
    ]
    manifest = f'<m:manifest xmlns:m="http://openoffice.org/2001/manifest">\n{"".join(entries)}</m:manifest>'
    description = _DESCRIPTION.format(identifier=IDENTIFIER, version=extension_version(interpreter))
    return zipped(
        {"META-INF/manifest.xml": manifest.encode(), "description.xml": description.encode()}
        | parts
    )


def _content(interpreter: PurePath) -> dict[str, bytes]:
    settings = {
        "worker": worker_command(interpreter),
        "time_limits": TIME_LIMITS,
        "functions": list(FUNCTIONS),
        "commands": list(COMMANDS),
        "starters": list(STARTERS),
        "documents": DOCUMENTS,
        "import_suffixes": IMPORT_SUFFIXES,
        "texts": {
            code: catalogues()[code]["add_in"] | catalogues()[code]["button"]
            for code in languages()
        },
    }
    sources = sorted(files("xlhydro.hosts.calc.shim").iterdir(), key=lambda entry: entry.name)
    shim = {entry.name: entry.read_bytes() for entry in sources if entry.name.endswith(".py")}
    shim["settings.json"] = json.dumps(settings, indent=1).encode()
    return {
        "types.idl": interface().encode(),
        "components.py": b"from xlhydro_shim.components import g_ImplementationHelper\n",
        **configuration_files(),
        # LibreOffice puts a folder of this name on the import path.
        **{f"pythonpath/xlhydro_shim/{name}": content for name, content in shim.items()},
    }
