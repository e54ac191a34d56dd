"""Families of assemblies drawn from scratch, each with its contact force in closed form.

Up is y. Where all contacts are flat and level, each carries the load above it, on any mesh.
"""

import math
from dataclasses import replace
from itertools import pairwise

from assemblies.case import Case, Line, Resultant
from assemblies.dice import STEEL, Dice, Material
from assemblies.drawing import QUARTER, Part, Style, draw, rectangle

PRISMS = ("flat", "extruded", "extruded")
RINGS = ("quarter", "quarter", "whole")


def assemble(
    parts: list[Part],
    style: Style,
    largest: float,
    flags: list[str],
    force: Line,
    *resultants: Resultant,
    unique: bool = True,
) -> Case:
    words = " ".join(flags).split()
    mesh = draw(parts, style, largest)
    size = max(math.hypot(*corner) for part in parts for corner in part.corners)
    return Case(mesh, words, [force], list(resultants), style.dimension, unique, size)


def carried(force: float, within: float = 0) -> Line:
    return Line("contact_force", force, within)


def clamp(group: str, style: Style) -> str:
    return f"--fix {group}={'x,y,z' if style.dimension == 3 else 'x,y'}"


def weight(group: str, density: float, style: Style) -> str:
    return f"--body-force {group}=0,{-density:g}{',0' if style.dimension == 3 else ''}"


def thickness(depth: float, style: Style) -> float:
    return depth if style.dimension == 3 else 1


def symmetry(name: str, style: Style) -> str:
    """Holds a prism on the planes x = 0 and z = 0, and a ring against spinning."""
    return {
        "flat": f"--fix {name}_left=x",
        "extruded": f"--fix {name}_left=x --fix {name}_front=z",
        "quarter": f"--fix {name}_front=z --fix {name}_back=x",
        "whole": f"--fix {name}_corner=z",
    }[style.sweep]


def ring_area(inner: float, outer: float, style: Style) -> float:
    return (4 if style.sweep == "whole" else 1) * QUARTER * (outer**2 - inner**2) / 2


def facet_error(style: Style) -> float:
    """Of a ring's area with five cells to a quarter: a chord loses a sixth of its angle squared."""
    return 0.02 if style.order == 1 else 1e-3


def sheets(dice: Dice) -> Case:
    """Half a span of thin sheets under a pad. The lowest is clamped at its end, some are
    glued to the one below, and the rest lie loose."""
    style, count = dice.style(*PRISMS), dice.count(2, 12)
    length = dice.between(60, 400)
    width, gauge = length * dice.between(0.15, 0.6), length / dice.between(30, 300)
    loose, glued = dice.chance(0.3), dice.choice([0, 0, 0.3])
    parts, flags, contacts, y = [], [STEEL.of("all"), clamp("sheet0_right", style)], 1, 0.0
    for k in range(count):
        name, top = f"sheet{k}", y + gauge * dice.between(0.7, 1.4)
        outline = rectangle(0, length * (1 - 0.03 * k), y, top)
        parts.append(Part(name, outline, (0, width), dice.fineness(), 3 - style.order))
        flags.append(dice.metal().of(name))
        if k == 0 or not loose:
            flags.append(symmetry(name, style))
        if k > 0 and dice.chance(glued):
            flags.append(f"--tie {name}_bottom,sheet{k - 1}_top")
        elif k > 0:
            flags.append(dice.pair(f"{name}_bottom", f"sheet{k - 1}_top"))
            contacts += 1
        y = top
    reach, depth = length * dice.between(0.1, 0.3), width * dice.between(0.4, 1)
    pressure = float(f"{1e5 * count * (gauge / length) ** 4:.3g}")
    parts.append(Part("pad", rectangle(0, reach, y, y + reach / 3), (0, depth), 1.5))
    flags += [symmetry("pad", style), f"--contact pad_bottom,sheet{count - 1}_top"]
    flags.append(f"--pressure pad_top={pressure}")
    force = carried(contacts * pressure * reach * thickness(depth, style))
    return assemble(parts, style, length / 5, flags, force)


