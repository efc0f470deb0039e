"""The manual's reference pages, from the registry, the schemas and the catalogues."""

import itertools
import math
from collections.abc import Iterable, Sequence

import numpy as np

from tools.examples import as_formula, example_arguments
from xlhydro import functions
from xlhydro.functions.arguments import Argument
from xlhydro.functions.registry import FUNCTIONS, CellFunction
from xlhydro.locale import Locale, catalogues
from xlhydro.norms.fittings import FITTINGS
from xlhydro.norms.materials import MATERIALS
from xlhydro.norms.methods import METHODS, methods_of, stated_ranges
from xlhydro.sheets.schema import Column, Table
from xlhydro.workbooks.network import schema
from xlhydro.workbooks.network.survey.schema import SURVEY_TABLES
from xlhydro.workbooks.network.system_schema import SYSTEM_TABLES
from xlhydro.workbooks.sewers import schema as sewers
from xlhydro.workbooks.town import schema as town
from xlhydro.workbooks.transmission import schema as main

_GROUPS = (
    "flow_regime",
    "full_pipes",
    "local_losses",
    "sizes",
    "strength",
    "gravity_pipes",
    "sewer_code",
    "sewer_flows",
    "economics",
    "ageing",
    "fits",
    "drains",
    "town_supply",
    "explanation",
)
_LISTED_APART = ("material", "method")
_ENGLISH, _UKRAINIAN = Locale("en"), Locale("uk")


def function_reference(locale: Locale) -> str:
    """The page of every function, method and material."""

    def word(key: str) -> str:
        return locale.text("reference", key)

    ordered = sorted(FUNCTIONS.values(), key=lambda each: _GROUPS.index(_group(each)))
    groups = {key: list(members) for key, members in itertools.groupby(ordered, _group)}
    contents = [
        (
            word(key),
            ", ".join(
                f"[{each.name.removeprefix('HYDRO_')}](#{each.name.lower()})" for each in members
            ),
        )
        for key, members in groups.items()
    ]
    parts = [f"# {word('title')}", word("generated"), _table(("", "`HYDRO_`"), contents)]
    for key, members in groups.items():
        parts += [f"## {word(key)}", *(_function(each, locale) for each in members)]

    methods = [(f"`{key}`", locale.text("method", key), _ranges(key, locale)) for key in METHODS]
    materials = [
        (f"`{key}`", _names("material", key), ", ".join(methods_of(key))) for key in MATERIALS
    ]
    vocabularies = [a.names for each in ordered for a in each.formula.arguments if a.names]
    choices = {
        (names.group, key): (f"`{names.group}`", f"`{key}`", _names(names.group, key))
        for names in vocabularies
        if names.group not in _LISTED_APART
        for key in names.keys
    }
    parts += [
        f"## {word('methods')}",
        _table((word("method"), word("formula"), word("stated")), methods),
        f"## {word('materials')}",
        word("spelling"),
        _table((word("material"), word("names"), word("having")), materials),
        f"## {word('choices')}",
        _table(
            (word("argument"), word("meaning"), word("names")),
            sorted(choices.values(), key=lambda row: row[0]),
        ),
    ]
    return "\n\n".join(parts) + "\n"


def column_references() -> dict[str, str]:
    """The page that lists the inputs of each kind of workbook, by file name."""
    network = schema.NODES, schema.PIPES, schema.CASES, *SYSTEM_TABLES, *SURVEY_TABLES
    named = {"town": town.TOWN_ROWS, "choices": town.CHOICE_ROWS, "settings": town.SETTING_ROWS}
    of_sewers = *sewers.MAIN_TABLES, sewers.PEAKING, sewers.SURFACES, sewers.AREA_FACTORS
    rain_and_settings = {sewers.RAIN: sewers.RAIN_ROWS, "settings": sewers.SETTING_ROWS}
    return {
        "columns.md": _inputs("network", network, {"settings": schema.SETTING_ROWS}),
        "town.md": _inputs("town", [town.as_shown(each) for each in town.TABLES], named),
        "sewers.md": _inputs("sewer or storm", of_sewers, rain_and_settings),
        "main.md": _inputs("main", (main.PROFILE, main.CANDIDATES), {"main": main.SETTING_ROWS}),
    }


