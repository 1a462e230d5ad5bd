/*
 * The children of all JavaScript threads, and what becomes of them when their thread or the process ends. Only our own
 * pids are ever waited for or signaled, so Node's `child_process` is not disturbed.
 */
#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <uv.h>

#include "children.h"

enum { LOOK_EVERY_MS = 10, SHORTEST_PASS_MS = 1000, LONGEST_EXIT_MS = 5000, STACK_BYTES = 256 * 1024 };

/* Records are used again but never freed or unlinked, since a signal handler walks the list and can take no lock. */
static lwt_child *_Atomic records;
/* Held to reap a child, and to signal one from any thread but its owner's. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
/* The owner of children whose JavaScript thread has ended. */
static const char no_one;
static bool has_had_group;

static uint64_t now(void) {
  return uv_hrtime() / 1000000;
}

lwt_child *lwt_child_new(const void *owner, bool group) {
  pthread_mutex_lock(&lock);
  lwt_child *self = records;
  while (self && self->owner) self = self->next;
  if (!self && (self = calloc(1, sizeof *self))) {
    self->next = records;
    records = self;
  }
  if (self) {
    self->owner = owner;
    self->group = group;
    has_had_group |= group;
    /* A worker may be terminated before it has said how its group is to be stopped. */
    self->tied = group;
    self->kill_signal = SIGKILL;
    self->grace = 0;
  }
  pthread_mutex_unlock(&lock);
  return self;
}

lwt_child *lwt_child_find(const void *owner, pid_t pid) {
  pthread_mutex_lock(&lock);
  lwt_child *self = records;
  while (self && !(self->owner == owner && self->pid == pid)) self = self->next;
  pthread_mutex_unlock(&lock);
  return self;
}

static int wait_for(pid_t pid, siginfo_t *ending, int options) {
  /* macOS leaves it untouched if the child still runs. */
  ending->si_pid = 0;
  while (waitid(P_PID, pid, ending, WEXITED | WNOWAIT | options) < 0)
    if (errno != EINTR) return -errno;
  return ending->si_pid != 0;
}

int lwt_child_has_ended(const lwt_child *self, siginfo_t *ending) {
  return wait_for(self->pid, ending, WNOHANG);
}

int lwt_child_signal(const lwt_child *self, int number) {
  siginfo_t ending;
  /* If foreign code has reaped the child, its pid may be another's. */
  if (lwt_child_has_ended(self, &ending) < 0) return 0;
  int error = kill(self->group ? -self->pid : self->pid, number) < 0 ? errno : 0;
  /* One member that takes the signal hides a leader that refuses it. */
  if (!error && self->group && kill(self->pid, 0) < 0) error = errno;
  /* macOS finds no one to signal in a group whose processes are all on their way out. */
  if (error == EPERM && self->group && kill(self->pid, 0) == 0) error = 0;
  return error == ESRCH || (error && lwt_child_has_ended(self, &ending)) ? 0 : -error;
}

void lwt_child_release(lwt_child *self) {
  pthread_mutex_lock(&lock);
  pid_t pid = self->pid;
  self->pid = 0;
  self->owner = NULL;
  if (pid > 0) waitpid(pid, NULL, WNOHANG);
  pthread_mutex_unlock(&lock);
}

/* Takes a tied child one step towards its end, and gives whether it needs more. The lock is held. */
static bool stop_further(lwt_child *self, bool is_late) {
  if (self->pid == 0 || !self->tied) return false;
  if (self->kill_signal != 0) {
    lwt_child_signal(self, self->kill_signal);
    lwt_child_signal(self, SIGCONT);
    self->kill_signal = 0;
    self->asked_at = now();
  }
  siginfo_t ending;
  if (!is_late && now() - self->asked_at < self->grace) {
    int ended = lwt_child_has_ended(self, &ending);
    if (ended == 0 || (ended > 0 && self->group && lwt_group_has_members(self->pid) != 0)) return true;
  }
  lwt_child_signal(self, SIGKILL);
  self->tied = false;
  return false;
}

static void stop_all(void) {
  for (uint64_t start = now();; poll(NULL, 0, LOOK_EVERY_MS)) {
    bool needs_more = false;
    pthread_mutex_lock(&lock);
    for (lwt_child *each = records; each; each = each->next)
      needs_more |= stop_further(each, now() - start >= LONGEST_EXIT_MS);
    pthread_mutex_unlock(&lock);
    if (!needs_more) return;
  }
}

void lwt_child_tie(lwt_child *self, int kill_signal, int grace) {
  static bool stops_at_exit;
  pthread_mutex_lock(&lock);
  /* Not on Node's `exit` event, whose other listeners may still want their children. */
  if (!stops_at_exit) stops_at_exit = atexit(stop_all) == 0;
  self->kill_signal = kill_signal;
  self->grace = grace;
  self->asked_at = now();
  self->tied = true;
  pthread_mutex_unlock(&lock);
}