def plate(dice: Dice) -> Case:
    """A thin plate on a soft bed, under its weight and a column. A mat may lie on the plate, which
    then has a row at every node."""
    style, length = dice.style(*PRISMS), dice.between(200, 2000)
    width, gauge = length * dice.between(0.5, 1), length / dice.between(40, 300)
    bed, covered = length * dice.between(0.02, 0.1), dice.chance(0.4)
    reach, density = length * dice.between(0.08, 0.2), 7.7e-5
    area, foot = length * thickness(width, style), reach * thickness(reach, style)
    pressure = float(f"{density * gauge * area / foot * dice.between(0.3, 30):.3g}")
    top = 2 * gauge if covered else gauge
    parts = [
        Part("bed", rectangle(0, 1.1 * length, -bed, 0), (0, 1.1 * width), 0.5),
        Part("plate", rectangle(0, length, 0, gauge), (0, width), dice.fineness()),
        Part("column", rectangle(0, reach, top, top + reach / 2), (0, reach)),
    ]
    flags = [STEEL.of("all"), dice.metal().of("plate"), dice.soft().of("bed")]
    flags += [clamp("bed_bottom", style), weight("plate", density, style)]
    flags += [dice.pair("plate_bottom", "bed_top"), f"--pressure column_top={pressure}"]
    flags.append(f"--tie column_bottom,{'mat' if covered else 'plate'}_top")
    force = density * gauge * area + pressure * foot
    if covered:
        parts.append(Part("mat", rectangle(0, length, gauge, top), (0, width), 0.7))
        flags += [weight("mat", density, style), dice.pair("plate_top", "mat_bottom")]
        force *= 2
        force += density * gauge * area
    flags += [symmetry(part.name, style) for part in parts]
    return assemble(parts, style, length / 5, flags, carried(force))


def pile(dice: Dice) -> Case:
    """A pyramid of small loose blocks under their weight, side by side or slightly apart."""
    style = dice.style(*PRISMS)
    solid = style.dimension == 3
    levels = dice.count(3, (7 if style.order == 1 else 5) if solid else 16)
    side, density = dice.between(10, 300), dice.between(1e-5, 8e-5)
    height, pitch = side * dice.between(0.4, 1.2), side * dice.choice([1, 1, 1.0001, 1.05])
    span = (-side / 4, levels * pitch + side / 4)
    parts = [Part("floor", rectangle(*span, -height, 0), span if solid else (0, 0), 0.6)]
    flags, force = [STEEL.of("all"), clamp("floor_bottom", style)], 0.0
    for level in range(levels):
        name, below = f"level{level}", f"level{level - 1}" if level else "floor"
        starts = [(i + level / 2) * pitch for i in range(levels - level)]
        for x in starts:
            for z in starts if solid else [0]:
                outline = rectangle(x, x + side, level * height, (level + 1) * height)
                parts.append(Part(name, outline, (z, z + side * solid), dice.fineness()))
                force += (level + 1) * density * side * height * thickness(side, style)
        material = dice.soft() if dice.chance(0.1) else Material(dice.between(5e3, 6e4), 0.2)
        flags += [material.of(name), weight(name, density, style)]
        flags.append(dice.pair(f"{name}_bottom", f"{below}_top"))
        if len(starts) > 1:
            flags.append(f"--contact {name}_left,{name}_right")
            flags += [f"--contact {name}_front,{name}_back"] if solid else []
    return assemble(parts, style, side, flags, carried(force), unique=False)


