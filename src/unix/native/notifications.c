/*
 * Notifications: any thread asks a JavaScript thread to call a handler. A sender holds only an id, which it looks up
 * under one lock for the whole process, so it cannot reach a loop that has closed. Sends are counted, not stored, so
 * sending needs no memory and cannot fail.
 */
#include <pthread.h>

#include "stubs.h"

/* So that a flood of sends starves nothing else. */
enum { MOST_IN_A_TURN = 1024 };

typedef struct notification notification;

/* One for each loop that has made a notification. */
typedef struct inbox {
  uv_async_t wake;
  lwt_loop *loop;
  /* The notifications with sends pending, which take turns, and the sum of those sends. */
  notification *first, *last;
  uint64_t pending;
  struct inbox *next;
} inbox;

struct notification {
  lwt_unix_notification id;
  inbox *owner;
  uint64_t pending;
  notification *previous, *next;
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static inbox *inboxes;
/* The first `count` items are the live notifications, by rising id. */
static lwt_table live;
static size_t count;
static lwt_unix_notification last_id;

static int compare_id(const void *key, const void *item) {
  lwt_unix_notification wanted = *(const lwt_unix_notification *)key;
  const notification *candidate = *(void *const *)item;
  return (wanted > candidate->id) - (wanted < candidate->id);
}

static void **find(lwt_unix_notification id) {
  return count > 0 ? bsearch(&id, live.items, count, sizeof *live.items, compare_id) : NULL;
}

static void enqueue(notification *self) {
  inbox *owner = self->owner;
  self->previous = owner->last;
  self->next = NULL;
  *(owner->last ? &owner->last->next : &owner->first) = self;
  owner->last = self;
}

static void dequeue(notification *self) {
  *(self->previous ? &self->previous->next : &self->owner->first) = self->next;
  *(self->next ? &self->next->previous : &self->owner->last) = self->previous;
}

bool lwt_send_notification(lwt_unix_notification id) {
  pthread_mutex_lock(&lock);
  void **slot = find(id);
  if (slot) {
    notification *self = *slot;
    if (self->pending++ == 0) enqueue(self);
    self->owner->pending++;
    uv_async_send(&self->owner->wake);
  }
  pthread_mutex_unlock(&lock);
  return slot != NULL;
}

/* An event names no notification. JavaScript takes one send for each, so a stop in between is honored. */
static void on_wake(uv_async_t *wake) {
  inbox *self = (inbox *)wake;
  pthread_mutex_lock(&lock);
  uint64_t pending = self->pending;
  pthread_mutex_unlock(&lock);
  for (uint64_t index = 0; index < pending && index < MOST_IN_A_TURN; index++) lwt_emit(self->loop, LWT_NOTIFIED, 0);
  if (pending > MOST_IN_A_TURN) uv_async_send(wake);
}

/* Gives the link that points to the inbox of `loop`, or the null one at the end. */
static inbox **inbox_link(const lwt_loop *loop) {
  inbox **link = &inboxes;
  while (*link && (*link)->loop != loop) link = &(*link)->next;
  return link;
}

/* Cleanup hooks run newest first, so the loop is still open. */
static void close_inbox(void *data) {
  inbox *self = data;
  pthread_mutex_lock(&lock);
  *inbox_link(self->loop) = self->next;
  size_t kept = 0;
  for (size_t index = 0; index < count; index++) {
    notification *item = live.items[index];
    if (item->owner == self) free(item);
    else live.items[kept++] = item;
  }
  count = kept;
  pthread_mutex_unlock(&lock);
  lwt_discard(self->loop, self);
}

static inbox *open_inbox(lwt_loop *loop) {
  inbox **link = inbox_link(loop);
  if (*link) return *link;
  inbox *self = calloc(1, sizeof *self);
  if (!self || uv_async_init(&loop->uv, &self->wake, on_wake) < 0) {
    free(self);
    return NULL;
  }
  self->loop = loop;
  napi_add_env_cleanup_hook(loop->env, close_inbox, self);
  return *link = self;
}

static napi_value make_notification(lwt_call *call) {
  notification *self = lwt_alloc(call, sizeof *self);
  if (!self) return NULL;
  pthread_mutex_lock(&lock);
  *self = (notification){.id = ++last_id, .owner = open_inbox(call->loop)};
  bool listed = self->owner && lwt_table_set(&live, count, self);
  count += listed;
  pthread_mutex_unlock(&lock);
  if (listed) return lwt_number(call->env, self->id);
  free(self);
  return lwt_throw(call, "out of memory");
}

static lwt_unix_notification id_argument(lwt_call *call) {
  lwt_unix_notification id = 0;
  if (napi_get_value_int64(call->env, call->arguments[call->taken++], &id) != napi_ok || id <= 0)
    lwt_throw(call, "expected an id");
  return id;
}

static napi_value send_notification(lwt_call *call) {
  lwt_unix_notification id = id_argument(call);
  return call->failed ? NULL : lwt_boolean(call->env, lwt_send_notification(id));
}

static napi_value stop_notification(lwt_call *call) {
  lwt_unix_notification id = id_argument(call);
  pthread_mutex_lock(&lock);
  void **slot = find(id);
  if (slot) {
    notification *self = *slot;
    if (self->pending > 0) dequeue(self);
    self->owner->pending -= self->pending;
    memmove(slot, slot + 1, (live.items + --count - slot) * sizeof *slot);
    free(self);
  }
  pthread_mutex_unlock(&lock);
  return NULL;
}

static napi_value take_notification(lwt_call *call) {
  pthread_mutex_lock(&lock);
  inbox *owner = *inbox_link(call->loop);
  notification *self = owner ? owner->first : NULL;
  lwt_unix_notification id = self ? self->id : 0;
  if (self) {
    dequeue(self);
    owner->pending--;
    if (--self->pending > 0) enqueue(self);
  }
  pthread_mutex_unlock(&lock);
  return lwt_number(call->env, id);
}

LWT_FUNCTIONS(
    {"makeNotification", make_notification},
    {"sendNotification", send_notification},
    {"stopNotification", stop_notification},
    {"takeNotification", take_notification})
