"""The tables of demand, pumping and fires (Tkachuk and Shadura 2010, tables 2.1-2.9 and 4.2)."""

from dataclasses import replace
from typing import Any

import numpy as np

from xlhydro.design.town.chain import TownDesign
from xlhydro.design.town.demand import Consumer, shift_outputs
from xlhydro.design.town.model import DAY, HOUR, HOURS
from xlhydro.findings import InputRef
from xlhydro.locale import Locale
from xlhydro.locale.vocabulary import Vocabulary
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.schema import Column
from xlhydro.workbooks.columns import CASE
from xlhydro.workbooks.town import schema
from xlhydro.workbooks.town.charts import BALANCE_CHARTS, HOUR_SPAN
from xlhydro.workbooks.town.inputs import TownInputs
from xlhydro.workbooks.town.proposals import hours_text
from xlhydro.workbooks.town.schema import town_column

_DAYS = [town_column(key, "m3/day", 0) for key in ("mean", "maximum", "minimum")]
_KINDS = {
    "zones": "zone",
    "enterprises": "enterprise",
    "irrigation": "irrigation",
    "buildings": "building",
}
_KIND = town_column(
    "kind",
    kind="id",
    term="town_consumer",
    names=Vocabulary("town_consumer", tuple(_KINDS.values())),
)
_ID, _NAME = town_column("id", kind="id", term="town_mark"), replace(schema.NAME, width=34)
_SHARE, _FLOW = town_column("share", "%", 2), Column("flow", unit="m3/h", number_format="0.0")
_ZONE = schema.ZONES.column


def name_of(table: str, at: int, inputs: TownInputs, locale: Locale) -> str | None:
    """What a consumer or a place of fire is called, beside its ID."""
    if table == "irrigation":
        return locale.name("town_use", inputs.town.irrigation[at].use)
    return inputs.cells.column(table, "name")[at] if table == "enterprises" else None


def daily_tables(design: TownDesign, inputs: TownInputs, locale: Locale) -> dict[str, ResultTable]:
    """Tables 2.1-2.4."""
    town, consumers = design.town, design.loading.demand.consumers
    rows: dict[str, list[list[Any]]] = {table: [] for table in _KINDS}
    zone_keys = ("specific_demand", "local_factor", "day_maximum", "day_minimum")
    for each in consumers:
        name, days = (
            inputs.ids[each.table][each.at],
            np.array([each.mean, each.maximum, each.minimum]),
        )
        if each.table == "zones":
            taken = _taken(each, inputs, *zone_keys)
            rows["zones"].append([name, town.zones[each.at].population, *taken, *days])
        elif each.table == "enterprises":
            works, label = town.enterprises[each.at], name_of(each.table, each.at, inputs, locale)
            unit, *seasons = _taken(each, inputs, "unit_demand", "summer_factor", "winter_factor")
            rows[each.table] += [
                [
                    f"{name} {label or ''}".strip(),
                    unit,
                    shift,
                    output,
                    *seasons,
                    *days * output / works.output,
                ]
                for shift, output in enumerate(shift_outputs(works), start=1)
            ]
        else:
            label, area = (
                name_of(each.table, each.at, inputs, locale),
                town.irrigation[each.at].area,
            )
            rows[each.table].append(
                [label, area, *_taken(each, inputs, "rate", "waterings"), *days]
            )

    works_column, land_column = schema.ENTERPRISES.column, schema.IRRIGATION.column
    columns = {
        "zones": [_ZONE("id"), schema.POPULATION, *map(_ZONE, zone_keys)],
        "enterprises": [
            _NAME,
            works_column("unit_demand"),
            town_column("shift"),
            town_column("shift_output", digits=1),
            *schema.SEASONS,
        ],
        "irrigation": [
            replace(_NAME, term="town_use"),
            *map(land_column, ("area", "rate", "waterings")),
        ],
    }
    all_rows = [
        [
            _KINDS[c.table],
            inputs.ids[c.table][c.at],
            name_of(c.table, c.at, inputs, locale),
            c.mean,
            c.maximum,
            c.minimum,
        ]
        for c in consumers
    ]
    return {
        **{
            key: ResultTable.from_rows([*columns[key], *_DAYS], rows[key]).with_totals(_DAYS)
            for key in columns
        },
        "consumers": ResultTable.from_rows([_KIND, _ID, _NAME, *_DAYS], all_rows).with_totals(
            _DAYS
        ),
    }


def hourly_tables(design: TownDesign, inputs: TownInputs, locale: Locale) -> dict[str, ResultTable]:
    """The zones' peak factors, and table 2.6."""
    demand = design.loading.demand
    columns, values, peaking, watered = [], [], [], np.zeros(HOURS)
    for each in demand.consumers:
        owner = (
            f"{locale.name('town_consumer', _KINDS[each.table])} {inputs.ids[each.table][each.at]}"
        )
        if each.table == "zones":
            alpha, beta, pattern = _taken(each, inputs, "alpha", "beta", "pattern")
            # Eq. 2.10 uses neither, even if they are typed.
            if InputRef("beta", "zones", each.at) not in inputs.choices.proposed:
                alpha = beta = None
            peaking.append([inputs.ids["zones"][each.at], alpha, beta, each.peak_factor, pattern])
            columns.append(_SHARE.owned_by(owner))
            values.append(each.pattern)
        if each.table == "irrigation":
            watered += each.hourly
        else:
            columns.append(_FLOW.owned_by(owner))
            values.append(each.hourly)
    if design.town.irrigation:
        columns.append(_FLOW.owned_by(locale.name("town_consumer", "irrigation")))
        values.append(watered)
    shares = demand.hourly / demand.hourly.sum()
    columns += [town_column("demand", "m3/h", 1, term="town_total_flow"), _SHARE]
    rows = zip(_spans(), *values, demand.hourly, shares, shares.cumsum(), strict=True)
    factor_term = "town_pipe_peaking" if design.town.peaks_by_flow else "town_peak_factor"
    factors = [
        *map(_ZONE, ("id", "alpha", "beta")),
        town_column("peak_factor", digits=2, term=factor_term),
        _ZONE("pattern"),
    ]
    return {
        "peaking": ResultTable.from_rows(factors, peaking),
        "hours": ResultTable.from_rows(
            [HOUR_SPAN, *columns, town_column("cumulative", "%", 2)], rows
        ).with_totals(columns),
    }


