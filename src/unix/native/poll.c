/*
 * Readiness by poll(2). A turn polls on the JavaScript thread. Node's loop cannot wait for a poll(2) set, so while it
 * sleeps a sentry thread polls a copy of the set and wakes it. The sentry tells nothing else: the turn looks again.
 */
#include <fcntl.h>
#include <unistd.h>

#include "addon.h"

enum { RESTING, WATCHING, RECALLED, DISMISSED };

typedef struct {
  struct pollfd *entries;
  size_t count, capacity;
} poll_set;

struct lwt_poller {
  /* What the engine watches, and for each descriptor its index there plus one. */
  poll_set watched;
  lwt_table places;
  poll_set guests;
  /* Both of the above after one descriptor that interrupts the wait. They always have room for all of them. */
  poll_set for_turn, for_sentry;

  bool has_sentry;
  uv_thread_t sentry;
  uv_mutex_t lock;
  uv_cond_t state_changed;
  /* `for_sentry` is the sentry's unless this is RESTING. */
  int state;
  int recall[2];
  uv_async_t *wake;
};

static void set_state(lwt_poller *self, int state) {
  self->state = state;
  uv_cond_broadcast(&self->state_changed);
}

static void keep_watch(void *data) {
  lwt_poller *self = data;
  uv_mutex_lock(&self->lock);
  for (;;) {
    while (self->state == RESTING) uv_cond_wait(&self->state_changed, &self->lock);
    if (self->state == DISMISSED) break;
    uv_mutex_unlock(&self->lock);
    int status;
    char byte;
    LWT_SYSCALL(status, lwt_poll(self->for_sentry.entries, self->for_sentry.count, -1));
    uv_mutex_lock(&self->lock);
    if (self->state == RECALLED) LWT_SYSCALL(status, read(self->recall[0], &byte, 1));
    else uv_async_send(self->wake);
    set_state(self, RESTING);
  }
  uv_mutex_unlock(&self->lock);
}

/* Comes before every change to the sets. It waits, since a descriptor that is being polled outlives its close. */
static void recall_sentry(lwt_poller *self) {
  uv_mutex_lock(&self->lock);
  if (self->state == WATCHING) {
    int status;
    self->state = RECALLED;
    LWT_SYSCALL(status, write(self->recall[1], "", 1));
    while (self->state != RESTING) uv_cond_wait(&self->state_changed, &self->lock);
  }
  uv_mutex_unlock(&self->lock);
}

static bool reserve(poll_set *set, size_t count) {
  if (count <= set->capacity) return true;
  struct pollfd *entries = realloc(set->entries, 2 * count * sizeof *entries);
  if (entries) *set = (poll_set){entries, set->count, 2 * count};
  return entries;
}

static bool make_room(lwt_poller *self, size_t watched, size_t guests) {
  return reserve(&self->watched, watched) && reserve(&self->guests, guests) &&
         reserve(&self->for_turn, 1 + watched + guests) && reserve(&self->for_sentry, 1 + watched + guests);
}

static void gather(const lwt_poller *self, poll_set *all, int interrupter) {
  all->count = 0;
  all->entries[all->count++] = (struct pollfd){.fd = interrupter, .events = POLLIN};
  for (size_t i = 0; i < self->watched.count; i++) all->entries[all->count++] = self->watched.entries[i];
  for (size_t i = 0; i < self->guests.count; i++) all->entries[all->count++] = self->guests.entries[i];
}

size_t lwt_poller_size(const lwt_loop *loop) {
  return loop->poller->watched.count + loop->poller->guests.count;
}

void lwt_poller_post_sentry(lwt_loop *loop) {
  lwt_poller *self = loop->poller;
  uv_mutex_lock(&self->lock);
  if (self->state == RESTING) {
    gather(self, &self->for_sentry, self->recall[0]);
    set_state(self, WATCHING);
  }
  uv_mutex_unlock(&self->lock);
}

