"""Write what is built from the code: ``python -m tools.generate``."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from xlhydro.functions.registry import FUNCTIONS, CellFunction
from xlhydro.hosts.file import new_file
from xlhydro.locale import Locale, catalogues, languages
from xlhydro.norms.materials import MATERIALS
from xlhydro.norms.methods import METHODS, methods_of
from xlhydro.workbooks.commands import TEMPLATES
from xlhydro.workbooks.network import schema
from xlhydro.workbooks.tables import Column

ROOT = Path(__file__).parent.parent
REFERENCE = ROOT / "docs" / "reference.md"
TEMPLATE_FILES = [
    Path(language, f"{template}{suffix}")
    for template in TEMPLATES
    for language in languages()
    for suffix in (".xlsx", ".xlsm")
]

_ENGLISH, _UKRAINIAN = Locale("en"), Locale("uk")


def write_templates(folder: Path) -> None:
    """Write every template, in a folder for each language."""
    for template in TEMPLATE_FILES:
        path = folder / template
        path.parent.mkdir(parents=True, exist_ok=True)
        path.unlink(missing_ok=True)
        new_file(template.stem, path, Locale(template.parent.name), is_blank=False)


def reference() -> str:
    """The page that lists every function, material, method and input column."""
    arguments = {
        name: text
        for function in FUNCTIONS.values()
        for name, text in function.argument_help(_ENGLISH).items()
    }
    parts = [
        "# Reference",
        "`python -m tools.generate` writes this page from the code.",
        "## Cell functions",
        _table(
            ("Function", "Returns"),
            ((_signature(each), each.help(_ENGLISH)) for each in FUNCTIONS.values()),
        ),
        _table(("Argument", "Meaning"), ((f"`{name}`", text) for name, text in arguments.items())),
        "## Materials",
        "Case, spaces and punctuation do not matter.",
        _table(
            ("Material", "Other names", "Methods that have constants for it"),
            ((f"`{key}`", _names(key), ", ".join(methods_of(key))) for key in MATERIALS),
        ),
        "## Methods",
        _table(
            ("Method", "Formula and source"),
            ((f"`{key}`", _ENGLISH.text("method", key)) for key in METHODS),
        ),
        "## Inputs of the network workbook",
        "A column in bold is required. One marked ◆ may differ between cases.",
    ]
    sheets = {table.key: table.inputs for table in (schema.NODES, schema.PIPES, schema.CASES)}
    for key, columns in (sheets | {"settings": schema.SETTING_ROWS}).items():
        parts += [
            f"### {_ENGLISH.name('sheet', key)} ({_UKRAINIAN.name('sheet', key)})",
            _table(("English", "Ukrainian", "Meaning"), map(_describe, columns)),
        ]
    return "\n\n".join(parts) + "\n"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def _signature(function: CellFunction) -> str:
    names = [
        each.name if position < function.formula.required else f"[{each.name}]"
        for position, each in enumerate(function.formula.arguments)
    ]
    return f"`{function.name}({', '.join(names)})`"


def _names(material: str) -> str:
    tables = (catalogue["names"]["material"] for catalogue in catalogues().values())
    names = (name for table in tables for name in table.get(material, ()) if name != material)
    return "; ".join(dict.fromkeys(names))


def _describe(column: Column) -> tuple[str, str, str]:
    heading = column.header(_ENGLISH)
    marked = (f"**{heading}**" if column.is_required else heading) + " ◆" * column.by_case
    return marked, column.header(_UKRAINIAN), _ENGLISH.text("help", column.term)


if __name__ == "__main__":
    write_templates(ROOT / "templates")
    REFERENCE.write_text(reference(), encoding="utf-8", newline="\n")
