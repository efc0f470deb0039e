"""The groups of pipes, and the constants of each group's ageing law."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from xlhydro.errors import Fault
from xlhydro.hydraulics.ageing import fit_growth, time_share
from xlhydro.hydraulics.arrays import Floats, Mask
from xlhydro.locale import Locale, identify
from xlhydro.locale.pipe_names import MATERIAL
from xlhydro.network.ageing import zeta_share
from xlhydro.norms.ageing import USUAL_LOCAL_SHARE, ageing_factors, corrodes
from xlhydro.sheets.messages import Log
from xlhydro.sheets.read.table import TableData
from xlhydro.workbooks.network.survey.measurements import PipeTest, SurveyedCase
from xlhydro.workbooks.network.survey.schema import GROUPS

_ESTIMATE_KEYS = ("water", "service", "coating", "estimate")


class AgedTest(NamedTuple):
    """A test with its pipe's age [years], bore [m] and share of Ks for all the fittings."""

    test: PipeTest
    age: float
    bore: float
    local_share: float


@dataclass(frozen=True)
class PipeGroup:
    """Pipes that age alike, and that calibration gives one factor.

    Attributes
    ----------
    members : its pipes.
    typed : its row of the sheet Ageing groups, or the defaults.
    fitted_a2 : the constant of growth that its `tests` give, or NaN.
    """

    name: str
    members: Mask
    typed: dict[str, Any]
    tests: list[AgedTest]
    fitted_a2: float

    @property
    def a1(self) -> float:
        """The constant of time [1/year]."""
        return float(self.typed["a1"])

    @property
    def basis(self) -> str:
        """Where its a2 comes from. The first that is there wins."""
        if self.typed["a2"] is not None:
            return "typed"
        if not np.isnan(self.fitted_a2):
            return "fitted"
        return "material" if self.typed["water"] is None else "estimated"

    def a2(self, material: str | None) -> float:
        """The constant of growth of one of its pipes, or NaN if nothing gives it."""
        if self.basis == "typed":
            return float(self.typed["a2"])
        if self.basis == "fitted":
            return self.fitted_a2
        if material is None:
            return np.nan
        if self.basis == "estimated":
            return _estimated_a2(material, self.typed)
        return np.nan if corrodes(material) else 0.0

    def ks_by_law(self, test: AgedTest) -> float:
        """What the law gives for a test, or NaN unless its a2 is typed or fitted."""
        return float(1 + test.local_share + time_share(test.age, test.bore, self.a1, self.a2(None)))


def is_typed(pipes: TableData, key: str, case: str) -> Mask:
    """The pipes that have a number of their own in a column, as against its default."""
    own = pipes.typed(key)
    overrides = pipes.values.get((key, case), [None] * len(own))
    pairs = zip(own, overrides, strict=True)
    return np.array([isinstance(one if other is None else other, float) for one, other in pairs])


def local_shares(pipes: TableData, case: str) -> Floats:
    """Each pipe's share of Ks for the fittings that its Zeta does not count."""
    typed = pipes.numbers("local_share")
    blank = np.where(is_typed(pipes, "zeta", case), 0.0, USUAL_LOCAL_SHARE)
    return np.where(np.isnan(typed), blank, typed)


def read_groups(
    pipes: TableData,
    listed: TableData | None,
    cases: Sequence[SurveyedCase],
    tests: Sequence[PipeTest],
    locale: Locale,
    log: Log,
) -> list[PipeGroup]:
    """The groups in the order of their first pipes. A pipe with none is in its material's group."""

    @cache
    def shown(name: str | None) -> str:
        if name is None:
            return locale.text("survey", "other_pipes")
        material = identify(MATERIAL.group, MATERIAL.keys, name)
        return locale.name(MATERIAL.group, material) if material else name

    of_first = pipes.column("material", cases[0].id)
    materials = [
        own or first for own, first in zip(pipes.column("material"), of_first, strict=True)
    ]
    pairs = zip(pipes.column("ageing_group"), materials, strict=True)
    names = [shown(name or material) for name, material in pairs]
    keys = np.array([name.casefold() for name in names])
    rows: dict[str, int] = {}
    records = listed.records() if listed else []
    for at, record in enumerate(records):
        assert listed is not None
        key, place = shown(record["id"]).casefold(), listed.place("id", at)
        if rows.setdefault(key, at) != at:
            other = listed.place("id", rows[key]).cell
            log.add("error", "duplicate_id", place, value=record["id"], other=other)
        elif key not in keys:
            known = list(dict.fromkeys(names))
            log.add("warning", "group_without_pipes", place, value=record["id"], known=known)
        else:
            members = np.flatnonzero(keys == key).tolist()
            of_cases = (pipes.column("material", case.id) for case in cases)
            own = {each[pipe] for each in of_cases for pipe in members}
            _check_estimate(listed, at, record, own, log)

    aged = _with_ages(pipes, cases, tests)
    defaults = {column.key: column.default for column in GROUPS.inputs}
    groups = []
    for key in dict.fromkeys(keys.tolist()):
        members = keys == key
        typed = records[rows[key]] if key in rows else defaults
        own_tests = [each for each in aged if members[each.test.pipe]]
        name = names[int(members.argmax())]
        groups.append(PipeGroup(name, members, typed, own_tests, _fit(own_tests, typed["a1"])))
    return groups


def _with_ages(
    pipes: TableData, cases: Sequence[SurveyedCase], tests: Sequence[PipeTest]
) -> list[AgedTest]:
    aged = []
    for at, case in enumerate(cases):
        if own := [test for test in tests if test.case == at]:
            typed, laid = case.network.pipes, case.laid
            share = local_shares(pipes, case.id) + zeta_share(typed, typed.bore)
            aged += [
                AgedTest(t, t.year - laid[t.pipe], typed.bore[t.pipe], share[t.pipe]) for t in own
            ]
    return sorted(aged, key=lambda each: each.test.row)


def _fit(tests: list[AgedTest], a1: float) -> float:
    rows = [(each.age, each.bore, each.test.ks - 1 - each.local_share) for each in tests]
    age, bore, share = np.array(rows).reshape(-1, 3).T
    return fit_growth(age, bore, share, a1)


def _estimated_a2(material: str, typed: dict[str, Any]) -> float:
    of_water, of_material, of_service = ageing_factors(
        material, typed["coating"], typed["water"], typed["service"], typed["estimate"]
    )
    return float(of_water * of_material * of_service)


def _check_estimate(
    listed: TableData, at: int, record: dict[str, Any], materials: set[str | None], log: Log
) -> None:
    if all(listed.typed(key)[at] is None for key in _ESTIMATE_KEYS):
        return
    if blank := [key for key in ("water", "service") if record[key] is None]:
        log.add("error", "estimate_incomplete", listed.place(blank[0], at))
        return
    if None in materials and record["a2"] is None:
        log.add("warning", "estimate_needs_material", listed.place("water", at), value=record["id"])
    try:
        for material in filter(None, materials):
            _estimated_a2(material, record)
    except Fault as fault:
        log.refuse(fault, listed.place("water", at))
