/* A file that one job keeps replacing, and that no other may replace meanwhile.

   A lock turns a second job away at its start. Some file systems have no locks, or only within a machine, so the file
   is also replaced only while it still holds what this job last saw there. A process has one claim at a time. */
#ifndef TG_IO_CLAIM_H
#define TG_IO_CLAIM_H

#include <limits.h>

#include "io/text.h"

/* A zeroed claim is not taken. */
typedef struct {
  char     path[PATH_MAX]; /* with links followed */
  int      lock;           /* the lock file's descriptor, if `is_locked` */
  bool     is_locked;
  uint64_t digest;           /* of what the file should hold */
  char     rescue[PATH_MAX]; /* where the content goes once another job has written the file; until then empty */
} Claim;

/* False if another job has the file. */
bool ClaimTake(Claim *claim, const char *path, Text *why);
/* False if it cannot be written, or if another job has written it; the content is then in a file beside it. */
bool ClaimWrite(Claim *claim, const Text *content, Text *why);
void ClaimRelease(Claim *claim);
/* Removes the claim's lock files. Safe in a signal handler. */
void ClaimAbandon(void);

#endif
