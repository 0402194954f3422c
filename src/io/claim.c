#include "io/claim.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/atomic_file.h"

enum {
  NAME_BYTES   = 150, /* of the file's name go into those of the files beside it, which must stay within 255 */
  HOST_BYTES   = 64,
  TURN_POLL_US = 10000,
  TURN_POLLS   = 1000 /* a turn lasts for one write, so after ten seconds its holder must have been killed */
};

static const uint64_t no_file = 0; /* the digest of nothing */

/* Global, since a signal handler can reach nothing else. */
static char                  lock_path[PATH_MAX], turn_path[PATH_MAX];
static volatile sig_atomic_t has_lock, has_turn;

void ClaimAbandon(void)
{
  if (has_turn) unlink(turn_path);
  if (has_lock) unlink(lock_path);
  has_turn = has_lock = 0;
}

static uint64_t DigestOfFile(const char *path)
{
  FILE    *file   = fopen(path, "rb");
  uint64_t digest = no_file;
  char     block[1 << 14];

  if (!file) return no_file;
  for (size_t count; (count = fread(block, 1, sizeof block, file)) > 0;) digest = Digest(digest, block, count);
  fclose(file);
  return digest;
}

/* Leaves `beside` empty if the name would be too long. */
static void NameBeside(const char *path, const char *prefix, const char *suffix, char beside[PATH_MAX])
{
  const int folder = FolderLength(path);

  if (snprintf(beside, PATH_MAX, "%.*s%s%.*s%s", folder, path, prefix, NAME_BYTES, path + folder, suffix) >= PATH_MAX) {
    *beside = '\0';
  }
}

typedef struct {
  long pid;
  char host[HOST_BYTES + 1];
} Owner;

static Owner ThisProcess(void)
{
  Owner self = {.pid = getpid()};

  gethostname(self.host, HOST_BYTES);
  return self;
}

static Owner ReadOwner(int lock)
{
  char  line[HOST_BYTES + 32] = "", *host = line;
  Owner owner = {0};

  if (pread(lock, line, sizeof line - 1, 0) > 0) owner.pid = strtol(line, &host, 10);
  snprintf(owner.host, sizeof owner.host, "%.*s", HOST_BYTES, Trim(host));
  return owner;
}

static bool IsRunningHere(const Owner *owner)
{
  const Owner self = ThisProcess();

  return owner->pid > 0 && owner->pid != self.pid && strcmp(owner->host, self.host) == 0 &&
         kill((pid_t)owner->pid, 0) == 0;
}

/* The file of a job that was killed stays behind, so it alone proves nothing. */
static bool CheckFree(int lock, Text *why)
{
  const bool  locked = flock(lock, LOCK_EX | LOCK_NB) == 0, refused = !locked && errno == EWOULDBLOCK;
  const Owner owner = ReadOwner(lock);

  if (locked || (!refused && !IsRunningHere(&owner))) return true;
  TextAppend(why, "another job is writing it");
  if (owner.pid > 0) TextPrint(why, " (process %ld on %s)", owner.pid, owner.host);
  TextAppend(why, "; wait until that ends, or name another file");
  if (!refused) TextPrint(why, ". If that process is no tg, remove %s", lock_path);
  return false;
}

static bool IsStillNamed(int lock)
{
  struct stat held, named;

  return fstat(lock, &held) != 0 || (stat(lock_path, &named) == 0 && held.st_ino == named.st_ino);
}

static bool Lock(Claim *claim, Text *why)
{
  const Owner self = ThisProcess();

  for (int attempt = 0; attempt < 3 && !claim->is_locked; attempt++) {
    claim->lock = open(lock_path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (claim->lock < 0) return true;

    const bool is_free = CheckFree(claim->lock, why);
    /* A job that was just ending may have removed the file that was opened. */
    claim->is_locked = is_free && IsStillNamed(claim->lock);
    if (!claim->is_locked) close(claim->lock);
    if (!is_free) return false;
  }
  has_lock = claim->is_locked;
  if (claim->is_locked && ftruncate(claim->lock, 0) == 0) dprintf(claim->lock, "%ld %s\n", self.pid, self.host);
  return true;
}

bool ClaimTake(Claim *claim, const char *path, Text *why)
{
  if (!FollowLinks(path, claim->path, why)) return false;
  NameBeside(claim->path, ".", ".lock", lock_path);
  NameBeside(claim->path, ".", ".turn", turn_path);
  if (!Lock(claim, why)) return false;
  claim->digest = DigestOfFile(claim->path);
  return true;
}

/* Every file system can make a file only if it is new. So no two jobs both find the old content and replace it. */
static void WaitForTurn(void)
{
  for (int poll = 0; poll < TURN_POLLS; poll++) {
    const int turn = open(turn_path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);

    if (turn >= 0) close(turn);
    if (turn >= 0 || errno != EEXIST) break;
    usleep(TURN_POLL_US);
  }
  has_turn = 1;
}

static void EndTurn(void)
{
  has_turn = 0;
  unlink(turn_path);
}

static void NameRescue(Claim *claim)
{
  const Owner self = ThisProcess();
  char        prefix[HOST_BYTES + 32];

  snprintf(prefix, sizeof prefix, "%s-%ld-", self.host, self.pid);
  NameBeside(claim->path, prefix, "", claim->rescue);
}

static bool WriteIfUnchanged(Claim *claim, const Text *content, Text *why)
{
  const uint64_t found = DigestOfFile(claim->path);

  if (found != no_file && found != claim->digest) {
    NameRescue(claim);
    return false;
  }
  if (!AtomicFileWrite(claim->path, content, why)) return false;
  claim->digest = Digest(no_file, TextString(content), content->length);
  return true;
}

bool ClaimWrite(Claim *claim, const Text *content, Text *why)
{
  if (!*claim->rescue) {
    WaitForTurn();
    const bool written = WriteIfUnchanged(claim, content, why);
    EndTurn();
    if (written || why->length) return written;
  }
  if (!AtomicFileWrite(claim->rescue, content, why)) return FailWithin(why, "another job has written it too");
  return Fail(why, "another job has written it too, so it is left as it is, and this job's runs are in %s",
              claim->rescue);
}

void ClaimRelease(Claim *claim)
{
  ClaimAbandon();
  if (claim->is_locked) close(claim->lock);
  claim->is_locked = false;
}
