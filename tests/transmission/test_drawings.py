"""Which schemes of a main are drawn, and what stands on them."""

from tests.books import ROOT
from tests.drawings.reading import drawn
from tests.transmission.made_up import CANDIDATES, PROFILE, write_main

EXAMPLE = ROOT / "templates" / "en" / "main.xlsx"


def test_a_rejected_scheme_is_drawn_only_when_it_is_asked_for(tmp_path):
    pages, said = drawn(EXAMPLE, tmp_path)
    profiles = [page for page in pages if page.on("band")]
    assert [page.texts("failed_checks") for page in profiles] == [[], []]
    assert ("main_not_drawn", "") in said
    (gravity,), _ = drawn(EXAMPLE, tmp_path, case="gravity")
    assert gravity.texts("failed_checks")[-1] == "This scheme fails its checks: trench too deep."


def test_with_no_scheme_that_passes_the_pumped_one_is_drawn_with_its_failures(tmp_path):
    (page,), _ = drawn(write_main(tmp_path, PROFILE, CANDIDATES[:2]), tmp_path)
    assert "velocity too high" in page.texts("failed_checks")[-1]
