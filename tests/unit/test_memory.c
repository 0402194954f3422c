/* The room on a machine, read from made-up copies of /proc and /sys; and ranks that share it. */
/* ranks: 2 */
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "check.h"

static PetscErrorCode Write(const char root[], const char name[], const char text[])
{
  char path[PETSC_MAX_PATH_LEN];

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(path, sizeof path, "%s/%s", root, name));
  for (char *slash = strchr(path + strlen(root), '/'); slash; slash = strchr(slash + 1, '/')) {
    *slash = '\0';
    (void)mkdir(path, 0700);
    *slash = '/';
  }
  FILE *file = fopen(path, "w");
  Check(file, "cannot open %s", path);
  (void)fputs(text, file);
  Check(fclose(file) == 0, "cannot write %s", path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestMachine(const char root[])
{
  PetscFunctionBeginUser;
  Check(isinf(TGMemoryOnMachine(root)), "a system that says nothing sets no limit");
  PetscCall(Write(root, "proc/meminfo", "MemTotal: 9000 kB\nMemFree: 10 kB\nMemAvailable:   8000 kB\n"));
  CheckClose(TGMemoryOnMachine(root), 8000 * 1024, 0);

  /* A batch job's limit is on a group above the task's own. */
  PetscCall(Write(root, "proc/self/cgroup", "0::/job/task\n"));
  PetscCall(Write(root, "sys/fs/cgroup/job/task/memory.max", "max\n"));
  PetscCall(Write(root, "sys/fs/cgroup/job/memory.max", "5000000\n"));
  PetscCall(Write(root, "sys/fs/cgroup/job/memory.current", "3000000\n"));
  PetscCall(Write(root, "sys/fs/cgroup/job/memory.stat",
                  "file 2700000\nshmem 700000\ninactive_file 500000\nactive_file 1500000\n"));
  CheckClose(TGMemoryOnMachine(root), 4e6, 0);

  /* In a container, the group that is named may be mounted as the root. */
  PetscCall(Write(root, "proc/self/cgroup", "5:cpu:/\n4:memory:/docker/abc\n"));
  PetscCall(Write(root, "sys/fs/cgroup/memory/memory.limit_in_bytes", "700000\n"));
  PetscCall(Write(root, "sys/fs/cgroup/memory/memory.usage_in_bytes", "100000\n"));
  CheckClose(TGMemoryOnMachine(root), 6e5, 0);
  PetscCall(Write(root, "sys/fs/cgroup/memory/memory.stat",
                  "active_file 1\ntotal_inactive_file 20000\ntotal_active_file 50000\n"));
  CheckClose(TGMemoryOnMachine(root), 6.7e5, 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  char        root[] = "/tmp/tg-memory-XXXXXX";
  TGMemoryFit fit;
  PetscMPIInt size;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  Check(mkdtemp(root), "no temporary folder");
  PetscCall(TestMachine(root));
  PetscCall(PetscRMTree(root));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  PetscCall(TGMemoryCheck(PETSC_COMM_WORLD, 1e15, &fit));
  Check(fit.sharers == size && fit.needed == 1e15 * size && fit.available < fit.needed, "%d ranks need %g", fit.sharers,
        fit.needed);
  PetscCall(PetscFinalize());
  return 0;
}
