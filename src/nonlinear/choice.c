#include "nonlinear/choice.h"

#include <float.h>
#include <petscsnes.h>
#include <tg/tridiagonal.h>

#include "base/run.h"
#include "nonlinear/pivots.h"
#include "options/options.h"

enum { MAX_TYPES = 256 };

/* Each level halves the nodes, so no mesh has a use for more. */
enum { MOST_MULTIGRID_LEVELS = 41 };

/* The time of a dense factorisation grows as the cube. This many rows take seconds, and a default level minutes. */
enum { MOST_DENSE_ROWS = 1025 };

/* An iterative solve must leave little beside the error of a fine level. The rows of a thin layer are tiny, so no
   absolute tolerance is safe. */
static const PetscReal linear_tolerance = 1e-12;

static bool IsAmong(const char name[], const char *const names[])
{
  while (*names && strcmp(*names, name) != 0) names++;
  return *names != NULL;
}

static PetscErrorCode ListTypes(PetscFunctionList types, const char *names[MAX_TYPES])
{
  const char **listed;
  int          count;

  PetscFunctionBegin;
  PetscCall(PetscFunctionListGet(types, &listed, &count));
  for (int i = 0; i < MAX_TYPES; i++) names[i] = i < PetscMin(count, MAX_TYPES - 1) ? listed[i] : NULL;
  PetscCall(PetscFree(listed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Refuses a value that is not in the list, and gives the value; it is empty if there is none. */
static PetscErrorCode GetType(MPI_Comm comm, const char prefix[], const char option[], PetscFunctionList types,
                              char type[TG_NAME_SIZE])
{
  const char *names[MAX_TYPES], *text = NULL;
  char        full_name[PETSC_MAX_PATH_LEN];
  PetscBool   given;
  int         choice;

  PetscFunctionBegin;
  type[0] = '\0';
  PetscCall(PetscOptionsFindPair(NULL, prefix, option, &text, &given));
  if (!given) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSNPrintf(full_name, sizeof full_name, "-%s%s", prefix ? prefix : "", option + 1));
  PetscCall(ListTypes(types, names));
  PetscCall(TGParseChoice(comm, full_name, text ? text : "", names, &choice));
  PetscCall(PetscStrncpy(type, names[choice], TG_NAME_SIZE));
  /* PETSc, which reads the option next, minds the case. */
  if (text && strcmp(text, type) != 0) PetscCall(PetscOptionsSetValue(NULL, full_name, type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool EndsWith(const char text[], const char end[])
{
  return strlen(text) >= strlen(end) && strcmp(text + strlen(text) - strlen(end), end) == 0;
}

/* An option that names the type of a solver, or of one within it. */
typedef struct {
  MPI_Comm    comm;
  const char *prefix, *inner; /* its name is -{prefix}{inner}pc_type, or the like */
  const char *type;
} TypeOption;

typedef PetscErrorCode Visitor(TypeOption option, TGLinearChoice *choice);

/* Solvers nest to any depth, as in -sub_pc_type, and those within are made only during the solve. */
static PetscErrorCode VisitTypes(MPI_Comm comm, const char prefix[], const char ending[], Visitor *visit,
                                 TGLinearChoice *choice)
{
  const char    *start = prefix ? prefix : "";
  PetscErrorCode error = PETSC_SUCCESS;
  char          *options, *rest;

  PetscFunctionBegin;
  PetscCall(PetscOptionsGetAll(NULL, &options));
  for (char *name = strtok_r(options, " ", &rest), *next; name && !error; name = next) {
    next = strtok_r(NULL, " ", &rest);
    if (!next || name[0] != '-' || strncmp(name + 1, start, strlen(start)) != 0) continue;
    char *inner = name + 1 + strlen(start);
    if (!EndsWith(inner, ending) || strncmp(inner, "newton_", strlen("newton_")) == 0) continue;
    inner[strlen(inner) - strlen(ending)] = '\0';
    error                                 = visit((TypeOption){comm, start, inner, next}, choice);
  }
  PetscCall(PetscFree(options));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NotePC(TypeOption option, TGLinearChoice *choice)
{
  const char *const symmetric[] = {PCICC, PCCHOLESKY, NULL}, *const reading[] = {PCREDISTRIBUTE, PCEISENSTAT, NULL};
  const char *const serial[] = {"mpi", PCEISENSTAT, NULL};
  char              levels[PETSC_MAX_PATH_LEN];
  PetscMPIInt       ranks;
  PetscBool         has_levels;

  PetscFunctionBegin;
  if (IsAmong(option.type, symmetric)) choice->needs_symmetry = PETSC_TRUE;
  if (IsAmong(option.type, reading)) choice->reads_operator = PETSC_TRUE;
  PetscCallMPI(MPI_Comm_size(option.comm, &ranks));
  TGCheckInput(ranks == 1 || EndsWith(option.inner, "sub_") || !IsAmong(option.type, serial), option.comm,
               "-%s%spc_type %s: PETSc's works on one rank only; use one rank, or another PC", option.prefix,
               option.inner, option.type);
  TGCheckInput(strcmp(option.type, PCLMVM) != 0, option.comm,
               "-%s%spc_type lmvm: it is made of an optimiser's updates, and tg has none; use another PC",
               option.prefix, option.inner);
  if (!option.inner[0] || strcmp(option.type, PCMG) != 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSNPrintf(levels, sizeof levels, "-%s%spc_mg_levels", option.prefix, option.inner));
  PetscCall(PetscOptionsHasName(NULL, NULL, levels, &has_levels));
  TGCheckInput(!has_levels, option.comm, "%s: only the outermost PC can be given tg's meshes; use -%spc_type mg",
               levels, option.prefix);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NoteListOfPCs(TypeOption option, TGLinearChoice *choice)
{
  if (strstr(option.type, PCICC) || strstr(option.type, PCCHOLESKY)) choice->needs_symmetry = PETSC_TRUE;
  return PETSC_SUCCESS;
}

static PetscErrorCode NoteSNES(TypeOption option, TGLinearChoice *choice)
{
  PetscFunctionBegin;
  (void)choice;
  TGCheckInput(!option.inner[0] || strcmp(option.type, SNESASPIN) != 0, option.comm,
               "-%s%ssnes_type %s: PETSc's works only as the outermost solver", option.prefix, option.inner,
               option.type);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetMultigridLevels(MPI_Comm comm, const char prefix[], PetscInt *levels)
{
  PetscBool given;

  PetscFunctionBegin;
  PetscCall(PetscOptionsGetInt(NULL, prefix, "-pc_mg_levels", levels, &given));
  TGCheckInput(!given || (*levels >= 1 && *levels <= MOST_MULTIGRID_LEVELS), comm,
               "-%spc_mg_levels %" PetscInt_FMT ": must be from 1 to %d", prefix ? prefix : "", *levels,
               MOST_MULTIGRID_LEVELS);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGLinearGetChoice(MPI_Comm comm, const char prefix[], TGLinearChoice *choice)
{
  const char *const exact[]       = {"", TG_PC_TRIDIAGONAL, PCLU, PCCHOLESKY, PCREDUNDANT, NULL};
  const char *const matrix_free[] = {"", TG_PC_TRIDIAGONAL, PCNONE, PCJACOBI, NULL};
  char              ksp_type[TG_NAME_SIZE], pc_type[TG_NAME_SIZE];

  PetscFunctionBegin;
  PetscCall(GetType(comm, prefix, "-ksp_type", KSPList, ksp_type));
  PetscCall(GetType(comm, prefix, "-pc_type", PCList, pc_type));
  *choice          = (TGLinearChoice){.chosen        = ksp_type[0] || pc_type[0] ? PETSC_TRUE : PETSC_FALSE,
                                      .exact         = IsAmong(pc_type, exact) ? PETSC_TRUE : PETSC_FALSE,
                                      .needs_entries = IsAmong(pc_type, matrix_free) ? PETSC_FALSE : PETSC_TRUE,
                                      .is_multigrid  = strcmp(pc_type, PCMG) == 0 ? PETSC_TRUE : PETSC_FALSE};
  choice->is_dense = strcmp(pc_type, PCSVD) == 0 ? PETSC_TRUE : PETSC_FALSE;
  if (choice->needs_entries) PetscCall(VisitTypes(comm, prefix, "pc_type", NotePC, choice));
  if (choice->needs_entries) PetscCall(VisitTypes(comm, prefix, "pc_composite_pcs", NoteListOfPCs, choice));
  if (strcmp(ksp_type, KSPPIPECGRR) == 0) choice->needs_entries = choice->reads_operator = PETSC_TRUE;
  if (choice->is_multigrid) PetscCall(GetMultigridLevels(comm, prefix, &choice->multigrid_levels));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static TGPrefix JoinPrefix(const char prefix[], const char more[])
{
  TGPrefix inner;

  (void)snprintf(inner.text, sizeof inner.text, "%s%s", prefix ? prefix : "", more);
  return inner;
}

TGPrefix TGNewtonPrefix(const char prefix[]) { return JoinPrefix(prefix, "newton_"); }

static PetscErrorCode IsEitherSet(const char prefix[], const char first[], const char second[], PetscBool *is_set)
{
  PetscBool values[2] = {PETSC_FALSE, PETSC_FALSE};

  PetscFunctionBegin;
  PetscCall(PetscOptionsGetBool(NULL, prefix, first, &values[0], NULL));
  PetscCall(PetscOptionsGetBool(NULL, prefix, second, &values[1], NULL));
  *is_set = values[0] || values[1] ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NoteUseOfDM(const char prefix[], TGNonlinearChoice *choice)
{
  const char *const names[] = {"-snes_monitor_solution",    "-snes_monitor_solution_update", "-snes_monitor_residual",
                               "-snes_monitor_field",       "-snes_view_solution",           "-snes_grid_sequence",
                               "-snes_convergence_estimate"};

  PetscFunctionBegin;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-dm_view", &choice->may_use_dm));
  if (!choice->has_line_search || choice->is_altered || choice->needs_entries) choice->may_use_dm = PETSC_TRUE;
  for (size_t i = 0; !choice->may_use_dm && i < PETSC_STATIC_ARRAY_LENGTH(names); i++)
    PetscCall(PetscOptionsHasName(NULL, prefix, names[i], &choice->may_use_dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGNonlinearGetChoice(MPI_Comm comm, const char prefix[], TGNonlinearChoice *choice)
{
  char      type[TG_NAME_SIZE], search[TG_NAME_SIZE];
  PetscBool by_differences, has_inner_solver;

  PetscFunctionBegin;
  PetscCall(TGLinearGetChoice(comm, TGNewtonPrefix(prefix).text, &choice->linear));
  PetscCall(GetType(comm, prefix, "-snes_type", SNESList, type));
  PetscCall(GetType(comm, prefix, "-snes_linesearch_type", SNESLineSearchList, search));
  PetscCall(IsEitherSet(prefix, "-snes_fd", "-snes_fd_color", &by_differences));
  PetscCall(IsEitherSet(prefix, "-snes_mf", "-snes_mf_operator", &choice->is_matrix_free));
  PetscCall(PetscOptionsHasName(NULL, prefix, "-npc_snes_type", &has_inner_solver));
  PetscCall(PetscOptionsHasName(NULL, prefix, "-snes_convergence_test", &choice->has_test));
  PetscCall(PetscOptionsHasName(NULL, prefix, "-snes_max_it", &choice->has_max_iterations));
  choice->has_line_search = !type[0] || strcmp(type, SNESNEWTONLS) == 0 ? PETSC_TRUE : PETSC_FALSE;
  choice->is_newton       = choice->has_line_search || strcmp(type, SNESNEWTONTR) == 0 ? PETSC_TRUE : PETSC_FALSE;
  choice->is_altered =
      by_differences || choice->is_matrix_free || has_inner_solver || choice->has_test ? PETSC_TRUE : PETSC_FALSE;
  choice->needs_entries = choice->linear.needs_entries || by_differences || has_inner_solver ||
                                  (!choice->is_newton && strcmp(type, SNESKSPONLY) != 0)
                              ? PETSC_TRUE
                              : PETSC_FALSE;
  PetscCall(NoteUseOfDM(prefix, choice));
  if (has_inner_solver || !choice->is_newton) PetscCall(VisitTypes(comm, prefix, "snes_type", NoteSNES, NULL));
  if (has_inner_solver)
    PetscCall(VisitTypes(comm, JoinPrefix(prefix, "npc_").text, "pc_type", NotePC, &choice->linear));
  TGCheckInput(!by_differences || !choice->linear.needs_symmetry, comm,
               "-snes_fd and -snes_fd_color give no symmetric matrix, which icc and cholesky need; use ilu or lu");
  /* The PC is then not the inverse of the operator, whatever its type. */
  if (choice->is_matrix_free || choice->linear.needs_symmetry) choice->linear.exact = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGLinearSetDefaults(KSP ksp, const char prefix[], TGLinearChoice choice, PetscInt rows)
{
  PetscFunctionBegin;
  TGCheckInput(!choice.is_dense || rows <= MOST_DENSE_ROWS, PetscObjectComm((PetscObject)ksp),
               "-%spc_type svd: it is dense, so %" PetscInt_FMT
               " rows would take far too long; it may have %d. Use a smaller level, or another PC",
               prefix ? prefix : "", rows, MOST_DENSE_ROWS);
  PetscCall(KSPSetOptionsPrefix(ksp, prefix));
  PetscCall(KSPSetType(ksp, choice.exact ? KSPPREONLY : KSPGMRES));
  PetscCall(KSPSetTolerances(ksp, linear_tolerance, 0, PETSC_CURRENT, PETSC_CURRENT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc takes a pivot below 2e-14 for zero, whatever the units. */
PetscErrorCode TGLinearFinishDefaults(KSP ksp)
{
  const char *prefix;
  PetscBool   is_absolute, given;
  PC          pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc, &is_absolute, PCLU, PCILU, PCCHOLESKY, ""));
  if (!is_absolute) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PCGetOptionsPrefix(pc, &prefix));
  PetscCall(PetscOptionsHasName(NULL, prefix, "-pc_factor_zeropivot", &given));
  if (!given) PetscCall(PCFactorSetZeroPivot(pc, DBL_MIN));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AllowPivots(TypeOption option, TGLinearChoice *choice)
{
  (void)choice;
  return TGAllowInnerPivots(JoinPrefix(option.prefix, option.inner).text, option.type, PETSC_TRUE);
}

static PetscErrorCode RestorePivots(TypeOption option, TGLinearChoice *choice)
{
  (void)choice;
  return TGAllowInnerPivots(JoinPrefix(option.prefix, option.inner).text, option.type, PETSC_FALSE);
}

PetscErrorCode TGLinearAllowSmallPivots(const char prefix[], PetscBool allow)
{
  return VisitTypes(PETSC_COMM_SELF, prefix, "pc_type", allow ? AllowPivots : RestorePivots, NULL);
}

PetscErrorCode TGLinearIsOnly(KSP ksp, const char pc_type[], PetscBool *is_only)
{
  PC pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)ksp, KSPPREONLY, is_only));
  if (*is_only) PetscCall(PetscObjectTypeCompare((PetscObject)pc, pc_type, is_only));
  PetscFunctionReturn(PETSC_SUCCESS);
}
