"""Sizing problems as input files, and the cheapest designs by trying every one."""

import itertools
import re

import numpy as np

from tests.epanet_files.peer import PUBLIC, public_network
from tests.network.made_up import street_plan

PRICES = {100: 28.0, 150: 41.0, 200: 55.0, 250: 75.0, 300: 92.0, 400: 142.0, 500: 192.0}
PRICE_SHEET = [["Bore, mm", "Cost per m"], *map(list, PRICES.items())]
# The cheapest bores for the first two pipes of the tests' ring. By Shevelev, 150 mm loses 14.5 m of
# the 17 m to spare in the first, and would lose 4.9 m in the second; 200 and 150 mm cost more.
BRANCHED_BORES = [150, 200]
# The least free head [m] and the best published cost.
PUBLISHED = {"two-loop": (30.0, 419_000), "hanoi": (30.0, 6_081_151), "balerma": (20.0, 1_923_426)}


def price_file(folder, prices=PRICES):
    rows = [f"{bore},{cost}\n" for bore, cost in prices.items()]
    (path := folder / "prices.csv").write_text("".join(["diameter_mm,cost_per_m\n", *rows]))
    return path


def blank_problem(name, folder):
    """A public network with a placeholder for every diameter, and its prices."""
    path = public_network(name, folder)
    before, pipes, after = re.split(rb"(\[PIPES\][^[]*)", path.read_bytes())
    blank = re.sub(rb"(?m)^([ \t]*(?:[^;\s]+[ \t]+){4})[\d.]+", rb"\g<1>0.0001", pipes)
    path.write_bytes(before + blank + after)
    return path, PUBLIC / f"{name}-prices.csv"


def town_file(folder, seed, count, sources=2, bore=0.0001):
    """Looped streets that draw 4 L/s a node, under reservoirs 30 m or more above them."""
    random = np.random.default_rng(seed)
    ends = street_plan(random, count, 1.3).tolist()
    ends += [(count + at, node) for at, node in enumerate(random.permutation(count)[:sources])]
    lines = ["[JUNCTIONS]"]
    lines += [f"n{n} {random.uniform(0, 10):.2f} {random.uniform(0, 8):.2f}" for n in range(count)]
    lines += ["[RESERVOIRS]"]
    lines += [f"n{count + at} {random.uniform(40, 44):.2f}" for at in range(sources)]
    lines += ["[PIPES]"]
    lines += [
        f"p{at} n{start} n{end} {random.uniform(100, 600):.0f} {bore} 130"
        for at, (start, end) in enumerate(ends)
    ]
    (path := folder / "town.inp").write_text("\n".join([*lines, "[OPTIONS]", "UNITS LPS", ""]))
    return path


def cheapest_tree(parents, lengths, demands, allowed_losses, prices, most_velocity):
    """The least cost of a tree whose pipe i feeds node i + 1 from `parents[i]`, or infinity.

    `demands` [L/s] and `allowed_losses` [m] have a row for each case, without the source's column.
    """
    on_way = np.eye(len(parents))
    for pipe, parent in enumerate(parents):
        if parent:
            on_way[pipe] += on_way[parent - 1]
    choices = np.array(list(itertools.product(range(len(prices)), repeat=len(parents))))
    bores, costs = np.array(list(prices))[choices] / 1000, np.array(list(prices.values()))[choices]
    is_feasible = np.ones(len(choices), dtype=bool)
    for demand, allowed in zip(demands, allowed_losses, strict=True):
        flow = np.array(demand) @ on_way / 1000
        loss = 10.66672 * lengths * (flow / 130) ** 1.852 / bores**4.871
        is_feasible &= (loss @ on_way.T <= allowed).all(axis=1)
        is_feasible &= (flow / (np.pi / 4 * bores**2) <= most_velocity).all(axis=1)
    return (costs @ lengths)[is_feasible].min(initial=np.inf)
