/* Starting a program. */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "children.h"

/*
 * Where pipes and sockets are made close-on-exec in a second step, another thread may be between the two. With this
 * flag, which only macOS has and needs, a child gets nothing but what the file actions give it.
 */
#ifndef POSIX_SPAWN_CLOEXEC_DEFAULT
#define POSIX_SPAWN_CLOEXEC_DEFAULT 0
#endif

typedef int add_chdir_function(posix_spawn_file_actions_t *, const char *);

/*
 * Makes `*source` fit to be given to a child, and gives 0 or an error number. The caller closes `*spare` if it is set.
 *
 * A standard descriptor goes by way of a copy. An earlier action may have replaced it, and a dup2 onto itself leaves the
 * close-on-exec flag, which Node sets on what it inherits, on macOS and before glibc 2.29.
 */
static int prepare(int *source, int *spare) {
  if (*source < LWT_FROM_FD) return 0;
  int fd = *source - LWT_FROM_FD;
  /* Few programs can cope with EAGAIN on a standard descriptor. */
  int flags = fcntl(fd, F_GETFL);
  if (flags < 0 || ((flags & O_NONBLOCK) && fcntl(fd, F_SETFL, flags & ~O_NONBLOCK) < 0)) return errno;
  if (fd > STDERR_FILENO) return 0;
  if ((*spare = fcntl(fd, F_DUPFD_CLOEXEC, STDERR_FILENO + 1)) < 0) return errno;
  *source = LWT_FROM_FD + *spare;
  return 0;
}

static int descriptor_of(int source) {
  return source == LWT_FROM_OWN_STDOUT ? STDOUT_FILENO : source - LWT_FROM_FD;
}

static int add_redirection(posix_spawn_file_actions_t *actions, int target, int source) {
  if (source == LWT_FROM_NULL) return posix_spawn_file_actions_addopen(actions, target, "/dev/null", O_RDWR, 0);
  if (source == LWT_FROM_NOTHING) return posix_spawn_file_actions_addclose(actions, target);
  return posix_spawn_file_actions_adddup2(actions, descriptor_of(source), target);
}

/*
 * Node ignores SIGPIPE, and an ignored or blocked signal would stay so across exec. A group gets a session too: in ours
 * it would be in the background, and be stopped for good at its first read of the terminal.
 */
static int set_attributes(posix_spawnattr_t *attributes, bool group) {
  sigset_t all, none;
  sigfillset(&all);
  sigemptyset(&none);
  int error = posix_spawnattr_setsigdefault(attributes, &all);
  if (!error) error = posix_spawnattr_setsigmask(attributes, &none);
  short flags = POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_CLOEXEC_DEFAULT;
  return error ? error : posix_spawnattr_setflags(attributes, group ? flags | POSIX_SPAWN_SETSID : flags);
}

static pid_t start(const lwt_program *program, add_chdir_function *add_chdir) {
  posix_spawn_file_actions_t actions;
  posix_spawnattr_t attributes;
  pid_t pid = 0;
  int error = posix_spawn_file_actions_init(&actions);
  if (error) return -error;
  for (int fd = 0; fd < 3 && !error; fd++) error = add_redirection(&actions, fd, program->sources[fd]);
  if (!error && add_chdir) error = add_chdir(&actions, program->cwd);
  if (!error && !(error = posix_spawnattr_init(&attributes))) {
    if (!(error = set_attributes(&attributes, program->group)))
      do error = posix_spawn(&pid, program->path, &actions, &attributes, program->argv, program->envp);
      while (error == EINTR);
    posix_spawnattr_destroy(&attributes);
  }
  posix_spawn_file_actions_destroy(&actions);
  return error ? -error : pid;
}

#ifdef __linux__

static bool redirect(int target, int source) {
  if (source > LWT_FROM_NOTHING) return dup2(descriptor_of(source), target) >= 0;
  close(target);
  if (source == LWT_FROM_NOTHING) return true;
  int fd = open("/dev/null", O_RDWR);
  return fd == target || (fd >= 0 && dup2(fd, target) >= 0 && close(fd) == 0);
}

/* Runs in the child, on the parent's memory, so no handler may run. Returns only on a failure, with its number. */
static int become(const lwt_program *program) {
  for (int number = 1; number < NSIG; number++) sigaction(number, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
  for (int fd = 0; fd < 3; fd++)
    if (!redirect(fd, program->sources[fd])) return errno;
  if ((program->group && setsid() < 0) || chdir(program->cwd) < 0) return errno;
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
  execve(program->path, program->argv, program->envp);
  return errno;
}

/* What `start` does, for a posix_spawn that cannot change directory: that of glibc 2.28, the oldest that Node takes. */
static pid_t start_by_vfork(const lwt_program *program) {
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  volatile int error = 0;
  pid_t pid = vfork();
  if (pid == 0) {
    error = become(program);
    _exit(127);
  }
  if (pid < 0) error = errno;
  else if (error) waitpid(pid, NULL, 0);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  return error ? -error : pid;
}

#else
#define start_by_vfork(program) (-ENOSYS)
#endif

static pid_t start_in_directory(const lwt_program *program) {
  add_chdir_function *add_chdir = (add_chdir_function *)dlsym(RTLD_DEFAULT, "posix_spawn_file_actions_addchdir_np");
  return add_chdir ? start(program, add_chdir) : start_by_vfork(program);
}

pid_t lwt_spawn(const lwt_program *program) {
  lwt_program prepared = *program;
  int spares[3] = {-1, -1, -1};
  int error = 0;
  for (int fd = 0; fd < 3 && !error; fd++) error = prepare(&prepared.sources[fd], &spares[fd]);
  pid_t result = error ? -error : *prepared.cwd ? start_in_directory(&prepared) : start(&prepared, NULL);
  for (int fd = 0; fd < 3; fd++)
    if (spares[fd] >= 0) close(spares[fd]);
  return result;
}
