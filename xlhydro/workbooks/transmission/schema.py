"""The tables of the main's workbook."""

from dataclasses import replace
from typing import Any

from xlhydro.design.transmission.model import COMBINED, GRAVITY, PUMPED
from xlhydro.design.transmission.reach import FITTINGS
from xlhydro.locale.vocabulary import Vocabulary
from xlhydro.norms.strength import PRESSURE_TEST_RULES
from xlhydro.norms.tables import constants
from xlhydro.sheets.read.settings import SETTINGS
from xlhydro.sheets.schema import Column, Table, column_maker
from xlhydro.sheets.us_units import UNIT_SYSTEM
from xlhydro.workbooks.catalogue_sheet import WALL
from xlhydro.workbooks.columns import (
    DEPTH,
    DISTANCE,
    GROUND,
    HEAD_LOSS,
    LIVE_FORMULAS,
    ROUGHNESS,
    VELOCITY,
    YES_OR_NO,
    checks_of,
)
from xlhydro.workbooks.draw.schema import NATURAL_GROUND, OWN_BEDDING
from xlhydro.workbooks.network import schema as network
from xlhydro.workbooks.specification.schema import DOCUMENT_ROWS

HAZEN_WILLIAMS = "hazen_williams"
# The others take a coefficient that is not a roughness in mm.
_METHODS = (
    *("dbn", "shevelev", "dbn_power", "tkachuk", "dstu", "colebrook", "swamee_jain", "altshul"),
    *("epanet_dw", HAZEN_WILLIAMS),
)
FAILURES = (
    *("low_velocity", "high_velocity", "low_end_pressure", "high_end_pressure", "low_pressure"),
    *("negative_pressure", "over_rating", "deep_trench", "steep_slope", "low_pump_head"),
    *("surge_over_rating", "no_gravity_pipe", "no_split"),
)
REGIMES = Vocabulary("main_scheme", (PUMPED, GRAVITY))
SCHEMES = Vocabulary("main_scheme", (PUMPED, GRAVITY, COMBINED))


main_column = column_maker("main")


def metres(key: str) -> Column:
    """A result in m, to the centimetre."""
    return main_column(key, "m", 2)


def money(key: str) -> Column:
    """A sum, to the whole unit."""
    return main_column(key, number_format="#,##0", width=14)


def _limit(key: str, unit: str, **details: Any) -> Column:
    return main_column(key, unit=unit, default=constants("main_limits", key)["value"], **details)


def _repair_rule(key: str, unit: str = "", **details: Any) -> Column:
    return main_column(key, unit=unit, default=constants("washouts", key)["value"], **details)


def _pipe_input(key: str, **details: Any) -> Column:
    return replace(network.PIPES.column(key), by_case=False, displaces="", **details)


CHECK = checks_of("main_check", FAILURES, width=25)
FITTINGS_COLUMN = main_column(
    "fittings", kind="text", names=Vocabulary("main_fitting", FITTINGS), width=22
)
LEVEL = replace(metres("level"), width=16)
INVERT, PRESSURE, END_PRESSURE = map(metres, ("invert", "pressure", "end_pressure"))
YEARLY_COST = money("yearly_cost")
PIPE = main_column("pipe", kind="text", width=26)
FILL = main_column("fill", digits=2)
RANK = main_column("rank", number_format="0", width=8)
RATING = main_column("rating", unit="m", above=0, most=1e4)
POWER = Column("power", unit="kW", term="power_drawn", number_format="0.0")
UNCHECKED = main_column(
    "unchecked", kind="text", names=Vocabulary("main_unchecked", ("rating", "surge")), width=14
)
POINT = Column("id", "id", term="point", topic="main_point")

