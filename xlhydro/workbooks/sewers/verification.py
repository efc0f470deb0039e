"""Verification of sewers: the fall that each solved fill needs, and the loss in rising mains."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xlhydro.design.sewers.grade_line import grade_line
from xlhydro.design.sewers.profile import LaidSewers
from xlhydro.design.sewers.sized_pipes import TRICKLE
from xlhydro.design.sewers.stations import design_stations
from xlhydro.hydraulics.arrays import Indices, Mask
from xlhydro.hydraulics.part_full import Sewer
from xlhydro.sheets.write.blocks import ResultSheet
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.columns import BORE
from xlhydro.workbooks.sewers import schema
from xlhydro.workbooks.sewers.inputs import SewerInputs
from xlhydro.workbooks.sewers.results import pipe_names
from xlhydro.workbooks.verification import pipes
from xlhydro.workbooks.verification.live_table import LiveTable
from xlhydro.workbooks.verification.sheet import verification_sheet, wants_verification
from xlhydro.workbooks.verification.typed_cells import follow_typed_cells


def verification_sheets(
    inputs: SewerInputs, laid: LaidSewers, context: Context
) -> Iterator[ResultSheet]:
    """The sheet Verification, if the settings ask for it."""
    if not wants_verification(inputs.settings):
        return
    is_rising = laid.sized.network.pipes.is_rising
    sections, remarks = [], ["verification_sewers"]
    if not is_rising.all():
        table = _gravity_sewers(inputs, laid, np.flatnonzero(~is_rising), context)
        sections.append((context.text("verification_gravity"), table))
    if is_rising.any():
        table = _rising_mains(inputs, laid, np.flatnonzero(is_rising), context)
        sections.append((context.text("verification_rising"), table))
        remarks.append("verification_stations")
    yield verification_sheet(sections, remarks, context)


def _opening(
    key: str, inputs: SewerInputs, laid: LaidSewers, shown: Indices, context: Context
) -> LiveTable:
    """A table of the pipes `shown`, with their lengths, bores and flows."""
    names = [(column, [each[at] for at in shown]) for column, each in pipe_names(inputs)[:3]]
    table = LiveTable(key, names, context.locale)
    table.give(pipes.LENGTH, laid.sized.network.pipes.length[shown])
    table.give(BORE, laid.sized.bore[shown])
    for column, keys in ((pipes.LENGTH, ["length"]), (BORE, ["diameter", "dn"])):
        follow_typed_cells(table, column, context.book, inputs.sewers, keys, rows=shown)
    table.give(replace(schema.FLOW, number_format="0.00"), laid.flows.flow[shown])
    return table


def _by_law(laid: LaidSewers, shown: Indices, is_checked: Mask) -> Iterator[tuple[Indices, Sewer]]:
    """The checked rows of a table of the pipes `shown`, grouped by their law."""
    network = laid.sized.network
    kinds = network.pipes.kind[shown]
    for kind in np.unique(kinds[is_checked]).tolist():
        yield np.flatnonzero(is_checked & (kinds == kind)), network.kinds[kind].law


def _gravity_sewers(
    inputs: SewerInputs, laid: LaidSewers, shown: Indices, context: Context
) -> LiveTable:
    table = _opening("sewers", inputs, laid, shown, context)
    table.give(pipes.FILL, laid.fill[shown])
    table.give(schema.level("invert_start"), laid.invert[0, shown])
    table.give(schema.level("invert_end"), laid.invert[1, shown])
    pipes.give_factor(table, schema.level("drop"), laid.inner_drop[shown], usual=0)

    is_checked = ((laid.flows.flow >= TRICKLE) & (laid.fill < 1))[shown]
    for rows, sewer in _by_law(laid, shown, is_checked):
        pipes.calculate_gravity_pipes(table, rows, sewer)
    table.subtract(pipes.FALL, np.flatnonzero(is_checked), "invert_start", "invert_end", "drop")
    pipes.check_levels(table, is_checked)
    return table


def _rising_mains(
    inputs: SewerInputs, laid: LaidSewers, shown: Indices, context: Context
) -> LiveTable:
    table = _opening("rising mains", inputs, laid, shown, context)
    levels = np.full(laid.invert.shape, np.nan)
    for station in design_stations(laid, grade_line(laid)):
        levels[:, station.main] = station.grade[:-1], station.grade[1:]
    for column, side in zip(pipes.END_LEVELS, levels, strict=True):
        table.give(column, side[shown])

    # Below a summit that has no pressure, the water runs with a free surface.
    is_full = levels[0] > laid.crown[0] + pipes.LEVEL_TOLERANCE
    is_checked = ((laid.flows.flow >= TRICKLE) & is_full)[shown]
    for rows, sewer in _by_law(laid, shown, is_checked):
        pipes.calculate_full_pipes(table, rows, sewer.law)
    table.subtract(pipes.FALL, np.flatnonzero(is_checked), "start", "end")
    pipes.check_levels(table, is_checked)
    return table