def gasket(dice: Dice) -> Case:
    """A thin soft gasket between flanges, which a clamp ring bends over it."""
    style, bore = dice.style("flat", "quarter", *RINGS), dice.between(25, 250)
    if style.revolved and style.order == 2 and style.cells == "simplex":
        style = replace(style, cells="wedge")  # Gmsh turns some tet10 inside out on flat rings
        dice.traits["cells"] = style.cells
    land, flange = bore * dice.between(0.3, 0.7), bore * dice.between(0.08, 0.25)
    gauge, rim = flange * dice.between(0.06, 0.25), bore + land
    seal = bore + 0.05 * land, bore + land * dice.between(0.45, 0.7)
    ring, top = (rim - 0.25 * land, rim), gauge + flange
    pressure = dice.between(0.05, 2)
    parts = [
        Part("lower", rectangle(bore, rim, -flange, 0), fineness=dice.fineness(), layers=2),
        Part("gasket", rectangle(*seal, 0, gauge), fineness=1.4, layers=3 - style.order),
        Part("upper", rectangle(bore, rim, gauge, top), fineness=dice.fineness(), layers=2),
        Part("ring", rectangle(*ring, top, top + flange / 2), fineness=1.2),
    ]
    glued = dice.chance(0.5)
    flags = [dice.metal().of("all"), STEEL.of("upper"), dice.soft().of("gasket")]
    flags += [clamp("lower_left", style), f"--pressure ring_top={pressure}"]
    flags += ["--tie ring_bottom,upper_top", dice.pair("gasket_top", "upper_bottom")]
    flags.append(f"--{'tie' if glued else 'contact'} gasket_bottom,lower_top")
    if style.sweep == "flat":  # the pipe keeps the flange upright
        flags.append("--fix upper_left=x")
    elif style.sweep == "quarter":
        flags += [symmetry(part.name, style) for part in parts]
    else:  # three components hold a loose ring's slide and spin, and take no force
        for name in ["upper"] if glued else ["upper", "gasket"]:
            flags.append(f"--fix {name}_corner=x --fix {name}_corners=z")
    area = ring_area(*ring, style) if style.revolved else ring[1] - ring[0]
    error = facet_error(style) if style.revolved else 0
    force = carried((1 if glued else 2) * pressure * area, error)
    return assemble(parts, style, bore * QUARTER / 5, flags, force)


def cones(dice: Dice) -> Case:
    """Nested conical shells, pressed together at the top rim. A seat whose wall leans by an angle
    carries the thrust over the sine of that angle."""
    style = dice.style(*RINGS, order=2)
    count = dice.count(2, 4 if style.sweep == "whole" else 7)
    radius, lean = dice.between(20, 200), math.radians(dice.between(8, 45))
    height, wall = radius * dice.between(0.5, 1.2), radius / dice.between(12, 50)
    step, pressure = height * dice.between(0.05, 0.15), dice.between(0.5, 10)
    parts, flags = [], [STEEL.of("all"), clamp("cone0_bottom", style)]
    for k in range(count):
        name, low, high = f"cone{k}", k * step, k * step + height
        foot, rim = (radius + (count - k) * wall + y * math.tan(lean) for y in (low, high))
        outline = [(foot - wall, low), (foot, low), (rim, high), (rim - wall, high)]
        parts.append(Part(name, outline, fineness=dice.fineness()))
        flags += [dice.metal().of(name), symmetry(name, style)]
        flags += [f"--contact {name}_right,cone{k - 1}_left"] if k else []
    flags.append(f"--pressure cone{count - 1}_top={pressure}")
    thrust = pressure * ring_area(rim - wall, rim, style)
    force = carried((count - 1) * thrust / math.sin(lean), 0.01)
    lift = Resultant((0, 1e3 * radius, 0), 1, thrust, facet_error(style))  # the top cone
    return assemble(parts, style, radius * QUARTER / 4, flags, force, lift)


def lame_pressures(radii: list[float], materials: list[Material], housed: bool) -> list[float]:
    """At each radius of open-ended tubes under unit pressure. In each, u = a r + b / r."""
    u, stress = (0.0, -1.0) if housed else (1.0, 0.0)
    stresses = [stress]
    for (inner, outer), (young, nu) in reversed(list(zip(pairwise(radii), materials))):
        bulk, shear = young / (1 - nu), young / (1 + nu)  # stress = bulk a - shear b / r^2
        a = (stress + shear * u / outer) / (bulk + shear)
        b = (u - a * outer) * outer
        u, stress = a * inner + b / inner, bulk * a - shear * b / inner**2
        stresses.append(stress)
    return [value / stress for value in reversed(stresses)]


