"""Which sewers are excused from the least velocity because their flow is small.

The code's own least size and velocity decide which flows are small. If the designer's did, a
stricter limit would excuse more flows, and would give a flatter sewer that silts sooner.
"""

from dataclasses import dataclass, replace

import numpy as np

from xlhydro.design.sewers.model import SewerNetwork
from xlhydro.design.sewers.sized_pipes import SizedPipes, allowed_sizes, smallest_pipes
from xlhydro.hydraulics.arrays import Floats, Mask


@dataclass(frozen=True)
class SmallFlows:
    """The excuse of each pipe. Sizes are DN in mm, and slopes are in m/m.

    Attributes
    ----------
    is_small : the flow is at most the typed small flow. With none typed, it needs more than the
        cleansing slope to reach the code's least velocity in the code's least size.
    largest_dn : the excuse ends at this size. A larger pipe is slow because it is too large.
    street_dn, street_slope : the code's least size for a street, and the least slope of that size.
    """

    is_small: Mask
    largest_dn: Floats
    street_dn: Floats
    street_slope: Floats

    @classmethod
    def of(cls, network: SewerNetwork, flow: Floats) -> "SmallFlows":
        """The excuses at these flows [m3/s]."""
        rules, by_code = network.rules, replace(network, limits=network.code_limits)
        if rules.small_flow is None:
            least = smallest_pipes(by_code)
            is_small = least.slope_for_velocity(flow, least.min_velocity) > rules.cleansing_slope
        else:
            is_small = flow <= rules.small_flow * (1 + 1e-9)
        street = max(each.limits.min_size(network.system, "street") for each in (network, by_code))
        least_dn = np.maximum(smallest_pipes(network).dn, smallest_pipes(by_code).dn)
        in_street = replace(
            network.pipes, size=[None] * len(flow), is_in_block=np.zeros_like(is_small)
        )
        sizes = [series[0] for series in allowed_sizes(replace(by_code, pipes=in_street))]
        usual = SizedPipes.of(network, sizes)
        return cls(is_small, np.maximum(least_dn, street), usual.dn, usual.min_slope)

    def excusing_slope(self, sized: SizedPipes) -> Floats:
        """The slope from which each row need not reach the least velocity: 0 for any, inf for none.

        A least size above the code's does not let a small flow lie flatter, unless that size has a
        listed slope. Nor do stricter limits make a sewer steeper than the cleansing slope.
        """
        network, pipe = sized.network, sized.pipe
        rules, is_small = network.rules, self.is_small[pipe]
        is_least = sized.dn <= self.largest_dn[pipe]
        slope = np.full_like(sized.dn, np.inf)
        is_larger = sized.dn > self.street_dn[pipe]
        if rules.small_flow is None:
            is_faster = sized.min_velocity > network.code_limits.min_velocity(sized.dn)
            slope[is_least & (is_larger | is_faster)] = rules.cleansing_slope
        if rules.small_flow_slope is not None:
            return np.where(is_small, 0.0, slope)
        is_listed = np.isfinite(network.limits.listed_min_slope(sized.dn))
        of_small_flow = np.where(is_larger & ~is_listed, self.street_slope[pipe], 0.0)
        return np.where(is_small & is_least, of_small_flow, slope)
