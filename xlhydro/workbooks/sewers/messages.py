"""The findings of a sewer design: each broken limit, and what else the designer should know."""

import math
from functools import cached_property

import numpy as np

from xlhydro.design.sewers.checks import FAILURES, LEVEL_TOLERANCE, Check
from xlhydro.design.sewers.loads import Rain
from xlhydro.design.sewers.profile import LaidSewers
from xlhydro.errors import Severity
from xlhydro.findings import Finding, InputRef
from xlhydro.hydraulics.arrays import Mask
from xlhydro.hydraulics.part_full import TkachukSewer
from xlhydro.norms.catalogues import has_own_sizes
from xlhydro.norms.ranges import out_of_range
from xlhydro.workbooks.sewers.inputs import SewerInputs

# The input that would mend each failure, if that is not the pipe as a whole.
_CAUSES = {
    "surcharged": "size",
    "overfull": "size",
    "low_velocity": "slope",
    "high_velocity": "slope",
    "low_slope": "slope",
    "small_size": "size",
    "shrinks": "size",
    "low_cover": "cover",
    "high_slope": "slope",
    "no_fall": "slope",
    "long_reach": "length",
}
# What the messages call a failure's value and its limit, where they need another unit than SI.
_DETAILS = {"surcharged": ("flow", "full_flow"), "shrinks": ("bore", "upstream_bore")}
# Coordinates read off a plan are rough, so only a clear miss is worth a word.
_SHORT_SHARE = 0.9
# A designed slope is rounded up, and leaves a margin for storm flows.
_FULL_SHARE = 0.98
_STEP_TOLERANCE = 1e-4


