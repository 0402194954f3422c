#include "app/orders.h"

#include <math.h>
#include <string.h>
#include <tg/mesh.h>

double OrderBetween(Sample before, Sample after) { return log(before.error / after.error) / log(after.N / before.N); }

double LogOrderBetween(Sample before, Sample after)
{
  before.N /= log(before.N);
  after.N /= log(after.N);
  return OrderBetween(before, after);
}

Sample SampleOf(const RunRecord *run, size_t level)
{
  Sample sample = {(double)run->N, NAN};

  if (run->converged && level < run->level_count) {
    sample.error = isfinite(run->levels[level].error) ? run->levels[level].error : run->levels[level].error_estimate;
  }
  return sample;
}

bool HasLogOrder(const RunRecord *run) { return run->mesh_type && strcmp(run->mesh_type, TG_MESH_SHISHKIN) == 0; }

bool HasTolerance(const RunRecord *run) { return run->algorithm && strcmp(run->algorithm, "tol") == 0; }

void RunSetOrders(RunRecord *run, const RunRecord *before)
{
  if (HasTolerance(run)) return;
  for (size_t i = 0; i < run->level_count; i++) {
    run->levels[i].order = OrderBetween(SampleOf(before, i), SampleOf(run, i));
    if (HasLogOrder(run)) run->levels[i].order_log = LogOrderBetween(SampleOf(before, i), SampleOf(run, i));
  }
}
