"""Lift stations. Expected values are worked by hand, with friction from fluids."""

import math

import fluids
import numpy as np
import pytest

from tests.books import said
from tests.sewers.records import manhole, row, settings, sewer, solved, table

PUMP = {"Type": "pumping station"}
RISING = {"Type": "rising main", "Material": "PE100"}
# PE 110 SDR 17 has a wall of 6.6 mm. The next smaller size, 90, has a bore of 79.2 mm.
BORE = 0.0968
AREA = math.pi / 4 * BORE**2


def network(inflow=6, main=(), summit=None, outlet=()):
    manholes = [
        manhole("K", 100, {"Concentrated inflow, L/s": inflow}),
        manhole("LS", 100, PUMP),
        manhole("A", 100.4, outlet),
        manhole("EX", 100.2, {"Fixed invert, m": 98}),
    ]
    rising = [sewer("LS", "A", 320, RISING | dict(main))]
    if summit:
        manholes += [manhole("S", summit), manhole("H", 99)]
        stretches = (("LS", "S", 100), ("S", "H", 120), ("H", "A", 100))
        rising = [sewer(*each, RISING | dict(main)) for each in stretches]
    return manholes, [sewer("K", "LS", 30), *rising, sewer("A", "EX", 35)]


def friction(flow, length):
    velocity = flow / 1000 / AREA
    factor = fluids.friction.Colebrook(velocity * BORE / 1.307e-6, 1e-5 / BORE)
    return factor * length / BORE * velocity**2 / (2 * 9.81)


def test_a_station_has_its_flow_head_and_wet_well():
    result = solved(*network(), {"Method": "colebrook", "Least size, mm": 160})
    station, inlet = row(result, "stations", "LS"), row(result, "sewers", "K-LS")["invert_end"]
    assert (station["flow"], station["dn"], station["check"]) == (6, 110, ["ok"])
    assert station["working_volume"] == pytest.approx(900 * 0.006 / 10)
    assert station["stop_level"] == pytest.approx(inlet - 0.1 - 0.5)
    assert station["head"] == pytest.approx(99.4 - (inlet - 0.6) + friction(6, 320) + 2, abs=0.01)
    assert station["well_diameter"] == pytest.approx(math.sqrt(0.54 / 0.5 * 4 / math.pi))
    assert row(result, "sewers", "A-EX")["invert_end"] >= 98 - 1e-6
    assert said(result, "warning", "error") == []


def test_no_inflow_makes_the_pump_start_more_often_than_allowed():
    station = row(solved(*network(), {"Pump starts an hour": 15}), "stations", "LS")
    volume, flow = station["working_volume"], station["flow"] / 1000
    inflow = np.linspace(0.01, 0.99, 99) * flow
    assert np.max(3600 / (volume / inflow + volume / (flow - inflow))) == pytest.approx(15)


@pytest.mark.parametrize(
    ("inflow", "values", "dn", "flow"),
    [
        (1, {}, 110, 750 * AREA),
        (14.7, {}, 110, 14.7),
        (14.8, {}, 125, 14.8),
        (1, {"Least bore of a rising main, mm": 50}, 63, 750 * math.pi / 4 * 0.0554**2),
        (1, {"Least velocity in a rising main": 1}, 110, 1000 * AREA),
    ],
)
def test_the_main_is_the_smallest_size_within_its_limits(inflow, values, dn, flow):
    result = solved(*network(inflow), values)
    main = row(result, "sewers", "LS-A")
    assert (main["dn"], main["flow"]) == (dn, pytest.approx(flow))
    assert row(result, "sewers", "A-EX")["flow"] == pytest.approx(flow)


def test_the_pumps_flow_goes_on_unpeaked_and_feeds_the_next_station():
    manholes = [
        manhole("K", 100, {"Local inflow, L/s": 1}),
        manhole("LS", 100, PUMP),
        manhole("A", 101, {"Local inflow, L/s": 2}),
        manhole("LS2", 101, PUMP),
        manhole("B", 104),
    ]
    sewers = [sewer("K", "LS", 30), sewer("LS", "A", 900, RISING)]
    sewers += [sewer("A", "LS2", 30), sewer("LS2", "B", 100, RISING)]
    result = solved(manholes, sewers, {"Greatest daily rain, mm": 100})
    # Only gravity sewers leak: 0.15 x 0.03 km x 10 each.
    assert row(result, "stations", "LS")["inflow"] == pytest.approx(3 + 0.045)
    assert row(result, "stations", "LS2")["flow"] == pytest.approx(750 * AREA + 6 + 0.045)


def test_a_storm_station_passes_on_its_flow_and_not_its_area_or_time():
    manholes = [manhole("K", 100), manhole("LS", 100, PUMP), manhole("A", 101), manhole("B", 100)]
    area = {"Catchment area, ha": 0.5, "z": 0.2}
    sewers = [sewer("K", "LS", 30, area), sewer("LS", "A", 900, RISING), sewer("A", "B", 30, area)]
    rain = settings({"A": 700, "n": 0.73, "Inlet time": 10})
    result = solved(manholes, sewers, Rain=rain)
    minutes = 10 + 30 / 60 / row(result, "sewers", "K-LS")["velocity"]
    pumped, own = (0.1 * 700**1.2 / time**0.776 for time in (minutes, 10))
    assert row(result, "stations", "LS")["flow"] == pytest.approx(pumped)
    assert row(result, "sewers", "A-B")["flow"] == pytest.approx(pumped + own)