class SewerReview:
    """Collects the findings of one design."""

    def __init__(self, inputs: SewerInputs, profile: LaidSewers, checks: dict[str, Check]) -> None:
        self._inputs, self._profile, self._checks = inputs, profile, checks
        self._found: list[Finding] = []
        self._network = inputs.network
        self._typed_slope = inputs.sewers.numbers("slope")
        self._is_by_dn = np.isnan(inputs.sewers.numbers("diameter")) & np.isfinite(
            inputs.sewers.numbers("dn")
        )

    def findings(self) -> list[Finding]:
        """The broken limits, and then the other findings."""
        fails = {failure: self._checks[failure].fails for failure in FAILURES}
        # A surcharged pipe is fast because it is too small, and a flatter one would be no slower.
        fails["high_velocity"] = fails["high_velocity"] & ~fails["surcharged"]
        for failure, where in fails.items():
            for pipe in np.flatnonzero(where).tolist():
                self._failure(failure, pipe)
        for pipe in np.flatnonzero(fails["invert_rises"]).tolist():
            self._station_for_tie_in(pipe)
        self._largest_sizes()
        self._note("sewer_small_flow", self._checks["small_flow"].fails, "flow")
        drops = np.unique(self._network.pipes.end[np.isfinite(self._profile.drop)])
        self._note_manholes("sewer_drops", drops.tolist())
        added = self._profile.added_manholes
        self._note("sewer_manholes_added", added > 0, "length", count=int(added.sum()))
        self._off_step()
        self._prices()
        self._layout()
        self._flows()
        self._ranges()
        return self._found

    def _add(
        self, code: str, cause: InputRef | None, severity: Severity, **details: object
    ) -> None:
        self._found.append(Finding(code, details=details, severity=severity, cause=cause))

    def _names(self, pipe: int) -> dict[str, str]:
        pipes, manholes = self._network.pipes, self._inputs.node_ids
        start, end = manholes[pipes.start[pipe]], manholes[pipes.end[pipe]]
        return {"pipe": self._inputs.link_ids[pipe], "start": start, "end": end}

    def _of_pipe(self, key: str, pipe: int) -> InputRef:
        if key == "size":
            key = "dn" if self._is_by_dn[pipe] else "diameter"
        return InputRef(key, "sewers", pipe)

    def _failure(self, failure: str, pipe: int) -> None:
        check, code = self._checks[failure], f"sewer_{failure}"
        value, limit = _DETAILS.get(failure, ("value", "limit"))
        details = {value: float(check.value[pipe]), limit: float(check.limit[pipe])}
        cause = self._of_pipe(_CAUSES.get(failure, "id"), pipe)
        if failure.endswith("_rises") or (
            failure == "no_fall" and np.isnan(self._typed_slope[pipe])
        ):
            cause = _of_manhole("fixed_invert", int(self._network.pipes.end[pipe]))
        elif failure == "long_reach":
            details["count"] = math.ceil(details["value"] / details["limit"]) - 1
            if self._network.manholes.is_pumped[self._network.pipes.start[pipe]]:
                code = "sewer_long_after_station"
        elif failure == "too_deep":
            code, cause = self._cause_of_depth(pipe, details)
        elif failure == "low_cover" and self._starts_too_high(pipe):
            cause = self._fixed_invert(pipe)
        elif failure == "small_size" and self._may_be_nominal(pipe):
            code = "sewer_small_bore"
        elif failure == "low_slope" and self._is_exception(pipe):
            code = "sewer_exceptional_slope"
        self._add(code, cause, "warning", **details, **self._names(pipe))

    def _largest_sizes(self) -> None:
        """Name the sewers that are too full or too deep because their material ends at its size."""
        network, checks = self._network, self._checks
        is_blank = np.array([size is None for size in network.pipes.size])
        is_beyond = checks["surcharged"].fails | checks["overfull"].fails
        if checks["too_deep"].fails.any():
            largest = np.array([kind.sizes[-1].bore for kind in network.kinds])[network.pipes.kind]
            is_largest = self._profile.sized.bore >= largest
            is_beyond |= checks["too_deep"].fails & is_largest & self._is_steep_for_size
        self._note("sewer_largest_size", is_blank & is_beyond, "material", "warning")

    def _station_for_tie_in(self, pipe: int) -> None:
        """Suggest a station where a designed sewer arrives below a typed invert."""
        network, profile = self._network, self._profile
        start = int(network.pipes.start[pipe])
        if np.isfinite(network.manholes.invert[start]) or network.pipes.is_rising[pipe]:
            return
        fall = profile.slope[pipe] * network.pipes.length[pipe]
        top_start, top_end = (each[pipe] for each in profile.sized.highest_invert)
        typed = network.manholes.invert[network.pipes.end[pipe]]
        # No pump helps if the typed invert leaves the sewer too little cover.
        if top_end < typed - LEVEL_TOLERANCE:
            return
        code = "sewer_tie_in_station" if top_start - fall >= typed else "sewer_tie_in_rising_main"
        self._add(code, _of_manhole("type", start), "warning", **self._names(pipe))

    def _prices(self) -> None:
        """Say where the catalogue's prices did not decide the sizes."""
        is_priced = np.array([size.price is not None for size in self._profile.sized.sizes])
        if self._network.rules.trench_price is not None:
            self._note("sewer_unpriced", ~is_priced, "material", "warning")
        elif is_priced.any():
            self._add("sewer_prices_unused", None, "info")

    def _off_step(self) -> None:
        """Name the designed slopes that could not be round."""
        if step := self._network.rules.slope_step:
            steps = self._profile.slope / step
            is_off = np.abs(steps - np.round(steps)) > _STEP_TOLERANCE
            is_designed = np.isnan(self._profile.sized.given_slope)
            self._note("sewer_off_step", is_off & is_designed, "slope")

    def _fixed_invert(self, pipe: int) -> InputRef:
        return _of_manhole("fixed_invert", int(self._network.pipes.start[pipe]))

    def _starts_too_high(self, pipe: int) -> bool:
        """Whether a typed invert, not the typed cover, leaves a pipe too shallow."""
        profile = self._profile
        lacking = np.array(profile.sized.covers)[:, pipe] - profile.depth[:, pipe]
        return bool(lacking.max() + profile.sized.bore[pipe] > LEVEL_TOLERANCE)

    def _may_be_nominal(self, pipe: int) -> bool:
        """Whether a bore was typed alone, of a material whose DN is not its bore."""
        material = self._network.kinds[self._network.pipes.kind[pipe]].material
        return has_own_sizes(material) and not self._profile.sized.sizes[pipe].pipe_class

    def _is_exception(self, pipe: int) -> bool:
        material = self._network.kinds[self._network.pipes.kind[pipe]].material
        least = self._network.limits.exceptional_slope(self._profile.sized.dn[pipe], material)
        return bool(self._profile.slope[pipe] >= least)

    def _cause_of_depth(self, pipe: int, details: dict[str, float]) -> tuple[str, InputRef]:
        """A station helps at the last manhole within the limit, unless the ground is too steep."""
        network, profile = self._network, self._profile
        start, limit = int(network.pipes.start[pipe]), network.rules.depth_limit
        depth_start, depth_end = profile.depth[:, pipe]
        shallowest = profile.sized.covers[0][pipe] + profile.sized.bore[pipe]
        feeders = [] if network.manholes.is_pumped[start] else network.gravity_tree.feeders[pipe]
        is_typed = np.isfinite(network.manholes.invert[start])
        if is_typed and depth_start > limit:
            return "sewer_too_deep", self._fixed_invert(pipe)
        if is_typed or shallowest >= limit or any(profile.depth[1, at] > limit for at in feeders):
            return "sewer_too_deep", self._of_pipe("id", pipe)
        cover_end = depth_end - profile.sized.bore[pipe]
        if depth_start > limit and cover_end <= profile.sized.covers[1][pipe] + LEVEL_TOLERANCE:
            details["count"] = math.ceil((depth_start - shallowest) / (limit - shallowest)) - 1
            return "sewer_deep_drop", self._of_pipe("length", pipe)
        if feeders and depth_end - (depth_start - shallowest) <= limit:
            return "sewer_needs_pump", _of_manhole("type", start)
        if network.pipes.size[pipe] and self._is_steep_for_size[pipe]:
            details["slope"] = float(profile.slope[pipe])
            return "sewer_deep_for_size", self._of_pipe("size", pipe)
        key = "slope" if np.isfinite(network.pipes.slope[pipe]) else "length"
        return "sewer_needs_pump_between", self._of_pipe(key, pipe)

    @cached_property
    def _is_steep_for_size(self) -> Mask:
        """Where a designed slope is the one that the size needs to carry its flow."""
        pipes, profile = self._network.pipes, self._profile
        is_full = profile.sized.carrying_slope(profile.flows.flow) > _FULL_SHARE * profile.slope
        return np.asarray(np.isnan(pipes.slope) & is_full & ~pipes.is_rising)

    def _note(
        self, code: str, where: Mask, key: str, severity: Severity = "info", **details: object
    ) -> None:
        """One message for all the pipes that something holds for."""
        if pipes := np.flatnonzero(where).tolist():
            cause = self._of_pipe(key, pipes[0])
            self._found.append(Finding(code, (), tuple(pipes), details, severity, cause))

    def _note_manholes(self, code: str, manholes: list[int]) -> None:
        if manholes:
            cause = _of_manhole("id", manholes[0])
            self._found.append(Finding(code, tuple(manholes), severity="info", cause=cause))

    def _layout(self) -> None:
        manholes, tree, pipes = self._inputs.manholes, self._network.tree, self._network.pipes
        outfalls = []
        for at, name in enumerate(self._inputs.node_ids):
            if tree.leaving[at] is None and tree.arriving[at]:
                outfalls.append(at)
            elif tree.leaving[at] is None:
                self._add("sewer_lone_manhole", _of_manhole("id", at), "warning", value=name)
        self._outfalls(outfalls)
        for key in ("inflow", "concentrated_inflow"):
            inflow = manholes.numbers(key)
            for at in (at for at in outfalls if inflow[at] > 0):
                self._add("sewer_inflow_at_outfall", _of_manhole(key, at), "info")
        x, y = manholes.numbers("x"), manholes.numbers("y")
        straight = np.hypot(x[pipes.start] - x[pipes.end], y[pipes.start] - y[pipes.end])
        self._note("sewer_shorter_than_plan", pipes.length < _SHORT_SHARE * straight, "length")

    def _outfalls(self, found: list[int]) -> None:
        """A forgotten pipe makes another outfall, so they are listed, or held to the typed ones."""
        manholes, names = self._inputs.manholes, self._inputs.node_ids
        types = manholes.column("type")
        if "outfall" not in types:
            self._note_manholes("sewer_outfalls", found if len(found) > 1 else [])
            return
        for at, (kind, leaving) in enumerate(zip(types, self._network.tree.leaving, strict=True)):
            if kind == "outfall" and leaving is not None:
                cause = _of_manhole("type", at)
                self._add("sewer_leaves_outfall", cause, "warning", **self._names(leaving))
        for at in (at for at in found if types[at] == "manhole"):
            self._add("sewer_dead_end", _of_manhole("type", at), "warning", value=names[at])

    def _flows(self) -> None:
        load, pipes, flows = self._network.load, self._network.pipes, self._profile.flows
        greatest = np.zeros_like(self._network.manholes.ground)
        np.maximum.at(greatest, pipes.end, flows.flow)
        falls = flows.flow < greatest[pipes.start] * (1 - 1e-9)
        self._note("sewer_typed_flow_falls", falls & np.isfinite(pipes.flow), "flow")
        if isinstance(load, Rain):
            if not np.any(flows.parts["area"]):
                self._add("sewer_storm_limits", None, "info")
            self._note("sewer_storm_flow_falls", falls & np.isnan(pipes.flow), "flow")
            area, above = flows.parts["area"], np.zeros_like(greatest)
            np.add.at(above, pipes.end, area)
            is_short = pipes.total_area < above[pipes.start] * (1 - 1e-9)
            self._note("sewer_total_area_short", is_short, "total_area", "warning")
            if load.area_factor is None:
                most = load.area_factors.x[-1]
                self._note("sewer_area_beyond", area > most, "area", "warning", last_area=most)

    def _ranges(self) -> None:
        """Which pipes run outside what their formula's source states."""
        profile = self._profile
        values = {"velocity": profile.velocity, "bore": profile.sized.bore, "fill": profile.fill}
        outside = np.zeros(len(profile.fill), dtype=np.bool_)
        for at, wall in enumerate(self._inputs.kinds.walls):
            is_fitted = isinstance(self._network.kinds[at].law, TkachukSewer)
            for found in out_of_range("tkachuk_sewer" if is_fitted else wall.method, values):
                outside |= found.pipes & (self._network.pipes.kind == at)
        self._note(
            "sewer_outside_range", outside & (profile.fill > 0) & ~profile.sized.is_rising, "id"
        )


def _of_manhole(key: str, manhole: int) -> InputRef:
    return InputRef(key, "manholes", manhole)
