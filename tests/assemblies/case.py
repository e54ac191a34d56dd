"""A run of `contact`, and what is known of its answer beforehand."""

import math
import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from assemblies.meshes import Mesh

MODELS = Path(__file__).parent / "models"
LOADS = ["--pressure", "--traction", "--body-force", "--temperature"]


@dataclass(frozen=True)
class Line:
    """A line of the report, and the relative error that the mesh may bring to it."""

    name: str
    value: float
    within: float = 0


@dataclass(frozen=True)
class Resultant:
    """One component of the force of all contacts and ties on the body nearest to a point."""

    point: tuple[float, float, float]
    axis: int
    value: float
    within: float = 0


@dataclass(frozen=True)
class Case:
    mesh: Mesh
    flags: list[str]  # each followed by its value
    lines: list[Line] = field(default_factory=list)
    resultants: list[Resultant] = field(default_factory=list)
    dimension: int = 3
    unique: bool = True  # false if a part can rattle or spin, so that u is not determined
    size: float = math.inf  # a displacement far beyond it is a part that has drifted off
    name: str = ""
    traits: dict[str, str] = field(default_factory=dict)


def read_flags(path: Path) -> list[str]:
    return re.sub("#.*", "", path.read_text()).split()


def scaled_flags(flags: list[str], factors: dict[str, float]) -> list[str]:
    """Multiplies the numbers of the flags named; of a material, only Young's modulus."""
    words = []
    for flag, text in zip(flags[::2], flags[1::2], strict=True):
        if flag in factors:
            group, _, values = text.partition("=")
            numbers = values.split(",")
            count = 1 if flag == "--material" else len(numbers)
            numbers[:count] = [f"{float(x) * factors[flag]:.12g}" for x in numbers[:count]]
            text = f"{group}={','.join(numbers)}"
        words += [flag, text]
    return words


def in_units(case: Case, length: float, force: float) -> Case:
    """The same model in units in which 1 mm is `length` and 1 N is `force`."""
    stress = force / length**2
    factors = dict.fromkeys(["--material", "--pressure", "--traction"], stress)
    resultant = stress * length ** (case.dimension - 1)  # in 2D, per unit of thickness
    scale = {"contact_force": resultant, "max_displacement": length}
    resultants = []
    for known in case.resultants:
        x, y, z = (length * coordinate for coordinate in known.point)
        resultants.append(replace(known, point=(x, y, z), value=known.value * resultant))
    return replace(
        case,
        mesh=case.mesh.scaled(length),
        flags=scaled_flags(case.flags, factors | {"--body-force": stress / length}),
        lines=[replace(line, value=line.value * scale[line.name]) for line in case.lines],
        resultants=resultants,
        size=case.size * length,
    )
