"""The shape of the source tree and of the shared libraries."""

import re
import subprocess
import unittest

from support.drivers import BUILD, SOURCE

# What each folder of lib/ may include besides itself.
LAYERS = {
    "core": "",
    "linalg": "core",
    "coarse": "core linalg",
    "qp": "core linalg coarse",
    "mesh": "core",
    "problem": "core linalg mesh",
    "fem": "core linalg mesh problem",
    "decomposition": "core linalg coarse mesh problem",
    "backend": "core linalg qp problem",
    "feti": "core linalg qp problem decomposition backend",
    "direct": "core linalg coarse qp problem decomposition backend",
    "solver": "core linalg qp mesh problem decomposition backend feti direct",
    "io": "core linalg mesh",
    "mpi": "core",
}
# The folder behind each public header that is not named after one.
HEADERS = {
    **dict.fromkeys(["status", "context", "options", "report", "communicator"], "core"),
    **{"matrix": "linalg", "model": "fem", "output": "io", "dual": "solver"},
}
TOP_LEVEL = """meson.build meson_options.txt include lib tests docs examples pkgconfig LICENSE
    README.md CONTRIBUTING.md""".split()
FORBIDDEN_CALLS = r"(__)?(v?printf|puts|putchar|perror|_?exit|abort|stdout|stderr|setlocale)(_chk)?"


def sources(folder):
    return sorted((SOURCE / folder).rglob("*.[ch]"))


def includes(path):
    return re.findall(r'^\s*#\s*include\s*["<]([^">]+)', path.read_text(), re.MULTILINE)


def layer_of(header):
    """None for a header of the system."""
    folder, _, name = header.partition("/")
    if folder == "abut":
        return HEADERS.get(name[:-2], name[:-2])
    return folder if folder in [*LAYERS, ".."] else None


def output_of(*words):
    return subprocess.run(words, check=True, capture_output=True, text=True).stdout


def symbols(library, which):
    lines = output_of("nm", "--dynamic", which, library).splitlines()
    return {line.split()[-1].split("@")[0] for line in lines}


def declared(headers):
    text = "".join(header.read_text() for header in headers)
    return set(re.findall(r"^ABUT_API [^(;]*?(\w+)\(", text, re.MULTILINE))


class Sources(unittest.TestCase):
    def test_each_folder_includes_only_the_layers_below_it(self):
        self.assertEqual({p.name for p in (SOURCE / "lib").iterdir() if p.is_dir()}, set(LAYERS))
        breaches = [
            f"{path.relative_to(SOURCE)} includes {header}"
            for layer, allowed in LAYERS.items()
            for path in sources(f"lib/{layer}")
            for header in includes(path)
            if layer_of(header) not in [None, layer, *allowed.split()]
        ]
        self.assertEqual(breaches, [])

    def test_only_linalg_sees_blas_lapack_and_metis_and_only_mpi_sees_mpi(self):
        users = {"linalg": set(), "mpi": set()}
        for path in sources("lib") + sources("include"):
            owner = layer_of(f"{path.parent.name}/{path.name}")
            for header in includes(path):
                if re.search("blas|lapack|metis", header) and not layer_of(header):
                    users["linalg"].add(path.parent.name)
                if header in ["mpi.h", "abut/mpi.h"]:
                    users["mpi"].add(owner)
        self.assertEqual(users, {"linalg": {"linalg"}, "mpi": {"mpi"}})

    def test_examples_and_public_headers_include_nothing_private(self):
        for path in sources("examples") + sources("include"):
            for header in includes(path):
                self.assertFalse((SOURCE / "lib" / header).exists(), f"{path} includes {header}")

    def test_the_umbrella_header_gathers_all_but_the_parallel_ones(self):
        folder = SOURCE / "include/abut"
        left_out = {f"abut/{p.name}" for p in folder.iterdir()} - set(includes(folder / "abut.h"))
        self.assertLessEqual(left_out, {"abut/abut.h", "abut/mpi.h", "abut/communicator.h"})

    def test_the_top_level_holds_nothing_else(self):
        if not (SOURCE / ".git").exists():
            self.skipTest("not a git checkout")
        files = output_of("git", "-c", f"safe.directory={SOURCE}", "-C", SOURCE, "ls-files")
        names = {file.split("/")[0] for file in files.splitlines() if not file.startswith(".")}
        self.assertLessEqual(names, set(TOP_LEVEL))


class Libraries(unittest.TestCase):
    def check(self, folder, name, headers):
        library = BUILD / folder / f"lib{name}.so"
        if not library.exists():
            self.skipTest(f"{library.name} is not built")
        runtime = ("__", ".gomp_", "_init", "_fini", "mangle_path")  # of the compiler's own
        exported = {s for s in symbols(library, "--defined-only") if not s.startswith(runtime)}
        self.assertEqual(exported, declared(headers))
        self.assertIn(f"[lib{name}.so.1]", output_of("readelf", "--dynamic", library))
        return symbols(library, "--undefined-only")

    def test_abut_exports_its_api_alone_and_never_prints_or_exits(self):
        calls = self.check("lib", "abut", [p for p in sources("include") if p.name != "mpi.h"])
        self.assertEqual([call for call in calls if call.startswith("MPI_")], [])
        if not list((BUILD / "lib").rglob("*.gcno")):  # the coverage runtime does both
            self.assertEqual([call for call in calls if re.fullmatch(FORBIDDEN_CALLS, call)], [])

    def test_abut_mpi_exports_its_api_alone(self):
        self.check("lib/mpi", "abut-mpi", [SOURCE / "include/abut/mpi.h"])


if __name__ == "__main__":
    unittest.main(verbosity=2)
