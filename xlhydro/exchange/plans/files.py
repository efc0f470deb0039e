"""Opening the files of a plan, and choosing their layers."""

import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from xlhydro.errors import Fault
from xlhydro.exchange.plans.features import Layer, PlanFile
from xlhydro.exchange.plans.request import READERS, OpenChoice
from xlhydro.locale import fold
from xlhydro.workbooks.registry import load


def open_plan(path: Path, unit: str | None) -> PlanFile:
    """Read a file by its suffix. `unit` is that of its coordinates, if the user gave it."""
    with naming(path):
        if path.suffix.lower() not in READERS:
            raise Fault("plan_other_format")
        try:
            # A coordinate that is no number is reported with its feature.
            with path.open("rb"), np.errstate(all="ignore"):
                file: PlanFile = load(READERS[path.suffix.lower()])(path, unit)
        except OSError as error:
            raise Fault("cannot_read", reason=error.strerror or str(error)) from error
    return file


@contextlib.contextmanager
def naming(path: Path) -> Iterator[None]:
    """Let a refusal name this file, unless it names another."""
    try:
        yield
    except Fault as fault:
        fault.details.setdefault("path", str(path))
        raise


def named_layers(file: PlanFile, names: Sequence[str], option: str) -> list[Layer]:
    """The layers that an option names. One name may list several, with commas between."""
    known = sorted(file.kinds)
    # Cyrillic and Latin letters that look alike are typed for each other, as in B1 for В1.
    by_name = {fold(name): name for name in known} | {name.casefold(): name for name in known}
    found = []
    for given in names:
        for name in [given] if given in known else given.split(","):
            match = by_name.get(name.strip().casefold()) or by_name.get(fold(name))
            if match is None:
                raise OpenChoice("plan_no_layer", option, known, value=name)
            found.append(match)
    return [file.layer(name) for name in dict.fromkeys(found)]


def layers_with(file: PlanFile, names: Sequence[str], option: str, *kinds: str) -> list[Layer]:
    """The layers that an option names, or else the only one with these kinds of feature."""
    if names:
        return named_layers(file, names, option)
    candidates = file.names_with(*kinds) or list(file.kinds)
    if not candidates:
        raise Fault("plan_empty")
    if len(candidates) > 1:
        raise OpenChoice("plan_which_layer", option, sorted(candidates))
    return [file.layer(candidates[0])]
