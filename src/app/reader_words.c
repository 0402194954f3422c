/* Splits text into words, and tells the names of options from their values. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "app/option_names.h"
#include "app/reader.h"
#include "io/encoding.h"

typedef struct {
  char *typed, *plain; /* a path keeps its exact bytes */
  bool  quoted;
  int   line; /* 0 outside a file */
} Word;

typedef struct {
  Word  *items;
  size_t count;
} Words;

static void AddWord(Words *words, const char *typed, bool quoted, int line)
{
  Text plain = {0};

  TextAppendPlain(&plain, typed);
  words->items                 = GrowArray(words->items, words->count, sizeof *words->items);
  words->items[words->count++] = (Word){CopyString(typed), TextRelease(&plain), quoted, line};
}

static void WordsDestroy(Words *words)
{
  for (size_t i = 0; i < words->count; i++) {
    free(words->items[i].typed);
    free(words->items[i].plain);
  }
  free(words->items);
}

/* The word without its one or two dashes, or NULL if it does not have the look of an option. */
static const char *NameOf(const Word *word)
{
  static const char *const numbers[] = {"inf", "infinity", "nan", NULL};
  const size_t             dashes    = strspn(word->plain, "-");
  const char              *name      = word->plain + dashes;

  if (word->quoted || dashes < 1 || dashes > 2) return NULL;
  return isalpha((unsigned char)*name) && !IsAmong(name, numbers) ? name : NULL;
}

static bool IsRecognised(const Word *word)
{
  const char *name = NameOf(word);

  return name && (FindKnownOption(name) || IsPetscSolverOption(name) || IsDiagnosticOption(name));
}

/* Whether word `i` is the value of the option before it. */
static bool IsValue(const Words *words, size_t i, const KnownOption *option)
{
  if (i == words->count) return false;
  if (!NameOf(&words->items[i])) return true;
  if (!option || option->kind != VALUE_FORMULA) return false;
  if (!IsRecognised(&words->items[i])) return true;

  /* In "-right -eps -N 8", -eps would lack a value as an option, so it is a formula. */
  const KnownOption *next = FindKnownOption(NameOf(&words->items[i]));
  return next && next->kind == VALUE_FORMULA && (i + 1 == words->count || IsRecognised(&words->items[i + 1]));
}

static bool RefuseStrayWord(Reader *reader, const Word *word, const KnownOption *last)
{
  FailQuoting(&reader->why, "stray word \"", word->plain, "\"");
  if (last && last->kind == VALUE_FORMULA) {
    return Fail(&reader->why, " after the value of -%s: put quotes around a formula or list that has spaces",
                last->name);
  }
  if (FindKnownOption(word->plain)) return Fail(&reader->why, ": write -%s", word->plain);
  if (EndsWith(word->plain, ".yaml") || EndsWith(word->plain, ".yml") || EndsWith(word->plain, ".txt")) {
    return Fail(&reader->why, ": to read options from it, put -options_file before it");
  }
  return Fail(&reader->why, ": an option starts with a dash, and takes one value");
}

/* Refuses -eps=1, --eps and "-eps 1" as one word, with the form that was meant. */
static bool CheckForm(Reader *reader, const Word *word, const KnownOption *last)
{
  static const char *const customary[] = {"help", "version", NULL};
  const char              *name        = NameOf(word);

  if (!name) return RefuseStrayWord(reader, word, last);
  const size_t length = strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.");
  if (name[length] && !strchr("=: ", name[length])) return RefuseStrayWord(reader, word, last);
  if (!name[length] && (name == word->plain + 1 || IsAmong(name, customary))) return true;

  Text meant = {0};
  TextAppendBytes(&meant, name, length);
  if (name[length] && name[length + 1]) TextPrint(&meant, " %s", name + length + 1);
  FailQuoting(&reader->why, "\"", word->plain, "\": an option has one dash, and its value is the next word: ");
  FailQuoting(&reader->why, "write -", TextString(&meant), "");
  TextDestroy(&meant);
  return false;
}

static bool ReadWords(Reader *reader, const Words *words)
{
  const KnownOption *option = NULL;

  for (size_t i = 0; i < words->count;) {
    const Word *word = &words->items[i++];
    bool        ok   = CheckForm(reader, word, option);

    if (ok) {
      option = FindKnownOption(NameOf(word));
      ok     = ReadOption(reader, NameOf(word), IsValue(words, i, option) ? words->items[i++].typed : "");
    }
    if (ok) continue;
    const bool placed = StartsWith(TextString(&reader->why), "options file ");
    return word->line && !placed ? FailWithin(&reader->why, "line %d", word->line) : false;
  }
  return true;
}

bool ReadArguments(Reader *reader, int count, char *const arguments[])
{
  Words words = {0};

  for (int i = 0; i < count; i++) AddWord(&words, arguments[i], false, 0);
  const bool ok = ReadWords(reader, &words);
  WordsDestroy(&words);
  return ok;
}

/* Moves past one word. A quote opens only at its start or after =, so that u' is a word. False if it never closes. */
static bool ScanWord(const char **cursor, Text *word)
{
  const char *c = *cursor;

  while (*c && *c != '#' && !isspace((unsigned char)*c)) {
    if ((*c == '"' || *c == '\'') && (c == *cursor || c[-1] == '=')) {
      const size_t length = strcspn(c + 1, *c == '"' ? "\"\n" : "'\n");

      if (c[1 + length] != *c) return false;
      TextAppendBytes(word, c + 1, length);
      c += length + 2;
    } else TextAppendChar(word, *c++);
  }
  *cursor = c;
  return true;
}

static bool SplitWords(Reader *reader, const char *text, int line, Words *words)
{
  Text word = {0};
  bool ok   = true;

  while (ok && *text) {
    if (line && *text == '\n') line++;
    /* A backslash at the end of a line is left over from a shell script. */
    if (isspace((unsigned char)*text) || StartsWith(text, "\\\n")) text++;
    else if (*text == '#') text += strcspn(text, "\n");
    else {
      const bool quoted = *text == '"' || *text == '\'';

      TextTruncate(&word, 0);
      ok = ScanWord(&text, &word) || Fail(&reader->why, "a quote is not closed");
      AddWord(words, TextString(&word), quoted, line);
    }
  }
  TextDestroy(&word);
  return ok || (line && FailWithin(&reader->why, "line %d", line));
}

bool ReadPlain(Reader *reader, const char *text, bool is_file)
{
  Text  plain = {0};
  Words words = {0};

  TextAppendPlain(&plain, text);
  const bool ok = SplitWords(reader, TextString(&plain), is_file ? 1 : 0, &words) && ReadWords(reader, &words);
  WordsDestroy(&words);
  TextDestroy(&plain);
  return ok;
}
