"""The inputs of the specification and of the manhole schedule."""

from xlhydro.locale.vocabulary import Vocabulary
from xlhydro.norms.manholes import SURFACES, manhole_norms
from xlhydro.sheets.schema import Column, Table, column_maker
from xlhydro.workbooks.columns import YES_OR_NO
from xlhydro.workbooks.draw.schema import DRAWING_ROWS

manhole_column = column_maker("manhole")

WANTS_SPECIFICATION = Column("specification", "text", names=YES_OR_NO, default="no")
# The settings of every kind's documents, and the values that a new workbook starts with.
DOCUMENT_ROWS = (WANTS_SPECIFICATION, *DRAWING_ROWS)
NEW_DOCUMENT_VALUES = {WANTS_SPECIFICATION.key: "yes"}

EXISTING = Column("existing", "text", topic="not_bought", names=YES_OR_NO, default="no", width=10)
SURFACE = manhole_column("surface", kind="text", names=Vocabulary("manhole_surface", SURFACES))
SEWER_MANHOLE_ROWS = (
    Column("usual_surface", "text", names=SURFACE.names, default=SURFACES[0]),
    Column(
        "deepest_narrow",
        unit="m",
        least=0,
        most=100,
        default=manhole_norms().rules["deepest_narrow"],
    ),
)

WATER_MANHOLES = Table(
    "water_manholes",
    (
        Column("id", "id", term="sewer_manhole", topic="water_manhole"),
        Column(
            "dn",
            unit="mm",
            topic="water_manhole_dn",
            keeps_unit=True,
            is_required=True,
            least=20,
            most=20000,
        ),
        *(
            manhole_column(key, "m", is_required=True, above=0, most=20)
            for key in ("fittings_length", "fittings_width")
        ),
        manhole_column(
            "ends",
            kind="text",
            names=Vocabulary("manhole_ends", ("flanges", "sockets")),
            default="flanges",
        ),
        manhole_column("hydrant", kind="text", names=YES_OR_NO, default="no"),
        manhole_column("pipe_depth", "m", above=0, most=30),
        SURFACE,
        manhole_column("count", least=1, most=1000, default=1.0),
    ),
)
