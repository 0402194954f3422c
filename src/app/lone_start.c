#include "app/lone_start.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* How launchers tell a process its place: Open MPI's, those of PMIx and PMI, srun, and those of MVAPICH, Cray, IBM and
   Flux. The other SLURM_ variables are set in a batch script too, where a job array starts many lone runs at once. */
static const char *const launcher_variables[] = {"OMPI_COMM_WORLD_SIZE",
                                                 "OMPI_COMM_WORLD_RANK",
                                                 "OMPI_MCA_orte_hnp_uri",
                                                 "PMIX_RANK",
                                                 "PMIX_NAMESPACE",
                                                 "PMI_RANK",
                                                 "PMI_SIZE",
                                                 "PMI_FD",
                                                 "PMI_PORT",
                                                 "SLURM_STEP_ID",
                                                 "SLURM_STEPID",
                                                 "MPIRUN_RANK",
                                                 "ALPS_APP_PE",
                                                 "PALS_RANKID",
                                                 "JSM_NAMESPACE_RANK",
                                                 "FLUX_TASK_RANK",
                                                 NULL};

static bool HasLauncher(void)
{
  for (const char *const *name = launcher_variables; *name; name++) {
    if (getenv(*name)) return true;
  }
  return false;
}

static void SetDefault(const char *name, const char *value) { setenv(name, value, 0); }

void PrepareLoneStart(void)
{
  static const char isolated[] = "OMPI_MCA_ess_singleton_isolated";

  if (HasLauncher()) return;
  /* No daemon, and no temporary folder, over which two runs that start together would race. A daemon needs one. */
  SetDefault(isolated, "1");
  const char *choice = getenv(isolated);
  if (choice && (strcmp(choice, "1") == 0 || strcmp(choice, "true") == 0)) {
    SetDefault("OMPI_MCA_orte_create_session_dirs", "0");
  }
  /* No search for networks and devices. */
  SetDefault("OMPI_MCA_pml", "ob1");
  SetDefault("OMPI_MCA_btl", "self");
  SetDefault("HWLOC_COMPONENTS", "-gl,-opencl,-pci,-linuxio");
}
