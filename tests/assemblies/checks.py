"""Solving a case, and judging the answer by more than the solver's own verdict."""

import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from assemblies.case import Case
from assemblies.meshes import MeshError
from assemblies.resultants import resultant
from support.drivers import Run, execute, settings

Options = dict[str, object]
DEFAULT_TOLERANCE = 1e-6
TIGHT_TOLERANCE = 1e-9
FARTHEST = 10  # times the model's size; drift in a free motion leaves the forces right


def slack(tolerance: float) -> float:
    """The relative error allowed to a solve. The tolerance bounds the 2-norm of a residual, which a
    sum over 2,500 nodes exceeds by 50 times at worst. The floor is for rounding in thin parts."""
    return 50 * tolerance + 1e-5


def force_slack(tolerance: float) -> float:
    """Of a contact force that statics leaves open. Penetration is bounded by a share of the largest
    displacement, which in bending is (length / thickness)^2 times what contact squeezes."""
    return slack(tolerance) + 2e4 * tolerance


def mismatch(name: str, value: float, expected: float, within: float) -> list[str]:
    if abs(value - expected) <= within * abs(expected):
        return []
    return [f"{name} is {value:.8g}, not {expected:.8g} within {within:.2g}"]


def disagreements(
    case: Case, ours: Mapping[str, str], theirs: Mapping[str, str], tolerance: float
) -> list[str]:
    """Between two reports of converged solves, of which the looser had this tolerance."""
    limits = {"energy": slack(tolerance)}
    if case.unique:
        limits["max_displacement"] = slack(tolerance)
    if force_slack(tolerance) < 1:
        limits["contact_force"] = force_slack(tolerance)
    return [
        fault
        for name, within in limits.items()
        for fault in mismatch(name, float(ours[name]), float(theirs[name]), within)
    ]


def failure(run: Run) -> list[str]:
    if run.code == 0 and run.report.get("status") == "converged":
        return []
    return [f"exit {run.code}: {(run.stderr.strip().splitlines() or ['no message'])[-1]}"]


@dataclass
class Result:
    case: Case
    tolerance: float
    command: str = ""
    report: dict[str, str] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Judge:
    driver: Path
    cache: Path
    seconds: float
    options: Options = field(default_factory=dict)
    seconders: list[Options] = field(default_factory=list)  # the methods that may confirm
    threads: int = 0

    def words(self, case: Case, options: Options) -> list[str]:
        threads: Options = {"threads": self.threads} if self.threads else {}
        mesh = case.mesh.file(self.cache)
        return [str(self.driver), str(mesh), *case.flags, *settings(threads | options)]

    def tolerance(self, case: Case) -> float:
        words = [*case.flags, *settings(self.options)]
        given = [word.partition("=")[2] for word in words if word.startswith("tolerance=")]
        return float(given[-1]) if given else DEFAULT_TOLERANCE

    def confirm(self, result: Result) -> list[str]:
        """By the first seconder that differs from what the solve used."""
        for options in self.seconders:
            if any(result.report.get(name) != value for name, value in options.items()):
                tight: Options = {"tolerance": min(result.tolerance, TIGHT_TOLERANCE)}
                run = execute(self.words(result.case, tight | options), self.seconds)
                faults = failure(run) or disagreements(
                    result.case, result.report, run.report, result.tolerance
                )
                return [f"second solve: {fault}" for fault in faults]
        return ["second solve: every --confirm names the method of the first"]

    def __call__(self, case: Case) -> Result:
        result = Result(case, self.tolerance(case))
        try:
            words = self.words(case, self.options)
        except MeshError as error:
            result.faults = [f"no mesh: {error}"]
            return result
        with tempfile.TemporaryDirectory() as folder:
            output = Path(folder, "u.vtu")
            more = ["--output", str(output)] if case.resultants else []
            run = execute(words + more, self.seconds)
            result.command, result.report, result.faults = " ".join(words), run.report, failure(run)
            if result.faults:
                return result
            found = [(line.name, run[line.name], line.value, line.within) for line in case.lines]
            for known in case.resultants:
                force = resultant(output, known.point, known.axis)
                found.append(("the force on a body", force, known.value, known.within))
        for name, value, expected, within in found:
            result.faults += mismatch(name, value, expected, max(within, slack(result.tolerance)))
        if not run["max_displacement"] <= FARTHEST * case.size:
            result.faults.append(f"a part has drifted by {run['max_displacement']:.3g}")
        if self.seconders:
            result.faults += self.confirm(result)
        return result
