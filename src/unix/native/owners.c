/*
 * Which worker each descriptor that we made belongs to, so that it is closed when that worker ends. The table serves the
 * whole process, because a number can be handed to another thread, and a job can outlive the loop that started it.
 * Those of the main thread are not listed: they end with the process.
 */
#include <pthread.h>
#include <sys/stat.h>
#include <unistd.h>

#include "addon.h"

typedef struct {
  const lwt_loop *owner;
  /* Other code may have closed the number behind our back, and it may be another file's by now. */
  dev_t device;
  ino_t inode;
  /* How many jobs may still use the number. The last of them closes it if it `is_orphan`. */
  int pins;
  bool is_orphan;
} record;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
/* By number. Records are reused, and never freed. */
static lwt_table records;

static record *find_or_add(int fd) {
  record *found = lwt_table_get(&records, fd);
  if (found || !(found = calloc(1, sizeof *found))) return found;
  if (lwt_table_set(&records, fd, found)) return found;
  free(found);
  return NULL;
}

bool lwt_disown(int fd) {
  pthread_mutex_lock(&lock);
  record *found = lwt_table_get(&records, fd);
  bool was_owned = found && (found->owner || found->is_orphan);
  if (found) *found = (record){.pins = found->pins};
  pthread_mutex_unlock(&lock);
  return was_owned;
}

int lwt_own(const lwt_loop *loop, int fd) {
  if (fd <= STDERR_FILENO) return fd;
  struct stat file;
  if (!loop->is_worker || fstat(fd, &file) < 0) {
    lwt_disown(fd);
    return fd;
  }
  pthread_mutex_lock(&lock);
  record *found = find_or_add(fd);
  if (found) *found = (record){.owner = loop, .device = file.st_dev, .inode = file.st_ino, .pins = found->pins};
  pthread_mutex_unlock(&lock);
  return fd;
}

/* Called with the lock, which it gives up meanwhile: closing may take long. */
static void close_if_abandoned(record *self, int fd) {
  if (!self->is_orphan || self->pins > 0) return;
  record was = *self;
  self->is_orphan = false;
  pthread_mutex_unlock(&lock);
  struct stat file;
  if (fstat(fd, &file) == 0 && file.st_dev == was.device && file.st_ino == was.inode) close(fd);
  pthread_mutex_lock(&lock);
}

bool lwt_pin(int fd) {
  pthread_mutex_lock(&lock);
  record *found = lwt_table_get(&records, fd);
  if (found) found->pins++;
  pthread_mutex_unlock(&lock);
  return found;
}

void lwt_unpin(int fd) {
  pthread_mutex_lock(&lock);
  record *found = lwt_table_get(&records, fd);
  found->pins--;
  close_if_abandoned(found, fd);
  pthread_mutex_unlock(&lock);
}

void lwt_close_owned(const lwt_loop *loop) {
  pthread_mutex_lock(&lock);
  for (size_t fd = 0; fd < records.size; fd++) {
    record *found = records.items[fd];
    if (!found || found->owner != loop) continue;
    found->owner = NULL;
    found->is_orphan = true;
    close_if_abandoned(found, fd);
  }
  pthread_mutex_unlock(&lock);
}

/* A number that we did not make stays unlisted: Node closes those that a worker opened with `fs`, and would do so again. */
static napi_value take_over(lwt_call *call) {
  int fd = lwt_arg_int(call);
  if (!call->failed && lwt_disown(fd)) lwt_own(call->loop, fd);
  return NULL;
}

LWT_FUNCTIONS(
    {"takeOver", take_over})
