/* libFuzzer target for all that tg reads besides formulas: options as words, plain text and YAML, the list of
   -compare, and reports for -resume. Every input goes to each reader. */
#include <stdlib.h>
#include <string.h>

#include "app/reader.h"
#include "app/settings.h"
#include "io/encoding.h"
#include "io/report.h"

enum { MAX_ARGUMENTS = 64 };

static void Require(bool condition)
{
  if (!condition) abort();
}

/* A file's text is the input from the first mention of its name on, past that line, or else the whole input.
   So files nest and name themselves, and none is opened. */
static bool LoadFromInput(const char *path, Text *text, Text *why, void *input)
{
  const char *mention = strstr(input, path);

  if (StartsWith(path, "missing")) return Fail(why, "there is no such file");
  TextAppend(text, mention ? mention + strcspn(mention, "\n") : input);
  return true;
}

/* A failure needs a reason, and the options must fit the one line that a solution file has for them. */
static void CheckOptions(Reader *reader, bool ok)
{
  Text printed = {0};

  Require(ok == (reader->why.length == 0));
  OptionListPrint(&reader->options, &printed);
  Require(!strchr(TextString(&printed), '\n'));
  TextDestroy(&printed);
  ReaderDestroy(reader);
}

static void FuzzOptions(char *text)
{
  Reader file = {.load = LoadFromInput, .context = text}, yaml = file, words = file;
  char  *copy  = CopyString(text), *arguments[MAX_ARGUMENTS], *rest;
  int    count = 0;

  CheckOptions(&file, ReadOptionsFile(&file, "\n\nno such mention"));
  CheckOptions(&yaml, ReadYaml(&yaml, text));
  for (char *word = strtok_r(copy, " ", &rest); word && count < MAX_ARGUMENTS; word = strtok_r(NULL, " ", &rest)) {
    arguments[count++] = word;
  }
  CheckOptions(&words, ReadArguments(&words, count, arguments));
  free(copy);
}

static void FuzzSettings(const char *text)
{
  Settings settings = {0};
  Text     why      = {0};

  Require(SettingsParse(&settings, text, &why) == (why.length == 0));
  SettingsDestroy(&settings);
  TextDestroy(&why);
}

/* A report that was accepted must survive being written and read again. */
static void FuzzReport(const char *text, ReportFormat format)
{
  Report report = {0}, again = {0};
  Text   why = {0}, first = {0}, second = {0};

  if (ReportParse(&report, format, text, &why)) {
    ReportPrintJson(&report, &first);
    Require(ReportParse(&again, REPORT_JSON, TextString(&first), &why));
    ReportPrintJson(&again, &second);
    Require(strcmp(TextString(&first), TextString(&second)) == 0);
  } else Require(why.length > 0);
  ReportDestroy(&report);
  ReportDestroy(&again);
  TextDestroy(&why);
  TextDestroy(&first);
  TextDestroy(&second);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  Text text = {0}, why = {0};

  if (DecodeText((const char *)data, size, &text, &why)) {
    FuzzOptions(text.data);
    FuzzSettings(text.data);
    for (int format = REPORT_JSON; format <= REPORT_LATEX; format++) FuzzReport(text.data, (ReportFormat)format);
  }
  TextDestroy(&text);
  TextDestroy(&why);
  return 0;
}
