/* One way to write a statement as a model does: with no notation, a function for each flux, and an equation for each
   function that holds its top. */
#ifndef TG_MODEL_TYPED_FORM_H
#define TG_MODEL_TYPED_FORM_H

#include "model/typed/statement.h"

/* With the fluxes, and with the constants of the model's making. */
enum { TG_FORM_MAX_FUNCTIONS = 2 * TG_MAX_FUNCTIONS, TG_FORM_MAX_CONSTANTS = 2048 };

/* A constant of the model's making: the value at a point of a derivative that is not in the state, or a jump there. */
typedef struct {
  int  function, order, point;
  bool is_jump;
} TGHiddenConstant;

typedef struct {
  TGStatement *statement;

  int    function_count;
  int    orders[TG_FORM_MAX_FUNCTIONS], flux_of[TG_FORM_MAX_FUNCTIONS];
  TGTerm equations[TG_FORM_MAX_FUNCTIONS];
  int    origins[TG_FORM_MAX_FUNCTIONS]; /* the typed equation that each is, or -1 for that of a flux */
  bool   is_smoothed, has_smoothed_jumps;

  /* The graph owns these. */
  TGTerms           conditions, integrands;
  int               hidden_count;
  TGHiddenConstant *hidden;
} TGForm;

/* For TGModelForm flags. It refuses a statement that has no form at all. */
PetscErrorCode TGFormCreate(TGStatement *statement, unsigned forms, TGForm *form);

/* A step of that: takes the points, integrals and sources out of the conditions and equations. */
PetscErrorCode TGFormResolveConditions(TGForm *form);

/* Refuses conditions that cannot all be independent. */
PetscErrorCode TGFormCheckIndependence(const TGForm *form);

/* Gives a model that has its kernel, interval and guess the rest, from a complete statement. */
PetscErrorCode TGModelDefineFromStatement(TGModel *model, TGStatement *statement);

#endif
