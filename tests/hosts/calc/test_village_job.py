"""A whole job in real Calc: a village on a borehole, typed into the blank Ukrainian template."""

import numpy as np
from pytest import approx

import xlhydro
from tests.books import cells_of, said
from tests.hosts.calc.documents import cell, cells_in, open_copy
from tests.town import village_job
from tests.town.example import column, one
from xlhydro.hosts.file import new_file
from xlhydro.locale import Locale


def do_the_job(office, folder, locale):
    (folder / "new").mkdir()
    new_file("town", blank := folder / "new" / "town.xlsx", locale, is_blank=True)
    document = open_copy(office, blank, folder)
    for sheet, place, value in village_job.entries(blank, locale):
        if isinstance(value, str):
            cell(document, f"{sheet}!{place}").String = value
        else:
            cell(document, f"{sheet}!{place}").Value = value
    for command in ("solve", "simulate", "fireflow"):
        office.dispatch(document, f"org.xlhydro:{command}")
    return document


def test_one_workbook_carries_the_job(office, tmp_path):
    document = do_the_job(office, tmp_path, Locale("uk"))
    shown, job = cells_in(document), office.save(document, tmp_path / "job.xlsx")
    result = xlhydro.simulate(job, tmp_path / "solved.xlsx")
    written = cells_of(tmp_path / "solved.xlsx")
    for sheet in ("Підсумок", "Споруди", "Насосна станція", "Сумісна робота", "Доба"):
        assert shown[sheet] == approx({at: v for at, v in written[sheet].items() if v != ""})
    assert said(result, "warning", "error") == []
    assert shown["Підсумок"]["A1"] == "Водопостачання села: підсумок"

    # By hand: 900 persons use 242.2 m³ on the maximum day, and their peak factor is 1.3 × 2.08.
    demand, tower = one(result, "demand"), one(result, "tower")
    assert demand["maximum"] == approx(242.19 + 72.45)
    assert demand["peak_hourly"] == approx(242.19 / 24 * 1.3 * 2.08)
    assert set(column(result, "links", "dn", "peak")) == {90, 110}
    assert tower["volume"] >= tower["needed_volume"] > 3 * 3.6 * 5

    # The pump works on its curve, between its points of 4.44 L/s at 75 m and 6 L/s at 58 m.
    peak = result["tables"]["joint_operation"][0]
    assert (peak["pump"], peak["units"]) == ("16-75", 1)
    assert peak["head"] == approx(np.interp(peak["flow"], [4.44, 6], [75, 58]), abs=1)
    assert peak["head"] > tower["lowest_level"] - 72

    # The day never touches the fire reserve, and a fire at any of the 14 nodes has its head.
    levels = [value for at, value in shown["Доба"].items() if at[0] == "E" and type(value) is float]
    assert len(levels) == 25
    assert tower["lowest_level"] <= min(levels) <= max(levels) <= tower["highest_level"]
    assert list(shown["Перевірка на пожежу"].values()).count("у нормі") == 14

    # The chart of levels leaves its datum in sight.
    sheet = "П’єзометричні лінії"
    place = next(at for at, text in shown[sheet].items() if "Умовний горизонт" in str(text))
    chart = document.Sheets.getByName(sheet).DrawPage.getByIndex(0)
    assert chart.Position.Y + chart.Size.Height <= cell(document, f"{sheet}!{place}").Position.Y
