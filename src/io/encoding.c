#include "io/encoding.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

enum { BYTE_ORDER_MARK = 0xFEFF, REPLACEMENT = 0xFFFD };

typedef enum { BYTES, UTF16_LITTLE, UTF16_BIG } Encoding;

/* Windows keeps its quotes and dashes in a range where Latin-1 has nothing printable. */
static uint32_t FromLatin1(unsigned char byte)
{
  static const uint32_t punctuation[] = {0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014};

  if (byte >= 0x91 && byte <= 0x97) return punctuation[byte - 0x91];
  return byte >= 0x80 && byte < 0xA0 ? REPLACEMENT : byte;
}

static bool IsSurrogate(uint32_t unit) { return unit >= 0xD800 && unit <= 0xDFFF; }

uint32_t NextCharacter(const char **cursor)
{
  static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
  const unsigned char  *bytes   = (const unsigned char *)(*cursor)++;
  const int             extra   = (bytes[0] >= 0xC0) + (bytes[0] >= 0xE0) + (bytes[0] >= 0xF0);
  uint32_t              code    = bytes[0] & (0x3FU >> extra);

  if (!extra || bytes[0] > 0xF4) return FromLatin1(bytes[0]);
  for (int i = 1; i <= extra; i++) {
    if ((bytes[i] & 0xC0) != 0x80) return FromLatin1(bytes[0]);
    code = code << 6 | (bytes[i] & 0x3FU);
  }
  if (code < least[extra] || code > 0x10FFFF || IsSurrogate(code)) return FromLatin1(bytes[0]);
  *cursor += extra;
  return code;
}

void TextAppendCharacter(Text *text, uint32_t character)
{
  static const uint32_t lead[] = {0, 0xC0, 0xE0, 0xF0};

  if (IsSurrogate(character)) character = REPLACEMENT;
  const int extra = (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
  TextAppendChar(text, (char)(lead[extra] | character >> 6 * extra));
  for (int i = extra - 1; i >= 0; i--) TextAppendChar(text, (char)(0x80 | (character >> 6 * i & 0x3F)));
}

uint32_t JoinSurrogates(uint32_t high, uint32_t low)
{
  if (high >> 10 != 0xD800 >> 10 || low >> 10 != 0xDC00 >> 10) return 0;
  return 0x10000 + ((high & 0x3FF) << 10 | (low & 0x3FF));
}

/* Without a mark, UTF-16 shows in the zero bytes of its ASCII characters. */
static Encoding DetectEncoding(const unsigned char *bytes, size_t count)
{
  size_t zeros[2] = {0, 0};

  if (count >= 2 && bytes[0] == 0xFF && bytes[1] == 0xFE) return UTF16_LITTLE;
  if (count >= 2 && bytes[0] == 0xFE && bytes[1] == 0xFF) return UTF16_BIG;
  for (size_t i = 0; i < count; i++) zeros[i % 2] += bytes[i] == 0;
  if (8 * (zeros[0] + zeros[1]) <= count) return BYTES;
  return zeros[1] > zeros[0] ? UTF16_LITTLE : UTF16_BIG;
}

static void AppendUTF16(Text *text, const unsigned char *bytes, size_t count, Encoding encoding)
{
  const size_t high = encoding == UTF16_BIG ? 0 : 1, low = 1 - high;

  for (size_t i = 0; i + 1 < count; i += 2) {
    const uint32_t unit = (uint32_t)bytes[i + high] << 8 | bytes[i + low];
    const uint32_t next = i + 3 < count ? (uint32_t)bytes[i + 2 + high] << 8 | bytes[i + 2 + low] : 0;
    const uint32_t pair = JoinSurrogates(unit, next);

    TextAppendCharacter(text, pair ? pair : unit);
    if (pair) i += 2;
  }
}

bool DecodeText(const char *bytes, size_t count, Text *text, Text *why)
{
  const Encoding encoding = DetectEncoding((const unsigned char *)bytes, count);
  Text           narrow   = {0};

  if (encoding == BYTES) TextAppendBytes(&narrow, bytes, count);
  else AppendUTF16(&narrow, (const unsigned char *)bytes, count, encoding);

  const bool is_text = strlen(TextString(&narrow)) == narrow.length && (encoding == BYTES || count % 2 == 0);
  TextAppend(text, "");
  for (const char *cursor = TextString(&narrow); is_text && *cursor;) {
    const uint32_t character = NextCharacter(&cursor);

    /* A mark may stand anywhere in files that were joined. */
    if (character == BYTE_ORDER_MARK || (character == '\r' && *cursor == '\n')) continue;
    TextAppendCharacter(text, character == '\r' ? '\n' : character);
  }
  TextDestroy(&narrow);
  return is_text || Fail(why, "it is not text in UTF-8, UTF-16 or Latin-1");
}

static bool ReadFile(const char *path, size_t limit, bool whole, Text *text, Text *why)
{
  FILE  *file  = fopen(path, "rb");
  Text   bytes = {0};
  char   block[4096];
  size_t count;
  bool   ok;

  if (!file) return Fail(why, "cannot read it: %s", strerror(errno));
  while (bytes.length <= limit && (count = fread(block, 1, sizeof block, file)) > 0) {
    TextAppendBytes(&bytes, block, count);
  }
  if (ferror(file)) ok = Fail(why, "cannot read it: %s", strerror(errno));
  else if (whole && bytes.length > limit) ok = Fail(why, "it is larger than the limit of %zu MiB", limit >> 20);
  else ok = DecodeText(TextString(&bytes), bytes.length, text, why);
  fclose(file);
  TextDestroy(&bytes);
  return ok;
}

bool ReadTextFile(const char *path, size_t limit, Text *text, Text *why)
{
  return ReadFile(path, limit << 20, true, text, why);
}

bool ReadTextStart(const char *path, size_t bytes, Text *text, Text *why)
{
  return ReadFile(path, bytes, false, text, why);
}

static uint32_t PlainForm(uint32_t character)
{
  if (character == 0x2212 || (character >= 0x2010 && character <= 0x2014)) return '-';
  if (character == 0x2018 || character == 0x2019) return '\'';
  if (character == 0x201C || character == 0x201D) return '"';
  if (character == 0xA0 || character == 0x202F || character == 0x3000) return ' ';
  return character >= 0x2000 && character <= 0x200B ? ' ' : character;
}

void TextAppendPlain(Text *text, const char *string)
{
  TextAppend(text, "");
  while (*string) TextAppendCharacter(text, PlainForm(NextCharacter(&string)));
}
