#include "base/memory.h"

#include <math.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/kernel.h"

PetscErrorCode TGAllocateReals(TGIndex count, PetscReal **array)
{
  PetscFunctionBegin;
  PetscCall(PetscMalloc1((size_t)count + TG_VECTOR_PAD, array));
  TGPreferHugePages(*array, count);
  PetscCall(PetscArrayzero(*array + count, TG_VECTOR_PAD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void TGPreferHugePages(const PetscReal array[], TGIndex count)
{
#if defined(MADV_HUGEPAGE)
  const size_t huge = (size_t)2 << 20, bytes = (size_t)count * sizeof(PetscReal);
  const size_t skipped = (huge - (uintptr_t)array % huge) % huge;

  if (bytes >= skipped + huge) (void)madvise((char *)array + skipped, (bytes - skipped) / huge * huge, MADV_HUGEPAGE);
#else
  (void)array;
  (void)count;
#endif
}

static FILE *OpenIn(const char folder[], const char name[])
{
  char      path[PETSC_MAX_PATH_LEN];
  const int length = snprintf(path, sizeof path, "%s/%s", folder, name);

  return length > 0 && (size_t)length < sizeof path ? fopen(path, "r") : NULL;
}

/* The number after `key` on the first line that starts with it. */
static double ReadNumber(const char folder[], const char name[], const char key[], double fallback)
{
  FILE  *file = OpenIn(folder, name);
  char   line[256];
  double number = fallback;

  if (!file) return fallback;
  while (fgets(line, sizeof line, file)) {
    if (strncmp(line, key, strlen(key)) != 0) continue;
    char        *end;
    const double read = strtod(line + strlen(key), &end);
    if (end > line + strlen(key)) number = read;
    break;
  }
  (void)fclose(file);
  return number;
}

typedef struct {
  const char *mount, *limit, *usage, *active_cache, *inactive_cache;
} CgroupFiles;

/* The least room in a cgroup and in those above it. The file cache counts as used, but gives way, however
   recently it was read. Shared memory does not, and is in neither list of file pages. */
static double RoomInCgroup(const char root[], CgroupFiles files, char group[])
{
  double room = INFINITY;

  for (char *cut = group + strlen(group); cut; cut = strrchr(group, '/')) {
    char folder[PETSC_MAX_PATH_LEN];

    *cut = '\0';
    if (snprintf(folder, sizeof folder, "%s%s%s", root, files.mount, group) >= (int)sizeof folder) continue;
    const double cache = ReadNumber(folder, "memory.stat", files.active_cache, 0) +
                         ReadNumber(folder, "memory.stat", files.inactive_cache, 0);
    const double used = ReadNumber(folder, files.usage, "", 0) - cache;
    room              = fmin(room, ReadNumber(folder, files.limit, "", INFINITY) - fmax(used, 0));
  }
  return room;
}

double TGMemoryOnMachine(const char root[])
{
  const CgroupFiles version1 = {"/sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes",
                                "total_active_file ", "total_inactive_file "};
  const CgroupFiles version2 = {"/sys/fs/cgroup", "memory.max", "memory.current", "active_file ", "inactive_file "};
  double            room     = 1024 * ReadNumber(root, "proc/meminfo", "MemAvailable:", INFINITY);
  FILE             *groups   = OpenIn(root, "proc/self/cgroup");
  char              line[PETSC_MAX_PATH_LEN];

  if (!groups) return room;
  while (fgets(line, sizeof line, groups)) {
    char *group = strchr(line, '/');

    if (!group) continue;
    group[strcspn(group, "\n")] = '\0';
    if (strncmp(line, "0::", 3) == 0) room = fmin(room, RoomInCgroup(root, version2, group));
    else if (strstr(line, ":memory:")) room = fmin(room, RoomInCgroup(root, version1, group));
  }
  (void)fclose(groups);
  return fmax(room, 0);
}

static double RoomUnderLimit(int resource, const char usage_key[])
{
  struct rlimit limit;

  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return INFINITY;
  return fmax((double)limit.rlim_cur - 1024 * ReadNumber("/proc/self", "status", usage_key, 0), 0);
}

PetscErrorCode TGMemoryCheck(MPI_Comm comm, double bytes, TGMemoryFit *fit)
{
  const double own_room = fmin(RoomUnderLimit(RLIMIT_AS, "VmSize:"), RoomUnderLimit(RLIMIT_DATA, "VmData:"));
  MPI_Comm     machine;
  struct {
    double value;
    int    rank;
  } tightest;

  PetscFunctionBegin;
  *fit = (TGMemoryFit){bytes, TGMemoryOnMachine(""), 1};
  PetscCallMPI(MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine));
  PetscCallMPI(MPI_Comm_size(machine, &fit->sharers));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &fit->needed, 1, MPI_DOUBLE, MPI_SUM, machine));
  PetscCallMPI(MPI_Comm_free(&machine));
  if (own_room - bytes < fit->available - fit->needed) *fit = (TGMemoryFit){bytes, own_room, 1};

  tightest.value = fit->available - fit->needed;
  PetscCallMPI(MPI_Comm_rank(comm, &tightest.rank));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &tightest, 1, MPI_DOUBLE_INT, MPI_MINLOC, comm));
  PetscCallMPI(MPI_Bcast(fit, sizeof *fit, MPI_BYTE, tightest.rank, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
