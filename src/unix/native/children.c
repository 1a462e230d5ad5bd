/* Child processes, as JavaScript sees them. A thread can name only the children that it started and has not reaped. */
#include "children.h"

#include <sys/wait.h>

#include "addon.h"

static void abandon(void *child) {
  lwt_child_abandon(child);
}

/* Takes a pid. Gives NULL once the call has failed. */
static lwt_child *arg_child(lwt_call *call) {
  lwt_child *child = lwt_child_find(call->loop, lwt_arg_int(call));
  if (!child) lwt_throw(call, "expected the pid of a child that has not been reaped");
  return call->failed ? NULL : child;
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

static pid_t start(lwt_call *call, const lwt_program *program) {
  lwt_child *child = lwt_child_new(call->loop, program->group);
  if (!child) return -ENOMEM;
  if (program->group) lwt_children_follow_signals();
  pid_t pid = lwt_spawn(program);
  if (pid < 0) {
    lwt_child_release(child);
  } else {
    child->pid = pid;
    napi_add_env_cleanup_hook(call->env, abandon, child);
  }
  return pid;
}

/* The strings are the path, the directory or "", the environment, "", and the arguments. */
static napi_value spawn_child(lwt_call *call) {
  lwt_program program;
  char **strings = arg_strings(call);
  program.group = lwt_arg_bool(call);
  for (int fd = 0; fd < 3; fd++) program.sources[fd] = lwt_arg_int(call);
  char **gap = strings && strings[0] && strings[1] ? strings + 2 : NULL;
  while (gap && *gap && **gap) gap++;
  if (!gap || !gap[0] || !gap[1]) lwt_throw(call, "expected a path, a directory, an environment and arguments");
  napi_value result = NULL;
  if (!call->failed) {
    *gap = NULL;
    program.path = strings[0];
    program.cwd = strings[1];
    program.envp = strings + 2;
    program.argv = gap + 1;
    result = lwt_number(call->env, start(call, &program));
  }
  free(strings);
  return result;
}

/* Gives nothing while the child runs, and then its exit code and the signal that ended it, or 0. */
static napi_value child_status(lwt_call *call) {
  lwt_child *child = arg_child(call);
  if (!child) return NULL;
  siginfo_t ending;
  int ended = lwt_child_has_ended(child, &ending);
  if (ended <= 0) return ended < 0 ? lwt_number(call->env, ended) : NULL;
  /* macOS keeps more of an exit code than wait(2) would show. */
  int number = ending.si_status & 0xff;
  bool exited = ending.si_code == CLD_EXITED;
  return lwt_pair(call->env, lwt_number(call->env, exited ? number : 0), lwt_number(call->env, exited ? 0 : number));
}

static napi_value reap_child(lwt_call *call) {
  lwt_child *child = arg_child(call);
  if (!child) return NULL;
  napi_remove_env_cleanup_hook(call->env, abandon, child);
  lwt_child_release(child);
  return NULL;
}

static napi_value signal_child(lwt_call *call) {
  lwt_child *child = arg_child(call);
  int number = lwt_arg_int(call);
  return call->failed ? NULL : lwt_number(call->env, lwt_child_signal(child, number));
}

static napi_value tie_child(lwt_call *call) {
  lwt_child *child = arg_child(call);
  int kill_signal = lwt_arg_int(call);
  int grace = lwt_arg_int(call);
  if (!call->failed) lwt_child_tie(child, kill_signal, grace);
  return NULL;
}

static napi_value group_has_members(lwt_call *call) {
  lwt_child *child = arg_child(call);
  return child ? lwt_number(call->env, lwt_group_has_members(child->pid)) : NULL;
}

/* Anyone's children count, and so does one that has ended and is not yet reaped. */
static napi_value has_children(lwt_call *call) {
  siginfo_t ending;
  return lwt_boolean(call->env, waitid(P_ALL, 0, &ending, WEXITED | WNOHANG | WNOWAIT) == 0);
}

static napi_value follow_signals(lwt_call *call) {
  (void)call;
  lwt_children_follow_signals();
  return NULL;
}

LWT_FUNCTIONS(
    {"followSignals", follow_signals},
    {"spawnChild", spawn_child},
    {"childStatus", child_status},
    {"reapChild", reap_child},
    {"signalChild", signal_child},
    {"tieChild", tie_child},
    {"hasChildren", has_children},
    {"groupHasMembers", group_has_members})
