"""Draw through xlwings, with a stand-in for Excel."""

from tests.drawings.reading import node_tables, read_pages
from tests.hosts.excel.test_exchange import press


def test_draw_writes_the_chosen_file(on_windows, tmp_path):
    _, shown = on_windows(press, "draw", str(tmp_path / "x.dxf"))
    assert shown.startswith("Sheets drawn: 2.")
    assert node_tables(read_pages(tmp_path / "x.dxf")[0])["5"][:2] == ["76.50", "26.00"]


def test_a_file_that_the_user_did_not_name_is_spared(on_windows, tmp_path):
    (tmp_path / "x.pdf").write_text("mine")
    _, shown = on_windows(press, "draw", str(tmp_path / "x"))
    assert "exists already" in shown
    assert (tmp_path / "x.pdf").read_text() == "mine"


def test_a_cancelled_dialog_draws_nothing(on_windows):
    assert on_windows(press, "draw", False) == ([], "")
