"""Import and Export through xlwings, with a stand-in for Excel."""

from unittest.mock import patch

import xlhydro
from tests.books import SAMPLES
from tests.epanet_files.made_up import made_up_file
from tests.hosts.excel import stand_in
from tests.hosts.excel.windows import PROCESS, shown_dialogs


def press(button, chosen):
    import xlwings

    from xlhydro.hosts.excel.__main__ import main

    excel = stand_in.Workbook(SAMPLES / "town-plain.xlsx").Application
    excel.GetOpenFilename.return_value = excel.GetSaveAsFilename.return_value = chosen
    program = xlwings.App(impl=xlwings._xlwindows.App(xl=excel))
    with patch("xlwings.apps", {PROCESS: program}), patch("xlwings.main.Books.open") as opening:
        main("en", f"{button} {PROCESS}")
    return [call.args[0] for call in opening.call_args_list], " ".join(shown_dialogs())


def test_import_opens_a_new_workbook_and_spares_an_old_one(on_windows, tmp_path):
    (tmp_path / "x.inp").write_text(made_up_file(5))
    (tmp_path / "x.xlsx").write_text("mine")
    opened, shown = on_windows(press, "import", str(tmp_path / "x.inp"))
    assert opened == [str(tmp_path / "x (2).xlsx")]
    assert shown.startswith("Solved")
    assert (tmp_path / "x.xlsx").read_text() == "mine"


def test_export_says_what_it_changed(on_windows, tmp_path):
    _, shown = on_windows(press, "export", str(tmp_path / "x.inp"))
    assert "equivalent Hazen-Williams C" in shown
    assert xlhydro.solve(tmp_path / "x.inp")["solved"]


def test_a_cancelled_dialog_does_nothing(on_windows):
    assert on_windows(press, "import", False) == ([], "")
