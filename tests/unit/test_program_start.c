/* What the program does before MPI and PETSc start: the settings of a lone run, and reading formulas from files. */
#include <stdlib.h>
#include <string.h>

#include "app/lone_start.h"
#include "app/reader.h"
#include "check.h"

extern char **environ;

enum { MOST_VARIABLES = 4096 };

/* The value that `name` has after a start with only `setting` in the environment. */
static bool StartsWithValue(const char *setting, const char *name, const char *expected)
{
  static char *inherited[MOST_VARIABLES + 1]; /* a copy, since setenv() may free the list that it made before */
  char         copy[64], *bare[] = {copy, NULL};

  for (int i = 0; i < MOST_VARIABLES && environ[i]; i++) inherited[i] = environ[i];

  (void)snprintf(copy, sizeof copy, "%s", setting);
  environ = bare;
  PrepareLoneStart();
  const char *value = getenv(name);
  const bool  holds = strcmp(value ? value : "unset", expected) == 0;
  environ           = inherited;
  return holds;
}

static PetscErrorCode TestLoneStart(void)
{
  static const char *const cases[][3] = {
      {"HOME=/", "OMPI_MCA_btl", "self"},
      {"HOME=/", "OMPI_MCA_orte_create_session_dirs", "0"},
      {"SLURM_JOB_ID=7", "OMPI_MCA_orte_create_session_dirs", "0"},
      {"OMPI_MCA_btl=tcp,self", "OMPI_MCA_btl", "tcp,self"},
      {"OMPI_MCA_btl=tcp,self", "OMPI_MCA_pml", "ob1"},
      {"OMPI_MCA_ess_singleton_isolated=0", "OMPI_MCA_orte_create_session_dirs", "unset"},
      {"OMPI_COMM_WORLD_SIZE=1", "OMPI_MCA_btl", "unset"},
      {"SLURM_STEP_ID=0", "OMPI_MCA_btl", "unset"},
      {"PMIX_RANK=0", "HWLOC_COMPONENTS", "unset"},
      {"PMI_RANK=0", "OMPI_MCA_ess_singleton_isolated", "unset"},
  };

  PetscFunctionBegin;
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
    Check(StartsWithValue(cases[i][0], cases[i][1], cases[i][2]), "With %s, %s is not %s", cases[i][0], cases[i][1],
          cases[i][2]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestFormulasInFiles(void)
{
  static const char *const cases[][3] = {
      {"-equation -u''=u' -N 8", "equation", "-u''=u'"},
      {"-equation \"-u'' + u' = 1\" # it's linear", "equation", "-u'' + u' = 1"},
      {"-equation '-u'' + u' = 1' # it's linear", "equation", "-u'' + u' = 1"},
      {"-equation 'u'' -u = u'' -conditions 'u'(0)=0; u(1)=1'", "equation", "u'' -u = u'"},
      {"-equation 'u'' -k*u = 0' -conditions 'u'(0)=0; u(1)=1' \\\n-N 8", "conditions", "u'(0)=0; u(1)=1"},
      {"-equation 'u'\\'''\\'' = u'\\''' -N 8", "equation", "u'' = u'"},
      {"-equation \u2018\u2212u\u2019\u2019 = 1\u2019", "equation", "-u'' = 1"},
      {"-f 'u - 1' -colour 'dark blue' -view", "colour", "dark blue"},
      {"-f 'u - 1' -report /tmp/r.json -right +1 -left 'u = 1'", "f", "u - 1"},
      {"-f 'u - 1' -left 'u' = 0' -view -eval '0.1',0.2 -k 'x'", "eval", "0.1,0.2"},
      {"-equation 'u'' -u - x = 0'", "equation", "u'' -u - x = 0"},
      {"-equation -log_k*u''=1", "equation", "-log_k*u''=1"},
      {"-interval -inf,inf", "interval", "-inf,inf"},
      {"equation:\n  - -u'' = v\n  - v' = u\n", "equation", "-u'' = v; v' = u"},
      {"conditions: [u'(0) = 0, u(1) = max(a, b), u(2) = 1]", "conditions", "u'(0) = 0; u(1) = max(a,b); u(2) = 1"},
      {"define: {rate: k*c, H: 1 - x}", "define", "rate=k*c; H=1 - x"},
      {"unknown: {c: 0.5, E: 1}", "unknown", "c=0.5,E=1"},
      {"unknown: [c=0.5, E=1]", "unknown", "c=0.5,E=1"},
  };

  PetscFunctionBegin;
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    const char *text   = cases[i][0];
    Reader      reader = {0};

    Check(*text == '-' ? ReadPlain(&reader, text, true) : ReadYaml(&reader, text), "%s: %s", text,
          TextString(&reader.why));
    const char *value = OptionListGet(&reader.options, cases[i][1]);
    Check(value && !strcmp(value, cases[i][2]), "%s gave %s", text, value ? value : "nothing");
    ReaderDestroy(&reader);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TestLoneStart());
  PetscCall(TestFormulasInFiles());
  PetscCall(PetscFinalize());
  return 0;
}
