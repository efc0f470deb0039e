"""The optional tables of an existing network: its groups of pipes, and what was measured."""

from dataclasses import replace

from xlhydro.locale.pipe_names import SERVICE
from xlhydro.locale.vocabulary import Vocabulary
from xlhydro.norms.ageing import COATINGS
from xlhydro.norms.tables import ESTIMATES
from xlhydro.sheets.schema import Column, Table
from xlhydro.workbooks.columns import YES_OR_NO
from xlhydro.workbooks.network.schema import YEAR

# What a blank accuracy means. These are usual for loggers and flow meters, and are in no code.
HEAD_ACCURACY = 0.1  # m
FLOW_ACCURACY_SHARE, BEST_FLOW_ACCURACY = 0.02, 5e-5  # of the reading, and m3/s

GROUPS = Table(
    "ageing_groups",
    (
        Column("id", "id", term="ageing_group", topic="listed_group", is_required=True, width=20),
        Column("a2", term="ageing_a2", least=0, most=100, width=9),
        Column("a1", term="ageing_a1", above=0, most=1000, default=1.0, width=9),
        Column("water", term="water_class", least=1, most=5),
        Column("service", "text", term="ageing_service", names=SERVICE, width=14),
        Column(
            "coating",
            "text",
            term="ageing_coating",
            names=Vocabulary("coating", COATINGS),
            default="bare",
            width=14,
        ),
        Column(
            "estimate",
            "text",
            term="ageing_estimate",
            names=Vocabulary("estimate", ESTIMATES),
            default="middle",
        ),
        Column("calibrate", "text", names=YES_OR_NO, default="yes"),
    ),
)

MEASUREMENTS = Table(
    "measurements",
    (
        Column("case", "id", topic="measured_case"),
        replace(YEAR, topic="measured_year"),
        Column("node", "id", term="measured_node", width=10),
        Column("free_head", unit="m", term="measured_free_head", least=-10, most=2000),
        Column("level", unit="m", term="measured_level", least=-1e4, most=1e4, width=16),
        Column("pipe", "id", term="measured_pipe", width=10),
        Column("flow", unit="L/s", term="measured_flow", least=-1e6, most=1e6),
        Column("head_loss", unit="m", term="measured_head_loss", least=-1e4, most=1e4),
        Column("slope", unit="‰", shows_unit=False, term="measured_slope", width=9),
        Column("gradient", unit="fraction", shows_unit=False, term="measured_gradient"),
        Column("ks", term="measured_ks", above=0, most=1000),
        Column("head_accuracy", unit="m", least=1e-4, most=100, default=HEAD_ACCURACY),
        Column("flow_accuracy", unit="L/s", least=1e-4, most=1e5),
    ),
)

SURVEY_TABLES = (GROUPS, MEASUREMENTS)
