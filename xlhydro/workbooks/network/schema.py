"""The tables of the network workbook."""

from dataclasses import replace

from xlhydro.locale.pipe_names import MATERIAL, METHOD
from xlhydro.locale.vocabulary import Vocabulary
from xlhydro.norms.tables import constants
from xlhydro.sheets.read.settings import LANGUAGE
from xlhydro.sheets.schema import Column, Table
from xlhydro.sheets.units import from_si
from xlhydro.sheets.us_units import UNIT_SYSTEM
from xlhydro.workbooks.catalogue_sheet import RATING
from xlhydro.workbooks.columns import (
    BORE,
    DISTANCE,
    DN,
    FLOW,
    FREE_HEAD,
    GROUND,
    HEAD_LOSS,
    LEVEL,
    LIVE_FORMULAS,
    PIPE_CLASS_SHOWN,
    ROUGHNESS,
    SLOPE,
    USUAL_LENGTH,
    USUAL_SIZE,
    VELOCITY,
    YES_OR_NO,
    checks_of,
)
from xlhydro.workbooks.draw.schema import NATURAL_GROUND, OWN_BEDDING
from xlhydro.workbooks.registry import LONGEST_RUN, LONGEST_SEARCH
from xlhydro.workbooks.specification.schema import DOCUMENT_ROWS

BASE_CASE = "base"
# A rule takes values that differ by less as equal, as EPANET does. It is in the value's own unit.
RULE_TOLERANCE = 0.001

FAILURES = (
    *("negative_head", "low_head", "high_head", "high_velocity", "cut_off", "tank_empty"),
    *("pump_above_shut_off", "pump_beyond_curve", "valve_cannot_hold", "no_steady_state"),
    "pump_stalled",
    "over_rating",
)
PATTERN = Column("pattern", "id", width=10)
CHECK = checks_of("check", FAILURES)
BORE_USED = replace(BORE, term="bore_used")
CLASS_USED = replace(PIPE_CLASS_SHOWN, term="class_used")
TOTAL_DEMAND = Column("demand", unit="L/s", term="total_demand", number_format="0.0")
LOWEST_HEAD = Column("lowest_free_head", unit="m", number_format="0.00", width=14)
MISCLOSURE = Column("misclosure", unit="m", number_format="0.000000", width=14)

_REQUIRED_HEAD = Column(
    "required_head", unit="m", least=0, most=1000, usual=(7, 1000), by_case=True, width=13
)
_DEMAND = Column("demand", unit="L/s", least=-1e6, most=1e6, by_case=True, number_format="0.0##")
_NODE = Column("id", "id", term="node", is_required=True, width=10)
_LENGTH = Column("length", unit="m", above=0, most=1e7, usual=USUAL_LENGTH, is_amount=True)
_BORE = Column("bore", unit="mm", least=5, most=20000, usual=USUAL_SIZE, by_case=True)
YEAR = Column("year", term="calendar_year", least=1800, most=2300, width=9)
_METHOD = Column("method", "text", names=METHOD, by_case=True, width=15)

NODES = Table(
    "nodes",
    (
        _NODE,
        replace(GROUND, is_expected=True, least=-1e4, most=1e4, by_case=True),
        replace(_DEMAND, displaces="net_inflow"),
        replace(_DEMAND, key="net_inflow", term="", displaces="demand"),
        replace(_DEMAND, key="fire_flow", term="", least=0, default=0.0),
        _REQUIRED_HEAD,
        Column("fixed_level", unit="m", least=-1e4, most=1e4, by_case=True, number_format="0.00"),
        Column(
            "type",
            "text",
            names=Vocabulary("type", ("junction", "source")),
            default="junction",
            by_case=True,
            width=10,
        ),
        PATTERN,
        Column("emitter", unit="L/s", least=0, by_case=True, width=10),
        Column("x", unit="m", shows_unit=False, width=8),
        Column("y", unit="m", shows_unit=False, width=8),
        NATURAL_GROUND,
    ),
    (LEVEL, FREE_HEAD, CHECK),
)

PIPES = Table(
    "pipes",
    (
        Column("id", "id", term="pipe", width=10),
        Column("from", "id", is_required=True, width=10),
        Column("to", "id", is_required=True, width=10),
        replace(_LENGTH, is_required=True, by_case=True, width=11),
        replace(_BORE, key="dn", term="", keeps_unit=True, displaces="bore", width=8),
        Column("class", "id", by_case=True, width=9),
        replace(_BORE, number_format="0.0#"),
        Column("material", "text", names=MATERIAL, by_case=True, displaces="roughness", width=20),
        replace(ROUGHNESS, by_case=True),
        _METHOD,
        Column("ks", above=0, most=1000, default=1.0, by_case=True, number_format="0.00#", width=7),
        Column("zeta", least=0, default=0.0, by_case=True, width=7),
        Column(
            "status",
            "text",
            names=Vocabulary("status", ("open", "closed", "check_valve")),
            default="open",
            by_case=True,
            width=10,
        ),
        Column("existing", "text", names=YES_OR_NO, default="no", width=10),
        replace(YEAR, key="year_laid", term="", by_case=True, width=11),
        Column("ageing_group", "id"),
        Column("local_share", term="pipe_local_share", least=0, most=100),
        replace(RATING, by_case=True),
        OWN_BEDDING,
        Column("leak_area", least=0, default=0.0, by_case=True, width=14),
        Column("leak_expansion", least=0, default=0.0, by_case=True, width=16),
    ),
    (FLOW, VELOCITY, HEAD_LOSS, SLOPE, CHECK, BORE_USED, CLASS_USED),
)

