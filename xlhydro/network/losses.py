"""What each pipe gives the solver: its head loss and the gradient of that loss."""

import numpy as np

from xlhydro.hydraulics.arrays import Floats, Indices
from xlhydro.hydraulics.head_loss import bore_area
from xlhydro.network.model import Pipes

# Most laws have no gradient at zero flow, where Newton's method would crawl. Below this velocity
# [m/s] the loss is taken as linear, which moves it by a few micrometres a kilometre at most.
_CREEPING_VELOCITY = 1e-4
# The same for a short wide pipe, whose conductance would swamp the matrix [m per m3/s].
_LEAST_RESISTANCE = 1e-6


class PipeLosses:
    """The losses of the `active` pipes, as a function of their flows."""

    def __init__(self, pipes: Pipes, active: Indices) -> None:
        self._pipes = pipes
        self._active = active
        self._creeping_flow = _CREEPING_VELOCITY * bore_area(pipes.bore)
        self._friction_length = pipes.resistance_factor * pipes.length
        self._local = pipes.zeta / pipes.bore**4
        for group in pipes.laws:
            self._local[group.pipes] *= group.local_loss

    def __call__(self, flow: Floats) -> tuple[Floats, Floats]:
        """Head loss [m], with the sign of the flow, and its gradient [m per m3/s]."""
        size, slope, exponent = self._friction(flow)
        friction, local = slope * self._friction_length / size, self._local * size
        resistance, gradient = friction + local, exponent * friction + 2 * local
        linear = (size <= self._creeping_flow) | (resistance < _LEAST_RESISTANCE)
        resistance = np.maximum(resistance, _LEAST_RESISTANCE)
        gradient = np.where(linear, resistance, gradient)
        return resistance[self._active] * flow, gradient[self._active]

    def friction_slope(self, flow: Floats) -> Floats:
        """Friction loss per metre, with Ks and without local losses, signed like the flow."""
        size, slope, _ = self._friction(flow)
        per_flow: Floats = slope * self._pipes.resistance_factor / size
        return per_flow[self._active] * flow

    def _friction(self, flow: Floats) -> tuple[Floats, Floats, Floats]:
        """For every pipe: the flow at which its law is read, the slope and its exponent."""
        size = self._creeping_flow.copy()
        size[self._active] = np.maximum(np.abs(flow), size[self._active])
        slope, exponent = np.empty_like(size), np.empty_like(size)
        for group in self._pipes.laws:
            slope[group.pipes], exponent[group.pipes] = group.law.slope_and_exponent(
                size[group.pipes], self._pipes.bore[group.pipes]
            )
        return size, slope, exponent
