/* Text files as editors save them. Everything that tg reads passes through here, and comes out as UTF-8. */
#ifndef TG_IO_ENCODING_H
#define TG_IO_ENCODING_H

#include "io/text.h"

/* Returns the character at `*cursor`, and moves past it. A byte that is not UTF-8 is taken as Latin-1. */
uint32_t NextCharacter(const char **cursor);
void     TextAppendCharacter(Text *text, uint32_t character);
/* The character that two UTF-16 units stand for, or 0 if they are no pair. */
uint32_t JoinSurrogates(uint32_t high, uint32_t low);

/* Appends UTF-8, UTF-16 or Latin-1, without its byte-order mark, and with every line ending as \n. */
bool DecodeText(const char *bytes, size_t count, Text *text, Text *why);

/* Reads and decodes a file of at most `limit` MiB. */
bool ReadTextFile(const char *path, size_t limit, Text *text, Text *why);
/* The same for at least so many bytes at the start of a file of any size. */
bool ReadTextStart(const char *path, size_t bytes, Text *text, Text *why);

/* Appends `string`, with the dashes, quotes and spaces of word processors turned into plain ones. */
void TextAppendPlain(Text *text, const char *string);

#endif
