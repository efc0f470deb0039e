"""An existing network in a workbook: ageing, the forecast and calibration."""

import csv
import math

import pytest
from epanet import toolkit

import xlhydro
from tests.books import (
    NODES,
    PIPES,
    ROOT,
    assert_excel_would_open,
    cells_of,
    column_of,
    retype,
    said,
    with_cell,
    with_column,
    write_book,
)
from tests.epanet_files.peer import opened
from xlhydro.functions import hydro_slope

TKACHUK = [["Setting", "Value"], ["Method", "tkachuk"]]
# The pipe of Tkachuk 2022, section 3.3, between a reservoir and one consumer.
LINE = {
    "Nodes": [NODES[0], ["R", 50, None, None, 90], ["A", 60, 40, 22]],
    "Pipes": [
        [*PIPES[0], "Zeta", "Year laid"],
        ["1", "R", "A", 290, 200, "cast iron", 14.07, 2000],
    ],
    "Cases": [["Case", "Year"], ["now", 2025]],
    "Settings": TKACHUK,
    "Ageing groups": [["Group", "a2"], ["cast iron", 0.86]],
}
HEADS = ["Node", "Free head, m"]


def law(age, bore, a2, local_share):
    return 1 + local_share + a2 * (1 + 25.54 / bore) * math.log10(1 + age)


def rows_of(name):
    lines = (ROOT / "tests" / "data" / name).read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def values_of(result, table, key):
    return {row["id"]: row[key] for row in result["tables"][table]}


def codes(result, *severities):
    return [code for code, _ in said(result, *severities)]


def test_the_printed_pipe_has_its_ks_and_its_fittings_count_once(solve):
    result = solve(**LINE)
    (link,) = result["tables"]["links"]
    assert (link["ks"], link["zeta"]) == (pytest.approx(2.672, abs=5e-4), 0)
    slope = hydro_slope(40, 200, "cast_iron", "tkachuk")
    assert link["head_loss"] == pytest.approx(2.672 * slope * 290, rel=2e-4)
    assert said(result, "warning") == [("low_head", "Nodes!D3")]


def test_each_case_has_the_ks_of_its_year(solve):
    pipes = [[*PIPES[0], "Local share", "Year laid"], ["1", "R", "A", 900, 401, "CI", 0.53, 1970]]
    cases = [["Case", "Year"], *([f"y{age}", 1970 + age] for age in (0, 10, 25, 50))]
    groups = [["Group", "a2"], ["чавун", 0.56]]
    tables = solve(**LINE | {"Pipes": pipes, "Cases": cases, "Ageing groups": groups})["tables"]
    expected = pytest.approx([1.530, 2.150, 2.373, 2.547], abs=5e-4)
    assert [link["ks"] for link in tables["links"]] == expected
    by_year = {row["year"]: row["ks"] for row in tables["ks_by_year"]}
    assert [by_year[year] for year in (1970, 1980, 1995, 2020)] == expected


@pytest.mark.parametrize(("share_of_1_3", "a2"), [(0.28, 0.597), (0.58, 0.56)])
def test_the_law_is_fitted_to_the_field_measurements(solve, share_of_1_3, a2):
    """Table 3.4 reads 0.28 for the pipe 1-3. With 0.58 the fit gives the printed a2 of 0.56."""
    group_of = {"1-5": "concrete", "5-15": "concrete", "3-4-7": "branch"}
    field = rows_of("ageing_field.csv")
    nodes, pipes = LINE["Nodes"][:2], [[*PIPES[0], "Local share", "Year laid", "Group"]]
    for row in rows_of("ageing_sections.csv"):
        name = row["section"]
        material = next(each["material"] for each in field if each["section"] == name)
        nodes.append([name, 40, 10])
        size = [500, float(row["bore"]), material]
        size.append(share_of_1_3 if name == "1-3" else float(row["local_share"]))
        pipes.append([name, "R", name, *size, 1950, group_of.get(name, "mains")])
    tests = [["Pipe", "Year", "Ks"]]
    tests += [[row["section"], 1950 + float(row["age"]), float(row["ks"])] for row in field]
    result = solve(Nodes=nodes, Pipes=pipes, Measurements=tests, Settings=TKACHUK)
    expected = {"mains": a2, "concrete": 0.031, "branch": 0.856}
    assert values_of(result, "ageing_groups", "a2") == pytest.approx(expected, abs=5e-4)
    assert list(values_of(result, "ageing_groups", "tests").values()) == [28, 12, 6]
    first = result["tables"]["pipe_tests"][0]
    assert first["residual"] == pytest.approx(2.5 - law(31, 401, a2, 0.53), abs=1e-3)
    assert codes(result, "warning") == ["case_needs_year"]


