"""Networks and sewers as they might be typed."""

import random

from tests.books import write_book
from tests.sewers.sheets import sheets


def network(path, pipes, sources=None, places=None, **others):
    """Pipes between named nodes, fed at the first unless `sources` say otherwise."""
    names = list(dict.fromkeys(str(node) for pipe in pipes for node in pipe[:2]))
    dice, sources = random.Random(1), sources or names[:1]
    nodes = [["Node", "Ground, m", "Demand, L/s", "Required head, m", "Fixed level, m", "X", "Y"]]
    for name in names:
        load = [None, None, 80] if name in sources else [1.5, 14, None]
        nodes.append([name, 40 + dice.randrange(50) / 10, *load, *(places or {}).get(name, ())])
    rows = [["From", "To", "Length, m", "DN, mm", "Material"]]
    for start, end, *length in pipes:
        rows.append(
            [str(start), str(end), *(length or [dice.randrange(100, 900, 10)]), 300, "steel"]
        )
    return write_book(path, Nodes=nodes, Pipes=rows, **others)


def collector(path, count=40, settings=None):
    """One line with some very short pipes, a cliff that needs a drop, and a pumping station."""
    dice, ground, manholes = random.Random(5), 100.0, []
    for number in range(count + 1):
        kind = "pump" if number == 25 else None
        manholes.append(
            {"id": f"K-{number}", "ground": round(ground, 2), "inflow": 2, "type": kind}
        )
        ground += -3 if number in (10, 11) else 0.25 if 15 < number < 25 else -0.3
    sewers = [
        {"start": f"K-{n}", "end": f"K-{n + 1}", "length": dice.choice([3, 35, 50, 60, 75])}
        | {"cover": 1.2, "material": "plastic"}
        for n in range(count)
    ]
    return write_book(path, Nodes=None, Pipes=None, **sheets(manholes, sewers, settings))
