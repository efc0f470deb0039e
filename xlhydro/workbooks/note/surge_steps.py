"""The steps of a screening of the surge, for a main and for the calculator."""

from typing import Any

from xlhydro.hydraulics import surge
from xlhydro.hydraulics.expressions import as_expression, substitute
from xlhydro.hydraulics.water import BULK_MODULUS, DENSITY
from xlhydro.workbooks.note.steps import WorkedExample


def surge_steps(
    example: WorkedExample,
    *,
    bore: float,
    wall: float,
    modulus: float,
    velocity: float,
    length: float,
    closing_time: float,
    solved: float,
) -> None:
    """Work the wave's speed, its return time and the `solved` surge [m]. All values are in SI."""
    given = example.given
    pipe = [
        given(key, size, "m", 1, table_unit="mm") for key, size in (("bore", bore), ("wall", wall))
    ]
    bulk, density = given("bulk_modulus", BULK_MODULUS, "Pa"), given("density", DENSITY, "kg/m3")
    named = {
        as_expression(BULK_MODULUS): bulk,
        as_expression(BULK_MODULUS / DENSITY): bulk / density,
    }
    formula: Any = surge.wave_speed(pipe[0], pipe[1], given("modulus", modulus, "Pa"))
    speed = example.derive("wave_speed", substitute(formula, named), "m/s", 0, source="korteweg")
    line, v = given("length", length, "m"), given("velocity", velocity, "m/s", 2)
    returning: Any = surge.return_time(line, speed)
    period = example.derive("return_time", returning, "seconds", 1, source="definition")
    formula = surge.surge_head(v, speed, line, given("closing_time", closing_time, "seconds"))
    formula = substitute(formula, {returning: period, abs(v): v})
    if closing_time <= period.value:
        # The formula ends with the return time over the greater of the two times, which is 1 here.
        formula, source = formula.operands[0].operands[0], "joukowsky"
    else:
        source = "michaud"
    example.derive("surge", formula, "m", 1, solved=solved, source=source)
