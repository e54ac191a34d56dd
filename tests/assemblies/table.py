"""The rows of models/expected.tsv, and the engine of examples/assembly.

`mesh` holds Gmsh's flags, with h=3 for -setnumber h 3. `force` and `displacement` are the report's
contact_force and max_displacement on Gmsh 4.8's meshes, to the relative error `within`. They are
closed forms where the .flags give one, and otherwise converged solves of release 1.0.0.
"""

import csv
import re

from assemblies.case import MODELS, Case, Line, read_flags
from assemblies.meshes import Mesh
from support.drivers import SOURCE

ENGINE = SOURCE / "examples" / "assembly"


def read_row(row: dict[str, str]) -> Case:
    geometry, traits = row["geometry"], {"family": row["geometry"], "timed": row["timed"]}
    numbers = {name: float(x) for name, x in re.findall(r"(\w+)=(\S+)", row["mesh"])}
    values = {"contact_force": row["force"], "max_displacement": row["displacement"]}
    return Case(
        Mesh.read(MODELS / f"{geometry}.geo", **numbers),
        read_flags(MODELS / f"{geometry}.flags") + row["more_flags"].split(),
        [Line(name, float(x), float(row["within"])) for name, x in values.items() if x],
        unique=bool(values.get("max_displacement")),
        name=re.sub("[, ]+", "-", row["name"]),
        traits=traits,
    )


def rows() -> list[Case]:
    with open(MODELS / "expected.tsv", encoding="utf-8") as file:
        return [read_row(row) for row in csv.DictReader(file, delimiter="\t")]


def engine() -> Case:
    return Case(
        Mesh.read(ENGINE / "engine.geo"),
        read_flags(ENGINE / "flags"),
        name="engine",
        traits={"family": "engine", "timed": "yes", "note": "no values are known beforehand"},
    )