@pytest.mark.parametrize(
    ("heading", "value"), [("Slope", 0.01006), ("1000i", 10.06), ("Head loss, m", 2.9174)]
)
def test_a_flow_and_a_loss_give_the_printed_ks(solve, heading, value):
    tests = [["Pipe", "Year", "Flow, L/s", heading], ["1", 2025, 138.9, value]]
    pipes = with_cell(LINE["Pipes"], "E2", 401)
    result = solve(**LINE | {"Pipes": pipes, "Measurements": tests, "Ageing groups": None})
    assert result["tables"]["pipe_tests"][0]["measured_ks"] == pytest.approx(2.498, abs=5e-4)
    assert result["tables"]["links"][0]["ks"] == pytest.approx(2.498, abs=5e-4)


def test_with_no_measurement_a2_is_estimated_and_plastic_does_not_age(solve):
    groups = [["Group", "Water class", "Service", "Estimate"], ["steel", 3, "main", "high"]]
    pipes = with_column(PIPES, "Year laid", 2016, 1926, 1990)
    result = solve(**LINE | {"Nodes": NODES, "Pipes": pipes, "Ageing groups": groups})
    expected = {"1": law(9, 200, 0.3 * 3.5, 0.15), "2": law(99, 150, 0.3 * 3.5, 0.15), "3": 1.15}
    assert values_of(result, "links", "ks") == pytest.approx(expected)
    assert {"local_share_assumed", "older_than_measured"} < set(codes(result, "info"))


@pytest.mark.parametrize("case_year", [2003, 2025, 2060])
def test_the_first_year_without_the_required_head_follows_from_the_law(solve, case_year):
    """The node may lose 8.005 m, and the law is solved for that age by hand."""
    new_loss = hydro_slope(40, 200, "cast_iron", "tkachuk") * 290
    age = 10 ** ((8.005 / new_loss - 1.2994) / (0.86 * (1 + 25.54 / 200))) - 1
    nodes = [*LINE["Nodes"], ["B", 40, 0, 10]]
    pipes = [*LINE["Pipes"], ["2", "A", "B", 100, 200, "cast iron", 0, 1990]]
    cases = [["Case", "Year"], ["now", case_year]]
    result = solve(**LINE | {"Nodes": nodes, "Pipes": pipes, "Cases": cases})
    assert 3 < age < 50
    assert values_of(result, "forecast", "first_year") == {"A": 2000 + math.ceil(age), "B": None}


def test_a_source_with_no_level_is_held_so_that_the_forecast_can_fail(solve):
    nodes = with_column(with_cell(LINE["Nodes"], "E2", None), "Type", "source")
    result = solve(**LINE | {"Nodes": nodes})
    assert values_of(result, "forecast", "first_year") == {"A": 2026}
    assert "forecast_source_held" in codes(result)


