"""Whatever is typed, a function gives a finite number, a text of its own or a proper error."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.functions.test_arguments import in_cells
from tools.examples import example_arguments
from xlhydro.cells import CellError
from xlhydro.functions.registry import FUNCTIONS

ERRORS = {CellError(text) for text in ("#VALUE!", "#NUM!", "#N/A")}
ODD = st.sampled_from(
    [None, "", "x", "1,5", True, CellError("#N/A"), 0.0, -1.0, 1e-300, 1e300, math.inf]
)
NUMBERS = st.floats(-12, 12).map(lambda power: 10**power)


def inputs(argument, usual):
    """Mostly the example's value or one near it, so that the formula itself is reached."""
    choices = [ODD, NUMBERS, *[st.just(usual)] * 3]
    if argument.names:
        choices += [st.sampled_from(argument.names.keys)] * 3
    if not isinstance(usual, str | list):
        choices += [st.floats(0.01, 30).map(lambda factor: factor * (usual or 1))] * 2
    one = st.one_of([each.map(lambda value: value) for each in choices])
    single = one.filter(lambda value: not isinstance(value, list))
    return st.one_of(
        one,
        one.map(lambda value: value),
        st.lists(st.tuples(single).map(list), min_size=2, max_size=2),
    )


@pytest.mark.parametrize("name", FUNCTIONS)
@given(data=st.data())
def test_any_input(name, data):
    function = FUNCTIONS[name]
    arguments = function.formula.arguments
    example = [
        [[float(v)] for v in each] if isinstance(each, list) else each
        for each in example_arguments(function)
    ]
    values = [*example, *[None] * (len(arguments) - len(example))]
    for at in data.draw(st.sets(st.integers(0, len(arguments) - 1), min_size=1, max_size=4)):
        values[at] = data.draw(inputs(arguments[at], values[at]))

    for cell in (cell for row in in_cells(name, *values) for cell in row):
        is_text = isinstance(cell, str) and function.formula.gives == "text"
        is_blank_row = cell is None and list in map(type, values)
        assert (
            is_text
            or is_blank_row
            or cell in ERRORS
            or (type(cell) is float and math.isfinite(cell))
        )
    if name != "HYDRO_EXPLAIN":
        assert all(
            isinstance(text, str)
            for row in in_cells("HYDRO_EXPLAIN", name, *values)
            for text in row
        )
