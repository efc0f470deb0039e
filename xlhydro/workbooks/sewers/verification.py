"""Verification of sewers: the fall that each solved fill needs, against the fall of the inverts."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xlhydro.design.sewers.profile import LaidSewers
from xlhydro.design.sewers.sized_pipes import TRICKLE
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
    network, flow = laid.sized.network, laid.flows.flow
    table = LiveTable("sewers", pipe_names(inputs)[:3], context.locale)
    table.give(pipes.LENGTH, network.pipes.length)
    table.give(BORE, laid.sized.bore)
    follow_typed_cells(table, pipes.LENGTH, context.book, inputs.sewers, ["length"])
    follow_typed_cells(table, BORE, context.book, inputs.sewers, ["diameter", "dn"])
    table.give(replace(schema.FLOW, number_format="0.00"), flow)
    table.give(pipes.FILL, laid.fill)
    table.give(schema.level("invert_start"), laid.invert[0])
    table.give(schema.level("invert_end"), laid.invert[1])
    pipes.give_factor(table, schema.level("drop"), laid.inner_drop, usual=0)

    is_checked = (flow >= TRICKLE) & (laid.fill < 1)
    for kind in np.unique(network.pipes.kind[is_checked]).tolist():
        rows = np.flatnonzero(is_checked & (network.pipes.kind == kind))
        pipes.calculate_gravity_pipes(table, rows, network.kinds[kind].law)
    table.subtract(pipes.FALL, np.flatnonzero(is_checked), "invert_start", "invert_end", "drop")
    pipes.check_levels(table, is_checked)
    sections = [(context.text("verification_gravity"), table)]
    yield verification_sheet(sections, ["verification_sewers"], context)
