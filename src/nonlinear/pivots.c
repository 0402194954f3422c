#include "nonlinear/pivots.h"

#include "base/compat.h"

/* DBL_MIN, spelled as no user would, so that tg knows the options that it set. */
static const char least_pivot[] = "0.22250738585072014e-307";

/* The prefixes of the solvers that each type makes. PETSc reads sub_ for sub_0_, sub_1_, ... too. */
static const struct {
  const char *type, *inner;
} nestings[] = {{PCBJACOBI, "sub_"},
                {PCASM, "sub_"},
                {PCGASM, "sub_"},
                {PCCOMPOSITE, "sub_"},
                {PCREDUNDANT, "redundant_"},
                {PCKSP, "ksp_"},
                {PCTELESCOPE, "telescope_"},
                {PCREDISTRIBUTE, "redistribute_"},
                {PCDEFLATION, "deflation_"},
                {"mpi", "mpi_"},
                {PCMG, "mg_coarse_"},
                {PCGAMG, "mg_coarse_"},
                {PCHMG, "mg_coarse_"},
                {PCML, "mg_coarse_"}};

/* By default such a solver is a factorisation, or on several ranks block Jacobi or redundant around one. */
static const char *const default_wrappers[] = {"", "sub_", "redundant_"};

static PetscErrorCode Allow(const char option[], PetscBool allow)
{
  const char *value = NULL;
  PetscBool   given;

  PetscFunctionBegin;
  PetscCall(PetscOptionsFindPair(NULL, NULL, option, &value, &given));
  if (allow && !given) PetscCall(PetscOptionsSetValue(NULL, option, least_pivot));
  if (!allow && value && strcmp(value, least_pivot) == 0) PetscCall(PetscOptionsClearValue(NULL, option));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGAllowInnerPivots(const char prefix[], const char pc_type[], PetscBool allow)
{
  char option[PETSC_MAX_PATH_LEN];

  PetscFunctionBegin;
  for (size_t i = 0; i < sizeof nestings / sizeof *nestings; i++) {
    if (strcmp(pc_type, nestings[i].type) != 0) continue;
    for (size_t j = 0; j < sizeof default_wrappers / sizeof *default_wrappers; j++) {
      PetscCall(PetscSNPrintf(option, sizeof option, "-%s%s%spc_factor_zeropivot", prefix, nestings[i].inner,
                              default_wrappers[j]));
      PetscCall(Allow(option, allow));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