def test_every_command_uses_the_aged_pipes(tmp_path):
    """Each gives what it gives for the same Ks typed by hand."""
    ks = [law(45, 200, 0.9, 0.15), law(15, 150, 0.9, 0.15), 1.15]
    common = {"Settings": TKACHUK, "Cases": [["Case"], ["now"]]}
    typed = write_book(tmp_path / "typed.xlsx", Pipes=with_column(PIPES, "Ks", *ks), **common)
    dated = {"Cases": LINE["Cases"], "Ageing groups": [["Group", "a2"], ["steel", 0.9]]}
    pipes = with_column(PIPES, "Year laid", 1980, 2010, 2015)
    aged = write_book(tmp_path / "aged.xlsx", Pipes=pipes, **common | dated)
    for command, options in (("simulate", {}), ("fireflow", {"flow": 15}), ("outages", {})):
        expected, found = (getattr(xlhydro, command)(p, **options)["tables"] for p in (typed, aged))
        key = "hours" if command == "simulate" else next(iter(expected))
        assert expected[key]
        for row, wanted in zip(found[key], expected[key], strict=True):
            assert row == {name: pytest.approx(each, abs=1e-6) for name, each in wanted.items()}
    assert xlhydro.draw(aged, tmp_path / "aged.svg")["solved"]
    heads = values_of(xlhydro.solve(typed), "nodes", "free_head")
    drawn = "".join(path.read_text(encoding="utf-8") for path in tmp_path.glob("aged*.svg"))
    assert f"{heads['B']:.2f}" in drawn
    xlhydro.convert(aged, tmp_path / "aged.inp")
    with opened(tmp_path / "aged.inp") as project:
        toolkit.solveH(project)
        level = toolkit.getnodevalue(project, toolkit.getnodeindex(project, "B"), toolkit.HEAD)
    assert level - 47 == pytest.approx(heads["B"], abs=0.002)


@pytest.mark.parametrize("typed_bore", [None, 100, 400])
def test_size_ages_a_pipe_in_the_size_that_it_proposes(tmp_path, typed_bore):
    """The printed pipe of 200 mm passes or fails by 2 cm, whatever size is typed."""
    prices = [["Bore, mm", "Cost per m"], [150, 10], [200, 20], [250, 30], [400, 50]]
    loss = 2.672 * hydro_slope(40, 200, "cast_iron", "tkachuk") * 290
    for spare, bore in ((0.02, 200), (-0.02, 250)):
        sheets = LINE | {"Prices": prices, "Pipes": with_cell(LINE["Pipes"], "E2", typed_bore)}
        sheets["Nodes"] = with_cell(LINE["Nodes"], "D3", 30 - loss - spare)
        result = xlhydro.size(write_book(tmp_path / "size.xlsx", **sheets))
        assert values_of(result, "sizes", "bore") == {"1": bore}
        assert ("sized_as_aged" in codes(result)) == bool(typed_bore)


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Ageing groups": None}, ("ageing_needs_law", "Pipes!H1")),
        ({"Ageing groups": None}, ("ageing_needs_law", "Cases!B1")),
        ({"Cases": None}, ("case_needs_year", "Pipes!H2")),
        (
            {"Cases": None, "Pipes": with_cell(LINE["Pipes"], "H2", None)},
            ("case_needs_year", "Pipes!H2"),
        ),
        (
            {"Ageing groups": None, "Settings": [*TKACHUK, ["Last year of the forecast", 2040]]},
            ("forecast_not_made", "Settings!B3"),
        ),
        ({"Pipes": with_cell(LINE["Pipes"], "H2", None)}, ("pipe_needs_year", "Pipes!H2")),
        ({"Pipes": with_column(LINE["Pipes"], "Ks", 1)}, ("ks_not_aged", "Pipes!I2")),
        ({"Pipes": with_column(LINE["Pipes"], "Group", "old")}, ("group_needs_law", "Pipes!I2")),
        (
            {"Ageing groups": [["Group", "a2"], ["olde", 1]]},
            ("group_without_pipes", "Ageing groups!A2"),
        ),
    ],
)
def test_a_year_that_ages_nothing_is_named(solve, sheets, message):
    result = solve(**LINE | sheets)
    assert message in said(result, "warning")
    assert values_of(result, "links", "ks") == {"1": 1}


def test_a_case_may_replace_a_pipe(solve):
    pipes = with_column(with_cell(LINE["Pipes"], "G2", 0), "iron: Year laid", 2030)
    pipes = with_column(pipes, "plastic: Material", "plastic")
    cases = [["Case", "Year"], *([name, 2040] for name in ("plastic", "kept", "iron"))]
    links = solve(**LINE | {"Pipes": pipes, "Cases": cases})["tables"]["links"]
    expected = [1, law(40, 200, 0.86, 0), law(10, 200, 0.86, 0)]
    assert [link["ks"] for link in links] == pytest.approx(expected)