static bool stop_one(lwt_child *self, bool is_late) {
  pthread_mutex_lock(&lock);
  bool needs_more = stop_further(self, is_late);
  pthread_mutex_unlock(&lock);
  return needs_more;
}

static void *outwait(void *data) {
  lwt_child *self = data;
  siginfo_t ending;
  while (stop_one(self, false)) poll(NULL, 0, LOOK_EVERY_MS);
  wait_for(self->pid, &ending, 0);
  lwt_child_release(self);
  return NULL;
}

static bool start_outwaiting(lwt_child *self) {
  pthread_attr_t attributes;
  pthread_t thread;
  if (pthread_attr_init(&attributes) != 0) return false;
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
  pthread_attr_setstacksize(&attributes, STACK_BYTES);
  bool has_started = pthread_create(&thread, &attributes, outwait, self) == 0;
  pthread_attr_destroy(&attributes);
  return has_started;
}

void lwt_child_abandon(lwt_child *self) {
  pthread_mutex_lock(&lock);
  self->owner = &no_one;
  pthread_mutex_unlock(&lock);
  siginfo_t ending;
  bool is_over = !stop_one(self, false) && lwt_child_has_ended(self, &ending);
  if (!is_over && start_outwaiting(self)) return;
  stop_one(self, true);
  lwt_child_release(self);
}

/* A group is out of the terminal's reach, so Ctrl-C and a hang-up would end us and leave it running. */

static const int FATAL[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR2, SIGALRM, SIGVTALRM, SIGXCPU};
static struct sigaction displaced[NSIG];

/* Takes no lock. Kills each group that has had its time or has emptied, and gives whether any is still waited for. */
static bool kill_overdue(uint64_t waited) {
  bool needs_more = false;
  for (lwt_child *each = records; each; each = each->next) {
    pid_t pid = each->pid;
    if (pid <= 0 || !each->group) continue;
    siginfo_t ending;
    int ended = wait_for(pid, &ending, WNOHANG);
    /* It has been reaped, so its pid may be another's. */
    if (ended < 0) continue;
    bool has_time = each->tied && waited < LONGEST_EXIT_MS && (waited < SHORTEST_PASS_MS || waited < each->grace);
    if (has_time && (!ended || lwt_group_has_members(pid) != 0)) needs_more = true;
    else kill(-pid, SIGKILL);
  }
  return needs_more;
}

/* Members may ignore the signal, as a shell's background commands do SIGINT. So we see them out before it ends us. */
static void pass_on(int number) {
  static atomic_flag is_passing = ATOMIC_FLAG_INIT;
  /* Another thread has this second signal. A wrapper such as npm repeats what the terminal has sent us already. */
  if (atomic_flag_test_and_set(&is_passing)) return;
  int saved = errno;
  for (lwt_child *each = records; each; each = each->next) {
    pid_t pid = each->pid;
    bool is_stopping = each->tied && each->kill_signal == 0;
    if (pid <= 0 || !(each->group || is_stopping)) continue;
    /* One whose grace has begun has been asked already. */
    kill(each->group ? -pid : pid, is_stopping ? SIGKILL : number);
    if (is_stopping) each->tied = false;
    else kill(-pid, SIGCONT);
  }
  for (uint64_t start = now(); kill_overdue(now() - start);) poll(NULL, 0, LOOK_EVERY_MS);
  sigaction(number, &displaced[number], NULL);
  raise(number);
  /* PID 1 outlives the signal. */
  atomic_flag_clear(&is_passing);
  errno = saved;
}

/* macOS does not report SA_RESETHAND, so it is known by having neither flag of a handler that means to return. */
bool lwt_is_nodes_default(int number, const struct sigaction *action) {
  bool is_handler = action->sa_handler != SIG_DFL && action->sa_handler != SIG_IGN;
  return (number == SIGINT || number == SIGTERM) && is_handler && !(action->sa_flags & (SA_RESTART | SA_SIGINFO));
}

void lwt_children_follow_signals(void) {
  struct sigaction ours = {.sa_handler = pass_on, .sa_flags = SA_RESTART}, present;
  sigfillset(&ours.sa_mask);
  pthread_mutex_lock(&lock);
  for (size_t index = 0; has_had_group && index < sizeof FATAL / sizeof *FATAL; index++) {
    if (sigaction(FATAL[index], NULL, &present) < 0) continue;
    if (present.sa_handler != SIG_DFL && !lwt_is_nodes_default(FATAL[index], &present)) continue;
    present.sa_flags |= SA_RESETHAND;
    displaced[FATAL[index]] = present;
    sigaction(FATAL[index], &ours, NULL);
  }
  pthread_mutex_unlock(&lock);
}
