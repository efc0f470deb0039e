"""The steps of a head-loss law. The law is run on variables, so that it is not typed again."""

import re
from collections import Counter
from dataclasses import fields, replace
from functools import partial
from typing import Any

import numpy as np

from xlhydro.hydraulics.chezy import ChezyLaw
from xlhydro.hydraulics.classic_friction import prandtl
from xlhydro.hydraulics.expressions import Expression, case_that_applies, substitute, variable
from xlhydro.hydraulics.friction import TURBULENT_LIMIT, colebrook, colebrook_equation
from xlhydro.hydraulics.head_loss import LOCAL_LOSS, DarcyLaw, Law, PowerLaw, ShevelevLaw, bore_area
from xlhydro.hydraulics.part_full import Sewer, TkachukSewer, section, wetted_angle
from xlhydro.hydraulics.water import GRAVITY
from xlhydro.workbooks.note.steps import WorkedExample
from xlhydro.workbooks.note.wording import as_sentence

# A formula of more parts is an iteration or an interpolation, which nobody would follow in print.
_MOST_PARTS = 34
# A part of this size gets a step of its own if a formula uses it twice.
_LEAST_NAMED_PART = 4
# The description of such a law cites only the formula of its coefficient.
_SLOPE_SOURCES: dict[type[Law], str] = {DarcyLaw: "darcy", ChezyLaw: "chezy"}
_CITATION = re.compile(r"\(([^()]* \d{4}\b[^()]*)\)|(EPANET [\d.]*\d)")


def law_of_pipe(law: Any, position: int) -> Any:
    """The law of one pipe of a group, whose constants may be arrays."""

    def own(value: Any) -> Any:
        if isinstance(value, partial):
            return partial(value.func, **{key: own(each) for key, each in value.keywords.items()})
        return float(value[position]) if np.ndim(value) else value

    return replace(law, **{each.name: own(getattr(law, each.name)) for each in fields(law)})


def full_pipe_steps(
    example: WorkedExample,
    law: Law,
    description: str,
    *,
    flow: float,
    bore: float,
    ks: float = 1.0,
    velocity: float | None,
    slope: float,
) -> tuple[Any, Any]:
    """Work a full pipe's velocity and hydraulic slope, and return both as variables.

    Parameters
    ----------
    law, description : the pipe's law, and its words from `describe_law`.
    flow, bore, ks : the flow [m3/s] above zero, the inner diameter [m] and the factor Ks.
    velocity, slope : as solved. The slope includes Ks.
    """
    example.remarks.append(as_sentence(description))
    q = example.given("flow", flow, "m3/s", 2, table_unit="L/s")
    d = example.given("bore", bore, "m", 1, table_unit="mm")
    v = example.derive("velocity", q / bore_area(d), "m/s", 2, solved=velocity, source="continuity")
    formula = _slope_formula(example, law, description, q, d, v)
    if ks != 1:
        formula = example.given("ks", ks) * formula
    source, cited = _SLOPE_SOURCES.get(type(law), "as"), _citation(description)
    i = example.derive(
        "hydraulic_slope", formula, "", 5, solved=slope, source=source, equation=cited
    )
    return v, i


def loss_step(
    example: WorkedExample,
    slope: Any,
    velocity: Any,
    *,
    length: float,
    zeta: float | None,
    local_loss: float,
    solved: float,
) -> None:
    """Work a pipe's `solved` head loss [m] from the variables of `full_pipe_steps`.

    `local_loss` is the method's factor for local losses. EPANET's has a gravity of its own.
    """
    loss = slope * example.given("length", length, "m")
    if zeta:
        gravity = GRAVITY * (LOCAL_LOSS / local_loss)
        loss += example.given("zeta", zeta) * velocity**2 / (2 * gravity)
    example.derive("head_loss", loss, "m", 2, solved=solved, source="definition")


def part_full_steps(
    example: WorkedExample,
    sewer: Sewer,
    description: str,
    *,
    flow: float,
    bore: float,
    fill: float,
    ks: float = 1.0,
    velocity: float,
    slope: float,
) -> None:
    """Work a gravity pipe's section and velocity at the solved `fill`, and the slope that it needs.

    The arguments are as for `full_pipe_steps`, and `slope` is that of the pipe.
    """
    example.remarks.append(as_sentence(description))
    example.say("fill_by_trial")
    q = example.given("flow", flow, "m3/s", 2, table_unit="L/s")
    d = example.given("bore", bore, "m", 1, table_unit="mm")
    y = example.given("fill", fill, decimals=2)
    of_fill: Any = wetted_angle(y)
    angle = example.derive("angle", of_fill, "rad", source="pipes", equation="2.22")
    area, radius = (substitute(each, {of_fill: angle}) for each in section(y, d))
    omega = example.derive("flow_area", area, "m2", source="pipes", equation="2.19")
    v = example.derive("velocity", q / omega, "m/s", 2, solved=velocity, source="continuity")
    cited = _citation(description)
    if isinstance(sewer, TkachukSewer):
        k = example.derive("fill_factor", sewer.fill_factor(y), source="as", equation=cited)
        formula = _with_named_constants(sewer.law, example).slope(q, d) * k
    else:
        radius = substitute(radius, {area: omega})
        r = example.derive("radius", radius, "m", source="pipes", equation="2.20")
        d = example.derive("hydraulic_diameter", 4 * r, "m", source="pipes", equation="2.3")
        if isinstance(sewer.law, PowerLaw):
            q = example.derive("equivalent_flow", v * bore_area(d), "m3/s", source="continuity")
        else:
            q = variable("equivalent_flow", v.value * bore_area(d.value))
        formula = _slope_formula(example, sewer.law, description, q, d, v)
    if ks != 1:
        formula = example.given("ks", ks) * formula
    source = _SLOPE_SOURCES.get(type(sewer.law), "as")
    example.derive("needed_slope", formula, "", 5, solved=slope, source=source, equation=cited)


