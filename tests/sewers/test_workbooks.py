"""The files: templates, hand-typed workbooks, and what Solve writes into them."""

import re

import numpy as np
import pytest

import xlhydro
from tests.books import (
    ROOT,
    assert_excel_would_open,
    cells_of,
    column_of,
    parts_of,
    retype,
    said,
    write_book,
)
from tests.sewers.made_up import NEW_RULES
from tests.sewers.sheets import (
    ANY_SPACING,
    RIVNE,
    book_example,
    chain,
    column,
    fill_in,
    sheets,
    solve,
    solve_sheets,
)
from xlhydro.hosts.file import new_file
from xlhydro.locale import Locale, catalogues, fold
from xlhydro.workbooks.sewers import route, schema
from xlhydro.workbooks.sewers import solve as command

KINDS = ROOT / "templates"
SYSTEMS = {"sewer": "sanitary", "storm": "storm"}


def written(path, *given, **others):
    return write_book(path, Nodes=None, Pipes=None, **sheets(*given, Limits=ANY_SPACING, **others))


def under(path, sheet, heading):
    return [value for value in column_of(path, sheet, heading) if value is not None]


@pytest.mark.parametrize("language", ["en", "uk"])
@pytest.mark.parametrize("template", SYSTEMS)
def test_a_template_holds_the_books_example(template, language):
    result = xlhydro.solve(KINDS / language / f"{template}.xlsx")
    rain = RIVNE if template == "storm" else None
    settings = NEW_RULES | {"Method": "tkachuk"}
    # With no sheet Limits, the limits are the code's.
    expected = solve_sheets(sheets(*book_example(SYSTEMS[template]), settings, rain))
    assert result["tables"] == expected["tables"]
    assert said(result, "warning", "error") == []


@pytest.mark.parametrize("template", SYSTEMS)
def test_a_blank_template_has_no_rain_and_solves_once_it_is_filled_in(template, tmp_path):
    new_file(template, path := tmp_path / "blank.xlsx", Locale("uk"), is_blank=True)
    missing = [("sewer_missing_rain", f"Дощ!B{row}") for row in (6, 7, 8, 12)]
    empty = [("empty_table", "Колодязі!A5"), ("empty_table", "Колектори!A5")]
    assert said(xlhydro.solve(path)) == empty + missing * (template == "storm")

    def heading(table, key):
        return table.column(key).header(Locale("uk"))

    manholes = [{"id": "К1", "ground": 100}, {"id": "К2", "ground": 99}]
    sewer = {"from": "К1", "to": "К2", "length": 40, "cover": 1, "material": "кераміка"}
    if template == "storm":
        retype(path, "Дощ", B6=110, B7=0.73, B8=1, B12=10)
        retype(path, "Поверхні", B6=50, B12=50)
        sewer["area"] = 3
        # Half is roofs, at A = 980 and n = 0.73, and half is lawns.
        expected = 277.2 / 0.142 * (0.261 + 0.038) / 2
    else:
        manholes[0]["inflow"], expected = 10, 21
    typed = {"Колодязі": (schema.MANHOLES, manholes), "Колектори": (schema.SEWERS, [sewer])}
    for name, (table, rows) in typed.items():
        by_heading = [{heading(table, key): value for key, value in row.items()} for row in rows]
        fill_in(path, **{name: by_heading})
    result = xlhydro.solve(path, path)
    assert said(result) == []
    assert under(path, "Колектори", "Розрахункова витрата, л/с") == pytest.approx(
        [expected], abs=0.1
    )


def test_results_stand_apart_from_what_was_typed(tmp_path):
    network = chain([100, 99, 98], flow=[12, 60], diameter=[250, None], slope=[None, 0.012])
    path, solved = written(tmp_path / "book.xlsx", *network), tmp_path / "solved.xlsx"
    result = xlhydro.solve(path, solved)
    assert_excel_would_open(solved)
    for sheet, cells in cells_of(path).items():
        assert cells.items() <= cells_of(solved)[sheet].items()
    assert column_of(solved, "Sewers", "Diameter, mm") == [250, None]
    assert column_of(solved, "Sewers", "Adopted diameter, mm") == [250, 300]
    assert column_of(solved, "Sewers", "Adopted slope") == [0.01, 0.012]
    for heading, key in (("End invert, m", "invert_end"), ("Start water level, m", "water_start")):
        assert under(solved, "Results", heading) == pytest.approx(column(result, key))
    assert under(solved, "Sewer quantities", "Length, m") == [100, 100, 200]

    before = parts_of(solved)
    assert xlhydro.solve(solved, solved) == result
    assert parts_of(solved) == before

    retype(solved, "Sewers", C2=0)
    assert not xlhydro.solve(solved, solved)["solved"]
    assert under(solved, "Sewers", "Adopted slope") == []
    assert cells_of(solved)["Results"] == {"A1": "Not solved: see the report."}


