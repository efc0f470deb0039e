"""What a reviewer looks for in the notes of the village and the estate."""

import itertools

import openpyxl
import pytest
from matplotlib.figure import Figure

import xlhydro
from tests.note.test_numbers import assert_equations_hold, assert_results
from tests.sewers.estate import write_estate
from tests.town import village_job
from xlhydro.locale import Locale
from xlhydro.workbooks.note.wording import without_instructions


@pytest.fixture(scope="module")
def village(tmp_path_factory):
    return village_job.build(tmp_path_factory.mktemp("village") / "village.xlsx")


def test_the_village_has_no_blank_inputs_and_no_instructions(village, note_of):
    note = note_of(village)
    assert {(2, "Pump schedule"), (2, "Norms")}.isdisjoint(note.headings)
    assert [row[0] for row in note.table("Settings")[1:]] == [
        "Maximum free head, m",
        "Maximum velocity, m/s",
        "Longest dead end, m",
    ]
    assert "rest on the prices of 2010. (" in note.text
    assert any("yield" in line for line in note.texts["What was not checked"])


def test_edited_norm_tables_are_printed(village, tmp_path, note_of):
    book = openpyxl.load_workbook(village)
    sheet = book["Norms"]
    tops = {cell.value: cell.row for cell in sheet["A"]}
    names = {key: Locale().name("town_norm", key) for key in ("domestic", "towers", "patterns")}
    sheet.cell(tops[names["domestic"]] + 3, 3).value = 55.25
    sheet.cell(tops[names["towers"]] + 3, 4).value = "9 12.5"
    sheet.cell(tops[names["patterns"]] + 3, 2).value += 0.5
    sheet.cell(tops[names["patterns"]] + 4, 2).value -= 0.5
    book.save(tmp_path / "edited.xlsx")
    note = note_of(tmp_path / "edited.xlsx")
    assert note.table(names["domestic"])[1][2] == "55.25"
    assert note.table(names["towers"])[1][3] == "9; 12.5"
    first_hour = sheet.cell(tops[names["patterns"]] + 3, 2).value
    assert float(note.table(names["patterns"])[1][1]) == pytest.approx(first_hour)
    assert (2, Locale().name("town_norm", "masses")) not in note.headings


def test_the_estate_s_crossing_and_rising_main(tmp_path, note_of):
    note = note_of(write_estate(tmp_path / "estate.xlsx"))
    assert_equations_hold(note)
    # By hand: 6.944 L/s in 96.8 mm is 0.9436 m/s, lambda is 0.02308, and 320 m lose 3.46 m.
    assert_results(note, "Head and wet well", V=0.9436, hm=3.463)
    gap = next(row for row in note.table("Checks. Limits") if row[0].startswith("Clear gap"))
    assert gap[1:] == ["K5-K6", "0.400", "≥\u00a00.400", "1", "met"]
    assert note.table("Further results. Crossings")[1][:4] == ["K5", "K6", "20", "water main"]


@pytest.mark.parametrize("language", ["en", "uk"])
def test_every_language_leaves_out_the_same_instructions(language):
    locale = Locale(language)
    text = locale.text("message", "old_prices")
    assert without_instructions(text, locale) == text[: text.index(". ") + 1]
    advice = locale.text("message", "sewer_small_flow", pipes=["1-2"])
    assert without_instructions(advice, locale) == advice


@pytest.mark.parametrize("text", ["Fire. Add 5 L/s for the school.", "Додайте гідрант."])
def test_a_user_s_sentence_is_never_an_instruction(text):
    assert [without_instructions(text, Locale(code)) for code in ("en", "uk")] == [text, text]


def test_the_names_on_the_estate_s_profile_do_not_cover_one_another(tmp_path, monkeypatch):
    figures, save = [], Figure.savefig

    def keep_and_save(figure, *arguments, **options):
        figures.append(figure)
        save(figure, *arguments, **options)

    monkeypatch.setattr(Figure, "savefig", keep_and_save)
    xlhydro.note(write_estate(tmp_path / "estate.xlsx"), tmp_path / "note.docx")
    (figure,) = figures
    figure.draw_without_rendering()
    boxes = [each.get_window_extent() for each in figure.axes[0].texts if each.get_visible()]
    assert len(boxes) >= 16
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
