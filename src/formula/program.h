/* Terms compiled for evaluation on many points. */
#ifndef TG_FORMULA_PROGRAM_H
#define TG_FORMULA_PROGRAM_H

#include <tg/types.h>

#include "formula/graph.h"

typedef struct TGProgram TGProgram;

/* The program does not need the graph afterwards. It remembers what depends on x alone for up to `kept_points`
   points; with 0 it remembers nothing, and takes any number. */
PetscErrorCode TGProgramCreate(const TGGraph *graph, TGKernel kernel, int output_count, const TGTerm outputs[],
                               PetscInt kept_points, TGProgram **program);
/* For terms with symbols. The inputs go on after the common variables, with one for each term of `symbols`. */
PetscErrorCode TGProgramCreateWithSymbols(const TGGraph *graph, TGKernel kernel, TGTerms symbols, int output_count,
                                          const TGTerm outputs[], PetscInt kept_points, TGProgram **program);
PetscErrorCode TGProgramDestroy(TGProgram **program);

/* Every array is padded to TG_VECTOR_PAD, and no output overlaps another array. An input that the terms do not use
   may be NULL. `repeated` says that the points have not changed since the last run. */
void TGProgramRun(TGProgram *program, PetscInt count, const double *const inputs[], bool repeated,
                  double *const outputs[]);

/* For a single point, and a program without symbols that has at most three outputs. */
void TGProgramRunOnce(TGProgram *program, const double inputs[TG_VARIABLE_COUNT], double outputs[]);

#endif
