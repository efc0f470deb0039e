"""Checks on the columns of a network workbook, and on values that are unlikely to be meant."""

from collections.abc import Iterable, Sequence

import numpy as np

from xlhydro.locale import Locale, identify
from xlhydro.network.model import Network
from xlhydro.network.wells import is_well
from xlhydro.norms.methods import stated_ranges
from xlhydro.sheets.messages import Log
from xlhydro.sheets.read.settings import Settings
from xlhydro.sheets.read.table import TableData
from xlhydro.workbooks.network.pipe_laws import ChosenLaw
from xlhydro.workbooks.network.schema import NODES, PIPES

# A fixed level deeper than this [m] was more likely typed as a height.
_DEEPEST_RESERVOIR = 15
# A roughness outside these limits was more likely meant for another of EPANET's laws.
_USUAL_ROUGHNESS = {"hazen_williams": (5, np.inf), "epanet_dw": (0, 15), "epanet_cm": (0, 0.2)}


def check_node_columns(nodes: TableData, log: Log, locale: Locale) -> None:
    """Name a missing column, and one whose signs look reversed."""
    if not nodes.has("ground"):
        heading = NODES.column("ground").header(locale)
        log.add("error", "missing_column", nodes.header_place(), column=heading)
    if not (nodes.has("demand") or nodes.has("net_inflow")):
        heading = NODES.column("demand").header(locale)
        log.add("warning", "no_demand_column", nodes.header_place(), column=heading)
    for (key, case), position in nodes.positions.items():
        if key in ("demand", "net_inflow"):
            # A case's column may hold a few supplies alone, so it is judged with what it inherits.
            signs = np.sign(nodes.numbers(key, case)) * (1 if key == "demand" else -1)
            supplies, draws = int((signs < 0).sum()), int((signs > 0).sum())
            has_both = nodes.has("demand") and nodes.has("net_inflow")
            if supplies > draws and not (has_both and supplies < len(nodes.rows) / 2):
                place = nodes.header_place(position)
                log.add("warning", f"reversed_{key}", place, supplies=supplies, draws=draws)


def check_pipe_columns(pipes: TableData, log: Log, locale: Locale, *, is_sizing: bool) -> None:
    """Name the missing columns. Sizing needs no sizes."""
    needed = [("material", "roughness")]
    if not is_sizing:
        needed.insert(0, ("bore", "dn"))
    for either in needed:
        if not any(map(pipes.has, either)):
            one, other = (PIPES.column(key).header(locale) for key in either)
            log.add("error", "missing_either_column", pipes.header_place(), one=one, other=other)
    for slot, heading in pipes.headings.items():
        if identify("word", ("diameter",), heading.name):
            log.add("info", "diameter_is_bore", pipes.header_place(pipes.positions[slot]))


def check_usual_roughness(pipes: TableData, case: str, laws: Sequence[ChosenLaw], log: Log) -> None:
    """Unusual values are accepted, but a C of 130 must not pass for a roughness in silence."""
    roughness = pipes.numbers("roughness", case)
    for law in laws:
        if law.material is None and law.method in _USUAL_ROUGHNESS:
            (least, most), own = _USUAL_ROUGHNESS[law.method], law.group.pipes
            if odd := own[(roughness[own] < least) | (roughness[own] > most)].tolist():
                details = {"value": float(roughness[odd[0]]), "method": law.method}
                place = pipes.place("roughness", odd[0], case)
                log.add("warning", "roughness_of_other_law", place, count=len(odd), **details)


def check_temperature(settings: Settings, laws: Iterable[ChosenLaw], log: Log) -> None:
    """Warn of a temperature outside the range of Tkachuk's formula, if a pipe follows it."""
    temperature = settings.values["temperature"]
    least, most = stated_ranges("tkachuk")["temperature"]
    is_used = any(law.method == "tkachuk" for law in laws)
    if is_used and temperature is not None and not least <= temperature <= most:
        place = settings.places["temperature"]
        log.add("warning", "temperature_out_of_range", place, least=least, most=most)


def check_deep_levels(nodes: TableData, network: Network, case: str, log: Log) -> None:
    """Warn of a fixed level far under the ground. If it is a well's, only note that."""
    depth, wells = network.nodes.ground - network.nodes.fixed_level, is_well(network)
    for at in np.flatnonzero(depth > _DEEPEST_RESERVOIR).tolist():
        place = nodes.place("fixed_level", at, case)
        if wells[at]:
            log.add("info", "taken_as_well", place, depth=float(depth[at]))
        else:
            log.add("warning", "level_under_ground", place, depth=float(depth[at]))
