"""Names, defaults, ranges and bad input, from Python and as a cell passes them."""

import numpy as np
import pytest

import xlhydro.functions
from xlhydro import HydroError
from xlhydro.cells import CellError
from xlhydro.functions import hydro_fill, hydro_flow, hydro_sewer_flow, hydro_slope
from xlhydro.functions.registry import FUNCTIONS


def in_cells(name, *arguments):
    function = FUNCTIONS[name]
    grids = [each if isinstance(each, list) else [[each]] for each in arguments]
    return function.in_cells(grids + [None] * (len(function.formula.arguments) - len(grids)))


def test_every_registered_function_is_public_in_python():
    assert sorted(name.lower() for name in FUNCTIONS) == xlhydro.functions.__all__


@pytest.mark.parametrize(
    ("typed", "key"),
    [
        (" Cast  Iron ", "cast_iron"),
        ("чавун", "cast_iron"),
        ("чв", "cast_iron"),
        ("чугун", "cast_iron"),
        ("cast_iron_used", "cast_iron"),
        ("сталь", "steel"),
        ("cталь", "steel"),  # with a Latin c
        ("ПЕ", "plastic"),
        ("ПЭ", "plastic"),
        ("HDPE", "plastic"),
    ],
)
def test_usual_names_of_materials(typed, key):
    assert hydro_slope(50, 250, typed, "tkachuk") == hydro_slope(50, 250, key, "tkachuk")


def test_defaults():
    assert hydro_slope(50, 250, "steel") == pytest.approx(hydro_slope(50, 250, "steel", "dbn", 10))
    assert hydro_slope(50, 250, 0.5) == hydro_slope(50, 250, 0.5, "colebrook", 10)
    assert hydro_fill(20, 250, 0.01, 0.013) == hydro_fill(20, 250, 0.01, 0.013, "manning")
    assert hydro_fill(20, 250, 0.01, "concrete") == hydro_fill(20, 250, 0.01, 2.0, "fedorov")


@pytest.mark.parametrize("blank", [None, "", 0.0])
def test_a_blank_or_zero_optional_argument_takes_its_default(blank):
    assert in_cells("HYDRO_SLOPE", 50.0, 250.0, 0.5, blank, blank) == [[hydro_slope(50, 250, 0.5)]]


def test_no_flow_has_no_slope_and_no_fill():
    assert hydro_slope(0, 250, "steel") == hydro_flow(0, 250, "steel") == 0
    assert hydro_fill(0, 250, 0.01, "concrete") == hydro_sewer_flow(0, 250, 0.01, "concrete") == 0


def test_a_row_and_a_column_spill_a_table():
    table = in_cells("HYDRO_SLOPE", [[10.0], [20.0], [30.0]], [[150.0, 200.0]], "steel")
    expected = [[hydro_slope(flow, bore, "steel") for bore in (150, 200)] for flow in (10, 20, 30)]
    np.testing.assert_allclose(table, expected, rtol=1e-14)


def test_each_row_of_a_range_stands_alone():
    flows = [[10.0], [None], ["12,5"], [CellError("#DIV/0!")], [10.0], [10.0], [10.0]]
    pipes = [["steel"], ["steel"], ["ПЕ"], ["steel"], ["wood"], [130.0], [0.1]]
    assert in_cells("HYDRO_SLOPE", flows, 150.0, pipes) == [
        [pytest.approx(hydro_slope(10, 150, "steel"))],
        [None],
        [pytest.approx(hydro_slope(12.5, 150, "plastic"))],
        [CellError("#DIV/0!")],
        [CellError("#VALUE!")],
        [CellError("#NUM!")],
        [pytest.approx(hydro_slope(10, 150, 0.1))],
    ]


