"""Rules, leaks and energy over a day, beside EPANET; and rules that are malformed."""

import json
import random
import re

import openpyxl
import pytest

import xlhydro
from tests.books import write_book
from tests.epanet_files.made_up import made_up_rules
from tests.epanet_files.peer import day_by_epanet, needs_public, public_network


def worst_tank(tables, levels):
    whole = (row for row in tables["tanks"] if row["hour"] % 1 == 0)
    return max(abs(row["level"] - levels[row["hour"], row["id"]]) for row in whole)


def assert_energy(tables, pumps):
    """The report has two decimals, which leave about 0.1 kWh of a day uncertain."""
    assert {row["id"] for row in tables["energy"]} == pumps.keys()
    for row in tables["energy"]:
        ours = {key: row[key] or 0.0 for key in ("hours_run", "energy", "cost")}
        assert ours == pytest.approx(pumps[row["id"]], rel=0.01, abs=0.12)


@needs_public
@pytest.mark.parametrize("name", ["bwsn1", "micropolis", "net3", "c-town"])
def test_public_network(name, tmp_path):
    path = public_network(name, tmp_path)
    tables, (levels, _, pumps) = xlhydro.simulate(path, hours=24)["tables"], day_by_epanet(path, 24)
    assert worst_tank(tables, levels) < 0.05
    assert_energy(tables, pumps)


@pytest.mark.parametrize("seed", range(24))
def test_random_rules(seed, tmp_path):
    (path := tmp_path / "x.inp").write_text(made_up_rules(seed))
    tables, (levels, _, pumps) = xlhydro.simulate(path)["tables"], day_by_epanet(path, 24)
    assert worst_tank(tables, levels) < 0.05
    assert_energy(tables, pumps)
    (water,), rises = tables["water_balance"], levels[24, "T"] - levels[0, "T"]
    assert water["stored"] == pytest.approx(rises * 153.94, abs=1)
    assert water["supplied"] == pytest.approx(sum(row["volume"] for row in tables["energy"]))
    assert water["supplied"] == pytest.approx(
        water["delivered"] + water["leaked"] + water["stored"]
    )


@pytest.mark.parametrize("seed", range(4))
def test_rules_survive_the_workbook_and_the_way_back(seed, tmp_path):
    path, book, back = (tmp_path / name for name in ("x.inp", "x.xlsx", "back.inp"))
    path.write_text(made_up_rules(seed))
    xlhydro.convert(path, book, lang="uk" if seed % 2 else "en")
    xlhydro.convert(book, back)
    tables = xlhydro.simulate(book)["tables"]
    for levels, _, pumps in (day_by_epanet(path, 24), day_by_epanet(back, 24)):
        assert worst_tank(tables, levels) < 0.05
        assert_energy(tables, pumps)


TOWN = """[JUNCTIONS]
A 10 5
[RESERVOIRS]
R 10
[TANKS]
T 45 3 0 6 12 0
[PIPES]
p A T 600 200 120
[PUMPS]
P R A HEAD c
[CURVES]
c 40 45
[OPTIONS]
UNITS LPS
[RULES]
"""
CLOSE = "THEN PUMP P STATUS IS CLOSED"


def errors_of(result):
    return [(m["code"], m["cell"]) for m in result["messages"] if m["severity"] == "error"]


@pytest.mark.parametrize(
    ("rule", "code", "line"),
    [
        ("RULE 1", "rule_needs_then", 1),
        ("RULE 1\nIF TANK T LEVEL > 4", "rule_needs_then", 2),
        (f"IF TANK T LEVEL > 4\n{CLOSE}", "rule_line_order", 1),
        (f"RULE 1\n{CLOSE}", "rule_line_order", 2),
        (f"RULE 1\nIF TANK X LEVEL > 4\n{CLOSE}", "not_defined", 2),
        (f"RULE 1\nIF TANK T COLOUR > 4\n{CLOSE}", "unknown_keyword", 2),
        (f"RULE 1\nIF TANK T LEVEL > high\n{CLOSE}", "line_needs_number", 2),
        (f"RULE 1\nIF TANK T LEVEL >\n{CLOSE}", "line_too_short", 2),
        (f"RULE 1\nIF NODE A FILLTIME > 4\n{CLOSE}", "not_listed", 2),
        (f"RULE 1\nIF PUMP P STATUS > OPEN\n{CLOSE}", "rule_relation", 2),
        (f"RULE 1\nIF SYSTEM TIME > 4\n{CLOSE}\nOR PIPE p STATUS IS OPEN", "rule_order", 4),
        ("RULE 1\nIF SYSTEM TIME > 4\nELSE PIPE p STATUS IS OPEN", "rule_order", 3),
        ("RULE 1\nIF SYSTEM TIME > 4\nTHEN PUMP X STATUS IS OPEN", "not_defined", 3),
        ("RULE 1\nIF SYSTEM TIME > 4\nTHEN PUMP P SETTING IS -1", "negative_setting", 3),
    ],
)
def test_a_malformed_rule_gives_its_line(rule, code, line, tmp_path):
    (path := tmp_path / "x.inp").write_text(TOWN + rule)
    assert errors_of(xlhydro.solve(path)) == [(code, f"line {TOWN.count(chr(10)) + line}")]


