"""Times abut's whole contact solve against one linear solve of each peer, and prints Markdown.

The peers get the same mesh with the contacts bonded, and their times leave out assembly. Each first
tries several settings, and the fastest then runs in turn with abut. Everything uses two cores.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from assemblies.meshes import CACHE
from bench import machine, timing, trials
from bench.cases import Case, Problem, cases
from bench.tables import Tables
from bench.timing import Runs, abut, in_turn, middle, note, peak_bytes, ratio
from bench.trials import Scores, Trials

EXTRAS = ["threads", "growth", "ranks"]


class Bench:
    def __init__(self, arguments: argparse.Namespace, folder: Path) -> None:
        self.arguments, self.system = arguments, folder / "system"
        self.options = [word for setting in arguments.set for word in ["--set", setting]]
        self.saved = trials.load(arguments.peers) if arguments.peers else {}
        self.tables = Tables()
        self.failed: list[str] = []

    def command(self, problem: Problem) -> list[str]:
        return problem.command(self.arguments.meshes) + self.options

    def measure(self, case: Case) -> tuple[Runs, Scores]:
        arguments, problem, command = self.arguments, case.problem, self.command(case.problem)
        contenders = {"abut": abut(command)}
        if "threads" in arguments.also:
            contenders["one thread"] = abut(command, threads=1)
        if arguments.beside:
            plain = problem.command(arguments.meshes)
            contenders["other build"] = abut(plain, build=arguments.beside)
        scores, peers = self.saved.get(problem.identity, {}), Trials(self.system)
        if not scores and not arguments.no_peers and trials.export(command, self.system):
            peers.run(bulky=not case.summarized)
        elif scores and arguments.again and trials.export(command, self.system):
            peers.recall(scores)
        runs = in_turn(contenders | peers.finalists(), arguments.rounds)
        if peers.scores:
            scores = self.saved[problem.identity] = peers.conclude(runs)
            if arguments.peers:
                trials.save(arguments.peers, self.saved)

        self.tables.add_contest(problem.label, runs, scores, bool(arguments.beside))
        if "abut" in runs:
            self.tables.add_phases(problem.label, runs["abut"])
        self.tables.add_peers(problem.label, scores)
        if "abut" not in runs or not (scores or arguments.no_peers):
            self.failed.append(case.name)
        return runs, scores

    def measure_growth(self, case: Case) -> None:
        contenders = {problem.label: abut(self.command(problem)) for problem in case.growth}
        runs = in_turn(contenders, self.arguments.rounds)
        if len(runs) < 2:
            self.failed.append(f"the growth of {case.name}")
            return
        (start, small), (end, large) = runs.items()
        factor = large[0]["unknowns"] / small[0]["unknowns"]
        row = {"From": start, "To": end, "Unknowns": f"{factor:.1f}"}
        row["Time per unknown"] = f"{ratio(large, small) / factor:.2f}"
        row["Memory per unknown"] = f"{peak_bytes(large) / peak_bytes(small) / factor:.2f}"
        self.tables.add("Growth with size, as factors", row)

    def measure_ranks(self) -> None:
        size = "8" if self.arguments.tiny else "24"
        command = ["cubes-mpi", "--n", size, "--grid", "4", *self.options]
        contenders = {str(ranks): timing.abut_on_ranks(command, ranks) for ranks in [1, 2]}
        one, two = in_turn(contenders, self.arguments.rounds).values()
        row = {"Problem": f"`{' '.join(command)}`", "Seconds on one rank": f"{middle(one):.3g}"}
        row["Speed-up of two ranks"] = f"{ratio(one, two):.2f}"
        row["Memory of the larger rank"] = f"{peak_bytes(two) / peak_bytes(one):.0%}"
        self.tables.add("MPI ranks, with one thread each", row)
        for ranks in [2, 4]:
            for method in ["feti", "feti-dp"]:
                run = timing.abut_on_ranks([*command, "--set", f"method={method}"], ranks)()
                row = {"Ranks": str(ranks), "Method": method}
                row |= {name.capitalize(): run.report[name] for name in ["coarse", "iterations"]}
                for name in ["reductions", "reduction_bytes", "messages", "message_bytes"]:
                    title = name.replace("_", " ").capitalize()
                    row[title] = f"{run[name] / run['iterations']:,.0f}"
                self.tables.add("What rank 0 sends per iteration", row)

    def run(self) -> None:
        arguments, every = self.arguments, cases(self.arguments.tiny)
        machine.choose_kernels(arguments.kernels)
        for threads in [1, 2]:
            self.tables.add("The machine", machine.rates(threads, 200 if arguments.tiny else 2000))
        results = {}
        for case in every:
            if arguments.cases and case.name not in arguments.cases:
                continue
            note(case.name)
            result = self.measure(case)
            if case.summarized:
                results[case.problem.label] = result
            if case.growth and "growth" in arguments.also:
                self.measure_growth(case)
            if case.name == "cubes" and "ranks" in arguments.also:
                self.measure_ranks()
        self.tables.add_summary(results, sum(case.summarized for case in every))


def parse() -> argparse.Namespace:
    names = [case.name for case in cases(tiny=False)]
    parser = argparse.ArgumentParser(prog="tests/bench/run", description=__doc__)
    add = parser.add_argument
    add("cases", nargs="*", help=f"any of {', '.join(names)}; or machine, for its rates alone")
    add("--peers", type=Path, metavar="JSON",
        help="takes the peers' results from this file, and adds those that it lacks")
    add("--again", action="store_true",
        help="times the fastest of the saved peers again, in turn with abut")
    add("--no-peers", action="store_true", help="runs no peer")
    add("--beside", type=Path, metavar="BUILD",
        help="also times the drivers in this build folder, with default options")
    add("--also", action="append", choices=EXTRAS, default=[], help="a further measurement")
    add("--rounds", type=int, default=3, help="by default 3")
    add("--tiny", action="store_true", help="small sizes, to try the benchmark")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="an option of abut")
    add("--kernels", default=machine.widest_kernels(), metavar="NAME",
        help="OPENBLAS_CORETYPE for all contenders; here by default '%(default)s'")
    add("--meshes", type=Path, default=CACHE, metavar="FOLDER",
        help="the cache; by default ABUT_MESHES, or meshes/ in the build folder")
    arguments = parser.parse_intermixed_args()
    for name in set(arguments.cases) - {*names, "machine"}:
        parser.error(f"'{name}' is none of {', '.join(names)}")
    if arguments.rounds < 1:
        parser.error("--rounds needs at least 1")
    if arguments.beside and not (arguments.beside / "examples").is_dir():
        parser.error(f"{arguments.beside} is no build folder")
    return arguments


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(parse(), Path(folder))
        try:
            bench.run()
        finally:  # a failure keeps what was measured before it
            print(bench.tables, end="")
    if bench.failed:
        sys.exit(f"Not measured: {', '.join(bench.failed)}")


if __name__ == "__main__":
    main()
