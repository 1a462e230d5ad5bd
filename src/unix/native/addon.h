/*
 * What the files of the addon share. Each file lists the functions that it gives JavaScript in `LWT_FUNCTIONS`.
 * A failed system call gives -errno; only a wrong argument or a lack of memory throws.
 */
#ifndef LWT_ADDON_H
#define LWT_ADDON_H

#include <errno.h>
#include <node_api.h>
#include <poll.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <uv.h>

#include "lwt_job.h"

/* Sets `result` to what `call` gives, or to -errno. Tries again after a signal. */
#define LWT_SYSCALL(result, call)             \
  do {                                        \
    (result) = (call);                        \
    if ((result) < 0) (result) = -errno;      \
  } while ((result) == -EINTR)

/*
 * LWT_SYSCALL in the `work` of `job`, for a call that may wait for another party. Interrupting or dropping the job ends
 * the wait with -EAGAIN. Not for a call that waits for a disk, which no signal ends.
 */
#define LWT_WAITING_SYSCALL(job, result, call) \
  do {                                         \
    (result) = -EAGAIN;                        \
    if (!lwt_job_begin_wait(job)) break;       \
    (result) = (call);                         \
    if ((result) < 0) (result) = -errno;       \
    lwt_job_end_wait(job);                     \
  } while ((result) == -EINTR)

/* In place of -EAGAIN, where readiness will not tell when to try again. src/unix/sys/descriptor.ts has the same number. */
enum { LWT_LATER = -0x10001 };

/* addon.c */

/* Node unloads an addon with the last worker that uses it, which jobs outlive. This keeps the one at `address` for good. */
void lwt_keep_loaded(const void *address);

/* loop.c: the private loop. There is one for each JavaScript thread, and only that thread touches it. */

/* What can happen in a turn. The two directions of a descriptor are bits; src/unix/addon.ts has the same numbers. */
enum { LWT_READABLE = 1, LWT_WRITABLE = 2, LWT_JOB_DONE = 4, LWT_SIGNALED = 5, LWT_NOTIFIED = 7, LWT_EVENT_KINDS = 8 };

typedef struct lwt_pool lwt_pool;
typedef struct lwt_poller lwt_poller;
typedef struct lwt_glib lwt_glib;

/* Pointers by small number. */
typedef struct {
  void **items;
  size_t size;
} lwt_table;

typedef struct {
  napi_env env;
  bool is_worker;
  uv_loop_t uv;
  uv_async_t wake;
  uv_timer_t alarm;
  /* Handles have changed, and the kernel learns of that only when `uv` next runs. */
  bool changed;

  /* The turn under way. */
  uint64_t turn;
  napi_value events;
  uint32_t event_count;

  /* On Node's loop. */
  uv_poll_t backend;
  uv_prepare_t before_poll;
  uv_check_t after_poll;
  int host_handles;
  napi_ref on_phase;
  napi_async_cleanup_hook_handle cleanup;

  lwt_table watchers;
  lwt_table signals;
  lwt_pool *pool;
  lwt_poller *poller;
  /* NULL until first used. */
  lwt_glib *glib;
} lwt_loop;

int lwt_loop_open(napi_env env);
/* NULL once it has closed. */
lwt_loop *lwt_loop_of(napi_env env);
/* Adds an event to the turn under way. */
void lwt_emit(lwt_loop *loop, int kind, uint32_t id);
/* The event of a ready descriptor. Its id is twice the number, plus one if it comes from poll(2). */
void lwt_emit_ready(lwt_loop *loop, int directions, int fd, bool polled);
/* Closes a handle of the private loop that starts a block from malloc, and frees the block. */
void lwt_discard(lwt_loop *loop, void *handle);

void *lwt_table_get(const lwt_table *table, size_t index);
bool lwt_table_set(lwt_table *table, size_t index, void *item);

/* call.c: arguments and results. */

enum { LWT_MAX_ARGUMENTS = 8 };

/* Each `lwt_arg_*` takes the next argument. A wrong one throws and sets `failed`: check that once, after the last. */
typedef struct {
  napi_env env;
  lwt_loop *loop;
  const char *name;
  napi_value arguments[LWT_MAX_ARGUMENTS];
  size_t taken;
  bool failed;
} lwt_call;

typedef struct {
  const char *name;
  napi_value (*run)(lwt_call *call);
} lwt_function;

typedef struct lwt_module {
  const lwt_function *functions;
  const struct lwt_module *next;
} lwt_module;

extern lwt_module *lwt_modules;

/* `LWT_FUNCTIONS({"name", function}, ...)` defines a file's table, and lists it as the addon loads. */
#define LWT_FUNCTIONS(...)                                               \
  __attribute__((constructor)) static void list_functions(void) {        \
    static const lwt_function functions[] = {__VA_ARGS__, {NULL, NULL}}; \
    static lwt_module module = {functions, NULL};                        \
    module.next = lwt_modules;                                           \
    lwt_modules = &module;                                               \
  }

typedef struct {
  char *data;
  size_t size;
} lwt_bytes;

/* Adds a table, which ends with a null name, to `exports`. */
bool lwt_export(napi_env env, napi_value exports, const lwt_function *table);

