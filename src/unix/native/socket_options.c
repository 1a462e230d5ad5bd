/* The options of a socket, by name. */
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include "addon.h"

typedef struct {
  const char *name;
  int level, number;
} option;

#define OPTION(level, name) {#name, level, name}

static const option options[] = {
    OPTION(SOL_SOCKET, SO_REUSEADDR), OPTION(SOL_SOCKET, SO_REUSEPORT),  OPTION(SOL_SOCKET, SO_KEEPALIVE),
    OPTION(SOL_SOCKET, SO_BROADCAST), OPTION(SOL_SOCKET, SO_SNDBUF),     OPTION(SOL_SOCKET, SO_RCVBUF),
    OPTION(SOL_SOCKET, SO_ERROR),     OPTION(SOL_SOCKET, SO_LINGER),     OPTION(IPPROTO_TCP, TCP_NODELAY),
    OPTION(IPPROTO_IP, IP_TTL),       OPTION(IPPROTO_IPV6, IPV6_V6ONLY),
};

static const option *arg_option(lwt_call *call) {
  char *name = lwt_arg_string(call);
  const option *found = NULL;
  for (size_t index = 0; name && index < sizeof options / sizeof *options; index++)
    if (strcmp(options[index].name, name) == 0) found = &options[index];
  free(name);
  if (!found) lwt_throw(call, "expected the name of a socket option");
  return found;
}

/* Every option is an int, or starts with one. SO_LINGER's time stays 0: with any other, close(2) would block. */
typedef union {
  int number;
  struct linger linger;
} option_value;

static socklen_t size_of(const option *which) {
  return which->level == SOL_SOCKET && which->number == SO_LINGER ? sizeof(struct linger) : sizeof(int);
}

static napi_value call_getsockopt(lwt_call *call) {
  int fd = lwt_arg_int(call);
  const option *which = arg_option(call);
  if (call->failed) return NULL;
  option_value value = {.linger = {0}};
  socklen_t size = size_of(which);
  return lwt_number(call->env, getsockopt(fd, which->level, which->number, &value, &size) < 0 ? -errno : value.number);
}

static napi_value call_setsockopt(lwt_call *call) {
  int fd = lwt_arg_int(call);
  const option *which = arg_option(call);
  option_value value = {.linger = {.l_onoff = lwt_arg_int(call)}};
  if (call->failed) return NULL;
  return lwt_number(call->env, setsockopt(fd, which->level, which->number, &value, size_of(which)) < 0 ? -errno : 0);
}

LWT_FUNCTIONS(
    {"getsockopt", call_getsockopt},
    {"setsockopt", call_setsockopt})
