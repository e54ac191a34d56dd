"""Results as a TSV file: a row for each case, and a column for each trait and report line."""

import csv
from pathlib import Path

from assemblies.checks import Result, disagreements

Dump = dict[str, dict[str, str]]


def write(path: Path, results: list[Result]) -> None:
    rows = [
        {"name": result.case.name, "faults": " ".join("; ".join(result.faults).split())}
        | {"tolerance": f"{result.tolerance:g}", "dimension": str(result.case.dimension)}
        | result.case.traits
        | result.report
        | {"command": result.command}
        for result in results
    ]
    columns = list(dict.fromkeys(name for row in rows for name in row))
    with open(path, "w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, columns, delimiter="\t", lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def read(path: Path) -> Dump:
    """The solves that converged, by name."""
    with open(path, encoding="utf-8", newline="") as file:
        rows = csv.DictReader(file, delimiter="\t")
        return {row["name"]: row for row in rows if row.get("status") == "converged"}


def compare(result: Result, earlier: Dump) -> bool:
    """Adds any disagreement to the result's faults. False if there is nothing to compare."""
    row = earlier.get(result.case.name)
    if row is None or result.report.get("status") != "converged":
        return False
    tolerance = max(result.tolerance, float(row["tolerance"]))
    faults = disagreements(result.case, result.report, row, tolerance)
    result.faults += [f"against the dump: {fault}" for fault in faults]
    return True