/* A whole number from 0 to INT32_MAX. */
int lwt_arg_int(lwt_call *call);
bool lwt_arg_bool(lwt_call *call);
napi_value lwt_arg_function(lwt_call *call);
/* Three arguments: a Uint8Array, an offset and a length, which is cut to INT32_MAX. Valid until the call returns. */
lwt_bytes lwt_arg_bytes(lwt_call *call);
/* A copy, which the caller frees. */
char *lwt_arg_string(lwt_call *call);
/* As malloc, but gives NULL once the call has failed, and fails the call where memory is short. */
void *lwt_alloc(lwt_call *call, size_t size);
/* Throws, unless the call has failed already. Gives NULL. */
napi_value lwt_throw(lwt_call *call, const char *problem);

napi_value lwt_number(napi_env env, int64_t number);
napi_value lwt_boolean(napi_env env, bool truth);
napi_value lwt_string(napi_env env, const char *text);
napi_value lwt_buffer(napi_env env, const void *data, size_t size);
napi_value lwt_pair(napi_env env, napi_value first, napi_value second);

/* pool.c */

lwt_pool *lwt_pool_open(uv_async_t *wake);
/* Emits the jobs that have finished. */
void lwt_pool_report(lwt_loop *loop);
/* Cancels every job, and gives those at work `patience` milliseconds. Threads still in a call leave when it returns. */
void lwt_pool_close(lwt_pool *pool, int patience);
/* A zeroed struct of `size` bytes that starts with a copy of `kind`; NULL once the call has failed. */
void *lwt_job_new(lwt_call *call, size_t size, const lwt_job *kind);
/* Starts `job` and gives its number. If the call has failed, releases the job instead. */
napi_value lwt_job_start(lwt_call *call, lwt_job *job);
/* The same for a job that uses `fd`, which the end of the worker then does not close under it. */
napi_value lwt_job_start_on(lwt_call *call, lwt_job *job, int fd);
/* For LWT_WAITING_SYSCALL. The first gives false if the job has been interrupted. */
bool lwt_job_begin_wait(lwt_job *job);
void lwt_job_end_wait(lwt_job *job);
/* The `release` of a job that is one block of memory. */
void lwt_job_free(lwt_job *job);

/* interrupt.c */

/* Makes the system call that `thread` is in, if any, fail with EINTR. Gives false if there is no way to. */
bool lwt_interrupt(pthread_t thread);

/* owners.c */

/* Has `fd`, which was just made, closed when the loop's worker ends. Gives `fd`, which may be -errno. */
int lwt_own(const lwt_loop *loop, int fd);
/* Comes before `fd` is closed. Says whether it was a worker's. */
bool lwt_disown(int fd);
/* Puts off the closing at a worker's end until `lwt_unpin`, which is owed only if this gives true. */
bool lwt_pin(int fd);
void lwt_unpin(int fd);
void lwt_close_owned(const lwt_loop *loop);

/* darwin.c */

/* Flags with which send(2) neither waits, even on a blocking socket, nor raises SIGPIPE. */
int lwt_send_flags(void);
/* The count or -errno of a write, with macOS's own errors put in common terms. */
ssize_t lwt_write_outcome(ssize_t outcome);
/* 0, or the -errno with which accept(2) would fail only after dropping the client. */
int lwt_accept_obstacle(void);
/* Whether libuv would miss events of `fd` that `lwt_poll` sees. */
bool lwt_needs_select(int fd);
/* poll(2), for every kind of descriptor. It gives 0 if none is ready, but otherwise not their count. */
int lwt_poll(struct pollfd *entries, size_t count, int timeout);

/* remove_tree.c */

/* Gives 0 or -errno. */
int lwt_remove_tree(const char *path);

/* fd.c */

/* Makes `to` a close-on-exec copy of `from`. */
int lwt_dup_onto(int from, int to);
/* Whether `fd` is one that readiness says nothing about: a regular file, a directory or a disk. */
bool lwt_is_file(int fd);
/* 0 if `fd` is not open. */
mode_t lwt_mode_of(int fd);
/* An error or a hang-up counts as ready, since the next call will not block. */
bool lwt_is_ready(int fd, short events, int timeout);
/* -EMFILE or -ENFILE if no descriptor is to be had, and otherwise 0. */
int lwt_shortage(void);
/* Gives 0 or -errno. */
int lwt_close(int fd);

/* poll.c */

/* Takes all the descriptors that it will need, so that it still works when they have run out. Gives 0 or -errno. */
int lwt_poller_open(lwt_loop *loop);
/* Comes before anything is watched. Does nothing the second time. Gives 0 or -errno. */
int lwt_poller_start(lwt_loop *loop);
/* How many descriptors it has. The next two functions need at least one. */
size_t lwt_poller_size(const lwt_loop *loop);
/* Emits what is ready within `timeout` milliseconds. Returns early, with true, if the private loop has work. */
bool lwt_poller_wait(lwt_loop *loop, int timeout);
/* Sees to it that the private loop is woken when a descriptor is ready. */
void lwt_poller_post_sentry(lwt_loop *loop);
/* Replaces the descriptors that end a wait but emit nothing. */
bool lwt_poller_set_guests(lwt_loop *loop, const struct pollfd *guests, size_t count);
void lwt_poller_close(lwt_loop *loop);

/* watchers.c, signals.c, glib.c */

void lwt_watchers_close(lwt_loop *loop);
void lwt_signals_close(lwt_loop *loop);
void lwt_glib_close(lwt_loop *loop);

#endif
