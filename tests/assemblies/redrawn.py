"""The table's models at other sizes, orders, materials and loads, with all spins held."""

import math
from dataclasses import replace

from assemblies.case import LOADS, MODELS, Case, Line, Resultant, read_flags, scaled_flags
from assemblies.dice import Dice, Material
from assemblies.meshes import Mesh

CERAMIC = Material(310000, 0.27)


def redraw(dice: Dice, name: str, more: str, known: Line | Resultant, **numbers: float) -> Case:
    """`known` holds under the model's own loads, and is proportional to them."""
    factor = dice.between(0.3, 2)
    flags = read_flags(MODELS / f"{name}.flags") + more.split()
    dice.traits |= {"order": f"{numbers['order']:g}"}
    case = Case(
        Mesh.read(MODELS / f"{name}.geo", **numbers),
        scaled_flags(flags, dict.fromkeys(LOADS, factor)),
    )
    if isinstance(known, Line):
        return replace(case, lines=[replace(known, value=factor * known.value)])
    return replace(case, resultants=[replace(known, value=factor * known.value)])


def lug(dice: Dice) -> Case:
    order = dice.order()
    h = dice.size(2, 4.5) if order == 1 else dice.size(4, 8)
    more = f"{dice.metal().of('lug')} {dice.metal().of('pin')} --fix seam=y"
    pull = Resultant((70, 0, 0), 0, -56.818182 * 44 * 8)
    return redraw(dice, "lug", more, pull, h=h, order=order, c=dice.between(0.01, 0.2))


def flange(dice: Dice) -> Case:
    order = dice.order()
    h = dice.size(4.5, 8) if order == 1 else dice.size(8.5, 12)
    more = f"{dice.metal().of('upper')} {dice.metal().of('lower')} --fix pa=x,y --fix pb=y"
    thrust = Resultant((104, 0, 60), 2, -24.5098 * math.pi / 4 * (104**2 - 100**2), 5e-3)
    return redraw(dice, "flange", more, thrust, h=h, order=order)


def lap(dice: Dice) -> Case:
    order, t = dice.order(), dice.between(0.6, 3)
    h = dice.size(2.2, 4.5) if order == 1 else dice.size(4.8, 7)
    more = f"{dice.metal().of('sheets')} --fix seams=y"
    pull = Resultant((120, 0, t), 0, -100 * 25 * t)
    case = redraw(dice, "lap", more, pull, h=h, order=order, t=t)
    untangled = case.mesh.geometry + "Mesh.HighOrderOptimize = 1;\n"  # or cells may invert
    return replace(case, mesh=replace(case.mesh, geometry=untangled))


def gear(dice: Dice) -> Case:
    order = dice.order()
    h = dice.size(0.9, 1.8) if order == 1 else dice.size(1.7, 3.2)
    more = f"{dice.metal().of('pinion')} {dice.metal().of('wheel')}"
    torque_over_base_radius = Line("contact_force", 73500 / (40 * math.cos(math.pi / 9)), 0.05)
    return redraw(dice, "gear", more, torque_over_base_radius, h=h, order=order)


def bearing(dice: Dice) -> Case:
    order = dice.choice([1, 1, 2])
    h = dice.size(2, 4) if order == 1 else dice.size(3.5, 5)
    more = f"{dice.choice([CERAMIC, dice.metal()]).of('rollers')} --fix seams=y"
    shaft = Resultant((22, 0, 0), 1, 10 * math.pi * 22 * 5, 5e-3)
    numbers = {"Z": 2 * dice.count(5, 10), "layers": dice.count(1, 4 // order)}
    return replace(redraw(dice, "bearing", more, shaft, h=h, order=order, **numbers), unique=False)


def dovetail(dice: Dice) -> Case:
    order = dice.order()
    h = dice.size(1.6, 4.5) if order == 1 else dice.size(3.2, 7)
    more = f"{dice.metal().of('blade')} {dice.metal().of('disc')}"
    flanks = Line("contact_force", 2 * 9440 * math.sqrt(2))
    return redraw(dice, "dovetail", more, flanks, h=h, order=order)


def leaf(dice: Dice) -> Case:
    """The handbook's deflection of one full leaf on n - 1 graduated ones. First order locks."""
    n, t, metal = dice.count(2, 10), dice.between(3, 12), dice.metal()
    tip = 12 * (60 * t) * 600**3 / (metal.young * 60 * t**3 * (2 * n + 1))
    known = Line("max_displacement", tip, 0.05)
    return redraw(dice, "leaf", metal.of("all"), known, h=dice.size(12, 45), order=2, n=n, t=t)


def rubber(dice: Dice) -> Case:
    order = dice.order()
    h = dice.size(1.5, 3) if order == 1 else dice.size(2.8, 5)
    punch = Resultant((0, 0, 25), 2, 0.5 * math.pi * 100, 0.01 if order == 1 else 1e-3)
    return redraw(dice, "rubber", dice.soft().of("pad"), punch, h=h, order=order)


def wall(dice: Dice) -> Case:
    """Each bed joint carries the beam and the courses above it, and the head joints nothing."""
    order = dice.order()
    rows, cols = dice.count(2, 16 // order), dice.count(6, 10 if order == 1 else 7)
    h = dice.size(38, 70) if order == 1 else dice.size(60, 120)
    more = Material(dice.between(2000, 30000), 0.15).of("bricks")
    more += " --contact second,first" if dice.chance(0.3) else ""
    course = 1.8e-5 * 240 * cols * 115 * 70
    joints = Line("contact_force", rows * 3 * 240 * 115 + course * rows * (rows + 1) / 2)
    case = redraw(dice, "wall", more, joints, h=h, order=order, rows=rows, cols=cols)
    return replace(case, unique=False)


def hertz(dice: Dice) -> Case:
    """Of second order only: chords would lose a tenth of the loaded face."""
    more = f"{dice.metal().of('block')} {dice.choice([CERAMIC, dice.metal()]).of('ball')}"
    ball = Resultant((0, 0, 12.5), 2, math.pi / 4 * 12.5**2, 2e-3)
    return redraw(dice, "hertz", more, ball, h=dice.size(0.035, 0.08), order=2)


def shrink(dice: Dice) -> Case:
    """Lame's pressure for the interference d, which is the only load."""
    order, d, tube, sleeve = dice.order(), dice.between(0.015, 0.06), dice.metal(), dice.metal()
    h = dice.size(2.6, 4) if order == 1 else dice.size(5.5, 9)
    compliance = ((25**2 + 15**2) / (25**2 - 15**2) - tube.poisson) / tube.young
    compliance += ((40**2 + 25**2) / (40**2 - 25**2) + sleeve.poisson) / sleeve.young
    force = d / 25 / compliance * 2 * math.pi * 25 * 60
    more = f"{tube.of('tube')} {sleeve.of('sleeve')} --fix pa=x,y --fix pb=y --fix pc=y"
    dice.traits["order"] = str(order)
    return Case(
        Mesh.read(MODELS / "shrink.geo", h=h, order=order, d=d),
        read_flags(MODELS / "shrink.flags") + more.split(),
        [Line("contact_force", force, 0.08 if order == 1 else 0.05)],
    )
