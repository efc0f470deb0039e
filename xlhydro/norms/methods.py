"""The named methods: from a material or a number, and a temperature, to a head-loss law."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from xlhydro.errors import Fault
from xlhydro.hydraulics import friction, head_loss, water
from xlhydro.hydraulics.arrays import Numbers, require
from xlhydro.hydraulics.head_loss import DarcyLaw, Law, PavlovskyLaw, PowerLaw, ShevelevLaw
from xlhydro.hydraulics.part_full import HydraulicRadiusSewer, Sewer, TkachukSewer
from xlhydro.norms.materials import MATERIALS, Material
from xlhydro.norms.tables import constants, read_table

# Far beyond the Moody chart's 0.05, so that only a wrong unit is refused.
LARGEST_RELATIVE_ROUGHNESS = 0.2
TKACHUK_TEMPERATURES = (4.0, 22.0)

REYNOLDS_FORMULAS: dict[str, friction.FrictionFormula] = {
    "colebrook": partial(friction.any_regime, friction.colebrook),
    "swamee_jain": partial(friction.any_regime, friction.swamee_jain),
    "altshul": partial(friction.any_regime, friction.altshul),
    "dstu": partial(friction.any_regime, friction.dstu),
    "epanet_dw": partial(
        friction.any_regime, friction.swamee_jain, laminar_limit=head_loss.EPANET_LAMINAR_LIMIT
    ),
}


@dataclass(frozen=True)
class Coefficient:
    """The number that stands for a pipe in a method's own terms, and its plausible range.

    The ranges are not norm values. They catch a number that was meant for another method.
    """

    name: str
    least: float
    most: float


ROUGHNESS = Coefficient("roughness", 0.0, 25.0)
PLASTIC_ROUGHNESS = Coefficient("roughness", 0.01, 25.0)
HAZEN_WILLIAMS_C = Coefficient("hazen_williams_c", 30.0, 180.0)
MANNING_N = Coefficient("manning_n", 0.005, 0.1)


@dataclass(frozen=True)
class Method:
    """How a method makes its law.

    `entry` gives a material's entry for the method: a table row's name or, for a method with a
    `coefficient`, that number. `law` takes the entry and the temperature [°C], None if not given.
    """

    entry: Callable[[Material], str]
    law: Callable[[Numbers, Numbers], Law]
    coefficient: Coefficient | None = None
    local_loss: float = head_loss.LOCAL_LOSS


def _viscosity(temperature: Numbers) -> Numbers:
    return water.viscosity(water.DESIGN_TEMPERATURE if temperature is None else temperature)


def _dbn(row: str, temperature: Numbers) -> Law:
    if not any(line["row"] == row for line in read_table("shevelev")):
        # Ceramic pipe is in the sewer code alone.
        return _fedorov(constants("fedorov", row)["roughness"], temperature)
    printed = constants("shevelev", row)
    if temperature is None:
        return ShevelevLaw(**printed)
    # C and the rough zone's limit are both a Reynolds number times the viscosity (eq. 2.2).
    ratio = _viscosity(temperature) / _viscosity(None)
    scaled = {key: printed[key] * ratio for key in ("c", "rough_velocity") if key in printed}
    return ShevelevLaw(**printed | scaled)


def _dbn_power(row: str, _temperature: Numbers) -> Law:
    return PowerLaw(**constants("dbn_power", row))


def _tkachuk(row: str, temperature: Numbers) -> PowerLaw:
    printed = constants("tkachuk", row)
    factor = 1.0 if temperature is None else 1.023 - 0.0023 * temperature  # eq. 3.6-3.8
    return PowerLaw(printed["k"] * factor, printed["beta"], printed["m"])


def _fedorov(roughness: Numbers, temperature: Numbers) -> Law:
    a2 = {float(row["roughness"]): float(row["a2"]) for row in read_table("fedorov")}
    matches = [np.isclose(roughness, tabulated) for tabulated in a2]
    require(np.any(matches, axis=0), "fedorov_roughness", values=list(a2))
    formula = partial(friction.fedorov, a2=np.select(matches, list(a2.values())))
    return DarcyLaw(formula, roughness / 1000, _viscosity(temperature))


def _fedorov_roughness(material: Material) -> str:
    return material.fedorov and str(constants("fedorov", material.fedorov)["roughness"])


def _darcy(formula: friction.FrictionFormula, roughness: Numbers, temperature: Numbers) -> Law:
    return DarcyLaw(formula, roughness / 1000, _viscosity(temperature))


def _epanet_darcy(roughness: Numbers, temperature: Numbers) -> Law:
    # EPANET's viscosity is that of water at 20 °C, and its option is a multiple of it.
    ratio = 1.0 if temperature is None else water.viscosity(temperature) / water.viscosity(20.0)
    return head_loss.epanet_darcy(roughness / 1000, head_loss.EPANET_VISCOSITY * ratio)


_DBN = Method(lambda m: m.dbn or m.fedorov, _dbn)
_EPANET = head_loss.EPANET_LOCAL_LOSS

METHODS = {
    "dbn": _DBN,
    "shevelev": _DBN,
    "dbn_power": Method(lambda m: m.dbn, _dbn_power),
    "tkachuk": Method(lambda m: m.tkachuk, _tkachuk),
    "dstu": Method(lambda m: m.dstu, partial(_darcy, friction.dstu), PLASTIC_ROUGHNESS),
    "colebrook": Method(lambda m: m.roughness, partial(_darcy, friction.colebrook), ROUGHNESS),
    "swamee_jain": Method(lambda m: m.roughness, partial(_darcy, friction.swamee_jain), ROUGHNESS),
    "altshul": Method(lambda m: m.roughness, partial(_darcy, friction.altshul), ROUGHNESS),
    "hazen_williams": Method(
        lambda m: m.hazen_williams,
        lambda c, _: head_loss.hazen_williams(c),
        HAZEN_WILLIAMS_C,
        _EPANET,
    ),
    "manning": Method(lambda m: m.manning, lambda n, _: head_loss.manning(n), MANNING_N),
    "pavlovsky": Method(lambda m: m.manning, lambda n, _: PavlovskyLaw(n), MANNING_N),
    "fedorov": Method(_fedorov_roughness, _fedorov, ROUGHNESS),
    "epanet_dw": Method(lambda m: m.roughness, _epanet_darcy, ROUGHNESS, _EPANET),
    "epanet_cm": Method(
        lambda m: m.manning, lambda n, _: head_loss.epanet_manning(n), MANNING_N, _EPANET
    ),
}


def default_method(pipe: str | Numbers, *, gravity: bool = False) -> str:
    """The method for a material or a number when the user names none."""
    if isinstance(pipe, str):
        return "dbn"
    return "manning" if gravity else "colebrook"


def methods_of(material: str, *, gravity: bool = False) -> list[str]:
    """The methods that have constants for a material."""
    found = MATERIALS[material]
    return [
        name
        for name, method in METHODS.items()
        if (found.tkachuk_sewer if gravity and name == "tkachuk" else method.entry(found))
    ]


def full_pipe_law(
    pipe: str | Numbers, method: str | None = None, temperature: Numbers = None
) -> Law:
    """The law of a full pipe. `pipe` is a material, or a number in the method's own terms."""
    name = method or default_method(pipe)
    chosen = METHODS[name]
    coefficient = chosen.coefficient
    if isinstance(pipe, str):
        entry = chosen.entry(MATERIALS[pipe])
        if not entry:
            raise Fault("material_lacks_method", material=pipe, method=name, has=methods_of(pipe))
        return chosen.law(float(entry) if coefficient else entry, temperature)
    if coefficient is None:
        raise Fault("method_needs_material", method=name)
    require(
        (pipe >= coefficient.least) & (pipe <= coefficient.most),
        f"implausible_{coefficient.name}",
        method=name,
        least=coefficient.least,
        most=coefficient.most,
    )
    return chosen.law(pipe, temperature)


def sewer_law(pipe: str | Numbers, method: str | None = None) -> Sewer:
    """The law of a gravity pipe, for water at 10 °C."""
    name = method or default_method(pipe, gravity=True)
    if isinstance(pipe, str):
        material, has = MATERIALS[pipe], methods_of(pipe, gravity=True)
        if name not in has:
            raise Fault("material_lacks_method", material=pipe, method=name, has=has)
        if name == "tkachuk":
            return TkachukSewer(_tkachuk(material.tkachuk_sewer, None))
        if name == "dbn" and material.fedorov:
            name = "fedorov"
    return HydraulicRadiusSewer(full_pipe_law(pipe, name))


def check_roughness(law: Law, bore: Numbers) -> None:
    """Refuse a roughness that is a large part of the bore [m]."""
    if isinstance(law, DarcyLaw):
        limit = LARGEST_RELATIVE_ROUGHNESS
        require(law.roughness <= limit * bore, "roughness_fills_bore", limit=limit)
