#include "io/json.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "io/encoding.h"

enum { MAX_DEPTH = 32, MAX_OPTIONS = 1000 };

void JsonAppendString(Text *text, const char *string)
{
  TextAppendChar(text, '"');
  while (*string) {
    const uint32_t c = NextCharacter(&string);

    if (c == '"' || c == '\\') TextPrint(text, "\\%c", (int)c);
    else if (c < ' ' || c == 0x7F || c == '<' || c == '>') TextPrint(text, "\\u%04x", (unsigned)c);
    else TextAppendCharacter(text, c);
  }
  TextAppendChar(text, '"');
}

void JsonAppendOptions(Text *text, const OptionList *options)
{
  TextAppendChar(text, '{');
  for (size_t i = 0; i < options->count; i++) {
    if (i) TextAppend(text, ", ");
    JsonAppendString(text, options->items[i].name);
    TextAppend(text, ": ");
    JsonAppendString(text, options->items[i].value);
  }
  TextAppendChar(text, '}');
}

static char Peek(JsonReader *reader)
{
  if (reader->failed) return '\0';
  reader->cursor += strspn(reader->cursor, " \t\r\n");
  return *reader->cursor;
}

static bool Accept(JsonReader *reader, char c)
{
  if (Peek(reader) != c) return false;
  reader->cursor++;
  return true;
}

static void Expect(JsonReader *reader, char c)
{
  if (!Accept(reader, c)) reader->failed = true;
}

/* The value of an escape such as \u00e9, or 0 if there is none. */
static uint32_t UnitAt(const char *escape)
{
  char digits[5] = "";

  if (!StartsWith(escape, "\\u")) return 0;
  for (int i = 0; i < 4; i++) {
    if (!isxdigit((unsigned char)escape[2 + i])) return 0;
    digits[i] = escape[2 + i];
  }
  return (uint32_t)strtoul(digits, NULL, 16);
}

static void ReadEscape(JsonReader *reader)
{
  static const char letters[] = "\"\\/bfnrt", meanings[] = "\"\\/\b\f\n\r\t";
  const char       *letter = reader->cursor[1] ? strchr(letters, reader->cursor[1]) : NULL;
  const uint32_t    unit   = UnitAt(reader->cursor);

  if (letter) {
    TextAppendChar(&reader->token, meanings[letter - letters]);
    reader->cursor += 2;
  } else if (unit) {
    const uint32_t pair = JoinSurrogates(unit, UnitAt(reader->cursor + 6));

    TextAppendCharacter(&reader->token, pair ? pair : unit);
    reader->cursor += pair ? 12 : 6;
  } else reader->failed = true;
}

static void ReadString(JsonReader *reader)
{
  TextTruncate(&reader->token, 0);
  Expect(reader, '"');
  while (!reader->failed && *reader->cursor != '"') {
    if ((unsigned char)*reader->cursor < ' ') reader->failed = true;
    else if (*reader->cursor == '\\') ReadEscape(reader);
    else TextAppendChar(&reader->token, *reader->cursor++);
  }
  Expect(reader, '"');
}

void JsonOpen(JsonReader *reader, char bracket)
{
  Expect(reader, bracket);
  reader->at_first = true;
}

static bool NextMember(JsonReader *reader, char closing)
{
  const bool at_first = reader->at_first;

  reader->at_first = false;
  if (Accept(reader, closing)) return false;
  if (!at_first) Expect(reader, ',');
  return !reader->failed;
}

bool JsonNextItem(JsonReader *reader) { return NextMember(reader, ']'); }

bool JsonNextKey(JsonReader *reader)
{
  if (!NextMember(reader, '}')) return false;
  ReadString(reader);
  Expect(reader, ':');
  return !reader->failed;
}

const char *JsonScalar(JsonReader *reader)
{
  if (Peek(reader) == '"') ReadString(reader);
  else {
    const size_t length = reader->failed ? 0 : strspn(reader->cursor, "+-.0123456789Eaeflnrstu");

    TextTruncate(&reader->token, 0);
    if (length != strlen("null") || !StartsWith(reader->cursor, "null")) {
      TextAppendBytes(&reader->token, reader->cursor, length);
    }
    reader->cursor += length;
    reader->failed = !length;
  }
  return TextString(&reader->token);
}

void JsonReadOptions(JsonReader *reader, OptionList *options)
{
  JsonOpen(reader, '{');
  while (JsonNextKey(reader)) {
    char *name = TextRelease(&reader->token);

    OptionListSet(options, name, JsonScalar(reader));
    free(name);
    if (options->count > MAX_OPTIONS) reader->failed = true;
  }
}

static void SkipAtDepth(JsonReader *reader, int depth)
{
  const char first = Peek(reader);

  if (depth > MAX_DEPTH) reader->failed = true;
  else if (first == '{' || first == '[') {
    JsonOpen(reader, first);
    while (first == '{' ? JsonNextKey(reader) : JsonNextItem(reader)) SkipAtDepth(reader, depth + 1);
  } else JsonScalar(reader);
}

void JsonSkip(JsonReader *reader) { SkipAtDepth(reader, 0); }

bool JsonFinish(JsonReader *reader)
{
  TextDestroy(&reader->token);
  return !Peek(reader) && !reader->failed;
}
