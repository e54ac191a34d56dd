"""Parts as profiles in the xy plane, left flat, extruded along z or revolved about y, as a .geo.

No two parts share a node. A part's cells form the group NAME and its sides NAME_SIDE, where a sweep
adds the sides `front` and `back`. NAME_corner is its first corner, and NAME_corners the first two.
Parts of one name share their groups.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field

from assemblies.meshes import Mesh

Point = tuple[float, float]
QUARTER = math.pi / 2


@dataclass(frozen=True)
class Part:
    name: str
    corners: list[Point]  # anticlockwise; side k leaves corner k
    depth: tuple[float, float] = (0, 0)  # where an extrusion starts and ends
    fineness: float = 1  # divides the element size, so that facing meshes differ
    layers: int = 1  # the fewest cells across a structured profile
    sides: tuple[str, ...] = ("bottom", "right", "top", "left")
    centers: dict[int, Point] = field(default_factory=dict)  # of the sides that are arcs
    refined: tuple[int, ...] = ()  # corners with cells of a quarter the size

    @property
    def edges(self) -> list[tuple[Point, Point]]:
        return list(zip(self.corners, self.corners[1:] + self.corners[:1]))


def rectangle(left: float, right: float, bottom: float, top: float) -> list[Point]:
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


@dataclass(frozen=True)
class Style:
    sweep: str  # flat, extruded, quarter or whole
    cells: str  # simplex: unstructured; wedge: swept triangles; serendipity or lagrange: boxes
    order: int
    unknowns: float  # about how many

    @property
    def dimension(self) -> int:
        return 2 if self.sweep == "flat" else 3

    @property
    def revolved(self) -> bool:
        return self.sweep in ["quarter", "whole"]


def local_size(part: Part, style: Style, size: float) -> float:
    """A curved cell turns inside out if its edge bulges, by size^2 / 8 r, through the wall."""
    if not style.revolved or style.order == 1:
        return size / part.fineness
    wall, radius = min(math.dist(*edge) for edge in part.edges), min(x for x, _ in part.corners)
    bulge = wall * (0.12 if style.cells == "simplex" else 0.5 / part.layers)
    return min(size, math.sqrt(8 * radius * bulge)) / part.fineness


def divisions(part: Part, style: Style, size: float) -> tuple[int, int, int]:
    """Cells along the first side, the second, and the sweep or each quarter of it."""
    size = local_size(part, style, size)
    if part.centers:
        lengths = [max(axis) - min(axis) for axis in zip(*part.corners)]
    else:
        lengths = [math.dist(*edge) for edge in part.edges[:2]]
    least = 1 if style.cells in ["simplex", "wedge"] else part.layers
    first, second = (max(least, math.ceil(length / size)) for length in lengths)
    if style.dimension == 2:
        return first, second, 0
    if style.revolved:
        return first, second, math.ceil(QUARTER * max(x for x, _ in part.corners) / size)
    return first, second, math.ceil((part.depth[1] - part.depth[0]) / size)


def estimate_unknowns(parts: list[Part], style: Style, size: float) -> float:
    nodes = 0.0
    for part in parts:
        first, second, along = divisions(part, style, size)
        counts = [first, second, along * (4 if style.sweep == "whole" else 1)]
        corners = math.prod(n + 1 for n in counts)
        if style.order == 2 and style.cells == "serendipity":
            count = corners * (1 + sum(n / (n + 1) for n in counts))
        else:
            count = math.prod(style.order * n + 1 for n in counts)
        nodes += count * (3 if part.refined else 1) * (1.2 if style.cells == "simplex" else 1)
    return style.dimension * nodes


def element_size(parts: list[Part], style: Style, largest: float) -> float:
    size = largest
    while estimate_unknowns(parts, style, size / 1.02) <= style.unknowns:
        size /= 1.02
    return size


class Drawing:
    """Gmsh merges equal points whenever it sweeps. So part k is drawn k spacings too high, and is
    lowered when all are drawn."""

    def __init__(self, style: Style, size: float, spacing: int) -> None:
        self.style, self.size, self.spacing = style, size, spacing
        self.lines: list[str] = []
        self.moves: list[str] = []
        self.groups: dict[tuple[int, str], list[str]] = defaultdict(list)

    def profile(self, part: Part, k: int) -> None:
        """Draws surface s~k, on the points from p~k and the curves from c~k."""
        count = len(part.corners)
        angle = 0.05 * k if self.style.sweep == "whole" else 0  # staggers the seams
        self.lines.append(f"p{k} = newp; c{k} = newc;")
        for i, (x, y) in enumerate([*part.corners, *part.centers.values()]):
            size = local_size(part, self.style, self.size) / (4 if i in part.refined else 1)
            z = part.depth[0] + x * math.sin(angle)
            place = x * math.cos(angle), y + k * self.spacing, z, size
            self.lines.append(f"Point(p{k}+{i}) = {{{', '.join(map(repr, place))}}};")
        for i in range(count):
            middle = f"p{k}+{count + list(part.centers).index(i)}, " if i in part.centers else ""
            ends = f"p{k}+{i}, {middle}p{k}+{(i + 1) % count}"
            self.lines.append(f"{'Circle' if middle else 'Line'}(c{k}+{i}) = {{{ends}}};")
        self.lines.append(f"loop = newll; Curve Loop(loop) = {{c{k}:c{k}+{count - 1}}};")
        self.lines.append(f"s{k} = news; Plane Surface(s{k}) = {{loop}};")
        if self.style.cells in ["serendipity", "lagrange"]:
            self.lines.append(f"Recombine Surface{{s{k}}};")
            if not part.centers:
                for i, n in enumerate(divisions(part, self.style, self.size)[:2]):
                    self.lines.append(f"Transfinite Curve{{c{k}+{i}, c{k}+{i + 2}}} = {n + 1};")
                self.lines.append(f"Transfinite Surface{{s{k}}};")

    def lower(self, entities: str, k: int) -> None:
        self.moves.append(f"Translate{{0, {-k * self.spacing}, 0}}{{{entities};}}")

    def sweep(self, part: Part, k: int) -> None:
        motion = "{0, 1, 0}, {0, 0, 0}, -Pi/2"
        if self.style.sweep == "extruded":
            motion = f"0, 0, {part.depth[1] - part.depth[0]:.15g}"
        count = divisions(part, self.style, self.size)[2]
        layers = "" if self.style.cells == "simplex" else f" Layers{{{count}}}; Recombine;"
        start, volumes = f"s{k}", []
        for turn in range(4 if self.style.sweep == "whole" else 1):
            made = f"e{k}_{turn}"
            self.lines.append(f"{made}() = Extrude{{{motion}}}{{Surface{{{start}}};{layers}}};")
            volumes.append(f"{made}(1)")
            for i, side in enumerate(part.sides):
                self.groups[2, f"{part.name}_{side}"].append(f"{made}({2 + i})")
            start = f"{made}(0)"
        self.groups[3, part.name] += volumes
        self.lower(f"Volume{{{', '.join(volumes)}}}", k)
        if self.style.sweep != "whole":
            self.groups[2, f"{part.name}_front"].append(f"s{k}")
            self.groups[2, f"{part.name}_back"].append(start)

    def add(self, part: Part, k: int) -> None:
        self.profile(part, k)
        self.groups[0, f"{part.name}_corner"].append(f"p{k}")
        self.groups[0, f"{part.name}_corners"] += [f"p{k}", f"p{k}+1"]
        if self.style.dimension == 3:
            self.sweep(part, k)
            return
        self.groups[2, part.name].append(f"s{k}")
        self.lower(f"Surface{{s{k}}}", k)
        for i, side in enumerate(part.sides):
            self.groups[1, f"{part.name}_{side}"].append(f"c{k}+{i}")

    def text(self) -> str:
        kinds = ["Point", "Curve", "Surface", "Volume"]
        lines = [*self.lines, "Geometry.AutoCoherence = 0;", *self.moves]
        for (dimension, name), members in self.groups.items():
            lines.append(f'Physical {kinds[dimension]}("{name}") = {{{", ".join(members)}}};')
        lines.append(f"Mesh.ElementOrder = {self.style.order};")
        lines.append(f"Mesh.SecondOrderIncomplete = {int(self.style.cells == 'serendipity')};")
        return "\n".join(lines) + "\n"


def draw(parts: list[Part], style: Style, largest: float) -> Mesh:
    """No cell is larger than `largest`, even if that takes more unknowns than the style asks."""
    heights = [y for part in parts for _, y in part.corners]
    spacing = math.ceil(max(heights) - min(heights)) + 1
    drawing = Drawing(style, element_size(parts, style, largest), spacing)
    for k, part in enumerate(parts):
        drawing.add(part, k)
    return Mesh(drawing.text())
