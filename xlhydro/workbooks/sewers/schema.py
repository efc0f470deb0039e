"""The tables of the sewer workbooks."""

from dataclasses import replace
from typing import Any

from xlhydro.design.sewers.checks import FAILURES
from xlhydro.design.sewers.model import FROST_LEVELS, JOINT_LEVELS, SLOPE_RULES, Rules
from xlhydro.design.sewers.profile import JOINTS
from xlhydro.locale.pipe_names import MATERIAL, METHOD
from xlhydro.locale.vocabulary import Vocabulary
from xlhydro.norms.sewer_flows import INFILTRATION_COEFFICIENT
from xlhydro.norms.sewer_limits import LOCATIONS
from xlhydro.sheets.read.settings import LANGUAGE
from xlhydro.sheets.schema import Column, Table, column_maker
from xlhydro.sheets.us_units import UNIT_SYSTEM
from xlhydro.workbooks.columns import (
    DEPTH,
    LIVE_FORMULAS,
    ROUGHNESS,
    USUAL_LENGTH,
    YES_OR_NO,
    checks_of,
)
from xlhydro.workbooks.draw.schema import NATURAL_GROUND, OWN_BEDDING
from xlhydro.workbooks.registry import STAND_INS
from xlhydro.workbooks.sewers.load_schema import PERSON_FLOW, RAIN_OPTION_ROWS, STATION_ROWS
from xlhydro.workbooks.specification.schema import (
    DOCUMENT_ROWS,
    EXISTING,
    SEWER_MANHOLE_ROWS,
    SURFACE,
)

SIDES = ("start", "end")


sewer_column = column_maker("sewer", width=10)


def common(key: str, **attributes: Any) -> Column:
    """A column that other workbooks have too, with help of its own."""
    return sewer_column(key, **{"term": key, "topic": f"sewer_{key}"} | attributes)


def level(key: str, digits: int = 3) -> Column:
    """A result in metres."""
    return sewer_column(key, "m", digits)


def pair(name: str, digits: int = 3) -> tuple[Column, ...]:
    """A result in metres at a pipe's start and at its end."""
    return tuple(level(f"{name}_{side}", digits) for side in SIDES)


def slope(key: str) -> Column:
    """A result that is a slope."""
    return sewer_column(key, digits=5, decimals=12)


CHECK = checks_of("sewer_check", FAILURES)
NOTES = sewer_column(
    "notes",
    kind="text",
    names=Vocabulary("sewer_note", ("small_flow", "drop", "pump", "outfall")),
    width=20,
)
JOINT = sewer_column("joint", kind="text", names=Vocabulary("sewer_joint", JOINTS), width=16)
FLOW = sewer_column("flow", term="sewer_design_flow", unit="L/s", number_format="0.0", width=14)
DIAMETER = sewer_column(
    "diameter", term="sewer_diameter_used", unit="mm", number_format="0", width=12
)
DN = sewer_column("dn", term="sewer_dn_used", unit="mm", keeps_unit=True, width=12)
SLOPE = replace(slope("slope"), term="sewer_slope_used", width=12)
FILL = sewer_column("fill", number_format="0.00", width=7)
VELOCITY = Column("velocity", unit="m/s", number_format="0.00", width=11)
ADDED = sewer_column("added_manholes", digits=0, is_count=True)
COST = Column("cost", number_format="#,##0")
EXCAVATION = sewer_column("excavation", unit="m3", number_format="0")

_LEVEL: dict[str, Any] = {"unit": "m", "least": -1e4, "most": 1e4}
_FLOW: dict[str, Any] = {"unit": "L/s", "least": 0, "most": 1e6, "number_format": "0.0#"}
# A size typed in centimetres would be below any sewer's.
_SIZE: dict[str, Any] = {"unit": "mm", "least": 20, "most": 20000, "usual": (75, 5000)}
_COVER: dict[str, Any] = {"unit": "m", "least": 0, "most": 30, "number_format": "0.00"}
_AREA: dict[str, Any] = {"unit": "ha", "least": 0, "most": 1e6, "number_format": "0.0#"}
_FRACTION: dict[str, Any] = {"unit": "fraction", "shows_unit": False}
COVER_COEFFICIENT = sewer_column(
    "cover_coefficient", above=0, most=0.5, number_format="0.000", width=12
)

