"""The town as a file."""

import openpyxl
import pytest

import xlhydro
from tests.books import ROOT, cells_of, column_of, retype, said, write_book
from tests.charts import datum_of, drawn
from tests.town import made_up
from xlhydro.hosts.file import new_file, run_on_file
from xlhydro.locale import Locale, catalogues

KINDS = ROOT / "templates"


def test_both_languages_give_the_same_json_and_show_no_key():
    english, ukrainian = (xlhydro.solve(KINDS / code / "town.xlsx") for code in ("en", "uk"))
    for table in english["tables"].keys() - {"cases", "consumers", "fires", "choices"}:
        assert english["tables"][table] == ukrainian["tables"][table]
    for code in ("en", "uk"):
        cells = cells_of(KINDS / code / "town.xlsx")
        names = catalogues()[code]["names"]["sheet"]
        assert list(cells)[:3] == [names[key][0] for key in ("contents", "project", "summary")]
        texts = [str(value) for sheet in cells.values() for value in sheet.values()]
        assert [text for text in texts if "town_" in text or "norm_" in text] == []


def test_a_typed_value_wins_beside_its_proposal_and_survives(tmp_path):
    new_file("town", path := tmp_path / "town.xlsx", Locale(), is_blank=False)
    rows = {cell.value: cell.row for cell in openpyxl.load_workbook(path)["Choices"]["A"]}
    row = rows["DN of the mains, mm"]
    retype(path, "Choices", **{f"B{row}": 600})
    for _ in range(2):
        result = xlhydro.solve(path, path)
    choices = cells_of(path)["Choices"]
    assert (choices[f"B{row}"], choices[f"C{row}"]) == (600, 500)
    assert result["tables"]["mains"][0]["dn"] == 600
    assert column_of(path, "Zones", "β max") == [1.1, 1.3]
    assert column_of(path, "Zones", "auto: β max") == [1.144, 1.3]


def test_four_hand_typed_sheets_get_every_table_and_the_proposals(tmp_path):
    path = write_book(tmp_path / "village.xlsx", **made_up.village())
    assert xlhydro.solve(path, path)["solved"]
    first = cells_of(path)
    assert {"Summary", "Tank balance", "Piezometric lines", "Structures", "Bill"} <= first.keys()
    assert min(column_of(path, "Pipes", "auto: DN, mm")) == 90
    xlhydro.solve(path, path)
    assert cells_of(path) == first


@pytest.mark.parametrize("language", ["en", "uk"])
def test_the_blank_template_says_what_to_fill_in(tmp_path, language):
    new_file("town", path := tmp_path / "town.xlsx", Locale(language), is_blank=True)
    messages = xlhydro.solve(path)["messages"]
    assert {each["code"] for each in messages} == {"empty_table", "town_value_needed"}
    assert all(each["cell"] for each in messages)


def test_a_town_begun_from_the_blank_template_prints_in_the_order_of_the_book(tmp_path):
    new_file("town", path := tmp_path / "town.xlsx", Locale(), is_blank=True)
    names = openpyxl.load_workbook(path).sheetnames
    steps = ["Daily demand", "Tank balance", "Nodal draws", "Piezometric lines", "Pump station"]
    assert [name for name in names if name in steps] == steps


def test_size_pipes_leaves_a_town_alone(tmp_path):
    sized = run_on_file("size", KINDS / "en" / "town.xlsx", tmp_path / "out.xlsx")
    assert sized.outcome.messages[0].code == "network_only"
    assert list(tmp_path.iterdir()) == []


def test_a_network_with_its_own_sheet_of_zones_stays_a_network(tmp_path):
    path = write_book(tmp_path / "network.xlsx", Zones=[["Zone", "Population"], ["A", 5000]])
    assert "consumers" not in xlhydro.solve(path)["tables"]


def test_the_level_chart_follows_the_town_up_a_hill(tmp_path):
    new_file("town", path := tmp_path / "town.xlsx", Locale(), is_blank=False)
    ground = column_of(path, "Nodes", "Ground, m")
    retype(path, "Nodes", **{f"B{row}": level + 300 for row, level in enumerate(ground, 6)})
    rows = {cell.value: cell.row for cell in openpyxl.load_workbook(path)["Choices"]["A"]}
    retype(path, "Choices", **{f"B{rows['Ground at the tower, m']}": None})
    result = xlhydro.solve(path, path)
    assert "sheet_kept" not in dict(said(result))
    assert datum_of(openpyxl.load_workbook(path)["Piezometric lines"]) == 340
    lines = drawn(path, "Piezometric lines")
    assert lines["Ground, m"][:2] == [(0, 350), (990, 354.1)]
    for case in ("peak", "fire", "transit", "minimum"):
        (name,) = (name for name in lines if str(name).startswith(f"{case}:"))
        levels = [row["level"] for row in result["tables"]["route"] if row["case"] == case]
        assert [level for _, level in lines[name]] == pytest.approx(levels)


def test_a_users_formula_under_the_stale_line_is_kept(tmp_path):
    new_file("town", path := tmp_path / "town.xlsx", Locale(), is_blank=False)
    assert "_xlhydro" in cells_of(path, formulas=True)["Summary"]["A4"]
    retype(path, "Summary", A9="=1+1")
    assert ("sheet_kept", "Summary!A9") in said(xlhydro.solve(path, path))
    assert cells_of(path, formulas=True)["Summary"] == {"A9": "=1+1"}
