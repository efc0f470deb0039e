"""Designing a town and choosing its pumps, with every finding logged at its cell."""

from dataclasses import dataclass

from xlhydro.design.town.chain import TownDesign, design_town
from xlhydro.design.town.choices import Refusal
from xlhydro.design.town.pumps import (
    ChosenPumps,
    PumpFit,
    assume_pumps,
    choose_pumps,
    fit_pumps,
    with_pump_curve,
)
from xlhydro.findings import Finding, InputRef
from xlhydro.network.model import Unsolvable
from xlhydro.sheets.messages import Log
from xlhydro.sheets.read.settings import Settings
from xlhydro.sheets.read.table import TableData
from xlhydro.sheets.units import from_si
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.findings import report_findings
from xlhydro.workbooks.town.cases import as_network
from xlhydro.workbooks.town.cells import in_unit_of_input, read_cells
from xlhydro.workbooks.town.inputs import TownInputs
from xlhydro.workbooks.town.network_content import DesignedTown
from xlhydro.workbooks.town.pump_schema import PUMP_CANDIDATES


@dataclass(frozen=True)
class DesignWithPumps:
    """The design, how each pump candidate fits it, and the pumps chosen if any fits."""

    design: TownDesign
    fits: list[PumpFit]
    pumps: ChosenPumps | None


def design_with_pumps(inputs: TownInputs, context: Context, log: Log) -> DesignWithPumps | None:
    """The design, or None once the `log` says why there is none."""
    designed, findings, choices = None, [], inputs.choices
    try:
        design = design_town(inputs.town, choices)
    except Refusal:
        pass
    except Unsolvable as failure:
        pipes = tuple(pipe for finding in failure.findings for pipe in finding.links) or (0,)
        cause = InputRef("id", "pipes", pipes[0])
        findings.append(Finding("town_unbalanced", links=pipes, severity="error", cause=cause))
    else:
        fits = fit_pumps(design, inputs.candidates, choices)
        pumps = choose_pumps(design, fits, choices) if fits else None
        if pumps:
            design = with_pump_curve(design, pumps, choices)
        designed = DesignWithPumps(design, fits, pumps)
        choices.note_unused()
    findings += (in_unit_of_input(each, context.locale) for each in choices.findings)
    report_findings(findings, inputs, log)
    return designed


def find_inputs(context: Context) -> tuple[Settings, list[TableData]]:
    """The settings and the tables. A command's own setting makes only its results stale."""
    cells = read_cells(context.book, context.log, context.locale)
    settings = cells.named["settings"]
    settings.places.pop("export_case", None)
    return settings, [data for data in cells.everything if data is not settings.data]


def design_for_network(inputs: TownInputs, context: Context) -> DesignedTown | None:
    """The town for a command on its network. Only what stops it is logged: Solve says the rest."""
    own = Log()
    designed = design_with_pumps(inputs, context, own)
    context.log.messages += [
        each for each in own.messages if each.severity == "error" or each.code == "no_pump_fits"
    ]
    return with_working_pumps(inputs, designed, context) if designed else None


def with_working_pumps(
    inputs: TownInputs, designed: DesignWithPumps, context: Context
) -> DesignedTown | None:
    """The town with its chosen pumps. With no candidates, pumps are assumed, with a warning."""
    design, pumps, locale = designed.design, designed.pumps, context.locale
    place = inputs.cells.place(InputRef("pump", PUMP_CANDIDATES.key))
    if not designed.fits:
        pumps = assume_pumps(design, locale.text("town_part", "assumed"), inputs.choices)
    if pumps is None:
        context.log.add("error", "network_needs_pumps", place)
        return None
    if not designed.fits:
        flow, head = from_si(design.duty.flow, "L/s"), design.duty.head
        context.log.add("warning", "pumps_assumed", place, flow=flow, head=head)
    return DesignedTown(inputs, design, as_network(design, inputs, locale), pumps)