@pytest.mark.parametrize(
    ("name", "arguments", "error", "words"),
    [
        ("SLOPE", ("fast", 200.0, "steel"), "#VALUE!", "not a number"),
        ("SLOPE", (True, 200.0, "steel"), "#VALUE!", "not a number"),
        ("SLOPE", ("1,250", 200.0, "steel"), "#VALUE!", "may mean 1250 or 1.250"),
        ("SLOPE", (None, 200.0, "steel"), "#VALUE!", "flow is blank"),
        ("SLOPE", (10.0, 200.0, "wood"), "#VALUE!", "not a known material"),
        ("SLOPE", (10.0, 200.0, "steel", "darcy"), "#VALUE!", "not a known method"),
        (
            "SLOPE",
            (10.0, 200.0, "steel", "manning"),
            "#VALUE!",
            "dbn, shevelev, dbn_power, tkachuk",
        ),
        ("SLOPE", (10.0, 200.0, 0.5, "dbn"), "#VALUE!", "takes a material"),
        ("SLOPE", ([[1.0], [2.0]], [[99.0]] * 3, "steel"), "#VALUE!", "differ in size"),
        ("SLOPE", (10.0, 0.2, "steel"), "#NUM!", "in mm"),
        ("SLOPE", (10.0, 200.0, 130.0), "#NUM!", "a roughness"),
        ("SLOPE", (10.0, 200.0, 0.5, "hazen_williams"), "#NUM!", "coefficient C"),
        ("SLOPE", (10.0, 20.0, 10.0), "#NUM!", "of the bore"),
        ("SLOPE", (10.0, 200.0, "steel", None, -5.0), "#NUM!", "temperature"),
        ("SLOPE", (float("nan"), 200.0, "steel"), "#NUM!", "finite"),
        ("SLOPE", (1e300, 200.0, "steel"), "#NUM!", "no answer"),
        ("LAMBDA", (0.0, 200.0, "steel"), "#NUM!", "zero flow"),
        ("LAMBDA_RE", (-1.0, 0.001), "#NUM!", "Reynolds"),
        ("LAMBDA_RE", (1e5, 0.001, "manning"), "#VALUE!", "HYDRO_LAMBDA"),
        ("DIAMETER", (10.0, -0.01, "steel"), "#NUM!", "one sign"),
        ("FILL", (10.0, 200.0, 7.0, "concrete"), "#NUM!", "per mille"),
        ("FILL", (10.0, 200.0, 0.0, "concrete"), "#NUM!", "above zero"),
        ("FILL", (900.0, 200.0, 0.007, "concrete"), "#NUM!", "cannot carry"),
        ("FILL", (900.0, 200.0, 0.007, "concrete", "tkachuk"), "#NUM!", "cannot carry"),
        ("FILL", (10.0, 200.0, 0.007, "plastic", "tkachuk"), "#VALUE!", "no constants"),
        ("SEWER_FLOW", (60.0, 200.0, 0.007, "concrete"), "#NUM!", "percentage"),
        ("ECON_DIAMETER", (10.0, "grp"), "#VALUE!", "own costs"),
        ("ECON_DIAMETER", (-10.0, "steel"), "#NUM!", "negative"),
        ("ECON_DIAMETER", (10.0, "steel", None, "street"), "#VALUE!", "main, network"),
    ],
)
def test_bad_input_is_an_error_in_a_cell_and_in_python(name, arguments, error, words):
    assert in_cells(f"HYDRO_{name}", *arguments) == [[CellError(error)]]
    with pytest.raises(HydroError, match=words) as raised:
        getattr(xlhydro.functions, f"hydro_{name.lower()}")(*arguments)
    assert raised.value.cell_error == error
    assert isinstance(raised.value, ValueError)


def test_python_names_the_first_bad_element_and_leaves_blanks_as_nan():
    with pytest.raises(HydroError, match=r"HYDRO_SLOPE\[2\]"):
        hydro_slope(10, np.array([100, 200, -1, -2]), "steel")
    assert np.isnan(hydro_slope([10, None], 200, "steel")).tolist() == [False, True]
