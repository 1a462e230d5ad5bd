/*
 * The jobs of other addons. Their data has one owner at a time: a READY ticket in JavaScript, then a job of the pool,
 * then a FINISHED ticket. The addon's `result` is called from that last one, outside the pool, since it may run any
 * JavaScript. A ticket that is collected while it owns the data releases it.
 */
#include "stubs.h"

typedef struct {
  /* The other addon's. */
  napi_env env;
  /* NULL once the data has moved on. */
  const lwt_unix_job_kind *kind;
  void *data;
} stub;

typedef enum { READY, FINISHED } stage;

typedef struct {
  lwt_job job;
  stub stub;
  int error;
} stub_job;

static stub move_stub(stub *from) {
  stub moved = *from;
  from->kind = NULL;
  return moved;
}

static void release_stub(stub self) {
  if (self.kind && self.kind->release) self.kind->release(self.data);
}

static void collect_ticket(napi_env env, void *ticket, void *hint) {
  (void)env, (void)hint;
  release_stub(*(stub *)ticket);
  free(ticket);
}

/* The address tells our tickets from those of another copy of this addon, whose layout may differ. */
static napi_type_tag tag_of(stage wanted) {
  return (napi_type_tag){(uintptr_t)collect_ticket, 0x9b1e47c25fd3a680 + wanted};
}

/* On failure, releases `content` and gives NULL. */
static napi_value make_ticket(stub content, stage reached) {
  napi_type_tag tag = tag_of(reached);
  napi_value value;
  stub *ticket = calloc(1, sizeof *ticket);
  if (!ticket || napi_create_external(content.env, ticket, collect_ticket, NULL, &value) != napi_ok) free(ticket);
  else if (napi_type_tag_object(content.env, value, &tag) == napi_ok) {
    *ticket = content;
    return value;
  }
  release_stub(content);
  return NULL;
}

/* NULL if the argument is no ticket of that stage. */
static stub *ticket_argument(lwt_call *call, stage wanted) {
  napi_value value = call->arguments[call->taken++];
  napi_type_tag tag = tag_of(wanted);
  napi_valuetype type;
  bool tagged = false;
  void *ticket = NULL;
  if (napi_typeof(call->env, value, &type) == napi_ok && type == napi_external &&
      napi_check_object_type_tag(call->env, value, &tag, &tagged) == napi_ok && tagged)
    napi_get_value_external(call->env, value, &ticket);
  return ticket;
}

static napi_value make_job(napi_env env, const lwt_unix_job_kind *kind, void *data) {
  stub content = {env, kind, data};
  if (!kind || !kind->name || !kind->work) {
    release_stub(content);
    napi_throw_type_error(env, NULL, "lwt_unix make_job: expected a kind with a name and a work function");
    return NULL;
  }
  /* Finding the addon is slow, and most jobs are of the kind before. */
  static _Thread_local const lwt_unix_job_kind *last_kind;
  if (kind != last_kind) lwt_keep_loaded((const void *)kind->work);
  last_kind = kind;
  napi_value ticket = make_ticket(content, READY);
  /* An exception that is already pending is the cause, and stays. */
  if (!ticket) napi_throw_error(env, NULL, "lwt_unix make_job: out of memory");
  return ticket;
}

static void work_stub(lwt_job *job) {
  stub_job *self = (stub_job *)job;
  self->error = self->stub.kind->work(self->stub.data);
}

static napi_value give_ticket(napi_env env, lwt_job *job) {
  stub_job *self = (stub_job *)job;
  if (self->error != 0) return lwt_number(env, self->error < 0 ? self->error : -self->error);
  napi_value ticket = make_ticket(move_stub(&self->stub), FINISHED);
  return ticket ? ticket : lwt_number(env, -ENOMEM);
}

static void release_job(lwt_job *job) {
  release_stub(((stub_job *)job)->stub);
  free(job);
}

static napi_value start_stub(lwt_call *call) {
  static const lwt_job kind = {.work = work_stub, .result = give_ticket, .release = release_job};
  stub *ticket = ticket_argument(call, READY);
  if (!ticket) return lwt_throw(call, "expected a job");
  if (!ticket->kind) return lwt_string(call->env, "spent");
  stub_job *self = lwt_job_new(call, sizeof *self, &kind);
  if (!self) return NULL;
  napi_value name = lwt_string(call->env, ticket->kind->name);
  self->stub = move_stub(ticket);
  napi_value id = lwt_job_start(call, &self->job);
  return id ? lwt_pair(call->env, id, name) : NULL;
}

static napi_value finish_stub(lwt_call *call) {
  stub *ticket = ticket_argument(call, FINISHED);
  if (!ticket || !ticket->kind) return lwt_throw(call, "expected a finished job");
  stub self = move_stub(ticket);
  napi_value result = self.kind->result ? self.kind->result(self.env, self.data) : NULL;
  release_stub(self);
  /* Each addon has its own pending exception, and only ours is raised when this call returns. */
  bool threw;
  if (napi_is_exception_pending(self.env, &threw) != napi_ok || !threw) return result;
  if (napi_get_and_clear_last_exception(self.env, &result) == napi_ok) napi_throw(call->env, result);
  return NULL;
}

static napi_value stub_api(lwt_call *call) {
  static const lwt_unix_api api = {LWT_UNIX_VERSION, make_job, lwt_send_notification};
  static const napi_type_tag tag = LWT_UNIX_API_TAG;
  napi_value value;
  if (napi_create_external(call->env, (void *)&api, NULL, NULL, &value) != napi_ok ||
      napi_type_tag_object(call->env, value, &tag) != napi_ok)
    return lwt_throw(call, "out of memory");
  return value;
}

LWT_FUNCTIONS(
    {"startStub", start_stub},
    {"finishStub", finish_stub},
    {"stubApi", stub_api})
