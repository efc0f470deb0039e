"""Deciding the unit and the axes of each file. Whatever is assumed is also said."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import shapely

from xlhydro.errors import Fault
from xlhydro.exchange.plans.features import Feature, Geometries, Layer, PlanFile, shapes_of
from xlhydro.exchange.plans.frames import DEGREES, Frame, looks_like_degrees, read_crs
from xlhydro.exchange.plans.request import OpenChoice, PlanRequest
from xlhydro.hydraulics.arrays import Floats
from xlhydro.options import LENGTH_UNIT
from xlhydro.sheets.messages import NOWHERE, Log
from xlhydro.sheets.units import to_si

if TYPE_CHECKING:
    from pyproj import CRS

# A plan that is narrower [m], or whose middle line is longer [m], states the wrong unit.
_NARROWEST_PLAN, _LONGEST_USUAL_LINE = 10.0, 5000.0
# A drawing in metres often keeps the millimetres of its template. A main of 30 km is then 30 m.
_NARROWEST_USUAL_PLAN = 100.0  # m
_SAME_UNIT = 1e-5  # the US survey foot is within this share of the foot
_BEYOND_AREA_OF_USE = 5.0  # degrees
_MARGIN = 10.0  # m, so that points in a straight row have an area too


@dataclass(frozen=True)
class Placing:
    """How a layer's coordinates become X and Y.

    Attributes
    ----------
    frame : the plan's frame, or the layer's own unit.
    source : the layer's coordinate system, if it is not the plan's.
    is_swapped : its first coordinate is north, as surveyors write it.
    """

    frame: Frame
    source: "CRS | None" = None
    is_swapped: bool = False

    @property
    def unit(self) -> str:
        """The unit of the layer's coordinates. For degrees it is the metre."""
        own = Frame(self.source) if self.source else Frame(self.frame.crs, unit=self.frame.unit)
        if own.crs is None:
            return own.unit
        return (
            "ft" if math.isclose(own.metres_in_unit, to_si(1.0, "ft"), rel_tol=_SAME_UNIT) else "m"
        )

    def shapes(self, features: Sequence[Feature]) -> Geometries:
        """The features' geometries in X and Y."""
        placed: Geometries = shapely.transform(shapes_of(features), self.points)
        return placed

    def points(self, points: Floats) -> Floats:
        """X and Y for the layer's points."""
        if not len(points):
            return points
        return self.frame.to_metres(points[:, ::-1] if self.is_swapped else points, self.source)


def plan_frame(layer: Layer, features: Sequence[Feature], request: PlanRequest, log: Log) -> Frame:
    """The frame of a plan's `features`, from what the user and their `layer` state."""
    crs = read_crs(request.crs) if request.crs else layer.crs
    unit, is_degrees = request.length_unit, looks_like_degrees(features)
    if crs and unit and not (is_degrees if crs.is_geographic else _has_unit(crs, unit)):
        log.add("warning", "plan_crs_set_aside", NOWHERE, name=crs.name, unit=unit)
        crs = None
    if crs:
        centre = np.median(shapely.get_coordinates(shapes_of(features)), axis=0)
        return _frame_in(crs, centre, log)
    if is_degrees and unit is None:
        raise OpenChoice("plan_maybe_degrees", "crs", [DEGREES])
    if is_degrees:
        raise Fault("plan_maybe_degrees", known=[DEGREES], flag="crs")
    frame = Frame(unit=unit or layer.unit or "m")
    if unit is None:
        _check_size(frame, features, log)
    if unit is None and layer.unit is None:
        log.add("warning", "plan_unit_assumed", NOWHERE)
    else:
        # A drawing keeps the inches of its template unless somebody changes them.
        is_doubtful = unit is None and frame.unit == "in"
        log.add("warning" if is_doubtful else "info", "plan_unit", NOWHERE, unit=frame.unit)
    return frame


def _has_unit(crs: "CRS", unit: str) -> bool:
    return math.isclose(Frame(crs).metres_in_unit, to_si(1.0, unit), rel_tol=_SAME_UNIT)


