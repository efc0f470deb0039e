"""The columns that several kinds of workbook share."""

from collections.abc import Iterable

from xlhydro.locale.pipe_names import PIPE_CLASS
from xlhydro.locale.vocabulary import Vocabulary
from xlhydro.sheets.results import PASSED, ResultTable
from xlhydro.sheets.schema import Column

YES_OR_NO = Vocabulary("answer", ("yes", "no"))
# Pipes in metres and millimetres, beside which kilometres, inches and the like stand out.
USUAL_LENGTH = (5.0, 20_000.0)
USUAL_SIZE = (20.0, 5000.0)

LIVE_FORMULAS = Column("live_formulas", "text", names=YES_OR_NO, default="no")

CASE = Column("case", "id")
GROUND = Column("ground", unit="m", number_format="0.00")
DEPTH = Column("depth", unit="m", number_format="0.00")
DISTANCE = Column("distance", unit="m", number_format="0")
LEVEL = Column("level", unit="m", number_format="0.00", width=16)
FREE_HEAD = Column("free_head", unit="m", number_format="0.00")
FLOW = Column("flow", unit="L/s", number_format="0.00")
VELOCITY = Column("velocity", unit="m/s", number_format="0.00")
HEAD_LOSS = Column("head_loss", unit="m", number_format="0.00")
# Its heading is 1000i, which needs no unit.
SLOPE = Column(
    "slope",
    unit="‰",
    shows_unit=False,
    json_unit="fraction",
    decimals=12,
    number_format="0.00",
    width=9,
)
DN = Column("dn", unit="mm", keeps_unit=True)
BORE = Column("bore", unit="mm", number_format="0.0")
PIPE_CLASS_SHOWN = Column("class", "id", names=PIPE_CLASS)
ROUGHNESS = Column("roughness", unit="mm", keeps_unit=True, shows_unit=False, least=0)


def checks_of(group: str, failures: Iterable[str], width: float = 19) -> Column:
    """The column Check. The names of its `failures` are in the catalogues, under `group`."""
    return Column("check", "text", names=Vocabulary(group, (PASSED, *failures)), width=width)


def case_purpose(case: str) -> str:
    """The purpose of the result sheet of one case."""
    return f"case {case}"


def with_case(table: ResultTable, case: str) -> ResultTable:
    """A table with a first column that names its case."""
    return table.showing([CASE, *table.columns], case=[case] * len(table))
