/* What the files about child processes share. Only children.c knows of JavaScript. */
#ifndef LWT_CHILDREN_H
#define LWT_CHILDREN_H

#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

/* spawn.c */

/* Where a child's standard descriptor comes from; src/unix/process/launch.ts has the same numbers. */
enum { LWT_FROM_NULL, LWT_FROM_NOTHING, LWT_FROM_OWN_STDOUT, LWT_FROM_FD /* plus its number */ };

typedef struct {
  const char *path;
  /* Empty for our own. */
  const char *cwd;
  char **argv;
  char **envp;
  int sources[3];
  bool group;
} lwt_program;

/* Gives the child's pid or -errno. */
pid_t lwt_spawn(const lwt_program *program);

/* groups.c */

/* Whether a live process is left in the group of `leader`, which has ended but is not reaped: 1, 0 or -errno. */
int lwt_group_has_members(pid_t leader);

/* child_records.c */

/* A child that has not been reaped. So the kernel cannot give its pid to another process, nor to another group. */
typedef struct lwt_child {
  /* 0 until the child has started, and once it has been reaped. */
  _Atomic pid_t pid;
  _Atomic bool group;
  /* Whether it must be stopped if its owner ends first. */
  _Atomic bool tied;
  /* What asks a tied child to stop; 0 once that has been sent. */
  _Atomic int kill_signal;
  /* In milliseconds: how long it then has, and from when. */
  _Atomic unsigned grace;
  uint64_t asked_at;
  const void *owner;
  struct lwt_child *next;
} lwt_child;

/* A record for a child that is about to start, or NULL where memory is short. */
lwt_child *lwt_child_new(const void *owner, bool group);
lwt_child *lwt_child_find(const void *owner, pid_t pid);
/* Gives 1 and fills `ending` once the child has ended, 0 until then, or -errno. Reaps nothing. */
int lwt_child_has_ended(const lwt_child *self, siginfo_t *ending);
/* Signals the child, or its whole group. Gives 0 or -errno. */
int lwt_child_signal(const lwt_child *self, int number);
void lwt_child_tie(lwt_child *self, int kill_signal, int grace);
/* Reaps the child, which has ended or never started, and gives up the record. */
void lwt_child_release(lwt_child *self);
/* Takes over from an owner that is ending: stops the child if it is tied, and releases it once it has ended. */
void lwt_child_abandon(lwt_child *self);
/*
 * From now on, a signal that is about to kill this process goes to the groups first, and what outlasts it is killed.
 * One that has a handler now is left alone. Does nothing in a process that has never made a group.
 */
void lwt_children_follow_signals(void);
/* Whether `action` is Node's own for a fatal signal: a handler that runs once, resets the terminal and raises it again. */
bool lwt_is_nodes_default(int number, const struct sigaction *action);

#endif
