"""The command: its files, its options, its faults, and what it does with a user's text."""

import datetime
import re
import shutil
import subprocess
import sys

import ezdxf
import pytest
from lxml import etree
from PIL import Image
from typer.testing import CliRunner

from tests.books import NODES, PIPES, ROOT, cells_of, retype, with_cell, write_book
from tests.drawings import made_up, reading
from tests.drawings.reading import bands, drawn
from tests.epanet_files.made_up import made_up_file
from xlhydro.cli import app

ODD = r"$x^2$ %%c \U+0041 <b>&amp; {\P}"


def draw(*arguments):
    return CliRunner().invoke(app, ["draw", *map(str, arguments)])


@pytest.fixture
def ring(tmp_path):
    return write_book(tmp_path / "ring.xlsx")


def test_a_pdf_has_a_page_for_each_sheet_and_the_workbook_is_untouched(ring):
    before = ring.read_bytes()
    assert draw(ring, "--lang", "uk").exit_code == 0
    assert sorted(each.name for each in ring.parent.iterdir()) == ["ring-drawings.pdf", "ring.xlsx"]
    assert ring.read_bytes() == before
    content = ring.with_name("ring-drawings.pdf").read_bytes()
    sizes = re.findall(rb"/MediaBox\s*\[\s*0\s+0\s+([\d.]+)\s+([\d.]+)", content)
    assert [[round(float(side) / 72 * 25.4) for side in size] for size in sizes] == [[420, 297]] * 2
    assert b"/FontFile2" in content
    if shutil.which("pdftotext"):
        text = subprocess.run(["pdftotext", "-", "-"], input=content, capture_output=True).stdout
        assert "П’єзометричний профіль" in text.decode()


def test_a_picture_holds_all_sheets_or_the_one_asked_for(ring):
    picture = ring.with_suffix(".PNG")
    for options, height in (((), 594), (("--sheet", 2), 297)):
        assert draw(ring, "-o", picture, *options).exit_code == 0
        with Image.open(picture) as image:
            assert image.size == pytest.approx([side / 25.4 * 150 for side in (420, height)], abs=1)
            assert image.convert("L").getextrema() == (0, 255)


def test_a_dxf_states_its_extents_and_has_failures_in_pure_red(tmp_path):
    pages, _ = drawn(write_book(tmp_path / "a.xlsx", Nodes=with_cell(NODES, "D4", 55)), tmp_path)
    document = ezdxf.readfile(tmp_path / "drawn.dxf")
    low, high = (document.header[key][:2] for key in ("$EXTMIN", "$EXTMAX"))
    for page in pages:
        middle = page.corner + page.size * page.scale / 2
        assert ((low < middle) & (middle < high)).all()
    assert ezdxf.colors.aci2rgb(document.layers.get("Failed checks").color) == (255, 0, 0)


def test_the_title_block_is_filled_from_the_workbook(tmp_path):
    block = [
        ["Project", "Їжакове"],
        ["Author", "A"],
        ["Checker", "B"],
        ["Date", datetime.date(2026, 3, 9)],
        ["Шифр", "14/26-ЗВ"],
        ["Stage", "РП"],
        ["Firm", "Водпроєкт"],
    ]
    pages, _ = drawn(write_book(tmp_path / "a.xlsx", Project=block), tmp_path)
    for number, page in enumerate(pages, start=1):
        stamp = page.texts("title_block")
        assert {"Їжакове", "A", "B", "03.26", str(number), "Format A3"} <= set(stamp)
        assert {"14/26-ЗВ", "РП", "Водпроєкт"} <= set(stamp)


def test_a_drawing_follows_the_inputs_and_not_the_old_results(tmp_path):
    shutil.copy(ROOT / "templates" / "en" / "network.xlsx", path := tmp_path / "a.xlsx")
    retype(path, "Nodes", B10=60.5)
    (scheme, profile), _ = drawn(path, tmp_path, case="PEAK")
    assert reading.node_tables(scheme)["5"][:3] == ["86.50", "26.00", "60.50"]
    assert len(profile.on("levels")) == 4


def test_a_users_text_stays_plain(tmp_path):
    nodes = with_cell(NODES, "A4", ODD)
    pipes = with_cell(with_cell(PIPES, "C3", ODD), "C4", ODD)
    project = [["Project", f"{ODD}\x07\n{'long ' * 300}"], ["Author", ODD]]
    cases = [["Case", "Title"], ["a", f"{ODD}\t\u202e水"]]
    path = write_book(tmp_path / "a.xlsx", Nodes=nodes, Pipes=pipes, Project=project, Cases=cases)

    pages, _ = drawn(path, tmp_path)
    raw = [each.dxf.text for each in ezdxf.readfile(tmp_path / "drawn.dxf").query("TEXT")]
    assert not any(re.search(r"%%|\\U\+|\^[^ ]|[\x00-\x1f\u202e]", text) for text in raw)
    assert f"Calculation scheme. {ODD} 水" in [t.replace("\u200c", "") for t in pages[0].texts()]
    assert [reading.overlaps(page) for page in pages] == [[], []]

    assert draw(path, "-o", tmp_path / "a.svg").exit_code == 0
    picture = etree.parse(tmp_path / "a.svg")
    assert f"Calculation scheme. {ODD} 水" in [each.text for each in picture.iter("{*}text")]
    assert list(picture.iter("{*}b", "{*}tspan", "{*}script")) == []
    assert "The font lacks 水" in draw(path, "-o", tmp_path / "a.pdf", "--sheet", 1).output


