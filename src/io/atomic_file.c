#include "io/atomic_file.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum { NAME_ATTEMPTS = 100, MAX_LINKS = 16 };

/* Global, since a signal handler can reach nothing else. */
static char                  unfinished[PATH_MAX];
static volatile sig_atomic_t has_unfinished;

void AtomicFileShare(const char *temporary)
{
  has_unfinished = 0;
  if (!temporary) return;
  snprintf(unfinished, sizeof unfinished, "%s", temporary);
  has_unfinished = 1;
}

void AtomicFileAbandon(void)
{
  if (has_unfinished) unlink(unfinished);
  has_unfinished = 0;
}

static bool FailToWrite(Text *why, int cause) { return Fail(why, "cannot write it: %s", strerror(cause)); }

int FolderLength(const char *path)
{
  const char *slash = strrchr(path, '/');

  return slash ? (int)(slash - path) + 1 : 0;
}

bool FollowLinks(const char *path, char target[PATH_MAX], Text *why)
{
  char link[PATH_MAX];

  if (snprintf(target, PATH_MAX, "%s", path) >= PATH_MAX) return FailToWrite(why, ENAMETOOLONG);
  for (int i = 0; i < MAX_LINKS; i++) {
    const ssize_t length = readlink(target, link, sizeof link);
    if (length <= 0) return true;

    const int kept = link[0] == '/' ? 0 : FolderLength(target);
    if (kept + length >= PATH_MAX) return FailToWrite(why, ENAMETOOLONG);
    memcpy(target + kept, link, (size_t)length);
    target[kept + length] = '\0';
  }
  return FailToWrite(why, ELOOP);
}

typedef struct {
  char        target[PATH_MAX];
  struct stat folder;
} Place;

static bool FindPlace(const char *path, Place *place)
{
  char       folder[PATH_MAX + 1];
  Text       why      = {0};
  const bool followed = FollowLinks(path, place->target, &why);

  TextDestroy(&why);
  if (!followed) return false;
  snprintf(folder, sizeof folder, "%.*s.", FolderLength(place->target), place->target);
  return stat(folder, &place->folder) == 0;
}

bool IsSamePlace(const char *a, const char *b)
{
  Place one, other;

  return FindPlace(a, &one) && FindPlace(b, &other) && one.folder.st_dev == other.folder.st_dev &&
         one.folder.st_ino == other.folder.st_ino &&
         strcmp(one.target + FolderLength(one.target), other.target + FolderLength(other.target)) == 0;
}

/* No name is used twice: another rank may still be removing the last one. */
static int CreateTemporary(AtomicFile *file)
{
  static unsigned long serial;

  for (int attempt = 0; attempt < NAME_ATTEMPTS; attempt++) {
    if (snprintf(file->temporary, sizeof file->temporary, "%.*s.tg-%ld-%lu.tmp", FolderLength(file->target),
                 file->target, (long)getpid(), serial++) >= (int)sizeof file->temporary) {
      errno = ENAMETOOLONG;
      break;
    }
    /* Named before it is made, so that no signal can come between. */
    AtomicFileShare(file->temporary);
    const int descriptor = open(file->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor >= 0) return descriptor;
    AtomicFileShare(NULL);
    if (errno != EEXIST) break;
  }
  return -1;
}

bool AtomicFileOpen(AtomicFile *file, const char *path, Text *why)
{
  struct stat old;

  file->stream = NULL;
  if (!FollowLinks(path, file->target, why)) return false;
  const bool exists = stat(file->target, &old) == 0;
  if (!exists && errno != ENOENT) return FailToWrite(why, errno);
  if (exists && !S_ISREG(old.st_mode)) return Fail(why, "cannot write it: it is not a regular file");
  if (exists && access(file->target, W_OK) != 0) return FailToWrite(why, errno);

  const int descriptor = CreateTemporary(file);
  if (descriptor < 0) return FailToWrite(why, errno);
  if (exists) (void)fchmod(descriptor, old.st_mode & 0777);
  file->stream = fdopen(descriptor, "w");
  if (file->stream) return true;
  FailToWrite(why, errno);
  close(descriptor);
  AtomicFileAbandon();
  return false;
}

void AtomicFileDiscard(AtomicFile *file)
{
  if (file->stream) fclose(file->stream);
  file->stream = NULL;
  AtomicFileAbandon();
}

bool AtomicFileCommit(AtomicFile *file, Text *why)
{
  const bool ok = fflush(file->stream) == 0 && !ferror(file->stream) && fsync(fileno(file->stream)) == 0 &&
                  rename(file->temporary, file->target) == 0;

  if (ok) AtomicFileShare(NULL);
  else FailToWrite(why, errno);
  AtomicFileDiscard(file);
  return ok;
}

bool AtomicFileWrite(const char *path, const Text *content, Text *why)
{
  AtomicFile file;

  if (!AtomicFileOpen(&file, path, why)) return false;
  fwrite(TextString(content), 1, content->length, file.stream);
  return AtomicFileCommit(&file, why);
}

bool AtomicFileCheck(const char *path, double bytes, Text *why)
{
  AtomicFile     file;
  struct statvfs disk;

  if (!AtomicFileOpen(&file, path, why)) return false;
  /* Some file systems report no size at all. */
  const bool known = statvfs(file.temporary, &disk) == 0 && disk.f_blocks > 0;
  AtomicFileDiscard(&file);
  if (!known) return true;

  const double room = (double)disk.f_bavail * (double)disk.f_frsize;
  return bytes <= room || Fail(why, "it needs about %.3g GB, and the disk has %.3g GB free", bytes / 1e9, room / 1e9);
}