def _frame_in(crs: "CRS", centre: Floats, log: Log) -> Frame:
    if crs.is_engineering:
        frame = Frame(crs)
    else:
        longitude, latitude = Frame(crs).in_degrees(centre)
        area = crs.area_of_use
        is_outside = (
            area is not None
            and area.west < area.east
            and not (
                area.west - _BEYOND_AREA_OF_USE < longitude < area.east + _BEYOND_AREA_OF_USE
                and area.south - _BEYOND_AREA_OF_USE < latitude < area.north + _BEYOND_AREA_OF_USE
            )
        )
        if is_outside or abs(latitude) > 90:
            raise Fault("plan_outside_crs", name=crs.name)
        frame = Frame.true_to_length(crs, centre)
    if frame.projection:
        names = {"name": crs.name, "projection": frame.projection.name}
        log.add("info", "plan_projected", NOWHERE, **names, east=longitude, north=latitude)
    else:
        log.add("info", "plan_crs", NOWHERE, name=crs.name, unit=Placing(frame).unit)
    return frame


def _check_size(frame: Frame, features: Sequence[Feature], log: Log) -> None:
    shapes = Placing(frame).shapes(features)
    width = float(np.ptp(shapely.get_coordinates(shapes), axis=0).max())
    is_small = width < _NARROWEST_PLAN and frame.unit != "m"
    if is_small or np.median(shapely.length(shapes)) > _LONGEST_USUAL_LINE:
        raise OpenChoice(
            "plan_unlikely_unit", "length_unit", LENGTH_UNIT.choices, unit=frame.unit, width=width
        )
    if width < _NARROWEST_USUAL_PLAN and frame.unit in ("mm", "cm"):
        log.add("warning", "plan_small", NOWHERE, unit=frame.unit, width=width)


def place_beside(
    file: PlanFile, layer: Layer, features: Sequence[Feature], frame: Frame, plan: Floats, log: Log
) -> Placing:
    """How to read a further file, such as a survey, so that it lies over the `plan`'s points."""
    if layer.crs and frame.crs:
        return Placing(frame, layer.crs)
    if layer.crs and layer.crs.is_geographic:
        raise Fault("plan_needs_crs")
    own = Placing(Frame(layer.crs, unit=layer.unit or "m"))
    usual = [own, Placing(frame)] if layer.crs or layer.unit else [Placing(frame), own]
    if frame.crs and looks_like_degrees(features):
        usual.append(Placing(frame, read_crs(DEGREES)))
    ways = [*usual, *(Placing(each.frame, each.source, is_swapped=True) for each in usual)]
    points = shapely.get_coordinates(shapes_of(features))
    overlaps = [_overlap(way.points, points, plan) for way in ways]
    best = int(np.argmax(overlaps))
    # Near the origin, another way may fit a little better by chance.
    if overlaps[best] <= (4 if overlaps[best] > 0.3 else 1000) * overlaps[0]:
        return ways[0]
    if ways[best].is_swapped:
        log.add("warning", "plan_axes_swapped", NOWHERE, path=file.path.name)
    if ways[best].source:
        log.add("warning", "plan_other_degrees", NOWHERE, path=file.path.name)
    elif ways[best].unit != ways[0].unit:
        log.add("warning", "plan_other_unit", NOWHERE, path=file.path.name, unit=ways[best].unit)
    return ways[best]


def _overlap(place: Callable[[Floats], Floats], points: Floats, plan: Floats) -> float:
    """The area that the boxes around two sets of points share, over the area that they cover."""
    plan = plan[np.isfinite(plan).all(axis=1)]
    if not (len(points) and len(plan)):
        return 0.0
    try:
        corners = place(np.array([points.min(axis=0), points.max(axis=0)]))
    except Fault:
        return 0.0
    one, other = (
        shapely.box(*each.min(axis=0) - _MARGIN, *each.max(axis=0) + _MARGIN)
        for each in (corners, plan)
    )
    return float(one.intersection(other).area / one.union(other).area)
