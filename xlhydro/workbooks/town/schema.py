"""The input tables of the town workbook. Limits catch a wrong unit; they are not norm values."""

from dataclasses import replace
from typing import Any

from xlhydro.design.town.level_control import CONTROLS
from xlhydro.design.town.loads import CASES
from xlhydro.hydraulics.draw_off import PATTERNS
from xlhydro.locale import Locale
from xlhydro.locale.pipe_names import MATERIAL
from xlhydro.locale.vocabulary import Vocabulary
from xlhydro.network.checks import Limits
from xlhydro.norms.town import printed_norms
from xlhydro.sheets.schema import Column, Table, column_maker
from xlhydro.workbooks.columns import LIVE_FORMULAS, YES_OR_NO
from xlhydro.workbooks.draw.schema import NATURAL_GROUND, OWN_BEDDING
from xlhydro.workbooks.network import schema as network
from xlhydro.workbooks.specification.schema import DOCUMENT_ROWS, EXISTING
from xlhydro.workbooks.town.pump_schema import (
    COMMAND_SETTINGS,
    PUMP_CANDIDATES,
    PUMP_CHOICES,
    PUMP_COUNTS,
)

town_column = column_maker("town", width=11)


def nominal_size(key: str, **attributes: Any) -> Column:
    """A size in mm, which the design takes as a name and does not convert."""
    return town_column(key, "mm", keeps_unit=True, **attributes)


def case_name(key: str, locale: Locale) -> str:
    """A design case's short name."""
    return locale.name("town_case", key)


def _rows_of(norm: str, key: str) -> Vocabulary:
    return Vocabulary(f"town_{key}", tuple(row[key] for row in printed_norms().tables[norm]))


AMENITY, INDUSTRY = _rows_of("domestic", "amenity"), _rows_of("industry", "industry")
LAND_USE, RANGE = _rows_of("watering", "use"), _rows_of("ranges", "row")
HAZARD = Vocabulary("town_hazard", tuple("АБВГДЕ"))
RESISTANCE = Vocabulary("town_resistance", ("I", "II", "III", "IIIа", "IIIб", "IV", "IVа", "V"))
BUILDING_KIND = Vocabulary("town_kind", ("residential", "public"))
CASE_NAMES = Vocabulary("town_case", CASES)

NAME = Column("name", "text", topic="town_name", width=20)
ZONE = town_column("zone", kind="id", width=8)
NODE = Column("node", "id", width=8)
POPULATION = town_column("population", digits=0, above=0, most=1e7, is_amount=True, width=12)
STOREYS = town_column("storeys", is_required=True, least=1, most=100, width=10)
AREA = Column("area", unit="ha", topic="town_area", above=0, most=1e5, width=9)
BUILDING_VOLUME = town_column("volume", "1000 m3", is_required=True, above=0, most=2000)
REQUIRED_HEAD = replace(network.NODES.column("required_head"), by_case=False, width=12)
FIRST_FLOW = town_column("first_flow", "L/s", 1, least=-1e6, most=1e6, by_case=True)
SEASONS = tuple(
    town_column(key, above=0, most=10, width=9) for key in ("summer_factor", "winter_factor")
)

# Counts, which must be whole numbers.
WHOLE = {
    *("storeys", "shifts", "first_shift", "hour", "stages", "category", "sides"),
    *("main_lines", "tower_count", "reservoir_count", "duty_pumps", "standby_pumps"),
    *PUMP_COUNTS,
}

# The columns where a rule proposes a value, and a typed one wins.
JUDGED = {
    "zones": (
        town_column("specific_demand", "L/(person day)", 0, least=1, most=2000, width=14),
        town_column("local_factor", digits=2, least=1, most=3, width=7),
        town_column("day_maximum", digits=2, least=1, most=3, width=7),
        town_column("day_minimum", digits=2, above=0, most=1, width=7),
        town_column("alpha", digits=2, least=1, most=3, width=7),
        town_column("beta", digits=3, least=1, most=10, width=7),
        town_column("pattern", digits=2, least=1, most=24, width=9),
        town_column("spacing", "m", 0, least=10, most=1000),
    ),
    "enterprises": (
        town_column("unit_demand", "m3", 2, above=0, most=1e5),
        *SEASONS,
        town_column("first_shift", least=0, most=23, width=9),
    ),
    "irrigation": (
        town_column("rate", above=0, most=1000, width=9),
        town_column("waterings", least=1, most=24),
        town_column("hours", kind="id", width=20),
    ),
    "nodes": (
        replace(REQUIRED_HEAD, topic="town_node_head"),
        Column("fire_flow", unit="L/s", topic="town_fire_flow", above=0, most=1e4),
    ),
    "pipes": (
        replace(network.PIPES.column("dn"), by_case=False, displaces="", topic="town_dn", width=7),
        replace(network.PIPES.column("ks"), by_case=False, default=None, topic="town_ks"),
        town_column("abreast", least=1, most=1000, width=9),
        FIRST_FLOW,
    ),
    "schedule": (town_column("pumping", "%", 2, least=0, most=100, width=14),),
}

