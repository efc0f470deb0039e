"""The worked examples of Tkachuk 2022: one tree, as a sanitary (5.3.1) and a storm sewer (Г)."""

from typing import Any

METHOD = "tkachuk"
# Rivne. The book names no return period, and its A is that of one year.
RAIN = {
    "q20": 110,
    "rain_exponent": 0.73,
    "return_period": 1,
    "rains": 170,
    "period_exponent": 1.82,
    "inlet_time": 10,
}

_GROUND = (202.65, 201.85, 202.0, 201.3, 201.05, 201.1, 200.7, 200.1, 200.05, 199.8, 199.05)
# From, to and length; the sanitary flow and cover; the storm area, coefficient and two covers.
_PIPES = (
    ("1", "4", 175, 15.3, 0.8, 3.0, 0.142, 0.8, 1.0),
    ("2", "7", 175, 9.7, 1.0, 2.8, 0.134, 0.9, None),
    ("3", "6", 170, 7.2, 0.9, 2.8, 0.144, 0.85, 1.0),
    ("4", "8", 150, 23.2, 1.15, 5.3, 0.123, 0.85, None),
    ("5", "7", 140, 9.7, 0.95, 1.3, 0.134, 0.9, None),
    ("6", "7", 180, 12.2, 1.0, 4.3, 0.144, 0.8, None),
    ("7", "10", 140, 31.6, 0.95, 10.6, 0.126, 0.95, None),
    ("8", "10", 130, 28.6, 0.95, 6.3, 0.12, 0.95, None),
    ("9", "10", 170, 7.2, 1.0, 1.2, 0.118, 1.0, None),
    ("10", "11", 130, 65.2, 1.05, 22.0, 0.122, 0.9, None),
)


def manholes() -> list[dict[str, Any]]:
    """The rows of the sheet of manholes."""
    return [{"id": str(number), "ground": ground} for number, ground in enumerate(_GROUND, 1)]


def sewers(*, is_storm: bool) -> list[dict[str, Any]]:
    """The rows of the sheet of sewers."""
    own = (
        ("total_area", "cover_coefficient", "cover", "end_cover") if is_storm else ("flow", "cover")
    )
    return [
        dict(
            zip(
                ("from", "to", "length", *own), row[:3] + row[5:] if is_storm else row, strict=False
            )
        )
        | {"material": "concrete"}
        for row in _PIPES
    ]
