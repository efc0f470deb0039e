"""The formulas of full and part-full pipes, traced from the laws that the solvers use."""

from dataclasses import replace
from typing import Any

import numpy as np

from xlhydro.hydraulics.arrays import Floats, Indices, Mask
from xlhydro.hydraulics.expressions import substitute
from xlhydro.hydraulics.head_loss import Law, bore_area
from xlhydro.hydraulics.part_full import Sewer, section
from xlhydro.sheets.schema import Column
from xlhydro.workbooks import columns
from xlhydro.workbooks.verification.live_table import LiveTable

LEVEL_TOLERANCE = 1e-4  # m

LENGTH = Column("length", unit="m", number_format="0.0")
KS = Column("ks", number_format="0.00")
ZETA = Column("zeta", number_format="0.00")
FILL = Column("fill", term="sewer_fill", number_format="0.000")
VELOCITY = replace(columns.VELOCITY, number_format="0.000")
SLOPE = replace(columns.SLOPE, number_format="0.000")
HEAD_LOSS = replace(columns.HEAD_LOSS, number_format="0.0000")
FALL = Column("fall", term="level_difference", unit="m", number_format="0.0000")
END_LEVELS = [
    Column(end, term=f"level_at_{end}", unit="m", number_format="0.000") for end in ("start", "end")
]
_AREA = Column("area", term="flow_area", unit="m2", number_format="0.0000")
_RADIUS = Column("radius", term="hydraulic_radius", unit="m", number_format="0.0000")
_NEEDED_SLOPE = replace(SLOPE, term="needed_slope", shows_unit=True)
_NEEDED_FALL = replace(HEAD_LOSS, term="needed_fall")
_MISCLOSURE = Column("misclosure", unit="m", number_format="0.0000")


def give_factor(table: LiveTable, column: Column, values: Floats, usual: float) -> None:
    """Add a column such as Ks, unless every pipe has the value that changes nothing."""
    if np.any(values[~np.isnan(values)] != usual):
        table.give(column, values)


def calculate_full_pipes(table: LiveTable, rows: Indices, law: Law, local_loss: float = 0) -> None:
    """Add the velocity, the slope and the head loss of pipes of one law. No flow may be zero."""
    flow, bore, length = (table.cell(key, rows) for key in ("flow", "bore", "length"))
    velocity = abs(flow) / bore_area(bore)
    table.calculate(VELOCITY, rows, velocity)
    slope: Any = law.slope(abs(flow), bore)
    slope = substitute(slope, {velocity: table.cell("velocity", rows)})
    table.calculate(SLOPE, rows, np.sign(flow) * _with_ks(table, rows, slope))
    loss = table.cell("slope", rows) * length
    if ZETA.key in table:
        loss += local_loss * table.cell(ZETA.key, rows) * flow * abs(flow) / bore**4
    table.calculate(HEAD_LOSS, rows, loss)


def calculate_gravity_pipes(table: LiveTable, rows: Indices, law: Sewer) -> None:
    """Add the section and the velocity at the solved fill, and the slope and fall that it needs."""
    flow, bore, length, fill = (table.cell(k, rows) for k in ("flow", "bore", "length", "fill"))
    area, radius = section(fill, bore)
    table.calculate(_AREA, rows, area)
    cells = {area: table.cell("area", rows)}
    table.calculate(_RADIUS, rows, substitute(radius, cells))
    cells[radius] = table.cell("radius", rows)
    table.calculate(VELOCITY, rows, substitute(flow / area, cells))
    # A law of full pipes is given the flow that has this velocity in a bore of 4R.
    for velocity in (flow / area, flow / area * bore_area(4 * radius) / bore_area(4 * radius)):
        cells[velocity] = table.cell("velocity", rows)
    slope: Any = law.slope(flow, fill, bore)
    table.calculate(_NEEDED_SLOPE, rows, _with_ks(table, rows, substitute(slope, cells)))
    table.calculate(_NEEDED_FALL, rows, table.cell("slope", rows) * length)


def check_levels(table: LiveTable, is_checked: Mask) -> None:
    """Add the misclosure between the loss and the column `FALL`, and its check."""
    table.subtract(_MISCLOSURE, np.flatnonzero(is_checked), HEAD_LOSS.key, FALL.key)
    table.check(_MISCLOSURE.key, LEVEL_TOLERANCE, is_checked)


def _with_ks(table: LiveTable, rows: Indices, slope: Any) -> Any:
    return table.cell(KS.key, rows) * slope if KS.key in table else slope
