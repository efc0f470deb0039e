"""The setting Units changes what is shown, and never the JSON."""

import re

import ezdxf
import pytest

import xlhydro
from tests.books import (
    NODES,
    cells_of,
    column_of,
    parts_of,
    retype,
    said,
    with_cell,
    write_book,
)
from xlhydro.hosts.file.opening import open_workbook
from xlhydro.sheets.edits import SheetEdit
from xlhydro.sheets.us_units import UsLocale

# Sizes from NIST SP 811, and the head of water that gives 1 psi.
FOOT, GPM, PSI = 0.3048, 0.0630902, 6894.757 / 9810
US = [["Setting", "Value"], ["Units", "US"]]
METRIC_HEADING = re.compile(r"(?<!DN), (m|L/s|m/s|m³|m³/h|m³/day|ha)$")
RING = [
    ["From", "To", "Length, m", "Bore, mm", "Material"],
    ["R", "A", 400, 200, "cast iron"],
    ["A", "B", 300, 150, "cast iron"],
    ["R", "B", 800, 150, "cast iron"],
]


def choose_units(path, system):
    """Type the setting into a template's XML, because openpyxl would drop the charts."""
    workbook = open_workbook(path)
    for name in {"Settings", "Main"}.intersection(workbook.book.sheet_names):
        for row, column, cell in workbook.book.sheet(name).cells():
            if cell == "Units":
                edit = SheetEdit(name, {row: {column + 1: system}})
    path.write_bytes(workbook.edited([edit]))


def axis_titles(path):
    charts = (xml.decode() for name, xml in parts_of(path).items() if "charts/chart" in name)
    return [title for xml in charts for title in re.findall(r"<a:t>([^<]*)<", xml)]


def test_free_heads_are_shown_in_psi(tmp_path):
    nodes = with_cell(NODES, "C4", 20)
    path = write_book(tmp_path / "book.xlsx", Nodes=nodes, Pipes=RING, Settings=US)
    result = xlhydro.solve(path, path)
    assert column_of(path, "Nodes", "Free head, psi")[1:] == pytest.approx([57.4, 56.6], abs=0.05)
    assert column_of(path, "Nodes", "Level, ft")[0] == pytest.approx(90 / FOOT)
    flows = [link["flow"] / GPM for link in result["tables"]["links"]]
    assert column_of(path, "Pipes", "Flow, gpm") == pytest.approx(flows, rel=1e-6)


@pytest.mark.parametrize("kind", ["network", "town", "sewer", "storm", "main"])
def test_a_job_has_the_same_tables_in_both_systems(tmp_path, kind):
    xlhydro.new(kind, path := tmp_path / "book.xlsx")
    metric, cells, titles = xlhydro.solve(path), cells_of(path), axis_titles(path)
    choose_units(path, "US")
    result = xlhydro.solve(path, path)
    assert result["tables"] == metric["tables"]
    # A curve and a rule have no heading that could say that they are metric.
    warned = [each for each in said(result) if each[0].endswith("value_is_metric")]
    assert bool(warned) == (kind == "network")
    assert [each for each in said(result) if each not in warned] == said(metric)
    assert not any(map(METRIC_HEADING.search, axis_titles(path)))
    assert any(title.endswith(", ft") for title in axis_titles(path))

    choose_units(path, None)
    xlhydro.solve(path, path)
    assert axis_titles(path) == titles
    again = cells_of(path)
    assert all(again[name] == cells[name] for name in cells if name != "_xlhydro")


@pytest.mark.parametrize(("system", "heading"), [(None, "Free head, psi"), ("SI", "Free head, m")])
def test_a_blank_setting_follows_inputs_in_us_units(tmp_path, system, heading):
    nodes = [["Node", "Ground, ft", "Demand, gpm", "Fixed level, ft"], ["R", 0, 0, 99], ["A", 0, 9]]
    pipes = [["From", "To", "Length, ft", "Bore, in", "Material"], ["R", "A", 900, 6, "steel"]]
    settings = with_cell(US, "B2", system)
    path = write_book(tmp_path / "book.xlsx", Nodes=nodes, Pipes=pipes, Settings=settings)
    xlhydro.solve(path, path)
    assert heading in cells_of(path)["Nodes"].values()


