/* Files that are written under a temporary name and then renamed, so that a reader finds the old file or the new one,
   and never a part. A process writes one at a time. */
#ifndef TG_IO_ATOMIC_FILE_H
#define TG_IO_ATOMIC_FILE_H

#include <limits.h>
#include <stdio.h>

#include "io/text.h"

typedef struct {
  char  target[PATH_MAX]; /* with links followed */
  char  temporary[PATH_MAX];
  FILE *stream;
} AtomicFile;

/* Creates the temporary file, to be written through `stream` or by its name. */
bool AtomicFileOpen(AtomicFile *file, const char *path, Text *why);
/* Puts the file in place if all of it reached the disk, and removes it if not. */
bool AtomicFileCommit(AtomicFile *file, Text *why);
void AtomicFileDiscard(AtomicFile *file);

/* The three above in one step. */
bool AtomicFileWrite(const char *path, const Text *content, Text *why);
/* Whether `path` can be written, and has room for so many bytes. Changes nothing. */
bool AtomicFileCheck(const char *path, double bytes, Text *why);

/* The length of the path's folder, with its slash. */
int FolderLength(const char *path);
/* Renaming onto a link would replace the link, and not the file that it leads to. */
bool FollowLinks(const char *path, char target[PATH_MAX], Text *why);
/* Whether writing to one path would replace the other, however they are spelled. Neither file need exist. */
bool IsSamePlace(const char *a, const char *b);

/* Names the temporary file that another rank opened and this one helps to write, or none if NULL. */
void AtomicFileShare(const char *temporary);
/* Removes the temporary file, if there is one. Safe in a signal handler. */
void AtomicFileAbandon(void);

#endif
