/*
 * Whether anything lives on in a process group. A process that we may not signal does not count: we cannot end it.
 * A signal handler asks too, so nothing here allocates or takes a lock.
 */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "children.h"

#ifdef __linux__

#include <sys/syscall.h>

/* Older headers lack these, which have the same numbers on all that Node runs on. */
#ifndef SYS_pidfd_send_signal
#define SYS_pidfd_send_signal 424
#endif
#ifndef SYS_pidfd_open
#define SYS_pidfd_open 434
#endif

/* The field of /proc/PID/stat that counts threads, as proc(5) numbers it, and how often one look may go through /proc. */
enum { THREADS_FIELD = 20, MOST_PASSES = 8 };

/* What getdents64 gives. */
typedef struct {
  uint64_t inode, offset;
  unsigned short size;
  unsigned char type;
  char name[];
} entry;

typedef struct {
  bool is_alive;
  pid_t parent, group;
} process;

/* 0 where no digit comes first. */
static pid_t number_at(const char *text) {
  pid_t number = 0;
  for (; *text >= '0' && *text <= '9'; text++) number = 10 * number + (*text - '0');
  return number;
}

/* Reads the start of the file named by `before`, `number` and `after`, as a string. Gives 0 or -errno. */
static int read_start(const char *before, int number, const char *after, char *text, size_t room) {
  char path[48], digits[12] = "", *first = digits + sizeof digits - 1;
  do *--first = '0' + number % 10;
  while (number /= 10);
  stpcpy(stpcpy(stpcpy(path, before), first), after);
  text[0] = '\0';
  int fd = open(path, O_RDONLY | O_CLOEXEC);
  if (fd < 0) return -errno;
  ssize_t size = read(fd, text, room - 1);
  close(fd);
  text[size > 0 ? size : 0] = '\0';
  return 0;
}

/* In "pid (name) state parent group ...", where the name may hold anything. 0 if the line is too short. */
static pid_t field_after(const char *name_end, int field) {
  const char *gap = name_end + 1;
  for (int passed = 3; gap && passed < field; passed++) gap = strchr(gap + 1, ' ');
  return gap ? number_at(gap + 1) : 0;
}

/* All pids are those of /proc. Gives 0 or -errno. A process that has gone, or is hidden from us, is in group 0. */
static int describe(pid_t pid, process *self) {
  char line[512];
  int error = read_start("/proc/", pid, "/stat", line, sizeof line);
  bool is_hidden = error == -EPERM || error == -EACCES;
  *self = (process){.is_alive = is_hidden};
  if (error) return is_hidden || error == -ENOENT || error == -ESRCH ? 0 : error;
  const char *name_end = strrchr(line, ')');
  if (!name_end || strlen(name_end) <= 4) return 0;
  /* The state is only that of the main thread, which may have ended before the others. */
  self->is_alive = (name_end[2] != 'Z' && name_end[2] != 'X') || field_after(name_end, THREADS_FIELD) > 1;
  self->parent = field_after(name_end, 4);
  self->group = field_after(name_end, 5);
  return 0;
}

/* The number that /proc has for our `pid`, or 0 if the kernel does not tell. */
static pid_t translate(pid_t pid) {
  char text[256];
  int fd = syscall(SYS_pidfd_open, pid, 0);
  if (fd < 0) return 0;
  read_start("/proc/self/fdinfo/", fd, "", text, sizeof text);
  close(fd);
  const char *field = strstr(text, "\nPid:\t");
  return field ? number_at(field + strlen("\nPid:\t")) : 0;
}

static bool leads_under(pid_t leader, pid_t parent) {
  process found;
  return describe(leader, &found) == 0 && found.parent == parent && found.group == leader;
}

/* For a process that we know only by its name in /proc. */
static bool may_signal(int processes, const char *name) {
  int fd = openat(processes, name, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (fd < 0) return true;
  bool is_refused = syscall(SYS_pidfd_send_signal, fd, 0, NULL, 0) < 0 && errno == EPERM;
  close(fd);
  return !is_refused;
}

/*
 * 1, 0 or -errno. Adds to `ended` the pid of a process that has ended, and was or may have been a member. Where /proc has
 * our own numbers, most processes are passed over without opening a file.
 */
static int is_member(int processes, const char *name, pid_t group, bool is_foreign, uint64_t *ended) {
  pid_t pid = number_at(name);
  if (pid == 0 || pid == group) return 0;
  pid_t its_group = is_foreign ? group : getpgid(pid);
  if (its_group < 0 && errno == ESRCH) *ended += pid;
  if (its_group != group) return 0;
  process found;
  int error = describe(pid, &found);
  if (error) return error;
  if (!found.is_alive && (found.group == group || found.group == 0)) *ended += pid;
  if (!found.is_alive || found.group != group) return 0;
  /* One that has ended this instant counts, for it may have forked first. */
  return is_foreign ? may_signal(processes, name) : kill(pid, 0) == 0 || errno == ESRCH;
}

/* Goes through /proc once. Gives 1, 0 or -errno. */
static int find_member(pid_t group, bool is_foreign, uint64_t *ended) {
  int processes = open("/proc", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (processes < 0) return -errno;
  _Alignas(entry) char entries[4096];
  int found = 0;
  for (long size; found == 0 && (size = syscall(SYS_getdents64, processes, entries, sizeof entries));) {
    if (size < 0) found = -errno;
    for (long at = 0; found == 0 && at < size; at += ((entry *)(entries + at))->size)
      found = is_member(processes, ((entry *)(entries + at))->name, group, is_foreign, ended);
  }
  close(processes);
  return found;
}

/*
 * Linux lets a zombie be signaled, so kill(2) would always find the leader. /proc is in memory, and never waits. It may be
 * that of an outer PID namespace, where our processes have other numbers, or of one where they have none.
 */
int lwt_group_has_members(pid_t leader) {
  char link[16] = "";
  if (readlink("/proc/self", link, sizeof link - 1) < 0) return -errno;
  pid_t us = number_at(link);
  bool is_foreign = us != getpid() || !leads_under(leader, us);
  pid_t group = is_foreign ? translate(leader) : leader;
  if (is_foreign && !leads_under(group, us)) return -ESRCH;

  /* A member may fork and exit between being listed and being asked. So no pass is believed that met a new end. */
  uint64_t ended_before = 0;
  for (int pass = 0; pass < MOST_PASSES; pass++) {
    uint64_t ended = 0;
    int found = find_member(group, is_foreign, &ended);
    if (found != 0 || ended == 0 || ended == ended_before) return found;
    ended_before = ended;
  }
  return -EAGAIN;
}

#else

/* macOS passes over the zombies of a group, and gives EPERM if there is nothing else. */
int lwt_group_has_members(pid_t leader) {
  return kill(-leader, 0) == 0;
}

#endif
