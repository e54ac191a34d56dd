"""The processor, the OpenBLAS kernels that suit it, and the rates that they reach."""

import os
import re
import sys
from pathlib import Path

from bench import timing


def cpu_info(name: str) -> str:
    found = re.search(rf"^{name}\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return found[1] if found else ""


def widest_kernels() -> str:
    """OpenBLAS goes by the processor's model, and gives one that it does not know slow kernels."""
    flags = set(cpu_info("flags").split())
    if flags >= {"avx512f", "avx512cd", "avx512bw", "avx512dq", "avx512vl"}:
        return "SkylakeX"
    if flags >= {"avx2", "fma"}:
        return "Zen" if cpu_info("vendor_id") == "AuthenticAMD" else "Haswell"
    return ""


def choose_kernels(kernels: str) -> None:
    """For every program that runs from now on. An empty name leaves the choice to OpenBLAS."""
    os.environ.pop("OPENBLAS_CORETYPE", None)
    if kernels:
        os.environ["OPENBLAS_CORETYPE"] = kernels


def rates(threads: int, order: int) -> dict[str, str]:
    limits = timing.checked([*timing.with_threads(threads), timing.PROGRAMS / "limits", order])
    kernels = limits.report["kernels"]
    if kernels.lower() != os.environ.get("OPENBLAS_CORETYPE", kernels).lower():
        sys.exit(f"OpenBLAS took its {kernels} kernels, not {os.environ['OPENBLAS_CORETYPE']}")
    return {
        "Processor": cpu_info("model name"),
        "OpenBLAS kernels": kernels,
        "Threads": str(threads),
        "dgemm, GFlop/s a core": f"{limits['flops'] / 1e9 / threads:.0f}",
        "dgemv, GB/s": f"{limits['bytes'] / 1e9:.0f}",
    }
