/* Every form of a typed model is consistent, and its Jacobians are those that differences give. */
#include "typed.h"

static const double step = 1e-6;

static PetscErrorCode CheckSlope(double slope, double above, double below, const char what[], PetscInt row,
                                 PetscInt column)
{
  const double quotient = (above - below) / (2 * step);

  PetscFunctionBegin;
  Check(fabs(slope - quotient) <= 1e-6 * fabs(slope) + 1e-8 * (1 + fabs(above)),
        "%s %d by %d: %.12g, but differences give %.12g", what, (int)row, (int)column, slope, quotient);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckRows(const TGModel *model, Random *random)
{
  const double x =
      isfinite(model->b - model->a) ? RandomBetween(random, model->a, model->b) : RandomBetween(random, 0.5, 2);
  double v[MOST_VARIABLES] = {0}, rows[MOST_ROWS] = {0}, above[MOST_ROWS] = {0}, below[MOST_ROWS] = {0};
  double entries[MOST_ENTRIES] = {0};

  PetscFunctionBegin;
  for (PetscInt i = 0; i < TGModelVariableCount(model); i++) v[i] = RandomBetween(random, 0.2, 0.9);
  PetscCall(Rows(model, x, 0, v, rows, entries));
  for (PetscInt i = 0; i < TGModelVariableCount(model); i++) {
    double column[MOST_ROWS] = {0};

    v[i] += step;
    PetscCall(Rows(model, x, 0, v, above, NULL));
    v[i] -= 2 * step;
    PetscCall(Rows(model, x, 0, v, below, NULL));
    v[i] += step;
    for (PetscInt k = 0; k < model->entry_count; k++)
      if (model->entries[k].variable == i) column[model->entries[k].row] = entries[k];
    for (PetscInt row = 0; row < model->function_count + model->integral_count; row++) {
      PetscCall(CheckSlope(column[row], above[row], below[row], "Row", row, i));
      CheckClose(rows[row], (above[row] + below[row]) / 2, 1e-8 * (1 + fabs(rows[row])));
    }
    for (PetscInt f = 0; f < model->function_count; f++) {
      Check(i != TGModelTop(model, f) || column[f] != 0, "Equation %d lacks its top", (int)f);
      if (i == model->functions[f].first && model->functions[f].flux_of >= 0)
        CheckClose(column[model->functions[f].flux_of], 1, 0);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckConditions(const TGModel *model, Random *random)
{
  const PetscInt count = model->state_count + model->constant_count, inputs = TGModelConditionInputs(model);
  double         places[MOST_ROWS], above[MOST_VARIABLES], below[MOST_VARIABLES], *v, *jacobian;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(inputs, &v, count * inputs, &jacobian));
  for (PetscInt i = 0; i < model->point_count; i++) places[i] = fmax(-9, fmin(model->points[i], 9));
  for (PetscInt i = 0; i < inputs; i++) v[i] = RandomBetween(random, 0.2, 0.9);
  for (PetscInt i = 0; i < count; i++) above[i] = NAN;
  PetscCall(model->ops->conditions(model, places, v, v, above, jacobian));
  for (PetscInt i = 0; i < inputs; i++) {
    v[i] += step;
    PetscCall(model->ops->conditions(model, places, v, v, above, NULL));
    v[i] -= 2 * step;
    PetscCall(model->ops->conditions(model, places, v, v, below, NULL));
    v[i] += step;
    for (PetscInt row = 0; row < count; row++)
      PetscCall(CheckSlope(jacobian[row * inputs + i], above[row], below[row], "Condition", row, i));
  }
  PetscCall(PetscFree2(v, jacobian));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `has_forms` are the flags that change the model. */
static PetscErrorCode CheckForms(Typed typed, unsigned has_forms, Random *random)
{
  TGModel *model, *other;

  PetscFunctionBegin;
  PetscCall(Make(typed, &model));
  for (unsigned forms = 0; forms <= (TG_FORM_FLUX | TG_FORM_SMOOTH); forms++) {
    if (forms) PetscCall(model->ops->reform(model, forms, &other));
    else other = TGModelRetain(model);
    Check(!forms || !other == !(forms & has_forms), "%s: the form %u is wrongly there or missing", typed.words[1],
          forms);
    if (!other) continue;
    Check(other->state_count == model->state_count, "%s: a form has changed the order", typed.words[1]);
    PetscCall(CheckRows(other, random));
    PetscCall(CheckConditions(other, random));
    PetscCall(TGModelRelease(&other));
  }
  PetscCall(TGModelRelease(&model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestProblems(Random *random)
{
  const struct {
    unsigned forms;
    Typed    typed;
  } cases[] = {
      {0, EQUATION("f'''+f*f''/2=0", "f(0)=f'(0)=0; f'(inf)=1")},
      {0, EQUATION("F''=F^2-G^2+H*F'; H'=-2*F; G''=2*F*G+H*G'", "F(0)=0; G(0)=1; H(0)=0; F(inf)=0; G'(inf)=-G(inf)/x")},
      {0, EQUATION("-psi''+x^4*psi=E*psi", "psi(-inf)=0; psi(inf)=0; integral(psi^2+E*psi'')=1", "-unknown", "E=1")},
      {0, EQUATION("u''+v''=u; u''=v*u'", "u(0)=u(1); u'(0)=u'(1); v(0.3)^2=v(0.6); v'(1)=sin(u(0))")},
      {0, EQUATION("((1+abs(x-0.5))*u)'=1", "u(0)=1", "-interval", "0,1")},
      {0, EQUATION("u''+v''=2*delta(x-0.5)*u; v''-u''=delta(3*x-1)+v", "u(0)=u(1)=v(0)=v(1)=0")},
      {0, EQUATION("((x<0.5?1:4)*u')'=u+delta(x-0.25)", "u'(0)=u(0); u'(1)=1")},
      {0, TYPED("-f", "u*du-max(u,0)^1.5", "-interval", "0,inf", "-left", "du=u^2-1")},
      {TG_FORM_FLUX, EQUATION("((2-x)^3*p*p')'=10*((2-x)*p)'", "p(0)=1; p'(1)=1")},
      {TG_FORM_FLUX, EQUATION("phi''=n-p; (p'+p*phi')'=0; (n'-n*phi')'=0", "phi(0)=phi(1)=0; p(0)=n(0)=p'(1)=n(1)=1")},
      {TG_FORM_FLUX, EQUATION("((1+x)^3*w'')''+w=1", "w(0)=w'(0)=0; w''(1)=w'''(1)=0")},
      {TG_FORM_FLUX, EQUATION("(r*((r*u')'/r)')'=r", "u(1)=u'(1)=u''(2)=u'''(2)=0", "-variable", "r")},
      {TG_FORM_FLUX, EQUATION("((1+u)*u'+v')'=v; (u*v'-u')'=u", "u'(0)=v(0)=u(1)=v'(1)=1")},
      {TG_FORM_SMOOTH | TG_FORM_FLUX,
       TYPED("-f", "u/(1+u)", "-k", "exp(u)", "-geometry", "sphere", "-right", "du=1-u")},
      {TG_FORM_SMOOTH, TYPED("-f", "sign(u-x)+heaviside(u^2-0.3)", "-k", "u<0.5?2.2:0.6", "-right", "1")},
      {TG_FORM_SMOOTH | TG_FORM_FLUX, EQUATION("((1+x)*u')'=(0.3<u<=0.7)*v; v'=u>v?u:1", "u(0)=u(1)=v(0)=1")},
  };

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++)
    PetscCall(CheckForms(cases[i].typed, cases[i].forms, random));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* As many functions and constants as there may be. */
static PetscErrorCode TestLargest(Random *random)
{
  char equations[8192], conditions[8192], unknowns[1024];
  int  e = 0, c = 0, u = 0;

  PetscFunctionBegin;
  for (int i = 0; i < TG_MAX_FUNCTIONS; i++) {
    e += sprintf(equations + e, "y%d''''''=c%d*y%d*sin(y%d''+x);", i, i, i, (i + 1) % TG_MAX_FUNCTIONS);
    c += sprintf(conditions + c, "y%d(0)=y%d'(0)=y%d''(0)=y%d(1)=y%d'(1)=y%d''(1)=y%d'''(1)=1;", i, i, i, i, i, i, i);
    u += sprintf(unknowns + u, "c%d=1,", i);
  }
  PetscCall(CheckForms(EQUATION(equations, conditions, "-unknown", unknowns), 0, random));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Random random = {10};

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TestProblems(&random));
  PetscCall(TestLargest(&random));
  PetscCall(PetscFinalize());
  return 0;
}
