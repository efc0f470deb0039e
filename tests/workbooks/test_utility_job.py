"""A utility's job from the blank template: fit the ageing, calibrate, and adopt the proposal."""

import pytest

import xlhydro
from tests.books import cells_of, said
from tests.workbooks.utility_job import TRUE_A2, gauge_readings, write_job
from xlhydro.locale import Locale


@pytest.mark.parametrize("language", ["en", "uk"])
def test_the_gauges_correct_the_law_that_the_tests_gave(tmp_path, language):
    gauges = gauge_readings(tmp_path / "true.xlsx", language)
    path = write_job(tmp_path / "job.xlsx", language, gauges=gauges)
    result = xlhydro.solve(path, path)
    *metals, plastic = result["tables"]["calibration"]
    proposed = [group["proposed_a2"] for group in metals]
    assert proposed == pytest.approx(TRUE_A2, rel=0.02)
    assert (plastic["outcome"], plastic["factor"]) == ("unseen", None)
    assert {code for code, _ in said(result, "warning")} == {"group_unseen", "out_of_range"}
    names = (Locale(language).name("sheet", key) for key in ("ageing", "forecast", "calibration"))
    assert cells_of(path).keys() >= set(names)

    adopted = xlhydro.solve(write_job(tmp_path / "next.xlsx", language, a2=proposed, gauges=gauges))
    heads = adopted["tables"]["head_gauges"]
    assert max(abs(row["measured"] - row["calculated"]) for row in heads) < 0.1