@pytest.mark.parametrize(
    "condition",
    ["TANK T LEVEL > 6", "TANK T LEVEL >= 6", "PUMP P SETTING >= 1", "PUMP P SETTING > 1"],
)
def test_a_value_that_is_met_exactly_counts_as_in_epanet(condition, tmp_path):
    text = TOWN.replace("6 12 0", "6 12 0 * YES") + f"RULE 1\nIF {condition}\n{CLOSE}\n"
    (path := tmp_path / "x.inp").write_text(text)
    assert worst_tank(xlhydro.simulate(path)["tables"], day_by_epanet(path, 24)[0]) < 0.01


@pytest.mark.parametrize("name", ["Total", "Note", "*1", "=1+1", "-", "{=A1}", "Rule"])
@pytest.mark.parametrize("ending", ["", "DISABLED"])
def test_any_name_of_a_rule_survives(name, ending, tmp_path):
    rule = f"RULE {name}\nIF PUMP P STATUS IS OPEN\n{CLOSE}\n{ending}\n"
    (path := tmp_path / "x.inp").write_text(TOWN + rule)
    xlhydro.convert(path, tmp_path / "x.xlsx")
    xlhydro.convert(tmp_path / "x.xlsx", back := tmp_path / "back.inp")
    written = back.read_text().partition("[RULES]")[2].partition("[")[0]
    assert written.split() == rule.replace("IS OPEN", "= OPEN").split()


def typed(tmp_path, *rules, **sheets):
    write_book(
        tmp_path / "x.xlsx",
        Nodes=[
            ["Node", "Ground", "Demand", "Fixed level"],
            ["A", 10, 5, None],
            ["R", None, 0, 10],
            ["T", 45, 0, 48],
        ],
        Pipes=[["Pipe", "From", "To", "Length", "Bore", "Roughness"], ["p", "A", "T", 600, 200, 1]],
        Pumps=[["Pump", "From", "To", "H0", "S2"], ["P", "R", "A", 60, 0.01]],
        Tanks=[["Node", "Lowest level", "Highest level", "Diameter"], ["T", 45, 51, 12]],
        **{
            "Rules": [
                ["Rule", "Clause", "Node or link", "Quantity", "Relation", "Value", "Status"],
                *rules,
            ]
        }
        | sheets,
    )
    return xlhydro.simulate(tmp_path / "x.xlsx")


WHEN_FULL = ["full", "IF", "T", "level", ">=", 51, None]
STOP = [None, "THEN", "P", "status", None, None, "closed"]


def test_a_typed_rule_stops_the_pump_at_the_highest_level(tmp_path):
    tables = typed(tmp_path, WHEN_FULL, STOP)["tables"]
    (pump,), area = tables["energy"], 113.097
    assert pump["volume"] == pytest.approx(3 * area + 18 * pump["hours_run"], abs=2)
    fall = 18 * (24 - pump["hours_run"]) / area
    assert tables["tanks"][-1]["level"] == pytest.approx(51 - fall, abs=0.02)


