"""Step 7: the sizes, slopes and levels that keep the limits and everything that is typed."""

from dataclasses import replace

import numpy as np

from xlhydro.design.sewers.flows import Flows, first_flows, run_network
from xlhydro.design.sewers.grades import lay_pipes
from xlhydro.design.sewers.laying import pipes_to_lay
from xlhydro.design.sewers.model import SewerNetwork
from xlhydro.design.sewers.profile import LaidSewers, highest_profile
from xlhydro.design.sewers.rising_levels import with_mains_joined
from xlhydro.design.sewers.sized_pipes import SizedPipes, smallest_pipes
from xlhydro.design.sewers.sizing import choose_sizes
from xlhydro.design.sewers.slope_ranges import FlowBand, slope_ranges
from xlhydro.design.sewers.small_flows import SmallFlows
from xlhydro.hydraulics.arrays import Floats

# Storm flows depend on the design, so it is repeated until they settle. The first rounds choose
# the sizes again. After the free rounds, each pipe must suit every flow that it has had since
# then, which stops the design from alternating between two answers.
_SIZING_ROUNDS, _FREE_ROUNDS, _MOST_ROUNDS = 2, 4, 30
# The relative margin that each flow is then given, and the change at which it counts as settled.
# One step of a round slope changes the flows downstream much more than a fifth decimal does.
_MARGINS, _MARGINS_WITH_STEP = (5e-4, 5e-4), (0.01, 0.02)


def design(network: SewerNetwork) -> LaidSewers:
    """Choose the sizes, slopes and levels that are not typed.

    Parameters
    ----------
    network : the manholes, pipes, loads, rules and limits, in SI.

    Returns
    -------
    The laid pipes. Where no design keeps a limit they break it, and `checks.check` reports that.
    """
    given, flows = network, first_flows(network)
    network, flow = with_rising_sizes(given, flows), flows.flow
    band = _band(network, flow, flow, flow)
    sized = SizedPipes.of(network, choose_sizes(network, band))
    was_faulty = slope_ranges(sized, band).is_faulty
    margin, settled = _MARGINS_WITH_STEP if network.rules.slope_step else _MARGINS
    free_rounds = _SIZING_ROUNDS if network.rules.slope_step else _FREE_ROUNDS
    for done in range(1, _MOST_ROUNDS + 1):
        ranges = slope_ranges(sized, band)
        if 1 < done <= _SIZING_ROUNDS or np.any(ranges.is_faulty & ~was_faulty):
            sized = SizedPipes.of(network, choose_sizes(network, band))
            ranges = slope_ranges(sized, band)
            was_faulty = ranges.is_faulty
        slope, highest_start = lay_pipes(network, pipes_to_lay(sized, ranges, band.likely))
        profile = highest_profile(sized, slope, highest_start)
        flow = profile.flows.flow
        if np.allclose(flow, band.likely, rtol=settled, atol=0):
            actual = slope_ranges(sized, _band(network, flow, flow, flow))
            obeys = ~actual.is_faulty & (slope >= actual.least) & (slope <= actual.most)
            if np.all(obeys | ranges.is_faulty):
                break
        if done < _SIZING_ROUNDS and flows.pumps:
            unsized = SizedPipes.of(given, sized.sizes)
            network = with_rising_sizes(given, run_network(unsized, slope)[0])
        if done < free_rounds:
            band = _band(network, flow, flow, flow)
        else:
            low = np.minimum(band.low, flow * (1 - margin))
            band = _band(network, low, flow, np.maximum(band.high, flow * (1 + margin)))
    return with_mains_joined(profile) if flows.pumps else profile


def with_rising_sizes(network: SewerNetwork, flows: Flows) -> SewerNetwork:
    """The network, with each rising main in the size that was chosen for its pump."""
    if not flows.pumps:
        return network
    chosen = {pipe: size for pump in flows.pumps.values() for pipe, size in pump.sizes.items()}
    sizes = [chosen.get(pipe, size) for pipe, size in enumerate(network.pipes.size)]
    return replace(network, pipes=replace(network.pipes, size=sizes))


def _band(network: SewerNetwork, low: Floats, likely: Floats, high: Floats) -> FlowBand:
    smallest, small = smallest_pipes(network), SmallFlows.of(network, high)
    slopes = [smallest.min_slope, smallest.carrying_slope(high), small.excusing_slope(smallest)]
    return FlowBand(low, likely, high, small, np.max(slopes, axis=0))