def balance_table(design: TownDesign) -> ResultTable:
    """Tables 2.7 and 4.2. With no tower, the pumping is what the stages can give."""
    demand, pumped = design.loading.demand.hourly, design.loading.schedule
    drawn = demand / demand.sum()
    surplus = pumped - drawn if design.tower else np.full(HOURS, np.nan)
    tank = np.maximum(surplus, 0), np.maximum(-surplus, 0), surplus.cumsum()
    _, *columns = BALANCE_CHARTS.columns
    rows = zip(_spans(), drawn, drawn.cumsum(), pumped, pumped.cumsum(), *tank, strict=True)
    summed = [columns[at] for at in ((0, 2, 4, 5) if design.tower else (0, 2))]
    return ResultTable.from_rows([HOUR_SPAN, *columns], rows).with_totals(summed)


def flow_tables(design: TownDesign, inputs: TownInputs, locale: Locale) -> dict[str, ResultTable]:
    """Tables 2.9 and 2.8, the pump stages, and the flows of each case."""
    loading = design.loading
    demand, peak = loading.demand, loading.loads["peak"]
    facts = [
        (schema.POPULATION, design.town.population),
        (town_column("annual", "m3", 0), demand.annual),
        *((replace(day, term=f"{day.term}_day"), getattr(demand, day.key)) for day in _DAYS),
        (town_column("peak_hour", kind="id"), _spans()[peak.hour]),
        (town_column("peak_hourly", "m3/h", 1, term="town_peak_flow"), peak.total),
        (town_column("peak_flow", "L/s", 1), peak.total),
        (town_column("fire_count"), len(loading.fires.chosen)),
        (town_column("fire_flow", "L/s", 1, term="town_all_fires"), loading.fire_flow),
        (town_column("with_fires", "L/s", 1), design.cases["fire"].load.total),
    ]
    fires = [
        [
            _KINDS[each.table],
            inputs.ids[each.table][each.at],
            name_of(each.table, each.at, inputs, locale),
            *(each.count, each.outdoor, each.indoor, each.flow, loading.fires.chosen.count(each)),
        ]
        for each in loading.fires.places
    ]
    fire_flows = [town_column(key, "L/s", 1) for key in ("outdoor", "indoor", "one_fire")]
    fire_columns = [
        replace(_KIND, term="town_place"),
        _ID,
        _NAME,
        town_column("possible"),
        *fire_flows,
        town_column("taken"),
    ]
    return {
        "demand": ResultTable.one_row(facts),
        "fires": ResultTable.from_rows(fire_columns, fires),
        "stages": _stages(design),
        "loads": _loads(design),
    }


def _stages(design: TownDesign) -> ResultTable:
    schedule, day = design.loading.schedule.round(9), design.loading.demand.maximum * DAY
    rows: list[list[Any]] = []
    if automatic := design.loading.automatic:
        flow, duration = automatic.flow, round(design.loading.pumping_hours, 1)
        rows.append(["1", duration, None, flow * HOUR / day, flow, flow])
    else:
        for number, share in enumerate(np.unique(schedule[schedule > 0]).tolist(), start=1):
            hours, flow = tuple(np.flatnonzero(schedule == share).tolist()), share * day / HOUR
            rows.append([str(number), len(hours), hours_text(hours), share, flow, flow])
    hours_column = replace(HOUR_SPAN, key="hours")
    flows = replace(_FLOW, key="hourly_flow"), replace(_FLOW, unit="L/s")
    columns = [
        town_column("id", kind="id", term="town_stage"),
        town_column("duration", term="town_hour_count"),
        hours_column,
    ]
    return ResultTable.from_rows([*columns, _SHARE, *flows], rows)


def _loads(design: TownDesign) -> ResultTable:
    rows = [
        [
            key,
            _spans()[load.hour],
            load.draws.sum(),
            np.sum(load.fires),
            load.pumped,
            -load.to_tower,
        ]
        for key, load in ((key, case.load) for key, case in design.cases.items())
    ]
    flows = [town_column(key, "L/s", 1) for key in ("draws", "fires", "from_pumps", "from_tower")]
    return ResultTable.from_rows([replace(CASE, names=schema.CASE_NAMES), HOUR_SPAN, *flows], rows)


def _spans() -> list[str]:
    return [f"{hour}-{hour + 1}" for hour in range(HOURS)]


def _taken(consumer: Consumer, inputs: TownInputs, *keys: str) -> list[Any]:
    return [inputs.choices.taken(InputRef(key, consumer.table, consumer.at)) for key in keys]
