"""Solves assemblies with `contact`, and checks each answer against values known beforehand: by
default the rows of models/expected.tsv and the engine, and with --variants seeded variants."""

import argparse
import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from fnmatch import fnmatchcase
from pathlib import Path

from assemblies import dump, meshes, table
from assemblies.case import Case
from assemblies.checks import Judge, Options, Result
from assemblies.variants import variant
from support.drivers import BUILD

COLUMNS = "{:<19} {:>8} {:>6} {:>9} {:<10} {:<16} {:>10} {:>8}  {}"


def options(text: str) -> Options:
    if not re.fullmatch(r"\w+=[^,=]+(,\w+=[^,=]+)*", text):
        raise argparse.ArgumentTypeError(f"'{text}' is not NAME=VALUE[,NAME=VALUE]...")
    return dict(re.findall(r"(\w+)=([^,]+)", text))


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("needs at least 1")
    return int(text)


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="tests/assemblies/run", description=__doc__)
    add = parser.add_argument
    add("words", nargs="*", metavar="WORD",
        help="a case, a family or a pattern such as 'lap*'; or an option such as method=direct")
    add("--variants", action="store_true", help="solves the variants in place of the table")
    add("--seed", type=int, default=1, help="of the variants; by default 1")
    add("--count", type=positive, default=240, help="of the variants; by default 240")
    add("--small", action="store_true", help="draws each variant as small as its family allows")
    add("--jobs", type=positive, default=1, help="cases at once, which share the cores")
    add("--limit", type=positive, default=60, metavar="SECONDS", help="of a solve; by default 60")
    add("--confirm", type=options, action="append", default=[], metavar="NAME=VALUE,...",
        help="solves again with these options at a tight tolerance, and compares; of several, "
        "each case takes the first that differs from what its first solve used")
    add("--dump", type=Path, metavar="TSV", help="writes every report line of every case")
    add("--against", type=Path, metavar="TSV", help="compares the answers with an earlier dump")
    add("--meshes", type=Path, default=meshes.CACHE, metavar="FOLDER",
        help="the cache; by default ABUT_MESHES, or meshes/ in the build folder")
    add("--driver", type=Path, default=BUILD / "examples" / "contact", metavar="PROGRAM",
        help="runs this `contact`, and builds nothing")
    add("--list", action="store_true", help="only meshes, and prints each case's command")
    return parser


def select(cases: list[Case], patterns: list[str]) -> list[Case]:
    """A case's own name picks it alone, though a family may have that name too."""
    chosen: set[str] = set()
    for pattern in patterns or ["*"]:
        names = [case.name for case in cases if fnmatchcase(case.name, pattern)]
        names = names or [case.name for case in cases if case.traits["family"] == pattern]
        if not names:
            raise argparse.ArgumentTypeError(f"no case or family is named '{pattern}'")
        chosen.update(names)
    return [case for case in cases if case.name in chosen]


def show(result: Result) -> None:
    sizes = [result.report.get(name, "") for name in ["unknowns", "contact_rows"]]
    choices = [result.report.get(name, "") for name in ["method", "qp", "iterations"]]
    seconds = f"{float(result.report['seconds']):.2f}" if "seconds" in result.report else ""
    verdict = "FAILED: " + "; ".join(result.faults) if result.faults else "ok"
    if "note" in result.case.traits:
        verdict += f" ({result.case.traits['note']})"
    row = result.case.name, *sizes, f"{result.tolerance:.0e}", *choices, seconds, verdict
    print(COLUMNS.format(*row), flush=True)


def sweep(cases: list[Case], judge: Judge, arguments: argparse.Namespace) -> bool:
    earlier = dump.read(arguments.against) if arguments.against else {}
    results, compared = [], 0
    print(COLUMNS.format(*"case unknowns rows tolerance method qp iterations seconds".split(), ""))
    pool = ThreadPoolExecutor(arguments.jobs)
    try:
        for result in pool.map(judge, cases):
            compared += dump.compare(result, earlier)
            results.append(result)
            show(result)
    finally:  # an interruption keeps what was solved before it
        pool.shutdown(cancel_futures=True)
        if arguments.dump:
            dump.write(arguments.dump, results)
    failed = [result.case.name for result in results if result.faults]
    seconds = sum(float(result.report.get("seconds", 0)) for result in results)
    print(f"The solves that ended took {seconds:.1f} s.")
    if arguments.against:
        print(f"{compared} of {len(results)} converged in both runs, and were compared.")
    if failed:
        print("Failed:", *failed)
    print(f"{len(results) - len(failed)} passed, {len(failed)} failed, 0 skipped")
    return not failed and (compared > 0 or not arguments.against)


def main() -> int:
    parser = make_parser()
    arguments = parser.parse_intermixed_args()
    if arguments.variants:
        cases = [variant(arguments.seed, k, arguments.small) for k in range(arguments.count)]
    else:
        cases = [*table.rows(), table.engine()]
    threads = max(1, len(os.sched_getaffinity(0)) // arguments.jobs) if arguments.jobs > 1 else 0
    try:
        cases = select(cases, [word for word in arguments.words if "=" not in word])
        given = {n: x for word in arguments.words if "=" in word for n, x in options(word).items()}
        driver = arguments.driver.resolve()
        judge = Judge(driver, arguments.meshes, arguments.limit, given, arguments.confirm, threads)
        if not arguments.list:
            return 0 if sweep(cases, judge, arguments) else 1
        with ThreadPoolExecutor(arguments.jobs) as pool:
            for case, words in zip(cases, pool.map(lambda c: judge.words(c, given), cases)):
                print(f"{case.name}\t{' '.join(words)}", flush=True)
    except (argparse.ArgumentTypeError, meshes.MeshError, OSError) as error:
        parser.error(str(error))
    return 0


if __name__ == "__main__":
    sys.exit(main())
