"""Running contenders in turn. Times drift, so ratios within one round are the ones to trust."""

import sys
from collections.abc import Callable
from pathlib import Path
from statistics import median

from support.drivers import BUILD, LAUNCH, Run, execute

PROGRAMS = BUILD / "tests" / "bench"
PATIENCE = 60  # seconds, after which any contender is given up

Contender = Callable[[], Run]
Runs = dict[str, list[Run]]


def note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def checked(words: list[object]) -> Run:
    result = execute([str(word) for word in words])
    if result.code != 0:
        sys.exit(str(result))
    return result


def with_threads(count: int) -> list[str]:
    return ["env", f"OMP_NUM_THREADS={count}", f"OPENBLAS_NUM_THREADS={count}"]


def abut(command: list[str], threads: int = 2, build: Path = BUILD) -> Contender:
    """GNU time adds the peak memory to the report."""
    peak = ["time", "-q", "-a", "-o", "/dev/stdout", "-f", "peak_kibibytes: %M"]
    driver = ["timeout", "--foreground", "-v", str(PATIENCE), str(build / "examples" / command[0])]
    return lambda: execute([*with_threads(threads), *peak, *driver, *command[1:]])


def abut_on_ranks(command: list[str], ranks: int) -> Contender:
    return lambda: checked([LAUNCH, ranks, BUILD / "examples" / command[0], *command[1:]])


def converged(result: Run) -> bool:
    return result.code == 0 and result.report["status"] == "converged"


def warmed(contender: Contender) -> Run:
    """A short run is repeated, and the second counts: a virtual machine can take as long to hand a
    process memory that has lain idle as the solve itself."""
    result = contender()
    return contender() if converged(result) and result["seconds"] < 4.5 else result


def in_turn(contenders: dict[str, Contender], rounds: int) -> Runs:
    """A contender that fails is left out."""
    runs: Runs = {name: [] for name in contenders}
    for _ in range(rounds):
        for name in list(runs):
            result = warmed(contenders[name])
            runs[name].append(result)
            if not converged(result):
                cause = "".join(result.stderr.strip().splitlines()[-1:])
                note(f"  {name} failed with exit {result.code}: {cause}")
                del runs[name]
    return runs


def middle(runs: list[Run], name: str = "seconds") -> float:
    return median(run[name] for run in runs)


def ratio(above: list[Run], below: list[Run]) -> float:
    """The median over the rounds of the ratio of times."""
    return median(a["seconds"] / b["seconds"] for a, b in zip(above, below, strict=True))


def peak_bytes(runs: list[Run]) -> float:
    """Of the largest rank for abut under MPI, and of all ranks together for a peer."""
    return max(
        float(value) * (1024 if name == "peak_kibibytes" else 1)
        for run in runs
        for name, value in run.report.items()
        if name.startswith("peak_")
    )
