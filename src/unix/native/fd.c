/* Reading, writing and closing: directly where the descriptor cannot block, and as jobs where it can. */
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#include "addon.h"

int lwt_dup_onto(int from, int to) {
#ifdef __linux__
  return dup3(from, to, O_CLOEXEC) < 0 ? -errno : 0;
#else
  return dup2(from, to) < 0 || fcntl(to, F_SETFD, FD_CLOEXEC) < 0 ? -errno : 0;
#endif
}

static mode_t mode_of(int fd) {
  struct stat status;
  return fstat(fd, &status) == 0 ? status.st_mode : 0;
}

bool lwt_is_file(int fd) {
  mode_t mode = mode_of(fd);
  return S_ISREG(mode) || S_ISDIR(mode) || S_ISBLK(mode);
}

/* An error or a hang-up counts as ready, since the next call will not block. */
static bool is_ready(int fd, short events, int timeout) {
  struct pollfd entry = {.fd = fd, .events = events};
  int count;
  LWT_SYSCALL(count, poll(&entry, 1, timeout));
  return count != 0;
}

/* The numbers 0 to 2 stay taken, by /dev/null: a file that got one of them would receive other code's output. */
static int close_fd(int fd) {
  if (fd > STDERR_FILENO) return close(fd) < 0 && errno != EINTR ? -errno : 0;
  int null = open("/dev/null", O_RDWR | O_CLOEXEC);
  if (null < 0) return -errno;
  int status = dup2(null, fd) < 0 ? -errno : 0;
  close(null);
  return status;
}

static napi_value call_is_file(lwt_call *call) {
  int fd = lwt_arg_int(call);
  return call->failed ? NULL : lwt_boolean(call->env, lwt_is_file(fd));
}

static napi_value call_is_ready(lwt_call *call) {
  int fd = lwt_arg_int(call);
  short events = lwt_arg_int(call) == LWT_READABLE ? POLLIN : POLLOUT;
  int timeout = lwt_arg_int(call);
  return call->failed ? NULL : lwt_boolean(call->env, is_ready(fd, events, timeout));
}

static napi_value call_pipe(lwt_call *call) {
  int ends[2];
  int status = uv_pipe(ends, UV_NONBLOCK_PIPE, UV_NONBLOCK_PIPE);
  if (status < 0) return lwt_number(call->env, status);
  return lwt_pair(call->env, lwt_number(call->env, ends[0]), lwt_number(call->env, ends[1]));
}

static napi_value call_read(lwt_call *call) {
  int fd = lwt_arg_int(call);
  lwt_bytes bytes = lwt_arg_bytes(call);
  if (call->failed) return NULL;
  ssize_t count;
  LWT_SYSCALL(count, read(fd, bytes.data, bytes.size));
  return lwt_number(call->env, count);
}

/* Reads a file only if the bytes are in memory. Gives 0 for all else, the end included: some kernels claim it falsely. */
static napi_value call_read_cached(lwt_call *call) {
  int fd = lwt_arg_int(call);
  lwt_bytes bytes = lwt_arg_bytes(call);
  if (call->failed) return NULL;
#ifdef RWF_NOWAIT
  ssize_t count = preadv2(fd, &(struct iovec){bytes.data, bytes.size}, 1, -1, RWF_NOWAIT);
  if (count > 0) return lwt_number(call->env, count);
#else
  (void)fd, (void)bytes;
#endif
  return lwt_number(call->env, 0);
}

static napi_value call_write(lwt_call *call) {
  int fd = lwt_arg_int(call);
  lwt_bytes bytes = lwt_arg_bytes(call);
  if (call->failed) return NULL;
  ssize_t count;
  LWT_SYSCALL(count, write(fd, bytes.data, bytes.size));
  return lwt_number(call->env, count);
}

static napi_value call_close(lwt_call *call) {
  int fd = lwt_arg_int(call);
  return call->failed ? NULL : lwt_number(call->env, close_fd(fd));
}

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

static void work_read(lwt_job *job) {
  fd_job *self = (fd_job *)job;
  LWT_SYSCALL(self->outcome, read(self->fd, self->data, self->size));
}

static napi_value read_job(lwt_call *call) {
  static const lwt_job kind = {.work = work_read, .result = give_bytes, .release = lwt_job_free};
  int fd = lwt_arg_int(call);
  fd_job *self = new_fd_job(call, &kind, fd, lwt_arg_int(call));
  return self ? lwt_job_start(call, &self->job) : NULL;
}

/* A pipe that polls as writable has room for PIPE_BUF bytes, and may block on more. */
static ssize_t fill_pipe(int fd, const char *data, size_t size) {
  size_t sent = 0;
  ssize_t count = -EAGAIN;
  while (sent < size && is_ready(fd, POLLOUT, 0)) {
    LWT_SYSCALL(count, write(fd, data + sent, size - sent < PIPE_BUF ? size - sent : PIPE_BUF));
    if (count < 0) break;
    sent += count;
  }
  return sent > 0 ? (ssize_t)sent : count;
}

/* Writes what fits, rather than wait for a reader, so that progress shows and a close is not held up. */
static void work_write(lwt_job *job) {
  fd_job *self = (fd_job *)job;
  mode_t mode = mode_of(self->fd);
  if (self->rewind > 0) lseek(self->fd, -(off_t)self->rewind, SEEK_CUR);
  if (S_ISFIFO(mode)) self->outcome = fill_pipe(self->fd, self->data, self->size);
  else if (S_ISSOCK(mode)) LWT_SYSCALL(self->outcome, send(self->fd, self->data, self->size, MSG_DONTWAIT));
  else if (isatty(self->fd) && !is_ready(self->fd, POLLOUT, 0)) self->outcome = -EAGAIN;
  else LWT_SYSCALL(self->outcome, write(self->fd, self->data, self->size));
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
  return lwt_job_start(call, &self->job);
}

static void work_close(lwt_job *job) {
  fd_job *self = (fd_job *)job;
  self->outcome = close_fd(self->fd);
}

static napi_value close_job(lwt_call *call) {
  static const lwt_job kind = {.work = work_close, .result = give_number, .release = lwt_job_free};
  fd_job *self = new_fd_job(call, &kind, lwt_arg_int(call), 0);
  return self ? lwt_job_start(call, &self->job) : NULL;
}

LWT_FUNCTIONS(
    {"isFile", call_is_file},
    {"isReady", call_is_ready},
    {"pipe", call_pipe},
    {"read", call_read},
    {"readCached", call_read_cached},
    {"write", call_write},
    {"close", call_close},
    {"readJob", read_job},
    {"writeJob", write_job},
    {"closeJob", close_job})
