/* Chooses which primed brackets become fluxes, differentiates the others out, and gives each function its equation. */
#include "model/typed/form.h"

#include <string.h>

#include "formula/algebra.h"
#include "formula/steps.h"
#include "formula/symbols.h"
#include "model/typed/matching.h"

enum { NONE = -1 };

typedef enum { PLAIN, BRACKET, WANTED } Status;

typedef struct {
  TGForm *form;
  Status *statuses; /* by term */
  TGTerm  jumping;  /* the first bracket that must be a flux, or NONE */
  bool    overflows;
  /* The typed equations, and then those of the fluxes, each with the functions whose tops it holds. */
  TGTerm     equations[TG_FORM_MAX_FUNCTIONS];
  TGMatching matching;
  int        unmatched;
} Pass;

/* Whether it holds a derivative, and is no combination of the variables with constant coefficients. */
static bool IsVaryingFlux(TGGraph *graph, TGTerm bracket)
{
  const TGTerms variables      = TGCollectVariables(graph, 1, &bracket);
  bool          has_derivative = false, varies = false;
  TGSymbol      symbol;

  for (int i = 0; i < variables.count; i++) {
    if (!TGIsSymbol(graph, variables.terms[i], TG_SYMBOL_FUNCTION, &symbol)) continue;
    has_derivative = has_derivative || symbol.order > 0;
    varies = varies || TGUses(graph, TGPartial(graph, bracket, variables.terms[i]), TG_USES_X | TG_USES_FUNCTION);
  }
  return has_derivative && varies;
}

/* A flux stands for its bracket wherever that is, with primes or without. */
static TGTerm Lower(TGGraph *graph, TGTerm term, const TGNode *node, const TGTerm images[], void *context)
{
  Pass        *pass = context;
  TGForm      *form = pass->form;
  const TGTerm image =
      node->operation == TG_OP_PRIME ? TGTotalDerivative(graph, images[0]) : TGRebuild(graph, term, node, images);

  if (pass->statuses[term] == PLAIN) return image;

  const bool jumps = TGCanJump(graph, image, form->statement->a, form->statement->b);
  if (!jumps && !(pass->statuses[term] == WANTED && IsVaryingFlux(graph, image))) return image;
  if (jumps && pass->jumping == NONE) pass->jumping = term;
  if (form->function_count == TG_FORM_MAX_FUNCTIONS) pass->overflows = true;
  if (pass->overflows) return image;

  const TGTerm flux                       = TGFunctionSymbol(graph, form->function_count, 0);
  pass->equations[form->function_count++] = TGSubtract(graph, flux, image);
  return flux;
}

/* Whether the fluxes have only taken over orders from the functions, and left each a top. */
static bool KeepsOrders(Pass *pass)
{
  TGForm       *form      = pass->form;
  TGGraph      *graph     = &form->statement->graph;
  const TGTerms integrals = TGCollectOperation(graph, form->conditions.count, form->conditions.terms, TG_OP_INTEGRAL);
  int           excess    = 0, with_integrands[TG_FORM_MAX_FUNCTIONS];

  memset(form->orders, 0, sizeof form->orders);
  TGRaiseOrders(graph, form->function_count, pass->equations, form->orders);
  memcpy(with_integrands, form->orders, sizeof form->orders);
  if (integrals.count) TGRaiseOrders(graph, integrals.count, integrals.terms, with_integrands);
  for (int f = 0; f < form->function_count; f++) {
    if (form->orders[f] == 0 || with_integrands[f] > form->orders[f]) return false;
    excess += form->orders[f] - (f < form->statement->equation_count ? form->statement->orders[f] : 0);
  }
  return excess == 0;
}

static bool Match(Pass *pass)
{
  TGForm     *form     = pass->form;
  TGGraph    *graph    = &form->statement->graph;
  TGMatching *matching = &pass->matching;
  const int   count    = form->function_count;
  TGSymbol    symbol;

  matching->rows = matching->columns = count;
  memset(matching->allows, 0, (size_t)count * (size_t)count * sizeof *matching->allows);
  for (int j = 0; j < count; j++) {
    const TGTerms variables = TGCollectVariables(graph, 1, &pass->equations[j]);

    for (int i = 0; i < variables.count; i++)
      if (TGIsSymbol(graph, variables.terms[i], TG_SYMBOL_FUNCTION, &symbol) &&
          symbol.order == form->orders[symbol.index])
        matching->allows[j * count + symbol.index] =
            TGPartial(graph, pass->equations[j], variables.terms[i]) != TG_ZERO;
  }
  pass->unmatched = TGMatch(matching);
  return pass->unmatched == NONE;
}

