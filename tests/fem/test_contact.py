"""The contact and hertz examples, on the shipped cases and on other people's meshes."""

import base64
import csv
import itertools
import math
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from array import array
from pathlib import Path
from xml.etree import ElementTree

from support.drivers import SOURCE, DriverTest, run

CASES = SOURCE / "examples" / "cases"
ASSEMBLY = SOURCE / "examples" / "assembly"
DATA = os.environ.get("ABUT_DATA")
STEEL = "--material all=210000,0.3"
PAIRS = ["upper_face,lower_face", "lower_face,upper_face"]
HERTZ = f"contact {STEEL} --contact {PAIRS[0]} --fix x0=x --fix bottom=y"
needs_gmsh = unittest.skipUnless(shutil.which("gmsh"), "needs gmsh")
needs_data = unittest.skipUnless(DATA, "needs ABUT_DATA")


def read_vtu(path):
    """The real arrays by name, as lists of tuples."""
    fields = {}
    for element in ElementTree.parse(path).iter("DataArray"):
        if element.get("type") == "Float64":
            values = array("d", base64.b64decode(element.text)[8:])
            width = int(element.get("NumberOfComponents", 1))
            fields[element.get("Name")] = list(zip(*[iter(values)] * width))
    return fields


class Contact(DriverTest):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.output = self.folder / "u.vtu"

    def mesh(self, geometry, order=1, **numbers):
        path = self.folder / "mesh.msh"
        settings = [word for pair in numbers.items() for word in ("-setnumber", *map(str, pair))]
        command = ["gmsh", "-3", geometry, "-order", str(order), *settings, "-o", path]
        subprocess.run(command, check=True, capture_output=True)
        return path

    def solve_fields(self, command, mesh, **options):
        result = self.solve(command, mesh, "--output", self.output, **options)
        return result, read_vtu(self.output)

    def assert_patch(self, mesh, flags, up, energy):
        for kind, pair in itertools.product(["--contact", "--tie"], PAIRS):
            command = f"contact {STEEL} {kind} {pair} --fix x0=x --pressure top=100 {flags}"
            result, fields = self.solve_fields(command, mesh, tolerance=1e-10)
            self.assert_close(result, "energy", energy, 1e-8)
            pressures = [p for (p,) in fields["contact_pressure"] if p != 0]
            on_interface = sum(abs(x[up] - 1) < 1e-9 for x in fields["Points"])
            self.assertGreater(len(pressures), on_interface / 4)
            self.assertLess(max(abs(p / 100 - 1) for p in pressures), 1e-6)

    def assert_hertz(self, fields, up, radius, peak, peak_error):
        loaded = [
            (sum(c * c for c in x[:up]), abs(f[up]), p)
            for x, f, (p,) in zip(
                fields["Points"], fields["contact_force"], fields["contact_pressure"]
            )
            if p > 0
        ]
        mean_square = sum(r2 * f for r2, f, _ in loaded) / sum(f for _, f, _ in loaded)
        self.assertAlmostEqual(
            math.sqrt((4 if up == 1 else 2.5) * mean_square) / radius, 1, delta=0.015
        )
        self.assertAlmostEqual(max(p for _, _, p in loaded) / peak, 1, delta=peak_error)

    @needs_gmsh
    def test_stack2d_passes_the_patch_test(self):
        for order, quads in [(1, 0), (1, 1), (2, 0), (2, 1)]:
            mesh = self.mesh(CASES / "stack2d.geo", order, n=7, m=10, quads=quads)
            self.assert_patch(mesh, "--fix bottom=y", 1, -0.91e4 / 210000)

    @needs_gmsh
    def test_patch3d_passes_the_patch_test(self):
        bricks = self.folder / "bricks.geo"
        bricks.write_text(f'Include "{CASES}/patch3d.geo";\nMesh.SubdivisionAlgorithm = 2;\n')
        for geometry, order, h in [
            (CASES / "patch3d.geo", 1, 0.3),
            (CASES / "patch3d.geo", 2, 0.5),
            (bricks, 1, 0.7),
        ]:
            self.assert_patch(
                self.mesh(geometry, order, h=h), "--fix y0=y --fix bottom=z", 2, -1e4 / 210000
            )

    @needs_gmsh
    def test_a_mesh_of_every_solid_shape_shrinks_evenly_under_pressure(self):
        for order, incomplete in [(1, 0), (2, 0), (2, 1)]:
            mesh = self.mesh(Path(__file__).with_name("mixed.geo"), order, incomplete=incomplete)
            command = f"contact {STEEL} --fix x0=x --fix y0=y --fix z0=z --pressure all=100"
            _, fields = self.solve_fields(command, mesh, tolerance=1e-10)
            for stress in fields["stress"]:
                self.assertLess(math.dist(stress, [-100] * 3 + [0] * 3), 1e-6)

    def test_hertz2d_matches_the_closed_form_whichever_surface_is_first(self):
        for pair in PAIRS:
            command = f"{HERTZ} --pressure top=500".replace(PAIRS[0], pair)
            result, fields = self.solve_fields(command, CASES / "hertz2d.msh")
            self.assert_close(result, "contact_force", 5000, 1e-5)
            self.assert_hertz(fields, 1, 1.0505, 6060, 0.05)

    def test_the_hertz_example_prints_the_comparison_and_writes_its_file(self):
        result = run("hertz", CASES / "hertz2d.msh", "--output", self.output)
        self.assertEqual(result.code, 0, result)
        self.assertRegex(result.stdout, r"half-width +1\.0[456]\d* +1\.050\d* ")
        self.assertRegex(result.stdout, r"peak pressure +(59|60|61)\d\d\S* +60(59|60)")
        self.assertIn("von_mises", read_vtu(self.output))

    @needs_gmsh
    def test_hertz3d_matches_the_closed_form_whichever_surface_is_first(self):
        mesh = self.mesh(CASES / "hertz3d.geo", h=0.07)
        for pair in PAIRS:
            flags = "--fix x0=x --fix y0=y --fix bottom=z --pressure top=30"
            result, fields = self.solve_fields(f"contact {STEEL} --contact {pair} {flags}", mesh)
            self.assert_hertz(fields, 2, 0.8475, 6225, 0.15)
            self.assertLessEqual(result["iterations"], 60)

    def test_every_kind_of_load_reaches_the_contact(self):
        """The cylinder's top is 10 wide, and its area is nearly 25 pi."""
        mesh = CASES / "hertz2d.msh"
        for flags, force, relative in [
            ("--traction top=0,-100 --pressure top=50 --pressure top=50", 2000, 1e-5),
            ("--body-force upper=0,-10", 250 * math.pi, 0.005),
            ("--pressure top=100 --temperature all=50 --material upper=70000,0.3,2e-5", 1000, 1e-5),
        ]:
            self.assert_close(
                self.solve(f"{HERTZ} {flags}", mesh), "contact_force", force, relative
            )
        lines = run("contact --check", mesh).stdout.splitlines()
        edges = next(int(line.split()[-2]) for line in lines if line.startswith("group: top,"))
        result = self.solve(f"{HERTZ} --force top=0,-100", mesh)
        self.assert_close(result, "contact_force", 100 * (edges + 1), 1e-5)

    def test_supports_with_values_and_heat_in_either_plane_state(self):
        """The block alone is held in x, and heated: it is 20 square."""
        flags = "--material all=1000,0.25,1e-3 --fix upper=x,y:0 --fix bottom=y:-0.01 --fix lower=x"
        for plane, modulus in [("stress", 1000 / (1 - 0.25**2)), ("strain", 1200)]:
            command = f"contact {flags} --fix lower_face=y --plane {plane}"
            result = self.solve(command, CASES / "hertz2d.msh", tolerance=1e-10)
            self.assert_close(result, "energy", modulus * 0.01**2 / 2, 1e-8)
        for plane, strain in [("stress", 1.25e-3), ("strain", 1.25e-3 / 0.75)]:
            command = f"contact {flags} --temperature lower=10 --plane {plane}"
            result = self.solve(command, CASES / "hertz2d.msh", tolerance=1e-10)
            self.assert_close(result, "max_displacement", 200 * strain - 0.01, 1e-8)

    def test_bad_flags_are_refused_with_their_cause(self):
        for flags, words in {
            "--material all=1": "2 to 3 finite numbers",
            "--material all=1,0.7": "Poisson",
            "--material rubber=1,0.3": "'upper'",
            "--fix top": "--fix top: expected",
            "--fix top=z": "'z' is no component",
            "--fix top=x,": "'' is no component",
            "--fix top=y:up": "'up'",
            "--fix x0=x:1": "held at both 0 and 1",
            "--pressure upper=1": "has dimension 2",
            "--pressure top=1,2": "takes 1 value",
            "--traction top=1,2,3": "takes 2 values",
            "--body-force all=nan,0": "finite",
            "--tie top": "two groups",
            "--plane wave": "strain or stress",
        }.items():
            self.assert_refused(run(f"{HERTZ} {flags}", CASES / "hertz2d.msh"), words)
        self.assert_refused(run("contact", CASES / "hertz2d.msh"), "--material is missing")
        self.assert_refused(run("contact --material upper=1,0", CASES / "hertz2d.msh"), "'lower'")

    @needs_data
    def test_check_describes_every_outside_mesh(self):
        with open(f"{DATA}/msh/expected.tsv", encoding="utf-8") as file:
            rows = list(csv.DictReader(file, delimiter="\t"))
        self.assertEqual(len(rows), 25)
        for row in rows:
            result = run("contact --check", f"{DATA}/msh/{row['file']}")
            self.assertEqual(result.code, 0, result)
            for name in ["dimension", "nodes", "cells", "bodies"]:
                self.assertEqual(result.report[name], row[name], result)
            if "quadratic_sphere" not in row["file"]:
                self.assert_close(result, "measure", float(row["corner_measure"]), 1e-11)

    @needs_data
    def test_curved_bodies_of_outside_meshes_rest_in_balance(self):
        """Only the contact carries the upper body's weight, which is its measure."""
        for name, pair, top, upper, bottom, lower_measure in [
            ("contact2d_plane_circle", "secondary_candidates,primary_candidates",
             "secondary_fixed=x", "secondary=0,-1", "primary_fixed=x,y", 1),
            ("contact3d_plane_sphere", "secondary_candidates,primary_candidates",
             "secondary_fixed=x,z", "secondary=0,-1,0", "primary_fixed=x,y,z", 2),
            ("hertz_3D", "contact_surface,rigid_surface", "top_surface=x,z",
             "top_body=0,-1,0", "bottom_body=x,y,z", 0.29837873475),
            ("press_2d", "contact_top,contact_bottom", "top=x",
             "top_body=0,-1", "bottom=x,y", 0.14995),
        ]:  # fmt: skip
            mesh = f"{DATA}/msh/akantu_{name}.msh"
            weight = run("contact --check", mesh)["measure"] - lower_measure
            flags = f"--contact {pair} --fix {top} --fix {bottom} --body-force {upper}"
            result, fields = self.solve_fields(f"contact --material all=100,0.3 {flags}", mesh)
            self.assert_close(result, "contact_force", weight, 1e-5)
            self.assertGreater(result["active_rows"], 1)
            for total in map(sum, zip(*fields["contact_force"])):
                self.assertAlmostEqual(total, 0, delta=1e-12)

    @needs_gmsh
    def test_the_assembly_meshes_into_24_bodies(self):
        result = run("contact --check", self.mesh(ASSEMBLY / "engine.geo", 2))
        self.assertEqual(result["bodies"], 24)

    @needs_gmsh
    def test_the_assembly_converges_with_default_options(self):
        flags = re.sub("#.*", "", (ASSEMBLY / "flags").read_text())
        geometry = self.folder / "engine.geo"  # of first order, to be quick
        geometry.write_text((ASSEMBLY / "engine.geo").read_text() + "Mesh.ElementOrder = 1;\n")
        result = run(f"contact {flags}", self.mesh(geometry))
        self.assertEqual(result.report["status"], "converged", result)
        self.assertEqual(result.report["method"], "direct")
        self.assertLessEqual(result["iterations"], 25)
        torn = run(f"contact {flags} --set method=feti-dp", self.mesh(geometry))
        self.assertEqual(torn.report["status"], "converged", torn)
        self.assertEqual(torn["rigid_modes"], 18 * 6 + 3 * 3 + 2)
        self.assertLess(torn["iterations"], 200)
        self.assertAlmostEqual(result["contact_force"] / torn["contact_force"], 1, places=4)


if __name__ == "__main__":
    unittest.main(verbosity=2)
