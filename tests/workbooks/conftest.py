import pytest

import xlhydro
from tests.books import write_book


@pytest.fixture
def solve(tmp_path):
    """Solve the small ring with some of its sheets replaced or added."""
    return lambda **sheets: xlhydro.solve(write_book(tmp_path / "book.xlsx", **sheets))
