/*
 * GLib's default context, iterated in two halves around our own wait. Its descriptors are guests of poll.c, whatever
 * the engine: GLib names them by number, closes them without notice and may ask for any of poll(2)'s events.
 */
#include <dlfcn.h>

#include "addon.h"

/* On Unix a GPollFD is a struct pollfd, and GLib itself passes one for the other. */
struct lwt_glib {
  void *(*get_default)(void);
  int (*acquire)(void *context);
  void (*release)(void *context);
  int (*prepare)(void *context, int *priority);
  int (*query)(void *context, int priority, int *timeout, struct pollfd *fds, int capacity);
  int (*check)(void *context, int priority, struct pollfd *fds, int count);
  void (*dispatch)(void *context);

  /* NULL unless installed. The struct stays until the loop closes, since a source may remove us while it runs. */
  void *context;
  /* Some sources take a lock in `prepare` that only `check` gives back. */
  bool owes_check;
  int priority;
  struct pollfd *fds;
  int count, capacity;
};

static bool load(lwt_glib *self, const char *path) {
  /* Never closed: GLib cannot be unloaded. */
  void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
#define FIND(field, name) (self->field = (__typeof__(self->field))dlsym(library, "g_main_context_" name))
  return library && FIND(get_default, "default") && FIND(acquire, "acquire") && FIND(release, "release") &&
         FIND(prepare, "prepare") && FIND(query, "query") && FIND(check, "check") && FIND(dispatch, "dispatch");
}

/* Whether some source is ready to be dispatched. */
static bool check(lwt_glib *self) {
  if (!self->owes_check) return false;
  self->owes_check = false;
  int status;
  LWT_SYSCALL(status, lwt_poll(self->fds, self->count, 0));
  return self->check(self->context, self->priority, self->fds, self->count);
}

static void leave_context(lwt_loop *loop) {
  lwt_glib *self = loop->glib;
  check(self);
  if (self->context) self->release(self->context);
  self->context = NULL;
  lwt_poller_set_guests(loop, NULL, 0);
}

void lwt_glib_close(lwt_loop *loop) {
  if (!loop->glib) return;
  if (loop->glib->context) leave_context(loop);
  free(loop->glib->fds);
  free(loop->glib);
}

/* Gives 0, -errno, or a sentence on why GLib cannot be had. */
static napi_value install(lwt_call *call) {
  lwt_loop *loop = call->loop;
  if (loop->glib && loop->glib->context) lwt_throw(call, "already installed");
  char *path = lwt_arg_string(call);
  if (!path) return NULL;
  if (!loop->glib) loop->glib = calloc(1, sizeof *loop->glib);
  lwt_glib *self = loop->glib;
  bool loaded = self && load(self, path);
  free(path);
  if (!self) return lwt_number(call->env, UV_ENOMEM);
  if (!loaded) {
    const char *reason = dlerror();
    return lwt_string(call->env, reason ? reason : "it does not load");
  }
  int status = lwt_poller_start(loop);
  if (status < 0) return lwt_number(call->env, status);
  void *context = self->get_default();
  if (!self->acquire(context)) return lwt_number(call->env, UV_EBUSY);
  self->context = context;
  return lwt_number(call->env, 0);
}

static lwt_glib *installed(lwt_call *call) {
  if (call->loop->glib && call->loop->glib->context) return call->loop->glib;
  lwt_throw(call, "not installed");
  return NULL;
}

static napi_value uninstall(lwt_call *call) {
  if (installed(call)) leave_context(call->loop);
  return NULL;
}

/* Gives the longest wait that GLib allows, in milliseconds, or -1 for any. */
static napi_value prepare(lwt_call *call) {
  lwt_glib *self = installed(call);
  if (!self) return NULL;
  void *context = self->context;
  check(self);
  bool ready = self->prepare(context, &self->priority);
  int timeout, count;
  while ((count = self->query(context, self->priority, &timeout, self->fds, self->capacity)) > self->capacity) {
    struct pollfd *fds = realloc(self->fds, count * sizeof *fds);
    if (!fds) return lwt_throw(call, "out of memory");
    self->fds = fds;
    self->capacity = count;
  }
  if (!self->context) return lwt_number(call->env, 0);
  self->count = count;
  self->owes_check = true;
  if (!lwt_poller_set_guests(call->loop, self->fds, count)) return lwt_throw(call, "out of memory");
  return lwt_number(call->env, ready ? 0 : timeout);
}

static napi_value dispatch(lwt_call *call) {
  lwt_glib *self = installed(call);
  if (self && check(self) && self->context) self->dispatch(self->context);
  return NULL;
}

LWT_FUNCTIONS(
    {"glibInstall", install},
    {"glibRemove", uninstall},
    {"glibPrepare", prepare},
    {"glibDispatch", dispatch})
