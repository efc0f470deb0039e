"""The print set-up follows the tables, and gives way to the user. Contents lists the sheets."""

import openpyxl
import pytest

import xlhydro
from tests.books import cells_of, retype, said
from tests.town import village_job
from tests.transmission.made_up import write_main
from xlhydro.sheets.styles import BODY, failed

NOT_PRINTED = "$AMJ$1"


@pytest.fixture
def path(tmp_path):
    xlhydro.new("network", path := tmp_path / "book.xlsx")
    return path


def area_of(path, name):
    return (openpyxl.load_workbook(path)[name].print_area or "").rpartition("!")[2]


def change(path, name, **members):
    book = openpyxl.load_workbook(path)
    for member, value in members.items():
        setattr(book[name], member, value)
    book.save(path)


def links(path, column):
    cells = cells_of(path)["Contents"]
    return [text for at, text in cells.items() if at[0] == column and int(at[1:]) > 5]


def test_a_table_is_printed_while_it_has_rows(path):
    assert area_of(path, "Demands").startswith(NOT_PRINTED)
    retype(path, "Demands", A6="2", B6=1, A7="3", B7=1)
    xlhydro.solve(path, path)
    assert area_of(path, "Demands").startswith("$A$3:")
    assert area_of(path, "Demands").endswith("$7")
    retype(path, "Demands", A6=None, B6=None, A7=None, B7=None)
    xlhydro.solve(path, path)
    assert area_of(path, "Demands").startswith(NOT_PRINTED)


@pytest.mark.parametrize(
    ("chosen", "expected"),
    [
        (None, ""),
        ("A1:D9", "$A$1:$D$9"),
        # Deleted rows shorten an area, so its rows always follow the table. Its columns are kept.
        ("A3:D9", "$A$3:$D$40"),
    ],
)
def test_the_users_print_area_stays(path, chosen, expected):
    change(path, "Nodes", print_area=chosen)
    retype(path, "Nodes", A40="Checked on site by the surveyor")
    for _ in range(2):
        xlhydro.solve(path, path)
        assert area_of(path, "Nodes") == expected


@pytest.mark.parametrize("is_changed", [False, True])
def test_the_users_paper_and_titles_stay(path, is_changed):
    book = openpyxl.load_workbook(path)
    assert book["Report"].page_setup.fitToHeight == 0
    if is_changed:
        book["Report"].page_setup.orientation = "landscape"
        book["Report"].print_title_rows = "1:2"
    # An error makes the report short enough for one page.
    book["Pipes"]["B6"] = "nowhere"
    book.save(path)
    xlhydro.solve(path, path)
    report = openpyxl.load_workbook(path)["Report"]
    found = report.page_setup.orientation, report.page_setup.fitToHeight, report.print_title_rows
    assert found == (("landscape", 0, "$1:$2") if is_changed else ("portrait", 1, None))


def test_the_contents_tell_inputs_from_results_and_follow_the_commands(path):
    book = openpyxl.load_workbook(path)
    assert book.active.title == book.sheetnames[0] == "Contents"
    assert book["Contents"]["A7"].hyperlink.location == "'Nodes'!A1"
    assert {"Project", "Nodes", "Settings"} <= set(links(path, "A"))
    assert links(path, "C") == ["Lists"]
    assert {"Results peak", "Report"} <= set(links(path, "B"))
    assert "Day" not in links(path, "B")

    row = 6 + len(links(path, "B"))
    retype(path, "Contents", **{f"B{row}": "my own note"})
    assert said(xlhydro.simulate(path, path), "error") == []
    assert {"Day", "Report"} <= set(links(path, "B"))
    assert cells_of(path)["Contents"][f"B{row}"] == "my own note"
    assert area_of(path, "Day") == ""
    formulas = cells_of(path, formulas=True)["Contents"].values()
    assert '=HYPERLINK("#\'Day\'!A1","Day")' in formulas


@pytest.mark.parametrize("kind", ["sewer", "storm", "town"])
def test_a_design_that_passes_shows_no_failure_in_its_steps(tmp_path, kind):
    xlhydro.new(kind, path := tmp_path / "book.xlsx")
    book = openpyxl.load_workbook(path)
    for name in ("Diameters", "Corrections") if kind == "town" else ("Design steps",):
        fills = {cell.fill.fgColor.rgb for row in book[name] for cell in row}
        assert len(fills) > 1
        assert not any(str(fill).endswith(failed(BODY).fill) for fill in fills)


def test_a_schedule_with_nothing_but_its_hours_is_left_out(tmp_path):
    """A village's pump follows the level in its tank, so Solve proposes no schedule."""
    path = village_job.build(tmp_path / "village.xlsx")
    xlhydro.solve(path, path)
    assert area_of(path, "Pump schedule").startswith(NOT_PRINTED)
    xlhydro.new("town", town := tmp_path / "town.xlsx")
    assert area_of(town, "Pump schedule").startswith("$A$3:")


def test_a_mains_chart_keeps_its_datum_and_each_page_of_candidates_names_the_pipe(tmp_path):
    xlhydro.new("main", path := tmp_path / "main.xlsx")
    book = openpyxl.load_workbook(path)
    assert book["Pumped profile"].page_setup.fitToHeight == 1
    assert not book["Pumped profile"].row_breaks.brk
    assert book["Candidates"].print_title_cols == "$A:$E"


def test_a_row_is_high_enough_for_one_long_failure_while_it_fails(tmp_path):
    """SDR 26 bears the 45 m of this main, but not a surge of about 20 m on top of it."""
    pipes = [["Material", "DN, mm", "Class", "Cost per m"], ["PE100", 250, "SDR 26", 1000]]
    hill = [["Distance, m", "Ground, m"], [0, 50], [1000, 85]]
    path = write_main(tmp_path, hill, pipes, flow=35, allows_for_surge="yes")
    xlhydro.solve(path, path)
    assert "above the rating with surge" in cells_of(path)["Candidates"].values()
    assert openpyxl.load_workbook(path)["Candidates"].row_dimensions[2].height >= 30
    retype(path, "Candidates", C2="SDR 11")
    xlhydro.solve(path, path)
    assert openpyxl.load_workbook(path)["Candidates"].row_dimensions[2].height is None
