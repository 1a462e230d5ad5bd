/* Signals, through libuv, so that they are shared fairly with `process.on` and with other JavaScript threads. */
#include <signal.h>
#include <unistd.h>

#include "addon.h"
#include "children.h"

typedef struct {
  uv_signal_t handle;
  /* libuv leaves SIG_DFL behind, but Node's own default may differ: it ignores SIGPIPE, for one. */
  struct sigaction before;
  bool restore;
  /* How many libuv had caught when the handlers were last called. One call answers all of those, as signals merge. */
  unsigned answered;
} listener;

static void on_signal(uv_signal_t *handle, int number) {
  lwt_emit(handle->loop->data, LWT_SIGNALED, number);
}

/* These do nothing by default, or nothing that is still wanted: SIGUSR1 would start Node's debugger. */
static bool is_moot(int number) {
  return number == SIGCHLD || number == SIGCONT || number == SIGURG || number == SIGWINCH || number == SIGUSR1;
}

/* A signal that was caught, but that no handler will now hear of, is sent again, to do what it would have done. */
static void remove_listener(lwt_loop *loop, int number) {
  listener *self = lwt_table_get(&loop->signals, number);
  if (!self) return;
  lwt_table_set(&loop->signals, number, NULL);
  /* From here on the count stands still. The memory lasts until the loop next runs. */
  lwt_discard(loop, self);
  struct sigaction now;
  /* Whoever else catches it has had a copy of their own. */
  if (sigaction(number, NULL, &now) < 0 || now.sa_handler != SIG_DFL) return;
  if (lwt_is_nodes_default(number, &self->before)) self->before.sa_flags |= SA_RESETHAND;
  if (self->restore) sigaction(number, &self->before, NULL);
  lwt_children_follow_signals();
  if (self->handle.caught_signals != self->answered && !is_moot(number)) kill(getpid(), number);
}

static napi_value catch_signal(lwt_call *call) {
  lwt_loop *loop = call->loop;
  int number = lwt_arg_int(call);
  if (number >= NSIG || lwt_table_get(&loop->signals, number)) lwt_throw(call, "expected a signal not yet caught");
  listener *self = lwt_alloc(call, sizeof *self);
  if (!self) return NULL;
  self->answered = 0;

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

static napi_value answer_signal(lwt_call *call) {
  int number = lwt_arg_int(call);
  listener *self = call->failed ? NULL : lwt_table_get(&call->loop->signals, number);
  if (self) self->answered = self->handle.caught_signals;
  return NULL;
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
    {"answerSignal", answer_signal},
    {"releaseSignal", release_signal})
