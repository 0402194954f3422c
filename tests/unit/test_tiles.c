/* The short cuts that blocks and tiles take give the very bits of the general loops, on which the cancelling of the
   fluxes' rounding depends. */
#include "api/problem.h"
#include "check.h"
#include "methods/twogrid/scheme/interpolant.h"
#include "model/problem.h"

enum { INTERVALS = 12000, COARSE_INTERVALS = 100, TRIES = 40 };

typedef struct {
  PetscReal x, left, right, y, above, center, rhs;
} Row;

static Row RowOf(const TGBlock *block, TGIndex node)
{
  const PetscInt row = TGBlockRow(block, node), at = row + block->shift;

  return (Row){block->x[at],     block->left[at],    block->right[at], block->y[at],
               block->above[at], block->center[row], block->rhs[row]};
}

static bool SamePlaceAndValue(Row a, Row b)
{
  return a.x == b.x && a.left == b.left && a.right == b.right && a.y == b.y;
}

static PetscErrorCode CheckTile(TGScheme *scheme, const TGGrid *grid, const TGInterpolant *base, TGIndex first)
{
  Row     rows[TG_TILE_SIZE];
  TGIndex nodes[TG_TILE_SIZE];

  PetscFunctionBegin;
  TGSchemePlaceTile(scheme, grid, first, TGNextTile(TG_TILE_SIZE));
  TGInterpolate(base, scheme);
  TGSchemeAssemble(scheme);
  for (PetscInt p = 0; p < TG_TILE_SIZE; p++) {
    nodes[p] = first + p;
    rows[p]  = RowOf(&scheme->block, nodes[p]);
  }
  TGSchemePlace(scheme, grid, first, TG_TILE_SIZE);
  TGInterpolate(base, scheme);
  TGSchemeAssemble(scheme);
  for (PetscInt p = 0; p < TG_TILE_SIZE; p++) {
    const Row row = RowOf(&scheme->block, nodes[p]);

    Check(SamePlaceAndValue(row, rows[p]) && row.above == rows[p].above && row.center == rows[p].center &&
              row.rhs == rows[p].rhs,
          "Row %d differs between a tile and a block in order", (int)nodes[p]);
  }
  TGSchemePlaceNodes(scheme, grid, TG_TILE_SIZE, nodes);
  TGInterpolate(base, scheme);
  for (PetscInt p = 0; p < TG_TILE_SIZE; p++) {
    const TGBlock *block = &scheme->block;
    const Row      alone = {.x = block->x[p], .left = block->left[p], .right = block->right[p], .y = block->y[p]};

    Check(SamePlaceAndValue(alone, rows[p]), "Node %d differs between a tile and by itself", (int)nodes[p]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckMesh(TGScheme *scheme, const TGCurve *curve, TGLayers layers, Random *random)
{
  const TGMeshShape shape = {.width = 0.01, .extent = layers == TG_LAYERS_BOTH ? 0.5 : 1, .sigma = 2, .a = 2, .q = 0.4};
  const TGMeshRule  rule  = {
        .a = 0, .b = 1, .layers = layers, .kernel = scheme->model->kernel, .shape = shape, .curve = curve};
  const TGGrid  coarse = TGGridMake(&rule, COARSE_INTERVALS), fine = TGGridMake(&rule, INTERVALS);
  PetscReal     values[COARSE_INTERVALS + 1];
  TGInterpolant base = {0};

  PetscFunctionBegin;
  for (int i = 0; i <= COARSE_INTERVALS; i++) values[i] = RandomBetween(random, 0, 1);
  PetscCall(TGInterpolantCreate(scheme, &coarse, values, &fine, &base));
  for (int i = 0; i < TRIES; i++)
    PetscCall(CheckTile(scheme, &fine, &base, 1 + RandomBelow(random, INTERVALS - TG_TILE_SIZE)));
  PetscCall(TGInterpolantDestroy(&base));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckKernel(TGKernel kernel)
{
  const TGCurve *const curves[] = {TG_SELECT_KERNELS(TGCurve_Shishkin, kernel),
                                   TG_SELECT_KERNELS(TGCurve_Bakhvalov, kernel),
                                   TG_SELECT_KERNELS(TGCurve_Vulanovic, kernel)};
  const TGLayers       layers[] = {TG_LAYERS_BOTH, TG_LAYERS_LEFT, TG_LAYERS_RIGHT};
  Random               random   = {5};
  TGProblem            problem;
  TGModel             *model;
  TGScheme            *scheme;

  PetscFunctionBegin;
  PetscCall(TGProblemCreate(PETSC_COMM_SELF, &problem));
  PetscCall(TGProblemCreateModel(problem, kernel, &model));
  PetscCall(TGSchemeCreate(model, &scheme));
  for (int i = 0; i < 3; i++) {
    for (int k = 0; k < 3; k++) PetscCall(CheckMesh(scheme, curves[i], layers[k], &random));
  }
  PetscCall(TGSchemeDestroy(&scheme));
  PetscCall(TGModelRelease(&model));
  PetscCall(TGProblemDestroy(&problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  for (TGKernel kernel = TG_KERNEL_PORTABLE; kernel <= TGKernelBest(); kernel++) PetscCall(CheckKernel(kernel));
  PetscCall(PetscFinalize());
  return 0;
}
