"""The printed tables in data/, each of which names its source."""

import csv
from pathlib import Path
from types import SimpleNamespace

import numpy as np


def printed(name):
    """A table's columns as attributes: arrays of numbers, or else of text."""
    text = (Path(__file__).parent / "data" / f"{name}.csv").read_text(encoding="utf-8")
    header, *rows = csv.reader(line for line in text.splitlines() if not line.startswith("#"))
    assert rows
    return SimpleNamespace(
        **{key: _array(cells) for key, *cells in zip(header, *rows, strict=True)}
    )


def _array(cells):
    try:
        return np.array(cells, dtype=float)
    except ValueError:
        return np.array(cells, dtype=object)
