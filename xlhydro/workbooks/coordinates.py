"""The settings that tie a workbook's X and Y, which are in metres, to the plan that it came from.

Only a workbook that is made from a plan lists them. Any other may have them added.
"""

from xlhydro.locale.vocabulary import Vocabulary
from xlhydro.sheets.schema import Column

COORDINATE_ROWS = (
    Column("coordinate_system", "text"),
    Column("projection", "text"),
    Column("plan_unit", "text", names=Vocabulary("unit", ("m", "mm", "cm", "km", "ft", "in"))),
)
