/* Bad equations and conditions are refused, with the place and a remedy. */
#include "typed.h"

typedef struct {
  const char *words;
  Typed       typed;
} Case;

static const char two[] = "u(0)=0; u(1)=1";

static PetscErrorCode CheckCases(size_t count, const Case cases[])
{
  TGModel *model = NULL;

  PetscFunctionBegin;
  for (size_t i = 0; i < count; i++) CheckSays(Make(cases[i].typed, &model), cases[i].words);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestEquations(void)
{
  const Case cases[] = {
      {"-equation: the formula is empty", EQUATION(" ; ", two)},
      {"with an '='", EQUATION("u''+u", two)},
      {"an equation has one '='", EQUATION("u''=u=0", two)},
      {"decimal comma; write a point, as in 0.01\n  u''=0,5*u\n       ^", EQUATION("u''=0,5*u", two)},
      {"unknown name 'k'; give it with -param, -unknown or -define", EQUATION("(k*u')'=0", two)},
      {"\n  u''=Da*u\n      ^", EQUATION("u''=Da*u", two)},
      {"did you mean 'Da'", EQUATION("u''=da*u", two, "-param", "Da=1")},
      {"unknown function 'g'", EQUATION("u''=g(x)", two)},
      {"write derivatives with primes", EQUATION("u_xx=u", two)},
      {"write derivatives with primes", EQUATION("d2u/dx2=u", two)},
      {"write derivatives with primes", EQUATION("du/dx=u", two)},
      {"-variable calls the variable r", EQUATION("u''=x", two, "-variable", "r")},
      {"there is no derivative", EQUATION("x=1", "x=1")},
      {"a function has no equation: 2 equations are needed, for u'', v'", EQUATION("u''=v'", "u(0)=u(1)=v(0)=0")},
      {"1 equation is needed, for u'', but 2", EQUATION("u''=u; u'=1", two)},
      {"'v' has no derivative", EQUATION("u''=v; v=u^2", "u(0)=v(1)=0")},
      {"no highest derivative of its own", EQUATION("u''=v'; v=u^2", "u(0)=u(1)=v(0)=0")},
      {"of order 7, and the limit is 6", EQUATION("(x*u'''')'''=u", two)},
      {"too high an order", EQUATION("u''''''''''''''=u", two)},
      {"too high an order", EQUATION("((x*u)''''''''*x)''''''''=u", two)},
      {"for a product write u*(...)", EQUATION("u''=u(1-u)", two)},
      {"only at x or at a fixed point", EQUATION("u''=u(1-x)", two)},
      {"use an -unknown", EQUATION("u''=u(0)", two)},
      {"use an -unknown", EQUATION("u''=integral(u)", two)},
      {"a prime must follow", EQUATION("u''=2'", two)},
      {"not a finite number", EQUATION("u''=u/D", two, "-param", "D=0")},
      {"all of the flux in one bracket", EQUATION("u''+((x<0.5)*u)'=0", two)},
      {"all of the flux in one bracket", EQUATION("k*u''+k'*u'=0", two, "-define", "k=x<0.5?1:2")},
      {"the point source at 2 is outside", EQUATION("u''=delta(x-2)", two)},
      {"source is at an end", EQUATION("u''=delta(x)", two)},
      {"with a fixed c", EQUATION("u''=delta(x^2-0.5)", two)},
      {"with a fixed c", EQUATION("u''=delta(u)", two)},
      {"cannot be differentiated", EQUATION("(u'+delta(x-0.5))'=0", two)},
      {"must enter linearly", EQUATION("u''=delta(x-0.5)^2", two)},
      {"may jump with it", EQUATION("u''=u'*delta(x-0.5)", two)},
      {"tg adds the term in u''", TYPED("-f", "u''")},
  };

  return CheckCases(PETSC_STATIC_ARRAY_LENGTH(cases), cases);
}

static PetscErrorCode TestConditions(void)
{
  const Case cases[] = {
      {"2 conditions are needed, but 0 are given", TYPED("-equation", "u''=u")},
      {"2 conditions are needed, but 1 is given", EQUATION("u''=u", "u(0)=1")},
      {"2 conditions are needed, but 3 are given", EQUATION("u''=u^(4)", "u(0)=u(1)=u'(0)=1")},
      {"4 conditions are needed, but 2 are given", EQUATION("u^(4)=u", two)},
      {"3 conditions are needed, but 2 are given: one for each order of u'', and 1 for -unknown",
       EQUATION("u''=c*u", two, "-unknown", "c=1")},
      {"3 conditions are needed", TYPED("-f", "c*u", "-unknown", "c=1")},
      {"the point 2 is outside the interval [0, 1]; move it, or widen -interval\n  u(2)=1",
       EQUATION("u''=u", "u(0)=0; u(2)=1", "-interval", "0,1")},
      {"the point inf is outside", EQUATION("u''=u", "u(0)=0; u(inf)=1", "-interval", "0,1")},
      {"give it with -interval", EQUATION("u''=u", "u(0)=0; u'(0)=1")},
      {"u'' is of too high an order", EQUATION("u''=u", "u(0)=0; u''(1)=1")},
      {"u'' is of too high an order", EQUATION("u''=u", "u(0)=0; (x*u')'(1)=1")},
      {"u''' is of too high an order", EQUATION("u''=u", "u(0)=u(1); integral(u''')=1")},
      {"'u' needs a point here, as in u(0)=1 or u'(1)=0\n  u(0)=u'\n       ^", EQUATION("u''=u", "u(0)=u'; u(1)=1")},
      {"put the prime before the point", EQUATION("u''=u", "u(0)'=0; u(1)=1")},
      {"only du=0 is possible", TYPED("-f", "u/x", "-geometry", "cylinder", "-left", "u=0")},
      {"put a ';' between", EQUATION("u''=u", "u(0)=0 and u(1)=1")},
      {"u'' is of too high an order", TYPED("-f", "u", "-right", "(x*u')'=1")},
      {"says nothing", EQUATION("u''=u", "u(0)=u(0); u(1)=1")},
      {"contradicts the other conditions", EQUATION("u''=u", "u(0)=1; u(0)=2", "-interval", "0,1")},
      {"\n  u(0)=u(1)\n", EQUATION("u'''=u", "u(0)=1; u(1)=2; u(0)=u(1)")},
      {"one condition too many", EQUATION("u''=u; v''=u", "u(0)=u(1)=u'(0)=v(0)=1")},
      {"one condition too many", EQUATION("u''=u; v'=c", "u(0)=u(1)=integral(u)=v(0)=1", "-unknown", "c=1")},
      {"unknown function 'v'", EQUATION("u''=u", "v(0)=0; u(1)=1")},
      {"not a finite number", EQUATION("u''=u", "u(0)=0; u(1)=inf")},
      {"not a fixed number", EQUATION("u''=u", "u(0)=0; u(sqrt(-1))=0")},
      {"no single point", EQUATION("u''=u", "u(0)=x*u(1); u(1)=1")},
      {"a point cannot be unknown", EQUATION("u''=u", "u(0)=0; u(L)=1; u'(L)=0", "-unknown", "L=1")},
      {"over the whole interval", EQUATION("u''=u", "u(0)=0; integral(u,0,1)=1")},
      {"an integrand cannot hold", EQUATION("u''=u", "u(0)=0; integral(u-u(1))=1")},
      {"only in an equation", EQUATION("u''=u", "u(0)=0; u(1)=delta(x-1)")},
  };

  return CheckCases(PETSC_STATIC_ARRAY_LENGTH(cases), cases);
}

static PetscErrorCode TestNames(void)
{
  const Case cases[] = {
      {"circular: 'a' is defined in terms of itself", EQUATION("u''=a", two, "-define", "a=1+b; b=2*a")},
      {"circular", EQUATION("u''=u", two, "-define", "a(s)=a(s-1)")},
      {"write name=formula", EQUATION("u''=u", two, "-define", "2*x")},
      {"-define: unknown name 'q'", EQUATION("u''=a", two, "-define", "a=q")},
      {"already a formula of -define", EQUATION("u''=a", two, "-define", "a=1; a=2")},
      {"already a parameter", EQUATION("u''=a", two, "-define", "a=1", "-param", "a=2")},
      {"already a function of tg's own", EQUATION("u''=u", two, "-define", "exp=1")},
      {"two arguments have this name", EQUATION("u''=u", two, "-define", "a(s,s)=s")},
      {"a takes 2 arguments", EQUATION("u''=a(u)", two, "-define", "a(s,t)=s*t")},
      {"for a product write h*(...)", EQUATION("u''=h(1-u)", two, "-define", "h=1-x")},
      {"for a product write h*(...)", EQUATION("u''=h(1-x)", two, "-define", "h=2")},
      {"this prime is unclear", EQUATION("u''=k'(u)", two, "-define", "k=u^2")},
      {"it is a parameter", EQUATION("u''=k'", two, "-param", "k=2")},
      {"the variable, which -variable can rename", EQUATION("x''=x", "x(0)=x(1)=1")},
      {"one name is needed", EQUATION("u''=u", two, "-variable", "r,t")},
      {"both the variable and a parameter", EQUATION("u''=u", two, "-variable", "r", "-param", "r=1")},
      {"with its start", EQUATION("u''=c", two, "-unknown", "c")},
      {"already a parameter", EQUATION("u''=c", two, "-unknown", "c=1", "-param", "c=1")},
      {"no equation or condition uses 'c'", EQUATION("u''=u", "u(0)=u(1)=u'(0)=1", "-unknown", "c=1")},
      {"write a function's name before", EQUATION("u'=v; v'=u", two, "-guess", "x")},
      {"'w' is not a function that is solved for", EQUATION("u''=u", two, "-guess", "w=x")},
      {"given twice", EQUATION("u''=u", two, "-guess", "u=x; u=1")},
      {"depends on the solution", EQUATION("u''=u", two, "-guess", "u")},
      {"needs a formula for 'v'", EQUATION("u'=v; v'=u", two, "-exact", "u=x", "-manufacture", "on")},
      {"makes no point sources", EQUATION("u''=delta(x-0.5)", two, "-exact", "x", "-manufacture", "on")},
      {"-equation conflicts with -f", EQUATION("u''=u", two, "-f", "u")},
      {"-equation conflicts with -problem", EQUATION("u''=u", two, "-problem", "example2")},
      {"-k conflicts with -equation", EQUATION("u''=u", two, "-k", "2")},
      {"-left conflicts with -conditions", TYPED("-f", "u", "-conditions", two, "-left", "1")},
      {"-geometry conflicts with -equation", EQUATION("u''=u", two, "-geometry", "sphere")},
      {"-conditions conflicts with -problem example1", TYPED("-conditions", two)},
      {"the equation is missing", TYPED("-problem", "equation")},
  };

  return CheckCases(PETSC_STATIC_ARRAY_LENGTH(cases), cases);
}

static PetscErrorCode TestLimits(void)
{
  char     equations[1024], unknowns[1024], doublings[2048] = "d0(s)=sin(s);";
  TGModel *model = NULL;

  PetscFunctionBegin;
  for (int i = 0, e = 0, u = 0, d = (int)strlen(doublings); i <= 64; i++) {
    e += sprintf(equations + e, "y%d'=1;", i);
    u += sprintf(unknowns + u, "c%d=1,", i);
    d += sprintf(doublings + d, "d%d(s)=d%d(d%d(s));", i + 1, i, i);
  }
  CheckSays(Make(EQUATION(equations, two), &model), "at most 64 functions\n  y64'=1");
  CheckSays(Make(EQUATION("u''=u", two, "-unknown", unknowns), &model), "at most 64 unknown constants");
  CheckSays(Make(EQUATION("u''=u", two, "-define", doublings), &model), "operations");
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TestEquations());
  PetscCall(TestConditions());
  PetscCall(TestNames());
  PetscCall(TestLimits());
  PetscCall(PetscFinalize());
  return 0;
}