/* Returns whether the brackets that jump, and those that are wanted, make a sound set of fluxes. */
static bool Try(Pass *pass)
{
  TGForm      *form      = pass->form;
  TGStatement *statement = form->statement;
  const int    typed     = statement->equation_count;
  TGTerm      *all       = form->conditions.terms;

  /* In one pass, so that a bracket is the same flux in the conditions as in the equations. */
  memcpy(all, statement->conditions, (size_t)form->conditions.count * sizeof *all);
  memcpy(all + form->conditions.count, statement->equations, (size_t)typed * sizeof *all);
  form->function_count = typed;
  pass->jumping = pass->unmatched = NONE;
  pass->overflows                 = false;
  TGMapEach(&statement->graph, form->conditions.count + typed, all, Lower, pass, all);
  memcpy(pass->equations, all + form->conditions.count, (size_t)typed * sizeof *all);
  return !pass->overflows && KeepsOrders(pass) && Match(pass);
}

static void SetStatuses(Pass *pass, TGTerms primes, Status status)
{
  for (int i = 0; i < primes.count; i++)
    pass->statuses[pass->form->statement->graph.nodes[primes.terms[i]].arguments[0]] = status;
}

/* All varying brackets if that is sound, and otherwise as many as can be added one by one. */
static bool Choose(Pass *pass, TGTerms primes, bool wants_fluxes)
{
  SetStatuses(pass, primes, WANTED);
  if (wants_fluxes && Try(pass)) return true;
  SetStatuses(pass, primes, BRACKET);
  for (int i = 0; wants_fluxes && primes.count <= TG_FORM_MAX_FUNCTIONS && i < primes.count; i++) {
    const TGTerms one = {1, &primes.terms[i]};

    SetStatuses(pass, one, WANTED);
    if (!Try(pass)) SetStatuses(pass, one, BRACKET);
  }
  return Try(pass);
}

static PetscErrorCode Refuse(const Pass *pass)
{
  TGStatement   *statement = pass->form->statement;
  const TGItems *items     = &statement->equation_items;

  PetscFunctionBegin;
  TGCheckInput(!pass->overflows, items->comm, "%s: the functions and the brackets that jump may number at most %d",
               items->option, TG_FORM_MAX_FUNCTIONS);
  if (pass->jumping == NONE)
    PetscFunctionReturn(TGRefuseItem(
        items, PetscMax(pass->unmatched, 0), NULL,
        "this equation has no highest derivative of its own, and each function needs an equation "
        "with its highest; differentiate this one, or solve it for a function and give that with -define"));
  PetscFunctionReturn(
      TGRefuseItem(items, TGStatementEquationWith(statement, pass->jumping), NULL,
                   "something that jumps is differentiated here, so it must be a flux that stays continuous; put "
                   "all of the flux in one bracket, with the highest derivative, as in (k*u'-v*u)'"));
}

PetscErrorCode TGFormCreate(TGStatement *statement, unsigned forms, TGForm *form)
{
  TGGraph      *graph  = &statement->graph;
  const int     typed  = statement->equation_count;
  const TGTerms primes = TGCollectOperation(graph, typed, statement->equations, TG_OP_PRIME);
  const int     most   = PetscMin(typed + primes.count, TG_FORM_MAX_FUNCTIONS);
  Pass          pass   = {.form = form};

  PetscFunctionBegin;
  *form = (TGForm){.statement = statement, .conditions = {.count = statement->condition_count}};
  PetscCall(
      TGGraphAllocate(graph, (size_t)(statement->condition_count + typed), sizeof(TGTerm), &form->conditions.terms));
  PetscCall(TGGraphAllocate(graph, (size_t)graph->count, sizeof *pass.statuses, &pass.statuses));
  PetscCall(TGMatchingCreate(graph, most, most, &pass.matching));

  const bool is_sound = Choose(&pass, primes, forms & TG_FORM_FLUX) ||
                        (!(forms & TG_FORM_FLUX) && pass.jumping != NONE && Choose(&pass, primes, true));
  PetscCall(graph->failure);
  if (!is_sound) PetscCall(Refuse(&pass));
  for (int f = 0; f < typed; f++) form->flux_of[f] = NONE;
  for (int f = 0; f < form->function_count; f++) {
    const int j = pass.matching.row_of[f];

    form->equations[f] = pass.equations[j];
    form->origins[f]   = j < typed ? j : NONE;
    if (j >= typed) form->flux_of[j] = f;
  }
  PetscCall(TGFormResolveConditions(form));
  for (int f = 0; (forms & TG_FORM_SMOOTH) && f < form->function_count; f++) {
    const TGTerm sharp   = form->equations[f];
    const TGTerm flatter = TGFlattenSteepFunctions(graph, sharp);

    form->equations[f] = TGSmoothJumps(graph, flatter);
    form->has_smoothed_jumps |= form->equations[f] != flatter;
    form->is_smoothed = form->is_smoothed || form->equations[f] != sharp;
  }
  PetscCall(graph->failure);
  PetscFunctionReturn(PETSC_SUCCESS);
}
