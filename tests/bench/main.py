"""Times abut's whole contact solve against one linear solve of each peer, and prints Markdown.

The peers get the same mesh with the contacts bonded, and their times leave out assembly. Each first
tries several settings, and then runs with its fastest. Everything uses two cores.
"""

import argparse
import re
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from bench import timing
from bench.cases import CASES, PEERS, Case, Size
from bench.timing import abut, in_turn, middle, note, peak_bytes, ratio
from support.drivers import Run

PARTS = ["peers", "threads", "growth", "ranks"]


@dataclass
class Bench:
    folder: Path
    rounds: int
    tiny: bool
    parts: list[str]
    options: list[str]
    tables: dict[str, list[dict[str, str]]] = field(default_factory=dict)

    def size(self, size: Size) -> float:
        return size.tiny if self.tiny else size.full

    def command(self, case: Case, size: Size) -> list[str]:
        return case.command(self.size(size), self.folder) + self.options

    def add(self, title: str, row: dict[str, str]) -> None:
        self.tables.setdefault(title, []).append(row)


def markdown(title: str, rows: list[dict[str, str]]) -> str:
    columns = list(dict.fromkeys(name for row in rows for name in row))
    lines = [columns, ["---"] * len(columns), *([row.get(c, "") for c in columns] for row in rows)]
    return f"### {title}\n\n" + "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def measure_machine(bench: Bench) -> None:
    found = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    for threads in [1, 2]:
        program = [timing.PROGRAMS / "limits", 200 if bench.tiny else 3000]
        limits = timing.checked([*timing.with_threads(threads), *program])
        row = {"Processor": found[1] if found else "", "OpenBLAS kernels": limits.report["kernels"]}
        row |= {"Threads": str(threads), "dgemm, GFlop/s": f"{limits['flops'] / 1e9:.0f}"}
        bench.add("The machine", row | {"dgemv, GB/s": f"{limits['bytes'] / 1e9:.0f}"})


def add_abut(bench: Bench, label: str, runs: dict[str, list[Run]]) -> None:
    ours, first = runs["abut"], runs["abut"][0]
    row = {"Problem": label, "Unknowns": f"{first['unknowns']:,.0f}"}
    row |= {n.capitalize(): first.report.get(n, "") for n in ["method", "subdomains", "iterations"]}
    row["Seconds"] = f"{middle(ours):.3g}"
    row["Peak MB"] = f"{peak_bytes(ours) / 1e6:.0f}"
    row["kB per unknown"] = f"{peak_bytes(ours) / 1e3 / first['unknowns']:.2f}"
    if "one thread" in runs:
        row["Speed-up of two threads"] = f"{ratio(runs['one thread'], ours):.2f}"
    bench.add("abut", row)
    phases = [name for name in first.report if name.startswith("seconds_")]
    times = {name.removeprefix("seconds_"): f"{middle(ours, name):.3f}" for name in phases}
    bench.add("abut's phases, in seconds", {"Problem": label} | times)
    if first.report["preconditioner"] == "dirichlet":
        # A product reads the boundary factors once, and the preconditioner half as much.
        passes = first["operator_products"] + first["certificates"] + first["iterations"] / 2
        flops = first["subdomain_flops"] / middle(ours, "seconds_factorization")
        traffic = passes * first["boundary_bytes"] / middle(ours, "seconds_iterations")
        rates = {"Factorisation, GFlop/s": f"{flops / 1e9:.0f}"}
        rates["Iterations, GB/s"] = f"{traffic / 1e9:.0f}"
        pace = 1e9 * middle(ours, "seconds_assembly") / first["unknowns"]
        row = {"Problem": label, "Assembly, ns per unknown": f"{pace:.0f}"}
        bench.add("abut's rates", row | rates)


def add_peers(bench: Bench, label: str, runs: dict[str, list[Run]], chosen: dict) -> None:
    ratios = {"Problem": label}
    for peer in PEERS:
        row, theirs = {"Problem": label, "Peer": peer.name}, runs.get(peer.name)
        ratios[peer.name] = f"{ratio(runs['abut'], theirs):.2f}" if theirs else "peer failed"
        if theirs:
            row["Seconds"] = f"{middle(theirs):.3g}"
            row["Iterations"] = theirs[0].report["iterations"]
            row["True residual"] = f"{theirs[0]['residual']:.0e}"
            row["Peak MB"] = f"{peak_bytes(theirs) / 1e6:.0f}"
            row["Fastest setting"] = f"`{chosen[peer]}`" if chosen[peer] else ""
            bench.add("The peers", row)
    bench.add("abut's time over one linear solve: the median of the rounds", ratios)