@pytest.mark.parametrize(
    ("names", "of_manholes", "of_sewers"),
    [
        (
            ("Manholes", "Sewers"),
            "Manhole; Ground, m",
            "From; To; Length, m; Cover, m; Material; Flow, L/s; Diameter, mm; Slope, m/m",
        ),
        (
            ("Колодязі", "Колектори"),
            "№ вузла; Позначка землі, м",
            "поч.; кін.; Довжини, м; Заглиблення, м; Матеріал; Витрата, л/с; Діаметр, мм; Ухил",
        ),
        (
            ("Колодцы", "Коллекторы"),
            "Колодец; Отметка земли, м",
            "Начало; Конец; Длина, м; Заглубление, м; Материал; Расход, л/с; Диаметр, мм; Уклон",
        ),
    ],
)
def test_two_typed_sheets_are_enough(names, of_manholes, of_sewers, tmp_path):
    tables = (
        [of_manholes.split("; "), [1, 100], [2, 99.5]],
        [of_sewers.split("; "), [1, 2, 100, 1, "бетон", 20, 250, "0,008"]],
    )
    path = write_book(
        tmp_path / "b.xlsx", Nodes=None, Pipes=None, **dict(zip(names, tables, strict=True))
    )
    result = xlhydro.solve(path)
    assert [code for code, _ in said(result)] == ["sewer_long_reach"]
    expected = {"id": "1-2", "from": "1", "to": "2", "flow": 20, "diameter": 250, "slope": 0.008}
    expected |= {"invert_start": 98.75, "invert_end": 97.95, "crown_end": 98.2, "depth_end": 1.55}
    assert expected.items() <= result["tables"]["sewers"][0].items()


@pytest.mark.parametrize(("heading", "typed"), [("Ухил, ‰", 8), ("Slope, %", 0.8)])
def test_a_slope_may_be_in_per_mille_or_per_cent(heading, typed):
    rows = sheets(*chain([100, 99], flow=12, slope=typed))
    rows["Sewers"][0][7] = heading
    assert column(solve_sheets(rows), "slope").tolist() == [0.008]


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        (None, None, ["3", "6", "7", "10", "11"]),
        (1, None, ["1", "4", "8", "10", "11"]),
        (None, 8, ["1", "4", "8"]),
        (5, 10, ["5", "7", "10"]),
    ],
)
def test_the_profile_follows_the_chosen_route(start, end, expected):
    result = solve(*book_example("sanitary"), {"Profile from": start, "Profile to": end})
    assert list(dict.fromkeys(column(result, "manhole", "profile"))) == expected
    sewers = {row["id"]: row for row in result["tables"]["sewers"]}
    pipes = [sewers[name] for name in column(result, "sewer", "profile")[::2]]
    for line in ("ground", "crown", "water", "invert"):
        levels = [pipe[f"{line}_{side}"] for pipe in pipes for side in ("start", "end")]
        assert column(result, line, "profile").tolist() == levels
    distances = column(result, "distance", "profile")[1::2]
    assert distances.tolist() == np.cumsum([pipe["length"] for pipe in pipes]).tolist()


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        ("x", None, ("sewer_route_unknown", "Settings!B2")),
        (1, 7, ("sewer_route_gap", "Settings!B3")),
        (11, None, ("sewer_route_gap", "Settings!B2")),
        (None, 1, ("sewer_route_gap", "Settings!B3")),
    ],
)
def test_a_faulty_route_costs_only_the_profile(start, end, expected, tmp_path):
    settings = {"Profile from": start, "Profile to": end}
    path = written(tmp_path / "book.xlsx", *book_example("sanitary"), settings)
    result = xlhydro.solve(path, path)
    assert (result["solved"], said(result, "warning")) == (True, [expected])
    assert "There is no such route: see the report." in cells_of(path)["Sewer profile"].values()


