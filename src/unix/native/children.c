/* Child processes. Only our own pids are ever waited for or signaled, so Node's `child_process` is not disturbed. */
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "addon.h"

/* Where a child's standard descriptor comes from; src/unix/process/launch.ts has the same numbers. */
enum { FROM_NULL, FROM_NOTHING, FROM_OWN_STDOUT, FROM_FD /* plus its number */ };

typedef struct child {
  pid_t pid;
  struct child *next;
} child;

/* The children of this JavaScript thread that have not been reaped: the kernel cannot give their pids to another. */
static _Thread_local child *children;

static child **find(pid_t pid) {
  child **link = &children;
  while (*link && (*link)->pid != pid) link = &(*link)->next;
  return link;
}

static void *outwait(void *pid) {
  while (waitpid((pid_t)(intptr_t)pid, NULL, 0) < 0 && errno == EINTR) continue;
  return NULL;
}

/* The worker that started the child is ending, so a thread of its own reaps it. */
static void abandon(void *data) {
  child *self = data;
  child **link = &children;
  while (*link != self) link = &(*link)->next;
  *link = self->next;
  pthread_t thread;
  if (pthread_create(&thread, NULL, outwait, (void *)(intptr_t)self->pid) == 0) pthread_detach(thread);
  free(self);
}

/* Takes bytes that hold strings, each ended by NUL. Gives a null-ended list of pointers into them, to be freed. */
static char **arg_strings(lwt_call *call) {
  lwt_bytes bytes = lwt_arg_bytes(call);
  size_t count = 0;
  for (size_t index = 0; index < bytes.size; index++) count += bytes.data[index] == '\0';
  char **strings = lwt_alloc(call, (count + 1) * sizeof *strings);
  if (!strings) return NULL;
  for (size_t index = 0; index < count; index++, bytes.data += strlen(bytes.data) + 1) strings[index] = bytes.data;
  strings[count] = NULL;
  return strings;
}

/* Gives 0 or an error number, as the posix_spawn functions do. The caller closes `*spare` if it has been set. */
static int redirect(posix_spawn_file_actions_t *actions, int target, int source, int *spare) {
  if (source == FROM_NULL) return posix_spawn_file_actions_addopen(actions, target, "/dev/null", O_RDWR, 0);
  if (source == FROM_NOTHING) return posix_spawn_file_actions_addclose(actions, target);
  if (source == FROM_OWN_STDOUT) return posix_spawn_file_actions_adddup2(actions, STDOUT_FILENO, target);
  int fd = source - FROM_FD;
  /* Few programs can cope with EAGAIN on a standard descriptor. */
  int flags = fcntl(fd, F_GETFL);
  if (flags < 0 || ((flags & O_NONBLOCK) && fcntl(fd, F_SETFL, flags & ~O_NONBLOCK) < 0)) return errno;
  /* An earlier action may have replaced a lower number by the time that this one runs. */
  if (fd < target && (fd = *spare = fcntl(fd, F_DUPFD_CLOEXEC, STDERR_FILENO + 1)) < 0) return errno;
  /* Onto itself too: that clears the close-on-exec flag, which Node sets on what it inherits. */
  return posix_spawn_file_actions_adddup2(actions, fd, target);
}

/* Node ignores SIGPIPE, and an ignored or blocked signal would stay so across exec. */
static int reset_signals(posix_spawnattr_t *attributes) {
  sigset_t all, none;
  sigfillset(&all);
  sigemptyset(&none);
  int error = posix_spawnattr_setsigdefault(attributes, &all);
  if (!error) error = posix_spawnattr_setsigmask(attributes, &none);
  return error ? error : posix_spawnattr_setflags(attributes, POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETSIGMASK);
}

static int start(pid_t *pid, const char *path, const char *cwd, char **argv, char **envp, const int sources[3]) {
  posix_spawn_file_actions_t actions;
  posix_spawnattr_t attributes;
  int spares[3] = {-1, -1, -1};
  int error = posix_spawn_file_actions_init(&actions);
  if (error) return error;
  for (int fd = 0; fd < 3 && !error; fd++) error = redirect(&actions, fd, sources[fd], &spares[fd]);
  if (!error && *cwd) error = posix_spawn_file_actions_addchdir_np(&actions, cwd);
  if (!error && !(error = posix_spawnattr_init(&attributes))) {
    error = reset_signals(&attributes);
    if (!error) error = posix_spawn(pid, path, &actions, &attributes, argv, envp);
    posix_spawnattr_destroy(&attributes);
  }
  posix_spawn_file_actions_destroy(&actions);
  for (int fd = 0; fd < 3; fd++)
    if (spares[fd] >= 0) close(spares[fd]);
  return error;
}

/* The strings are the path, the directory or "", the environment, "", and the arguments. */
static napi_value spawn_child(lwt_call *call) {
  char **strings = arg_strings(call);
  int sources[3];
  for (int fd = 0; fd < 3; fd++) sources[fd] = lwt_arg_int(call);
  char **gap = strings && strings[0] && strings[1] ? strings + 2 : NULL;
  while (gap && *gap && **gap) gap++;
  if (!gap || !gap[0] || !gap[1]) lwt_throw(call, "expected a path, a directory, an environment and arguments");
  child *self = lwt_alloc(call, sizeof *self);
  if (!self) {
    free(strings);
    return NULL;
  }
  *gap = NULL;
  int error = start(&self->pid, strings[0], strings[1], gap + 1, strings + 2, sources);
  free(strings);
  if (error) {
    free(self);
    return lwt_number(call->env, -error);
  }
  self->next = children;
  children = self;
  napi_add_env_cleanup_hook(call->env, abandon, self);
  return lwt_number(call->env, self->pid);
}

/* Gives nothing while the child runs, and then its exit code and the signal that ended it, or 0. */
static napi_value reap_child(lwt_call *call) {
  child **link = find(lwt_arg_int(call));
  child *self = *link;
  if (call->failed) return NULL;
  if (!self) return lwt_number(call->env, -ECHILD);
  int status, result;
  LWT_SYSCALL(result, waitpid(self->pid, &status, WNOHANG));
  if (result == 0) return NULL;
  *link = self->next;
  napi_remove_env_cleanup_hook(call->env, abandon, self);
  free(self);
  if (result < 0) return lwt_number(call->env, result);
  return lwt_pair(call->env, lwt_number(call->env, WIFEXITED(status) ? WEXITSTATUS(status) : 0),
                  lwt_number(call->env, WIFSIGNALED(status) ? WTERMSIG(status) : 0));
}

static napi_value signal_child(lwt_call *call) {
  child *self = *find(lwt_arg_int(call));
  int number = lwt_arg_int(call);
  if (call->failed) return NULL;
  return lwt_number(call->env, !self ? -ESRCH : kill(self->pid, number) < 0 ? -errno : 0);
}

LWT_FUNCTIONS(
    {"spawnChild", spawn_child},
    {"reapChild", reap_child},
    {"signalChild", signal_child})