@pytest.mark.parametrize(
    ("route", "fault"),
    [("RAZ", ("drawing_unknown_node", "Route!A4")), ("RAC", ("drawing_route_gap", "Route!A4"))],
)
def test_a_faulty_route_names_its_cell_and_spares_the_old_file(route, fault, tmp_path):
    pipes = [("R", "A"), ("A", "B"), ("B", "C")]
    path = made_up.network(tmp_path / "a.xlsx", pipes, Route=[["Node"], *map(list, route)])
    (tmp_path / "drawn.dxf").write_text("old")
    assert drawn(path, tmp_path) == ([], [fault])
    assert drawn(path, tmp_path, route=list(route)) == ([], [(fault[0], "")])
    assert (tmp_path / "drawn.dxf").read_text() == "old"
    (page,), _ = drawn(path, tmp_path, route=["C", "B"], sheet=2)
    assert [each.text for each in dict(bands(page)[0])["Node number"]] == ["C", "B"]


@pytest.mark.parametrize(
    ("start", "end", "fault"),
    [
        ("K-1", "nowhere", ("drawing_unknown_manhole", "Settings!B3")),
        ("K-3", "K-1", ("drawing_dry_route", "Settings!B3")),
    ],
)
def test_a_faulty_route_of_a_sewer_names_its_cell(start, end, fault, tmp_path):
    path = made_up.collector(tmp_path / "a.xlsx", 4, {"profile_from": start, "profile_to": end})
    assert drawn(path, tmp_path) == ([], [fault])
    (_, page), _ = drawn(path, tmp_path, route=["K-1", "K-3"])
    assert [each.text for each in dict(bands(page)[0])["Manhole number"]] == ["K-1", "K-2", "K-3"]


@pytest.mark.parametrize("route", ["1, 2, 99", "1, 5"])
def test_a_faulty_route_of_a_town_names_its_cell(route, tmp_path):
    shutil.copy(ROOT / "templates" / "en" / "town.xlsx", path := tmp_path / "a.xlsx")
    (cell,) = (
        at
        for at, value in cells_of(path)["Choices"].items()
        if at[0] == "B" and value == "1, 2, 3, 4, 5"
    )
    retype(path, "Choices", **{cell: route})
    pages, said = drawn(path, tmp_path)
    assert (pages, [place for _, place in said]) == ([], [f"Choices!{cell}"])


def test_what_cannot_be_solved_is_not_drawn(tmp_path):
    path = write_book(tmp_path / "a.xlsx", Pipes=with_cell(PIPES, "D3", "far"))
    result = draw(path)
    assert (result.exit_code, list(tmp_path.iterdir())) == (1, [path])
    assert "Pipes!D3" in result.output


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        (("-o", "a.xlsx"), 2, ".dxf"),
        (("--route", "A"), 2, "two nodes"),
        (("--case", "flood"), 1, "Choose one of: base"),
        (("--sheet", 3), 1, "the last is 2"),
        (("-o", "nowhere/a.dxf"), 1, "nowhere"),
    ],
)
def test_a_wrong_option_is_refused(options, status, words, ring, monkeypatch):
    monkeypatch.chdir(ring.parent)
    result = draw(ring, *options)
    assert (result.exit_code, list(ring.parent.iterdir())) == (status, [ring])
    assert words in result.output


def test_an_epanet_file_is_drawn_with_its_equipment(tmp_path):
    (path := tmp_path / "a.inp").write_text(made_up_file(4))
    pages, _ = drawn(path, tmp_path)
    assert {"Pump: flow, L/s – head, m", "Water tower or tank"} <= set(pages[0].texts("notes"))
    assert [reading.overlaps(page) for page in pages] == [[]] * len(pages)


def test_solve_loads_no_drawing_library(ring):
    script = (
        "import sys, xlhydro.cli, xlhydro.hosts.exchange, xlhydro.hosts.calc.translation;"
        f"assert xlhydro.solve({str(ring)!r})['solved'];"
        "print({'ezdxf', 'matplotlib', 'networkx', 'xlhydro.drawing'} & set(sys.modules))"
    )
    result = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT
    )
    assert result.stdout == "set()\n"
