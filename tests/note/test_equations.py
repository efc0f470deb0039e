"""Each equation of a note, read back and evaluated, gives its printed result."""

import itertools
import math

import numpy as np
import pytest
from lxml import etree

from tests.books import PIPES, ROOT, SAMPLES, with_column, write_book
from tests.note.reading import M, Worked, as_number, evaluate, text_of
from xlhydro.errors import Fault
from xlhydro.exchange.word.equations import in_numbers
from xlhydro.hydraulics.head_loss import bore_area
from xlhydro.hydraulics.part_full import section
from xlhydro.locale import Locale
from xlhydro.norms.materials import MATERIALS
from xlhydro.norms.methods import METHODS, full_pipe_law, sewer_law
from xlhydro.sheets.us_units import UsLocale
from xlhydro.workbooks.note.head_loss_steps import full_pipe_steps, part_full_steps
from xlhydro.workbooks.note.printed_steps import printed
from xlhydro.workbooks.note.steps import WorkedExample
from xlhydro.workbooks.registry import KINDS

TEMPLATES = [ROOT / "templates" / lang / f"{kind}.xlsx" for lang in ("en", "uk") for kind in KINDS]
WORKBOOKS = [
    *TEMPLATES,
    *sorted((SAMPLES / "designs").glob("*.xlsx")),
    *sorted(SAMPLES.glob("town-*.xlsx")),
    *(
        SAMPLES / "epanet" / f"{name}.inp"
        for name in ("leakage", "specific-gravity", "past-the-curve")
    ),
]


def read_back(step, locale):
    markup = in_numbers(printed(step, locale), locale)
    return Worked.of(etree.fromstring(f'<m:oMath xmlns:m="{M[1:-1]}">{markup}</m:oMath>'))


def assert_formula_is_the_one_with_numbers(worked):
    """The symbols are explained, and with their stated values the formula has the same value.

    A value is stated once, and a later step may take it with more digits. So the result must lie
    within what the stated digits allow.
    """
    middle = {symbol: value for symbol, (value, *_) in worked.known.items()}
    found, spread = evaluate(worked.formula, middle), 0.0
    for symbol, (value, half, *_) in worked.known.items():
        # A value such as 0 or 1 is exact, and a formula may have no value beside it.
        if value not in (0, 1):
            spread += abs(evaluate(worked.formula, middle | {symbol: value - half}) - found)
    result, half, _ = worked.results[0]
    assert abs(found - result) <= 1.02 * half + 2.1 * spread, (worked.section, worked.symbol)


