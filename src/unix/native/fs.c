/* Calls that take a path. All are jobs, since any path may lead to a slow disk or a dead server. */
#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "addon.h"

typedef struct {
  lwt_job job;
  char *path;
  int flags, permissions;
  int fd;
  bool is_file;
} open_job;

/* Opening a FIFO waits for its other end, and opening a serial line for its carrier. */
static bool may_wait(const open_job *self) {
  struct stat file;
  return !(self->flags & (O_NONBLOCK | O_DIRECTORY)) && stat(self->path, &file) == 0 &&
         (S_ISFIFO(file.st_mode) || S_ISCHR(file.st_mode));
}

static void work_open(lwt_job *job) {
  open_job *self = (open_job *)job;
  int flags = self->flags | O_CLOEXEC | O_NOCTTY;
  if (may_wait(self)) LWT_WAITING_SYSCALL(job, self->fd, open(self->path, flags, self->permissions));
  else LWT_SYSCALL(self->fd, open(self->path, flags, self->permissions));
  self->is_file = self->fd >= 0 && lwt_is_file(self->fd);
}

static napi_value give_fd(napi_env env, lwt_job *job) {
  open_job *self = (open_job *)job;
  napi_value fd = lwt_number(env, lwt_own(lwt_loop_of(env), self->fd));
  if (self->fd < 0) return fd;
  self->fd = -1;
  return lwt_pair(env, fd, lwt_boolean(env, self->is_file));
}

static void release_open(lwt_job *job) {
  open_job *self = (open_job *)job;
  if (self->fd >= 0) close(self->fd);
  free(self->path);
  free(self);
}

static napi_value start_open(lwt_call *call) {
  static const lwt_job kind = {.work = work_open, .result = give_fd, .release = release_open};
  open_job *self = lwt_job_new(call, sizeof *self, &kind);
  if (!self) return NULL;
  self->fd = -1;
  self->path = lwt_arg_string(call);
  self->flags = lwt_arg_int(call);
  self->permissions = lwt_arg_int(call);
  return lwt_job_start(call, &self->job);
}

typedef struct {
  lwt_job job;
  char *path;
  struct dirent **entries;
  int count;
} readdir_job;

static int is_child(const struct dirent *entry) {
  return strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
}

static int by_name(const struct dirent **first, const struct dirent **second) {
  return strcmp((*first)->d_name, (*second)->d_name);
}

static void work_readdir(lwt_job *job) {
  readdir_job *self = (readdir_job *)job;
  LWT_SYSCALL(self->count, scandir(self->path, &self->entries, is_child, by_name));
}

static napi_value give_names(napi_env env, lwt_job *job) {
  readdir_job *self = (readdir_job *)job;
  napi_value names;
  if (self->count < 0) return lwt_number(env, self->count);
  if (napi_create_array(env, &names) != napi_ok) return lwt_number(env, -ENOMEM);
  for (int index = 0; index < self->count; index++)
    napi_set_element(env, names, index, lwt_string(env, self->entries[index]->d_name));
  return names;
}

static void release_readdir(lwt_job *job) {
  readdir_job *self = (readdir_job *)job;
  for (int index = 0; index < self->count; index++) free(self->entries[index]);
  if (self->count >= 0) free(self->entries);
  free(self->path);
  free(self);
}

static napi_value start_readdir(lwt_call *call) {
  static const lwt_job kind = {.work = work_readdir, .result = give_names, .release = release_readdir};
  readdir_job *self = lwt_job_new(call, sizeof *self, &kind);
  if (!self) return NULL;
  self->path = lwt_arg_string(call);
  return lwt_job_start(call, &self->job);
}

LWT_FUNCTIONS(
    {"openJob", start_open},
    {"readdirJob", start_readdir})
