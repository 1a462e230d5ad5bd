/* Level-triggered watchers on the private loop, at most one a descriptor. */
#include <fcntl.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/epoll.h>
#endif

#include "addon.h"

typedef struct {
  uv_poll_t poll;
  /* Its number in the table and in events. */
  int fd;
  /* The copy of `fd` that is polled in its place, or -1. */
  int stand_in;
  int directions;
  /* With many descriptors ready, libuv polls several times in a turn and repeats itself. */
  uint64_t last_turn;
} watcher;

_Static_assert((int)LWT_READABLE == UV_READABLE && (int)LWT_WRITABLE == UV_WRITABLE, "directions pass as they are");

static void on_ready(uv_poll_t *poll, int status, int ready) {
  watcher *self = (watcher *)poll;
  lwt_loop *loop = poll->loop->data;
  if (status < 0) {
    /* libuv stops a handle on POLLERR. The waiters learn the real error from their own system calls. */
    ready = self->directions;
    uv_poll_start(poll, self->directions, on_ready);
    loop->changed = true;
  }
  ready &= self->directions;
  if (!ready || self->last_turn == loop->turn) return;
  self->last_turn = loop->turn;
  lwt_emit_ready(loop, ready, self->fd, false);
}

static void remove_watcher(lwt_loop *loop, watcher *self) {
  if (lwt_table_get(&loop->watchers, self->fd)) lwt_table_set(&loop->watchers, self->fd, NULL);
  lwt_discard(loop, self);
  if (self->stand_in >= 0) close(self->stand_in);
}

/* libuv aborts on a descriptor that the kernel will not watch, such as a regular file or /dev/null. */
static int check_watchable(int fd) {
  if (fcntl(fd, F_GETFD) < 0) return -errno;
#ifdef __linux__
  int trial = epoll_create1(EPOLL_CLOEXEC);
  if (trial < 0) return -errno;
  int status = epoll_ctl(trial, EPOLL_CTL_ADD, fd, &(struct epoll_event){.events = EPOLLIN}) < 0 ? -errno : 0;
  close(trial);
  return status;
#else
  return lwt_is_file(fd) ? UV_EPERM : 0;
#endif
}

/*
 * uv_poll_init sets O_NONBLOCK, which other processes that share a blocking descriptor would see. So it is shown a pipe
 * of our own, whose number is then made a copy of the real descriptor. Gives the number that the watcher goes by, which
 * is that of the copy if it is to stand `apart` from other watchers of `fd`, or -errno.
 */
static int add_watcher(lwt_loop *loop, int fd, bool blocking, bool apart) {
  if (lwt_needs_select(fd)) return UV_EPERM;
  int decoy[2] = {-1, -1};
  int status = blocking ? check_watchable(fd) : 0;
  if (blocking && status == 0) status = uv_pipe(decoy, 0, 0);
  if (status < 0) return status;
  if (blocking) close(decoy[1]);

  watcher *self = calloc(1, sizeof *self);
  status = self ? uv_poll_init(&loop->uv, &self->poll, blocking ? decoy[0] : fd) : UV_ENOMEM;
  if (status < 0) {
    if (blocking) close(decoy[0]);
    free(self);
    return status;
  }
  self->fd = apart ? decoy[0] : fd;
  self->stand_in = decoy[0];
  if (blocking) status = lwt_dup_onto(fd, self->stand_in);
  if (status >= 0 && !lwt_table_set(&loop->watchers, self->fd, self)) status = UV_ENOMEM;
  if (status < 0) remove_watcher(loop, self);
  return status < 0 ? status : self->fd;
}

static napi_value copy_for_watching(lwt_call *call) {
  int fd = lwt_arg_int(call);
  return call->failed ? NULL : lwt_number(call->env, add_watcher(call->loop, fd, true, true));
}

static napi_value watch(lwt_call *call) {
  lwt_loop *loop = call->loop;
  int fd = lwt_arg_int(call);
  int directions = lwt_arg_int(call) & (LWT_READABLE | LWT_WRITABLE);
  bool blocking = lwt_arg_bool(call);
  if (call->failed) return NULL;

  int status = directions && !lwt_table_get(&loop->watchers, fd) ? add_watcher(loop, fd, blocking, false) : 0;
  watcher *self = lwt_table_get(&loop->watchers, fd);
  if (self && directions) {
    status = uv_poll_start(&self->poll, directions, on_ready);
    self->directions = directions;
    loop->changed = true;
  } else if (self) remove_watcher(loop, self);
  return lwt_number(call->env, status);
}

static void count_handle(uv_handle_t *handle, void *count) {
  if ((handle->type == UV_POLL || handle->type == UV_SIGNAL) && !uv_is_closing(handle)) ++*(int *)count;
}

static napi_value count_watchers(lwt_call *call) {
  int count = lwt_poller_size(call->loop);
  uv_walk(&call->loop->uv, count_handle, &count);
  return lwt_number(call->env, count);
}

void lwt_watchers_close(lwt_loop *loop) {
  for (size_t fd = 0; fd < loop->watchers.size; fd++)
    if (loop->watchers.items[fd]) remove_watcher(loop, loop->watchers.items[fd]);
  free(loop->watchers.items);
}

LWT_FUNCTIONS(
    {"watch", watch},
    {"copyForWatching", copy_for_watching},
    {"countWatchers", count_watchers})