def test_the_forecast_ends_in_the_typed_year(solve):
    settings = [*TKACHUK, ["Last year of the forecast", 2040]]
    assert solve(**LINE | {"Settings": settings})["tables"]["forecast_years"][-1]["year"] == 2040


def test_a_pump_with_no_curve_overcomes_the_aged_pipe_and_cannot_be_calibrated(solve):
    nodes = [NODES[0], ["W", 50, None, None, 50], ["R", 50], LINE["Nodes"][2]]
    system = {"Nodes": nodes, "Pumps": [["Pump", "From", "To"], ["P", "W", "R"]]}
    result = solve(**LINE | system, Measurements=[HEADS, ["A", 20]])
    loss = 2.672 * hydro_slope(40, 200, "cast_iron", "tkachuk") * 290
    assert values_of(result, "pumps", "head") == {"P": pytest.approx(32 + loss, abs=0.005)}
    assert codes(result, "warning") == ["gauges_need_curve"]


def test_a_year_of_two_digits_is_refused_even_among_unusual_values(solve):
    settings = [*TKACHUK, ["Accept unusual values", "yes"]]
    result = solve(**LINE | {"Settings": settings, "Pipes": with_cell(LINE["Pipes"], "H2", 75)})
    assert said(result, "error") == [("too_small", "Pipes!H2")]


def test_another_method_is_warned_of(solve):
    assert codes(solve(**LINE | {"Settings": None}), "warning")[0] == "ageing_of_other_method"


def test_a_pipe_that_is_not_yet_laid_must_be_closed(solve):
    pipes = [*LINE["Pipes"], ["2", "R", "A", 290, 200, "plastic", 0, 2030]]
    assert said(solve(**LINE | {"Pipes": pipes}), "error") == [("not_yet_laid", "Pipes!H3")]
    closed = solve(**LINE | {"Pipes": with_column(pipes, "now: Status", None, "closed")})
    assert closed["tables"]["forecast_years"][0]["year"] == 2000


def test_an_older_workbook_with_its_own_years_and_measurements_solves_as_before(solve):
    result = solve(
        Pipes=with_column(PIPES, "Year laid", "1970s", 1985, "?"),
        Cases=[["Case", "Year"], ["base", "2030-2035"]],
        Measurements=[["Date", "Chlorine"], ["May", 0.3]],
    )
    assert result["tables"]["nodes"] == solve()["tables"]["nodes"]
    assert ("own_sheet_unread", "Measurements!A1") in said(result)


@pytest.mark.parametrize(
    ("row", "code", "cell"),
    [
        ({"Node": "Z", "Free head": 20}, "unknown_node", "B2"),
        ({"Node": "A"}, "measurement_needs_head", "C2"),
        ({"Free head": 20}, "measurement_needs_place", "B2"),
        ({"Case": "night", "Node": "A", "Free head": 20}, "not_listed", "A2"),
        ({"Pipe": "9", "Flow": 20}, "not_listed", "D2"),
        ({"Pipe": "1", "Head loss": 2, "Year": 2020}, "measurement_needs_flow", "E2"),
        ({"Pipe": "1", "Flow": 20, "Head loss": -2, "Year": 2020}, "test_against_flow", "F2"),
        ({"Pipe": "1", "Flow": 20, "Head loss": 2}, "test_needs_year", "G2"),
        ({"Pipe": "1", "Flow": 20, "Head loss": 2, "Year": 1999}, "test_needs_year", "G2"),
        ({"Pipe": "1", "Flow": 20, "Ks": 2, "Year": 2020}, "test_overstated", "H2"),
        ({"Node": "A", "Free head": "high"}, "not_a_number", "C2"),
    ],
)
def test_a_faulty_measurement_is_named_at_its_cell(solve, row, code, cell):
    headings = ["Case", "Node", "Free head", "Pipe", "Flow", "Head loss", "Year", "Ks"]
    sheets = LINE | {"Measurements": [headings, [row.get(each) for each in headings]]}
    assert said(solve(**sheets), "error") == [(code, f"Measurements!{cell}")]
    # With no year, no Ks depends on the measurements.
    undated = solve(**sheets | {"Cases": None})
    assert undated["solved"]
    assert (code, f"Measurements!{cell}") in said(undated, "warning")
    assert undated["tables"]["calibration"] == []


