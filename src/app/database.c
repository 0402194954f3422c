#include "app/database.h"

#include <ctype.h>
#include <petscsnes.h>
#include <string.h>
#include <strings.h>
#include <tg/tridiagonal.h>

#include "app/option_names.h"
#include "app/reader.h"
#include "base/suggest.h"

/* Any two names shorter than this are near each other. */
enum { SHORTEST_TELLING_NAME = 3, MAX_KNOWN_OPTIONS = 64 };

typedef struct {
  char text[MAX_NAME_LENGTH + 2];
} Dashed;

static Dashed WithDash(const char *name)
{
  Dashed dashed;

  snprintf(dashed.text, sizeof dashed.text, "-%s", name);
  return dashed;
}

PetscErrorCode DatabaseSet(const char *name, const char *value)
{
  const Dashed option = WithDash(name);

  PetscFunctionBegin;
  PetscCall(PetscOptionsClearValue(NULL, option.text));
  if (value) PetscCall(PetscOptionsSetValue(NULL, option.text, *value ? value : NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DatabaseLoad(Database *database, const OptionList *options)
{
  OptionList *loaded = &database->loaded;

  PetscFunctionBegin;
  for (size_t i = 0; i < loaded->count; i++) PetscCall(DatabaseSet(loaded->items[i].name, NULL));
  OptionListDestroy(loaded);
  OptionListMerge(loaded, options);
  for (size_t i = 0; i < loaded->count; i++) PetscCall(DatabaseSet(loaded->items[i].name, loaded->items[i].value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DatabaseIsUsed(const char *name, PetscBool *used)
{
  PetscFunctionBegin;
  if (FindKnownOption(name) || IsReadAtExit(name)) *used = PETSC_TRUE;
  else PetscCall(PetscOptionsUsed(NULL, name, used));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DatabaseNoteUsed(Database *database, const OptionList *options)
{
  PetscFunctionBegin;
  for (size_t i = 0; i < options->count; i++) {
    PetscBool used;

    PetscCall(DatabaseIsUsed(options->items[i].name, &used));
    if (used) OptionListSet(&database->used, options->items[i].name, "");
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void DatabaseDestroy(Database *database)
{
  OptionListDestroy(&database->loaded);
  OptionListDestroy(&database->used);
}

/* A name cut short or drawn out, such as -alg, -sigma, -epsilon or -N64. */
static bool IsStretched(const char *name, const char *known)
{
  const size_t length = strlen(name), known_length = strlen(known), shared = PetscMin(length, known_length);

  if (length < known_length && EndsWith(known, name) && known[known_length - length - 1] == '_') return true;
  if (strncasecmp(name, known, shared) != 0) return false;
  return shared >= SHORTEST_TELLING_NAME || isdigit((unsigned char)name[shared]);
}

/* The option of tg's that `name` was probably meant to be, or NULL. */
static const char *FindIntended(const char *name)
{
  const char *names[MAX_KNOWN_OPTIONS + 1] = {NULL};
  size_t      count                        = 0;

  for (const KnownOption *option = known_options; option->name && count < MAX_KNOWN_OPTIONS; option++) {
    const bool same_initial = strncasecmp(name, option->name, 1) == 0;

    if (same_initial || strlen(option->name) >= SHORTEST_TELLING_NAME) names[count++] = option->name;
  }

  const char *nearest = TGNearestName(name, names);
  for (size_t i = 0; !nearest && i < count; i++) {
    if (IsStretched(name, names[i])) nearest = names[i];
  }
  return nearest;
}

static PetscErrorCode CheckUnknown(MPI_Comm comm, const Option *option, const OptionList *parameters)
{
  static const char *const variables[] = {"x", "u", "du", "pi", "e", NULL};
  const char              *name = option->name, *intended = FindIntended(name);
  const bool               is_parameter = OptionListGet(parameters, name) != NULL;

  PetscFunctionBegin;
  TGCheckInput(!is_parameter || !*option->value, comm, "-%s is not an option; write -param %s=%.80s", name, name,
               option->value);
  TGCheckInput(!is_parameter && !IsAmong(name, variables), comm,
               "-%s is not an option; if it is part of a formula, put quotes around the formula", name);
  /* -eps_type and its kin are SLEPc's, and may stand in a petscrc. */
  TGCheckInput(!intended || StartsWith(name, "eps_"), comm, "-%s is not an option; did you mean -%s?", name, intended);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckSpelling(MPI_Comm comm, const OptionList *options, const OptionList *parameters)
{
  static const char *const not_finite[] = {"nan", "-nan", NULL};

  PetscFunctionBegin;
  for (size_t i = 0; i < options->count; i++) {
    const Option *option = &options->items[i];
    PetscBool     used;

    PetscCall(DatabaseIsUsed(option->name, &used));
    if (IsPetscSolverOption(option->name)) {
      TGCheckInput(!IsAmong(option->value, not_finite), comm, "-%s %s: it must be a number", option->name,
                   option->value);
    } else if (!used) PetscCall(CheckUnknown(comm, option, parameters));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ChooseTridiagonal(KSP ksp)
{
  PC pc;

  PetscFunctionBegin;
  PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, TG_PC_TRIDIAGONAL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadSolverOptions(SNES snes, KSP fine)
{
  KSP newton;

  PetscFunctionBegin;
  PetscCall(SNESGetKSP(snes, &newton));
  PetscCall(KSPSetOptionsPrefix(newton, "newton_"));
  PetscCall(ChooseTridiagonal(newton));
  PetscCall(SNESSetFromOptions(snes));
  PetscCall(ChooseTridiagonal(fine));
  PetscCall(KSPSetFromOptions(fine));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProbePetscSolvers(MPI_Comm comm)
{
  SNES snes;
  KSP  fine;
  Vec  residual;

  PetscFunctionBegin;
  PetscCall(TGTridiagonalRegister());
  PetscCall(SNESCreate(comm, &snes));
  /* ASPIN reads the residual's size as soon as it is chosen. */
  PetscCall(VecCreateMPI(comm, 1, PETSC_DETERMINE, &residual));
  PetscCall(SNESSetFunction(snes, residual, NULL, NULL));
  PetscCall(VecDestroy(&residual));
  PetscCall(KSPCreate(comm, &fine));
  const PetscErrorCode error = ReadSolverOptions(snes, fine);
  PetscCall(KSPDestroy(&fine));
  PetscCall(SNESDestroy(&snes));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
