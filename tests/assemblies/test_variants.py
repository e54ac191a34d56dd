"""Small variants under default options, against statics and against a solve in SciPy."""

import importlib.util
import shutil
import tempfile
import unittest
from dataclasses import replace
from pathlib import Path

from assemblies import dump, table
from assemblies.checks import Judge, failure, force_slack
from assemblies.meshes import CACHE
from assemblies.variants import ROUND, variant
from support.drivers import BUILD, execute

JUDGE = Judge(BUILD / "examples" / "contact", CACHE, seconds=300)
EXPORTER = replace(JUDGE, driver=BUILD / "tests" / "assemblies" / "export-problem")
SMALL = {ROUND[k].__name__: variant(1, k, small=True) for k in reversed(range(len(ROUND)))}
MOST_FOR_SCIPY = 3000  # unknowns
TOLERANCE = 1e-7  # against SciPy


class Draws(unittest.TestCase):
    def test_a_seed_repeats_its_variants_and_another_draws_others(self):
        for number in range(len(ROUND)):
            self.assertEqual(variant(1, number), variant(1, number))
            self.assertNotEqual(variant(1, number).mesh, variant(2, number).mesh)

    def test_something_is_known_of_every_variant_and_row(self):
        for case in [*table.rows(), *(variant(1, number) for number in range(240))]:
            self.assertTrue(case.lines or case.resultants, case.name)


@unittest.skipUnless(shutil.which("gmsh"), "needs gmsh")
class Solves(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.file = Path(folder.name, "file")

    def test_one_of_each_family_meets_its_closed_form(self):
        for case in SMALL.values():
            with self.subTest(case.name):
                result = JUDGE(case)
                self.assertEqual(result.faults, [], result.command)

    @unittest.skipUnless(importlib.util.find_spec("scipy"), "needs SciPy")
    def test_the_smallest_agree_with_scipy(self):
        from assemblies import reference

        compared = 0
        for case in SMALL.values():
            sizes = execute([*JUDGE.words(case, {}), "--check"])
            if sizes["nodes"] * sizes["dimension"] > MOST_FOR_SCIPY:
                continue
            compared += 1
            with self.subTest(case.name):
                words = EXPORTER.words(case, {"tolerance": TOLERANCE})
                run = execute([*words, "--output", str(self.file)])
                self.assertEqual(failure(run), [], run)
                problem = reference.read(self.file)
                u, multipliers = reference.solve(problem)
                force, error = multipliers[problem.unilateral].sum(), problem.u - u
                self.assertLessEqual(abs(run["contact_force"] / force - 1), force_slack(TOLERANCE))
                # The energy of the error is blind to free motions.
                self.assertLessEqual(error @ problem.K @ error, TOLERANCE * (u @ problem.K @ u))
        self.assertGreaterEqual(compared, 6)

    def test_each_check_notices_a_load_that_is_a_fifth_too_large(self):
        case = SMALL["rollers"]
        case = replace(case, flags=[*case.flags, "--set", "tolerance=1e-6"])
        pressure = next(word for word in case.flags if word.startswith("ram_top="))
        extra = f"ram_top={float(pressure.partition('=')[2]) / 5}"
        right, wrong = JUDGE(case), JUDGE(replace(case, flags=[*case.flags, "--pressure", extra]))
        self.assertEqual((len(right.faults), len(wrong.faults)), (0, 2), wrong.faults)

        dump.write(self.file, [right])
        self.assertTrue(dump.compare(right, dump.read(self.file)))
        self.assertTrue(dump.compare(wrong, dump.read(self.file)))
        self.assertEqual((len(right.faults), len(wrong.faults)), (0, 5), wrong.faults)

        seconder = replace(JUDGE, seconders=[{"method": "total-feti"}])
        self.assertEqual(seconder.confirm(right), [])
        self.assertEqual(len(seconder.confirm(replace(wrong, case=case))), 3)


if __name__ == "__main__":
    unittest.main(verbosity=2)
