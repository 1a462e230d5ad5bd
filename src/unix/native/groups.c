/* Whether anything lives on in a process group. A process that we may not signal does not count: we cannot end it. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "children.h"

#ifdef __linux__

/* 0 for a name that is no number. */
static pid_t pid_named(const char *name) {
  pid_t pid = 0;
  for (; *name >= '0' && *name <= '9'; name++) pid = 10 * pid + (*name - '0');
  return *name ? 0 : pid;
}

/* 1, 0 or -errno. */
static int is_alive(pid_t pid) {
  char path[32], line[128];
  snprintf(path, sizeof path, "/proc/%d/stat", pid);
  int fd = open(path, O_RDONLY | O_CLOEXEC);
  if (fd < 0) return errno == ENOENT || errno == ESRCH ? 0 : -errno;
  ssize_t size = read(fd, line, sizeof line - 1);
  close(fd);
  line[size > 0 ? size : 0] = '\0';
  /* "pid (name) state ...", where the name may hold anything. */
  const char *name_end = strrchr(line, ')');
  return name_end && name_end[1] && name_end[2] != 'Z' && name_end[2] != 'X';
}

/* Linux lets a zombie be signaled, so kill(2) would always find the leader. /proc is in memory, and never waits. */
int lwt_group_has_members(pid_t leader) {
  DIR *processes = opendir("/proc");
  if (!processes) return -errno;
  int found = 0;
  bool has_leader = false;
  for (struct dirent *entry; found == 0 && (entry = readdir(processes));) {
    pid_t pid = pid_named(entry->d_name);
    if (pid == leader) has_leader = true;
    else if (pid > 0 && getpgid(pid) == leader && kill(pid, 0) == 0) found = is_alive(pid);
  }
  closedir(processes);
  /* A list without the leader is not that of our processes. */
  return found == 0 && !has_leader ? -ESRCH : found;
}

#else

/* macOS passes over the zombies of a group, and gives EPERM if there is nothing else. */
int lwt_group_has_members(pid_t leader) {
  return kill(-leader, 0) == 0;
}

#endif
