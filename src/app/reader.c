/* What becomes of an option, whichever source it came from. */
#include "app/reader.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "app/option_names.h"
#include "io/encoding.h"

/* PETSc 3.18 has room for 512 options. */
enum { MAX_OPTIONS = 400, MAX_PARAMETERS = 1000, MAX_DEPTH = 10, MAX_FILES = 100 };

static bool LooksLikeYaml(const char *text)
{
  for (;;) {
    text += strspn(text, " \t\n");
    if (*text != '#') break;
    text += strcspn(text, "\n");
  }
  if (StartsWith(text, "%YAML") || StartsWith(text, "---") || StartsWith(text, "- ") || *text == '{') return true;
  const size_t key = strcspn(text, ": \t\n");
  return text[key + strspn(text + key, " \t")] == ':' && *text != '-';
}

/* Reads the text of a file or of -options_string_yaml, either of which may name more. */
static bool ReadNested(Reader *reader, const char *text, bool is_yaml)
{
  if (reader->depth == MAX_DEPTH) {
    return Fail(&reader->why, "options files are nested more than %d deep; does one name itself?", MAX_DEPTH);
  }
  if (++reader->files_read > MAX_FILES) return Fail(&reader->why, "there are more than %d options files", MAX_FILES);
  reader->depth++;
  const bool ok = is_yaml ? ReadYaml(reader, text) : ReadPlain(reader, text, true);
  reader->depth--;
  return ok;
}

static bool ReadFile(Reader *reader, const char *path, bool is_yaml)
{
  Text text = {0}, name = {0};
  bool ok;

  if (!reader->load) return Fail(&reader->why, "an options file cannot be named here");
  /* PETSc's way to say that a file is YAML. */
  TextAppend(&name, path);
  if (EndsWith(path, ":yaml")) TextTruncate(&name, name.length - strlen(":yaml"));
  ok      = reader->load(TextString(&name), &text, &reader->why, reader->context);
  is_yaml = is_yaml || EndsWith(path, ":yaml") || EndsWith(path, ".yaml") || EndsWith(path, ".yml");
  ok      = ok && ReadNested(reader, TextString(&text), is_yaml || LooksLikeYaml(TextString(&text)));
  /* Only the innermost file is named, to keep the message short. */
  if (!ok && !StartsWith(TextString(&reader->why), "options file ")) {
    TextTruncate(&text, 0);
    TextAppendExcerpt(&text, TextString(&name));
    FailWithin(&reader->why, "options file %s", TextString(&text));
  }
  TextDestroy(&name);
  TextDestroy(&text);
  return ok;
}

bool ReadOptionsFile(Reader *reader, const char *path) { return ReadFile(reader, path, false); }

/* A file that was saved empty would pass for a request to solve the default problem. */
static bool ReadNamedFile(Reader *reader, const char *path, bool is_yaml)
{
  const size_t options_read = reader->options_read, empty_files = reader->empty_files.count;

  if (!ReadFile(reader, path, is_yaml)) return false;
  reader->empty_files.keeps_case = true;
  if (reader->options_read == options_read && reader->empty_files.count == empty_files) {
    OptionListSet(&reader->empty_files, path, "");
  }
  return true;
}

static bool CheckVersion(Reader *reader, const char *value)
{
  char      *end;
  const long version = strtol(value, &end, 10);

  if (*end || version < 1) return FailQuoting(&reader->why, "-format_version ", value, ": it must be 1");
  return version <= OPTIONS_VERSION ||
         Fail(&reader->why, "-format_version %ld is for a later tg; this one reads version %d", version,
              OPTIONS_VERSION);
}

static bool SetParameter(Reader *reader, const char *name, const char *values)
{
  if (!*values) return FailQuoting(&reader->why, "-param: ", name, " has no value");
  reader->parameters.keeps_case = true;
  OptionListSet(&reader->parameters, name, values);
  return reader->parameters.count <= MAX_PARAMETERS ||
         Fail(&reader->why, "-param: there are more than %d parameters", MAX_PARAMETERS);
}