def read_gauges(result):
    rows = [["Case", *HEADS, "Pipe", "Flow, L/s"]]
    rows += [[n["case"], n["id"], n["free_head"]] for n in result["tables"]["nodes"][1:]]
    return rows + [[p["case"], None, None, p["id"], p["flow"]] for p in result["tables"]["links"]]


def test_proposals_have_their_own_column_and_change_no_input(tmp_path, solve):
    nodes = [*NODES, ["C", 45, 0, 26]]
    pipes = [*PIPES, ["4", "B", "C", 100, 100, "cast iron"]]
    true = solve(Nodes=nodes, Pipes=with_column(pipes, "Ks", 2.5, 2.5, 1.2, 3))
    sheets = {
        "Nodes": nodes,
        "Pipes": with_column(pipes, "Ks", 2, 2),
        "Measurements": read_gauges(true),
    }
    path = write_book(tmp_path / "gauged.xlsx", **sheets)
    result = xlhydro.solve(path, path)
    assert column_of(path, "Pipes", "Proposed Ks") == pytest.approx([2.5, 2.5, 1.2, None], abs=2e-3)
    assert column_of(path, "Pipes", "Ks") == [2, 2, None, None]
    assert values_of(result, "calibration", "outcome")["cast iron"] == "unseen"
    assert codes(result, "warning") == ["group_unseen"]
    assert "too little effect on the gauges" in cells_of(path)["Calibration"].values()
    assert_excel_would_open(path)
    assert said(xlhydro.solve(path, path)) == said(result)

    retype(path, "Measurements", C2=true["tables"]["nodes"][1]["free_head"] + 5)
    assert ("gauge_missed", "Measurements!C2") in said(xlhydro.solve(path))


@pytest.mark.parametrize("typed_a2", [None, 0.3])
def test_the_proposed_ks_and_a2_each_give_the_gauges_back(solve, typed_a2):
    """The water moves at 1 m/s, where the fittings lose the same in Ks and as Zeta."""
    line = LINE | {"Nodes": with_cell(LINE["Nodes"], "C3", 31.416)}
    true = solve(**line)
    groups = [["Group", "a2"], ["cast iron", typed_a2]]
    result = solve(**line | {"Ageing groups": groups, "Measurements": read_gauges(true)})
    assert values_of(result, "calibration", "proposed_a2")["cast iron"] == pytest.approx(
        0.86, rel=1e-3
    )
    ks = values_of(result, "proposed_ks", "proposed_ks")["1"]
    adopted = solve(**line | {"Pipes": with_column(LINE["Pipes"], "Ks", ks)})
    heads = values_of(true, "nodes", "free_head")
    assert values_of(adopted, "nodes", "free_head") == pytest.approx(heads, abs=0.005)


def test_calibration_sees_through_a_pump_a_reducing_valve_and_a_nozzle(solve):
    nodes = [[*NODES[0], "Emitter, L/s"], ["R", 50, None, None, 55], ["P", 50], ["A", 48, 10]]
    nodes += [["V", 30], ["B", 28, 12], ["C", 25, 4, None, None, 1.5]]
    pipes = [[*PIPES[0], "Group"], ["1", "P", "A", 900, 200, "steel", "upper"]]
    pipes += [
        ["2", "V", "B", 500, 150, "steel", "lower"],
        ["3", "B", "C", 400, 100, "steel", "end"],
    ]
    system = {
        "Nodes": nodes,
        "Pumps": [["Pump", "From", "To", "H0, m", "S2"], ["pump", "R", "P", 60, 0.01]],
        "Valves": [
            ["Valve", "From", "To", "Type", "Bore, mm", "Setting"],
            ["valve", "A", "V", "PRV", 150, 45],
        ],
    }
    true = solve(Pipes=with_column(pipes, "Ks", 1.8, 1.4, 2.2), **system)
    result = solve(Pipes=pipes, Measurements=read_gauges(true), **system)
    expected = {"upper": 1.8, "lower": 1.4, "end": 2.2}
    assert values_of(result, "calibration", "factor") == pytest.approx(expected, rel=1e-3)


