"""Meshing with Gmsh, into a cache whose files are named by a hash of all that shapes them."""

import functools
import hashlib
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path

from support.drivers import BUILD, execute

CACHE = Path(os.environ.get("ABUT_MESHES", BUILD / "meshes"))


class MeshError(Exception):
    pass


@functools.cache
def gmsh_version() -> str:
    result = execute(["gmsh", "--version"])
    return result.stdout + result.stderr


@dataclass(frozen=True)
class Mesh:
    geometry: str  # the text of a .geo file
    arguments: tuple[str, ...] = ("-3",)

    @classmethod
    def read(cls, path: Path, **numbers: float) -> "Mesh":
        words = [word for name, x in numbers.items() for word in ("-setnumber", name, f"{x:g}")]
        return cls(path.read_text(), ("-3", *words))

    def scaled(self, factor: float) -> "Mesh":
        return Mesh(f"{self.geometry}Mesh.ScalingFactor = {factor!r};\n", self.arguments)

    @property
    def digest(self) -> str:
        content = "\0".join([gmsh_version(), self.geometry, *self.arguments])
        return hashlib.sha256(content.encode()).hexdigest()[:20]

    def file(self, cache: Path) -> Path:
        """A file appears whole or not at all, so several runs may share a cache."""
        path = cache / f"{self.digest}.msh"
        if not path.exists():
            cache.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=cache) as folder:
                source, made = Path(folder, "model.geo"), Path(folder, "model.msh")
                source.write_text(self.geometry)
                words = ["gmsh", *self.arguments, "-v", "1", "-nt", "1", "-bin", "-format", "msh41"]
                result = execute([*words, str(source), "-o", str(made)])
                if result.code != 0:
                    raise MeshError(str(result))
                made.replace(path)
        return path