def tubes(dice: Dice) -> Case:
    """Thin tubes, one inside another, under pressure from within; whole ones sit in a housing."""
    style = dice.style(*RINGS, order=2)
    housed = style.sweep == "whole"
    count, radii = dice.count(2, 4 if housed else 8), [dice.between(10, 300)]
    height, wall = radii[0] * dice.between(0.4, 2), radii[0] / dice.between(8, 40)
    hoop_stress = dice.between(100, 400)  # stretches a tube by far more than its mesh is unround
    pressure = float(f"{hoop_stress * count * wall / radii[0]:.3g}")
    materials = [dice.metal() for _ in range(count)]
    if dice.chance(0.3):
        materials[0] = Material(dice.between(300, 3000), dice.choice([0.35, 0.45]))
    parts, flags = [], [f"--pressure tube0_left={pressure}"]
    for k, material in enumerate(materials):
        name = f"tube{k}"
        radii.append(radii[k] + wall * dice.between(0.8, 1.3))
        outline = rectangle(radii[k], radii[k + 1], 0, height)
        parts.append(Part(name, outline, fineness=dice.fineness()))
        flags += [material.of(name), f"--fix {name}_bottom=y"]
        outermost = housed and k == count - 1
        flags.append(f"--fix {name}_right=x,z" if outermost else symmetry(name, style))
        flags += [f"--contact tube{k - 1}_right,{name}_left"] if k else []
    shares = lame_pressures(radii, materials, housed)
    per_radius = pressure * height * QUARTER * (4 if housed else 1)
    force = per_radius * sum(share * r for share, r in zip(shares[1:-1], radii[1:-1]))
    return assemble(parts, style, radii[0] * QUARTER / 5, flags, carried(force, 0.02))


def wedge(dice: Dice) -> Case:
    """A bulky wedge, dropped through a clearance and driven between two jaws."""
    style, height = dice.style(*PRISMS), dice.between(20, 300)
    lean, depth = math.radians(dice.between(7, 40)), height * dice.between(0.5, 1.5)
    tip, flare = height * dice.between(0.15, 0.4), height * math.tan(lean)
    pressure, drop = dice.between(1, 50), height * dice.choice([0, 1e-4, 1e-3])
    back, low, top = tip + flare + height / 2, 0.2 * height + drop, 1.2 * height + drop
    narrow, wide = tip + 0.2 * flare, tip + 1.2 * flare
    outline = [(-narrow, low), (narrow, low), (wide, top), (-wide, top)]
    right = [(tip, 0.0), (back, 0.0), (back, height), (tip + flare, height)]
    left = [(-x, y) for x, y in (right[1], right[0], right[3], right[2])]
    parts = [
        Part("wedge", outline, (0, depth * dice.between(0.6, 1)), 1.3),
        Part("east", right, (0, depth), dice.fineness()),
        Part("west", left, (0, depth), dice.fineness()),
    ]
    flags = [dice.metal().of(part.name) for part in parts]
    if dice.chance(0.3):
        flags.append(dice.soft().of("wedge"))
        pressure *= 1e-4
    flags += [clamp("east_bottom", style), clamp("west_bottom", style)]
    flags += [dice.pair("wedge_right", "east_left"), dice.pair("wedge_left", "west_right")]
    flags.append(f"--pressure wedge_top={pressure:g}")
    thrust = pressure * 2 * wide * thickness(parts[0].depth[1], style)
    return assemble(parts, style, height / 3, flags, carried(thrust / math.sin(lean)))


def rollers(dice: Dice) -> Case:
    """Half of a column of rollers between platens. The normals of a contact fan out a little, so
    their sum exceeds the load."""
    style, count = dice.style("flat", "flat", "extruded"), dice.count(1, 6)
    radius, pressure = dice.between(3, 60), dice.between(2, 100)
    depth = (0, radius * dice.between(0.4, 1))
    parts = [Part("anvil", rectangle(0, radius, -radius / 2, 0), depth, 2)]
    flags, below, y = [STEEL.of("all"), clamp("anvil_bottom", style)], "anvil_top", 0.0
    for k in range(count):
        name, r = f"roller{k}", radius * dice.between(0.7, 1.3)
        outline, centers = [(0, y), (r, y + r), (0, y + 2 * r)], dict.fromkeys([0, 1], (0.0, y + r))
        sides = ("bottom", "top", "left")
        parts.append(Part(name, outline, depth, sides=sides, centers=centers, refined=(0, 2)))
        flags += [dice.metal().of(name), f"--contact {name}_bottom,{below}"]
        below, y = f"{name}_top", y + 2 * r
    parts.append(Part("ram", rectangle(0, radius, y, y + radius / 2), depth, 2))
    flags += [f"--contact {below},ram_bottom", f"--pressure ram_top={pressure}"]
    flags += [symmetry(part.name, style) for part in parts]
    thrust = pressure * radius * thickness(depth[1], style)
    lift = Resultant((radius, y + radius / 2, 0), 1, thrust)
    return assemble(parts, style, radius / 2, flags, carried((count + 1) * thrust, 0.01), lift)
