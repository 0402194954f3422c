/* Solves a case through the public interface, and judges the answer against the exact solution. */
#ifndef TG_TESTS_TRUST_TRIAL_H
#define TG_TESTS_TRUST_TRIAL_H

#include "callbacks.h"
#include "families.h"
#include "formulas.h"

/* WEAKER is an answer to f and k that warns that only max |error| <= tol max(1, max |u|) was shown, and meets that; or
 * one that warns of a derivative at one point, and is right elsewhere. */
typedef enum { RIGHT, WEAKER, FAILED, WRONG, OUTCOME_COUNT } Outcome;
static const char *const outcome_names[] = {"right", "weaker", "failed", "FALSE"};

typedef struct {
  Case      problem;
  Truth     truth;
  Callbacks callbacks;

  Outcome outcome;
  double  error, seconds; /* the error is the worst, over its tolerance */
  TGIndex cells;
  char    detail[1024];
} Trial;

static inline void NoteError(Trial *trial, double error, int name, int primes, double x)
{
  if (error <= trial->error || isnan(trial->error)) return;
  trial->error = error;
  (void)snprintf(trial->detail, sizeof trial->detail, "%c%.*s is out by %.3g tolerances at x = %.17g", letters[name],
                 primes, "''''''", error, x);
}

/* A jump in u' that the solver must find for itself can be placed only to within the tolerance. */
static inline bool IsAtHiddenJump(const Case *problem, double x)
{
  return problem->source && problem->form == BY_SCALAR_CALLBACKS && problem->hides_landmarks &&
         fabs(x / problem->units.x - problem->features[0].center) < problem->tol;
}

/* Where tg warns that a derivative is not held to the tolerance; or a NaN. */
static inline double DisownedPoint(const TGSummary *summary)
{
  const char words[] = "a derivative just at x = ";

  for (PetscInt i = 0; i < summary->warning_count; i++) {
    const char *found = strstr(summary->warnings[i], words);

    if (found) return strtod(found + strlen(words), NULL);
  }
  return NAN;
}

/* An unbounded derivative has no tolerance to meet. */
static inline PetscErrorCode Measure(Trial *trial, TGSolution solution, const TGSummary *summary, bool is_weaker)
{
  const Case  *problem = &trial->problem;
  const Truth *truth   = &trial->truth;
  PetscReal    found[MAX_SAMPLES];

  PetscFunctionBeginUser;
  trial->error = 0;
  for (int j = 0; j < problem->count; j++) {
    for (int d = 0; d < (is_weaker ? 1 : problem->orders[j]); d++) {
      const double allowed = problem->tol * fmax(truth->sizes[j][d], is_weaker);

      PetscCall(TGSolutionEvaluateFunction(solution, j, d, truth->sample_count, truth->x, found));
      for (PetscInt i = 0; isfinite(allowed) && i < truth->sample_count; i++) {
        if (d > 0 && (IsAtHiddenJump(problem, truth->x[i]) || truth->x[i] == DisownedPoint(summary))) continue;
        NoteError(trial, fabs(found[i] - truth->values[j][d][i]) / allowed, j, d, truth->x[i]);
      }
    }
  }
  if (problem->constant != 0) {
    const double constant = summary->unknowns[0] / problem->units.of[CONSTANT];

    NoteError(trial, fabs(constant / problem->constant - 1) / problem->tol, CONSTANT, 0, NAN);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscErrorCode Judge(Trial *trial, TGSolution solution)
{
  const TGSummary *summary;
  const char      *weaker = NULL;

  PetscFunctionBeginUser;
  PetscCall(TGSolutionGetSummary(solution, &summary));
  trial->seconds = summary->seconds;
  trial->cells   = summary->N;
  if (summary->reason < 0) {
    trial->outcome = FAILED;
    PetscCall(PetscStrncpy(trial->detail, "no values", sizeof trial->detail));
    if (summary->node_count) PetscCall(Measure(trial, solution, summary, false));
    PetscCall(PetscStrlcat(trial->detail, "; ", sizeof trial->detail));
    PetscCall(PetscStrlcat(trial->detail, summary->message, sizeof trial->detail));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (PetscInt i = 0; trial->problem.form < BY_EQUATION && i < summary->warning_count; i++)
    if (strstr(summary->warnings[i], "max(1, max |u|)")) weaker = summary->warnings[i];
  PetscCall(Measure(trial, solution, summary, weaker != NULL));
  trial->outcome = !(trial->error <= 1) ? WRONG : weaker || !isnan(DisownedPoint(summary)) ? WEAKER : RIGHT;
  for (PetscInt i = 0; i < summary->warning_count; i++) {
    PetscCall(PetscStrlcat(trial->detail, "; ", sizeof trial->detail));
    PetscCall(PetscStrlcat(trial->detail, summary->warnings[i], sizeof trial->detail));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Prints what happened, and the command that repeats it. For callbacks it is that of the same problem as formulas. */
static inline PetscErrorCode Report(Trial *trial, PetscInt seed, PetscInt number)
{
  const Options options = MakeOptions(&trial->truth);

  PetscFunctionBeginUser;
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "%s: -seed %" PetscInt_FMT " -first %" PetscInt_FMT " -count 1 (%s, by %s; %" PetscInt64_FMT
                        " cells, %.2g s): %s\n  tg",
                        outcome_names[trial->outcome], seed, number, families[number % FAMILY_COUNT].name,
                        form_names[trial->problem.form], trial->cells, trial->seconds, trial->detail));
  for (int i = 0; i < options.count; i++)
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, " -%s \"%s\"", options.names[i], options.values[i]));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The trial has its case. An error, such as a refusal of the input, is reported and passed on. */
static inline PetscErrorCode Try(Trial *trial, PetscInt seed, PetscInt number)
{
  const Form     form     = trial->problem.form;
  TGSolution     solution = NULL;
  TGSolver       solver;
  PetscErrorCode status;

  PetscFunctionBeginUser;
  PetscCall(FindTruth(&trial->problem, &trial->truth));
  PetscCall(TGSolverCreate(PETSC_COMM_WORLD, &solver));
  if (form == BY_F || form == BY_EQUATION) {
    const Options options = MakeOptions(&trial->truth);

    status = SetFormulas(&options, solver);
  } else status = SetCallbacks(&trial->truth, &trial->callbacks, solver);
  if (!status) status = TGSolverSolve(solver, &solution);
  if (!status) status = Judge(trial, solution);
  PetscCall(TGSolutionDestroy(&solution));
  PetscCall(TGSolverDestroy(&solver));
  if (!status) PetscFunctionReturn(PETSC_SUCCESS);
  trial->outcome = FAILED;
  PetscCall(PetscStrncpy(trial->detail, "an error", sizeof trial->detail));
  PetscCall(Report(trial, seed, number));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

#endif
