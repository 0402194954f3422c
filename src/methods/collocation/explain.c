#include "methods/collocation/explain.h"

#include <math.h>
#include <stdarg.h>

/* At this conditioning, a Jacobian is singular to working precision. */
static const PetscReal singular_conditioning = 1e11;

/* Above this, it is the problem that magnifies round-off. */
static const PetscReal high_conditioning = 1e4;

/* A looser tolerance is worth advising only below this. */
static const PetscReal useful_error = 1e-2;

typedef struct {
  char text[TG_MESSAGE_SIZE];
} Words;

static Words Say(const char format[], ...) __attribute__((format(printf, 1, 2)));

static Words Say(const char format[], ...)
{
  Words   words;
  va_list arguments;

  va_start(arguments, format);
  (void)vsnprintf(words.text, sizeof words.text, format, arguments);
  va_end(arguments);
  return words;
}

static Words NameOf(const TGModel *model, TGGauge gauge)
{
  if (gauge.function < 0) return Say("%s", model->constants[gauge.derivative].name);
  if (gauge.function >= model->user_function_count) return Say("a flux");
  return Say("%s%.*s", model->functions[gauge.function].name, (int)gauge.derivative, "''''''");
}

/* With room to spare, since the estimate of round-off varies with the mesh. */
static Words LooserTolerance(const TGEstimate *estimate)
{
  if (!(estimate->total < useful_error)) return Say("%s", "");
  return Say("; -tol %.0e can be met", pow(10, ceil(log10(3 * estimate->total))));
}

static Words WhyMissed(const TGModel *model, const TGFinding *finding)
{
  const TGEstimate *estimate = &finding->best.estimate;
  const Words       name = NameOf(model, estimate->worst), looser = LooserTolerance(estimate);

  if (finding->is_singular || (estimate->conditioning > singular_conditioning && !(estimate->total < useful_error)))
    return Say("The problem is singular: either it has no solution, or this is one of a family. Change a condition so "
               "that it fixes one member, or move the parameters off the resonance");
  switch (finding->failure) {
  case TG_ILL_CONDITIONED:
    return Say("The problem is singular, or so nearly that the mesh decides the solution, as when a layer is free to "
               "move. It may have no solution, or a family of them; a condition that pins the layer would choose one");
  case TG_ROUND_OFF:
    if (estimate->conditioning < high_conditioning)
      return Say("Round-off in %s allows no better%s", name.text, looser.text);
    return Say("The problem is nearly singular, and magnifies round-off in %s %.0e times%s", name.text,
               estimate->conditioning, *looser.text ? looser.text : "; this may be one of a family of solutions");
  case TG_NO_LIMIT:
    return Say("The answer went on changing as the interval was lengthened to %.3g, so it may have no limit there. The "
               "problem "
               "may have no solution; check the conditions at infinity, or try a -guess, or give a finite -interval%s",
               TGSplineSpan(&finding->best.spline), looser.text);
  case TG_ROUNDED:
    return Say("Near %s = %.6g the equations have a corner, a jump or a pole, where %s is not resolved%s",
               model->variable, estimate->worst_x, name.text,
               *looser.text ? looser.text : "; if it is infinite there, change the variable so that it is not");
  case TG_TOO_MUCH_WORK:
  case TG_TOO_MANY_CELLS:
    return Say("It needs more cells than tg allows, as when there are very many waves, or the data are noisy. Loosen "
               "-tol, or shorten the interval");
  case TG_UNRESOLVED:
    return Say("Refinement does not resolve %s near %s = %.10g: the data or the solution may be singular there, or a "
               "formula may lose digits%s",
               name.text, model->variable, estimate->worst_x, looser.text);
  default:
    return Say("On a finer mesh Newton's method failed, so the problem may be singular, as when a front is free to "
               "move, or have no solution; if it has one, try a -guess near it");
  }
}

