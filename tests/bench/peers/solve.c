/* usage: peer-solve FILE [-limit SECONDS] [PETSC OPTION]...
 * One linear solve of a system that export.c wrote. The clock covers the preconditioner's setup, or
 * the ordering and factorisation, and the solve; it leaves out reading the matrix. When it
 * reaches the limit, SIGALRM ends the process. */
#include <sys/resource.h>
#include <sys/time.h>

#include <petscksp.h>

static PetscErrorCode load_vector(PetscViewer file, PetscInt nodes, PetscInt block, Vec *vector)
{
    PetscCall(VecCreateMPI(PETSC_COMM_WORLD, nodes * block, PETSC_DECIDE, vector));
    PetscCall(VecSetBlockSize(*vector, block));
    return VecLoad(*vector, file);
}

static PetscErrorCode load(const char *path, Mat *A, Vec *b)
{
    PetscViewer file;
    PetscInt header[2] = {0}, rows; /* the components, and the dimension */
    PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, path, FILE_MODE_READ, &file));
    PetscCall(PetscViewerBinaryRead(file, header, 2, NULL, PETSC_INT));
    PetscCheck(header[0] > 0, PETSC_COMM_WORLD, PETSC_ERR_FILE_UNEXPECTED, "no components");
    PetscCall(MatCreate(PETSC_COMM_WORLD, A));
    PetscCall(MatSetType(*A, MATAIJ));
    PetscCall(MatSetBlockSize(*A, header[0]));
    PetscCall(MatLoad(*A, file));
    PetscCall(MatSetOption(*A, MAT_SPD, PETSC_TRUE));
    PetscCall(MatSetOption(*A, MAT_SPD_ETERNAL, PETSC_TRUE));
    PetscCall(MatGetLocalSize(*A, &rows, NULL));

    Vec coordinates;
    PetscCall(load_vector(file, rows / header[0], header[0], b));
    PetscCall(load_vector(file, rows / header[0], header[1], &coordinates));
    if (header[0] > 1) {
        MatNullSpace modes;
        PetscCall(MatNullSpaceCreateRigidBody(coordinates, &modes));
        PetscCall(MatSetNearNullSpace(*A, modes));
        PetscCall(MatNullSpaceDestroy(&modes));
    }
    PetscCall(VecDestroy(&coordinates));
    return PetscViewerDestroy(&file);
}

static PetscErrorCode report(KSP solver, Mat A, Vec b, Vec u, double seconds)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    double bytes = 1024 * (double)usage.ru_maxrss, load, residual, work;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &bytes, 1, MPI_DOUBLE, MPI_SUM, PETSC_COMM_WORLD));

    PetscInt size, iterations;
    KSPConvergedReason reason;
    PetscCall(MatGetSize(A, &size, NULL));
    PetscCall(KSPGetIterationNumber(solver, &iterations));
    PetscCall(KSPGetConvergedReason(solver, &reason));
    PetscCall(VecNorm(b, NORM_2, &load));
    PetscCall(VecDot(b, u, &work));
    PetscCall(VecScale(b, -1));
    PetscCall(MatMultAdd(A, u, b, b));
    PetscCall(VecNorm(b, NORM_2, &residual));
    return PetscPrintf(PETSC_COMM_WORLD,
                       "status: %s\nunknowns: %" PetscInt_FMT "\niterations: %" PetscInt_FMT
                       "\nresidual: %.3e\nenergy: %.12e\nseconds: %.6e\npeak_bytes: %.6e\n",
                       reason > 0 ? "converged" : KSPConvergedReasons[reason], size, iterations,
                       residual / load, -work / 2, seconds, bytes);
}

/* Zero seconds cancel the alarm. */
static PetscErrorCode set_alarm(double seconds)
{
    struct itimerval timer = {.it_value = {(time_t)seconds, (suseconds_t)(1e6 * fmod(seconds, 1))}};
    PetscCheck(setitimer(ITIMER_REAL, &timer, NULL) == 0, PETSC_COMM_SELF, PETSC_ERR_SYS,
               "cannot set a limit of %g seconds", seconds);
    return 0;
}

int main(int argc, char **argv)
{
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCheck(argc > 1, PETSC_COMM_WORLD, PETSC_ERR_USER, "usage: peer-solve FILE [OPTION]...");
    Mat A = NULL;
    Vec b = NULL, u;
    KSP solver;
    double limit = 0;
    PetscCall(PetscOptionsGetReal(NULL, NULL, "-limit", &limit, NULL));
    PetscCall(load(argv[1], &A, &b));
    PetscCall(VecDuplicate(b, &u));
    PetscCall(KSPCreate(PETSC_COMM_WORLD, &solver));
    PetscCall(KSPSetOperators(solver, A, A));
    PetscCall(KSPSetFromOptions(solver));

    PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
    PetscCall(set_alarm(limit));
    double start = MPI_Wtime();
    PetscCall(KSPSolve(solver, b, u));
    PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
    double seconds = MPI_Wtime() - start;
    PetscCall(set_alarm(0));
    PetscCall(report(solver, A, b, u, seconds));

    PetscCall(KSPDestroy(&solver));
    PetscCall(MatDestroy(&A));
    PetscCall(VecDestroy(&b));
    PetscCall(VecDestroy(&u));
    return PetscFinalize();
}
