/* How a problem is solved. The SNES and KSP of each level are set through the options database, under the solver's
   prefix: -snes_*, -newton_ksp_* and -newton_pc_* for the coarse level, -ksp_* and -pc_* for the linear steps. */
#ifndef TG_SOLVER_H
#define TG_SOLVER_H

#include <tg/types.h>

typedef enum {
  TG_ALGORITHM_DIRECT, /* Newton's method on N intervals */
  TG_ALGORITHM_1,      /* then one linear step on N^r */
  TG_ALGORITHM_2       /* then linear steps on N^2, N^4, ... */
} TGAlgorithm;

typedef enum { TG_STORAGE_AUTO, TG_STORAGE_FULL, TG_STORAGE_STREAM } TGStorage;

/* The exponent r that solves N^r / r = N^2 / ln N. */
#define TG_EXPONENT_AUTO (-1.0)

/* Called often during a solve, on each rank by itself, so it must not communicate. `n` is the size of the level in
   hand, and `done` the fraction of this rank's work on it that is finished, or negative where that is unknown. */
typedef PetscErrorCode TGProgressFn(TGIndex n, PetscReal done, void *context);

/* Collective. */
TG_EXTERN PetscErrorCode TGSolverCreate(MPI_Comm comm, TGSolver *solver);
TG_EXTERN PetscErrorCode TGSolverDestroy(TGSolver *solver);

/* Not collective. The solver keeps ownership. */
TG_EXTERN PetscErrorCode TGSolverGetProblem(TGSolver solver, TGProblem *problem);
TG_EXTERN PetscErrorCode TGSolverGetMesh(TGSolver solver, TGMesh *mesh);

/* The setters are logically collective. */

/* The prefix of every option: the problem's, the mesh's, the solver's and PETSc's. */
TG_EXTERN PetscErrorCode TGSolverSetOptionsPrefix(TGSolver solver, const char prefix[]);
/* -algorithm */
TG_EXTERN PetscErrorCode TGSolverSetAlgorithm(TGSolver solver, TGAlgorithm algorithm);
/* -N */
TG_EXTERN PetscErrorCode TGSolverSetCoarseSize(TGSolver solver, TGIndex N);
/* -r, for Algorithm 1 */
TG_EXTERN PetscErrorCode TGSolverSetExponent(TGSolver solver, PetscReal r);
/* -fine_n, for Algorithm 1. Of this and the exponent, the later call holds. */
TG_EXTERN PetscErrorCode TGSolverSetFineSize(TGSolver solver, TGIndex n);
/* -levels: the linear steps of Algorithm 2 */
TG_EXTERN PetscErrorCode TGSolverSetLevels(TGSolver solver, PetscInt levels);
/* -storage */
TG_EXTERN PetscErrorCode TGSolverSetStorage(TGSolver solver, TGStorage storage);
/* -tol: tg chooses meshes until each function, its derivatives below the highest, and each unknown constant are within
   tol of their own largest sizes. It undoes the choice of an algorithm, exponent, fine size or levels, and any of those
   undoes it; N is then only the first mesh. A user's own problem is solved to 1e-8 unless a size or an algorithm is
   set. */
TG_EXTERN PetscErrorCode TGSolverSetTolerance(TGSolver solver, PetscReal tol);
/* -kernel */
TG_EXTERN PetscErrorCode TGSolverSetKernel(TGSolver solver, TGKernel kernel);
/* -double_mesh: where there is no exact solution and no tolerance, solve again with every interval halved, and give
   the differences as the levels' error_estimate. */
TG_EXTERN PetscErrorCode TGSolverSetDoubleMesh(TGSolver solver, PetscBool double_mesh);
/* Start Newton's method from a converged solution on the same interval, to follow its branch. It overrides the
   guess, and may be destroyed after this call. NULL restores the usual start. */
TG_EXTERN PetscErrorCode TGSolverSetStart(TGSolver solver, TGSolution start);
/* -guess_file: the same from values at rising points, which cover the interval but for its far infinite parts. Each
   name is that of a function (f), a derivative (f') or an unknown constant, whose array's first value is taken; others
   are ignored. tg interpolates linearly, and takes what is missing from differences, the guess or the constant's own
   start. The arrays are copied. Of this and TGSolverSetStart(), the later call holds. */
TG_EXTERN PetscErrorCode TGSolverSetStartValues(TGSolver solver, PetscInt count, const PetscReal x[],
                                                PetscInt name_count, const char *const names[],
                                                const PetscReal *const values[]);
TG_EXTERN PetscErrorCode TGSolverSetProgress(TGSolver solver, TGProgressFn *progress, void *context);

/* Collective. Reads the options of the problem, the mesh and the solver. */
TG_EXTERN PetscErrorCode TGSolverSetFromOptions(TGSolver solver);

/* Collective. Checks the settings against each other and against the memory at hand, and allocates no level.
   TGSolverSolve() does this too. What it makes is kept until a setting or an option changes. */
TG_EXTERN PetscErrorCode TGSolverSetUp(TGSolver solver);

/* Collective. Sets up, and gives the size of the last level, or 0 if a tolerance will decide it. */
TG_EXTERN PetscErrorCode TGSolverGetFinestSize(TGSolver solver, TGIndex *n);

/* Collective. Makes a solution, converged or not, which the caller destroys. It is unaffected by later changes to
   the solver, and may outlive it. */
TG_EXTERN PetscErrorCode TGSolverSolve(TGSolver solver, TGSolution *solution);

/* Collective. Sets up, and describes the problem, the mesh and the levels on an ASCII viewer; NULL is standard output.
 */
TG_EXTERN PetscErrorCode TGSolverView(TGSolver solver, PetscViewer viewer);

#endif
