/* The list that -compare reads: on each line an optional "label:", then options. */
#ifndef TG_APP_SETTINGS_H
#define TG_APP_SETTINGS_H

#include "io/option_list.h"

typedef struct {
  char      *label;
  char      *text; /* the options, as a shell would need them */
  OptionList options;
} Setting;

typedef struct {
  Setting *items;
  size_t   count;
} Settings;

/* Fills an empty list, which the caller destroys even after a failure. */
bool SettingsParse(Settings *settings, const char *text, Text *why);
void SettingsDestroy(Settings *settings);

#endif
