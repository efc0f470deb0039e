"""The command Export on a town: one case of the network that is built from it."""

from dataclasses import replace

from xlhydro.exchange.epanet.export import export_inputs
from xlhydro.sheets.grid import Book
from xlhydro.sheets.messages import Log
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.outcome import Outcome
from xlhydro.workbooks.runner import book_locale
from xlhydro.workbooks.town.commands import network_of_case, read_for_network
from xlhydro.workbooks.town.pump_schema import DAY_CASE
from xlhydro.workbooks.town.schema import REQUIRED_TABLES


def export_town(book: Book) -> tuple[Outcome, bytes | None]:
    """Export the case that the settings name. The content is None if it cannot be solved."""
    context = Context(book, book_locale(book, REQUIRED_TABLES))
    network, log = None, context.log
    if town := read_for_network(context):
        settings = town.inputs.cells.named["settings"]
        case, place = settings.values["export_case"], settings.place("export_case")
        network = network_of_case(town, case, place, context)
    if network is None:
        return Outcome(False, context.locale, log.digest()), None
    inputs, title = network.inputs, context.title_block.get("project", "")
    if DAY_CASE not in network.cases:
        steady = replace(inputs.settings, values=inputs.settings.values | {"duration": 0.0})
        inputs = replace(inputs, settings=steady)
    outcome, content = export_inputs(inputs, title, None, Log(), context.locale)
    with network.reporting_to(context) as own:
        own.log.messages += outcome.messages
    return replace(outcome, messages=log.digest()), content
