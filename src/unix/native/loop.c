/*
 * The private loop. It runs only inside `iterate`, which calls no JavaScript and gives back a list of what happened, so
 * it is never re-entered. Under Node's loop, handles there tell JavaScript when `iterate` has something to do.
 */
#include "addon.h"

/* Why Node's loop calls JavaScript. src/unix/addon.ts has the same numbers. */
enum { TURN, ENTER, PREPARE, LEAVE };

/* An ending worker waits this many milliseconds for its jobs, so that their descriptors are closed by its `exit` event. */
enum { WORKER_PATIENCE = 100 };

void *lwt_table_get(const lwt_table *table, size_t index) {
  return index < table->size ? table->items[index] : NULL;
}

bool lwt_table_set(lwt_table *table, size_t index, void *item) {
  if (index >= table->size) {
    size_t size = 2 * index + 16;
    void **items = realloc(table->items, size * sizeof *items);
    if (!items) return false;
    memset(items + table->size, 0, (size - table->size) * sizeof *items);
    *table = (lwt_table){items, size};
  }
  table->items[index] = item;
  return true;
}

void lwt_emit(lwt_loop *loop, int kind, uint32_t id) {
  napi_value event = lwt_number(loop->env, (int64_t)id * LWT_EVENT_KINDS + kind);
  napi_set_element(loop->env, loop->events, loop->event_count++, event);
}

void lwt_emit_ready(lwt_loop *loop, int directions, int fd, bool polled) {
  lwt_emit(loop, directions, 2u * fd + polled);
}

static void free_handle(uv_handle_t *handle) {
  free(handle);
}

void lwt_discard(lwt_loop *loop, void *handle) {
  uv_close(handle, free_handle);
  loop->changed = true;
}

static void on_wake(uv_async_t *wake) {
  lwt_pool_report(wake->loop->data);
}

static void on_alarm(uv_timer_t *alarm) {
  uv_stop(alarm->loop);
}

static napi_value iterate(lwt_call *call) {
  lwt_loop *loop = call->loop;
  int timeout = lwt_arg_int(call);
  if (call->failed || napi_create_array(call->env, &loop->events) != napi_ok) return NULL;
  loop->turn++;
  loop->event_count = 0;
  loop->changed = false;
  if (lwt_poller_size(loop) > 0) {
    /* libuv goes first, so that its descriptor stands for all its handles during the wait. */
    uv_run(&loop->uv, UV_RUN_NOWAIT);
    if (lwt_poller_wait(loop, loop->event_count > 0 ? 0 : timeout)) uv_run(&loop->uv, UV_RUN_NOWAIT);
    return loop->events;
  }
  if (timeout > 0) {
    uv_update_time(&loop->uv);
    uv_timer_start(&loop->alarm, on_alarm, timeout, 0);
  }
  uv_run(&loop->uv, timeout > 0 ? UV_RUN_ONCE : UV_RUN_NOWAIT);
  uv_timer_stop(&loop->alarm);
  return loop->events;
}

static void announce(lwt_loop *loop, int phase) {
  napi_env env = loop->env;
  napi_handle_scope scope;
  napi_value function, receiver, error;
  bool threw;
  if (!loop->on_phase || napi_open_handle_scope(env, &scope) != napi_ok) return;
  napi_value argument = lwt_number(env, phase);
  if (napi_get_reference_value(env, loop->on_phase, &function) == napi_ok && napi_get_global(env, &receiver) == napi_ok)
    napi_make_callback(env, NULL, receiver, function, 1, &argument, NULL);
  if (napi_is_exception_pending(env, &threw) == napi_ok && threw &&
      napi_get_and_clear_last_exception(env, &error) == napi_ok)
    napi_fatal_exception(env, error);
  napi_close_handle_scope(env, scope);
}

static void on_backend(uv_poll_t *backend, int status, int events) {
  (void)status, (void)events;
  announce(backend->data, TURN);
}

static void before_poll(uv_prepare_t *prepare) {
  lwt_loop *loop = prepare->data;
  if (loop->changed) announce(loop, TURN);
  if (uv_is_active((uv_handle_t *)&loop->after_poll)) {
    /* Two calls, so that the promises that the first settles have run before the second. */
    announce(loop, ENTER);
    announce(loop, PREPARE);
  }
  /* Those calls may have made changes of their own, and Node is about to block. */
  if (loop->changed) uv_async_send(&loop->wake);
  else if (lwt_poller_size(loop) > 0) lwt_poller_post_sentry(loop);
}

