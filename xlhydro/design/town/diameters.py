"""Economic diameters (section 3.5), and their rounding to the catalogue."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlhydro.design.town.choices import Choices
from xlhydro.design.town.demand import Demand
from xlhydro.design.town.model import HOURS, PipeSeries, Town
from xlhydro.findings import InputRef
from xlhydro.hydraulics import economics, supply
from xlhydro.hydraulics.arrays import FloatOrArray, Floats
from xlhydro.hydraulics.head_loss import bore_area
from xlhydro.norms.catalogues import PipeSize

_HOURS_A_YEAR = 8760.0
_FITTED_ECONOMICS = ("discount_rate", "life", "growth")
# Plastic goes by its outer diameter: 110, with a bore of 97 mm, is the book's DN 100.
_NOMINAL_SHORTFALL = 0.95


@dataclass(frozen=True)
class Economic:
    """For each pipe in one case: flow [m3/s], share k_D of the supply, peak factor, bore [m]."""

    flow: Floats
    share: Floats
    peaking: Floats
    bore: Floats


@dataclass(frozen=True)
class EconomicFactors:
    """The terms of the economic diameter that are the same for all pipes.

    Attributes
    ----------
    supply : the station's mean flow [m3/s] while it pumps, in the first year.
    hours : the hours of pumping in a day.
    station_peaking : the station's greatest flow divided by the day's mean flow.
    constants : a and b of a pipe's peak factor.
    allowance : the typed allowance for growth, or None to calculate it.
    factors : the economic factor E for each material and service.
    """

    supply: float
    hours: float
    station_peaking: float
    constants: tuple[float, float]
    allowance: float | None
    factors: dict[tuple[str, str], float]

    def bores(
        self,
        flow: Floats,
        pumped: float,
        abreast: Floats,
        lines: Sequence[PipeSeries],
        service: str,
    ) -> Economic:
        """The economic bores (eq. 3.7, 3.8, 3.10 and 3.13). NaN for a material with no prices.

        Parameters
        ----------
        flow : each pipe's flow [m3/s].
        pumped : the flow [m3/s] of the highest pump stage.
        abreast : for each pipe, the number of parallel lines that share its flow.
        lines : what each pipe is made of.
        service : "main" or "network".
        """
        size = np.abs(flow)
        peaking = supply.pipe_peaking(
            np.where(size > 0, size, np.nan), self.hours, self.station_peaking, *self.constants
        )
        allowance = self.allowance or supply.growth_allowance(np.nan_to_num(peaking))
        bore, materials = np.full(len(flow), np.nan), np.array([line.material for line in lines])
        for material, line in {line.material: line for line in lines}.items():
            if (factor := self.factors.get((material, service))) is not None:
                row = line.economics[service]
                exponents = row.alpha, row.beta, row.m
                loading = allowance * supply.loading_factor(size / pumped, abreast, *exponents)
                found = economics.economic_diameter(self.supply, factor * loading, *exponents)
                bore = np.where(materials == material, found, bore)
        return Economic(flow, size / pumped, peaking, bore)


def economy(
    town: Town, demand: Demand, hours: float, peaking: float, choices: Choices
) -> EconomicFactors:
    """The station's part of eq. 3.7 (eq. 3.11), and the economic factors.

    The pumps run for `hours` a day. Their greatest flow is `peaking` times the day's mean flow.
    """
    mean = demand.mean * HOURS / hours / choices.from_range("growth")
    row = {"a": np.nan, "b": np.nan}
    with choices.reporting_faults(InputRef("category", "town")):
        row = dict(choices.norms.row("peaking", "category", town.category))
    factors = _factors(town, choices)
    allowance = choices.take("allowance", None)
    printed = choices.printed_norms
    if allowance is None and any(choices.taken(k) != printed.middle(k) for k in _FITTED_ECONOMICS):
        choices.report("error", "allowance_needed", "allowance")
    supplied = choices.near("first_supply", mean)
    return EconomicFactors(supplied, hours, peaking, (row["a"], row["b"]), allowance, factors)


def allowed_sizes(line: PipeSeries, least: float) -> list[PipeSize]:
    """A pipe's sizes from the size `least` [mm] up, or its largest size if all are smaller."""
    smallest = _NOMINAL_SHORTFALL * least / 1000
    allowed = [size for size in line.sizes if size.dn >= least and size.bore >= smallest]
    return allowed or list(line.sizes[-1:])


def check_least_size(bore: float, ref: InputRef, choices: Choices) -> None:
    """Warn of a `bore` [m] that is too small for a system that fights fires."""
    least = choices.taken("least_size")
    if bore < _NOMINAL_SHORTFALL * least / 1000:
        choices.report("warning", "under_least_size", ref, bore=bore, limit=least)


def bore_for(flow: FloatOrArray, velocity: float) -> FloatOrArray:
    """The bore [m] in which a flow [m3/s] has a velocity [m/s]."""
    bore: FloatOrArray = np.sqrt(np.abs(flow) / velocity / bore_area(1.0))
    return bore


def nearest_size(sizes: Sequence[PipeSize], bore: float) -> int:
    """The position of the size nearest to `bore` [m]. A size counts as its DN or smaller bore."""
    return int(np.argmin([abs(min(size.dn / 1000, size.bore) - bore) for size in sizes]))


def next_size(sizes: Sequence[PipeSize], bore: float) -> int:
    """The position of the first size with at least this bore, or of the last."""
    return next((at for at, size in enumerate(sizes) if size.bore >= bore), len(sizes) - 1)


def _factors(town: Town, choices: Choices) -> dict[tuple[str, str], float]:
    tariff, efficiency, rate, life = map(
        choices.from_range, ("tariff", "efficiency", "discount_rate", "life")
    )
    energy = economics.energy_cost(tariff, _HOURS_A_YEAR, efficiency)
    prices, printed = choices.norms.tables["prices"], choices.printed_norms
    is_old = tariff == printed.middle("tariff"), list(prices) == list(printed.tables["prices"])
    if all(is_old):
        choices.report("info", "old_prices", "tariff")
    elif any(is_old):
        choices.report("warning", "mixed_prices", "tariff")

    factors = {}
    for row in prices:
        lines = [town.mains.line] if row["service"] == "main" else town.lines
        capital = row["price"] * (1 / economics.present_worth(rate, life) + row["charge"])
        for material, line in sorted({line.material: line for line in lines}.items()):
            if line.price_row == row["material"]:
                law = line.economics[row["service"]]
                factor = economics.economic_factor(energy, capital, law.alpha, law.k, law.m)
                factors[material, row["service"]] = float(factor)
    return factors
