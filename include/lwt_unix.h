/*
 * Jobs and notifications of lwt-ts, for other Node addons in C or C++. There is nothing to link against: JavaScript
 * hands `Unix.stubApi()` to the addon, and `lwt_unix_import` turns that into a table of functions.
 *
 * Node unloads an addon when its worker ends, but a job or a thread can outlive the worker, and needs its code. An
 * addon that has made a job stays loaded, on macOS too. Outside macOS, linking with `-Wl,-z,nodelete` does the same
 * for one that only starts threads of its own.
 */
#ifndef LWT_UNIX_H
#define LWT_UNIX_H

#include <node_api.h>
#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A later version only adds members at the end of `lwt_unix_api`. */
#define LWT_UNIX_VERSION 1
#define LWT_UNIX_API_TAG {0x6c77742d74732f61, 0xc3f1a85e90d4726b}

/* The `id` of what `Unix.makeNotification` gives. Read it with `napi_get_value_int64`. No id is ever used again. */
typedef int64_t lwt_unix_notification;

/* What the jobs of one kind do with their `data`. It must outlive them: make it `static const`. */
typedef struct {
  /* The `syscall` of the job's `UnixError`. */
  const char *name;
  /*
   * Runs on a pool thread with a 1 MiB stack, and may block. It must not use Node-API. Gives 0, or an errno for the
   * thread to fail with. Skipped if the job is canceled in time.
   */
  int (*work)(void *data);
  /*
   * Runs on the JavaScript thread once `work` has given 0, unless the job was canceled. The thread returns what this
   * gives (`undefined` for NULL), or fails with what it throws. Optional.
   */
  napi_value (*result)(napi_env env, void *data);
  /* Frees `data`. Called once and last, however the job ends, on any thread. It must not use Node-API. Optional. */
  void (*release)(void *data);
} lwt_unix_job_kind;

typedef struct {
  uint32_t version;
  /*
   * A job for `Unix.runJob`. It owns `data` from here on, and releases it even if it is never run. `data` must not
   * point into the JavaScript heap. On failure, releases `data`, throws and gives NULL.
   */
  napi_value (*make_job)(napi_env env, const lwt_unix_job_kind *kind, void *data);
  /*
   * Has the notification's handler called once, on the thread that made it. Safe on any thread at any time, but not in
   * a signal handler. Gives false, and does nothing, if the notification has been stopped or its thread has ended.
   */
  bool (*send_notification)(lwt_unix_notification id);
} lwt_unix_api;

/*
 * The table in `value`, which comes from `Unix.stubApi()`. It is the same on every thread, and valid until the process
 * ends. Throws and gives NULL if `value` is anything else, or if lwt-ts is older than this header.
 */
static inline const lwt_unix_api *lwt_unix_import(napi_env env, napi_value value) {
  static const napi_type_tag tag = LWT_UNIX_API_TAG;
  napi_valuetype type;
  bool tagged = false;
  void *table = NULL;
  if (napi_typeof(env, value, &type) != napi_ok || type != napi_external ||
      napi_check_object_type_tag(env, value, &tag, &tagged) != napi_ok || !tagged ||
      napi_get_value_external(env, value, &table) != napi_ok) {
    napi_throw_type_error(env, NULL, "lwt_unix_import: expected the value of Unix.stubApi()");
    return NULL;
  }
  if (((const lwt_unix_api *)table)->version < LWT_UNIX_VERSION) {
    napi_throw_error(env, NULL, "lwt_unix_import: this addon was built for a newer lwt-ts");
    return NULL;
  }
  return (const lwt_unix_api *)table;
}

#ifdef __cplusplus
}
#endif

#endif
