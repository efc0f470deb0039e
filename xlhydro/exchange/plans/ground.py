"""Ground levels, by linear interpolation in the Delaunay triangles of a survey's points."""

import numpy as np
import shapely
from scipy.spatial import Delaunay, KDTree, QhullError

from xlhydro.exchange.plans.flaws import PlanLog
from xlhydro.exchange.plans.model import PlanNetwork
from xlhydro.hydraulics.arrays import Floats, Indices
from xlhydro.sheets.messages import NOWHERE

# A level is doubtful if the nearest point of the survey is farther than this [m].
_FARTHEST_POINT = 100.0
_SAME_LEVEL = 0.05  # m


def add_ground(network: PlanNetwork, survey: Floats, snap: float, notes: PlanLog) -> None:
    """Give a level to each node that has none. A row of the `survey` is X, Y and the level [m]."""
    points, ids, log = network.graph.points, network.node_ids, notes.log
    places, first, which = np.unique(
        survey[:, :2].round(6), axis=0, return_index=True, return_inverse=True
    )
    levels = survey[first, 2]
    differs = np.abs(survey[:, 2] - levels[which.ravel()]) > _SAME_LEVEL
    for at, used in zip(
        notes.places(survey[differs, :2]), levels[which.ravel()][differs], strict=True
    ):
        log.add("warning", "plan_two_levels", NOWHERE, at=at, level=used)

    ground = network.node_inputs.setdefault("ground", np.full(len(points), np.nan))
    wanted = np.flatnonzero(np.isnan(ground) & np.isfinite(points).all(axis=1))
    ground[wanted] = interpolate(survey[first, :2], levels, points[wanted], snap)
    blank = np.flatnonzero(np.isnan(ground))
    for node, at in zip(blank.tolist(), notes.places(points[blank]), strict=True):
        log.add("warning", "plan_outside_survey", NOWHERE, node=ids[node], at=at)
    found = wanted[np.isfinite(ground[wanted])]
    far = found[KDTree(places).query(points[found])[0] > _FARTHEST_POINT]
    if len(far):
        nodes = [ids[node] for node in far.tolist()]
        log.add("warning", "plan_far_from_survey", NOWHERE, nodes=nodes, limit=_FARTHEST_POINT)


def interpolate(places: Floats, levels: Floats, points: Floats, reach: float) -> Floats:
    """The level at each point. It is NaN if the point is farther than `reach` outside the survey.

    >>> places, levels = np.array([[0.0, 0], [10, 0], [0, 10]]), np.array([5.0, 6, 8])
    >>> interpolate(places, levels, np.array([[5.0, 5], [20, 0]]), 0.5).round(9).tolist()
    [7.0, nan]
    """
    # Coordinates of millions of metres would cost the triangles their last digits.
    origin = places.mean(axis=0)
    places, points = places - origin, points - origin
    found = np.full(len(points), np.nan)
    try:
        mesh = Delaunay(places)
    except QhullError:
        # The points are in one straight row, as along a route.
        order = np.argsort(places[:, np.ptp(places, axis=0).argmax()])
        rim = np.column_stack([order, np.append(order[1:], order[-1])])
    else:
        rim = mesh.convex_hull
        outline = shapely.convex_hull(shapely.multipoints(places[np.unique(rim)]))
        # A search for a point that is outside may try every triangle.
        inside = np.flatnonzero(shapely.contains_xy(outline, points))
        triangle = mesh.find_simplex(points[inside])
        inside, corners = inside[triangle >= 0], mesh.simplices[triangle[triangle >= 0]]
        found[inside] = _in_triangles(places[corners], levels[corners], points[inside])
    rest = np.flatnonzero(np.isnan(found))
    found[rest] = _along_rim(places, levels, rim, points[rest], reach)
    return found


def _in_triangles(corners: Floats, levels: Floats, points: Floats) -> Floats:
    """Each corner counts by the area of the triangle between the point and the other two."""
    arms = corners - points[:, None]
    one, other = np.roll(arms, 1, axis=1), np.roll(arms, 2, axis=1)
    areas = one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0]
    found: Floats = (areas * levels).sum(axis=1) / areas.sum(axis=1)
    return found


def _along_rim(
    places: Floats, levels: Floats, rim: Indices, points: Floats, reach: float
) -> Floats:
    """The level of the nearest point of the survey's rim, if that is within `reach`."""
    edges, spots = shapely.linestrings(places[rim]), shapely.points(points)
    point, edge = shapely.STRtree(edges).query_nearest(spots, max_distance=reach, all_matches=False)
    start, end = rim[edge].T
    along = places[end] - places[start]
    passed = ((points[point] - places[start]) * along).sum(axis=1)
    share = np.clip(passed / np.maximum((along**2).sum(axis=1), 1e-18), 0, 1)
    found = np.full(len(points), np.nan)
    found[point] = levels[start] + share * (levels[end] - levels[start])
    return found