ZONES = Table(
    "zones",
    (
        replace(ZONE, key="id", topic="town_zone_id", is_required=True, width=7),
        replace(POPULATION, is_required=True),
        STOREYS,
        town_column("amenity", kind="text", names=AMENITY, width=30),
        *JUDGED["zones"],
    ),
)

ENTERPRISES = Table(
    "enterprises",
    (
        town_column("id", kind="id", term="town_mark", is_required=True, width=9),
        NAME,
        town_column("industry", kind="text", names=INDUSTRY, width=24),
        town_column("shifts", is_required=True, least=1, most=3, width=7),
        town_column("output", is_required=True, above=0),
        town_column("largest_shift", above=0),
        BUILDING_VOLUME,
        town_column("hazard", kind="text", names=HAZARD, is_required=True, width=10),
        town_column("resistance", kind="text", names=RESISTANCE, is_required=True, width=14),
        town_column("is_wide", kind="text", names=YES_OR_NO, default="no", width=9),
        town_column("site_area", "ha", above=0, most=1e5, width=12),
        replace(REQUIRED_HEAD, topic="town_works_head"),
        town_column("nodes", kind="id", is_required=True, width=9),
        town_column("showers", "m3", least=0, most=1e5),
        *JUDGED["enterprises"],
    ),
)

IRRIGATION = Table(
    "irrigation",
    (
        town_column("use", kind="text", names=LAND_USE, is_required=True, width=34),
        replace(ZONE, topic="town_watered_zone"),
        replace(NODE, topic="town_watering_node"),
        AREA,
        *JUDGED["irrigation"],
    ),
)

BUILDINGS = Table(
    "buildings",
    (
        replace(NAME, key="id", is_required=True, width=30),
        town_column("kind", kind="text", names=BUILDING_KIND, is_required=True, width=14),
        STOREYS,
        BUILDING_VOLUME,
        town_column("corridor", "m", above=0, most=1000),
        replace(NODE, topic="town_building_node"),
    ),
)

DISTRICTS = Table(
    "districts",
    (
        replace(ZONE, is_required=True, topic="town_district_zone"),
        replace(NODE, topic="town_district_node"),
        Column("pipe", "id", topic="town_district_pipe"),
        replace(POPULATION, topic="town_district_population"),
        replace(AREA, topic="town_district_area"),
    ),
)

SCHEDULE = Table(
    "schedule",
    (town_column("hour", is_required=True, least=0, most=23, width=14), *JUDGED["schedule"]),
)

# Columns of the network workbook that would mean something here, but are not used.
NOT_USED = {"nodes": ("fixed_level", "net_inflow", "emitter"), "pipes": ("status",)}


def _of_network(table: Table, *keys: str) -> tuple[Column, ...]:
    return tuple(replace(table.column(key), by_case=False, displaces="") for key in keys)


NODES = Table(
    "nodes",
    (
        network.NODES.column("id"),
        replace(*_of_network(network.NODES, "ground"), is_required=True, topic="town_ground"),
        *JUDGED["nodes"],
        *_of_network(network.NODES, "x", "y", *NOT_USED["nodes"]),
        replace(network.NODES.column("demand"), least=0, displaces="", topic="town_demand"),
        NATURAL_GROUND,
    ),
)

PIPES = Table(
    "pipes",
    (
        *(
            replace(each, width=9)
            for each in _of_network(network.PIPES, "id", "from", "to", "length")
        ),
        replace(ZONE, topic="town_pipe_zone", width=7),
        town_column("sides", least=0, most=2, default=2.0, width=10),
        town_column(
            "draw_off",
            kind="text",
            names=Vocabulary("pattern", tuple(PATTERNS)),
            default="uniform",
            width=12,
        ),
        Column("material", "text", names=MATERIAL, topic="town_material", width=13),
        *_of_network(network.PIPES, "class", "bore", "roughness", "method", "zeta", "status"),
        *_of_network(network.PIPES, "rating"),
        *JUDGED["pipes"],
        EXISTING,
        OWN_BEDDING,
    ),
)

TABLES = (
    ZONES,
    ENTERPRISES,
    IRRIGATION,
    BUILDINGS,
    NODES,
    PIPES,
    DISTRICTS,
    SCHEDULE,
    PUMP_CANDIDATES,
)
REQUIRED_TABLES = (ZONES, NODES, PIPES)


def as_shown(table: Table) -> Table:
    """A table without the columns that are read only to be refused."""
    return replace(table, inputs=tuple(table.without(*NOT_USED.get(table.key, ()))))


def _one_of(key: str, *keys: str) -> Column:
    return town_column(key, kind="text", names=Vocabulary(f"town_{key}", keys), default=keys[0])


# The rows of the sheet Town that each source needs.
SOURCE_ROWS = {
    "reservoirs": ("reservoir_ground",),
    "boreholes": ("borehole_ground", "pumping_level", "pump_level"),
}

