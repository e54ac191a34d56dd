"""The random choices that the families share. Lengths are in mm, and stresses in MPa."""

import math
import random
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from assemblies.drawing import Style

T = TypeVar("T")


class Material(NamedTuple):
    young: float
    poisson: float

    def of(self, group: str) -> str:
        return f"--material {group}={self.young:g},{self.poisson:g}"


STEEL = Material(210000, 0.3)
METALS = [STEEL, STEEL, Material(70000, 0.33), Material(114000, 0.34), Material(100000, 0.25)]


class Dice:
    """All comes from Random.random, the one sequence that Python keeps across its versions."""

    def __init__(self, seed: str, small: bool) -> None:
        self.random = random.Random(seed).random
        self.small = small
        self.traits: dict[str, str] = {}

    def between(self, low: float, high: float) -> float:
        """Uniform in the logarithm, to three digits."""
        return float(f"{low * math.pow(high / low, self.random()):.3g}")

    def choice(self, items: Sequence[T]) -> T:
        return items[int(self.random() * len(items))]

    def chance(self, probability: float) -> bool:
        return self.random() < probability

    def count(self, low: int, high: int) -> int:
        return self.choice(range(low, (min(high, low + 2) if self.small else high) + 1))

    def size(self, fine: float, coarse: float) -> float:
        return coarse if self.small else self.between(fine, coarse)

    def order(self) -> int:
        return 1 if self.small else self.choice([1, 2, 2])

    def fineness(self) -> float:
        return self.between(1, 1.4)

    def metal(self) -> Material:
        return self.choice(METALS)

    def soft(self) -> Material:
        """From a plastic to a rubber 100,000 times softer than steel."""
        contrast = self.choice([1e2, 1e3, 1e4, 1e5, self.between(10, 1e5)])
        poisson = self.choice([0.3, 0.4, 0.45, 0.49, 0.499, 0.4999])
        self.traits |= {"contrast": f"{contrast:g}", "poisson": f"{poisson:g}"}
        return Material(STEEL.young / contrast, poisson)

    def style(self, *sweeps: str, order: int = 0) -> Style:
        large = self.chance(0.07)
        unknowns = self.between(80000, 150000) if large else self.between(3500, 38000)
        style = Style(
            self.choice([sweep for sweep in sweeps if not (self.small and sweep == "whole")]),
            self.choice(["simplex", "simplex", "serendipity", "serendipity", "lagrange"]),
            order or self.choice([1, 2, 2]),
            1200 if self.small else unknowns,
        )
        self.traits |= {"sweep": style.sweep, "cells": style.cells, "order": str(style.order)}
        return style

    def pair(self, first: str, second: str) -> str:
        """Contact of flat faces, now and then given both ways."""
        if "both_ways" not in self.traits:
            self.traits["both_ways"] = "yes" if self.chance(0.2) else "no"
        again = f" --contact {second},{first}" if self.traits["both_ways"] == "yes" else ""
        return f"--contact {first},{second}{again}"
