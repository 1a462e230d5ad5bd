/* Reading, writing and closing as jobs: for files, and for other descriptors whose flags are not ours to change. */
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

#include "addon.h"

typedef struct {
  lwt_job job;
  int fd;
  /* How far to seek back before writing. */
  int rewind;
  ssize_t outcome;
  size_t size;
  char data[];
} fd_job;

static fd_job *new_fd_job(lwt_call *call, const lwt_job *kind, int fd, size_t size) {
  fd_job *self = lwt_alloc(call, sizeof *self + size);
  if (self) *self = (fd_job){.job = *kind, .fd = fd, .size = size};
  return self;
}

static napi_value give_number(napi_env env, lwt_job *job) {
  return lwt_number(env, ((fd_job *)job)->outcome);
}

static napi_value give_bytes(napi_env env, lwt_job *job) {
  fd_job *self = (fd_job *)job;
  return self->outcome > 0 ? lwt_buffer(env, self->data, self->outcome) : give_number(env, job);
}

/* Anything but a file was ready, but another process may have been quicker. */
static void work_read(lwt_job *job) {
  fd_job *self = (fd_job *)job;
  if (lwt_is_file(self->fd)) LWT_SYSCALL(self->outcome, read(self->fd, self->data, self->size));
  else LWT_WAITING_SYSCALL(job, self->outcome, read(self->fd, self->data, self->size));
}

static napi_value read_job(lwt_call *call) {
  static const lwt_job kind = {.work = work_read, .result = give_bytes, .release = lwt_job_free};
  int fd = lwt_arg_int(call);
  fd_job *self = new_fd_job(call, &kind, fd, lwt_arg_int(call));
  return self ? lwt_job_start_on(call, &self->job, fd) : NULL;
}

/* A pipe that polls as writable has room for PIPE_BUF bytes, and may block on more. */
static ssize_t fill_pipe(fd_job *self) {
  size_t sent = 0;
  ssize_t count = -EAGAIN;
  while (sent < self->size && lwt_is_ready(self->fd, POLLOUT, 0)) {
    size_t size = self->size - sent < PIPE_BUF ? self->size - sent : PIPE_BUF;
    LWT_WAITING_SYSCALL(&self->job, count, write(self->fd, self->data + sent, size));
    if (count < 0) break;
    sent += count;
  }
  return sent > 0 ? (ssize_t)sent : count;
}

/* Writes what fits, rather than wait for a reader, so that progress shows. */
static void work_write(lwt_job *job) {
  fd_job *self = (fd_job *)job;
  mode_t mode = lwt_mode_of(self->fd);
  if (self->rewind > 0) lseek(self->fd, -(off_t)self->rewind, SEEK_CUR);
  if (S_ISFIFO(mode)) self->outcome = fill_pipe(self);
  else if (S_ISREG(mode) || S_ISBLK(mode)) LWT_SYSCALL(self->outcome, write(self->fd, self->data, self->size));
  else if (isatty(self->fd) && !lwt_is_ready(self->fd, POLLOUT, 0)) self->outcome = -EAGAIN;
  else LWT_WAITING_SYSCALL(job, self->outcome, write(self->fd, self->data, self->size));
}

static napi_value write_job(lwt_call *call) {
  static const lwt_job kind = {.work = work_write, .result = give_number, .release = lwt_job_free};
  int fd = lwt_arg_int(call);
  lwt_bytes bytes = lwt_arg_bytes(call);
  int rewind = lwt_arg_int(call);
  fd_job *self = new_fd_job(call, &kind, fd, bytes.size);
  if (!self) return NULL;
  self->rewind = rewind;
  memcpy(self->data, bytes.data, bytes.size);
  return lwt_job_start_on(call, &self->job, fd);
}

static void work_close(lwt_job *job) {
  fd_job *self = (fd_job *)job;
  self->outcome = lwt_close(self->fd);
  self->fd = -1;
}

/* The descriptor is the job's, which closes it even if the worker has ended first. */
static void release_close(lwt_job *job) {
  if (((fd_job *)job)->fd >= 0) work_close(job);
  free(job);
}

static napi_value close_job(lwt_call *call) {
  static const lwt_job kind = {.work = work_close, .result = give_number, .release = release_close};
  fd_job *self = new_fd_job(call, &kind, lwt_arg_int(call), 0);
  if (!self) return NULL;
  lwt_disown(self->fd);
  return lwt_job_start(call, &self->job);
}

LWT_FUNCTIONS(
    {"readJob", read_job},
    {"writeJob", write_job},
    {"closeJob", close_job})