static void after_poll(uv_check_t *check) {
  announce(check->data, LEAVE);
}

static napi_value follow_host(lwt_call *call) {
  bool wanted = lwt_arg_bool(call);
  if (call->failed) return NULL;
  if (wanted) uv_check_start(&call->loop->after_poll, after_poll);
  else uv_check_stop(&call->loop->after_poll);
  return NULL;
}

static napi_value attach(lwt_call *call) {
  napi_value on_phase = lwt_arg_function(call);
  if (call->loop->on_phase) lwt_throw(call, "already attached");
  if (!call->failed) napi_create_reference(call->env, on_phase, 1, &call->loop->on_phase);
  return NULL;
}

static napi_value keep_alive(lwt_call *call) {
  bool wanted = lwt_arg_bool(call);
  if (!call->failed) (wanted ? uv_ref : uv_unref)((uv_handle_t *)&call->loop->backend);
  return NULL;
}

static void close_private_loop(lwt_loop *loop) {
  if (loop->pool) lwt_pool_close(loop->pool, loop->is_worker ? WORKER_PATIENCE : 0);
  lwt_glib_close(loop);
  lwt_poller_close(loop);
  lwt_watchers_close(loop);
  lwt_signals_close(loop);
  if (loop->wake.loop) uv_close((uv_handle_t *)&loop->wake, NULL);
  uv_close((uv_handle_t *)&loop->alarm, NULL);
  uv_run(&loop->uv, UV_RUN_DEFAULT);
  uv_loop_close(&loop->uv);
  lwt_close_owned(loop);
}

static void on_host_handle_closed(uv_handle_t *handle) {
  lwt_loop *loop = handle->data;
  if (--loop->host_handles > 0) return;
  napi_remove_async_cleanup_hook(loop->cleanup);
  free(loop);
}

static void clean_up(napi_async_cleanup_hook_handle hook, void *data) {
  (void)hook;
  lwt_loop *loop = data;
  napi_set_instance_data(loop->env, NULL, NULL, NULL);
  if (loop->on_phase) napi_delete_reference(loop->env, loop->on_phase);
  uv_close((uv_handle_t *)&loop->backend, on_host_handle_closed);
  uv_close((uv_handle_t *)&loop->before_poll, on_host_handle_closed);
  uv_close((uv_handle_t *)&loop->after_poll, on_host_handle_closed);
  close_private_loop(loop);
}

static int join_host(lwt_loop *loop) {
  uv_loop_t *host;
  if (napi_get_uv_event_loop(loop->env, &host) != napi_ok) return UV_EINVAL;
  loop->is_worker = host != uv_default_loop();
  int status = uv_poll_init(host, &loop->backend, uv_backend_fd(&loop->uv));
  if (status < 0) return status;
  uv_prepare_init(host, &loop->before_poll);
  uv_check_init(host, &loop->after_poll);
  loop->backend.data = loop->before_poll.data = loop->after_poll.data = loop;
  loop->host_handles = 3;
  uv_poll_start(&loop->backend, UV_READABLE, on_backend);
  uv_prepare_start(&loop->before_poll, before_poll);
  uv_unref((uv_handle_t *)&loop->backend);
  uv_unref((uv_handle_t *)&loop->before_poll);
  uv_unref((uv_handle_t *)&loop->after_poll);
  return 0;
}

int lwt_loop_open(napi_env env) {
  lwt_loop *loop = calloc(1, sizeof *loop);
  int status = loop ? uv_loop_init(&loop->uv) : UV_ENOMEM;
  if (status < 0) {
    free(loop);
    return status;
  }
  loop->env = env;
  loop->uv.data = loop;
  loop->changed = true;
  uv_timer_init(&loop->uv, &loop->alarm);
  status = uv_async_init(&loop->uv, &loop->wake, on_wake);
  if (status == 0) status = lwt_poller_open(loop);
  if (status == 0) status = (loop->pool = lwt_pool_open(&loop->wake)) ? join_host(loop) : UV_ENOMEM;
  if (status < 0) {
    close_private_loop(loop);
    free(loop);
    return status;
  }
  napi_set_instance_data(env, loop, NULL, NULL);
  napi_add_async_cleanup_hook(env, clean_up, loop, &loop->cleanup);
  return 0;
}

LWT_FUNCTIONS(
    {"attach", attach},
    {"followHost", follow_host},
    {"iterate", iterate},
    {"keepAlive", keep_alive})
