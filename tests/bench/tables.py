"""The measurements as Markdown tables."""

from collections import defaultdict
from statistics import geometric_mean

from bench.settings import PEERS
from bench.timing import Runs, middle, peak_bytes, ratio
from bench.trials import Scores
from support.drivers import Run

Row = dict[str, str]


def markdown(title: str, rows: list[Row]) -> str:
    columns = list(dict.fromkeys(name for row in rows for name in row))
    lines = [columns, ["---"] * len(columns), *([row.get(c, "") for c in columns] for row in rows)]
    return f"### {title}\n\n" + "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def kilobytes_an_unknown(runs: list[Run]) -> float:
    return peak_bytes(runs) / 1e3 / runs[0]["unknowns"]


def over_fastest_peer(runs: Runs, scores: Scores) -> float | None:
    """Round by round where the peer ran in turn with abut, and otherwise by its saved time."""
    times = {name: row.seconds for name, row in scores.items() if row.seconds}
    if not times or "abut" not in runs:
        return None
    name = min(times, key=lambda name: times[name])
    return ratio(runs["abut"], runs[name]) if name in runs else middle(runs["abut"]) / times[name]


class Tables:
    def __init__(self) -> None:
        self.rows: dict[str, list[Row]] = defaultdict(list)

    def __str__(self) -> str:
        return "\n".join(markdown(title, rows) for title, rows in self.rows.items())

    def add(self, title: str, row: Row) -> None:
        self.rows[title].append(row)

    def add_contest(self, label: str, runs: Runs, scores: Scores, beside: bool) -> None:
        ours, theirs = runs.get("abut"), runs.get("other build")
        report = ours[0].report if ours else {}
        row = {"Problem": label, "Unknowns": f"{ours[0]['unknowns']:,.0f}" if ours else ""}
        row["Method"] = ", ".join(report[name] for name in ["method", "qp"] if name in report)
        row["Iterations"] = report.get("iterations", "")
        row["abut"] = f"{middle(ours):.3g}" if ours else "failed"
        for peer in PEERS if scores else []:
            score = scores[peer.name]
            row[peer.name] = f"{score.seconds:.3g}" if score.seconds else score.verdict
        if factor := over_fastest_peer(runs, scores):
            row["Over the fastest peer"] = f"{factor:.2f}"
        row["Peak kB an unknown"] = f"{kilobytes_an_unknown(ours):.2f}" if ours else ""
        if beside:
            row["Other build"] = f"{middle(theirs):.3g}" if theirs else "failed"
            row["Over the other build"] = f"{ratio(ours, theirs):.2f}" if ours and theirs else ""
        if ours and "one thread" in runs:
            row["Speed-up of two threads"] = f"{ratio(runs['one thread'], ours):.2f}"
        self.add("Seconds for abut's contact solve, and for each peer's one linear solve", row)

    def add_phases(self, label: str, ours: list[Run]) -> None:
        first = ours[0]
        phases = [name for name in first.report if name.startswith("seconds_")]
        times = {name.removeprefix("seconds_"): f"{middle(ours, name):.3f}" for name in phases}
        row = {"Problem": label, "Subdomains": first.report.get("subdomains", "")}
        self.add("abut's phases, in seconds", row | times)
        if first.report.get("preconditioner") == "dirichlet" and first["boundary_bytes"]:
            # A product reads the boundary factors once, and the preconditioner half as much.
            passes = first["operator_products"] + first["certificates"] + first["iterations"] / 2
            pace = 1e9 * middle(ours, "seconds_assembly") / first["unknowns"]
            flops = first["subdomain_flops"] / middle(ours, "seconds_factorization")
            traffic = passes * first["boundary_bytes"] / middle(ours, "seconds_iterations")
            row = {"Problem": label, "Assembly, ns per unknown": f"{pace:.0f}"}
            row["Factorisation, GFlop/s"] = f"{flops / 1e9:.0f}"
            self.add("abut's rates", row | {"Iterations, GB/s": f"{traffic / 1e9:.0f}"})

    def add_peers(self, label: str, scores: Scores) -> None:
        for name, score in scores.items():
            if score.seconds:
                row = {"Problem": label, "Peer": name, "Seconds": f"{score.seconds:.3g}"}
                row["Iterations"] = str(score.iterations)
                row["True residual"] = f"{score.residual:.0e}"
                row["Peak MB"] = f"{score.peak_bytes / 1e6:.0f}"
                row |= {"Kernels": score.kernels, "Fastest setting": score.setting}
                self.add("The peers that finished", row)

    def add_summary(self, results: dict[str, tuple[Runs, Scores]], total: int) -> None:
        """Says how many of the `total` assemblies its figures cover."""
        ratios = {k: x for k, result in results.items() if (x := over_fastest_peer(*result))}
        if not ratios:
            return
        memory = {label: kilobytes_an_unknown(results[label][0]["abut"]) for label in ratios}
        row = {"Covered": f"{len(ratios)} of {total}"}
        row["Geometric mean"] = f"{geometric_mean(ratios.values()):.2f}"
        for title, values in {"Worst": ratios, "Most kB an unknown": memory}.items():
            label = max(values, key=values.__getitem__)
            row[title] = f"{values[label]:.2f} ({label})"
        self.add("abut over the fastest peer, on the timed assemblies and the engine", row)