def test_a_message_has_its_numbers_in_us_units(tmp_path):
    path = write_book(tmp_path / "book.xlsx", Nodes=with_cell(NODES, "D3", 60), Settings=US)
    result = xlhydro.solve(path)
    head = result["tables"]["nodes"][1]["free_head"]
    (text,) = (each["text"] for each in result["messages"] if each["code"] == "low_head")
    assert f"{head / PSI:.2f} psi, below the required {60 / PSI:.2f} psi" in text


@pytest.mark.parametrize(
    ("language", "text", "details", "expected"),
    [
        ("en", "{a:.1f} m and {q} L/s", {"a": 30.48, "q": 1.0}, "100.0 ft and 15.85 gpm"),
        ("uk", "від {a} до {b} м", {"a": 0.762, "b": 3.048}, "від 2,5 до 10 фут"),
        ("en", "{v:.2f} m/s for {t} min", {"v": 3.048, "t": 5.0}, "10.00 ft/s for 5 min"),
        ("en", "{dn} mm, {bore:.0f} mm", {"dn": 200, "bore": 254.0}, "200 mm, 10.00 in"),
        # A rule's own figure stays, and so do the numbers beside one whose unit is not certain.
        (
            "en",
            "for 1 m/s, or 100-150 m",
            {},
            "for 1 m/s (3.281 ft/s), or 100-150 m (328.1-492.1 ft)",
        ),
        ("uk", "до 0,1 м, 100 000 м", {}, "до 0,1 м (0,3281 фут), 100 000 м"),
        ("en", "{a} L/s, not {b}", {"a": 1.0, "b": 2.0}, "1 L/s (15.85 gpm), not 2"),
        ("en", "from 5 to {a} m", {"a": 9.0}, "from 5 to 9 m (29.53 ft)"),
        ("en", "H = 2 m + 1 m = {a} m", {"a": 3.0}, "H = 2 m + 1 m = 3 m"),
        ("en", "{a} m²/s", {"a": 3.0}, "3 m²/s"),
    ],
)
def test_a_number_is_converted_only_with_its_unit(language, text, details, expected):
    locale = UsLocale(language)
    locale._catalogue = {**locale._catalogue, "text": {"trial": text}}
    assert locale.text("text", "trial", **details) == expected


def test_an_input_with_no_unit_gets_a_warning(tmp_path):
    pipes = with_cell(RING, "C1", "Length")
    path = write_book(tmp_path / "book.xlsx", Pipes=pipes, Settings=US)
    assert said(xlhydro.solve(path), "warning") == [("unit_not_stated", "Pipes!C1")]


def test_a_unit_that_the_user_types_outlasts_the_setting(tmp_path):
    path = write_book(tmp_path / "book.xlsx", Pipes=RING, Settings=US)
    xlhydro.solve(path, path)
    retype(path, "Pipes", F1="Flow, L/s")
    for system, velocity in (("US", "Velocity, ft/s"), ("SI", "Velocity, m/s"), ("US", None)):
        retype(path, "Settings", B2=system)
        flows = [link["flow"] for link in xlhydro.solve(path, path)["tables"]["links"]]
        assert column_of(path, "Pipes", "Flow, L/s") == pytest.approx(flows)
        assert cells_of(path)["Pipes"]["G1"] == (velocity or "Velocity, ft/s")


def test_a_drawing_has_us_figures_under_us_labels(tmp_path):
    path = write_book(tmp_path / "book.xlsx", Pipes=RING, Settings=US)
    tables = xlhydro.solve(path)["tables"]
    xlhydro.draw(path, drawing := tmp_path / "book.dxf")
    texts = " ".join(each.dxf.text for each in ezdxf.readfile(drawing).modelspace().query("TEXT"))
    node, link = tables["nodes"][1], tables["links"][0]
    figures = f"{node['free_head'] / PSI:.2f}", f"{node['level'] / FOOT:.2f}"
    for expected in (*figures, f"{link['flow'] / GPM:.1f}", "1312.3 – Ø7.874", "Ground level, ft"):
        assert expected in texts
    assert re.findall(r"\b(?:m|mm|L/s)\b", texts) == []
