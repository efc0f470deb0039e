"""Where line manholes stand on a sewer that has stretches on which none may. All is in m."""

from collections.abc import Iterable

_ROUND_OFF = 1e-9


def places_clear_of(
    barred: Iterable[tuple[float, float]], length: float, spacing: float
) -> list[float]:
    """The distances of the fewest manholes, as evenly spaced as they can be, with both ends.

    A `barred` stretch that is longer than the `spacing` cannot be cleared, and is passed over.

    >>> places_clear_of([(38.0, 46.0)], 80.0, 50.0)
    [0.0, 38.0, 80.0]
    >>> places_clear_of([(38.0, 52.0)], 90.0, 50.0)
    [0.0, 30.0, 60.0, 90.0]
    """
    stretches = [(a, b) for a, b in _merged(barred, length) if b - a <= spacing]

    def edges(place: float) -> tuple[float, float]:
        """The nearest free places before and after this one."""
        inside = ((a, b) for a, b in stretches if a + _ROUND_OFF < place < b - _ROUND_OFF)
        return next(inside, (place, place))

    # Going back from the end in the longest steps gives the count, and each one's earliest place.
    earliest = [length]
    while earliest[-1] > spacing + _ROUND_OFF:
        earliest.append(edges(earliest[-1] - spacing)[1])
    places = [0.0]
    for left in range(len(earliest), 1, -1):
        first, last = earliest[left - 1], places[-1] + spacing
        even = places[-1] + (length - places[-1]) / left
        near = edges(min(max(even, first), last))
        free = [place for place in near if first - _ROUND_OFF <= place <= last + _ROUND_OFF]
        places.append(min(free, key=lambda place: abs(place - even)))
    return [*places, length]


def _merged(stretches: Iterable[tuple[float, float]], length: float) -> list[tuple[float, float]]:
    """The stretches within the sewer, with those that overlap joined."""
    merged: list[tuple[float, float]] = []
    for start, end in sorted(stretches):
        if merged and start < merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], min(end, length))
        else:
            merged.append((max(start, 0.0), min(end, length)))
    return merged
