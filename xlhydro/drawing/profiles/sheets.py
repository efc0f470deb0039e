"""Puts profiles on sheets: chooses scales and paper, cuts long ones, and groups short ones."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import isotonic_regression

from xlhydro.drawing import pens, symbols
from xlhydro.drawing.frame import inside, legend_and_room
from xlhydro.drawing.geometry import Box, DrawingPaper, DrawingSheet, Item, moved
from xlhydro.drawing.legend import Key, line_key
from xlhydro.drawing.lettering import LARGE, SMALL, force_into_box, width
from xlhydro.drawing.profiles.band import HEAD_WIDTH, LEAD, Band, least_widths
from xlhydro.drawing.profiles.graph import Graph, callout_width
from xlhydro.drawing.profiles.model import Profile
from xlhydro.drawing.scales import A0, A1, A2, A3, LONG_A3, LONG_A4, SCALES, Format, scale_to_fit
from xlhydro.errors import Fault
from xlhydro.hydraulics.arrays import Floats
from xlhydro.locale import Locale

# For each height of paper, a usual format and a long one.
_PAPERS = ((A3, LONG_A4), (A2, LONG_A3), (A1, A1), (A0, A0))
_LEAST_PITCH = 15.0  # mm between ordinates
_GAP, _HEADING_HEIGHT, _WARNING_HEIGHT = 10.0, 9.0, 5.0
_LARGEST_SCALE = 0.5


@dataclass(frozen=True)
class _Figure:
    """A profile or a part of one. `items` lie above the origin, and `heading` below it."""

    profile: Profile
    items: list[Item]
    heading: list[Item]
    width: float
    height: float
    cited: set[str]


def profile_sheets(
    profiles: Sequence[Profile],
    title: str,
    notes: Sequence[str],
    coarsest: float,
    wanted: Format,
    locale: Locale,
) -> list[DrawingSheet]:
    """Sheets that show the profiles at common scales. Raises `Fault` if they cannot fit.

    Parameters
    ----------
    profiles
        The profiles, in order. A long one is cut into parts.
    title
        The title of a sheet that holds several profiles.
    notes
        The notes printed on every sheet.
    coarsest
        A vertical scale [m per mm]. Larger paper is tried before any coarser scale.
    wanted
        The paper and the scales that the user has asked for.
    locale
        The language of the texts.
    """
    keys, footnotes = _keys(profiles, locale), dict[str, int]()
    widest_pitch = max(float(_pitches(each).max()) for each in profiles)
    for (usual, long), vertical_scale in _papers_and_scales(coarsest, wanted):
        paper, horizontal_scale = _paper_and_scale(profiles, usual, long, wanted)
        run = _usable_width(paper)
        # A profile is cut only at stations, so each stretch must fit with its callouts.
        widest_stretch = max(_longest_step(profiles) / horizontal_scale, widest_pitch)
        if is_too_wide := widest_stretch > run * (1 + 1e-9):
            continue
        footnotes.clear()
        figures = []
        for part in (p for each in profiles for p in _parts(each, horizontal_scale, run, locale)):
            figures.append(
                figure := _figure(part, (horizontal_scale, vertical_scale), footnotes, locale)
            )
            _, room = legend_and_room(paper, keys, [*notes, *_cited([figure], footnotes)], locale)
            if figure.height > room.height:
                break
        else:
            break
    else:
        if is_too_wide:
            raise Fault("drawing_profile_too_long", paper=paper.name)
        raise Fault("drawing_profile_too_high", paper=paper.name)

    sheets = []
    for row in _rows(figures, room.width):
        span = sum(figure.width + _GAP for figure in row) - _GAP
        own = usual if span <= _usable_width(usual) + HEAD_WIDTH + 2 * LEAD else paper
        own_keys = _keys([figure.profile for figure in row], locale)
        items, room = legend_and_room(own, own_keys, [*notes, *_cited(row, footnotes)], locale)
        left = room.centre[0] - span / 2
        height = max(figure.height for figure in row)
        bottom = room.bottom + max(room.height - height, 0) / 2
        for figure in row:
            items += moved(figure.items, (left, bottom)) + moved(
                figure.heading, (left, bottom + height)
            )
            left += figure.width + _GAP
        own_title = row[0].profile.title if len(row) == 1 else title
        sheets.append(DrawingSheet(own_title, own, items, horizontal_scale))
    return sheets


def _papers_and_scales(
    coarsest: float, wanted: Format
) -> Iterator[tuple[tuple[DrawingPaper, DrawingPaper], float]]:
    """Paper formats and vertical scales to try, in order of preference."""
    scales = [wanted.vertical_scale] if wanted.vertical_scale else SCALES
    if wanted.paper:
        yield from itertools.product([(wanted.paper, wanted.paper)], scales)
    elif wanted.vertical_scale:
        yield from itertools.product(_PAPERS, scales)
    else:
        fine = [scale for scale in SCALES if scale <= coarsest]
        yield from itertools.product(_PAPERS[:2], fine)
        if wanted.profile_scale:
            # One stretch may need the width of larger paper.
            yield from itertools.product(_PAPERS[2:], fine)
        for scale in SCALES[len(fine) :]:
            yield from ((papers, scale) for papers in _PAPERS[1:3])
        yield from itertools.product(_PAPERS[3:], SCALES)


def _paper_and_scale(
    profiles: Sequence[Profile], usual: DrawingPaper, long: DrawingPaper, wanted: Format
) -> tuple[DrawingPaper, float]:
    """The usual paper if no profile is cut on it, or else the long one; and the scale along."""
    scale = wanted.profile_scale or _horizontal_scale(profiles, usual)
    if _fit_uncut(profiles, scale, usual) and _longest_step(profiles) <= scale * _usable_width(
        usual
    ):
        return usual, scale
    larger = wanted.profile_scale or _horizontal_scale(profiles, long)
    return long, larger if _fit_uncut(profiles, larger, long) else scale


def _longest_step(profiles: Sequence[Profile]) -> float:
    pairs = (pair for each in profiles for pair in itertools.pairwise(each.stations))
    return max(other.distance - one.distance for one, other in pairs)


def _usable_width(paper: DrawingPaper) -> float:
    """The width [mm] available from the first ordinate to the last."""
    return inside(paper).width - 8 - HEAD_WIDTH - 2 * LEAD


def _horizontal_scale(profiles: Sequence[Profile], paper: DrawingPaper) -> float:
    """The largest scale that fits each profile on one sheet, unless stations would be crowded."""
    distances = [np.array([each.distance for each in profile.stations]) for profile in profiles]
    steps = np.concatenate([np.diff(each) for each in distances])
    whole = scale_to_fit(max(np.ptp(each) for each in distances), _usable_width(paper))
    # Short stretches may widen the band by a tenth or so.
    legible = max(
        scale
        for scale in SCALES
        if scale == SCALES[0]
        or np.maximum(steps, 1.2 * _LEAST_PITCH * scale).sum() < 1.15 * steps.sum()
    )
    return max(min(whole, legible), scale_to_fit(steps.max(), _usable_width(paper)), _LARGEST_SCALE)


def _pitches(profile: Profile) -> Floats:
    """The smallest width [mm] that each stretch needs in the band."""
    widths = np.array([callout_width(station) for station in profile.stations])
    # A callout at either end of a part is pushed inward.
    widths += np.maximum(widths - 2 * LEAD, 0)
    names = np.array([min(width(each.name, SMALL) + 2, 2 * LEAD) for each in profile.stations])
    pitches: Floats = np.maximum((widths[:-1] + widths[1:]) / 2, np.maximum(names[:-1], names[1:]))
    distances = [station.distance for station in profile.stations]
    for callout in (*(crossing.callout for crossing in profile.crossings), *profile.fittings):
        stretch = max(int(np.searchsorted(distances, callout.distance)) - 1, 0)
        pitches[min(stretch, len(pitches) - 1)] += callout_width(callout)
    return pitches.clip(np.maximum(least_widths(profile), _LEAST_PITCH))


def _cuts(profile: Profile, scale: float, run: float) -> list[int]:
    """The stations at which to cut the profile into parts of about equal length."""
    steps = np.diff([station.distance for station in profile.stations]) / scale
    reach = np.append(0, np.maximum(steps, _pitches(profile)).cumsum())
    cuts = [0]
    while (first := cuts[-1]) < len(steps):
        left = reach[-1] - reach[first]
        share = left / np.ceil(left / run)
        even, most = np.searchsorted(reach, reach[first] + np.array([share - 1e-6, run]))
        cuts.append(int(min(max(min(even, most - 1), first + 1), len(steps))))
    return cuts


def _fit_uncut(profiles: Sequence[Profile], scale: float, paper: DrawingPaper) -> bool:
    return all(len(_cuts(each, scale, _usable_width(paper))) == 2 for each in profiles)


def _parts(profile: Profile, scale: float, run: float, locale: Locale) -> list[Profile]:
    pairs = list(itertools.pairwise(_cuts(profile, scale, run)))
    if len(pairs) == 1:
        return [profile]
    return [
        replace(
            profile.part(*pair),
            title=locale.text("drawing", "part", title=profile.title, part=part, count=len(pairs)),
        )
        for part, pair in enumerate(pairs, start=1)
    ]


def _figure(
    profile: Profile, scales: tuple[float, float], footnotes: dict[str, int], locale: Locale
) -> _Figure:
    distances = np.array([station.distance for station in profile.stations])
    places = (distances - distances[0]) / scales[0]
    # The least shifts that leave each stretch its pitch.
    least = np.append(0, _pitches(profile).cumsum())
    columns = isotonic_regression(places - least).x + least
    start = HEAD_WIDTH + LEAD - min(columns[0], 0)
    places, columns = (places + start).tolist(), (columns + start).tolist()

    band = Band(profile, columns, footnotes)
    graph = Graph(profile, places, columns, scales, locale)
    items = band.items + moved(graph.items, (0, band.height))
    line = Box(0, -_HEADING_HEIGHT, band.width, _HEADING_HEIGHT)
    heading = force_into_box(profile.title, line, pens.NOTE, LARGE)
    if profile.warning:
        line = line._replace(bottom=line.bottom - _WARNING_HEIGHT, height=_WARNING_HEIGHT)
        heading += force_into_box(profile.warning, line, pens.FAILED)
    height = band.height + graph.height + 1 - line.bottom
    return _Figure(profile, items, heading, band.width, height, band.cited)


def _rows(figures: Sequence[_Figure], room: float) -> list[list[_Figure]]:
    """The figures of each sheet, in their order."""
    rows: list[list[_Figure]] = []
    for figure in figures:
        if not rows or sum(each.width + _GAP for each in rows[-1]) + figure.width > room:
            rows.append([])
        rows[-1].append(figure)
    return rows


def _cited(figures: Sequence[_Figure], footnotes: dict[str, int]) -> list[str]:
    cited = [
        f"*{number} – {text}"
        for text, number in footnotes.items()
        if any(text in figure.cited for figure in figures)
    ]
    return ["; ".join(cited)] if cited else []


def _keys(profiles: Sequence[Profile], locale: Locale) -> list[Key]:
    lines = {(t.pen, t.meaning): None for p in profiles for t in p.traces if t.meaning}
    stations = (station for each in profiles for station in (*each.stations, *each.fittings))
    used = {name for station in stations for name, _ in station.symbols}
    return [line_key(pen, meaning) for pen, meaning in lines] + [
        Key(moved(items, (0, shift)), locale.text("legend", name), symbols.SIZE)
        for name, items in symbols.SYMBOLS.items()
        if name in used
        for shift in [{"air_valve": -2, "washout": 2}.get(name, 0)]
    ]
