"""The settings and the columns that only the drawings use."""

from xlhydro.locale.vocabulary import Vocabulary
from xlhydro.options import PAPER, PROFILE_SCALE, SCALE, VERTICAL_SCALE
from xlhydro.sheets.schema import Column

NATURAL_GROUND = Column("natural_ground", unit="m", least=-1e4, most=1e4, number_format="0.00")
OWN_BEDDING = Column("bedding", "id", topic="own_bedding", width=18)

# These have the names of Draw's options, which take their place.
FORMAT_ROWS = (
    Column(PAPER.name, "text", names=Vocabulary("paper", PAPER.choices)),
    *(
        Column(option.name, term=f"drawing_{option.name}", least=option.least, most=option.most)
        for option in (SCALE, PROFILE_SCALE, VERTICAL_SCALE)
    ),
)
DRAWING_ROWS = (Column("bedding", "id"), *FORMAT_ROWS)
