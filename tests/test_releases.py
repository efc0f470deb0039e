"""What earlier releases have promised. These values are our own, kept to catch a change."""

import functools
import json
import subprocess
import sys

import pytest

import xlhydro
from tests.books import cells_of
from tools import recorded_runs, release
from xlhydro.hosts.file.opening import open_workbook
from xlhydro.sheets.write.ledger import LEDGER_SHEET, read_ledger
from xlhydro.workbooks.registry import COMMANDS, KINDS

each_release = pytest.mark.parametrize(
    "folder", sorted(release.RELEASES.iterdir()), ids=lambda f: f.name
)


def recorded(folder, name):
    return json.loads((folder / f"{name}.json").read_text(encoding="utf-8"))


def entries_of(name):
    """Each release with each key of one of its files. Later kinds and commands are not in it."""
    return [
        pytest.param(folder, key, id=f"{folder.name}-{key}")
        for folder in sorted(release.RELEASES.iterdir())
        for key in recorded(folder, name)
    ]


def assert_kept(key, then, now, table):
    """A column keeps its values. A later version may add a check, which a row may then fail."""
    if key == "check":
        for before, after in zip(then, now, strict=True):
            assert set(before or ()) - {"ok"} <= set(after or ()), table
    else:
        assert flattened(now) == nearly(flattened(then)), (table, key)


def recorded_choices(then, now):
    """A town's choices that were recorded, in that order. A later version may add choices."""

    def names(table):
        return list(zip(*(table[key] for key in ("sheet", "id", "case", "key")), strict=True))

    rows = [names(now).index(name) for name in names(then)]
    return {key: [values[row] for row in rows] for key, values in now.items()}


def flattened(values):
    return [each for value in values for each in (value if isinstance(value, list) else [value])]


def nearly(values):
    return [pytest.approx(each, 1e-6, 1e-6) if type(each) is float else each for each in values]


def test_this_version_is_recorded_with_every_kind_command_and_python_function():
    folder = release.RELEASES / xlhydro.__version__
    assert {path.stem for path in folder.glob("*.xlsx")} == set(KINDS)
    answers = recorded(folder / "runs", "answers")
    succeeded = {line.split()[0] for line, each in answers.items() if each["exit_status"] == 0}
    assert succeeded == {*COMMANDS, "convert", "draw", "note"}
    interface = recorded(folder, "interface")
    assert interface["functions"] == release.signatures()
    assert interface["commands"] == release.command_line()


@each_release
def test_every_function_keeps_its_arguments_and_gains_only_optional_ones(folder):
    now = release.signatures()
    for name, arguments in recorded(folder, "interface")["functions"].items():
        assert now[name][: len(arguments)] == arguments
        assert all("=" in added for added in now[name][len(arguments) :])


@each_release
def test_every_command_keeps_its_arguments_and_flags(folder):
    now = release.command_line()
    for name, words in recorded(folder, "interface")["commands"].items():
        assert set(words) <= set(now[name])
        places = [word for word in words if not word.startswith("-")]
        assert [word for word in now[name] if not word.startswith("-")][: len(places)] == places


@each_release
def test_every_json_key_is_still_there(folder):
    now = release.json_keys(folder)
    for name, keys in recorded(folder, "interface")["json"].items():
        assert set(keys) <= set(now[name]), name


@functools.cache
def answers_now(folder):
    return recorded_runs.replay(folder, recorded(folder / "runs", "answers"))


@pytest.mark.parametrize(("folder", "line"), entries_of("runs/answers"))
def test_a_command_answers_as_it_did_and_only_adds_to_that(folder, line):
    then, now = recorded(folder / "runs", "answers")[line], answers_now(folder)[line]
    assert now["exit_status"] == then["exit_status"]
    # In a file that this version has just written, a message may point at another cell or line.
    parts = 4 if (folder / "runs" / line.split()[1]).exists() else 2
    said_now = [message[:parts] for message in now.get("messages", ())]
    assert [each for each in then.get("messages", ()) if each[:parts] not in said_now] == []
    for listed in ("sheets", "drawn_nodes"):
        assert [each for each in then.get(listed, ()) if each not in now[listed]] == []
    for table, columns in then.get("tables", {}).items():
        for key, values in columns.items():
            assert_kept(key, values, now["tables"][table][key], table)


@pytest.mark.parametrize(("folder", "kind"), entries_of("results"))
def test_a_released_workbook_opens_whole_and_gives_the_same_results(folder, kind, tmp_path):
    path, solved = folder / f"{kind}.xlsx", tmp_path / "solved.xlsx"
    now = release.results(path)
    for table, columns in recorded(folder, "results")[kind].items():
        if table == "choices":
            now[table] = recorded_choices(columns, now[table])
        if (kind, table) == ("town", "cases"):
            # A town's titles are texts of the catalogue, which a later release may reword.
            assert len(set(now[table]["title"])) == len(columns.pop("title"))
        for key, values in columns.items():
            if key != "iterations":
                assert_kept(key, values, json.loads(json.dumps(now[table][key])), table)

    result = xlhydro.solve(path, solved)
    assert {"column_kept", "sheet_kept"}.isdisjoint(each["code"] for each in result["messages"])
    before, after = cells_of(path), cells_of(solved)
    assert list(after)[: len(before)] == list(before)
    # A later release may lay out its own sheets in another way.
    generated = {name for name, _ in read_ledger(open_workbook(path).book).sheets}
    for name in before.keys() - generated - {LEDGER_SHEET}:
        # A check that was passed may now be failed, since a later release may add checks.
        kept = {at: value for at, value in before[name].items() if value not in ("OK", "у нормі")}
        assert [after[name].get(at) for at in kept] == nearly(kept.values())


def test_help_loads_no_numerical_library():
    command = [sys.executable, "-X", "importtime", "-m", "xlhydro", "--help"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in lines}
    assert "typer" in loaded
    assert loaded.isdisjoint({"numpy", "scipy", "matplotlib", "ezdxf", "openpyxl", "xlwings"})
