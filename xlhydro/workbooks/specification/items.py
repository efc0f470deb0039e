"""The things that a job buys, each named as an order would name it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from xlhydro.locale import Locale
from xlhydro.locale.pipe_names import MATERIAL, designation
from xlhydro.norms.catalogues import PipeSize, family_of
from xlhydro.norms.tables import read_table
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.units import from_si

# In the order of GOST 21.704-2011, 7.3.
GROUPS = ("equipment", "precast", "valves", "other", "pipes")

_MOST_NAMED_PLACES = 6


@dataclass(frozen=True)
class Purchase:
    """A row of the specification. Items that differ only in quantity and places are added up.

    Attributes
    ----------
    group : one of `GROUPS`. The quantity of pipes is in m, and that of all else in pieces.
    kind : what it is, as JSON names it in every language.
    name, mark, note : the texts of the form.
    dn : the nominal size [mm], if it has one.
    mass : of one piece or one metre [kg], if it is known.
    places : the IDs of where it stands, which follow the note.
    """

    group: str
    kind: str
    name: str
    quantity: float
    mark: str | None = None
    dn: float | None = None
    mass: float | None = None
    note: str | None = None
    places: tuple[str, ...] = ()

    def full_note(self, locale: Locale) -> str | None:
        """The note, followed by the first of the places."""
        places = None
        if self.places:
            key = "many_places" if len(self.places) > _MOST_NAMED_PLACES else "places"
            places = locale.text("specification", key, places=self.places[:_MOST_NAMED_PLACES])
        return ". ".join(filter(None, (self.note, places))) or None


def metric(locale: Locale) -> Locale:
    """The language with metric units, in which the form is filled and its goods are sold."""
    return Locale(locale.language)


def pipe_item(
    material: str | None,
    size: PipeSize | None,
    bore: float,
    length: float,
    locale: Locale,
    mass: float | None = None,
) -> Purchase:
    """A `length` [m] of pipe. One with no material or no `size` is known only by its `bore` [m]."""
    if material and size:
        name = locale.text("specification", "pipe", name=_designation(material, size, locale))
        return Purchase(
            "pipes", "pipe", name, length, _standard(material, size, locale), size.dn, mass
        )
    name = locale.text(
        "specification",
        "pipe_by_bore" if material else "pipe_of_any_material",
        name=locale.name(MATERIAL.group, material or ""),
        bore=_millimetres(bore),
    )
    note = locale.text("specification", "choose_pipe")
    return Purchase("pipes", "pipe", name, length, mass=mass, note=note)


def pipe_items(
    pipes: Iterable[tuple[str | None, PipeSize | None, float, float]], locale: Locale
) -> list[Purchase]:
    """`pipe_item` for many pipes, each given by its material, size, bore and length."""
    lengths: dict[tuple[str | None, PipeSize | None, float], float] = {}
    for material, size, bore, length in pipes:
        lengths[material, size, bore] = lengths.get((material, size, bore), 0.0) + length
    by_bore = sorted(lengths, key=lambda pipe: pipe[2])
    return [pipe_item(*pipe, lengths[pipe], locale) for pipe in by_bore]


def _millimetres(bore: float) -> float:
    return round(float(from_si(bore, "mm")), 1)


def _designation(material: str, size: PipeSize, locale: Locale) -> str:
    """A pipe is bought new, whether its friction was taken as that of new or of used pipe."""
    name = designation(material.removesuffix("_new"), size, locale)
    if family_of(material) == "steel" and size.outer_diameter and size.wall and not size.name:
        # Steel pipe of one DN is made with many walls.
        sizes = (from_si(each, "mm") for each in (size.outer_diameter, size.wall))
        name += ", " + "×".join(locale.format_field(each, "") for each in sizes)
    return name


def _standard(material: str, size: PipeSize, locale: Locale) -> str | None:
    """The standard of a size from the standard catalogue."""
    for row in () if size.is_own or not size.pipe_class else read_table("pipe_standards"):
        if row["catalogue"] == family_of(material) and size.pipe_class.startswith(row["class"]):
            return row["standard"].replace("GOST", locale.text("specification", "gost"))
    return None


def valve_item(
    kind: str, dn: float | None, count: float, locale: Locale, places: Sequence[str] = ()
) -> Purchase:
    """Valves or hydrants of a `kind` under ``[specification]``, with their size [mm] if known."""
    name, note = locale.text("specification", kind), None
    if dn:
        name = locale.text("specification", "of_size", name=name, dn=float(round(dn, 1)))
    elif kind != "hydrant":
        note = locale.text("specification", "choose_size")
    return Purchase("valves", kind, name, count, dn=dn, note=note, places=tuple(places))


def pipe_valve_item(
    kind: str, size: PipeSize | None, bore: float, count: float, locale: Locale
) -> Purchase:
    """Valves in a pipe. A plastic pipe goes by its outer diameter, which is no valve's DN."""
    name = locale.text("specification", kind)
    if size is None:
        name = locale.text("specification", "on_bore", name=name, bore=_millimetres(bore))
        return Purchase("valves", kind, name, count)
    is_outer = size.outer_diameter and abs(from_si(size.outer_diameter, "mm") - size.dn) < 0.5
    text = "on_pipe" if is_outer else "of_size"
    name = locale.text("specification", text, name=name, dn=float(size.dn))
    return Purchase("valves", kind, name, count, dn=size.dn)


def pump_item(
    kind: str,
    flow: float | None,
    head: float | None,
    count: float,
    locale: Locale,
    *,
    mark: str | None = None,
    note: str | None = None,
    places: Sequence[str] = (),
) -> Purchase:
    """Pumps, each of which gives a `flow` [m3/s] at a `head` [m] if the duty is known."""
    name = locale.text("specification", kind)
    if flow and head:
        duty = {"flow": float(from_si(flow, "m3/h")), "head": float(head)}
        name = locale.text("specification", "with_duty", name=name, **duty)
    return Purchase("equipment", kind, name, count, mark, note=note, places=tuple(places))


def sleeve_items(crossings: ResultTable, locale: Locale) -> Iterator[Purchase]:
    """The sleeves that the `crossings` call for."""
    for row in crossings.as_json():
        if row["sleeve_length"]:
            name = locale.text("specification", "sleeve", bore=row["sleeve_bore"])
            yield Purchase("pipes", "sleeve", name, row["sleeve_length"])


def counted(marks: Iterable[str]) -> list[str]:
    """Each mark once, after its count.

    >>> counted(["A", "B", "A"])
    ['2×A', 'B']
    """
    return [f"{count}×{mark}" if count > 1 else mark for mark, count in Counter(marks).items()]
