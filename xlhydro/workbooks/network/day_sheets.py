"""The sheets of a run through time."""

from collections.abc import Iterator
from dataclasses import replace

from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.schema import Column
from xlhydro.sheets.write.blocks import GAP, Block, ChartedTable, Facts, Heading, Note, ResultSheet
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.columns import FLOW, LEVEL
from xlhydro.workbooks.network.charts import DAY_CHARTS, HOUR_COLUMNS
from xlhydro.workbooks.network.day_tables import MEAN_FLOWS, MEAN_PUMP_FLOW, hours_and_minutes
from xlhydro.workbooks.network.system_schema import HOUR

DESIGNED_LEVEL = replace(LEVEL, key="designed_level", term="")

# With more elements than this, a sheet has a row for each of them and a column for each time.
_MOST_ELEMENT_COLUMNS = 100
# Nearly every network has these. The others are shown only where they are not zero.
_USUAL_SHARES = ("supplied", "delivered")


def day_sheets(day: dict[str, ResultTable], case: str, context: Context) -> Iterator[ResultSheet]:
    """The sheets for the tables of `day.DAY_KEYS`."""

    def sheet(purpose: str, blocks: list[Block]) -> ResultSheet:
        title = context.text(f"{purpose}_title", case=case)
        return ResultSheet(purpose, title, blocks, repeats_header=True)

    hours, times = day["hours"].showing(HOUR_COLUMNS), day["hours"].showing([HOUR])
    levels = _spread(hours, day["tanks"], replace(LEVEL, term="tank_level"))
    remark = context.text("day_remark")
    if DESIGNED_LEVEL.key in day["tanks"]:
        # A town has one tank, and the chart draws its designed level as a second.
        designed = replace(DESIGNED_LEVEL, key=LEVEL.owned_by("", 1).key)
        values = {designed.key: day["tanks"].values[DESIGNED_LEVEL.key]}
        levels = levels.showing([*levels.columns, designed], **values)
        remark = context.text("day_designed_remark")
    yield sheet("day", [Note(remark), ChartedTable(levels, DAY_CHARTS)])
    if pumps := day["pump_flows"]:
        flows = _spread(_spread(times, pumps, FLOW), pumps, MEAN_PUMP_FLOW)
        title = context.text("pump_flow_title", case=case)
        name = context.locale.name("sheet", "pump_flows")
        blocks: list[Block] = [Note(context.text("day_means")), GAP, flows]
        yield ResultSheet("day of pumps", title, blocks, name, repeats_header=True)
    yield replace(sheet("day_totals", list(_totals(day, context))), landscape=False)
    ranges: list[Block] = [Note(context.text("day_heads_remark")), GAP, day["head_ranges"]]
    yield replace(sheet("day_heads", ranges), landscape=False)
    for purpose, key, shown in (
        ("day_nodes", "node_levels", LEVEL),
        ("day_links", "link_flows", FLOW),
    ):
        if len(day[key]) > _MOST_ELEMENT_COLUMNS * len(times):
            yield sheet(purpose, [GAP, _by_element(times, day[key], shown)])
        elif day[key]:
            yield sheet(purpose, [GAP, _spread(times, day[key], shown)])


def _totals(day: dict[str, ResultTable], context: Context) -> Iterator[Block]:
    if energy := day["energy"]:
        known = [c for c in energy.columns if any(each is not None for each in energy[c.key])]
        summed = [column for column in known if column.key in ("volume", "energy", "cost")]
        yield Heading(context.text("pumps"))
        yield energy.showing(known).with_totals(summed)
        if None in energy["cost"]:
            yield Note(context.text("day_no_price"))
    balance = day["water_balance"]
    shown = [c for c in MEAN_FLOWS if c.key in _USUAL_SHARES or any(day["hours"][c.key])]
    yield Heading(context.text("day_balance"))
    yield Facts(balance.facts(*(column.key for column in shown)))
    yield Heading(context.text("day_periods"))
    yield Note(context.text("day_means"))
    yield day["hours"].showing([HOUR, *shown])


def _spread(hours: ResultTable, elements: ResultTable, shown: Column) -> ResultTable:
    """The table of `hours`, with one more column for each of the `elements`."""
    count, values = len(elements) // len(hours), elements.values
    own = {
        shown.owned_by(values["id"][at], at): values[shown.key][at::count] for at in range(count)
    }
    return hours.showing([*hours.columns, *own], **{c.key: each for c, each in own.items()})


def _by_element(times: ResultTable, elements: ResultTable, shown: Column) -> ResultTable:
    """A row for each element, and a column for each time."""
    count, values = len(elements) // len(times), elements.values
    columns = [
        (
            shown.owned_by(hours_and_minutes(time), at),
            values[shown.key][at * count : (at + 1) * count],
        )
        for at, time in enumerate(times.values["hour"])
    ]
    return ResultTable.of([(Column("id", "id", term="name"), values["id"][:count]), *columns])