@pytest.mark.parametrize(
    ("rules", "code", "cell"),
    [
        ([WHEN_FULL], "rule_needs_then", "B2"),
        ([STOP], "rule_order", "B2"),
        ([WHEN_FULL, ["other", *STOP[1:]]], "rule_name_differs", "A3"),
        ([["a", "IF", "X", "level", "above", 50, None], STOP], "not_listed", "C2"),
        ([["a", "IF", None, "level", "above", 50, None], STOP], "rule_needs_element", "C2"),
        ([["a", "IF", "T", "time", "above", 5, None], STOP], "rule_takes_no_element", "C2"),
        ([["a", "IF", "R", "free head", "above", 5, None], STOP], "rule_needs_ground", "C2"),
        ([["a", "IF", None, "clock", "above", 25, None], STOP], "rule_time", "F2"),
        ([["a", "IF", "T", "level", None, 50, None], STOP], "rule_relation", "E2"),
        ([["a", "IF", "T", "level", "is", 50, "open"], STOP], "rule_value", "G2"),
        ([WHEN_FULL, [None, "THEN", "P", "flow", "is", 5, None]], "rule_action", "D3"),
        (
            [WHEN_FULL, [None, "THEN", "P", "setting, psi", "is", 5, None]],
            "rule_setting_unit",
            "D3",
        ),
        ([WHEN_FULL, [None, "THEN", "p", "setting", "is", 5, None]], "rule_no_setting", "D3"),
    ],
)
def test_a_malformed_rule_gives_its_cell(rules, code, cell, tmp_path):
    assert errors_of(typed(tmp_path, *rules)) == [(code, cell)]


@pytest.mark.parametrize(
    ("element", "metric", "us"),
    [
        ("T", ("level, m", 49.9872), ("level, ft", 164)),
        ("T", ("free head, m", 4.9198), ("free head, psi", 7)),
        ("P", ("flow, L/s", 25.2361), ("витрата, гал/хв", 400)),
    ],
)
def test_a_rule_in_us_units(element, metric, us, tmp_path):
    def hours_run(quantity, value):
        rule = ["a", "IF", element, quantity, "below" if element == "P" else "above", value, None]
        return typed(tmp_path, rule, STOP)["tables"]["energy"][0]["hours_run"]

    assert 0 < hours_run(*us) == hours_run(*metric) < 24


def test_under_us_units_a_value_that_is_read_in_metres_is_named(tmp_path):
    def warned(rule, units):
        result = typed(tmp_path, rule, STOP, Settings=[["Setting", "Value"], ["Units", units]])
        assert result["solved"]
        return [(m["sheet"], m["cell"]) for m in result["messages"] if "is_metric" in m["code"]]

    assert warned(WHEN_FULL, "SI") == []
    assert warned(WHEN_FULL, "US") == [("Rules", "F2")]
    assert warned(["a", "IF", "T", "level, ft", "above", 164, None], "US") == []


@pytest.mark.parametrize(
    ("lang", "sheet", "first"), [("en", "Rules", "level, m"), ("uk", "Правила", "позначка, м")]
)
def test_the_list_of_quantities_keeps_names_with_commas_whole(lang, sheet, first, tmp_path):
    (path := tmp_path / "x.inp").write_text(TOWN)
    xlhydro.convert(path, tmp_path / "x.xlsx", lang=lang)
    book = openpyxl.load_workbook(tmp_path / "x.xlsx")
    (rule,) = (each for each in book[sheet].data_validations.dataValidation if "D6" in each.sqref)
    lists, _, cells = rule.formula1.partition("!")
    names = [cell.value for (cell,) in book[lists.strip("'")][cells.replace("$", "")]]
    assert (names[0], len(set(names))) == (first, 18)


def test_an_older_sheet_called_rules_does_not_stop_solve(tmp_path):
    result = typed(tmp_path, Rules=[["Rule", "Value"], ["Least cover, m", 1.5]])
    assert result["solved"]
    assert "own_sheet_unread" in [message["code"] for message in result["messages"]]


@pytest.mark.parametrize("seed", range(4))
def test_mutated_rules_leaks_and_energy_give_a_result_or_a_line(seed, tmp_path):
    chance, outcomes = random.Random(seed), set()
    junk = ["", "0", "-1", "1e30", "1e-30", "nan", "x", '"', ";", "[", "\n", "T", "p1", "1:x", "OR"]
    start, middle, end = made_up_rules(seed).partition("[RULES]")
    end += '[VERTICES]\np1 1 2\n[TAGS]\nNODE A a\n[STATUS]\np1 p2 OPEN\n[LABELS]\n1 2 "a b"\n'
    for _ in range(40):
        words = re.split(r"(\s)", end)
        words[chance.randrange(len(words))] = chance.choice(junk + chance.sample(words, 5))
        (path := tmp_path / "x.inp").write_text(start + middle + "".join(words))
        result = xlhydro.simulate(path, hours=1)
        json.dumps(result, allow_nan=False)
        assert result["solved"] != bool(errors_of(result))
        assert all(re.fullmatch(r"line \d+", cell) for _, cell in errors_of(result))
        outcomes.add(result["solved"])
    assert outcomes == {True, False}
