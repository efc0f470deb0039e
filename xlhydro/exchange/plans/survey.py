"""Finding the points of a survey: levels as attributes, as Z, or as texts beside points."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from xlhydro.errors import Fault
from xlhydro.exchange.plans.attributes import Attributes
from xlhydro.exchange.plans.features import Feature, Layer, PlanFile, number_in, shapes_of
from xlhydro.exchange.plans.files import named_layers
from xlhydro.exchange.plans.placing import Placing
from xlhydro.exchange.plans.request import OpenChoice
from xlhydro.hydraulics.arrays import Floats, Mask
from xlhydro.locale import fold, spellings
from xlhydro.sheets.messages import NOWHERE, Log
from xlhydro.sheets.schema import Column, Table
from xlhydro.sheets.units import to_si

_SURVEY = Table("survey", (Column("ground", unit="m"),))
_LEVEL_TEXT = re.compile(r"(?i)(?:[^\W\d]{1,4}\.? ?= ?|[x×+▼▽] ?)?([+-]?\d{1,5}[.,]\d{1,9})")
# A level's text stands within this many of its heights from its point.
_REACH_IN_HEIGHTS = 5
_LOWEST, _HIGHEST = -450.0, 9000.0  # m: the land on Earth
# In a drawing in millimetres, levels that are all below this number are in metres.
_HIGHEST_IN_METRES = 2500.0
# They are not if their quartiles would then differ by more than this share of the survey's width.
_STEEPEST = 0.25
# A level of exactly 0 stands for "not measured" if all the others are farther from 0 than this.
_FAR_FROM_ZERO = 5.0  # m
_FEWEST_POINTS = 3


@dataclass(frozen=True)
class SpotLevels:
    """The levels of one layer, in the coordinates of its file.

    Attributes
    ----------
    layer : the layer.
    form : where they were found: "attribute", "z", "text" or "contours".
    features : the features that they come from.
    points : a row for each level, with its two coordinates and its number.
    unit : the unit that an attribute's name states, if any.
    """

    layer: Layer
    form: str
    features: Sequence[Feature]
    points: Floats
    unit: str | None = None

    def in_metres(self, placing: Placing, path: str, log: Log) -> Floats:
        """X, Y and the level of each point that can be ground."""
        unit, numbers = self.unit or self._likely_unit(placing.unit), self.points[:, 2]
        levels = to_si(numbers, unit)
        is_kept = can_be_ground(levels)
        details = {"path": path, "layer": self.layer.name}
        if count := int((~is_kept).sum()) + (len(self.layer.rows) if self.form != "text" else 0):
            log.add("warning", "plan_levels_left_out", NOWHERE, count=count, **details)
        if not is_kept.any():
            raise Fault("plan_no_levels")
        kept = levels[is_kept]
        span = {"count": len(kept), "lowest": kept.min(), "highest": kept.max(), "unit": unit}
        is_doubtful = self.unit is None and (unit != "m" or (self._is_z and placing.unit != "m"))
        log.add("warning" if is_doubtful else "info", "plan_survey", NOWHERE, **details, **span)
        return np.column_stack([placing.points(self.points[is_kept, :2]), kept])

    @property
    def _is_z(self) -> bool:
        return self.form in ("z", "contours")

    def _likely_unit(self, of_file: str) -> str:
        if of_file in ("ft", "in"):
            return of_file if self._is_z else "ft"
        if not self._is_z:
            return "m"
        numbers = self.points[np.isfinite(self.points[:, 2]), 2]
        width = to_si(float(np.ptp(self.points[:, :2], axis=0).max()), of_file)
        is_large = np.median(np.abs(numbers)) > _HIGHEST_IN_METRES
        # The quartiles leave out stray levels.
        is_steep = np.ptp(np.percentile(numbers[numbers != 0], [25, 75])) > _STEEPEST * width
        return of_file if is_large or is_steep else "m"


def can_be_ground(levels: Floats) -> Mask:
    """Which levels [m] are measured. A GIS writes -9999 or 0 where it has none."""
    is_kept: Mask = (levels >= _LOWEST) & (levels <= _HIGHEST)
    measured = np.abs(levels[is_kept & (levels != 0)])
    if measured.size and measured.min() > _FAR_FROM_ZERO:
        is_kept &= levels != 0
    return is_kept


def find_survey(file: PlanFile, names: Sequence[str]) -> list[SpotLevels]:
    """The levels of the layers that the user named, or of the one layer that plainly has them."""
    if names:
        layers = named_layers(file, names, "ground_layer")
        found = [levels for layer in layers if (levels := _levels_of(file, layer))]
    else:
        found = _likeliest(candidates(file))
    if not found:
        raise Fault("plan_no_levels")
    if len(found) > 1 and not names:
        raise OpenChoice(
            "plan_which_layer", "ground_layer", sorted(each.layer.name for each in found)
        )
    return found


def candidates(file: PlanFile, passed_over: Sequence[Layer] = ()) -> list[SpotLevels]:
    """The levels of each layer that has any."""
    layers = (file.layer(name) for name in file.names_with("points", "texts", "lines"))
    found = (_levels_of(file, layer, with_contours=layer not in passed_over) for layer in layers)
    fewest = _FEWEST_POINTS if len(file.kinds) > 1 else 1
    return [levels for levels in found if levels and len(levels.points) >= fewest]


def plain_survey(found: Sequence[SpotLevels]) -> SpotLevels | None:
    """The layer that can be taken for the survey without being named, if there is just one."""
    found = [each for each in found if not _is_named(each, "plan_not_survey")]
    likeliest = _likeliest([each for each in found if each.form == "z" or is_named_survey(each)])
    return likeliest[0] if len(likeliest) == 1 else None


def _likeliest(found: Sequence[SpotLevels]) -> list[SpotLevels]:
    """Layers that are named as a survey go first. Then points go before texts and contours."""
    ranks = {"attribute": 0, "z": 0, "text": 1, "contours": 2}
    orders = [(not is_named_survey(each), ranks[each.form]) for each in found]
    return [each for each, order in zip(found, orders, strict=True) if order == min(orders)]


def is_named_survey(levels: SpotLevels) -> bool:
    """Whether the name of a layer says that its levels are those of the ground."""
    return _is_named(levels, "plan_survey") and not _is_named(levels, "plan_not_survey")


def _is_named(levels: SpotLevels, word: str) -> bool:
    return any(part in fold(levels.layer.name) for part in spellings("word", word))


def _levels_of(file: PlanFile, layer: Layer, *, with_contours: bool = True) -> SpotLevels | None:
    if levels := _of_features(layer, layer.points, "z") or _of_texts(file, layer):
        return levels
    return _of_features(layer, layer.lines, "contours") if with_contours else None


def _of_features(layer: Layer, features: Sequence[Feature], form: str) -> SpotLevels | None:
    """The levels in an attribute of these features, or else in their Z."""
    points, owner = shapely.get_coordinates(shapes_of(features), include_z=True, return_index=True)
    attributes = Attributes(_SURVEY, [each.attributes for each in features], is_in_feet=False)
    if names := attributes.named("ground"):
        numbers = np.array(list(map(number_in, attributes.values(names[0]))), dtype=float)
        if np.nan_to_num(numbers).any():
            points[:, 2], unit = numbers[owner], attributes.headings[names[0]].unit
            return SpotLevels(layer, "attribute" if form == "z" else form, features, points, unit)
    return SpotLevels(layer, form, features, points) if np.nan_to_num(points[:, 2]).any() else None


def _of_texts(file: PlanFile, layer: Layer) -> SpotLevels | None:
    """The levels that texts state. Each belongs to the point or the cross beside it, if any."""
    matches = ((text, _LEVEL_TEXT.fullmatch(text.text)) for text in layer.texts)
    stated = [(text, number_in(match[1])) for text, match in matches if match]
    if not stated:
        return None
    texts = [text for text, _ in stated]
    points = shapely.get_coordinates(shapes_of(texts))
    reach = _REACH_IN_HEIGHTS * np.array([text.size for text in texts])
    others = (file.layer(name) for name in file.names_with("points"))
    for marked in (layer, *others):
        if spots := shapely.get_coordinates(shapes_of(marked.points)).tolist():
            gap, nearest = KDTree(spots).query(points)
            is_beside = gap <= reach
            # The lines of one text, such as a rim over an invert, share a place.
            if 2 * len(set(nearest[is_beside].tolist())) > len(np.unique(points, axis=0)):
                points[is_beside] = np.array(spots)[nearest[is_beside]]
                break
    return SpotLevels(layer, "text", texts, np.column_stack([points, [n for _, n in stated]]))
