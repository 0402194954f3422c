#include "app/settings.h"

#include <stdlib.h>
#include <string.h>

#include "app/option_names.h"
#include "app/reader.h"
#include "io/encoding.h"

static bool CheckRoles(const Reader *reader, Text *why)
{
  const char *name = reader->parameters.count ? "param" : NULL;

  for (size_t i = 0; i < reader->options.count; i++) {
    const KnownOption *known = FindKnownOption(reader->options.items[i].name);

    if (known && known->role != ROLE_SOLVER) name = known->name;
  }
  return !name || Fail(why, "-%s belongs on the command line, not in a setting", name);
}

static void AddSetting(Settings *settings, const char *label, const OptionList *options)
{
  Text text = {0};

  settings->items  = GrowArray(settings->items, settings->count, sizeof *settings->items);
  Setting *setting = &settings->items[settings->count++];
  OptionListMerge(&setting->options, options);
  OptionListPrint(options, &text);
  setting->text  = TextRelease(&text);
  setting->label = CopyString(*label ? label : setting->text);
}

static bool ParseLine(Settings *settings, char *line, Text *why)
{
  Reader       reader = {0};
  const char  *label  = "";
  const size_t colon  = strcspn(line, ":#");

  if (*line != '-' && line[colon] == ':') {
    line[colon] = '\0';
    label       = Trim(line);
    line += colon + 1;
  }
  /* The version may be written in either of the ways that options files allow. */
  const bool is_version                                = strcmp(label, "format_version") == 0;
  line[is_version ? strcspn(line, "#") : strlen(line)] = '\0';

  bool ok = is_version ? ReadOption(&reader, label, line) : ReadPlain(&reader, line, false);
  ok      = ok ? CheckRoles(&reader, why) : Fail(why, "%s", TextString(&reader.why));
  if (ok && !is_version && (*label || reader.options.count)) AddSetting(settings, label, &reader.options);
  ReaderDestroy(&reader);
  return ok;
}

bool SettingsParse(Settings *settings, const char *text, Text *why)
{
  Text plain = {0};
  bool ok    = true;

  TextAppendPlain(&plain, text);
  char *line = plain.data;
  for (int number = 1; ok && line; number++) {
    char *end = strchr(line, '\n');

    if (end) *end++ = '\0';
    ok   = ParseLine(settings, Trim(line), why) || FailWithin(why, "line %d", number);
    line = end;
  }
  TextDestroy(&plain);
  return ok && (settings->count || Fail(why, "it has no settings; write one a line, such as \"LU: -pc_type lu\""));
}

void SettingsDestroy(Settings *settings)
{
  for (size_t i = 0; i < settings->count; i++) {
    free(settings->items[i].label);
    free(settings->items[i].text);
    OptionListDestroy(&settings->items[i].options);
  }
  free(settings->items);
  *settings = (Settings){0};
}
