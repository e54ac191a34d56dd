"""Finding each peer's fastest setting on one linear system, without waiting for the slow ones."""

import json
import re
import signal
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from bench import timing
from bench.settings import BOOMERAMG, BY_TRUE_RESIDUAL, CHOLMOD, GAMG, Choice, Peer
from bench.timing import PATIENCE, PROGRAMS, Contender, converged, note
from support.drivers import LAUNCH, Run, execute

CUT_OFF = 3  # a peer's first setting may take this many times the best time of any peer
MARGIN = 1.25  # later settings this many times the time to beat, since times vary by a quarter
LEAST_LIMIT = 0.2  # seconds
CUT_OFF_CODES = [-signal.SIGALRM, 128 + signal.SIGALRM]
WRONG = -2  # in place of the exit code of a solve whose residual is too large


@dataclass(frozen=True)
class Score:
    """A peer on one problem. With no `seconds`, the verdict says why."""

    seconds: float | None = None
    verdict: str = ""
    iterations: int = 0
    residual: float = 0
    peak_bytes: float = 0
    setting: str = ""
    kernels: str = ""


Scores = dict[str, Score]


def load(path: Path) -> dict[str, Scores]:
    """By the identity of the problem."""
    saved = json.loads(path.read_text()) if path.exists() else {}
    return {key: {name: Score(**row) for name, row in rows.items()} for key, rows in saved.items()}


def save(path: Path, scores: dict[str, Scores]) -> None:
    path.write_text(json.dumps(scores, default=asdict, indent=1) + "\n")


def export(command: list[str], system: Path) -> bool:
    """The contacts are bonded where abut finds them closed, so abut must converge."""
    program = [PROGRAMS / f"export-{command[0]}", *command[1:], "--output", system]
    result = execute([*map(str, [LAUNCH, 1, *timing.with_threads(2), *program])], 2 * PATIENCE)
    if result.code != 0:
        note(f"  no system for the peers: {''.join(result.stderr.strip().splitlines()[-1:])}")
    return result.code == 0


def solver(peer: Peer, choice: Choice, system: Path, seconds: float = PATIENCE) -> Contender:
    """CHOLMOD asks OpenMP for four threads whatever the cores, and they fight OpenBLAS's."""
    environment = [*timing.with_threads(choice.threads), "OMP_THREAD_LIMIT=1", "OPENBLAS_VERBOSE=2"]
    words = [LAUNCH, peer.ranks, *environment, PROGRAMS / "peer-solve", system, "-limit", seconds]

    def solve() -> Run:
        result = execute([*map(str, words), *f"{peer.common} {choice.options}".split()])
        if converged(result) and not result["residual"] <= peer.residual:
            cause = f"wrong, with a residual of {result['residual']:.0e}"
            return replace(result, code=WRONG, stderr=cause)
        return result

    return solve


def verdict(result: Run, limit: float) -> str:
    if converged(result):
        return f"{result['seconds']:.3g} s, {result['iterations']:.0f} iterations"
    if result.code in CUT_OFF_CODES:
        return f"cut off at {limit:.2g}"
    if result.code == WRONG:
        return result.stderr
    return result.report["status"] if result.code == 0 else f"failed with exit {result.code}"


def score(runs: list[Run], choice: Choice) -> Score:
    kernels = re.search(r"^Core: (\w+)", runs[0].stderr, re.MULTILINE)
    return Score(
        seconds=timing.middle(runs),
        iterations=int(runs[0]["iterations"]),
        residual=max(run["residual"] for run in runs),
        peak_bytes=timing.peak_bytes(runs),
        setting=str(choice),
        kernels=kernels[1] if kernels else "not OpenBLAS",
    )


class Trials:
    def __init__(self, system: Path) -> None:
        self.system = system
        self.scores: Scores = {}
        self.chosen: dict[Peer, Choice] = {}

    @property
    def best(self) -> float:
        return min([PATIENCE, *(row.seconds for row in self.scores.values() if row.seconds)])

    def attempt(self, peer: Peer, choice: Choice, limit: float) -> Run:
        limit = min(PATIENCE, max(LEAST_LIMIT, limit))
        solve = solver(peer, choice, self.system, limit)
        result = solve() if self.scores else timing.warmed(solve)
        note(f"  {peer.name} {choice}: {verdict(result, limit)}")
        so_far = self.scores.get(peer.name, Score()).seconds
        if converged(result) and (so_far is None or result["seconds"] < so_far):
            self.scores[peer.name], self.chosen[peer] = score([result], choice), choice
        elif so_far is None and (peer.name not in self.scores or result.code in CUT_OFF_CODES):
            self.scores[peer.name] = Score(verdict=verdict(result, limit))
        return result

    def try_peer(self, peer: Peer) -> None:
        for choice in peer.choices:
            limit = CUT_OFF * self.best
            if peer.name in self.scores:
                limit = min(limit, MARGIN * (self.scores[peer.name].seconds or self.best))
            if self.attempt(peer, choice, limit).code == WRONG and peer is not CHOLMOD:
                stricter = replace(choice, options=f"{choice.options} {BY_TRUE_RESIDUAL}")
                self.attempt(peer, stricter, limit)

    def run(self, bulky: bool) -> None:
        """The likely winner goes first, and sets the others' limits."""
        for peer in [BOOMERAMG, GAMG, CHOLMOD] if bulky else [CHOLMOD, BOOMERAMG, GAMG]:
            self.try_peer(peer)

    def recall(self, scores: Scores) -> None:
        """Takes each peer's fastest setting from an earlier run."""
        self.scores = dict(scores)
        for peer in [BOOMERAMG, GAMG, CHOLMOD]:
            saved = scores.get(peer.name, Score())
            for choice in peer.choices:
                stricter = replace(choice, options=f"{choice.options} {BY_TRUE_RESIDUAL}")
                for candidate in [choice, stricter]:
                    if saved.seconds and str(candidate) == saved.setting:
                        self.chosen[peer] = candidate

    def finalists(self) -> dict[str, Contender]:
        """Those that may be the fastest, to be timed again in turn with abut."""
        return {
            peer.name: solver(peer, choice, self.system)
            for peer, choice in self.chosen.items()
            if (self.scores[peer.name].seconds or PATIENCE) <= MARGIN * self.best
        }

    def conclude(self, runs: timing.Runs) -> Scores:
        return self.scores | {
            peer.name: score(runs[peer.name], choice)
            for peer, choice in self.chosen.items()
            if peer.name in runs
        }
