/* Strings that grow. They live on the C heap, since options are read before PETSc has chosen its allocator.
   Their sizes are bounded by the limits on input, so a failed allocation simply ends the program, with status 3.

   Code that runs without PETSc reports a failure by returning false, with the reason in a Text named `why`. */
#ifndef TG_IO_TEXT_H
#define TG_IO_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A zeroed Text is empty. */
typedef struct {
  char  *data;
  size_t length, capacity;
} Text;

/* Returns `items`, moved if need be, with a zeroed item after the `count` that earlier calls made room for. */
void *GrowArray(void *items, size_t count, size_t item_size);

/* NULL gives NULL. Release with free(). */
char *CopyString(const char *string);
/* Frees `*string`, and puts a copy of `value` in its place. */
void ReplaceString(char **string, const char *value);

bool StartsWith(const char *string, const char *prefix);
/* Ignores case, as it serves for extensions and option names. */
bool EndsWith(const char *string, const char *suffix);
/* `words` ends with NULL. Ignores case. */
bool IsAmong(const char *word, const char *const words[]);
/* Cuts the blanks off the end in place, and returns the first character that is not one. */
char *Trim(char *string);
/* Fowler, Noll and Vo's hash, to tell whether something has changed. It goes on from `digest`, which is 0 at first. */
uint64_t Digest(uint64_t digest, const void *bytes, size_t count);

/* Never NULL; valid until the text changes. */
const char *TextString(const Text *text);
void        TextAppend(Text *text, const char *string);
void        TextAppendBytes(Text *text, const char *bytes, size_t count);
void        TextAppendChar(Text *text, char c);
void        TextPrint(Text *text, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Appends a user's words for a message: cut short if they are long, and without control characters. */
void TextAppendExcerpt(Text *text, const char *string);
void TextTruncate(Text *text, size_t length);
/* Hands the string to the caller, who frees it, and leaves the text empty. */
char *TextRelease(Text *text);
void  TextDestroy(Text *text);

/* Appends a reason to `why`, and returns false. */
bool Fail(Text *why, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* The same for a reason that quotes a user's words between two fixed parts. */
bool FailQuoting(Text *why, const char *before, const char *words, const char *after);
/* Puts the place of a failure before its reason, and returns false. */
bool FailWithin(Text *why, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