@pytest.mark.parametrize("path", WORKBOOKS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_each_equation_of_a_note_gives_its_result(path, note_of):
    note = note_of(path)
    assert len(note.worked) >= (5 if path in TEMPLATES else 0)
    for worked in note.worked:
        worked.assert_true()
        assert_formula_is_the_one_with_numbers(worked)
    assert_verdicts_follow_from_their_numbers(note)


def assert_verdicts_follow_from_their_numbers(note):
    """A limit that is met must look met, to within the last digit that the table shows."""
    for *_, value, limit, _, verdict in (
        row for *_, rows in note.tables for row in rows if len(row) == 6
    ):
        if limit.startswith(("≤", "≥")):
            (found, half), (allowed, _) = as_number(value), as_number(limit[1:])
            excess = found - allowed if limit[0] == "≤" else allowed - found
            assert excess <= 2.01 * half if verdict in ("met", "виконано") else excess >= 0


def laws(make):
    """The law of each method for the first of some walls that it takes."""
    for method in METHODS:
        for wall in (*MATERIALS, 0.6, 0.013, 120.0, 0.02):
            try:
                yield pytest.param(make(wall, method), id=f"{method}-{wall}")
                break
            except Fault:
                continue
        else:
            assert make is sewer_law, method


@pytest.mark.parametrize("law", list(laws(full_pipe_law)))
def test_every_method_is_worked_for_a_full_pipe(law):
    """The flows are laminar, critical, and on both sides of Shevelev's 1.2 m/s."""
    for flow, locale in zip((2e-4, 6e-4, 0.02, 0.06), itertools.cycle([Locale("uk"), UsLocale()])):
        example, slope = WorkedExample(locale, "", ""), 1.2 * float(law.slope(flow, 0.2))
        velocity = flow / bore_area(0.2)
        given = {"flow": flow, "bore": 0.2, "ks": 1.2, "velocity": velocity, "slope": slope}
        full_pipe_steps(example, law, "A law.", **given)
        worked = [read_back(step, locale) for step in example.steps]
        for each in worked:
            each.assert_true()
        value, half, _ = worked[-1].results[0]
        assert abs(value - slope) <= half


@pytest.mark.parametrize("sewer", list(laws(sewer_law)))
def test_every_method_is_worked_for_a_gravity_pipe(sewer):
    example, fill = WorkedExample(Locale(), "", ""), float(sewer.fill(0.03, 0.3, 0.005))
    given = {"flow": 0.03, "bore": 0.3, "fill": fill, "slope": 0.005}
    part_full_steps(example, sewer, "A law.", velocity=0.03 / section(fill, 0.3)[0], **given)
    worked = [read_back(step, Locale()) for step in example.steps]
    for each in worked:
        each.assert_true()
    assert evaluate(worked[-1].numbers) == pytest.approx(0.005, abs=5e-6)


@pytest.mark.parametrize(("method", "wall"), [("hazen_williams", 110), ("fedorov", 1.35)])
def test_a_pipe_is_worked_with_its_own_roughness_and_local_losses(method, wall, tmp_path, note_of):
    pipes = [row[:5] for row in PIPES]
    pipes = with_column(pipes, "Roughness", wall, *[130 if wall > 2 else 2.0] * 2)
    settings = [["Setting", "Value"], ["Method", method]]
    path = write_book(
        tmp_path / "a.xlsx", Pipes=with_column(pipes, "Zeta", 3, 2, 1), Settings=settings
    )
    loss = next(each for each in note_of(path).worked if each.symbol == "h")
    loss.assert_true()
    assert "ζ" in "".join(map(text_of, loss.formula))


def test_values_get_the_digits_that_the_result_needs_and_no_more():
    example = WorkedExample(Locale(), "", "")
    for level, ground in ((100.0042, 90.0058), (100.001, 90.002)):
        head = example.given("level", level, "m", 2) - example.given("ground", ground, "m", 2)
        example.derive("free_head", head, "m", 2, solved=level - ground, source="definition")
    lines = ["".join(map(text_of, read_back(step, Locale()).numbers)) for step in example.steps]
    # The first is 10.00 m, which 100.00 − 90.01 would not give.
    assert lines == ["100.004−90.006", "100.00−90.00"]


def test_negative_values_and_inner_sums_are_bracketed():
    example = WorkedExample(Locale("uk"), "", "")
    a, b, c = (example.given("ground", value, number=at) for at, value in enumerate((-3, 2, -0.5)))
    formulas = [a - (b - c), b * a - c, a**2, (a / b) ** 2, (b**2) ** c, -(a + b), b / (a * c)]
    formulas += [np.sqrt(b) ** 3, abs(a) * (b + c), np.log(b) ** 2 * 1.5e-7, b - a / c]
    expected = [-5.5, -5.5, 9, 2.25, 0.5, 1, 4 / 3, 8**0.5, 4.5, math.log(2) ** 2 * 1.5e-7, -4]
    for formula in formulas:
        example.derive("level", formula, source="definition")
    found = [evaluate(read_back(step, Locale("uk")).numbers) for step in example.steps]
    assert found == pytest.approx(expected)


def test_a_formula_that_does_not_give_the_solved_value_is_not_printed():
    example = WorkedExample(Locale(), "", "")
    head = example.given("level", 124, "m") - example.given("ground", 104, "m")
    example.derive("free_head", head, "m", 2, solved=20.01, source="definition")
    assert printed(example.steps[0], Locale()) is None


def test_us_units(tmp_path, note_of):
    """Levels are worked in feet. Shevelev's formula keeps the metres that it was fitted in."""
    settings = [["Setting", "Value"], ["Units", "US"]]
    metric = note_of(write_book(tmp_path / "si.xlsx"))
    note = note_of(write_book(tmp_path / "us.xlsx", Settings=settings))
    for worked in note.worked:
        worked.assert_true()
        assert_formula_is_the_one_with_numbers(worked)
    for heading, symbol, unit, size in (
        ("Head loss", "V", "ft/s", 0.3048),
        ("Head loss", "h", "ft", 0.3048),
        ("Level", "P", "ft", 0.3048),
        ("Level", "H", "psi", 0.70283),
        ("Balance", "qnode", "gpm", 0.0630902),
    ):
        value, half, shown_in = note.result(heading, symbol)
        in_si, half_in_si, _ = metric.result(heading, symbol)
        assert shown_in == unit
        assert abs(value * size - in_si) <= half * size + half_in_si
    assert "Length, ft" in note.table("Pipes")[0]
