/* Runs the addon's code for starting children on musl, with no Node: a script in a directory, and a missing program. */
#include <errno.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "children.h"

int main(void) {
  char *argv[] = {"sh", "-c", "pwd; sleep 60 >&- 2>&- &", NULL}, *envp[] = {"PATH=/usr/bin:/bin", NULL};
  lwt_program program = {"/bin/sh", "/usr", argv, envp, {LWT_FROM_NULL, LWT_FROM_FD + 1, LWT_FROM_OWN_STDOUT}, true};
  pid_t leader = lwt_spawn(&program);
  siginfo_t ending;
  if (leader < 0 || waitid(P_PID, leader, &ending, WEXITED | WNOWAIT) < 0) return 1;
  printf("members %d\n", lwt_group_has_members(leader));
  kill(-leader, SIGKILL);
  while (lwt_group_has_members(leader) > 0) usleep(1000);
  program.path = "/missing";
  printf("missing %d\n", lwt_spawn(&program) == -ENOENT);
  return 0;
}