/* The place of the sign if `text` starts with "name=", else 0. */
static size_t FindAssignment(const char *text)
{
  const size_t end = strcspn(text, "=,<>!()");

  return text[end] == '=' && text[end + 1] != '=' ? end : 0;
}

/* A parameter's values run up to the comma before the next "name=". */
static bool ReadParameters(Reader *reader, char *text)
{
  OptionList named = {.keeps_case = true};
  bool       ok = FindAssignment(text) || FailQuoting(&reader->why, "-param ", text, ": write name=value,name=value");

  while (ok && text) {
    char *values = text + FindAssignment(text), *comma = strchr(values, ',');

    while (comma && !FindAssignment(comma + 1)) comma = strchr(comma + 1, ',');
    if (comma) *comma = '\0';
    *values++ = '\0';

    const char *name = Trim(text);
    if (OptionListGet(&named, name)) ok = FailQuoting(&reader->why, "-param: ", name, " is given twice");
    else ok = SetParameter(reader, name, Trim(values));
    OptionListSet(&named, name, "");
    text = comma ? comma + 1 : NULL;
  }
  OptionListDestroy(&named);
  return ok;
}

void JoinParameters(const OptionList *parameters, OptionList *options)
{
  Text list = {0};

  for (size_t i = 0; i < parameters->count; i++) {
    TextPrint(&list, "%s%s=%s", i ? "," : "", parameters->items[i].name, parameters->items[i].value);
  }
  if (list.length) OptionListSet(options, "param", TextString(&list));
  TextDestroy(&list);
}

static bool PushPrefix(Reader *reader, const char *value)
{
  if (!*value || strchr(value, ' ') || reader->prefix.length + strlen(value) > MAX_NAME_LENGTH) {
    return FailQuoting(&reader->why, "-prefix_push ", value, ": it needs a short prefix, such as newton_");
  }
  TextPrint(&reader->prefix, "%s ", value);
  return true;
}

static bool PopPrefix(Reader *reader)
{
  if (!reader->prefix.length) return Fail(&reader->why, "-prefix_pop has no -prefix_push before it");
  size_t length = reader->prefix.length - 1;
  while (length && reader->prefix.data[length - 1] != ' ') length--;
  TextTruncate(&reader->prefix, length);
  return true;
}

static bool CheckName(Reader *reader, const char *name)
{
  bool valid = isalpha((unsigned char)*name) && strlen(name) <= MAX_NAME_LENGTH;

  for (const char *c = name; *c; c++) valid = valid && (isalnum((unsigned char)*c) || strchr("_-.", *c));
  return valid || FailQuoting(&reader->why, "\"-", name, "\" cannot be the name of an option");
}

/* Whether the first `length` bytes have an '=' that is no part of a comparison. */
static bool HasEquals(const char *text, size_t length)
{
  for (size_t at = 1; at < length; at++) {
    if (text[at] == '=' && text[at + 1] != '=' && !strchr("<>!=", text[at - 1])) return true;
  }
  return false;
}

/* A new line with an equation on each side of it is a semicolon. Any other continues an equation. */
static void SeparateLines(char *text)
{
  for (char *start = text, *c = text; *c; c++) {
    if (*c == '\n' && HasEquals(c, 1 + strcspn(c + 1, "\n;")) && HasEquals(start, (size_t)(c - start))) *c = ';';
    if (*c == ';') start = c;
  }
}

/* Makes a value plain and one line, and takes off quotes that a shell or a batch system has left on it. */
static char *CleanValue(const char *value, bool has_equations, Text *store)
{
  TextAppendPlain(store, value);
  if (has_equations) SeparateLines(store->data);
  for (char *c = store->data; *c; c++) {
    if (isspace((unsigned char)*c)) *c = ' ';
  }
  char *clean = Trim(store->data);
  if ((*clean != '"' && *clean != '\'') || strrchr(clean + 1, *clean) != clean + strlen(clean) - 1) return clean;
  clean[strlen(clean) - 1] = '\0';
  return Trim(clean + 1);
}

