"""What is committed equals what the code builds. `python -m tools.generate` renews it."""

import re
import shutil

import pytest

import xlhydro
from tests.books import ROOT, assert_excel_would_open, cells_of, parts_of
from tools import generate

every_template = pytest.mark.parametrize("template", generate.TEMPLATE_FILES, ids=str)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    generate.write_templates(folder := tmp_path_factory.mktemp("templates"))
    return folder


def test_the_reference_pages_are_current():
    for page, text in generate.pages().items():
        assert page.read_text(encoding="utf-8") == text


def test_the_reference_lists_a_material_with_its_textbook_methods_too():
    page = generate.pages()[ROOT / "docs" / "reference" / "functions.en.md"]
    assert re.search(r"^\| `plastic` \|.*dbn.*iso_10501", page, re.MULTILINE)


def without_round_off(path):
    """The parts and cells, less what follows the last digits, which differ between processors."""
    parts = {
        name: re.sub(rb"v>[^<]*</(c:)?v>|<t>[0-9a-f]{8,}</t>", b"", content)
        for name, content in parts_of(path).items()
        if not name.startswith("xl/worksheets/") or b"<f>" in content
    }
    cells = cells_of(path)
    del cells["_xlhydro"]
    return parts, cells


@every_template
def test_a_template_is_current(template, built):
    parts, cells = without_round_off(ROOT / "templates" / template)
    built_parts, built_cells = without_round_off(built / template)
    assert parts == built_parts
    assert list(cells) == list(built_cells)
    for sheet in cells:
        # The report names the element with the worst residual, which is round-off too.
        is_report = sheet in ("Report", "Звіт")
        kept = {at: value for at, value in cells[sheet].items() if not (is_report and at[0] == "E")}
        assert cells[sheet].keys() == built_cells[sheet].keys()
        assert {at: built_cells[sheet][at] for at in kept} == {
            at: value if isinstance(value, str) else pytest.approx(value, abs=1e-6, rel=1e-6)
            for at, value in kept.items()
        }


@every_template
def test_a_template_is_valid_and_solving_it_changes_nothing(template, built, tmp_path):
    assert_excel_would_open(built / template)
    shutil.copy(built / template, solved := tmp_path / template.name)
    assert xlhydro.solve(solved, solved)["solved"] == (template.stem != "calculator")
    assert parts_of(solved) == parts_of(built / template)
