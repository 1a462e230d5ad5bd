/* Terminal attributes. Changes take effect at once: waiting for output to drain could block for ever. */
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "addon.h"

static napi_value call_isatty(lwt_call *call) {
  int fd = lwt_arg_int(call);
  return call->failed ? NULL : lwt_boolean(call->env, isatty(fd));
}

static napi_value terminal_size(lwt_call *call) {
  int fd = lwt_arg_int(call);
  if (call->failed) return NULL;
  struct winsize size;
  if (ioctl(fd, TIOCGWINSZ, &size) < 0) return lwt_number(call->env, -errno);
  return lwt_pair(call->env, lwt_number(call->env, size.ws_col), lwt_number(call->env, size.ws_row));
}

/* Gives the attributes as they were. */
static napi_value make_raw(lwt_call *call) {
  int fd = lwt_arg_int(call);
  if (call->failed) return NULL;
  struct termios saved = {0};
  if (tcgetattr(fd, &saved) < 0) return lwt_number(call->env, -errno);
  struct termios raw = saved;
  cfmakeraw(&raw);
  raw.c_oflag = saved.c_oflag;
  raw.c_cc[VMIN] = 1;
  raw.c_cc[VTIME] = 0;
  int status;
  LWT_SYSCALL(status, tcsetattr(fd, TCSANOW, &raw));
  return status < 0 ? lwt_number(call->env, status) : lwt_buffer(call->env, &saved, sizeof saved);
}

static napi_value restore_terminal(lwt_call *call) {
  int fd = lwt_arg_int(call);
  lwt_bytes bytes = lwt_arg_bytes(call);
  struct termios saved;
  if (bytes.size != sizeof saved) return lwt_throw(call, "expected the attributes that makeRaw gave");
  memcpy(&saved, bytes.data, sizeof saved);
  int status;
  LWT_SYSCALL(status, tcsetattr(fd, TCSANOW, &saved));
  return lwt_number(call->env, status);
}

LWT_FUNCTIONS(
    {"isatty", call_isatty},
    {"terminalSize", terminal_size},
    {"makeRaw", make_raw},
    {"restoreTerminal", restore_terminal})
