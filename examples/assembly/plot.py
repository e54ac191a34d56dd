#!/usr/bin/python3
"""Draws the pictures in docs/images from VTU output. Needs python3-meshio and python3-matplotlib.

usage: plot.py assembly engine.vtu assembly.png
       plot.py hertz hertz2d.vtu hertz.png
"""

import io
import sys

import matplotlib.pyplot as plt
import meshio
import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image

Indices = NDArray[np.int64]
Reals = NDArray[np.float64]

# The sides of VTK's tet10, corners first, and the four triangles that draw one.
SIDES = [[0, 2, 1, 6, 5, 4], [0, 1, 3, 4, 8, 7], [0, 3, 2, 7, 9, 6], [1, 2, 3, 5, 9, 8]]
FACETS = [[0, 3, 5], [1, 4, 3], [2, 5, 4], [3, 4, 5]]


def skin(cells: Indices) -> tuple[Indices, Indices]:
    """The outer triangles, and the cell behind each."""
    sides = cells[:, SIDES].reshape(-1, 6)
    corners = np.sort(sides[:, :3])
    _, first, count = np.unique(corners, axis=0, return_index=True, return_counts=True)
    outer = first[count == 1]
    return sides[outer][:, FACETS].reshape(-1, 3), np.repeat(outer // 4, 4)


def draw_solid(axes: plt.Axes, triangles: Reals, colours: Reals) -> None:
    """Paints the triangles that face the eye, from the back to the front."""
    middles = (triangles + np.roll(triangles, -1, axis=1)) / 2  # smaller ones sort better
    triangles = np.hstack([triangles, middles])[:, FACETS].reshape(-1, 3, 3)
    colours = np.repeat(colours, 4, axis=0)
    eye = np.array([0.38, -0.80, 0.47])
    right = np.cross([0, 0, 1], eye) / np.hypot(*eye[:2])
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    shaded = colours[:, :3] * (0.62 + 0.38 * np.clip(normals @ [0.1, -0.6, 0.8], 0, 1))[:, None]
    order = np.argsort(triangles.mean(axis=1) @ eye)
    order = order[normals[order] @ eye > 0]
    flat = triangles[order] @ np.array([right, np.cross(eye, right)]).T
    axes.add_collection(PolyCollection(flat, color=shaded[order], linewidths=0, antialiased=False))
    axes.autoscale()
    axes.margins(0.01)
    axes.set_aspect("equal")
    axes.axis("off")


def assembly(mesh: meshio.Mesh) -> Figure:
    cells = mesh.cells_dict["tetra10"]
    body = mesh.cell_data["body"][0].ravel()
    von_mises = mesh.cell_data["von_mises"][0].ravel()
    triangles, behind = skin(cells)
    points = mesh.points[triangles]
    heights = mesh.points[cells, 2].mean(axis=1)
    lift = np.array([max(0, heights[body == b].mean() + 40) for b in range(body.max() + 1)])
    apart = points + 2.2 * lift[body[behind], None, None] * [0, 0, 1]

    figure, (left, right) = plt.subplots(
        1, 2, figsize=(9, 4.4), width_ratios=[2, 3], layout="constrained"
    )
    draw_solid(left, apart, plt.cm.tab20(body[behind] * 3 % 20))
    left.set_title(f"{body.max() + 1} bodies, drawn apart")
    scale = plt.cm.ScalarMappable(LogNorm(1, 500), "viridis")
    draw_solid(right, points, scale.to_rgba(von_mises[behind]))
    right.set_title(f"von Mises stress, {3 * len(mesh.points):,} unknowns")
    figure.colorbar(scale, ax=right, location="bottom", shrink=0.6, label="MPa")
    return figure


def hertz(mesh: meshio.Mesh) -> Figure:
    force, radius, modulus = 10000, 10, 210000 / (2 * (1 - 0.3**2))
    half_width = np.sqrt(4 * force * radius / (np.pi * modulus))
    x, y = mesh.points[:, :2].T
    pressure = mesh.point_data["contact_pressure"].ravel()
    on_cylinder = (abs(np.hypot(x, y - radius) - radius) < 1e-9) & (x < 1.3)
    shown = on_cylinder & ((x > 0) | (pressure > 0))  # the block has a node at the origin too
    angle = np.linspace(0, np.pi / 2, 200)

    figure, axes = plt.subplots(figsize=(5, 3.3), layout="constrained")
    peak = 2 * force / (np.pi * half_width)
    axes.plot(
        [*half_width * np.sin(angle), 1.3], [*peak * np.cos(angle), 0], "k", lw=1, label="Hertz"
    )
    axes.plot(x[shown], pressure[shown], "o", ms=4, label="abut")
    axes.set(xlabel="distance from the axis (mm)", ylabel="contact pressure (MPa)")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    return figure


def main() -> None:
    pictures = {"assembly": assembly, "hertz": hertz}
    if len(sys.argv) != 4 or sys.argv[1] not in pictures:
        sys.exit(__doc__)
    full_colour = io.BytesIO()
    pictures[sys.argv[1]](meshio.read(sys.argv[2])).savefig(full_colour, dpi=220)
    Image.open(full_colour).convert("RGB").reduce(2).quantize(256, Image.MAXCOVERAGE).save(
        sys.argv[3], optimize=True
    )


if __name__ == "__main__":
    main()
