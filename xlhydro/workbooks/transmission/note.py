"""What a transmission main adds to its calculation note, with the limits of its schemes."""

from collections.abc import Iterator, Sequence

import numpy as np

from xlhydro.design.transmission.model import COMBINED, GRAVITY, PUMPED, ROUND_OFF, Main
from xlhydro.design.transmission.pressure import end_pressure, greatest_pressures, surge_of
from xlhydro.design.transmission.reach import Reach
from xlhydro.hydraulics.arrays import Floats, Numbers
from xlhydro.locale import Locale
from xlhydro.sheets.schema import Column
from xlhydro.sheets.write.blocks import Heading
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.columns import DEPTH, VELOCITY
from xlhydro.workbooks.note.outline import LimitCheck, Outline, crossing_check
from xlhydro.workbooks.transmission import schema
from xlhydro.workbooks.transmission.details import detailed_reaches
from xlhydro.workbooks.transmission.inputs import MainInputs
from xlhydro.workbooks.transmission.report import main_report
from xlhydro.workbooks.transmission.results import SolvedMain
from xlhydro.workbooks.transmission.scheme_steps import scheme_examples

_PRESSURE = schema.metres("pressure")
# Each limit's column, and whether it is a greatest value.
_LIMITS: dict[str, tuple[Column, bool]] = {
    "low_velocity": (VELOCITY, False),
    "high_velocity": (VELOCITY, True),
    "low_pressure": (_PRESSURE, False),
    "low_end_pressure": (_PRESSURE, False),
    "high_end_pressure": (_PRESSURE, True),
    "over_rating": (_PRESSURE, True),
    "surge_over_rating": (_PRESSURE, True),
    "surge_vacuum": (_PRESSURE, False),
    "overfull": (schema.FILL, True),
    "gravity_velocity": (VELOCITY, False),
    "gravity_high_velocity": (VELOCITY, True),
    "low_slope": (Column("slope", number_format="0.00000"), False),
    "deep_trench": (DEPTH, True),
}


def outline(inputs: MainInputs, solved: SolvedMain, context: Context) -> Outline:
    """The main's own part of its note, for the pumped scheme and for the best scheme."""
    locale, best = context.locale, solved.study.best_scheme or PUMPED
    not_checked = [locale.text("note_scope", key) for key in ("transients", "strength", "prices")]
    if not inputs.crossings.crossings:
        not_checked.append(locale.text("note_scope", "crossings"))
    if best == COMBINED and best not in dict(detailed_reaches(solved.study)):
        not_checked.insert(0, locale.text("note_scope", "best_scheme", scheme=best))
    # The report opens with the values that were used, typed or not. They are the note's inputs.
    heading, values, *_ = main_report(inputs, context)
    assert isinstance(heading, Heading)
    schemes = dict.fromkeys((PUMPED, best))
    return Outline(
        examples=list(scheme_examples(inputs, solved.study, locale)),
        checks=[check for scheme in schemes for check in _checks(solved, scheme, locale)],
        not_checked=not_checked,
        settings={"main": [values]},
        left_out=(heading.text,),
        charts_only=("main_cost_chart",),
        shown_elsewhere=("candidates", "profile"),
    )


def _checks(solved: SolvedMain, scheme: str, locale: Locale) -> Iterator[LimitCheck]:
    design = solved.study.schemes[scheme]
    assert design

    def places(distances: Sequence[float]) -> list[str]:
        return [locale.text("note", "at_distance", scheme=scheme, distance=at) for at in distances]

    of_reaches = [(reach, _limits(reach, solved.inputs.main)) for reach in design.reaches]
    for key, (column, is_greatest) in _LIMITS.items():
        pieces = [np.broadcast_arrays(r.distance, *own[key]) for r, own in of_reaches if key in own]
        if pieces:
            distances, values, limits = np.hstack(pieces)
            fails = (values - limits if is_greatest else limits - values) > ROUND_OFF
            named = places(distances.tolist())
            yield LimitCheck(key, column, named, values, limits, fails, is_greatest)
    crossings = solved.tables["crossings"]
    if own := crossings.take(at for at, each in enumerate(crossings["scheme"]) if each == scheme):
        yield crossing_check(own, places(list(own.values["distance"])))


def _limits(reach: Reach, main: Main) -> dict[str, tuple[Floats, Numbers]]:
    """The values at a reach's points and their limits, by the keys of `_LIMITS` that apply."""
    limits, pipe = main.limits, reach.pipe
    found: dict[str, tuple[Floats, Numbers]] = {}
    if reach.regime == PUMPED and reach.points[-1] == main.route.last:
        at_end = np.append(np.full(len(reach.points) - 1, np.nan), end_pressure(reach))
        found["low_end_pressure"] = at_end, limits.minimum_end_pressure
        found["high_end_pressure"] = at_end, limits.maximum_end_pressure
    if not reach.length:
        return found
    found["deep_trench"] = reach.depth, limits.maximum_depth
    if reach.regime == GRAVITY:
        of_sewers = main.sewer_limits
        fastest = min(limits.maximum_velocity, of_sewers.max_velocity(pipe.material, "sanitary"))
        return found | {
            "overfull": (reach.fill, of_sewers.max_fill(pipe.size, "sanitary")),
            "gravity_velocity": (reach.velocity, of_sewers.min_velocity(pipe.size)),
            "gravity_high_velocity": (reach.velocity, fastest),
            "low_slope": (reach.slope, of_sewers.listed_min_slope(pipe.size)),
        }
    greatest = greatest_pressures(reach, main)
    if (surge := surge_of(reach, main)) is not None:
        found["surge_over_rating"] = greatest + surge, reach.rating
        found["surge_vacuum"] = reach.pressure - surge, 0.0
    return found | {
        "low_velocity": (reach.velocity, limits.minimum_velocity),
        "high_velocity": (reach.velocity, limits.maximum_velocity),
        "low_pressure": (reach.pressure, limits.minimum_pressure),
        "over_rating": (greatest, reach.rating),
    }
