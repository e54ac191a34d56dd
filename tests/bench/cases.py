"""The benchmark's problems."""

from dataclasses import dataclass, field
from pathlib import Path

from assemblies import case as assembly
from assemblies import table
from assemblies.meshes import Mesh
from support.drivers import SOURCE

HERTZ = """--material all=210000,0.3 --contact upper_face,lower_face --fix x0=x --fix y0=y
    --fix bottom=z --pressure top=30"""


@dataclass(frozen=True)
class Problem:
    label: str
    driver: str
    flags: list[str]
    mesh: Mesh | None = None

    def command(self, cache: Path) -> list[str]:
        return [self.driver, *([str(self.mesh.file(cache))] if self.mesh else []), *self.flags]

    @property
    def identity(self) -> str:
        return " ".join([self.driver, *([self.mesh.digest] if self.mesh else []), *self.flags])


@dataclass(frozen=True)
class Case:
    name: str
    problem: Problem
    growth: list[Problem] = field(default_factory=list)  # a usual size, and ten times its unknowns
    summarized: bool = False  # counts in the worst ratio and the geometric mean


def boxes(name: str, *sizes: int) -> Case:
    problems = [Problem(f"`{name} --n {n}`", name, ["--n", str(n)]) for n in sizes]
    return Case(name, problems[0], problems[1:])


def sphere(h: float) -> Case:
    mesh = Mesh.read(SOURCE / "examples/cases/hertz3d.geo", h=h)
    return Case("hertz3d", Problem(f"`hertz3d`, h = {h}", "contact", HERTZ.split(), mesh))


def timed(row: assembly.Case, tiny: bool) -> Case:
    label, mesh = f"`{row.name}`", row.mesh
    if tiny:
        name, value = ("h", "20") if row.name == "engine" else ("order", "1")
        label += f", {name} = {value}"
        mesh = Mesh(mesh.geometry, (*mesh.arguments, "-setnumber", name, value))
    return Case(row.name, Problem(label, "contact", row.flags, mesh), summarized=True)


def cases(tiny: bool) -> list[Case]:
    """At the sizes to measure, or at tiny ones for a trial of the benchmark."""
    rows = [*table.rows(), table.engine()]
    return [
        boxes("membranes", 64 if tiny else 512),
        boxes("six-blocks", *((20, 10, 30) if tiny else (320, 160, 500))),
        boxes("cubes", *((8, 4, 9) if tiny else (32, 24, 52))),
        sphere(0.15 if tiny else 0.027),
        *(timed(row, tiny) for row in rows if row.traits["timed"] == "yes"),
    ]