MANHOLES = Table(
    "manholes",
    (
        sewer_column("id", kind="id", term="sewer_manhole", is_required=True, width=11),
        common("ground", is_required=True, number_format="0.00", **_LEVEL),
        sewer_column("fixed_invert", number_format="0.000", **_LEVEL),
        sewer_column("persons", least=0, most=1e8, is_amount=True, number_format="0"),
        sewer_column("inflow", width=12, **_FLOW),
        sewer_column("concentrated_inflow", width=14, **_FLOW),
        common(
            "type",
            kind="text",
            names=Vocabulary("sewer_manhole", ("manhole", "pump", "outfall")),
            default="manhole",
            width=17,
        ),
        sewer_column("outfall_level", number_format="0.00", **_LEVEL),
        common("x", unit="m", shows_unit=False),
        common("y", unit="m", shows_unit=False),
        NATURAL_GROUND,
        SURFACE,
        EXISTING,
    ),
    (
        replace(level("invert"), width=12),
        replace(DEPTH, width=11),
        level("drop", 2),
        level("lift", 2),
        NOTES,
        CHECK,
    ),
    STAND_INS["manholes"],
)

STORM_INPUTS = ("area", "total_area", "cover_coefficient", "runoff_coefficient", "inlet_time")
SEWERS = Table(
    "sewers",
    (
        sewer_column("id", kind="id", term="sewer_id", width=9),
        common("from", kind="id", is_required=True, width=9),
        common("to", kind="id", is_required=True, width=9),
        Column(
            "length",
            unit="m",
            is_required=True,
            above=0,
            most=1e5,
            usual=USUAL_LENGTH,
            is_amount=True,
            width=10,
        ),
        sewer_column("cover", width=13, **_COVER),
        sewer_column("end_cover", width=13, **_COVER),
        common("material", kind="text", names=MATERIAL, width=14),
        ROUGHNESS,
        sewer_column(
            "location",
            kind="text",
            names=Vocabulary("location", LOCATIONS),
            default="street",
            width=12,
        ),
        common(
            "type",
            topic="sewer_pipe_type",
            kind="text",
            names=Vocabulary("sewer_pipe", ("gravity", "rising")),
            default="gravity",
            width=13,
        ),
        sewer_column("area", **_AREA),
        sewer_column("total_area", **_AREA),
        COVER_COEFFICIENT,
        sewer_column("runoff_coefficient", above=0, most=1, number_format="0.00", width=12),
        sewer_column("inlet_time", "min", topic="sewer_own_inlet_time", least=0.1, most=1000),
        sewer_column("flow", **_FLOW),
        sewer_column("diameter", **_SIZE),
        Column("dn", keeps_unit=True, width=7, **_SIZE),
        Column("class", "id", width=8),
        sewer_column(
            "slope", least=-0.999, most=0.999, number_format="0.000##", width=9, **_FRACTION
        ),
        EXISTING,
        OWN_BEDDING,
    ),
    (FLOW, DIAMETER, DN, SLOPE, FILL, VELOCITY, *pair("invert"), *pair("depth", 2), NOTES, CHECK),
    STAND_INS["sewers"],
)
MAIN_TABLES = (MANHOLES, SEWERS)

_SOURCE = common("source", kind="id", width=76)
PEAKING = Table(
    "sewer_peaking",
    (
        sewer_column("mean_flow", unit="L/s", is_required=True, above=0, most=1e6, width=14),
        common("peaking", is_required=True, least=1, most=20, number_format="0.00", width=18),
        _SOURCE,
    ),
)
AREA_FACTORS = Table(
    "sewer_area_factors",
    (
        common("area", topic="sewer_factor_area", unit="ha", is_required=True, above=0, width=14),
        common("factor", is_required=True, above=0, most=1, number_format="0.00", width=14),
        _SOURCE,
    ),
)
SURFACES = Table(
    "sewer_surfaces",
    (
        sewer_column("surface", kind="text", is_required=True, width=34),
        sewer_column("share", unit="%", least=0, most=100, width=12),
        replace(COVER_COEFFICIENT, topic="sewer_surface_coefficient"),
        _SOURCE,
    ),
)

LIMITS = Table(
    "sewer_limits",
    (
        sewer_column("size", term="sewer_up_to_size", is_required=True, keeps_unit=True, **_SIZE),
        sewer_column("max_fill", least=0.1, most=1, number_format="0.00"),
        sewer_column("min_velocity", "m/s", 2, least=0.05, most=20),
        sewer_column("max_velocity", "m/s", 1, least=0.1, most=50),
        sewer_column("max_metal_velocity", "m/s", 1, least=0.1, most=50, width=14),
        sewer_column("min_slope", least=0, most=0.2, number_format="0.000#", **_FRACTION),
        sewer_column("max_spacing", "m", 0, least=5, most=1e5),
        replace(_SOURCE, width=62),
    ),
)

