/* Reads options from words, plain text and YAML. PETSc's own readers stumble on formulas and on files from Windows,
   so tg reads every source itself, before PETSc starts. Of two values for one option, the later holds. */
#ifndef TG_APP_READER_H
#define TG_APP_READER_H

#include "io/option_list.h"

enum { OPTIONS_VERSION = 1, MAX_FILE_MIB = 1, MAX_NAME_LENGTH = 200 };

/* Appends a file's decoded text. */
typedef bool FileLoaderFn(const char *path, Text *text, Text *why, void *context);

typedef struct {
  OptionList    options;
  OptionList    parameters;  /* of every -param, so that a later one adds to an earlier one */
  OptionList    empty_files; /* the names of those that were asked for and gave nothing */
  Text          why;         /* the reason for a failure */
  FileLoaderFn *load;        /* NULL where no file may be named */
  void         *context;
  Text          prefix; /* of -prefix_push, with a blank after each part */
  int           depth, files_read;
  size_t        options_read;
} Reader;

/* Each returns false at the first fault, with the reason in `why`. */

/* Words that a shell has split. */
bool ReadArguments(Reader *reader, int count, char *const arguments[]);
/* Words with quotes and comments. The numbers of lines go into messages if `is_file`. */
bool ReadPlain(Reader *reader, const char *text, bool is_file);
bool ReadYaml(Reader *reader, const char *text);
/* Plain or YAML, as its name or else its text shows. */
bool ReadOptionsFile(Reader *reader, const char *path);
/* One option. The name has neither its dash nor the pushed prefix, and the value is empty if there is none. */
bool ReadOption(Reader *reader, const char *name, const char *value);

/* The petscrc files, the environment and the command line, in PETSc's order. */
bool ReadAllSources(Reader *reader, int argc, char *const argv[]);

/* Sets -param to the list of `parameters`, if there are any. */
void JoinParameters(const OptionList *parameters, OptionList *options);

void ReaderDestroy(Reader *reader);

#endif