bool lwt_poller_wait(lwt_loop *loop, int timeout) {
  lwt_poller *self = loop->poller;
  gather(self, &self->for_turn, uv_backend_fd(&loop->uv));
  struct pollfd *entries = self->for_turn.entries;
  /* If the kernel refuses the set, all count as ready: the waiters' own system calls then make what progress there is. */
  bool refused = lwt_poll(entries, self->for_turn.count, timeout) < 0 && errno != EINTR;
  for (size_t i = 1; i <= self->watched.count; i++) {
    short ready = refused || entries[i].revents & (POLLERR | POLLHUP | POLLNVAL) ? entries[i].events : entries[i].revents;
    int directions = (ready & POLLIN ? LWT_READABLE : 0) | (ready & POLLOUT ? LWT_WRITABLE : 0);
    if (directions) lwt_emit_ready(loop, directions, entries[i].fd, true);
  }
  return entries[0].revents;
}

bool lwt_poller_set_guests(lwt_loop *loop, const struct pollfd *guests, size_t count) {
  lwt_poller *self = loop->poller;
  if (count == self->guests.count && (!count || !memcmp(guests, self->guests.entries, count * sizeof *guests)))
    return true;
  recall_sentry(self);
  if (!make_room(self, self->watched.count, count)) return false;
  if (count) memcpy(self->guests.entries, guests, count * sizeof *guests);
  self->guests.count = count;
  return true;
}

int lwt_poller_open(lwt_loop *loop) {
  lwt_poller *self = calloc(1, sizeof *self);
  if (!self) return UV_ENOMEM;
  self->wake = &loop->wake;
  int status;
  if ((status = uv_mutex_init(&self->lock)) < 0) goto no_lock;
  if ((status = uv_cond_init(&self->state_changed)) < 0) goto no_condition;
  if ((status = uv_pipe(self->recall, 0, 0)) < 0) goto no_pipe;
  loop->poller = self;
  return 0;

no_pipe:
  uv_cond_destroy(&self->state_changed);
no_condition:
  uv_mutex_destroy(&self->lock);
no_lock:
  free(self);
  return status;
}

int lwt_poller_start(lwt_loop *loop) {
  lwt_poller *self = loop->poller;
  int status = self->has_sentry ? 0 : uv_thread_create(&self->sentry, keep_watch, self);
  self->has_sentry = status == 0;
  return status;
}

void lwt_poller_close(lwt_loop *loop) {
  lwt_poller *self = loop->poller;
  if (!self) return;
  recall_sentry(self);
  uv_mutex_lock(&self->lock);
  set_state(self, DISMISSED);
  uv_mutex_unlock(&self->lock);
  if (self->has_sentry) uv_thread_join(&self->sentry);
  close(self->recall[0]);
  close(self->recall[1]);
  uv_cond_destroy(&self->state_changed);
  uv_mutex_destroy(&self->lock);
  free(self->watched.entries);
  free(self->places.items);
  free(self->guests.entries);
  free(self->for_turn.entries);
  free(self->for_sentry.entries);
  free(self);
  loop->poller = NULL;
}

static int set_events(lwt_poller *self, int fd, short events) {
  poll_set *watched = &self->watched;
  size_t place = (uintptr_t)lwt_table_get(&self->places, fd);
  if (!place && !events) return 0;
  if (!place && fcntl(fd, F_GETFD) < 0) return -errno;
  recall_sentry(self);
  if (!place) {
    place = watched->count + 1;
    if (!make_room(self, place, self->guests.count) || !lwt_table_set(&self->places, fd, (void *)(uintptr_t)place))
      return UV_ENOMEM;
    watched->count++;
  }
  if (events) watched->entries[place - 1] = (struct pollfd){.fd = fd, .events = events};
  else {
    struct pollfd last = watched->entries[--watched->count];
    watched->entries[place - 1] = last;
    lwt_table_set(&self->places, last.fd, (void *)(uintptr_t)place);
    lwt_table_set(&self->places, fd, NULL);
  }
  return 0;
}

/* The first call starts the sentry, even if it watches nothing. */
static napi_value poll_watch(lwt_call *call) {
  int fd = lwt_arg_int(call);
  int directions = lwt_arg_int(call);
  if (call->failed) return NULL;
  short events = (directions & LWT_READABLE ? POLLIN : 0) | (directions & LWT_WRITABLE ? POLLOUT : 0);
  int status = lwt_poller_start(call->loop);
  return lwt_number(call->env, status < 0 ? status : set_events(call->loop->poller, fd, events));
}

LWT_FUNCTIONS(
    {"pollWatch", poll_watch})