static bool StoreOption(Reader *reader, const char *name, const char *value)
{
  const KnownOption *known = FindKnownOption(strcasecmp(name, "h") == 0 ? "help" : name);
  Text               store = {0};
  char              *clean = CleanValue(value, known && known->kind == VALUE_EQUATIONS, &store);
  bool               ok    = true;

  if (known) name = known->name;
  reader->options_read += strcmp(name, "format_version") != 0;
  if (known && known->kind != VALUE_FLAG && !*clean) ok = Fail(&reader->why, "-%s needs a value", name);
  else if (strcmp(name, "format_version") == 0) ok = CheckVersion(reader, clean);
  else if (strcmp(name, "param") == 0) ok = ReadParameters(reader, clean);
  else if (strncasecmp(name, "param_", strlen("param_")) == 0) {
    ok = SetParameter(reader, name + strlen("param_"), clean);
  } else if (!CheckName(reader, name)) ok = false;
  else {
    OptionListSet(&reader->options, name, known && known->kind == VALUE_PATH ? value : clean);
    ok = reader->options.count <= MAX_OPTIONS || Fail(&reader->why, "there are more than %d options", MAX_OPTIONS);
  }
  TextDestroy(&store);
  return ok;
}

bool ReadOption(Reader *reader, const char *name, const char *value)
{
  Text prefixed = {0};

  if (strcasecmp(name, "options_file") == 0 && *value) return ReadNamedFile(reader, value, false);
  if (strcasecmp(name, "options_file_yaml") == 0 && *value) return ReadNamedFile(reader, value, true);
  if (strcasecmp(name, "options_string_yaml") == 0) return ReadNested(reader, value, true);
  if (strcasecmp(name, "prefix_push") == 0) return PushPrefix(reader, value);
  if (strcasecmp(name, "prefix_pop") == 0) return PopPrefix(reader);
  for (const char *c = TextString(&reader->prefix); *c; c++) {
    if (*c != ' ') TextAppendChar(&prefixed, *c);
  }
  TextAppend(&prefixed, name);

  const bool ok = StoreOption(reader, TextString(&prefixed), value);
  TextDestroy(&prefixed);
  return ok;
}

static bool ReadPetscrcFiles(Reader *reader)
{
  Text        in_home = {0};
  const char *home    = getenv("HOME");
  bool        ok      = true;

  if (home) TextPrint(&in_home, "%s/.petscrc", home);
  const char *const paths[] = {TextString(&in_home), ".petscrc", "petscrc"};
  for (size_t i = 0; ok && i < sizeof paths / sizeof *paths; i++) {
    if (access(paths[i], R_OK) == 0) ok = ReadOptionsFile(reader, paths[i]);
  }
  TextDestroy(&in_home);
  return ok;
}

bool ReadAllSources(Reader *reader, int argc, char *const argv[])
{
  const char *plain = getenv("PETSC_OPTIONS"), *yaml = getenv("PETSC_OPTIONS_YAML");
  bool        skip_petscrc = false;

  for (int i = 1; i < argc; i++) skip_petscrc = skip_petscrc || strcasecmp(argv[i], "-skip_petscrc") == 0;
  if (!skip_petscrc && !ReadPetscrcFiles(reader)) return false;
  if (plain && !ReadPlain(reader, plain, false)) return FailWithin(&reader->why, "PETSC_OPTIONS");
  if (yaml && !ReadYaml(reader, yaml)) return FailWithin(&reader->why, "PETSC_OPTIONS_YAML");
  return ReadArguments(reader, argc - 1, argv + 1);
}

void ReaderDestroy(Reader *reader)
{
  OptionListDestroy(&reader->options);
  OptionListDestroy(&reader->parameters);
  OptionListDestroy(&reader->empty_files);
  TextDestroy(&reader->prefix);
  TextDestroy(&reader->why);
}
