"""The generated problems against tests/reference.tsv, through their drivers.

The tests take its small rows. With ABUT_ALL_ROWS=1 (tests/run --all-rows) the first two take all.
"""

import os
import tempfile
import unittest
from itertools import product
from pathlib import Path

from support.drivers import METHODS, DriverTest, reference, run

REFERENCE = reference()
SMALL = [command for command, row in REFERENCE.items() if row["unknowns"] < 5000]
ROWS = list(REFERENCE) if os.environ.get("ABUT_ALL_ROWS") == "1" else SMALL
COERCIVE = "membranes --n 16 --loads -1,-3 --coercive"
FLOATING = ["membranes --n 16 --loads -3,-1", "six-blocks --n 10", "cubes --n 4"]
GENERAL = ["interior-point", "active-set", "outer-active-set", "smalbe", "augmented-lagrangian"]
BOUNDS_ONLY = ["mprgp", "proportioning", "polyak", "gradient-projection"]


def applies(command, method, qp):
    """On a grid, only FETI-DP and direct have no equalities, and only if no body floats."""
    if method == "hybrid":
        return qp == "outer-active-set"
    return qp in GENERAL or (method in ("feti-dp", "direct") and command == COERCIVE)


class Reference(DriverTest):
    def check_energy(self, command, *more, **options):
        with self.subTest(command=command, more=more, **options):
            result = self.solve(command, *more, **options)
            self.assert_close(result, "energy", REFERENCE[command]["energy"], 1e-6)

    def test_default_options_give_the_reference_energy(self):
        for command in ROWS:
            self.check_energy(command)

    def test_a_tight_tolerance_gives_every_reference_figure(self):
        for command in ROWS:
            with self.subTest(command=command):
                result, row = self.solve(command, tolerance=1e-10), REFERENCE[command]
                self.assert_close(result, "energy", row["energy"], 1e-9)
                for name in ["max_displacement", "contact_force"]:
                    self.assert_close(result, name, row[name], 1e-7)
                for name in ["unknowns", "contact_rows", "active_rows"]:
                    self.assert_close(result, name, row[name], 0)

    def test_the_partition_does_not_change_the_energy(self):
        for command, partition, count in product(SMALL, ["geometric", "metis"], [1, 7, 24]):
            self.check_energy(command, partition=partition, subdomains=count)

    def test_every_method_works_under_both_partitioners(self):
        for command, method, partition in product(FLOATING, METHODS, ["geometric", "metis"]):
            self.check_energy(command, method=method, partition=partition, subdomains=13)

    def test_each_pair_of_methods_gives_the_energy_or_is_refused(self):
        for command, method, qp in product([COERCIVE, *FLOATING], METHODS, GENERAL + BOUNDS_ONLY):
            if applies(command, method, qp):
                self.check_energy(command, "--grid", 2, method=method, qp=qp)
                continue
            with self.subTest(command=command, method=method, qp=qp):
                result = run(command, "--grid", 2, method=method, qp=qp)
                self.assert_refused(result, qp)
                self.assertRegex(result.stderr, "|".join(GENERAL))  # it names one that works

    def test_one_and_two_threads_agree_bit_for_bit(self):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "u.vtu"  # which holds the doubles exactly

            def answer(command, **options):
                report = self.solve(command, "--output", path, subdomains=12, **options).report
                return report["energy"], report["iterations"], path.read_bytes()

            for command, method in product(FLOATING, METHODS):
                with self.subTest(command=command, method=method):
                    one, two = (answer(command, method=method, threads=n) for n in (1, 2))
                    self.assertEqual(one[:2], two[:2])
                    self.assertTrue(one[2] == two[2], "the fields differ")


class Variants(DriverTest):
    def test_a_grid_gives_its_boxes(self):
        for command, grid, count in [
            (FLOATING[0], "4", 32),
            (FLOATING[0], "16x2", 64),
            (FLOATING[1], "3", 54),
            (FLOATING[2], "2x1x3", 12),
            (FLOATING[2], "9", 128),  # a box is never smaller than a cell
        ]:
            with self.subTest(command=command, grid=grid):
                result = self.solve(command, "--grid", grid)
                self.assertEqual(result["subdomains"], count)
                self.assert_close(result, "energy", REFERENCE[command]["energy"], 1e-6)

    def test_mortar_rows_on_matching_meshes_are_the_nodal_ones(self):
        for side, normalize in product(["left", "right"], ["true", "false"]):
            flags = f"--right-n 16 --non-mortar {side} --grid 2 --right-grid 1x4".split()
            result = self.solve(FLOATING[0], *flags, normalize_rows=normalize, tolerance=1e-9)
            self.assertEqual(result["subdomains"], 8)
            for name in ["energy", "contact_force"]:
                self.assert_close(result, name, REFERENCE[FLOATING[0]][name], 1e-7)

    def test_meshes_that_do_not_match_converge_at_second_order(self):
        exact = REFERENCE["membranes --n 512 --loads -3,-1"]["energy"]
        for side in ["left", "right"]:
            coarse, fine = (
                self.solve(f"membranes --n {n} --right-n {m} --non-mortar {side}")["energy"] - exact
                for n, m in [(12, 20), (24, 40)]
            )
            self.assertAlmostEqual(coarse / fine, 4, delta=0.4)

    def test_tied_tiles_are_one_body(self):
        whole = self.solve("tiles --bodies 1 --n 18", tolerance=1e-10)["energy"]
        for method in METHODS:
            result = self.solve("tiles --bodies 3 --n 6 --grid 2", method=method, tolerance=1e-10)
            self.assert_close(result, "energy", whole, 1e-9)
        loose = self.solve("tiles --bodies 3 --n 6 --middle-third")["energy"]
        self.assertLess(loose, 1.01 * whole)  # fewer ties leave a lower minimum

    def test_load_steps_reuse_the_factors_and_start_warm(self):
        result = self.solve("load-steps --n 8 --grid 2 --steps 2 --from 0.99")
        self.assert_close(result, "energy", REFERENCE["cubes --n 8"]["energy"], 1e-6)
        self.assertEqual(result["step_1_subdomains_factorized"], 16)
        self.assertEqual(result["step_2_subdomains_factorized"], 0)
        self.assertLess(result["step_2_iterations"], result["step_1_iterations"])


if __name__ == "__main__":
    unittest.main(verbosity=2)
