"""The command Convert for a plan: from its files to the content of a new workbook."""

import functools
from dataclasses import replace
from pathlib import Path

import numpy as np

from xlhydro.exchange.plans.files import naming, open_plan
from xlhydro.exchange.plans.reader import PlanReader
from xlhydro.exchange.plans.request import ChoiceMaker, OpenChoice, PlanRequest
from xlhydro.exchange.plans.workbook import plan_workbook
from xlhydro.locale import Locale
from xlhydro.workbooks.outcome import Outcome


def convert_plan(
    path: Path,
    request: PlanRequest,
    locale: Locale,
    *,
    has_button: bool = False,
    ask: ChoiceMaker | None = None,
) -> tuple[Outcome, bytes]:
    """Make a workbook from a plan. A plan that cannot be read raises `Fault`.

    Parameters
    ----------
    path : the file with the pipes.
    request : the options.
    locale : the workbook's language.
    has_button : whether the workbook is an .xlsm file with a Solve button.
    ask : asks the user for an option that is lacking. Without it, that is refused.
    """
    open_file = functools.cache(open_plan)
    with naming(path):
        while True:
            try:
                reader = PlanReader(path, request, open_file, is_asking=ask is not None)
                network = reader.read()
                break
            except OpenChoice as choice:
                if ask is None:
                    raise
                choice.details.setdefault("path", str(path))
                request = replace(request, **{choice.option: ask(choice)})
        notes = reader.notes
        # A drawing takes far more memory than the network that comes of it.
        del reader, open_file
        content = plan_workbook(network, path.stem, notes, locale, has_button=has_button)
    counts = {"nodes": len(network.node_ids), "pipes": len(network.graph.lengths)}
    summary = [
        locale.text("text", "plan_read", **counts, length=np.nansum(network.graph.lengths)),
        locale.text("text", f"plan_next_{network.kind}"),
    ]
    return Outcome(False, locale, notes.in_order(), summary=summary), content
