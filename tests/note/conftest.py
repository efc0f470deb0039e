import pytest

import xlhydro
from tests.note.reading import read_note


@pytest.fixture
def note_of(tmp_path, monkeypatch):
    """Write a workbook's note and read it back. Charts take most of the time, and are left out."""
    monkeypatch.setattr("xlhydro.exchange.word.charts.chart_pictures", lambda *_: [])

    def write(path, **options):
        result = xlhydro.note(path, tmp_path / "note.docx", **options)
        assert result["written"], result["messages"]
        assert [m["text"] for m in result["messages"] if m["code"] == "note_step_left_out"] == []
        return read_note(tmp_path / "note.docx")

    return write