def test_a_summit_sets_the_head_and_gets_an_air_valve():
    result = solved(*network(summit=110), {"Method": "colebrook"})
    station = row(result, "stations", "LS")
    assert (station["air_valves"], station["washouts"]) == (["S"], ["H"])
    expected = 109 - station["stop_level"] + friction(6, 100) + 2
    assert station["head"] == pytest.approx(expected, abs=0.01)
    assert "air_valve" in row(result, "manholes", "S")["notes"]


@pytest.mark.parametrize("fixed", [None, 100.5])
def test_a_main_stays_in_one_piece_where_it_dips_under_crossings(fixed):
    manholes, sewers = network(summit=102)
    manholes[4]["Fixed invert, m"] = fixed
    water = {"Crosses": "water main", "Outside diameter, mm": 200}
    # At its cover the main would pass over the first. The second takes it down into the first.
    crossings = [
        {"From": "H", "To": "A", "Distance, m": 20, "Level, m": 97.5} | water,
        {"From": "S", "To": "H", "Distance, m": 60, "Level, m": 99.2} | water,
    ]
    result = solved(manholes, sewers, Crossings=table(*crossings))
    first, second, third = (row(result, "sewers", name) for name in ("LS-S", "S-H", "H-A"))
    assert first["invert_end"] == pytest.approx(second["invert_start"], abs=1e-9)
    assert second["invert_end"] == pytest.approx(third["invert_start"], abs=1e-9)
    assert fixed in (None, second["invert_start"])
    tops = [
        0.8 * third["invert_start"] + 0.2 * third["invert_end"] + BORE + 0.0066,
        (second["invert_start"] + second["invert_end"]) / 2 + BORE + 0.0066,
    ]
    assert tops[0] <= 97.5 - 0.4 + 1e-6
    assert tops[1] <= 99.2 - 0.4 + 1e-6
    assert said(result, "warning", "error") == [("station_outlet_low", "Sewers!B5")]


def test_a_main_that_a_river_takes_below_the_next_sewer_is_questioned():
    river = {"From": "LS", "To": "A", "Distance, m": 160, "Crosses": "river", "Level, m": 97}
    result = solved(*network(), Crossings=table(river))
    assert ("station_outlet_low", "Sewers!B3") in said(result, "warning")
    arriving, leaving = row(result, "sewers", "LS-A"), row(result, "sewers", "A-EX")
    (text,) = (each["text"] for each in result["messages"] if each["code"] == "station_outlet_low")
    assert f"{leaving['invert_start'] - arriving['invert_end']:.2f} m below" in text

    manholes, sewers = network()
    sewers[1:2] = [sewer("LS", "P", 300, RISING), sewer("P", "A", 20, RISING)]
    result = solved([*manholes, manhole("P", 100.4)], sewers, Crossings=table(river | {"To": "P"}))
    assert "station_outlet_low" not in dict(said(result, "warning"))


def test_a_main_stays_in_one_piece_where_its_cover_changes():
    manholes, sewers = network(summit=102)
    sewers[2]["Cover, m"] = 1.5
    result = solved(manholes, sewers)
    inverts = [row(result, "sewers", name)["invert_end"] for name in ("LS-S", "S-H", "H-A")]
    assert inverts == pytest.approx(np.array([102 - 1.5, 99 - 1.5, 100.4 - 1]) - BORE)
    assert row(result, "sewers", "H-A")["invert_start"] == pytest.approx(inverts[1])
    assert row(result, "manholes", "LS")["lift"] is None


def test_a_drowned_outlet_adds_to_the_head():
    manholes, sewers = network()
    free = row(solved(manholes[:3], sewers[:2]), "stations", "LS")
    manholes[2]["Outfall level, m"] = 100.1
    drowned = row(solved(manholes[:3], sewers[:2]), "stations", "LS")
    assert drowned["head"] - free["head"] == pytest.approx(100.1 - 99.4)


@pytest.mark.parametrize(
    ("given", "check", "code"),
    [
        ({"summit": 175, "main": {"Class": "SDR 26"}}, "over_rating", "station_over_rating"),
        ({"main": {"Material": "PVC"}}, "rating_unchecked", "station_rating_unknown"),
        ({"main": {"Flow, L/s": 5.8}}, "pump_too_small", "station_pump_too_small"),
        ({"main": {"Flow, L/s": 6, "DN": 160}}, "low_velocity", "station_low_velocity"),
        ({"inflow": 20, "main": {"DN": 110}}, "high_velocity", "station_high_velocity"),
        ({"inflow": 2, "main": {"DN": 63}}, "small_size", "station_small_bore"),
    ],
)
def test_a_broken_limit_fails_the_station_and_its_main(given, check, code):
    result = solved(*network(**given))
    assert row(result, "stations", "LS")["check"] == [check]
    assert result["tables"]["sewers"][1]["check"] == [check]
    assert code in dict(said(result, "warning"))


def test_a_station_with_no_main_lifts_into_the_next_sewer():
    manholes, sewers = network()
    result = solved(manholes[:3], [sewers[0], sewer("LS", "A", 30)])
    station = row(result, "stations", "LS")
    assert (station["flow"], station["dn"]) == (6, None)
    assert station["head"] == pytest.approx(99 - station["stop_level"] + 2)


def test_faults_of_a_rising_main_name_their_cells():
    manholes, sewers = network(summit=105, main={"Slope": None})
    del manholes[1]["Type"]
    manholes[4]["Concentrated inflow, L/s"] = 1
    sewers[3]["Slope"] = 0.01
    result = solved(manholes, sewers, {"Least velocity in a rising main": 3})
    assert sorted(said(result, "error")) == [
        ("station_inflow_on_main", "Manholes!C6"),
        ("station_missing", "Sewers!F3"),
        ("station_typed_slope", "Sewers!G5"),
        ("station_velocities_crossed", "Settings!B3"),
    ]
