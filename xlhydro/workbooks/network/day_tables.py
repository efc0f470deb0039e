"""The result tables of a run through time, collected step by step."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from xlhydro.findings import Finding
from xlhydro.hydraulics.arrays import Floats, Mask
from xlhydro.network.checks import MARGIN
from xlhydro.network.energy import ASSUMED_EFFICIENCY, EnergyMeter
from xlhydro.network.steps import Step
from xlhydro.network.wells import is_in_well
from xlhydro.sheets.results import ResultTable, check_column, names_by_row
from xlhydro.sheets.schema import Column, column_maker
from xlhydro.sheets.units import to_si
from xlhydro.workbooks.columns import FLOW, FREE_HEAD, LEVEL
from xlhydro.workbooks.network.charts import HOUR_COLUMNS
from xlhydro.workbooks.network.inputs import NetworkInputs
from xlhydro.workbooks.network.schema import CHECK, LOWEST_HEAD, NODES
from xlhydro.workbooks.network.system_schema import HOUR, PUMPS

_column = column_maker("day")
_NAME = Column("id", "id")
# Where the water goes. The first is the sum of the others.
_SHARES = ("supplied", "delivered", "leaked", "stored", "spilled")
MEAN_FLOWS = tuple(_column(key, "L/s", 2) for key in _SHARES)
MEAN_PUMP_FLOW = _column("mean_flow", "L/s", 2)


def hours_and_minutes(seconds: int) -> str:
    """A time for a message.

    >>> hours_and_minutes(93_900)
    '26:05'
    """
    return f"{seconds // 3600}:{seconds // 60 % 60:02}"


class DayRecord:
    """Takes the steps of a run. The `nodes` and `links` get a value at each reported time."""

    def __init__(self, inputs: NetworkInputs, nodes: list[int], links: list[int]) -> None:
        self._inputs, self._case = inputs, inputs.cases[inputs.day_case]
        self._nodes, self._links = nodes, links
        gravity = inputs.settings.values["specific_gravity"]
        self._meter = EnergyMeter(self._case.drives, self._case.schedule, gravity)
        self._heads = _HeadRanges(inputs)
        self._first_pump = first = len(self._case.network.pipes)
        self._pump_ids = inputs.link_ids[first : first + len(self._case.drives)]
        self._volumes = np.zeros(len(_SHARES))
        self._times: list[int] = []
        self._hours: list[tuple[object, ...]] = []
        # For each reported time, the values then, and the volumes [m3] up to then.
        self._series: dict[str, list[Floats]] = {}

    @property
    def highest_heads(self) -> Floats:
        """Each node's highest free head [m] at any step."""
        return self._heads.highest

    def add(self, step: Step) -> None:
        """Take the next step."""
        if step.is_reported:
            self._times.append(step.time)
            self._hours.append((step.time, step.delivered + step.leaked, *self._lowest_head(step)))
            values = {
                "tanks": step.tank_levels,
                "pumps": step.pump_flow,
                "nodes": step.level[self._nodes],
                "links": step.flow[self._links],
                "volumes": self._volumes,
                "pumped": self._meter.volume,
            }
            for key, each in values.items():
                self._series.setdefault(key, []).append(np.array(each))
        self._volumes += step.length * np.array([getattr(step, key) for key in _SHARES])
        self._meter.add(step)
        self._heads.add(step)

    def _lowest_head(self, step: Step) -> tuple[float | None, str | None]:
        nodes = step.network.nodes
        is_junction = np.isnan(nodes.fixed_level) & ~np.isnan(step.level)
        # The suction of a pump has no consumer, and would always be the lowest.
        is_served = is_junction & ((nodes.demand > 0) | ~np.isnan(nodes.required_head))
        is_counted = is_served if is_served.any() else is_junction
        heads = np.where(is_counted, step.level - nodes.ground, np.inf)
        worst = int(np.argmin(heads))
        if not math.isfinite(heads[worst]):
            return None, None
        return heads[worst], self._inputs.node_ids[worst]

    def findings(self) -> Iterator[Finding]:
        """The free heads that break a limit at some time, and what the energy rests on."""
        yield from self._heads.findings()
        drives, meter = self._case.drives, self._meter
        is_assumed = np.array([drive.is_assumed for drive in drives], dtype=bool)
        if links := self._pump_links(is_assumed & (meter.seconds > 0)):
            details = {"efficiency": ASSUMED_EFFICIENCY}
            yield Finding("efficiency_assumed", links=links, details=details, severity="info")
        if links := self._pump_links(meter.has_lost_head):
            yield Finding("energy_beyond_curve", links=links)

    def _pump_links(self, is_chosen: Mask) -> tuple[int, ...]:
        return tuple((self._first_pump + np.flatnonzero(is_chosen)).tolist())

    def tables(self) -> dict[str, ResultTable]:
        """The tables, by their keys in JSON."""
        inputs, network = self._inputs, self._case.network
        series = {key: np.array(rows) for key, rows in self._series.items()}
        hours = ResultTable.from_rows(HOUR_COLUMNS, self._hours)
        means = dict(zip(_SHARES, self._means(series["volumes"]).T, strict=True))
        tank_ids = [inputs.node_ids[tank.node] for tank in network.tanks]
        mean_pumped = self._means(series["pumped"])
        free_heads = series["nodes"] - network.nodes.ground[self._nodes]
        volumes = (_column(key, "m3", 1) for key in _SHARES)
        return {
            "hours": hours.showing([*HOUR_COLUMNS, *MEAN_FLOWS], **means),
            "tanks": self._by_time(tank_ids, {LEVEL: series["tanks"]}),
            "pump_flows": self._by_time(
                self._pump_ids, {FLOW: series["pumps"], MEAN_PUMP_FLOW: mean_pumped}
            ),
            "energy": self._energy(),
            "water_balance": ResultTable.one_row(zip(volumes, self._volumes, strict=True)),
            "head_ranges": self._heads.table(),
            "node_levels": self._by_time(
                [inputs.node_ids[node] for node in self._nodes],
                {LEVEL: series["nodes"], FREE_HEAD: free_heads},
            ),
            "link_flows": self._by_time(
                [inputs.link_ids[link] for link in self._links], {FLOW: series["links"]}
            ),
        }

    def _means(self, volumes: Floats) -> Floats:
        """Mean flows over the period that ends at each reported time. None ends at the first."""
        means = np.full(volumes.shape, np.nan)
        means[1:] = np.diff(volumes, axis=0) / np.diff(self._times)[:, None]
        return means

    def _by_time(self, ids: Sequence[str], values: dict[Column, Floats]) -> ResultTable:
        """A row for each time and element. Each array has a row for each time."""
        times = np.repeat(np.array(self._times, dtype=float), len(ids))
        flat = ((column, each.ravel()) for column, each in values.items())
        return ResultTable.of([(HOUR, times), (_NAME, list(ids) * len(self._times)), *flat])

    def _energy(self) -> ResultTable:
        meter = self._meter
        assumed = [ASSUMED_EFFICIENCY if drive.is_assumed else None for drive in self._case.drives]
        return ResultTable.of(
            [
                (PUMPS.column("id"), self._pump_ids),
                (_column("hours_run", "h", 2), meter.seconds),
                (_column("starts", is_count=True), meter.starts),
                (_column("volume", "m3", 1), meter.volume),
                (_column("energy", digits=1), meter.energy),
                (_column("peak_power", "kW", 1), to_si(meter.peak_power, "kW")),
                (_column("cost", digits=2), meter.cost),
                (_column("assumed_efficiency", digits=2), assumed),
            ]
        )


