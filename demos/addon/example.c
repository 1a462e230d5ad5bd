/* An addon that gives Lwt a blocking call as a job, and notifies it from a thread of its own. */
#include <errno.h>
#include <lwt_unix.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* Atomic, since every worker that loads the addon sets it. */
static const lwt_unix_api *_Atomic lwt;

static napi_value fail(napi_env env, const char *message) {
  napi_throw_error(env, NULL, message);
  return NULL;
}

/* init(Unix.stubApi()) */
static napi_value init(napi_env env, napi_callback_info info) {
  size_t count = 1;
  napi_value api;
  napi_get_cb_info(env, info, &count, &api, NULL, NULL);
  const lwt_unix_api *table = lwt_unix_import(env, api);
  if (table) lwt = table;
  return NULL;
}

typedef struct {
  uint32_t permissions;
  char path[];
} mkdir_data;

static int work_mkdir(void *data) {
  mkdir_data *self = data;
  return mkdir(self->path, self->permissions) < 0 ? errno : 0;
}

/* mkdirJob(path, permissions) */
static napi_value mkdir_job(napi_env env, napi_callback_info info) {
  static const lwt_unix_job_kind kind = {.name = "mkdir", .work = work_mkdir, .release = free};
  size_t count = 2, length;
  napi_value arguments[2];
  uint32_t permissions;
  napi_get_cb_info(env, info, &count, arguments, NULL, NULL);
  if (!lwt) return fail(env, "mkdirJob: call init first");
  if (napi_get_value_string_utf8(env, arguments[0], NULL, 0, &length) != napi_ok ||
      napi_get_value_uint32(env, arguments[1], &permissions) != napi_ok)
    return fail(env, "mkdirJob: expected a path and permissions");

  mkdir_data *self = malloc(sizeof *self + length + 1);
  if (!self) return fail(env, "mkdirJob: out of memory");
  self->permissions = permissions;
  napi_get_value_string_utf8(env, arguments[0], self->path, length + 1, NULL);
  if (strlen(self->path) == length) return lwt->make_job(env, &kind, self);
  free(self);
  return fail(env, "mkdirJob: expected a path without NUL");
}

typedef struct {
  lwt_unix_notification id;
  uint32_t times;
} ringer;

static void *ring(void *data) {
  ringer *self = data;
  while (self->times > 0 && lwt->send_notification(self->id)) self->times--;
  free(self);
  return NULL;
}

/* ringFromThread(id, times) */
static napi_value ring_from_thread(napi_env env, napi_callback_info info) {
  size_t count = 2;
  napi_value arguments[2];
  ringer order;
  napi_get_cb_info(env, info, &count, arguments, NULL, NULL);
  if (!lwt) return fail(env, "ringFromThread: call init first");
  if (napi_get_value_int64(env, arguments[0], &order.id) != napi_ok ||
      napi_get_value_uint32(env, arguments[1], &order.times) != napi_ok)
    return fail(env, "ringFromThread: expected the id of a notification and a count");

  ringer *self = malloc(sizeof *self);
  if (!self) return fail(env, "ringFromThread: out of memory");
  *self = order;
  pthread_t thread;
  if (pthread_create(&thread, NULL, ring, self) != 0) {
    free(self);
    return fail(env, "ringFromThread: cannot start a thread");
  }
  pthread_detach(thread);
  return NULL;
}

NAPI_MODULE_INIT() {
  const napi_property_descriptor functions[] = {
      {.utf8name = "init", .method = init},
      {.utf8name = "mkdirJob", .method = mkdir_job},
      {.utf8name = "ringFromThread", .method = ring_from_thread},
  };
  napi_define_properties(env, exports, sizeof functions / sizeof *functions, functions);
  return exports;
}
