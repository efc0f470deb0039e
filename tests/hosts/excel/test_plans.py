"""Import asks what a plan leaves open, with a stand-in for Excel."""

import pytest

from tests.books import SAMPLES, column_of
from tests.hosts.excel import windows
from tests.hosts.excel.stand_in import Excel
from tests.plans.files import new_drawing, saved, write_text


def press(files, typed):
    """The workbooks that Import opens, the questions that it asks, and what it shows at the end."""
    excel = Excel(SAMPLES / "town-plain.xlsx")
    excel.chosen, excel.typed = list(map(str, files)), typed
    shown = windows.press(excel, "import")
    return [book.FullName for book in excel.api.Workbooks][1:], excel.prompts, shown


@pytest.fixture
def plan(tmp_path):
    """A drawing with no unit and with 30 layers. The line on layer N is N times 10 feet long."""
    document, space = new_drawing(units=0)
    for number in range(1, 31):
        space.add_line((0, 0), (10 * number, 0), {"layer": f"Мережа {number:02}"})
    return saved(document, tmp_path)


def test_import_asks_for_the_kind_the_survey_the_layer_and_the_unit(on_windows, plan, tmp_path):
    survey = write_text(tmp_path / "survey.csv", "x,y,z_m\n0,0,100\n500,0,105\n")
    typed = ["2", "3", "", "31", "Мережа 20", "4, 5", "ft"]
    opened, prompts, shown = on_windows(press, [plan, survey], typed)
    assert opened == [str(tmp_path / "plan.xlsx")]
    assert column_of(opened[0], "Sewers", "Length, m") == [60.96]
    assert column_of(opened[0], "Manholes", "Ground, m") == [100, 102]
    assert shown.startswith("Nodes: 2.")
    assert max(map(len, prompts)) <= 255
    assert prompts[2].startswith("Which layers hold the pipes?")
    # An empty answer turns the page, and a wrong one is asked again.
    assert prompts[2] != prompts[3] == prompts[4]


def test_cancel_writes_nothing(on_windows, plan):
    opened, _, shown = on_windows(press, [plan], ["1", "1", False])
    assert (opened, shown, list(plan.parent.glob("*.xlsx"))) == ([], "", [])
