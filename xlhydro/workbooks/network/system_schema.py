"""The optional tables of the network workbook: equipment, and what changes with time."""

from dataclasses import replace

from xlhydro.locale.vocabulary import Vocabulary
from xlhydro.network.equipment import VALVE_KINDS
from xlhydro.network.operation import TRIGGERS
from xlhydro.network.rules import LINK_QUANTITIES, NODE_QUANTITIES, RELATIONS, SYSTEM_QUANTITIES
from xlhydro.sheets.schema import Column, Table
from xlhydro.workbooks.columns import FLOW, HEAD_LOSS, VELOCITY, YES_OR_NO
from xlhydro.workbooks.network.schema import (
    CHECK,
    ENERGY_PRICE,
    NODES,
    PATTERN,
    PIPES,
    PRICE_PATTERN,
)
from xlhydro.workbooks.specification.schema import EXISTING

STATES = ("closed", "open", "active")  # in the order of `statuses.State`
STATE = Column("state", "text", names=Vocabulary("status", STATES))
PUMP_HEAD = Column("head", unit="m", term="pump_head", number_format="0.00")
HOUR = Column("hour", unit="h", shows_unit=False, number_format="0.00")

_ENDS = PIPES.column("from"), PIPES.column("to")
_NODE = NODES.column("id")
_CURVE = Column("curve", "id", width=10)
_STATUS = replace(PIPES.column("status"), names=Vocabulary("status", STATES[1::-1]))
_LEVEL = Column("level", unit="m", is_required=True, least=-1e4, most=1e4, number_format="0.00")

PUMPS = Table(
    "pumps",
    (
        Column("id", "id", term="pump", is_required=True, width=10),
        *_ENDS,
        _CURVE,
        Column("h0", unit="m", above=0, width=8),
        Column("s1", width=8),
        Column("s2", above=0, width=9),
        Column("constant_power", unit="kW", above=0),
        Column("design_flow", unit="L/s", term="pump_design_flow", above=0, most=1e6, by_case=True),
        Column("units", least=0, most=100, default=1.0, by_case=True, width=10),
        Column("speed", least=0, most=10, default=1.0, by_case=True, width=10),
        Column("efficiency", above=0, most=1, width=11),
        replace(_STATUS, term="pump_status"),
        replace(PATTERN, term="speed_pattern"),
        Column("efficiency_curve", "id"),
        ENERGY_PRICE,
        PRICE_PATTERN,
        EXISTING,
    ),
    (
        FLOW,
        PUMP_HEAD,
        Column("water_power", unit="kW", number_format="0.0"),
        Column("power", unit="kW", term="power_drawn", number_format="0.0"),
        STATE,
        CHECK,
    ),
)

# The other kinds of valve have a loss coefficient or a curve.
SETTING_UNITS = {"prv": "m", "psv": "m", "pbv": "m", "fcv": "L/s"}

VALVES = Table(
    "valves",
    (
        Column("id", "id", term="valve", is_required=True, width=10),
        *_ENDS,
        Column(
            "type",
            "text",
            term="valve_type",
            names=Vocabulary("valve_type", VALVE_KINDS),
            is_required=True,
            width=20,
        ),
        replace(PIPES.column("bore"), is_required=True),
        Column("setting", term="set_point", row_units=("m", "L/s"), by_case=True),
        _CURVE,
        PIPES.column("zeta"),
        replace(_STATUS, term="valve_status", default=None),
        EXISTING,
    ),
    (FLOW, VELOCITY, HEAD_LOSS, STATE, CHECK),
)

TANKS = Table(
    "tanks",
    (
        _NODE,
        replace(_LEVEL, key="lowest_level", term=""),
        replace(_LEVEL, key="highest_level", term=""),
        Column("diameter", unit="m", term="tank_diameter", above=0, most=1e4),
        _CURVE,
        Column("overflow", "text", names=YES_OR_NO, default="no"),
    ),
)

DEMANDS = Table(
    "demands",
    (_NODE, replace(NODES.column("demand"), is_required=True, displaces=""), PATTERN),
)

CURVES = Table(
    "curves",
    (
        replace(_CURVE, key="id", is_required=True),
        Column("x", term="curve_x", row_units=("L/s", "m"), is_required=True),
        Column("y", term="curve_y", row_units=("m", "m3", "%"), is_required=True),
    ),
)

PATTERNS = Table(
    "patterns",
    (replace(PATTERN, key="id", is_required=True), Column("factor", is_required=True)),
)

CONTROLS = Table(
    "controls",
    (
        Column("link", "id", is_required=True, width=10),
        replace(_STATUS, term="new_status", default=None, by_case=False),
        Column("setting", term="new_setting", row_units=("m", "L/s")),
        Column("when", "text", names=Vocabulary("trigger", TRIGGERS), is_required=True, width=20),
        replace(_NODE, key="node", is_required=False),
        Column("value", term="threshold", row_units=("m", "h"), is_required=True),
    ),
)

_SIGNS = {"=": "is", "<>": "is_not", "<": "below", "<=": "at_most", ">": "above", ">=": "at_least"}
_SIGNS |= {"≠": "is_not", "≤": "at_most", "≥": "at_least"}


class _Relations(Vocabulary):
    """Signs are understood too. They cannot be names, because names ignore punctuation."""

    def read(self, typed: str) -> str:
        return _SIGNS.get(typed) or super().read(typed)


_CLAUSES = Vocabulary("rule_clause", ("if", "and", "or", "then", "else"))
# A rule's value is in the unit that its quantity names. These name a US unit.
US_QUANTITIES = {
    "level_ft": ("level", "ft"),
    "free_head_psi": ("free_head", "psi"),
    "demand_gpm": ("demand", "gpm"),
    "flow_gpm": ("flow", "gpm"),
    "setting_psi": ("setting", "psi"),
    "setting_gpm": ("setting", "gpm"),
    "system_demand_gpm": ("system_demand", "gpm"),
}
_QUANTITIES = Vocabulary(
    "rule_quantity", (*NODE_QUANTITIES, *LINK_QUANTITIES, *SYSTEM_QUANTITIES, *US_QUANTITIES)
)

RULES = Table(
    "rules",
    (
        Column("id", "id", term="rule", width=14),
        Column("clause", "text", term="rule_clause", names=_CLAUSES, is_required=True),
        Column("element", "id", term="rule_element", width=14),
        Column(
            "quantity", "text", term="rule_quantity", names=_QUANTITIES, is_required=True, width=22
        ),
        Column("relation", "text", term="rule_relation", names=_Relations("relation", RELATIONS)),
        Column("value", term="rule_value", row_units=("m", "L/s", "h")),
        replace(STATE, key="status", term="rule_status"),
        Column("priority", term="rule_priority"),
        Column("enabled", "text", term="rule_enabled", names=YES_OR_NO),
    ),
)

VERTICES = Table(
    "vertices",
    (
        Column("id", "id", term="bent_link", is_required=True),
        replace(NODES.column("x"), is_required=True, width=14),
        replace(NODES.column("y"), is_required=True, width=14),
    ),
)

# What an EPANET file holds beyond the calculation. Only Export reads it.
KEPT_LINES = Table(
    "kept_lines",
    (
        Column("section", "id", term="kept_section", is_required=True, width=18),
        Column("text", "text", term="kept_text", is_required=True, width=90),
    ),
)

SYSTEM_TABLES = (PUMPS, VALVES, TANKS, DEMANDS, CURVES, PATTERNS, CONTROLS, RULES, VERTICES)
