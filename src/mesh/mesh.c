#include "mesh/mesh.h"

#include <math.h>
#include <stdbool.h>
#include <strings.h>

#include "options/options.h"

enum { MAX_TYPES = 64 };

/* As a fraction of the interval. The narrowest cells of a thinner layer would come near underflow. */
static const PetscReal thinnest = 1e-200;

/* By how much a registered generating function may miss the middle, or the far end. */
static const PetscReal end_rounding = 1e-14;

typedef struct {
  char           name[TG_NAME_SIZE];
  TGIndex        multiple;
  const TGCurve *curves[TG_KERNEL_AVX512 + 1]; /* by TGKernel */
  TGMeshFn      *generate;
} MeshType;

#define CURVES(Name) \
  { \
    NULL, TG_SELECT_KERNELS(Name, TG_KERNEL_PORTABLE), TG_SELECT_KERNELS(Name, TG_KERNEL_AVX2), \
        TG_SELECT_KERNELS(Name, TG_KERNEL_AVX512) \
  }

/* A slot with no name ends the list. */
static MeshType types[MAX_TYPES + 1] = {
    {TG_MESH_SHISHKIN, 4, CURVES(TGCurve_Shishkin), NULL},
    {TG_MESH_BAKHVALOV, 1, CURVES(TGCurve_Bakhvalov), NULL},
    {TG_MESH_VULANOVIC, 1, CURVES(TGCurve_Vulanovic), NULL},
    {TG_MESH_UNIFORM, 1, {NULL}, NULL},
    {TG_MESH_ADAPTIVE, 1, {NULL}, NULL},
};

const char *const TGLayersNames[] = {"both", "left", "right", NULL};

static PetscClassId class_id;

/* The type of that name, or the first free slot. */
static MeshType *FindType(const char name[])
{
  MeshType *type = types;

  while (type->name[0] && strcasecmp(type->name, name) != 0) type++;
  return type;
}

