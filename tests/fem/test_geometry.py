"""Contact geometry through the `contact` example, on Gmsh's meshes.

In geometry/expected.tsv, `mesh` holds Gmsh's flags, with h=3 for -setnumber h 3, and A,B stands for
`pair`. `within` is relative, or absolute about zero. `may_warn` accepts a warning for the values.
"""

import csv
import math
import os
import shutil
import tempfile
import unittest
from pathlib import Path

from assemblies.case import MODELS, read_flags
from assemblies.meshes import CACHE, Mesh
from fem.test_contact import read_vtu
from support.drivers import DriverTest

GEOMETRY = Path(__file__).with_name("geometry")
SOFT = "contact --material all=1000,0"


large = unittest.skipIf(os.environ.get("ABUT_SMALL_ONLY"), "too slow under the sanitizers")


def mesh(geometry, flags):
    words = [
        word
        for flag in flags.split()
        for word in (["-setnumber", *flag.split("=")] if "=" in flag else [flag])
    ]
    return Mesh((GEOMETRY / f"{geometry}.geo").read_text(), tuple(words)).file(CACHE)


def warnings(result):
    lines = result.stderr.splitlines()
    return [line for line in lines if "warning" in line and "nothing resists" not in line]


@unittest.skipUnless(shutil.which("gmsh"), "needs gmsh")
class Geometry(DriverTest):
    def assembly(self, name, **numbers):
        path = Mesh.read(MODELS / f"{name}.geo", **numbers).file(CACHE)
        with tempfile.TemporaryDirectory() as folder:
            output = Path(folder, "u.vtu")
            flags = read_flags(MODELS / f"{name}.flags")
            result = self.solve("contact", path, *flags, "--output", output, method="direct")
            self.assertEqual(warnings(result), [])
            return result, read_vtu(output)

    def assert_row(self, row, result):
        if row["may_warn"] == "yes" and warnings(result):
            return
        self.assertEqual(warnings(result), [])
        for name, key in [("contact_force", "force"), ("max_displacement", "displacement")]:
            if row[key] == "positive":
                self.assertGreater(result[name], 0.1)
            elif row[key] == "0":
                self.assertLessEqual(result[name], float(row["within"]))
            elif row[key]:
                self.assert_close(result, name, float(row[key]), float(row["within"]))

    def test_each_row_holds_in_either_order_and_for_all_surfaces(self):
        with open(GEOMETRY / "expected.tsv", encoding="utf-8") as file:
            rows = list(csv.DictReader(file, delimiter="\t"))
        self.assertEqual(len(rows), 14)
        for row in rows:
            path = mesh(row["geometry"], row["mesh"])
            first, second = row["pair"].split(",")
            for pair in {f"{first},{second}", f"{second},{first}", "all,all"}:
                with self.subTest(row["name"], pair=pair):
                    flags = row["flags"].replace("A,B", pair)
                    self.assert_row(row, self.solve(f"contact {flags}", path))

    def test_round_parts_rest_in_their_seats_without_turning(self):
        """Their weight moves them by under 0.006, and settling on the facets would by 0.03."""
        flags = f"{SOFT} --fix base=x,y,z --body-force part=0,0,-1"
        for kind, free in enumerate([2, 1, 3, 3]):
            for size in ["h=0.17", "h=0.33 -order 2"]:
                path = mesh("seats", f"-3 kind={kind} {size}")
                for pair in ["part_skin,seat_skin", "seat_skin,part_skin"]:
                    with self.subTest(kind=kind, size=size, pair=pair):
                        result = self.solve(f"{flags} --contact {pair}", path, method="direct")
                        self.assertLess(result["max_displacement"], 0.01)
                        self.assertEqual((result["free_motions"], result["solves"]), (free, 1))
                        self.assertEqual(warnings(result), [])

    def test_a_pin_whose_head_touches_falls_through_its_clearance_without_turning(self):
        flags = f"{SOFT} --fix base=x,y,z --body-force part=0,0,-1 --contact part_skin,seat_skin"
        for size in ["h=0.17", "h=0.33 -order 2"]:
            result = self.solve(flags, mesh("seats", f"-3 kind=4 {size}"), method="direct")
            self.assert_close(result, "max_displacement", 0.05 + 0.005, 0.15)

    def test_a_small_load_turns_a_lever_onto_its_stop_and_is_reported_if_there_is_none(self):
        flags = f"{SOFT} --fix pin=x,y --fix base=x,y --pressure clamp=1 --contact hole,rim"
        flags += " --contact lever,seat --pressure push="
        towards = self.solve(f"{flags}0.002", mesh("lever", "-2"))
        self.assert_close(towards, "max_displacement", 0.02, 0.05)
        self.assertNotIn("left out", towards.stderr)
        away = self.solve(f"{flags}-0.002", mesh("lever", "-2"))
        self.assertLess(away["max_displacement"], 0.01)
        self.assertRegex(away.stderr, r"left out .* a moment of 0\.0[23]")

    def test_the_report_tells_what_was_paired(self):
        flags = "--contact upper_face,lower_face --fix bottom=x,y --fix top=x,y:-0.03"
        result = self.solve(f"{SOFT} {flags}", mesh("blocks", "-2 gap=0.02"))
        self.assert_close(result, "paired_share upper_face,lower_face", 1, 1e-7)
        for gap in result.report["gap_range upper_face,lower_face"].split():
            self.assertAlmostEqual(float(gap), 0.02, places=12)
        self.assertEqual(result["solves"], 1)
        self.assertLess(result["penetration"], 1e-7)

    def test_updating_the_geometry_follows_a_pin_along_its_hole(self):
        """Moved sideways by 0.3 of a clearance of 0.5, the pin rests 0.1 above the bottom."""
        flags = "--fix outside=x,y --fix pin=x:0.3 --body-force pin=0,-0.1 --contact rim,hole"
        path = mesh("pin", "-2 -order 2 r=0.5 hpin=0.05 hhole=0.1")
        result = self.solve(f"{SOFT} {flags} --update-geometry", path)
        self.assert_close(result, "max_displacement", 0.5, 2e-3)
        self.assert_close(result, "contact_force", 0.1 * math.pi / 4 / 0.8, 0.03)
        self.assertEqual(warnings(result), [])

    @large
    def test_all_surfaces_of_a_riveted_joint_find_no_overlap_past_the_rims_of_its_holes(self):
        path = Mesh.read(MODELS / "lap.geo", h=6).file(CACHE)
        flags = read_flags(MODELS / "lap.flags")
        result = self.solve("contact --contact all,all", path, *flags, tolerance=1e-3)
        self.assertGreater(float(result.report["gap_range all,all"].split()[0]), -0.01)
        self.assert_close(result, "max_displacement", 9.133, 0.02)

    @large
    def test_gear_teeth_that_are_apart_carry_nothing(self):
        _, fields = self.assembly("gear")
        loaded = [x for x, (p,) in zip(fields["Points"], fields["surface_pressure"]) if p > 0]
        self.assertLess(max(math.hypot(x, y - 40) for x, y, _ in loaded), 1)
        self.assertAlmostEqual(max(fields["contact_pressure"])[0] / 1025, 1, delta=0.1)

    @large
    def test_the_rollers_of_a_bearing_stay_where_they_are(self):
        result, _ = self.assembly("bearing", layers=1)
        self.assertLess(result["max_displacement"], 0.1)
        self.assert_close(result, "contact_force", 10520, 0.03)

    @large
    def test_a_dovetail_has_no_pressure_beyond_the_edge_of_its_contact(self):
        _, fields = self.assembly("dovetail")
        loaded = [(x, p) for x, (p,) in zip(fields["Points"], fields["surface_pressure"]) if p > 0]
        self.assertLess(max(p for _, p in loaded), 1000)
        self.assertGreater(min(abs(x[0]) for x, _ in loaded), 6 - 0.01)
        self.assertLess(max(abs(x[0]) for x, _ in loaded), 11 + 0.01)

    def test_a_whole_shrink_fit_has_the_pressure_of_lame_on_both_surfaces(self):
        result, fields = self.assembly("shrink", h=7)
        self.assert_close(result, "max_displacement", 0.0166, 0.02)
        for (x, y, _), (pressure,) in zip(fields["Points"], fields["surface_pressure"]):
            if abs(math.hypot(x, y) - 25) < 0.03:
                self.assertAlmostEqual(pressure / 47.65, 1, delta=0.15)


if __name__ == "__main__":
    unittest.main(verbosity=2)
