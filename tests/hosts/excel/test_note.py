"""Note through xlwings, with a stand-in for Excel."""

from tests.hosts.excel.test_exchange import press
from tests.note.reading import read_note


def test_note_writes_the_chosen_file(on_windows, tmp_path):
    _, shown = on_windows(press, "note", str(tmp_path / "x"))
    assert shown.startswith("Solved")
    assert read_note(tmp_path / "x.docx").result("Head loss in pipe 1", "h")[2] == "m"


def test_a_file_that_the_user_did_not_name_is_spared(on_windows, tmp_path):
    (tmp_path / "x.docx").write_text("mine")
    _, shown = on_windows(press, "note", str(tmp_path / "x"))
    assert "exists already" in shown
    assert (tmp_path / "x.docx").read_text() == "mine"


def test_a_cancelled_dialog_writes_nothing(on_windows):
    assert on_windows(press, "note", False) == ([], "")
