"""Every number in a note is the solved value."""

import openpyxl
import pytest

import xlhydro
from tests.books import NODES, ROOT, SAMPLES, retype, with_cell, write_book
from tests.note.reading import as_number
from tests.town.with_pumps import on_borehole
from tests.workbooks.utility_job import TRUE_A2, write_job
from xlhydro.functions import hydro_head_loss

SOLVED_KINDS = ("network", "town", "sewer", "storm", "main")
# These chapters do not repeat a result sheet.
OTHER_CHAPTERS = ("Input data", "Further results", "Checks", "Вихідні дані", "Перевірки")
OTHER_CHAPTERS += ("Інші результати розрахунку",)


def template(kind, language="en"):
    return ROOT / "templates" / language / f"{kind}.xlsx"


def agrees(text, value):
    if isinstance(value, int | float):
        found = as_number(text)
        return found is not None and abs(found[0] - value) <= found[1] * (1 + 1e-6)
    return text == (value or "")


def is_on_a_sheet(table, sheets):
    """Whether some sheet has these headings in one row, and the same values under them."""
    headings, *rows = table
    for cells in sheets:
        for top, row in enumerate(cells):
            if set(headings) <= set(row) and len(cells) > top + len(rows):
                columns, after = [], -1
                for heading in headings:
                    after = row.index(heading, after + 1) if heading in row[after + 1 :] else 0
                    columns.append(after)
                pairs = zip(rows, cells[top + 1 :], strict=False)
                if all(
                    all(map(agrees, own, (theirs[at] for at in columns))) for own, theirs in pairs
                ):
                    return True
    return False


@pytest.mark.parametrize(
    "path",
    [
        *map(template, SOLVED_KINDS),
        template("town", "uk"),
        SAMPLES / "designs" / "rising-main.xlsx",
        SAMPLES / "designs" / "main-over-rating.xlsx",
    ],
    ids=lambda path: f"{path.parent.name}/{path.name}",
)
def test_each_table_holds_what_solve_writes_into_the_workbook(path, tmp_path, note_of):
    xlhydro.solve(path, tmp_path / "solved.xlsx")
    book = openpyxl.load_workbook(tmp_path / "solved.xlsx", data_only=True)
    sheets = [list(sheet.values) for sheet in book]
    tables = [each for each in note_of(path).tables if each[0] not in OTHER_CHAPTERS]
    assert len(tables) >= 5
    assert [caption for _, caption, rows in tables if not is_on_a_sheet(rows, sheets)] == []
    # The comparison can fail.
    headings, first, *others = next(rows for *_, rows in tables if as_number(rows[1][-2]))
    assert not is_on_a_sheet([headings, [*first[:-2], "7777.7", first[-1]], *others], sheets)


def row_of(result, table, **wanted):
    return next(row for row in result["tables"][table] if wanted.items() <= row.items())


def assert_results(note, section, **solved):
    for symbol, value in solved.items():
        printed, half, _ = note.result(section, symbol)
        assert abs(printed - value) <= half * (1 + 1e-6), (section, symbol)


def test_the_steps_of_a_network(note_of):
    note, result = note_of(template("network")), xlhydro.solve(template("network"))
    pipe, node = (
        row_of(result, t, case="peak", id=i) for t, i in (("links", "1"), ("nodes", "16"))
    )
    assert_results(
        note, "Head loss in pipe 1", V=pipe["velocity"], I=pipe["slope"], h=pipe["head_loss"]
    )
    assert_results(note, "Level and free head at node 16", P=node["level"], H=node["free_head"])
    pump = row_of(result, "pumps", case="day", id="P1")
    assert_results(note, "Head and power of pump P1", Hp=pump["head"], N=pump["water_power"])


def test_the_steps_of_a_town(note_of):
    note, result = note_of(template("town")), xlhydro.solve(template("town"))
    zone, tower = row_of(result, "consumers", kind="zone", id="1"), row_of(result, "tower")
    assert_results(
        note, "Population", Qmean=zone["mean"], Qmax=zone["maximum"], Qmin=zone["minimum"]
    )
    assert_results(
        note,
        "Water tower",
        Wreg=tower["regulating_volume"],
        Wfire=tower["fire_volume"],
        Hneed=tower["needed_shaft"],
        Zmax=tower["highest_level"],
    )
    assert_results(note, "Clean-water", W=row_of(result, "reservoirs")["needed_volume"])
    assert_results(note, "Duty pumps", Hp=row_of(result, "duty_pumps")["head"])
    assert_results(note, "Pumps in a fire", Hp=row_of(result, "fire_pumps")["head"])


@pytest.mark.parametrize("kind", ["sewer", "storm"])
def test_the_steps_of_sewers(kind, note_of):
    note, pipe = (
        note_of(template(kind)),
        row_of(xlhydro.solve(template(kind)), "sewers", id="10-11"),
    )
    assert_results(note, "Fill and velocity in sewer 10-11", V=pipe["velocity"], I=pipe["slope"])
    levels = {"Z2": pipe["invert_end"], "Zw": pipe["water_end"], "H2": pipe["depth_end"]}
    assert_results(note, "Levels and trench of sewer 10-11", W=pipe["excavation"], **levels)
    if kind == "storm":
        assert_results(note, "Design flow of sewer 10-11", q=pipe["flow"], tp=pipe["pipe_time"])