static PetscErrorCode ForgetRegistrations(void)
{
  class_id = 0;
  for (MeshType *type = types; type < types + MAX_TYPES; type++) {
    if (type->generate) *type = (MeshType){.multiple = 0};
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode RegisterClass(void)
{
  PetscFunctionBegin;
  if (class_id) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscClassIdRegister("TG Mesh", &class_id));
  PetscCall(PetscRegisterFinalize(ForgetRegistrations));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGMeshRegister(const char type[], TGMeshFn *generate)
{
  PetscFunctionBegin;
  TGCheckPointer(type);
  TGCheckPointer(generate);
  PetscCall(RegisterClass());
  MeshType *slot = FindType(type);
  TGCheckInput(type[0] && strlen(type) < TG_NAME_SIZE, PETSC_COMM_SELF, "A mesh type's name has 1 to %d characters",
               TG_NAME_SIZE - 1);
  TGCheckInput(!slot->name[0] || slot->generate, PETSC_COMM_SELF, "The mesh type %s is one of tg's own", type);
  TGCheckInput(slot < types + MAX_TYPES, PETSC_COMM_SELF, "There can be %d mesh types at most", MAX_TYPES);
  *slot = (MeshType){.multiple = 1, .generate = generate};
  PetscCall(PetscStrncpy(slot->name, type, sizeof slot->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGMeshCreate(MPI_Comm comm, TGMesh *mesh)
{
  PetscFunctionBegin;
  PetscCall(RegisterClass());
  PetscCall(PetscHeaderCreate(*mesh, class_id, "TGMesh", "Layer-adapted mesh", "TG", comm, TGMeshDestroy, NULL));
  (*mesh)->a     = 2;
  (*mesh)->q     = 0.4;
  (*mesh)->sigma = 2;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGMeshDestroy(TGMesh *mesh)
{
  PetscFunctionBegin;
  if (*mesh && --((PetscObject)*mesh)->refct == 0) PetscCall(PetscHeaderDestroy(mesh));
  *mesh = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGMeshSetType(TGMesh mesh, const char type[])
{
  const char *names[MAX_TYPES + 1] = {NULL};
  int         choice;

  PetscFunctionBegin;
  TGCheckPointer(mesh);
  TGCheckPointer(type);
  for (int i = 0; types[i].name[0]; i++) names[i] = types[i].name;
  PetscCall(TGParseChoice(PetscObjectComm((PetscObject)mesh), "-mesh_type", type, names, &choice));
  PetscCall(PetscStrncpy(mesh->type, names[choice], sizeof mesh->type));
  PetscCall(PetscObjectStateIncrease((PetscObject)mesh));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckPositive(TGMesh mesh, const char option[], PetscReal value)
{
  PetscFunctionBegin;
  TGCheckPointer(mesh);
  TGCheckInput(value > 0 && isfinite(value), PetscObjectComm((PetscObject)mesh),
               "%s %.15g: must be positive and finite", option, value);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGMeshSetGrading(TGMesh mesh, PetscReal a, PetscReal q)
{
  PetscFunctionBegin;
  PetscCall(CheckPositive(mesh, "-mesh_a", a));
  TGCheckInput(q > 0 && q < 0.5, PetscObjectComm((PetscObject)mesh),
               "-mesh_q %.15g: must lie strictly between 0 and 0.5", q);
  mesh->a = a;
  mesh->q = q;
  PetscCall(PetscObjectStateIncrease((PetscObject)mesh));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGMeshSetSigma(TGMesh mesh, PetscReal sigma)
{
  PetscFunctionBegin;
  PetscCall(CheckPositive(mesh, "-mesh_sigma", sigma));
  mesh->sigma = sigma;
  PetscCall(PetscObjectStateIncrease((PetscObject)mesh));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGMeshSetDecayRate(TGMesh mesh, PetscReal c0)
{
  PetscFunctionBegin;
  PetscCall(CheckPositive(mesh, "-c0", c0));
  mesh->c0          = c0;
  mesh->width_count = 0;
  PetscCall(PetscObjectStateIncrease((PetscObject)mesh));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckWidthCount(TGMesh mesh, PetscInt count)
{
  PetscFunctionBegin;
  TGCheckInput(count >= 0 && count <= TG_MAX_WIDTHS, PetscObjectComm((PetscObject)mesh),
               "-mesh_widths: %" PetscInt_FMT " widths are given, and a mesh can have up to %d; one width serves all "
               "layers within a few times of it",
               count, TG_MAX_WIDTHS);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGMeshSetWidths(TGMesh mesh, PetscInt count, const PetscReal widths[])
{
  PetscFunctionBegin;
  TGCheckPointer(mesh && (widths || count == 0));
  PetscCall(CheckWidthCount(mesh, count));
  for (PetscInt i = 0; i < count; i++) PetscCall(CheckPositive(mesh, "-mesh_widths", widths[i]));
  PetscCall(PetscArraycpy(mesh->widths, widths, count));
  mesh->width_count = count;
  mesh->c0          = 0;
  PetscCall(PetscSortRemoveDupsReal(&mesh->width_count, mesh->widths));
  PetscCall(PetscObjectStateIncrease((PetscObject)mesh));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ParseWidths(TGMesh mesh, TGList list)
{
  PetscReal widths[TG_MAX_WIDTHS];

  PetscFunctionBegin;
  PetscCall(CheckWidthCount(mesh, list.count));
  for (PetscInt i = 0; i < list.count; i++)
    PetscCall(TGParseReal(PetscObjectComm((PetscObject)mesh), "-mesh_widths", list.items[i], &widths[i]));
  PetscCall(TGMeshSetWidths(mesh, list.count, widths));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadWidths(TGMesh mesh, PetscBool has_c0)
{
  const TGOption option = {"-mesh_widths", "estimated", "The widths w1,w2,... of layers that decay like exp(-x / w)"};
  MPI_Comm       comm   = PetscObjectComm((PetscObject)mesh);
  const char    *text;
  TGList         list;

  PetscFunctionBegin;
  PetscCall(TGOptionsText((PetscObject)mesh, option, &text));
  if (!text) PetscFunctionReturn(PETSC_SUCCESS);
  TGCheckInput(!has_c0, comm, "-c0 and -mesh_widths both set the width of the layers; give one of them");
  PetscCall(TGParseNumberList(comm, option.name, text, &list));
  const PetscErrorCode error = ParseWidths(mesh, list);
  PetscCall(TGListDestroy(&list));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGMeshSetLayers(TGMesh mesh, TGLayers layers)
{
  PetscFunctionBegin;
  TGCheckPointer(mesh);
  TGCheckInput((unsigned)layers <= TG_LAYERS_RIGHT, PetscObjectComm((PetscObject)mesh), "%d is not a TGLayers", layers);
  mesh->layers        = layers;
  mesh->layers_chosen = PETSC_TRUE;
  PetscCall(PetscObjectStateIncrease((PetscObject)mesh));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGMeshSetFromOptions(TGMesh mesh)
{
  PetscObject object = (PetscObject)mesh;
  PetscReal   a = mesh->a, q = mesh->q, sigma = mesh->sigma, c0;
  const char *type;
  int         layers;
  PetscBool   given;

  PetscFunctionBegin;
  PetscCall(TGOptionsHeading(object, "Mesh options"));
  PetscCall(TGOptionsText(
      object,
      (TGOption){"-mesh_type", "bakhvalov; adaptive with -tol", "shishkin, bakhvalov, vulanovic, uniform or adaptive"},
      &type));
  if (type) PetscCall(TGMeshSetType(mesh, type));
  PetscCall(
      TGOptionsReal(object, (TGOption){"-mesh_a", "2", "Bakhvalov and Vulanovic: the stretch of the layer"}, &a, NULL));
  PetscCall(TGOptionsReal(object, (TGOption){"-mesh_q", "0.4", "Bakhvalov and Vulanovic: a layer's share of the nodes"},
                          &q, NULL));
  PetscCall(TGMeshSetGrading(mesh, a, q));
  PetscCall(TGOptionsReal(
      object, (TGOption){"-mesh_sigma", "2", "Shishkin: the transition is at sigma (eps / c0) ln n"}, &sigma, NULL));
  PetscCall(TGMeshSetSigma(mesh, sigma));
  PetscCall(TGOptionsChoice(object, (TGOption){"-mesh_layers", "the problem's", "The ends with layers"}, TGLayersNames,
                            &layers, &given));
  if (given) PetscCall(TGMeshSetLayers(mesh, (TGLayers)layers));
  PetscCall(TGOptionsReal(object,
                          (TGOption){"-c0", "1 for the examples, else estimated", "Layers decay like exp(-c0 x / eps)"},
                          &c0, &given));
  if (given) PetscCall(TGMeshSetDecayRate(mesh, c0));
  PetscCall(ReadWidths(mesh, given));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGMeshNestLayers(TGMesh mesh, PetscInt count, const PetscReal widths[], TGMeshRule *rule)
{
  const PetscReal length = rule->b - rule->a;

  PetscFunctionBegin;
  TGCheckInput(widths[0] / length * PetscMin(mesh->a, mesh->sigma) > thinnest, PetscObjectComm((PetscObject)mesh),
               "a layer of width %.15g is too thin for double precision; see -mesh_widths", widths[0]);
  TGCheckInput(count == 1 || !rule->generate, PetscObjectComm((PetscObject)mesh),
               "-mesh_type %s is graded for one width, and there are %" PetscInt_FMT
               "; choose one with -mesh_widths, or use one of tg's own meshes",
               mesh->type, count);
  rule->shape.width = widths[count - 1] / length;
  rule->inner_count = count - 1;
  for (PetscInt i = 0; i < count - 1; i++) rule->inner_widths[i] = widths[i] / length;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGMeshCompleteRule(TGMesh mesh, const char type[], PetscInt count, const TGLayer layers[],
                                  TGMeshRule *rule)
{
  const MeshType *found = FindType(type);
  PetscReal       width = 0;
  unsigned        sides = 0;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < count; i++) {
    width = fmax(width, layers[i].width);
    sides |= layers[i].side;
  }
  if (sides == TG_SIDE_BOTH) rule->layers = TG_LAYERS_BOTH;
  else rule->layers = sides == TG_SIDE_RIGHT ? TG_LAYERS_LEFT : TG_LAYERS_RIGHT;
  rule->shape = (TGMeshShape){
      0, width / (rule->b - rule->a), rule->layers == TG_LAYERS_BOTH ? 0.5 : 1, mesh->a, mesh->q, mesh->sigma};
  rule->curve    = found->curves[rule->kernel];
  rule->generate = found->generate;
  if (mesh->width_count) PetscFunctionReturn(TGMeshNestLayers(mesh, mesh->width_count, mesh->widths, rule));
  TGCheckInput(rule->shape.width * PetscMin(mesh->a, mesh->sigma) > thinnest, PetscObjectComm((PetscObject)mesh),
               "-eps, -c0, -mesh_a and -mesh_sigma give a layer of width %.15g, too thin for double precision",
               width * PetscMin(mesh->a, mesh->sigma));
  PetscFunctionReturn(PETSC_SUCCESS);
}

TGIndex TGMeshMultiple(const char type[]) { return FindType(type)->multiple; }

PetscErrorCode TGMeshCheckGenerator(TGMesh mesh, const TGGrid *grid)
{
  enum { SAMPLES = 256 };
  const PetscReal extent = grid->rule.shape.extent;
  PetscReal       t[SAMPLES], L[SAMPLES];

  PetscFunctionBegin;
  if (!grid->rule.generate) PetscFunctionReturn(PETSC_SUCCESS);
  for (int i = 0; i < SAMPLES; i++) t[i] = extent * i / (SAMPLES - 1);
  PetscCall(grid->rule.generate(&grid->rule.shape, SAMPLES, t, L));
  bool valid = L[0] == 0 && fabs(L[SAMPLES - 1] - extent) <= end_rounding;
  for (int i = 1; i < SAMPLES; i++) valid = valid && L[i] > L[i - 1];
  TGCheckInput(valid, PetscObjectComm((PetscObject)mesh),
               "-mesh_type %s: its generating function must rise strictly from L(0) = 0 to L(%.15g) = %.15g",
               mesh->type, extent, extent);
  PetscFunctionReturn(PETSC_SUCCESS);
}
