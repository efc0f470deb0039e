"""The worked example of ageing in the calculation note."""

from collections.abc import Iterator

import numpy as np

from xlhydro.hydraulics.ageing import time_share
from xlhydro.locale import Locale
from xlhydro.network.ageing import zeta_share
from xlhydro.workbooks.network.inputs import NetworkInputs
from xlhydro.workbooks.note.steps import WorkedExample


def ageing_examples(inputs: NetworkInputs, locale: Locale) -> Iterator[WorkedExample]:
    """The pipe with the greatest Ks, in the first case that has aged pipes."""
    pairs = zip(inputs.cases, inputs.survey.ageing if inputs.survey else [], strict=False)
    for case, ageing in [(case, ageing) for case, ageing in pairs if case.is_aged][:1]:
        ks, bore = case.network.pipes.resistance_factor, ageing.typed.bore
        pipe = int(np.where(ageing.is_aged, ks, 0.0).argmax())
        title = locale.text("note_example", "ageing", pipe=inputs.link_ids[pipe], year=case.year)
        example = WorkedExample(locale, "ageing", title)
        growth = time_share(
            example.given("age", max(case.year - ageing.laid[pipe], 0.0), "whole years"),
            example.given("bore", bore[pipe], "m", 1, table_unit="mm"),
            example.given("ageing_a1", ageing.a1[pipe]),
            example.given("ageing_a2", ageing.a2[pipe], decimals=3),
        )
        share = example.derive("time_share", growth, "", 3, source="pipes", equation="3.3")
        fittings = ageing.local_share[pipe] + zeta_share(ageing.typed, bore)[pipe]
        formula = 1 + example.given("local_share", fittings, decimals=2) + share
        example.derive("ks", formula, "", 2, solved=ks[pipe], source="pipes", equation="3.11")
        yield example