class _HeadRanges:
    """Each node's lowest and highest free head at any step, not only at the reported times."""

    def __init__(self, inputs: NetworkInputs) -> None:
        self._inputs, self._nodes = inputs, inputs.cases[inputs.day_case].network.nodes
        count = len(self._nodes)
        self._lowest, self.highest = np.full(count, np.inf), np.full(count, -np.inf)
        self._lowest_at, self._highest_at = np.full((2, count), np.nan)
        self._was_cut_off = np.zeros(count, dtype=bool)
        self._is_checked = ~is_in_well(inputs.cases[inputs.day_case].network)

    def add(self, step: Step) -> None:
        head = step.level - self._nodes.ground
        self._lowest_at[head < self._lowest] = step.time
        self._highest_at[head > self.highest] = step.time
        self._lowest, self.highest = np.fmin(self._lowest, head), np.fmax(self.highest, head)
        self._was_cut_off |= np.isnan(step.level)

    def _failures(self) -> dict[str, Mask]:
        is_negative = (self._lowest < -MARGIN) & self._is_checked
        is_high = self.highest > self._inputs.limits.maximum_free_head + MARGIN
        return {
            "negative_head": is_negative,
            "low_head": (self._lowest < self._nodes.required_head - MARGIN) & ~is_negative,
            "high_head": is_high & self._is_checked,
            "cut_off": self._was_cut_off,
        }

    def findings(self) -> Iterator[Finding]:
        """One finding for each limit that is broken, at the node that breaks it most."""
        failures, count = self._failures(), len(self._nodes)
        most = np.full(count, self._inputs.limits.maximum_free_head)
        lowest, highest = (self._lowest, self._lowest_at), (self.highest, self._highest_at)
        for code, failed, (heads, times), limits in (
            ("day_negative_head", failures["negative_head"], lowest, np.zeros(count)),
            ("day_low_head", failures["low_head"], lowest, self._nodes.required_head),
            ("day_high_head", failures["high_head"], highest, most),
        ):
            if failed.any():
                node = int(np.argmax(np.where(failed, np.abs(heads - limits), -1.0)))
                details = {"head": heads[node], "limit": limits[node], "count": int(failed.sum())}
                time = hours_and_minutes(int(times[node]))
                yield Finding(code, (node,), details=details | {"time": time})

    def table(self) -> ResultTable:
        """A row for each node that has a ground level."""
        is_known = np.isfinite(self._lowest)
        table = ResultTable.of(
            [
                (NODES.column("id"), self._inputs.node_ids),
                (NODES.column("required_head"), self._nodes.required_head),
                (LOWEST_HEAD, np.where(is_known, self._lowest, np.nan)),
                (_column("lowest_at", "h", 2), self._lowest_at),
                (
                    replace(LOWEST_HEAD, key="highest_free_head", term=""),
                    np.where(is_known, self.highest, np.nan),
                ),
                (_column("highest_at", "h", 2), self._highest_at),
                (CHECK, check_column(names_by_row(self._failures()))),
            ]
        )
        return table.take(np.flatnonzero(~np.isnan(self._nodes.ground)).tolist())
