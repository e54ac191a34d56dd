"""Seeded variants. Each depends on the seed and its own number alone."""

from dataclasses import replace

from assemblies import families, redrawn
from assemblies.case import Case, in_units
from assemblies.dice import Dice

# One round. The thin families, which are the hard ones, come up more often.
ROUND = [
    *(families.sheets, families.cones, families.gasket, families.plate),
    *(families.tubes, families.pile, families.wedge, families.rollers),
    *(redrawn.dovetail, redrawn.leaf, redrawn.wall, redrawn.lug, redrawn.shrink, redrawn.rubber),
    *(redrawn.flange, redrawn.lap, redrawn.gear, redrawn.bearing, redrawn.hertz),
    *(families.sheets, families.cones, families.gasket, families.plate, families.sheets),
]
# 1 mm and 1 N in each system.
UNITS = {"mm-N": (1, 1), "m-N": (1e-3, 1), "in-lbf": (1 / 25.4, 1 / 4.448), "um-uN": (1e3, 1e6)}


def variant(seed: int, number: int, small: bool = False) -> Case:
    family, dice = ROUND[number % len(ROUND)], Dice(f"{seed} {number}", small)
    units = dice.choice(["mm-N", "mm-N", "mm-N", "m-N", "m-N", "m-N", "in-lbf", "um-uN"])
    tolerance = f"1e-{dice.choice([3, 4, 5, 6, 6, 6, 7, 8, 9])}"
    case = in_units(family(dice), *UNITS[units])
    return replace(
        case,
        name=f"{family.__name__}-{seed}-{number}",
        flags=[*case.flags, "--set", f"tolerance={tolerance}"],
        traits={"family": family.__name__, "units": units} | dice.traits,
    )