_USUAL = Rules()
# The settings that replace values of the code.
LIMIT_ROWS = (
    sewer_column("least_size", keeps_unit=True, **_SIZE),
    sewer_column("least_block_size", keeps_unit=True, **_SIZE),
    sewer_column("least_cover", "m", least=0, most=30),
)
RULE_ROWS = (
    sewer_column(
        "slope_rule",
        kind="text",
        names=Vocabulary("sewer_rule", SLOPE_RULES),
        default=_USUAL.slope_rule,
    ),
    common("frost_depth", unit="m", least=0, most=10),
    sewer_column(
        "frost_level",
        kind="text",
        names=Vocabulary("sewer_frost", FROST_LEVELS),
        default=_USUAL.frost_level,
    ),
    sewer_column("depth_limit", unit="m", above=0, most=1000, default=_USUAL.depth_limit),
    sewer_column("slope_step", least=1e-5, most=0.01, usual=(1e-5, 0.01), **_FRACTION),
    sewer_column("depth_for_grade", "m", least=0, most=5, default=_USUAL.depth_for_grade),
    sewer_column("water_rise", "m", least=0, most=0.2),
    sewer_column("adds_manholes", kind="text", names=YES_OR_NO, default="no"),
    sewer_column("greatest_slope", above=0, most=0.9, usual=(0.01, 0.9), **_FRACTION),
    sewer_column("small_flow", "L/s", least=0, most=1e3),
    sewer_column("small_flow_slope", above=0, most=0.2, **_FRACTION),
    sewer_column("cleansing_slope", above=0, most=0.2, default=_USUAL.cleansing_slope),
    sewer_column(
        "joint_level",
        kind="text",
        names=Vocabulary("sewer_joint_level", JOINT_LEVELS),
        default=_USUAL.joint_level,
    ),
    sewer_column("least_drop", unit="m", least=0, most=1000, default=_USUAL.least_drop),
    sewer_column("trench_allowance", unit="m", least=0, most=10, default=_USUAL.trench_allowance),
    sewer_column("side_slope", least=0, most=5, default=_USUAL.side_slope),
    sewer_column("pipe_price", least=0, most=1000, default=_USUAL.pipe_price),
    sewer_column("manhole_price", least=0, most=1e4, default=_USUAL.manhole_price),
    sewer_column("trench_price", above=0),
    sewer_column("price_growth", least=0, most=10, default=_USUAL.price_growth),
)
SEWAGE_ROWS = (
    PERSON_FLOW,
    sewer_column("daily_rain", unit="mm", least=0, most=2000),
    sewer_column("infiltration_coefficient", least=0, most=10, default=INFILTRATION_COEFFICIENT),
)
SETTING_ROWS = (
    common("method", kind="text", names=METHOD),
    *RULE_ROWS,
    *LIMIT_ROWS,
    *SEWAGE_ROWS,
    *STATION_ROWS,
    sewer_column("profile_from", kind="id"),
    sewer_column("profile_to", kind="id"),
    sewer_column("long_tables", kind="text", names=YES_OR_NO),
    *DOCUMENT_ROWS,
    *SEWER_MANHOLE_ROWS,
    LANGUAGE,
    UNIT_SYSTEM,
    LIVE_FORMULAS,
)

RAIN = "rain"
RAIN_ROWS = (
    sewer_column("q20", unit="L/(s ha)", least=1, most=1000),
    sewer_column("rain_exponent", least=0.1, most=1),
    sewer_column("return_period", unit="years", above=0, most=1000),
    sewer_column("rains", above=1, most=1000),
    sewer_column("period_exponent", above=0, most=10),
    sewer_column("rain_parameter", least=1, most=1e5),
    sewer_column("inlet_time", unit="min", least=0.1, most=1000),
    sewer_column("short_rain_factor", above=0, most=1),
    sewer_column("area_factor", above=0, most=1),
    sewer_column("travel_factor", least=0.1, most=10, default=1.0),
    *RAIN_OPTION_ROWS,
    sewer_column("holds_flow", kind="text", names=YES_OR_NO, default="no"),
)
