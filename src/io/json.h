/* JSON's strings, and a reader that walks a document without building a tree. */
#ifndef TG_IO_JSON_H
#define TG_IO_JSON_H

#include "io/option_list.h"

/* Appends a quoted string that is also safe inside a comment of HTML or TeX. */
void JsonAppendString(Text *text, const char *string);
void JsonAppendOptions(Text *text, const OptionList *options);

/* After a fault every call does nothing, so check `failed` once, at the end. */
typedef struct {
  const char *cursor;
  bool        failed;
  bool        at_first; /* no member of the open object or array has been read */
  Text        token;    /* the last key or scalar, unquoted; empty for null */
} JsonReader;

/* `bracket` is { or [. */
void JsonOpen(JsonReader *reader, char bracket);
/* Each returns false past the end of the object or array. The key is left in `token`. */
bool JsonNextKey(JsonReader *reader);
bool JsonNextItem(JsonReader *reader);
/* Reads a string, number, truth value or null into `token`, and returns it. */
const char *JsonScalar(JsonReader *reader);
void        JsonReadOptions(JsonReader *reader, OptionList *options);
void        JsonSkip(JsonReader *reader);
/* Frees the token, and says whether the whole document was read without a fault. */
bool JsonFinish(JsonReader *reader);

#endif
