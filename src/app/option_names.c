#include "app/option_names.h"

#include <string.h>
#include <strings.h>

#include "io/text.h"

const KnownOption known_options[] = {
    {"problem", VALUE_WORD, ROLE_SOLVER},
    {"eps", VALUE_FORMULA, ROLE_SOLVER},
    {"equation", VALUE_EQUATIONS, ROLE_SOLVER},
    {"conditions", VALUE_EQUATIONS, ROLE_SOLVER},
    {"define", VALUE_EQUATIONS, ROLE_SOLVER},
    {"unknown", VALUE_FORMULA, ROLE_SOLVER},
    {"variable", VALUE_WORD, ROLE_SOLVER},
    {"f", VALUE_FORMULA, ROLE_SOLVER},
    {"k", VALUE_FORMULA, ROLE_SOLVER},
    {"interval", VALUE_FORMULA, ROLE_SOLVER},
    {"geometry", VALUE_WORD, ROLE_SOLVER},
    {"left", VALUE_FORMULA, ROLE_SOLVER},
    {"right", VALUE_FORMULA, ROLE_SOLVER},
    {"param", VALUE_FORMULA, ROLE_SOLVER},
    {"exact", VALUE_EQUATIONS, ROLE_SOLVER},
    {"manufacture", VALUE_FLAG, ROLE_SOLVER},
    {"guess", VALUE_EQUATIONS, ROLE_SOLVER},
    {"landmarks", VALUE_FORMULA, ROLE_SOLVER},
    {"mesh_type", VALUE_WORD, ROLE_SOLVER},
    {"N", VALUE_FORMULA, ROLE_SOLVER},
    {"mesh_a", VALUE_FORMULA, ROLE_SOLVER},
    {"mesh_q", VALUE_FORMULA, ROLE_SOLVER},
    {"mesh_sigma", VALUE_FORMULA, ROLE_SOLVER},
    {"mesh_layers", VALUE_WORD, ROLE_SOLVER},
    {"mesh_widths", VALUE_FORMULA, ROLE_SOLVER},
    {"c0", VALUE_FORMULA, ROLE_SOLVER},
    {"algorithm", VALUE_WORD, ROLE_SOLVER},
    {"r", VALUE_FORMULA, ROLE_SOLVER},
    {"fine_n", VALUE_FORMULA, ROLE_SOLVER},
    {"levels", VALUE_FORMULA, ROLE_SOLVER},
    {"storage", VALUE_WORD, ROLE_SOLVER},
    {"tol", VALUE_FORMULA, ROLE_SOLVER},
    {"kernel", VALUE_WORD, ROLE_SOLVER},
    {"double_mesh", VALUE_FLAG, ROLE_SOLVER},
    {"eval", VALUE_FORMULA, ROLE_STUDY},
    {"guess_file", VALUE_PATH, ROLE_STUDY},
    {"compare", VALUE_PATH, ROLE_STUDY},
    {"report", VALUE_PATH, ROLE_PROGRAM},
    {"resume", VALUE_FLAG, ROLE_PROGRAM},
    {"output", VALUE_PATH, ROLE_PROGRAM},
    {"output_points", VALUE_FORMULA, ROLE_PROGRAM},
    {"output_error", VALUE_FLAG, ROLE_PROGRAM},
    {"progress", VALUE_WORD, ROLE_PROGRAM},
    {"view", VALUE_FLAG, ROLE_PROGRAM},
    {"options_file", VALUE_PATH, ROLE_PROGRAM},
    {"options_file_yaml", VALUE_PATH, ROLE_PROGRAM},
    {"format_version", VALUE_WORD, ROLE_PROGRAM},
    {"help", VALUE_FLAG, ROLE_PROGRAM},
    {"version", VALUE_FLAG, ROLE_PROGRAM},
    {0},
};

const KnownOption *FindKnownOption(const char *name)
{
  for (const KnownOption *option = known_options; option->name; option++) {
    if (strcasecmp(option->name, name) == 0) return option;
  }
  return NULL;
}

bool IsFormulaOption(const KnownOption *option)
{
  return option && (option->kind == VALUE_FORMULA || option->kind == VALUE_EQUATIONS);
}

static bool HasPrefix(const char *name, const char *const prefixes[])
{
  for (; *prefixes; prefixes++) {
    if (strncasecmp(name, *prefixes, strlen(*prefixes)) == 0) return true;
  }
  return false;
}

bool IsPetscSolverOption(const char *name)
{
  static const char *const prefixes[] = {"snes_", "ksp_", "pc_", "newton_", "npc_",       "sub_", "mg_",     "fas_",
                                         "mat_",  "vec_", "dm_", "da_",     "redundant_", "sf_",  "viewer_", NULL};

  return HasPrefix(name, prefixes);
}

bool IsDiagnosticOption(const char *name)
{
  static const char *const prefixes[] = {"log_",     "malloc",       "memory_",   "info",          "options_",
                                         "objects_", "draw_",        "on_error_", "check_pointer", "citations",
                                         "history",  "skip_petscrc", NULL};

  return HasPrefix(name, prefixes) || strstr(name, "_monitor") || strstr(name, "_view") ||
         EndsWith(name, "_converged_reason") || IsReadAtExit(name);
}

bool IsReadAtExit(const char *name)
{
  static const char *const names[] = {"log_view",
                                      "log_view_memory",
                                      "log_all",
                                      "log",
                                      "log_mpe",
                                      "malloc_dump",
                                      "malloc_view",
                                      "memory_view",
                                      "get_total_flops",
                                      "options_left",
                                      "options_view",
                                      "objects_dump",
                                      "citations",
                                      "mpidump",
                                      "nox",
                                      "nox_warning",
                                      "x_virtual",
                                      "skip_petscrc",
                                      NULL};

  return IsAmong(name, names);
}
