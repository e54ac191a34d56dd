"""Runs the example drivers and reads their reports.

The build folder is named by the environment variable ABUT_BUILD, and is `build` by default.
"""

import csv
import os
import subprocess
import unittest
from dataclasses import dataclass
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("ABUT_BUILD", SOURCE / "build")).resolve()
LAUNCH = SOURCE / "tests" / "mpi" / "launch"
DECOMPOSED = ["feti", "total-feti", "feti-dp", "hybrid"]
METHODS = [*DECOMPOSED, "direct"]


@dataclass
class Run:
    command: str
    code: int
    stdout: str
    stderr: str

    @property
    def report(self) -> dict[str, str]:
        return dict(line.split(": ", 1) for line in self.stdout.splitlines())

    def __getitem__(self, name: str) -> float:
        return float(self.report[name])

    def __str__(self) -> str:
        return f"{self.command}\nexit {self.code}\n{self.stdout}{self.stderr}"


def execute(words: list[str], seconds: float | None = None) -> Run:
    """Runs a command. Past the time limit it is asked to end, so that mpiexec ends its ranks."""
    pipe = subprocess.PIPE
    with subprocess.Popen(
        words, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe, text=True, errors="replace"
    ) as process:
        try:
            stdout, stderr = process.communicate(timeout=seconds)
        except subprocess.TimeoutExpired:
            process.terminate()
            stdout, stderr = process.communicate()
            return Run(" ".join(words), -1, stdout, f"{stderr}no end after {seconds} seconds\n")
    return Run(" ".join(words), process.returncode, stdout, stderr)


def settings(options: dict[str, object]) -> list[str]:
    return [word for name, value in options.items() for word in ("--set", f"{name}={value}")]


def run(
    command: str, *more: object, ranks: int = 0, seconds: float | None = None, **options: object
) -> Run:
    """run("cubes --n 4", "--output", path, method="feti"); with ranks, under mpiexec."""
    name, *flags = command.split()
    words = [LAUNCH, ranks] if ranks else []
    words += [BUILD / "examples" / name, *flags, *more, *settings(options)]
    return execute([str(word) for word in words], seconds)


def reference() -> dict[str, dict[str, float]]:
    """The solutions of the generated problems, by command."""
    with open(SOURCE / "tests" / "reference.tsv", encoding="utf-8") as file:
        (_, *names), *rows = csv.reader(file, delimiter="\t")
    return {command: dict(zip(names, map(float, values))) for command, *values in rows}


class DriverTest(unittest.TestCase):
    def solve(self, command: str, *more: object, **options: object) -> Run:
        result = run(command, *more, **options)
        self.assertEqual(result.code, 0, result)
        self.assertEqual(result.report["status"], "converged", result)
        return result

    def assert_close(self, result: Run, name: str, expected: float, relative: float) -> None:
        self.assertLessEqual(
            abs(result[name] - expected),
            relative * abs(expected),
            f"{name} should be {expected}\n{result}",
        )

    def assert_refused(self, result: Run, *words: str) -> None:
        self.assertEqual((result.code, result.stdout), (2, ""), result)
        for word in words:
            self.assertIn(word, result.stderr.splitlines()[-1], result)
