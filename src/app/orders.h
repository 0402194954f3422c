/* Orders of convergence between two runs, for any ratio of their N. */
#ifndef TG_APP_ORDERS_H
#define TG_APP_ORDERS_H

#include "io/record.h"

typedef struct {
  double N, error;
} Sample;

/* The p of error = C N^-p, and of error = C (ln N / N)^p. Not finite where there is none. */
double OrderBetween(Sample before, Sample after);
double LogOrderBetween(Sample before, Sample after);

/* The level's error, or else its estimate. NaN if the run failed, or has no such level. */
Sample SampleOf(const RunRecord *run, size_t level);
/* Whether the run's error is expected to fall as a power of ln N / N. */
bool HasLogOrder(const RunRecord *run);
/* Whether tg chose the meshes. */
bool HasTolerance(const RunRecord *run);

/* Sets the orders of each level, from the run that has the N before. */
void RunSetOrders(RunRecord *run, const RunRecord *before);

#endif
