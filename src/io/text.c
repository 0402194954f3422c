#include "io/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { EXCERPT_LENGTH = 80 };

static void *Reallocate(void *memory, size_t size)
{
  void *moved = realloc(memory, size);

  if (!moved) {
    fputs("tg: error: out of memory\n", stderr);
    _Exit(3);
  }
  return moved;
}

void *GrowArray(void *items, size_t count, size_t item_size)
{
  /* The capacity is the next power of two, so it need not be stored. */
  if ((count & (count - 1)) == 0) items = Reallocate(items, (count ? 2 * count : 1) * item_size);
  memset((char *)items + count * item_size, 0, item_size);
  return items;
}

char *CopyString(const char *string)
{
  if (!string) return NULL;
  const size_t size = strlen(string) + 1;
  return memcpy(Reallocate(NULL, size), string, size);
}

void ReplaceString(char **string, const char *value)
{
  char *copy = CopyString(value);

  free(*string);
  *string = copy;
}

bool StartsWith(const char *string, const char *prefix) { return strncmp(string, prefix, strlen(prefix)) == 0; }

bool EndsWith(const char *string, const char *suffix)
{
  const size_t length = strlen(string), tail = strlen(suffix);

  return length >= tail && strcasecmp(string + length - tail, suffix) == 0;
}

bool IsAmong(const char *word, const char *const words[])
{
  for (; *words; words++) {
    if (strcasecmp(word, *words) == 0) return true;
  }
  return false;
}

char *Trim(char *string)
{
  size_t length = strlen(string);

  while (length && isspace((unsigned char)string[length - 1])) string[--length] = '\0';
  while (isspace((unsigned char)*string)) string++;
  return string;
}

uint64_t Digest(uint64_t digest, const void *bytes, size_t count)
{
  if (!digest) digest = 0xCBF29CE484222325;
  for (size_t i = 0; i < count; i++) digest = (digest ^ ((const unsigned char *)bytes)[i]) * 0x100000001B3;
  return digest;
}

const char *TextString(const Text *text) { return text->data ? text->data : ""; }

/* Lengthens the text by `count` bytes, and returns the first of them. */
static char *TextExtend(Text *text, size_t count)
{
  if (!text->data || text->length + count >= text->capacity) {
    text->capacity = 2 * (text->length + count) + 16;
    text->data     = Reallocate(text->data, text->capacity);
  }
  text->length += count;
  text->data[text->length] = '\0';
  return text->data + text->length - count;
}

void TextAppendBytes(Text *text, const char *bytes, size_t count) { memcpy(TextExtend(text, count), bytes, count); }

void TextAppend(Text *text, const char *string) { TextAppendBytes(text, string, strlen(string)); }

void TextAppendChar(Text *text, char c) { *TextExtend(text, 1) = c; }

__attribute__((format(printf, 2, 0))) static void TextPrintList(Text *text, const char *format, va_list arguments)
{
  char    brief[128];
  va_list again;

  va_copy(again, arguments);
  const int length = vsnprintf(brief, sizeof brief, format, arguments);
  if (length >= (int)sizeof brief) vsnprintf(TextExtend(text, (size_t)length), (size_t)length + 1, format, again);
  else if (length >= 0) TextAppendBytes(text, brief, (size_t)length);
  va_end(again);
}

void TextPrint(Text *text, const char *format, ...)
{
  va_list arguments;

  va_start(arguments, format);
  TextPrintList(text, format, arguments);
  va_end(arguments);
}

void TextAppendExcerpt(Text *text, const char *string)
{
  for (size_t i = 0; string[i]; i++) {
    const unsigned char c                   = (unsigned char)string[i];
    const bool          continues_character = (c & 0xC0) == 0x80;

    if (i >= EXCERPT_LENGTH + (continues_character ? 3 : 0)) {
      TextAppend(text, "...");
      return;
    }
    TextAppendChar(text, iscntrl(c) ? '?' : string[i]);
  }
}

void TextTruncate(Text *text, size_t length)
{
  if (length >= text->length) return;
  text->length       = length;
  text->data[length] = '\0';
}

char *TextRelease(Text *text)
{
  char *string = CopyString(TextString(text));

  TextDestroy(text);
  return string;
}

void TextDestroy(Text *text)
{
  free(text->data);
  *text = (Text){0};
}

bool Fail(Text *why, const char *format, ...)
{
  va_list arguments;

  va_start(arguments, format);
  TextPrintList(why, format, arguments);
  va_end(arguments);
  return false;
}

bool FailQuoting(Text *why, const char *before, const char *words, const char *after)
{
  TextAppend(why, before);
  TextAppendExcerpt(why, words);
  TextAppend(why, after);
  return false;
}

bool FailWithin(Text *why, const char *format, ...)
{
  Text    placed = {0};
  va_list arguments;

  va_start(arguments, format);
  TextPrintList(&placed, format, arguments);
  va_end(arguments);
  TextPrint(&placed, ": %s", TextString(why));
  TextDestroy(why);
  *why = placed;
  return false;
}
