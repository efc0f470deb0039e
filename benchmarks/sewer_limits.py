"""How often a looser limit gives a dearer sewer: ``python -m benchmarks.sewer_limits``.

A trial loosens one limit of one random tree in two to four steps.
"""

import itertools

from tests.sewers.looser_limits import FINE_GRADES, LOOSER, rises_of_cost

SEEDS, TERRAINS = range(100, 106), ("flat", "rolling", "steep")
GRADES = {"of the template": {}, "fine": FINE_GRADES}
ROUND_OFF = 1e-6


def main() -> None:
    print("system    grades           trials  dearer  worst, %")
    for system, grades in itertools.product(("sanitary", "storm"), GRADES):
        trials = itertools.product(SEEDS, TERRAINS, LOOSER)
        found = (rises_of_cost(a, b, system, name, GRADES[grades]) for a, b, name in trials)
        worst = [max(rises) for rises in found if rises]
        dearer = sum(rise > ROUND_OFF for rise in worst)
        print(f"{system:10}{grades:17}{len(worst):6}{dearer:8}{100 * max(worst):10.3f}", flush=True)


if __name__ == "__main__":
    main()
