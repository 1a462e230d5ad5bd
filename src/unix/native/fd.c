/* Making, reading, writing and closing descriptors, where that cannot block. */
#include <fcntl.h>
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

mode_t lwt_mode_of(int fd) {
  struct stat status;
  return fstat(fd, &status) == 0 ? status.st_mode : 0;
}

bool lwt_is_file(int fd) {
  mode_t mode = lwt_mode_of(fd);
  return S_ISREG(mode) || S_ISDIR(mode) || S_ISBLK(mode);
}

bool lwt_is_ready(int fd, short events, int timeout) {
  struct pollfd entry = {.fd = fd, .events = events};
  int count;
  LWT_SYSCALL(count, lwt_poll(&entry, 1, timeout));
  return count != 0;
}

int lwt_shortage(void) {
  int trial = open("/dev/null", O_RDONLY | O_CLOEXEC);
  if (trial >= 0) close(trial);
  return trial < 0 && (errno == EMFILE || errno == ENFILE) ? -errno : 0;
}

/* The numbers 0 to 2 stay taken, by /dev/null: a file that got one of them would receive other code's output. */
int lwt_close(int fd) {
  if (fd > STDERR_FILENO) return close(fd) < 0 && errno != EINTR ? -errno : 0;
  int null = open("/dev/null", O_RDWR | O_CLOEXEC);
  if (null < 0 && (errno == EMFILE || errno == ENFILE)) {
    /* The only number to be had is this one, and the peer must see the end even so. */
    close(fd);
    null = open("/dev/null", O_RDWR);
    if (null > STDERR_FILENO) close(null);
    return 0;
  }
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
  return call->failed ? NULL : lwt_boolean(call->env, lwt_is_ready(fd, events, timeout));
}

static napi_value call_pipe(lwt_call *call) {
  int ends[2];
  int status = uv_pipe(ends, UV_NONBLOCK_PIPE, UV_NONBLOCK_PIPE);
  if (status < 0) return lwt_number(call->env, status);
  return lwt_pair(call->env, lwt_number(call->env, lwt_own(call->loop, ends[0])),
                  lwt_number(call->env, lwt_own(call->loop, ends[1])));
}

static napi_value call_dup(lwt_call *call) {
  int fd = lwt_arg_int(call);
  if (call->failed) return NULL;
  int copy;
  LWT_SYSCALL(copy, fcntl(fd, F_DUPFD_CLOEXEC, STDERR_FILENO + 1));
  return lwt_number(call->env, lwt_own(call->loop, copy));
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
  return lwt_number(call->env, lwt_write_outcome(count));
}

static napi_value call_close(lwt_call *call) {
  int fd = lwt_arg_int(call);
  if (call->failed) return NULL;
  lwt_disown(fd);
  return lwt_number(call->env, lwt_close(fd));
}

/* Closing waits for a terminal's output to drain, and for that of a socket on which other code has set SO_LINGER. */
static napi_value close_may_wait(lwt_call *call) {
  int fd = lwt_arg_int(call);
  if (call->failed) return NULL;
  struct linger linger;
  bool is_socket = getsockopt(fd, SOL_SOCKET, SO_LINGER, &linger, &(socklen_t){sizeof linger}) == 0;
  return lwt_boolean(call->env, is_socket ? linger.l_onoff && linger.l_linger : isatty(fd));
}

LWT_FUNCTIONS(
    {"isFile", call_is_file},
    {"isReady", call_is_ready},
    {"pipe", call_pipe},
    {"dup", call_dup},
    {"read", call_read},
    {"readCached", call_read_cached},
    {"write", call_write},
    {"close", call_close},
    {"closeMayWait", close_may_wait})