def test_the_steps_of_a_main(note_of):
    note = note_of(template("main"))
    pipe = row_of(xlhydro.solve(template("main")), "candidates", adopted=True)
    heads = {"h": pipe["head_loss"], "Hp": pipe["head_needed"], "Hend": pipe["end_pressure"]}
    assert_results(note, "Head loss", V=pipe["velocity"], N=pipe["power"], **heads)
    assert_results(note, "Yearly cost", C=pipe["capital_cost"], Cyear=pipe["yearly_cost"])


def test_the_inputs_are_given_with_all_their_digits(tmp_path, note_of):
    note = note_of(write_book(tmp_path / "a.xlsx", Nodes=with_cell(NODES, "B3", 48.1234)))
    assert note.table("Input data. Nodes") == [
        NODES[0],
        ["R", "50.00", "", "", "90.00"],
        ["A", "48.1234", "10.0", "26", ""],
        ["B", "47.00", "20.0", "26", ""],
    ]


def test_a_failed_check_is_named_with_its_worst_element(tmp_path, note_of):
    path = write_book(tmp_path / "a.xlsx", Nodes=with_cell(with_cell(NODES, "D3", 45), "D4", 50))
    note, head = note_of(path), row_of(xlhydro.solve(path), "nodes", id="B")["free_head"]
    checks = {name: others for name, *others in note.table("Limits")}
    failed = ["B (base)", f"{head:.2f}", "≥\u00a050.00", "2", "not met (2)"]
    assert checks["Free head against the required head, m"] == failed
    assert checks["Greatest velocity, m/s"][-1] == "met"
    assert any(line.startswith("Warnings of the calculation: 2.") for line in note.texts["Summary"])
    assert sum("(Nodes!D" in line for line in note.texts["Checks"]) == 2


def test_a_check_that_was_not_made_is_not_called_met(note_of):
    note = note_of(template("main"))
    assert not any("rating" in row[0] for row in note.table("Limits"))
    lacking = "\n".join(note.texts["What was not checked"])
    assert "The rating of GRP 1000 is not known" in lacking
    assert "the surge was not checked" in lacking


def test_the_calculator_is_calculated_again_from_its_typed_values(tmp_path, note_of):
    """openpyxl saves no results of formulas, as a program without the add-in would not."""
    path = tmp_path / "calculator.xlsx"
    book = openpyxl.load_workbook(template("calculator", "uk"))
    book["Напірна труба"]["E5"] = 55.5
    book["Напірна труба"].insert_rows(2, 3)
    book.save(path)
    note = note_of(path, lang="en")
    assert ["Material", "plastic"] in note.table("Input data")
    assert_results(note, "Working", h=hydro_head_loss(55.5, 277.6, 1000, "plastic", "dbn", 10))


def test_a_sheet_of_the_calculator_that_gives_no_result_is_named(tmp_path, note_of):
    path = tmp_path / "calculator.xlsx"
    path.write_bytes(template("calculator").read_bytes())
    retype(path, "Gravity pipe", E5=5000)
    note = note_of(path)
    assert (1, "Gravity pipe") not in note.headings
    assert note.texts["What was not checked"][0].startswith("Gravity pipe: ")


def assert_equations_hold(note):
    for worked in note.worked:
        worked.assert_true()


def test_the_steps_of_a_village_with_a_borehole_and_its_pump(tmp_path, note_of):
    path = write_book(tmp_path / "a.xlsx", **on_borehole())
    note, result = note_of(path), xlhydro.solve(path)
    assert_equations_hold(note)
    well, joint = row_of(result, "boreholes"), row_of(result, "joint_operation")
    riser_loss = row_of(result, "duty_pumps")["riser_loss"]
    assert_results(
        note, "Borehole", hs=well["submergence"], V=well["riser_velocity"], hr=riser_loss
    )
    needed = row_of(result, "pump_stages")["needed_units"]
    assert_results(note, "Number and power of pumps deep", n=needed, N=joint["power"])
    assert any("chosen pumps" in row[0] for row in note.table("Limits"))


def test_the_steps_of_an_aged_network(tmp_path, note_of):
    path = write_job(tmp_path / "a.xlsx", "en", a2=TRUE_A2)
    note, links = note_of(path), xlhydro.solve(path)["tables"]["links"]
    assert_equations_hold(note)
    assert_results(note, "Ks of pipe", Ks=max(r["ks"] for r in links if r["case"] == "peak"))
    assert (2, "Measurements") in note.headings


def test_a_town_s_emergencies_are_not_held_to_the_required_heads(tmp_path, note_of):
    """With one pump or one main out, the example town lacks head, and that is no failure."""
    xlhydro.new("town", path := tmp_path / "town.xlsx")
    cases = xlhydro.solve(path)["tables"]["joint_operation"]
    assert min(row["least_margin"] for row in cases) < -1
    least = min(row["least_margin"] for row in cases if row["supply_share"] is None)
    row = next(row for row in note_of(path).table("Limits") if "chosen pumps" in row[0])
    assert (row[2], row[-1]) == (f"{least:z.2f}", "met")
