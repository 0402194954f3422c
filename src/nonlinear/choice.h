/* What PETSc's options ask of a KSP and of a SNES. */
#ifndef TG_NONLINEAR_CHOICE_H
#define TG_NONLINEAR_CHOICE_H

#include <petscksp.h>

#include "base/compat.h"

typedef struct {
  PetscBool chosen;         /* they name a KSP or a PC */
  PetscBool exact;          /* the PC is a direct solver */
  PetscBool needs_entries;  /* the PC needs an AIJ matrix */
  PetscBool needs_symmetry; /* it, or a PC within it, reads only half of that matrix */
  PetscBool reads_operator; /* it needs the entries of the operator too */
  PetscBool is_dense;
  PetscBool is_multigrid;
  PetscInt  multigrid_levels; /* 0 if they are not given */
} TGLinearChoice;

typedef struct {
  TGLinearChoice linear;
  PetscBool      is_newton, has_line_search; /* it is Newton's method; and the kind with a line search */
  PetscBool      is_matrix_free;             /* the Jacobian's products are differences of the residual */
  PetscBool      is_altered;                 /* by an option that the SNES cannot be asked about afterwards */
  PetscBool      has_test, has_max_iterations;
  PetscBool      needs_entries;
  PetscBool      may_use_dm; /* the solver is not the usual one, or a viewer may ask for the mesh */
} TGNonlinearChoice;

/* Not collective. They refuse a type that this PETSc does not have, or would crash or hang in. The SNES's KSP has the
 * prefix newton_. */
PetscErrorCode TGLinearGetChoice(MPI_Comm comm, const char prefix[], TGLinearChoice *choice);
PetscErrorCode TGNonlinearGetChoice(MPI_Comm comm, const char prefix[], TGNonlinearChoice *choice);

/* Sets the prefix and tg's defaults, but for the PC. The caller then reads the options. It refuses a dense PC
   for many rows. */
PetscErrorCode TGLinearSetDefaults(KSP ksp, const char prefix[], TGLinearChoice choice, PetscInt rows);

/* After the options: the defaults that depend on the types. */
PetscErrorCode TGLinearFinishDefaults(KSP ksp);

/* Not collective. Before a solve, and with `allow` false after it: keeps the units from mattering to the factorisations
   within the PCs that the options name under this prefix. */
PetscErrorCode TGLinearAllowSmallPivots(const char prefix[], PetscBool allow);

/* Whether the KSP merely applies a PC of that type. */
PetscErrorCode TGLinearIsOnly(KSP ksp, const char pc_type[], PetscBool *is_only);

typedef struct {
  char text[256];
} TGPrefix;

TGPrefix TGNewtonPrefix(const char prefix[]);

#endif