def _slope_formula(
    example: WorkedExample, law: Any, description: str, q: Any, d: Any, v: Any
) -> Any:
    """The law's slope. Its friction factor or Chezy coefficient is worked first."""
    law, cited = _with_named_constants(law, example), _citation(description)
    slope = substitute(case_that_applies(law.slope(q, d)), {q / bore_area(d): v})
    if isinstance(law, PowerLaw):
        return slope
    if isinstance(law, ChezyLaw):
        radius = example.derive("radius", d / 4, "m", source="definition")
        slope = substitute(slope, {d / 4: radius})
        # The slope is (V/C)^2/R.
        key, unit, factor = "chezy", "m^0.5/s", slope.operands[0].operands[0].operands[1]
    else:
        if isinstance(law, DarcyLaw) and (formula := v * d / law.viscosity) in set(slope.parts()):
            reynolds = example.derive("reynolds", formula, "", 0, source="definition")
            slope = substitute(slope, {formula: reynolds})
        # The slope is lambda V^2/(2 g d).
        key, unit, factor = "friction_factor", "", slope.operands[0].operands[0]

    if len(list(factor.parts())) <= _MOST_PARTS:
        formula = _with_repeats_named(factor, example, cited)
    else:
        formula = _colebrook_equation(law, factor.value, example, d, v)
    if formula is None:
        return substitute(slope, {factor: example.given(f"{key}_found", factor.value, unit)})
    named = example.derive(key, formula, unit, solved=factor.value, source="as", equation=cited)
    return substitute(slope, {factor: named})


def _colebrook_equation(law: Any, friction: float, example: WorkedExample, d: Any, v: Any) -> Any:
    """The implicit equation with the solved friction factor put in, or None for another law."""
    if not isinstance(law, DarcyLaw) or law.formula not in (colebrook, prandtl):
        return None
    reynolds = example.given("reynolds", (v * d / law.viscosity).value, "", 0)
    if reynolds.value < TURBULENT_LIMIT:
        return None
    relative_roughness = law.roughness / d if law.formula is colebrook else 0.0
    found = example.given("friction_factor_found", friction)
    return colebrook_equation(found, reynolds, relative_roughness)


def _with_named_constants(law: Any, example: WorkedExample) -> Any:
    if isinstance(law, DarcyLaw):
        roughness = example.given("roughness", float(law.roughness), "m", table_unit="mm")
        viscosity = example.given("viscosity", float(law.viscosity), "m2/s")
        return replace(law, roughness=roughness, viscosity=viscosity)
    if isinstance(law, ChezyLaw):
        return replace(law, coefficient=example.given("wall_coefficient", float(law.coefficient)))
    if isinstance(law, ShevelevLaw):
        named = {key: example.given(f"law_{key}", getattr(law, key)) for key in ("a0", "a1", "n")}
        named["c"] = example.given("law_c", float(law.c))
        return replace(law, **named, rough_a1=example.given("law_rough_a1", law.rough_a1))
    named = {key: example.given(f"law_{key}", getattr(law, key)) for key in ("k", "beta", "m")}
    return replace(law, **named)


def _with_repeats_named(formula: Expression, example: WorkedExample, cited: str) -> Expression:
    """Give each long part that the formula uses twice a step of its own."""
    uses = Counter(operand for part in formula.parts() for operand in part.operands)
    names: dict[Expression, Expression] = {}
    for part in formula.parts():
        if uses[part] > 1 and len(list(part.parts())) >= _LEAST_NAMED_PART:
            own, number = substitute(part, names), len(names) + 1
            names[part] = example.derive("part", own, source="as", equation=cited, number=number)
    return substitute(formula, names)


def _citation(description: str) -> str:
    """The source that the description of a law names.

    >>> _citation("Altshul, λ = 0.11·(68/Re + ke/d)^0.25 (Tkachuk 2022, eq. 1.68).")
    'Tkachuk 2022, eq. 1.68'
    """
    found = _CITATION.search(description)
    return (found[1] or found[2]) if found else description
