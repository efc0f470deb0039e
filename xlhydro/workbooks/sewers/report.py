"""The sewers' report: the formulas, the limits that were applied and where each came from."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import astuple, replace

import numpy as np

from xlhydro.design.sewers.loads import Rain
from xlhydro.design.sewers.model import Rules, SewerNetwork
from xlhydro.design.sewers.profile import LaidSewers
from xlhydro.hydraulics.part_full import Sewer, TkachukSewer
from xlhydro.locale import Locale
from xlhydro.locale.laws import describe_law
from xlhydro.norms.catalogues import has_own_sizes
from xlhydro.norms.materials import MATERIALS
from xlhydro.norms.sewer_limits import OwnLimits, SewerLimits
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.units import from_si
from xlhydro.sheets.write.blocks import Block, Heading
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.pipes import Wall
from xlhydro.workbooks.report import (
    basis_section,
    describe_gravity_law,
    formula_section,
    long_text,
    size_section,
)
from xlhydro.workbooks.sewers.inputs import SewerInputs
from xlhydro.workbooks.sewers.load_report import load_basis
from xlhydro.workbooks.sewers.schema import sewer_column, slope


def sewer_report(inputs: SewerInputs, profile: LaidSewers, context: Context) -> Iterator[Block]:
    """What follows the messages."""
    locale, kinds = context.locale, inputs.kinds
    counts: Counter[tuple[str, str]] = Counter()
    uses = Counter(zip(kinds.of_pipe, profile.sized.is_rising.tolist(), strict=True))
    for (at, is_rising), count in uses.items():
        wall, sewer = kinds.walls[at], kinds.kinds[at].law
        if is_rising:
            formula = describe_law(wall.method, wall.given, sewer.law, locale)
        else:
            formula = describe_sewer(wall, sewer, locale)
        counts[formula, wall.method] += count
    yield from formula_section(counts, context, "sewer_methods")
    is_edited = _is_edited(inputs.network, context.sewer_limits)
    yield Heading(context.text("sewer_own_limits" if is_edited else "sewer_limits"))
    yield _limits(inputs, profile, locale)
    materials = (inputs.network.kinds[kind].material for kind in kinds.of_pipe)
    pipes = zip(materials, profile.sized.sizes, strict=True)
    # A nominal size with no class adds nothing to the table of limits.
    yield from size_section(((m, s) for m, s in pipes if m and (s.pipe_class or s.is_own)), context)
    lines = list(_basis(inputs, profile, locale, is_edited=is_edited))
    yield from basis_section(lines, (inputs.manholes, inputs.sewers), context)


def describe_sewer(wall: Wall, sewer: Sewer, locale: Locale) -> str:
    """The law of a gravity pipe in words."""
    if isinstance(sewer, TkachukSewer):
        return locale.text("law", "tkachuk_sewer", **vars(sewer.law))
    return describe_gravity_law(wall, sewer.law, locale)


def _is_edited(network: SewerNetwork, printed: SewerLimits) -> bool:
    """Whether any limit differs from the code's."""
    used, system = network.limits, network.system
    # With rows of no values, the code's table has the same rows as the designer's.
    blank_rows = tuple(OwnLimits(row.size) for row in used.own)
    tables = (each.by_row(system) for each in (used, replace(printed, own=blank_rows)))
    own, code = ([astuple(row) for row in table] for table in tables)
    is_same = (used.systems, used.least_cover) == (printed.systems, printed.least_cover)
    return not (is_same and np.allclose(own, code, rtol=1e-9, atol=0, equal_nan=True))


def _limits(inputs: SewerInputs, profile: LaidSewers, locale: Locale) -> ResultTable:
    """The limits for each size of gravity sewer in use."""
    sized = profile.sized
    velocities = sized.min_velocity, sized.max_velocity
    limits = np.array([sized.max_fill, *velocities, sized.min_slope, sized.max_spacing]).T
    keys = enumerate(zip(inputs.kinds.of_pipe, sized.sizes, strict=True))
    pipes = {key: at for at, key in keys if not sized.is_rising[at]}
    rows = []
    for (kind, size), at in sorted(pipes.items(), key=lambda item: (item[0][0], item[0][1].bore)):
        material = inputs.network.kinds[kind].material
        name = [material and locale.name("material", material), f"DN {size.dn:g}"]
        name.append(size.pipe_class and locale.name("pipe_class", size.pipe_class))
        rows.append((", ".join(filter(None, name)), *limits[at].tolist()))
    columns = [
        long_text("sewer_size"),
        sewer_column("max_fill", number_format="0.00"),
        sewer_column("min_velocity", unit="m/s", number_format="0.00"),
        sewer_column("max_velocity", unit="m/s", number_format="0.0"),
        slope("min_slope"),
        sewer_column("max_spacing", "m", 0),
    ]
    return ResultTable.from_rows(columns, dict.fromkeys(rows))


def _basis(
    inputs: SewerInputs, profile: LaidSewers, locale: Locale, *, is_edited: bool
) -> Iterator[str]:
    network = inputs.network
    rules = network.rules
    keys = ["steps", "own_limits" if is_edited else f"code_{network.system}", *_of_rules(rules)]
    if np.any(np.isnan(network.pipes.cover_start)):
        keys.append(f"frost_{rules.frost_level}")
    if any(kind.material and MATERIALS[kind.material].is_plastic for kind in network.kinds):
        keys.append("by_dn")
    if isinstance(network.load, Rain) and network.load.is_frequent:
        keys.append("frequent_rain")
    limits = network.limits
    details: dict[str, object] = {
        **vars(rules),
        "allowed_rise": rules.allowed_rise,
        "small_flow": from_si(rules.small_flow or 0.0, "L/s"),
        "street_size": limits.min_size(network.system, "street"),
        "block_size": limits.min_size(network.system, "block"),
        "least_cover": limits.least_cover,
        "frequent_rain_period": limits.frequent_rain_period,
        "frequent_rain_velocity": limits.frequent_rain_velocity,
    }
    yield from (locale.text("text", f"sewer_basis_{key}", **details) for key in keys)
    yield locale.text("text", "sewer_basis_grade")
    yield from load_basis(inputs.load, profile.flows, locale)

    listed = (has_own_sizes(kind.material) or kind.sizes[0].is_own for kind in network.kinds)
    if not all(listed):
        yield locale.text("text", "sewer_basis_series")


def _of_rules(rules: Rules) -> Iterator[str]:
    yield f"least_slope_{rules.slope_rule}"
    yield "slope_cap" if rules.greatest_slope is None else "greatest_slope"
    yield "cleansing" if rules.small_flow is None else "small_flow"
    if rules.small_flow_slope is not None:
        yield "small_flow_slope"
    if rules.slope_step is not None:
        yield "slope_step"
    yield f"joints_by_{rules.joint_level}"
    yield "drops"
    if rules.allowed_rise:
        yield "water_rise"
    yield "added_manholes" if rules.adds_manholes else "spacing"
    yield "choice"
    if rules.manhole_price or rules.price_growth:
        yield "laying_price"
    if rules.trench_price is not None:
        yield "prices"