def test_the_chart_draws_the_four_lines_of_the_profile():
    path = KINDS / "en" / "sewer.xlsx"
    chart, cells = parts_of(path)["xl/charts/chart1.xml"].decode(), cells_of(path)["Sewer profile"]

    def headings(axis):
        ranges = re.findall(rf"<c:{axis}Val><c:numRef><c:f>'Sewer profile'!\$(\w)\$(\d+):", chart)
        return [cells[f"{letter}{int(row) - 1}"] for letter, row in ranges]

    assert headings("x") == ["Distance, m"] * 4
    assert headings("y") == ["Ground, m", "Crown, m", "Water level, m", "Invert, m"]


def test_a_large_network_gets_its_long_tables_only_on_request(tmp_path, monkeypatch):
    monkeypatch.setattr(command, "MOST_PRINTED_PIPES", 9)
    monkeypatch.setattr(route, "MOST_CHARTED_PIPES", 3)
    for wanted in (None, "no", "yes"):
        settings = {"Printable tables": wanted}
        path = written(tmp_path / f"{wanted}.xlsx", *book_example("sanitary"), settings)
        result = xlhydro.solve(path, path)
        assert ({"Results", "Design steps"} <= cells_of(path).keys()) == (wanted == "yes")
        assert (("sewer_long_tables", "") in said(result)) == (wanted is None)
        assert len(under(path, "Sewers", "Adopted slope")) == len(result["tables"]["sewers"]) == 10
        assert under(path, "Sewer profile", "Sewer")[-1] == "7-10"


def test_a_manhole_of_many_sewers_takes_two_rows_of_step_1(tmp_path):
    manholes, (sewer,) = chain([100, 99], flow=10)
    manholes += [{"id": name, "ground": 100} for name in "abcd"]
    sewers = [sewer, *(sewer | {"start": name} for name in "abcd")]
    xlhydro.solve(path := written(tmp_path / "book.xlsx", manholes, sewers), path)
    assert column_of(path, "Design steps", "Manhole")[:4] == ["0", "1", "1", "a"]
    assert column_of(path, "Design steps", "Adjoining sewer")[:4] == ["0-1", "0-1", "d-1", "a-1"]


def report_of(path, *given, **others):
    assert xlhydro.solve(written(path, *given, **others), path)["solved"]
    return " ".join(map(str, list(cells_of(path).values())[-2].values()))


@pytest.mark.parametrize(
    ("language", "unconfirmed"), [("en", "not confirmed"), ("uk", "не звірено")]
)
def test_the_report_names_the_real_source_of_what_is_not_the_codes(language, unconfirmed, tmp_path):
    manholes, sewers = chain([100, 99], material="plastic", cover=None)
    manholes[0]["inflow"] = 10
    settings = {"Language": language, "Frost depth": 1.2, "Greatest daily rain": 50}
    assert report_of(tmp_path / "a.xlsx", manholes, sewers, settings).count(unconfirmed) == 3
    edited = {"Sewage peaking": [["Mean flow", "Peaking factor"], [5, 3]]}
    report = report_of(tmp_path / "b.xlsx", manholes, sewers, settings, **edited)
    assert (report.count(unconfirmed), report.count("2.04.03-19")) == (2, 1)

    rain = RIVNE | {"Return period": 0.3, "mr": 170, "gamma": 1.82, "Inlet time": 5, "m": 0.9}
    surfaces = [["Surface", "Share", "z"], ["lawns", 100, 0.038]]
    network = chain([100, 99], area=600)
    report = report_of(
        tmp_path / "c.xlsx", *network, {"Language": language}, rain, Surfaces=surfaces
    )
    assert report.count(unconfirmed) == 3
    assert "4.01-106-2018" in report


def test_no_heading_of_a_sheet_means_two_columns():
    tables = (
        *schema.MAIN_TABLES,
        schema.PEAKING,
        schema.AREA_FACTORS,
        schema.SURFACES,
        schema.LIMITS,
    )
    for columns in (*(t.inputs + t.results for t in tables), schema.SETTING_ROWS, schema.RAIN_ROWS):
        meanings = {
            (fold(name), each.term)
            for each in columns
            for catalogue in catalogues().values()
            for name in catalogue["names"]["column"].get(each.term, ())
        }
        assert len(meanings) == len(dict(meanings))