CASES = Table(
    "cases",
    (
        Column("id", "id", term="case", is_required=True, width=19),
        Column("title", "text", width=34),
        Column("demand_factor", least=0, most=1000, default=1.0),
        replace(_REQUIRED_HEAD, by_case=False),
        Column("hour", least=0, most=1e5, width=9),
        Column("peaking", above=0, most=100, default=1.0),
        YEAR,
    ),
    (
        TOTAL_DEMAND,
        Column("dictating_node", "id"),
        LOWEST_HEAD,
        Column("highest_free_head", unit="m", number_format="0.00", width=14),
        Column("highest_velocity", unit="m/s", number_format="0.00", width=14),
        CHECK,
    ),
)

MAIN_TABLES = (NODES, PIPES)

# A column of levels for each case follows these results.
ROUTE = Table(
    "route",
    (_NODE,),
    (
        replace(DISTANCE, width=15),
        replace(GROUND, width=15),
        Column("required_level", unit="m", number_format="0.00", width=15),
    ),
)

PRICES = Table(
    "prices",
    (
        Column("material", "text", topic="price_material", names=MATERIAL, width=24),
        replace(DN, topic="price_dn", least=5, most=20000, width=16),
        Column("bore", unit="mm", topic="price_bore", least=0, most=20000, width=16),
        Column("cost_per_m", topic="price_per_m", is_required=True, least=0, most=1e12, width=16),
    ),
)
PROPOSED_DN = replace(DN, term="proposed_dn", width=16)
PROPOSED_BORE = replace(BORE, term="proposed_bore", width=16)


def _limit(key: str, unit: str) -> Column:
    return Column(key, unit=unit, above=0, default=constants("limits", key)["value"])


LEAST_FREE_HEAD = constants("limits", "least_free_head")["value"]
_EMERGENCY_SHARE = from_si(constants("limits", "emergency_share")["value"], "%")
_STUDY_ROWS = (
    Column("size_seconds", above=0, most=LONGEST_SEARCH, default=30.0),
    Column("size_least", unit="mm", keeps_unit=True, least=5, most=20000),
    Column("size_to_head", "text", names=YES_OR_NO),
    Column("sweep_case", "id"),
    Column("sweep_fire_flow", unit="L/s", above=0, most=1e6),
    Column("sweep_fire_head", unit="m", least=0, most=1000, default=LEAST_FREE_HEAD),
    Column("sweep_least_share", unit="%", least=1, most=100, default=_EMERGENCY_SHARE),
)

ENERGY_PRICE = Column("energy_price", least=0)
PRICE_PATTERN = Column("price_pattern", "id")
_DAY_ROWS = (
    Column("day_case", "id"),
    Column("followed_nodes", "id"),
    Column("followed_links", "id"),
    replace(ENERGY_PRICE, topic="common_energy_price"),
    replace(PRICE_PATTERN, topic="common_price_pattern"),
    Column("specific_gravity", above=0, most=100, default=1.0),
    Column("rule_step", unit="h", least=2e-4, most=1e5),
    Column("rule_tolerance", unit="m", least=0, most=1, default=RULE_TOLERANCE),
)

SETTING_ROWS = (
    replace(_METHOD, by_case=False),
    Column("temperature", unit="°C", above=0, most=100),
    _limit("maximum_free_head", "m"),
    _limit("maximum_velocity", "m/s"),
    _limit("longest_dead_end", "m"),
    LANGUAGE,
    UNIT_SYSTEM,
    LIVE_FORMULAS,
    Column(
        "demand_model",
        "text",
        names=Vocabulary("demand_model", ("fixed", "epanet", "tkachuk")),
        default="fixed",
    ),
    Column("no_demand_head", unit="m", least=0, default=0.0),
    Column("full_demand_head", unit="m", above=0),
    Column("demand_exponent", least=0.01, most=10, default=0.5),
    Column("loss_share", least=0, most=1),
    Column("premises_share", least=0, most=1),
    Column("emitter_exponent", least=0.01, most=10, default=0.5),
    Column("emitter_backflow", "text", names=YES_OR_NO, default="no"),
    Column("duration", unit="h", least=0, most=LONGEST_RUN, default=24.0),
    *(
        Column(key, unit="h", least=2e-4, most=1e5, default=1.0)
        for key in ("time_step", "report_step", "pattern_step")
    ),
    Column("pattern_start", unit="h", least=0, most=1e5, default=0.0),
    Column("start_clock", unit="h", least=0, most=24, default=0.0),
    Column("relative_viscosity", least=1e-3, most=1e4),
    Column("unusual_values", "text", names=YES_OR_NO, default="no"),
    *_STUDY_ROWS,
    *_DAY_ROWS,
    *DOCUMENT_ROWS,
    replace(YEAR, key="forecast_to", term=""),
)
