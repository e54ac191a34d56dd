"""cubes-mpi on one to four ranks. With ABUT_ALL_ROWS=1 the first test takes --n 24."""

import os
import tempfile
import unittest
from pathlib import Path

from support.drivers import DECOMPOSED, DriverTest, reference, run

SECONDS = 120  # only to end a hang


class Cubes(DriverTest):
    def solve_cubes(self, n, flags, ranks, **options):
        result = self.solve(f"cubes-mpi --n {n} {flags}", ranks=ranks, seconds=SECONDS, **options)
        row = reference()[f"cubes --n {n}"]
        self.assert_close(result, "energy", row["energy"], 1e-6)
        for name in ["max_displacement", "contact_force"]:
            self.assert_close(result, name, row[name], 1e-4)
        for name in ["unknowns", "contact_rows"]:
            self.assert_close(result, name, row[name], 0)
        return result

    def test_the_ranks_change_neither_the_energy_nor_the_iterations(self):
        n, grid = (24, 4) if os.environ.get("ABUT_ALL_ROWS") == "1" else (8, 2)
        for method in DECOMPOSED:
            with self.subTest(method=method):
                counts = [
                    self.solve_cubes(n, f"--grid {grid}", ranks, method=method)["iterations"]
                    for ranks in range(1, 5)
                ]
                self.assertLessEqual(max(counts) - min(counts), 2, counts)

    def test_a_rank_may_have_no_box(self):
        for method in DECOMPOSED:
            with self.subTest(method=method):
                result = self.solve_cubes(4, "--grid 1", 3, method=method)
                self.assertEqual((result["subdomains"], result["ranks"]), (2, 3))
                self.assertGreater(result["peak_bytes_2"], 1e6)

    def test_direct_takes_one_rank_and_says_so_on_more(self):
        self.solve_cubes(4, "--grid 2", 1, method="direct")
        result = run("cubes-mpi --n 4", ranks=2, method="direct")
        self.assert_refused(result, "method=direct needs one rank")

    def test_threads_inside_ranks_change_no_digit(self):
        one, two = (self.solve_cubes(4, "--grid 3x2x1", 2, threads=n).report for n in (1, 2))
        self.assertEqual(one["energy"], two["energy"])

    def test_each_rank_with_boxes_writes_its_piece(self):
        with tempfile.TemporaryDirectory() as folder:
            self.solve_cubes(4, f"--grid 1 --output {folder}/u.vtu", 3)
            self.assertEqual({p.name for p in Path(folder).iterdir()}, {"u-0.vtu", "u-1.vtu"})

    def test_errors_are_printed_once_with_the_exit_code_of_cubes(self):
        for flags, code in [("--n 0", 2), ("--n 4 --grid 2 --set max_iterations=1", 1)]:
            result = run(f"cubes-mpi {flags}", ranks=3, seconds=SECONDS)
            self.assertEqual((result.code, result.stderr.count("cubes-mpi: ")), (code, 1), result)


if __name__ == "__main__":
    unittest.main(verbosity=2)