def _inputs(kind: str, tables: Sequence[Table], named: dict[str, tuple[Column, ...]]) -> str:
    sheets = {table.key: table.inputs for table in tables} | named
    has_cases = any(column.by_case for columns in sheets.values() for column in columns)
    by_case = ", and ◆ one that a case may change" if has_cases else ""
    parts = [
        f"# Inputs of the {kind} workbook",
        f"Generated from the code. Bold marks a required column{by_case}.",
    ]
    for key, columns in sheets.items():
        parts += [
            f"## {_ENGLISH.name('sheet', key)} ({_UKRAINIAN.name('sheet', key)})",
            _table(("English", "Ukrainian", "Meaning"), map(_column, columns)),
        ]
    return "\n\n".join(parts) + "\n"


def _group(function: CellFunction) -> str:
    return function.formula.compute.__module__.rpartition(".")[2]


def _function(function: CellFunction, locale: Locale) -> str:
    computation, texts = function.formula, function.argument_help(locale)
    shown = computation.distinct_arguments()
    names = [
        each.name if at < computation.required else f"[{each.name}]"
        for at, each in enumerate(shown)
    ]
    if len(shown) < len(computation.arguments):
        names.append("…")
    example = example_arguments(function)
    results = np.ravel(getattr(functions, function.name.lower())(*example)).tolist()
    # A fit's error is only round-off here, and that differs between processors.
    result = "; ".join(_shown(round(each, 6) if len(results) > 1 else each) for each in results)
    fittings = FITTINGS if function.name == "HYDRO_ZETA" else ()
    header = [locale.text("reference", key) for key in ("argument", "meaning", "accepted")]
    parts = [
        f"### {function.name}",
        f"`{function.name}({', '.join(names)})`",
        function.help(locale),
        _table(header, ((f"`{a.name}`", texts[a.name], _accepted(a, locale)) for a in shown)),
        locale.text("formula", function.name),
        "\n".join(f"- `{key}`: {locale.text('fitting', key)}" for key in fittings),
        locale.text("reference", "example", call=as_formula(function.name, example), result=result),
    ]
    return "\n\n".join(filter(None, parts))


def _shown(result: str | float) -> str:
    if isinstance(result, str):
        return f"“{result.splitlines()[0]}”"
    return f"{result:.4g}" if abs(result) < 1e4 else f"{result:.0f}"


def _accepted(argument: Argument, locale: Locale) -> str:
    limits = argument.limits().items()
    return "; ".join(f"{sign} {locale.format_field(limit, '')}" for sign, limit in limits)


def _ranges(method: str, locale: Locale) -> str:
    shown = []
    for name, (least, most) in stated_ranges(method).items():
        label, _, rest = catalogues()[locale.language]["step"][name].partition(" = ")
        unit = rest.partition("}")[2]
        low = f"{locale.format_field(least, '')} ≤ " if math.isfinite(least) else ""
        high = f" ≤ {locale.format_field(most, '')}" if math.isfinite(most) else ""
        shown.append(f"{low}{label}{high}{unit}")
    return "; ".join(shown)


def _names(group: str, key: str) -> str:
    tables = (catalogue["names"].get(group, {}) for catalogue in catalogues().values())
    return "; ".join(
        dict.fromkeys(name for table in tables for name in table.get(key, ()) if name != key)
    )


def _column(column: Column) -> tuple[str, str, str]:
    heading = column.header(_ENGLISH)
    marked = f"**{heading}**" if column.is_required else heading
    if column.by_case:
        marked += " ◆"
    return marked, column.header(_UKRAINIAN), column.help(_ENGLISH)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