MAIN = replace(SETTINGS, key="main")
_COVER = main_column("cover", unit="m", least=0, most=50)
SETTING_ROWS = (
    Column("flow", unit="L/s", topic="main_flow", is_required=True, least=0.01, most=1e6),
    main_column("source_level", unit="m", is_required=True, least=-1e4, most=1e4),
    main_column("pump_head", unit="m", least=0, most=5000),
    replace(_COVER, is_required=True),
    Column("method", "text", topic="main_method", names=Vocabulary("method", _METHODS)),
    Column("temperature", unit="°C", above=0, most=100),
    _limit("minimum_velocity", "m/s", least=0, most=20),
    _limit("maximum_velocity", "m/s", above=0, most=20),
    _limit("minimum_end_pressure", "m", least=0, most=5000),
    _limit("maximum_end_pressure", "m", least=0, most=5000),
    main_column("minimum_pressure", unit="m", default=0.0, least=-10, most=5000),
    _limit("maximum_depth", "m", above=0, most=1000),
    main_column("free_outfall", kind="text", names=YES_OR_NO, default="no"),
    UNIT_SYSTEM,
    LIVE_FORMULAS,
    main_column("currency", kind="text"),
    main_column("tariff", is_required=True, least=0),
    main_column("hours", unit="h", default=8760.0, above=0, most=8784),
    Column("efficiency", topic="main_efficiency", is_required=True, least=0.05, most=1),
    main_column("rate", is_required=True, least=0, most=0.9),
    main_column("life", unit="years", is_required=True, least=1, most=200),
    main_column("upkeep", default=0.0, least=0, most=0.5),
    main_column("excavation_price", least=0),
    main_column("working_width", unit="m", least=0, most=20),
    main_column("station_price", least=0, most=1e12),
    main_column("allows_for_surge", kind="text", names=YES_OR_NO),
    main_column("closing_time", unit="s", least=0, most=3600),
    main_column("shut_off_head", unit="m", above=0, most=5000),
    main_column("class_step", unit="m", least=10, most=1e6),
    main_column("test_rule", kind="text", names=Vocabulary("main_test_rule", PRESSURE_TEST_RULES)),
    _repair_rule("section_length", "m", least=50, most=1e6),
    _repair_rule("emptying_time", "h", least=0.1, most=48),
    _repair_rule("discharge_coefficient", least=0.1, most=1),
    main_column("air_velocity", unit="m/s", least=1, most=340),
    *DOCUMENT_ROWS,
)

PROFILE = Table(
    "profile",
    (
        POINT,
        replace(
            DISTANCE,
            topic="main_distance",
            takes_chainage=True,
            is_required=True,
            least=-1e7,
            most=1e7,
            number_format="General",
        ),
        replace(GROUND, topic="main_ground", is_required=True, least=-1e4, most=1e4),
        replace(_COVER, topic="main_own_cover", number_format="0.00"),
        main_column("regime", kind="text", names=REGIMES, width=14),
        main_column("section_valve", kind="text", names=YES_OR_NO, width=10),
        NATURAL_GROUND,
        OWN_BEDDING,
    ),
    (INVERT, DEPTH, LEVEL, PRESSURE, FITTINGS_COLUMN, CHECK, UNCHECKED),
)

CANDIDATES = Table(
    "candidates",
    (
        _pipe_input("material", is_required=True),
        Column("name", "id", topic="main_name", width=9),
        _pipe_input("dn"),
        _pipe_input("class"),
        _pipe_input("bore", number_format="General"),
        Column("cost_per_m", topic="main_price", is_required=True, above=0, width=10),
        replace(ROUGHNESS, topic="main_roughness", shows_unit=True),
        main_column("c", above=0, width=10),
        main_column("n", above=0, width=10),
        _pipe_input("ks"),
        RATING,
        main_column("use", kind="text", names=REGIMES),
        main_column("chosen", kind="text", names=YES_OR_NO, width=10),
        replace(WALL, topic="main_wall"),
        main_column("modulus", least=0.05, most=400, width=10),
    ),
    (VELOCITY, HEAD_LOSS, END_PRESSURE, YEARLY_COST, RANK, CHECK, UNCHECKED),
)

# For a workbook whose sheet Catalogue has prices.
PRICED_CANDIDATES = replace(
    CANDIDATES,
    inputs=tuple(
        replace(each, is_required=False) if each.key == "cost_per_m" else each
        for each in CANDIDATES.inputs
    ),
)

TABLES = (MAIN, PROFILE, CANDIDATES)
