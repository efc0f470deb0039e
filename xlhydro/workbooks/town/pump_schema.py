"""The inputs for a town's pumps and for the commands on its network."""

from dataclasses import replace

from xlhydro.design.town.joint_cases import JOINT_CASES
from xlhydro.locale.vocabulary import Vocabulary
from xlhydro.sheets.schema import Column, Table, column_maker
from xlhydro.workbooks.network.schema import SETTING_ROWS
from xlhydro.workbooks.network.system_schema import PUMPS

pump_column = column_maker("town", width=11)

DAY_CASE = "day"
NETWORK_CASES = Vocabulary("town_case", (*JOINT_CASES, DAY_CASE))

PUMP_CANDIDATES = Table(
    "pump_candidates",
    (
        replace(PUMPS.column("id"), key="pump", topic="town_candidate", width=18),
        Column("flow", unit="L/s", topic="town_point_flow", least=0, most=1e5),
        Column("head", unit="m", term="pump_head", topic="town_point_head", least=0, most=2000),
        replace(PUMPS.column("efficiency"), topic="town_point_efficiency"),
        pump_column("least_speed", least=0.1, most=1),
        *map(PUMPS.column, ("h0", "s1", "s2")),
    ),
)

PUMP_NAMES = ("pump", "fire_pump")
PUMP_COUNTS = ("stage_1_pumps", "stage_2_pumps", "fire_pumps")
PUMP_CHOICES = (
    *(pump_column(key, kind="id") for key in PUMP_NAMES),
    *(pump_column(key, least=1, most=20) for key in PUMP_COUNTS),
)

_OF_NETWORK = {column.key: column for column in SETTING_ROWS}
COMMAND_SETTINGS = (
    _OF_NETWORK["duration"],
    replace(_OF_NETWORK["sweep_fire_flow"], topic="town_sweep_fire_flow"),
    pump_column("export_case", kind="text", names=NETWORK_CASES, default="peak"),
)
