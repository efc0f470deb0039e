"""The coordinates of a plan, and how they become the metres of a workbook's X and Y."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from xlhydro.errors import Fault
from xlhydro.exchange.plans.features import Feature, shapes_of
from xlhydro.hydraulics.arrays import Floats
from xlhydro.sheets.units import to_si

if TYPE_CHECKING:
    from pyproj import CRS

DEGREES = "EPSG:4326"
# A national grid stays within this share of true lengths. Web Mercator is 50% out in Ukraine.
_MOST_DISTORTION = 0.005
_UTM_NORTH, _UTM_SOUTH, _UTM_ZONE_WIDTH = 32600, 32700, 6
_TRIAL_LENGTH = 100.0  # m
# No network is as small as this in metres, and few are as large in degrees.
_WIDEST_IN_DEGREES = 3.0


@dataclass(frozen=True)
class Frame:
    """How the coordinates of a file are measured. The first is always east, or longitude.

    Attributes
    ----------
    crs : the file's coordinate system, if it is known.
    projection : the system of X and Y, where `crs` does not give true lengths.
    unit : the unit of a file with no `crs`.
    """

    crs: "CRS | None" = None
    projection: "CRS | None" = None
    unit: str = "m"

    @classmethod
    def from_settings(cls, values: Mapping[str, Any]) -> "Frame":
        """The frame that a workbook's `COORDINATE_ROWS` state."""
        texts = values.get("coordinate_system"), values.get("projection")
        crs, projection = (read_crs(text) if text else None for text in texts)
        if (crs and crs.is_geographic and not projection) or (projection and not crs):
            raise Fault("plan_projection_missing")
        return cls(crs, projection, values.get("plan_unit") or "m")

    @classmethod
    def true_to_length(cls, crs: "CRS", centre: Floats) -> "Frame":
        """The frame of a plan in `crs`. If that distorts lengths, X and Y are in a UTM zone."""
        frame = cls(crs)
        if not crs.is_geographic and abs(frame.scale_at(centre) - 1) <= _MOST_DISTORTION:
            return frame
        longitude, latitude = frame.in_degrees(centre)
        zone = int((longitude + 180) % 360 // _UTM_ZONE_WIDTH) + 1
        return cls(crs, read_crs(f"EPSG:{(_UTM_NORTH if latitude >= 0 else _UTM_SOUTH) + zone}"))

    def as_settings(self) -> dict[str, str]:
        """The values of `COORDINATE_ROWS` that are not blank."""
        if self.crs is None:
            return {"plan_unit": self.unit}
        systems = {"coordinate_system": self.crs, "projection": self.projection}
        return {key: _as_text(crs) for key, crs in systems.items() if crs}

    @property
    def metres_in_unit(self) -> float:
        """The length of the unit of the system that X and Y are taken from."""
        if grid := self.projection or self.crs:
            return float(grid.axis_info[0].unit_conversion_factor)
        return to_si(1.0, self.unit)

    def to_metres(self, points: Floats, source: "CRS | None" = None) -> Floats:
        """X and Y for the plan's points, or for points in another system. A row is a point."""
        if self.crs and (source or self.projection):
            points = _transform(points, source or self.crs, self.projection or self.crs)
        return np.asarray(points * self.metres_in_unit)

    def to_plan(self, points: Floats) -> Floats:
        """The plan's own coordinates for X and Y. A row is a point."""
        own: Floats = np.asarray(points, dtype=float) / self.metres_in_unit
        if self.crs and self.projection:
            return _transform(own, self.projection, self.crs)
        return own

    def in_degrees(self, point: Floats) -> tuple[float, float]:
        """The longitude and the latitude of a point of a plan that has a `crs`."""
        assert self.crs is not None
        longitude, latitude = _transform(point[None], self.crs, read_crs(DEGREES))[0].tolist()
        return longitude, latitude

    def scale_at(self, point: Floats) -> float:
        """A length in X and Y over the true length, near a point of the plan."""
        grid = self.projection or self.crs
        if grid is None or (ellipsoid := grid.get_geod()) is None:
            return 1.0
        start = self.to_metres(point[None])[0]
        line = np.array([start, start + _TRIAL_LENGTH / np.sqrt(2)]) / self.metres_in_unit
        ends = _transform(line, grid, read_crs(DEGREES))
        return _TRIAL_LENGTH / float(ellipsoid.line_length(*ends.T))


def looks_like_degrees(features: Sequence[Feature]) -> bool:
    """Whether coordinates can only be longitude and latitude."""
    points = shapely.get_coordinates(shapes_of(features))
    if not len(points) or np.abs(points).max() > 180:
        return False
    return bool(np.ptp(points, axis=0).max() < _WIDEST_IN_DEGREES)


def read_crs(text: str) -> "CRS":
    """The horizontal part of a system that is given as a code, such as EPSG:5564, or as WKT."""
    # A plan with no coordinate system does without this library.
    import pyproj

    try:
        crs = pyproj.CRS.from_user_input(text.strip())
        # A copy of a Shapefile's system no longer matches its code, if that has north first.
        if len(crs.axis_info) > 2:
            crs = crs.to_2d()
    except pyproj.exceptions.CRSError as error:
        raise Fault("plan_unknown_crs", value=text[:60]) from error
    if crs.is_geocentric or len(crs.axis_info) < 2:
        raise Fault("plan_unknown_crs", value=text[:60])
    return crs


def _as_text(crs: "CRS") -> str:
    authority = crs.to_authority(min_confidence=90)
    return ":".join(authority) if authority else crs.to_wkt()


def _transform(points: Floats, source: "CRS", target: "CRS") -> Floats:
    import pyproj

    if source == target:
        return points
    try:
        transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
        moved = np.column_stack(transformer.transform(*points.T.tolist()))
    except pyproj.exceptions.ProjError as error:
        raise Fault("plan_outside_crs", name=source.name) from error
    if not np.isfinite(moved[np.isfinite(points).all(axis=1)]).all():
        raise Fault("plan_outside_crs", name=source.name)
    return moved
