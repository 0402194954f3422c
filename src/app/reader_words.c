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

static const char name_characters[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.";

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

  if (!name || name[strspn(name, name_characters)]) return false;
  return FindKnownOption(name) || IsPetscSolverOption(name) || IsDiagnosticOption(name);
}

/* Whether word `i` is the value of the option before it. */
static bool IsValue(const Words *words, size_t i, const KnownOption *option)
{
  if (i == words->count) return false;
  if (!NameOf(&words->items[i])) return true;
  if (!IsFormulaOption(option)) return false;
  if (!IsRecognised(&words->items[i])) return true;

  /* In "-right -eps -N 8", -eps would lack a value as an option, so it is a formula. */
  const KnownOption *next = FindKnownOption(NameOf(&words->items[i]));
  return IsFormulaOption(next) && (i + 1 == words->count || IsRecognised(&words->items[i + 1]));
}

static bool RefuseStrayWord(Reader *reader, const Word *word, const KnownOption *last)
{
  FailQuoting(&reader->why, "stray word \"", word->plain, "\"");
  if (last && IsFormulaOption(last)) {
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
  const size_t length = strspn(name, name_characters);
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

/* Whether an option's value could end before `rest`: the line ends, or the next option follows. */
static bool MayEndValue(const char *rest)
{
  const char *next = rest + strspn(rest, " \t");

  if (!*next || strchr("\n#\\", *next)) return true;
  if (next == rest || *next != '-' || !isalpha((unsigned char)next[strspn(next, "-")])) return false;
  next += strspn(next, name_characters);

  /* In 'u'' -u = 0' the formula goes on, but /tmp and +1 are values. */
  const char *after       = next + strspn(next, " \t");
  const bool  is_operator = *after == '=' || (*after && strchr("+-*/^", *after) && after[1] == ' ');
  return (!*next || isspace((unsigned char)*next)) && !is_operator;
}

/* The quote that closes the one at `opening`, or NULL. Where there may be primes, a single quote is one of them unless
   it can end the value, or is the last on its line. */
static const char *FindClosingQuote(const char *opening, bool has_primes)
{
  const char *const stops   = *opening == '"' ? "\"\n" : "'\n";
  const char       *closing = NULL;

  for (const char *c = opening + 1 + strcspn(opening + 1, stops); *c == *opening; c += 1 + strcspn(c + 1, stops)) {
    closing = c;
    if (!has_primes || *c == '"' || MayEndValue(c + 1)) break;
  }
  return closing;
}

/* Whether the word after the last is a formula that may hold derivatives. */
static bool NextMayHavePrimes(const Words *words)
{
  static const char *const of_one_equation[] = {"f", "left", "right", NULL};
  const char              *name              = words->count ? NameOf(&words->items[words->count - 1]) : NULL;
  const KnownOption       *option            = name ? FindKnownOption(name) : NULL;

  return option && (option->kind == VALUE_EQUATIONS || IsAmong(name, of_one_equation));
}

/* Moves past one word. A quote opens only at its start or after =, so that u' is a word. False if it never closes. */
static bool ScanWord(const char **cursor, bool has_primes, Text *word)
{
  static const char escaped_prime[] = "'\\''"; /* as a shell needs it inside single quotes */
  const char       *c               = *cursor;

  while (*c && *c != '#' && !isspace((unsigned char)*c)) {
    if ((*c != '"' && *c != '\'') || (c != *cursor && c[-1] != '=')) {
      TextAppendChar(word, *c++);
      continue;
    }
    for (bool starts_word = c == *cursor;; starts_word = false) {
      const char *closing = FindClosingQuote(c, has_primes && starts_word);

      if (!closing) return false;
      TextAppendBytes(word, c + 1, (size_t)(closing - c - 1));
      c = closing + 1;
      if (!StartsWith(closing, escaped_prime)) break;
      TextAppendChar(word, '\'');
      c = closing + strlen(escaped_prime) - 1;
    }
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
      ok = ScanWord(&text, NextMayHavePrimes(words), &word) || Fail(&reader->why, "a quote is not closed");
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
