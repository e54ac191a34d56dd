"""The peers, and the settings that each may choose from, the likeliest first."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Choice:
    options: str = ""
    threads: int = 1  # of OpenBLAS, on each rank

    def __str__(self) -> str:
        return "two threads" if self.threads == 2 else f"`{self.options}`" if self.options else ""


@dataclass(frozen=True)
class Peer:
    name: str
    ranks: int
    residual: float  # the largest |b - Au| / |b| of a solve that counts
    common: str
    choices: tuple[Choice, ...]


# PETSc's CG measures the preconditioned residual, which favours the peers: the table of peers shows
# the true one. The multigrids get the block size and the rigid body modes from peers/solve.c.
CG = "-ksp_type cg -ksp_rtol 1e-6 -ksp_max_it 1000"
BY_TRUE_RESIDUAL = "-ksp_norm_type unpreconditioned -ksp_rtol 5e-3"
BOOMER = "-pc_hypre_boomeramg_"
NODAL = f"{BOOMER}nodal_coarsen 4 {BOOMER}vec_interp_variant 2 {BOOMER}vec_interp_qmax 4"

BOOMERAMG = Peer(
    "BoomerAMG",
    2,
    1e-2,
    f"{CG} -pc_type hypre {BOOMER}coarsen_type HMIS {BOOMER}interp_type ext+i {BOOMER}P_max 4"
    f" {BOOMER}no_CF",
    (
        Choice(f"{BOOMER}strong_threshold 0.25 {BOOMER}agg_nl 1"),
        Choice(f"{BOOMER}strong_threshold 0.25"),
        Choice(f"{BOOMER}strong_threshold 0.5"),
        Choice(f"{BOOMER}strong_threshold 0.25 {NODAL}"),
        Choice(
            f"{BOOMER}strong_threshold 0.25 {BOOMER}relax_type_down SOR/Jacobi"
            f" {BOOMER}relax_type_up backward-SOR/Jacobi"
        ),
    ),
)
GAMG = Peer(
    "GAMG",
    2,
    1e-2,
    f"{CG} -pc_type gamg -pc_gamg_coarse_eq_limit 500",
    (
        Choice(),
        Choice("-pc_gamg_aggressive_coarsening 2"),
        Choice("-pc_gamg_threshold 0.01"),
        Choice("-pc_gamg_aggressive_coarsening 0"),
        Choice("-mg_levels_ksp_type richardson -mg_levels_pc_type sor -mg_levels_ksp_max_it 1"),
        Choice("-mg_levels_pc_type pbjacobi"),
    ),
)
CHOLMOD = Peer(
    "CHOLMOD",
    1,
    1e-5,
    "-ksp_type preonly -pc_type cholesky -pc_factor_mat_solver_type cholmod",
    (Choice(threads=1), Choice(threads=2)),
)
PEERS = [GAMG, BOOMERAMG, CHOLMOD]