static void ExplainAbsence(const TGModel *model, const TGFinding *finding, TGRecord *record)
{
  const char *name = model->functions[0].name, *reason = finding->tally.reason ? finding->tally.reason : "a failure";

  if (finding->failure == TG_UNDEFINED && isnan(finding->failure_x))
    TGFail(record, TG_DIVERGED_NAN,
           "a condition gives a NaN or an infinity at the start; try a -guess at which it is defined");
  else if (finding->failure == TG_UNDEFINED)
    TGFail(record, TG_DIVERGED_NAN,
           "the equation gives a NaN or an infinity near %s = %.6g, %s = %.6g, and no other start led to a solution; "
           "check "
           "that it is defined there%s, or try a -guess at which it is",
           model->variable, finding->failure_x, name, finding->failure_u,
           model->is_by_f ? " and that k is positive" : "");
  else if (finding->failure == TG_POLE)
    TGFail(
        record, TG_DIVERGED_NAN,
        "the solution found passes through a pole of the equation, at %s = %.6g near %s = %.6g, so it is a false one; "
        "try a -guess on the right side of the pole",
        name, finding->failure_u, model->variable, finding->failure_x);
  else if (finding->failure == TG_SOLVER_EXHAUSTED || finding->tally.is_chosen_solver)
    TGFail(record, TG_DIVERGED_NEWTON, "the nonlinear solve ended with %s; try the default -snes_ and -newton_ options",
           reason);
  else if (finding->failure == TG_SINGULAR)
    TGFail(
        record, TG_DIVERGED_NEWTON,
        "the Jacobian is singular at the start, and no other way led to a solution. The problem may have no solution, "
        "or a family of them; if it has one, try a -guess near it");
  else
    TGFail(record, TG_DIVERGED_NEWTON,
           "Newton's method did not converge, and nor did continuation or marching in time. The problem may have no "
           "solution; if it has one, try a -guess near it, or reach it by sweeping a -param from an easier value");
}

static void ExplainMiss(const TGModel *model, const TGFinding *finding, PetscReal tol, TGRecord *record)
{
  const TGEstimate *estimate = &finding->best.estimate;
  const Words       why      = WhyMissed(model, finding);
  const Words       reached =
      isfinite(estimate->total) ? Say("the best estimate is %.2g", estimate->total) : Say("the error is not known");

  if (!TGKeepsReleasedPromise(finding, tol)) {
    TGFail(record, TG_DIVERGED_TOLERANCE, "the tolerance %g was not met: %s. %s", tol, reached.text, why.text);
    return;
  }
  record->summary.error_estimate = estimate->of_values;
  TGWarn(record,
         "u is within %.2g max(1, max |u|), but the tolerance does not hold for u and u' relative to their own sizes: "
         "there %s. %s",
         estimate->of_values, reached.text, why.text);
}

static void WarnOfUnresolvedSlope(const TGModel *model, const TGFinding *finding, TGRecord *record)
{
  const TGSpline *spline = &finding->best.spline;

  for (PetscInt cell = 0; cell < spline->cells; cell++) {
    if (2 * spline->widths[cell] >= finding->least_width) continue;
    TGWarn(record, "the tolerance does not hold for a derivative just at %s = %.10g, where it may be infinite",
           model->variable,
           fabs(spline->nodes[cell].x) < PETSC_MACHINE_EPSILON * TGSplineSpan(spline) ? 0 : spline->nodes[cell].x);
    return;
  }
}

void TGExplain(const TGModel *model, const TGFinding *finding, PetscReal tol, TGRecord *record)
{
  if (finding->best.spline.cells == 0) {
    ExplainAbsence(model, finding, record);
    return;
  }
  record->summary.error_estimate = finding->best.estimate.total;
  if (finding->failure != TG_SUCCESS) ExplainMiss(model, finding, tol, record);
  else WarnOfUnresolvedSlope(model, finding, record);
  if (finding->is_unstable)
    TGWarn(record, "the solution found is an unstable steady state, so there may be others; choose one with -guess");
  else if (finding->changes_sign && model->user_function_count == 1 && model->functions[0].typed_order == 2)
    TGWarn(record,
           "the solution found changes sign, though its data do not, so there may be others; choose one with -guess");
  if (finding->is_singular && finding->failure == TG_SUCCESS)
    TGWarn(record, "the Jacobian is singular at this solution, so it may be one of a family");
  for (PetscInt i = 0; i < 2 * model->user_function_count && finding->failure == TG_SUCCESS; i++) {
    const TGSpline *spline = &finding->best.spline;

    if (isinf(i % 2 ? model->b : model->a) && finding->best.far_degrees[i % 2][i / 2] == TG_NO_FAR_DEGREE)
      TGWarn(record, "%s has no limit, and does not grow as a polynomial, so it is not known beyond %s = %.3g",
             model->functions[i / 2].name, model->variable, spline->nodes[i % 2 * spline->cells].x);
  }
  if (finding->has_collapsed)
    TGWarn(record,
           "the guess collapsed to the solution %s = 0; for another, try a larger -guess, or a condition that "
           "rules zero out",
           model->functions[0].name);
  if (finding->detour)
    TGWarn(record,
           "Newton's method failed from its usual start, so tg went by %s; if the problem has several solutions, "
           "check that this is the one you want",
           finding->detour);
  if (model->lacks_landmarks)
    TGWarn(record,
           "the formulas may be sharp at more points than the %" PetscInt_FMT
           " that tg looked closely at; a very narrow "
           "source at another could be missed",
           model->landmark_count);
}
