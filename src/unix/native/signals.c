/* Signals, through libuv, so that they are shared fairly with `process.on` and with other JavaScript threads. */
#include <signal.h>

#include "addon.h"

typedef struct {
  uv_signal_t handle;
  /* libuv leaves SIG_DFL behind, but Node's own default may differ: it ignores SIGPIPE, for one. */
  struct sigaction before;
  bool restore;
} listener;

static void on_signal(uv_signal_t *handle, int number) {
  lwt_emit(handle->loop->data, LWT_SIGNALED, number);
}

static void remove_listener(lwt_loop *loop, int number) {
  listener *self = lwt_table_get(&loop->signals, number);
  if (!self) return;
  lwt_table_set(&loop->signals, number, NULL);
  lwt_discard(loop, self);
  struct sigaction now;
  if (self->restore && sigaction(number, NULL, &now) == 0 && now.sa_handler == SIG_DFL)
    sigaction(number, &self->before, NULL);
}

static napi_value catch_signal(lwt_call *call) {
  lwt_loop *loop = call->loop;
  int number = lwt_arg_int(call);
  if (number >= NSIG || lwt_table_get(&loop->signals, number)) lwt_throw(call, "expected a signal not yet caught");
  listener *self = lwt_alloc(call, sizeof *self);
  if (!self) return NULL;

  int status = sigaction(number, NULL, &self->before) < 0 ? -errno : uv_signal_init(&loop->uv, &self->handle);
  if (status < 0) {
    free(self);
    return lwt_number(call->env, status);
  }
  status = uv_signal_start(&self->handle, on_signal, number);
  if (status == 0 && !lwt_table_set(&loop->signals, number, self)) status = UV_ENOMEM;
  struct sigaction now;
  self->restore = sigaction(number, NULL, &now) == 0 && now.sa_handler != self->before.sa_handler;
  loop->changed = true;
  if (status < 0) lwt_discard(loop, self);
  return lwt_number(call->env, status);
}

static napi_value release_signal(lwt_call *call) {
  int number = lwt_arg_int(call);
  if (!call->failed) remove_listener(call->loop, number);
  return NULL;
}

void lwt_signals_close(lwt_loop *loop) {
  for (size_t number = 0; number < loop->signals.size; number++) remove_listener(loop, number);
  free(loop->signals.items);
}

LWT_FUNCTIONS(
    {"catchSignal", catch_signal},
    {"releaseSignal", release_signal})
