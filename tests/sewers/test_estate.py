"""The job of the estate, from the blank template to its profile."""

import pytest

import xlhydro
from tests.books import cells_of, said
from tests.drawings.reading import drawn
from tests.sewers.estate import TIE_IN, WATER_MAIN, write_estate
from tests.sewers.sheets import column


@pytest.fixture(scope="module")
def estate(tmp_path_factory):
    path = write_estate(tmp_path_factory.mktemp("estate") / "estate.xlsx")
    return path, xlhydro.solve(path, path)


def test_it_is_designed_with_no_warning(estate):
    _, result = estate
    assert (result["solved"], said(result, "warning", "error")) == (True, [])
    assert column(result, "check") == [["ok"]] * 24
    assert column(result, "depth", "manholes").max() <= 5


def test_it_can_be_set_out(estate):
    pipes = {row["from"]: row for row in estate[1]["tables"]["sewers"]}
    main = pipes.pop("LS")
    assert (main["cover_start"], main["cover_end"]) == pytest.approx((0.8, 0.8))
    assert pipes["K23"]["invert_end"] == pytest.approx(TIE_IN)
    for pipe in pipes.values():
        assert pipe["slope"] / 0.0005 == pytest.approx(round(pipe["slope"] / 0.0005))
        assert pipe["length"] / (pipe["added_manholes"] + 1) <= (35 if pipe["dn"] < 200 else 50)
        below = pipes.get(pipe["to"])
        if below and below["dn"] == pipe["dn"]:
            assert not 1e-6 < pipe["invert_end"] - below["invert_start"] < 0.0099


def test_the_pump_takes_the_peak_and_the_sewer_passes_under_the_water_main(estate):
    tables = estate[1]["tables"]
    pipes, (station,) = {row["from"]: row for row in tables["sewers"]}, tables["stations"]
    # 1,000 persons at 200 L a day, with a peaking factor of 3.
    assert station["flow"] == pipes["K21"]["flow"] == pytest.approx(3 * 200_000 / 86_400)
    assert station["working_volume"] == pytest.approx(0.9 * station["flow"] / 10)
    crossed = pipes["K5"]
    axis = crossed["invert_start"] - 20 * crossed["slope"] + crossed["diameter"] / 2000
    assert WATER_MAIN - (axis + crossed["dn"] / 2000) >= 0.4 - 1e-6


def test_the_profiles_show_every_manhole_the_station_and_the_crossing(estate, tmp_path):
    path, result = estate
    (scheme, *profiles), _ = drawn(path, tmp_path, "en")
    assert "320 – Ø110 – rising main" in scheme.texts()
    assert "Pumping station" not in profiles[1].texts()
    texts = {text for page in profiles for text in page.texts()}
    assert set(column(result, "id", "manholes")) <= texts
    for words in ("Pumping station", "rising main", "PE100", "water main"):
        assert any(words in text for text in texts), words


def test_the_scheme_names_every_added_manhole(tmp_path):
    path = tmp_path / "sewer.xlsx"
    xlhydro.new("sewer", path)
    added = column(xlhydro.solve(path, path), "id", "added_manholes")
    (scheme, *_), _ = drawn(path, tmp_path, "en")
    assert len(added) > 20
    assert set(added) <= set(scheme.texts())


def test_the_report_takes_the_rising_main_as_full_and_gives_pvc_no_rating(estate):
    report = cells_of(estate[0])["Report"]
    rows = {text: address[1:] for address, text in report.items() if isinstance(text, str)}
    (law,) = (text for text in rows if "Shevelev" in text and "hydraulic radii" not in text)
    assert report[f"C{rows[law]}"] == 1
    of_pvc = [row for text, row in rows.items() if "SN8" in text and "DN" not in text]
    assert of_pvc and not any(f"E{row}" in report for row in of_pvc)