def measure_case(bench: Bench, case: Case) -> None:
    command, label = bench.command(case, case.size), case.label(bench.size(case.size))
    contenders, chosen = {"abut": abut(command)}, {}
    if "threads" in bench.parts:
        contenders["one thread"] = abut(command, threads=1)
    if "peers" in bench.parts:
        system = bench.folder / "system"
        timing.export(command, system)
        chosen = {peer: timing.best_choice(peer, system) for peer in PEERS}
        for peer, choice in chosen.items():
            if choice is not None:
                contenders[peer.name] = timing.peer_run(peer, choice, system)
    runs = in_turn(contenders, bench.rounds)
    add_abut(bench, label, runs)
    if chosen:
        add_peers(bench, label, runs, chosen)


def measure_growth(bench: Bench, case: Case, sizes: tuple[Size, Size]) -> None:
    contenders = {case.label(bench.size(size)): abut(bench.command(case, size)) for size in sizes}
    (start, small), (end, large) = in_turn(contenders, bench.rounds).items()
    factor = large[0]["unknowns"] / small[0]["unknowns"]
    row = {"From": start, "To": end, "Unknowns": f"{factor:.1f}"}
    row["Time per unknown"] = f"{ratio(large, small) / factor:.2f}"
    row["Memory per unknown"] = f"{peak_bytes(large) / peak_bytes(small) / factor:.2f}"
    bench.add("Growth with size, as factors", row)


def measure_ranks(bench: Bench) -> None:
    command = ["cubes-mpi", "--n", "8" if bench.tiny else "24", "--grid", "4", *bench.options]
    one, two = in_turn(
        {str(ranks): timing.abut_on_ranks(command, ranks) for ranks in [1, 2]}, bench.rounds
    ).values()
    row = {"Problem": f"`{' '.join(command)}`", "Seconds on one rank": f"{middle(one):.3g}"}
    row["Speed-up of two ranks"] = f"{ratio(one, two):.2f}"
    row["Memory of the larger rank"] = f"{peak_bytes(two) / peak_bytes(one):.0%}"
    bench.add("MPI ranks, with one thread each", row)
    for ranks in [2, 4]:
        for method in ["feti", "feti-dp"]:
            run = timing.abut_on_ranks([*command, "--set", f"method={method}"], ranks)()
            row = {"Ranks": str(ranks), "Method": method}
            row |= {name.capitalize(): run.report[name] for name in ["coarse", "iterations"]}
            for name in ["reductions", "reduction_bytes", "messages", "message_bytes"]:
                row[name.replace("_", " ").capitalize()] = f"{run[name] / run['iterations']:,.0f}"
            bench.add("What rank 0 sends per iteration", row)


def one_of(names: list[str]) -> Callable[[str], str]:
    def check(word: str) -> str:
        if word not in names:
            raise argparse.ArgumentTypeError(f"'{word}' is none of {', '.join(names)}")
        return word

    return check


def parse() -> argparse.Namespace:
    names = [case.name for case in CASES]
    parser = argparse.ArgumentParser(prog="tests/bench/run", description=__doc__)
    parser.add_argument("cases", nargs="*", type=one_of(names), help=f"any of {', '.join(names)}")
    parser.add_argument("--skip", action="append", choices=PARTS, default=[], help="a part")
    parser.add_argument("--rounds", type=int, default=3, help="by default 3")
    parser.add_argument("--tiny", action="store_true", help="small sizes, to try the benchmark")
    parser.add_argument("--set", action="append", default=[], help="NAME=VALUE, for abut")
    arguments = parser.parse_args()
    if arguments.rounds < 1:
        parser.error("--rounds needs at least 1")
    return arguments


def main() -> None:
    arguments = parse()
    parts = [part for part in PARTS if part not in arguments.skip]
    options = [word for setting in arguments.set for word in ["--set", setting]]
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), arguments.rounds, arguments.tiny, parts, options)
        try:
            measure_machine(bench)
            for case in CASES:
                if arguments.cases and case.name not in arguments.cases:
                    continue
                note(case.name)
                measure_case(bench, case)
                if case.growth and "growth" in parts:
                    measure_growth(bench, case, case.growth)
                if case.name == "cubes" and "ranks" in parts:
                    measure_ranks(bench)
        finally:  # a failure keeps what was measured before it
            print("\n".join(markdown(title, rows) for title, rows in bench.tables.items()), end="")


if __name__ == "__main__":
    main()
