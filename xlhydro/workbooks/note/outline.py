"""What a kind of workbook adds to its calculation note. All else comes from its `Results`."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from xlhydro.hydraulics.arrays import Mask, Numbers
from xlhydro.sheets.read.settings import LANGUAGE, Settings
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.schema import Column, Values
from xlhydro.sheets.write.blocks import Block, Facts, ResultSheet
from xlhydro.workbooks.note.steps import WorkedExample
from xlhydro.workbooks.registry import COMMANDS


@dataclass(frozen=True)
class LimitCheck:
    """One limit, for all the elements that must keep it.

    Attributes
    ----------
    key : its name under ``[note_check]``.
    column : the unit and the format of its values.
    places : the name of each element.
    values, limits : in SI. An element that lacks either of them was not checked.
    fails : the elements that the calculation reported for it.
    is_greatest : the limit is a greatest value, and not a least one.
    """

    key: str
    column: Column
    places: Sequence[str]
    values: Values
    limits: Values | Numbers
    fails: Mask
    is_greatest: bool


@dataclass(frozen=True)
class Outline:
    """A kind's worked examples and checks, and what its note leaves out.

    Attributes
    ----------
    subject : what the title page says was calculated, if not the kind's usual subject.
    not_checked : sentences on what the calculation does not cover.
    settings : what stands for each sheet of named values, by the sheet's key.
    more_sheets : results that the workbook shows on a sheet of inputs.
    first : how the purposes of the result sheets that come first begin, in the order of the note.
    left_out : the purposes of result sheets, and the headings of sections of the report.
    charts_only : the purposes of the sheets whose tables only hold the points of a chart.
    shown_elsewhere : the keys of the input tables whose result columns are on result sheets too.
    """

    examples: Sequence[WorkedExample] = ()
    checks: Sequence[LimitCheck] = ()
    subject: str = ""
    not_checked: Sequence[str] = ()
    settings: Mapping[str, Sequence[Block]] = field(default_factory=dict)
    more_sheets: Sequence[ResultSheet] = ()
    first: Sequence[str] = ()
    left_out: Collection[str] = ()
    charts_only: Collection[str] = ()
    shown_elsewhere: Collection[str] = ()


def typed_settings(settings: Settings) -> list[Block]:
    """The settings that were typed, each with its own unit, except those that Solve ignores."""
    others = (each.owns for name, each in COMMANDS.items() if name != "solve" and each.owns)
    unused = {LANGUAGE.key, *(key for owns in others for key in owns.inputs)}
    keys = [key for key in settings.places if key not in unused]
    return [Facts([(settings.columns[key], settings.in_si(key)) for key in keys])] if keys else []


def crossing_check(crossings: ResultTable, places: Sequence[str]) -> LimitCheck:
    """The clear gaps. With no rule, a crossing is checked only for running into the other pipe."""
    fails, gaps = failing(crossings, "too_close"), crossings.values["gap"]
    needed = np.array(crossings.values["gap_needed"], dtype=float)
    needed = np.where(fails, np.nan_to_num(needed), needed)
    column = crossings.column("gap")
    return LimitCheck("too_close", column, places, gaps, needed, fails, is_greatest=False)


def failing(table: ResultTable, *codes: str) -> Mask:
    """Which rows have one of these codes in their column of checks."""
    return np.array([not set(codes).isdisjoint(each) for each in table.values["check"]], dtype=bool)