TOWN_ROWS = (
    _one_of("settlement", "town", "village"),
    town_column("category", is_required=True, least=1, most=3),
    town_column("feed", kind="id", is_required=True),
    town_column("tower", kind="id"),
    town_column("tower_link", "m", least=0, most=1e4, default=0.0),
    town_column("main_length", "m", is_required=True, least=0, most=1e6, usual=(20, 1e6)),
    _one_of("source", *SOURCE_ROWS),
    *(
        town_column(key, "m", 2, least=-1e4, most=1e4)
        for key in ("reservoir_ground", "borehole_ground", "pumping_level", "pump_level")
    ),
    town_column("borehole_yield", "L/s", above=0, most=1e4),
    Column("frost_depth", unit="m", topic="town_frost", is_required=True, least=0, most=10),
    town_column("season", least=1, most=365),
    town_column("standby_pumps", least=0, most=20),
    _one_of("peak_method", "by_population", "by_flow"),
    _one_of("pattern_method", "nearest", "fitted"),
    _one_of("draw_method", "length", "population", "area"),
    _one_of("split", "symmetric", "eccentric"),
    _one_of("size_series", "short", "all"),
    _one_of("corrections", "no", "loops", "andriyashev"),
    town_column(
        "corrected_case", kind="text", names=replace(CASE_NAMES, keys=CASES[:3]), default="peak"
    ),
)

CHOICE_ROWS = (
    town_column("pump_control", kind="text", names=Vocabulary("town_pump_control", CONTROLS)),
    town_column("stages", least=1, most=3),
    town_column("pump_flow", "L/s", 2, above=0, most=1e6),
    town_column("pump_starts", least=0.1, most=60),
    town_column("duty_pumps", least=1, most=20),
    *PUMP_CHOICES,
    town_column("fire_head", "m", least=0, most=200),
    town_column("fire_hours", least=1, most=24),
    town_column("network_material", kind="text", names=MATERIAL),
    nominal_size("least_size", least=20, most=2000),
    town_column("tariff", above=0),
    town_column("efficiency", above=0, most=1),
    town_column("discount_rate", least=0, most=0.99),
    town_column("life", least=1, most=200),
    town_column("growth", least=0.1, most=10),
    town_column("first_supply", "L/s", 1, above=0, most=1e6),
    town_column("allowance", least=0.1, most=10),
    town_column("main_material", kind="text", names=MATERIAL),
    town_column("main_class", kind="id"),
    town_column("main_lines", least=1, most=10),
    nominal_size("main_size", least=20, most=5000),
    town_column("main_ks", digits=2, least=1, most=20),
    nominal_size("riser_size", least=20, most=1000),
    town_column("specific_resistance", "s2/m6", 5, above=0),
    town_column("station_resistance", "s2/m5", 1, above=0),
    town_column("pump_resistance", "s2/m5", 1, least=0),
    town_column("emergency_share", above=0, most=0.99),
    town_column("regulation", digits=3, least=0, most=0.9),
    town_column("tower_count", least=1, most=20),
    town_column("tank_volume", "m3", 0, above=0, most=1e6),
    town_column("tank_diameter", "m", 1, least=0.5, most=200),
    town_column("tank_cone", "m", 2, least=0, most=20),
    town_column("tank_fire_layer", "m", 2, above=0, most=50),
    town_column("tank_regulating_layer", "m", 2, above=0, most=50),
    town_column("tower_ground", "m", 2, least=-1e4, most=1e4),
    town_column("link_loss_out", "m", 2, least=0, most=100),
    town_column("link_loss_in", "m", 2, least=0, most=100),
    town_column("link_loss_fire", "m", 2, least=0, most=100),
    town_column("shaft", "m", 2, least=0, most=200),
    town_column("own_use_share", digits=4, least=0, most=0.5),
    town_column("assured_inflow", "m3/h", 1, least=0),
    town_column("spared_volume", "m3", 1, least=0),
    town_column("reservoir_count", least=1, most=100),
    town_column("reservoir_volume", "m3", 0, above=0),
    town_column("reservoir_fire_layer", "m", 2, above=0, most=50),
    town_column("top_water", "m", 2, least=-20, most=20),
    town_column("station_loss", "m", 2, above=0, most=50),
    town_column("fire_station_loss", "m", 2, above=0, most=50),
    town_column("hose_length", "m", least=10, most=1000),
    town_column("hose_factor", above=0, most=1),
    town_column("jet_reach", "m", least=0, most=100),
    town_column("route", kind="id"),
)
PROPOSED = town_column("proposed", width=18, is_centred=True)

_SHARED_SETTINGS = tuple(
    column
    for column in network.SETTING_ROWS
    if column.key in ("method", "temperature", "language", "unit_system", *Limits.__annotations__)
    or column in (*DOCUMENT_ROWS, LIVE_FORMULAS)
)
SETTING_ROWS = (*_SHARED_SETTINGS, *COMMAND_SETTINGS)

COLUMNS = {
    **{table.key: {column.key: column for column in table.inputs} for table in TABLES},
    "town": {column.key: column for column in TOWN_ROWS},
    "choices": {column.key: column for column in CHOICE_ROWS},
}