def test_a_known_group_is_kept_and_frees_its_partner(solve):
    pipes = [PIPES[0], PIPES[1], ["2", "A", "B", 300, 150, "plastic"]]
    true = solve(Pipes=with_column(pipes, "Ks", 2))
    gauges = [HEADS, ["B", values_of(true, "nodes", "free_head")["B"]]]
    both = solve(Pipes=pipes, Measurements=gauges)
    assert values_of(both, "calibration", "acts_with") == {
        "steel": ["plastic"],
        "plastic": ["steel"],
    }
    groups = {"Ageing groups": [["Group", "Calibrate"], ["plastic", "no"]]}
    one = solve(Pipes=pipes, Measurements=gauges, **groups)
    assert values_of(one, "proposed_ks", "proposed_ks") == pytest.approx(
        {"1": 2, "2": None}, abs=2e-3
    )
    assert "calibration_unchecked" in codes(one)


def test_a_head_is_not_fitted_where_the_design_sets_the_levels(solve):
    nodes = with_column(with_cell(NODES, "E2", None), "Type", "source")
    result = solve(Nodes=nodes, Measurements=[HEADS, ["A", 30]])
    assert ("gauge_unfed", "Measurements!B2") in said(result, "warning")
    assert result["tables"]["calibration"] == []


def test_readings_that_contradict_each_other_get_no_proposal(solve):
    result = solve(**LINE, Measurements=[HEADS, ["A", 20], ["A", 22]])
    assert values_of(result, "calibration", "outcome") == {"cast iron": "misfit"}
    assert values_of(result, "proposed_ks", "proposed_ks") == {"1": None}
    assert ("calibration_misfit", "Measurements!A1") in said(result, "warning")


@pytest.mark.parametrize(("ks", "a2"), [(0.7, None), (1.14, 0)])
def test_no_a2_is_proposed_for_a_pipe_that_is_smoother_than_a_new_one(solve, ks, a2):
    line = LINE | {"Pipes": with_cell(LINE["Pipes"], "G2", None)}
    true = solve(**line | {"Pipes": with_column(line["Pipes"], "Ks", ks)})
    result = solve(**line, Measurements=read_gauges(true))
    assert values_of(result, "proposed_ks", "proposed_ks")["1"] == pytest.approx(ks, abs=2e-3)
    assert values_of(result, "calibration", "proposed_a2") == {"cast iron": a2}


def test_a_water_class_for_pipes_with_no_material_is_not_passed_over(solve):
    pipes = [[*PIPES[0][:5], "Roughness", "Year laid", "Group"]]
    pipes.append(["1", "R", "A", 290, 200, 110, 2000, "old"])
    sheets = {
        "Pipes": pipes,
        "Settings": [TKACHUK[0], ["Method", "hazen_williams"]],
        "Ageing groups": [["Group", "Water class", "Service"], ["old", 3, "main"]],
    }
    assert ("estimate_needs_material", "Ageing groups!B2") in said(solve(**LINE | sheets))


def test_a_forecast_that_holds_says_how_many_pipes_it_did_not_age(tmp_path):
    pipes = with_column(PIPES, "Year laid", 1980, 1980, 2010)
    sheets = LINE | {"Nodes": NODES, "Pipes": pipes, "Ageing groups": [["Group", "a2"], ["steel"]]}
    xlhydro.solve(path := write_book(tmp_path / "in.xlsx", **sheets), path)
    summary = "now: every node keeps its required head from 2010 to 2075. Pipes left unaged: 2."
    assert summary in cells_of(path)["Forecast"].values()
