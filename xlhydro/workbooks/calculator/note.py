"""The calculation note of the calculator: a chapter for each sheet that holds one calculation."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from xlhydro.errors import Fault
from xlhydro.functions import hydro_explain
from xlhydro.functions.broadcasting import evaluate
from xlhydro.functions.registry import FUNCTIONS
from xlhydro.hydraulics import thrust
from xlhydro.hydraulics.expressions import as_expression, substitute
from xlhydro.hydraulics.part_full import TkachukSewer
from xlhydro.hydraulics.water import DENSITY, GRAVITY
from xlhydro.locale.laws import describe_law
from xlhydro.norms.methods import METHODS, default_method, full_pipe_law, sewer_law, sewer_method
from xlhydro.norms.strength import wall_modulus
from xlhydro.sheets.grid import Book
from xlhydro.sheets.messages import Place
from xlhydro.sheets.read.sheet_names import sheets_named
from xlhydro.sheets.units import to_si
from xlhydro.sheets.write.blocks import Block, Facts, Heading, Note, ResultSheet
from xlhydro.version import __version__
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.calculator import single_pipes, strength, studies
from xlhydro.workbooks.calculator.panel import Panel
from xlhydro.workbooks.calculator.replay import ReplayedPanel
from xlhydro.workbooks.note.chapters import Chapter, calculation_chapters, with_references
from xlhydro.workbooks.note.checks import as_list
from xlhydro.workbooks.note.head_loss_steps import full_pipe_steps, loss_step, part_full_steps
from xlhydro.workbooks.note.outline import Outline
from xlhydro.workbooks.note.steps import WorkedExample
from xlhydro.workbooks.note.surge_steps import surge_steps
from xlhydro.workbooks.note.wording import as_sentence
from xlhydro.workbooks.pipes import Wall
from xlhydro.workbooks.report import describe_gravity_law

# The tables that replace Shevelev's and Lukinykh's are for looking up, and calculate no design.
_SHEETS: dict[str, Callable[[Panel], None]] = {
    "full_pipe": single_pipes.full_pipe,
    "gravity_pipe": single_pipes.gravity_pipe,
    "economics": studies.economic_diameter,
    "ageing": partial(studies.ageing, is_blank=True),
    "drain": studies.radial_drain,
    "surge": strength.surge,
    "thrust_block": strength.thrust_block,
}
_OPENING = ("calculator_purpose", "how_to_read")
_RANGES = ("outside", "inside", "no_range")
_KILONEWTON = 1e3


def calculator_sheets(book: Book) -> dict[str, str]:
    """The name of each sheet of the calculator that a workbook has, by its key."""
    return {key: names[0] for key in _SHEETS if (names := sheets_named(book, key))}


def calculator_chapters(context: Context) -> list[Chapter]:
    """The chapters. A sheet that gives no result is left out with a warning, unless all are."""
    locale, sheets, examples, faults = context.locale, [], [], []
    for key, name in calculator_sheets(context.book).items():
        try:
            panel = ReplayedPanel(context.book.sheet(name), key, locale)
            _SHEETS[key](panel)
            assert panel.call
            arguments = _checked_arguments(*panel.call)
        except Fault as fault:
            faults.append((name, locale.text("message", fault.code, **fault.details)))
            continue
        example = WorkedExample(locale, key, panel.label("working"))
        if key in _STEPS:
            _STEPS[key](example, panel, *arguments)
        example.remarks += _explanation(panel, has_steps=bool(example.steps))
        examples.append(example)
        sheets.append(ResultSheet(key, locale.name("sheet", key), list(_blocks(panel))))
    for name, reason in faults:
        context.log.add(
            "warning" if sheets else "error", "note_no_result", Place(name), reason=reason
        )
    if not sheets:
        return []
    outline = Outline(examples, charts_only=_SHEETS)
    summary = [Note(locale.text("note", key, version=__version__)) for key in _OPENING]
    lacking = [f"{name}: {reason}" for name, reason in faults]
    scope = [locale.text("note_scope", key) for key in ("single", "strength")]
    chapters = [
        Chapter(locale.text("note", "summary"), summary),
        *calculation_chapters(sheets, outline, context.log, locale),
        Chapter(locale.text("note", "not_checked"), [as_list([*lacking, *scope])]),
    ]
    return with_references(chapters, locale)


def _blocks(panel: ReplayedPanel) -> Iterator[Block]:
    yield Heading(panel.locale.text("note", "inputs"))
    yield Facts(list(panel.inputs.values()))
    yield Heading(panel.label("working"))
    yield Heading(panel.locale.text("note", "all_results"))
    yield Facts(list(panel.results.values()))
    yield from panel.tables()
    yield from panel.charts


def _checked_arguments(name: str, values: list[Any]) -> list[Any]:
    """The arguments of a cell function, in SI. If it gives no result, its `Fault` is raised."""
    formula, taken = FUNCTIONS[f"HYDRO_{name}"].formula, list[Any]()

    def keep(*arguments: Any) -> Any:
        taken.extend(arguments)
        return formula.compute(*arguments)

    blanks = [None] * (len(formula.arguments) - len(values))
    _, faults = evaluate(replace(formula, compute=keep), [*values, *blanks])
    if faults:
        raise faults[0][1]
    return taken


def _explanation(panel: ReplayedPanel, *, has_steps: bool) -> list[str]:
    """What HYDRO_EXPLAIN says of the method. Beside worked steps, only its lines on the range."""
    assert panel.call
    name, values = panel.call
    _result, _inputs, *method = hydro_explain(name, *values, panel.locale.language).splitlines()
    on_range = tuple(panel.locale.text("working", key, items="").rstrip(" .") for key in _RANGES)
    return [as_sentence(line) for line in method if not has_steps or line.startswith(on_range)]


def _result(panel: ReplayedPanel, key: str) -> Any:
    return panel.results[key][1]


def _full_pipe(example: WorkedExample, panel: ReplayedPanel, *arguments: Any) -> None:
    flow, bore, length, pipe, method, temperature, ks, zeta = arguments
    if not flow:
        return
    law, method, ks = (
        full_pipe_law(pipe, method, temperature),
        method or default_method(pipe),
        ks or 1,
    )
    velocity, slope = full_pipe_steps(
        example,
        law,
        describe_law(method, pipe, law, example.locale),
        flow=abs(flow),
        bore=bore,
        ks=ks,
        velocity=abs(_result(panel, "velocity")),
        slope=ks * to_si(abs(_result(panel, "slope_1000")), "‰"),
    )
    local, solved = METHODS[method].local_loss, abs(_result(panel, "head_loss"))
    loss_step(example, slope, velocity, length=length, zeta=zeta, local_loss=local, solved=solved)


def _gravity_pipe(example: WorkedExample, panel: ReplayedPanel, *arguments: Any) -> None:
    flow, bore, slope, pipe, method = arguments
    if not flow:
        return
    material, number = (pipe, None) if isinstance(pipe, str) else (None, pipe)
    law, wall = sewer_law(pipe, method), Wall(sewer_method(pipe, method), material, number)
    if isinstance(law, TkachukSewer):
        description = example.locale.text("law", "tkachuk_sewer", **vars(law.law))
    else:
        description = describe_gravity_law(wall, law.law, example.locale)
    part_full_steps(
        example,
        law,
        description,
        flow=flow,
        bore=bore,
        fill=_result(panel, "fill"),
        velocity=_result(panel, "velocity"),
        slope=slope,
    )


def _surge(example: WorkedExample, panel: ReplayedPanel, *arguments: Any) -> None:
    velocity, _, length, closing_time = arguments
    typed = {key: value for key, (_, value) in panel.inputs.items()}
    pipe = [typed["bore"], typed["wall"], typed["own_modulus"] or typed["material"]]
    bore, wall, modulus = _checked_arguments("WAVE_SPEED", pipe)
    surge_steps(
        example,
        bore=bore,
        wall=wall,
        modulus=(wall_modulus(modulus) or 0.0) if isinstance(modulus, str) else modulus,
        velocity=abs(velocity),
        length=length,
        closing_time=closing_time or 0.0,
        solved=_result(panel, "surge"),
    )


def _thrust(example: WorkedExample, panel: ReplayedPanel, *arguments: Any) -> None:
    head, diameter, angle, reduced = arguments
    given = example.given
    pressure = given("test_pressure", head, "m")

    def on_end(key: str, size: float) -> Any:
        force: Any = thrust.end_thrust(pressure, given(key, size, "m", 1, table_unit="mm"))
        return substitute(force, {as_expression(DENSITY * GRAVITY): weight})

    weight = given("specific_weight", DENSITY * GRAVITY / _KILONEWTON, "kN/m3")
    force = on_end("outer_diameter", diameter)
    if angle is not None:
        force = 2 * force * np.sin(given("bend_angle", np.radians(angle), "rad") / 2)
    elif reduced is not None:
        force -= on_end("reduced_diameter", reduced)
    force = example.derive(
        "thrust", force, "kN", 1, solved=_result(panel, "thrust"), source="statics"
    )
    safety, bearing = (panel.inputs[key][1] for key in ("safety_factor", "bearing"))
    if isinstance(face := _result(panel, "block_face"), float):
        formula = given("safety_factor", safety) * force / given("bearing", bearing, "kN/m2")
        example.derive("block_face", formula, "m2", 2, solved=face, source="statics")


_STEPS: dict[str, Callable[..., None]] = {
    "full_pipe": _full_pipe,
    "gravity_pipe": _gravity_pipe,
    "surge": _surge,
    "thrust_block": _thrust,
}
