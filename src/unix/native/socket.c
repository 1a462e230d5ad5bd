/* Sockets. Each that we make is non-blocking and close-on-exec, so every call is made directly. */
#include <fcntl.h>
#include <netinet/tcp.h>
#include <unistd.h>

#include "address.h"

#ifndef MSG_NOSIGNAL
#define MSG_NOSIGNAL 0
#endif

#ifdef SOCK_CLOEXEC
enum { CREATION_FLAGS = SOCK_NONBLOCK | SOCK_CLOEXEC };

static int adopt(int fd) {
  return fd;
}
#else
enum { CREATION_FLAGS = 0 };
#define accept4(fd, address, size, flags) accept(fd, address, size)

static int adopt(int fd) {
  if (fd < 0) return fd;
  fcntl(fd, F_SETFD, FD_CLOEXEC);
  fcntl(fd, F_SETFL, O_NONBLOCK);
#ifdef SO_NOSIGPIPE
  setsockopt(fd, SOL_SOCKET, SO_NOSIGPIPE, &(int){1}, sizeof(int));
#endif
  return fd;
}
#endif

static napi_value give(lwt_call *call, ssize_t result) {
  return lwt_number(call->env, result < 0 ? -errno : result);
}

static napi_value give_with_address(lwt_call *call, ssize_t result, const lwt_address *address) {
  napi_value number = lwt_number(call->env, result);
  return result < 0 ? number : lwt_pair(call->env, number, lwt_address_value(call->env, address));
}

static napi_value call_socket(lwt_call *call) {
  int domain = lwt_arg_domain(call);
  int type = lwt_arg_socket_type(call);
  int protocol = lwt_arg_int(call);
  return call->failed ? NULL : give(call, adopt(socket(domain, type | CREATION_FLAGS, protocol)));
}

static napi_value call_socketpair(lwt_call *call) {
  int domain = lwt_arg_domain(call);
  int type = lwt_arg_socket_type(call);
  int protocol = lwt_arg_int(call);
  if (call->failed) return NULL;
  int ends[2];
  if (socketpair(domain, type | CREATION_FLAGS, protocol, ends) < 0) return give(call, -1);
  return lwt_pair(call->env, lwt_number(call->env, adopt(ends[0])), lwt_number(call->env, adopt(ends[1])));
}

static napi_value call_copy(lwt_call *call) {
  int fd = lwt_arg_int(call);
  return call->failed ? NULL : give(call, fcntl(fd, F_DUPFD_CLOEXEC, STDERR_FILENO + 1));
}

static napi_value call_bind(lwt_call *call) {
  int fd = lwt_arg_int(call);
  lwt_address address = lwt_arg_address(call);
  return call->failed ? NULL : give(call, bind(fd, &address.any, address.size));
}

static napi_value call_listen(lwt_call *call) {
  int fd = lwt_arg_int(call);
  int backlog = lwt_arg_int(call);
  return call->failed ? NULL : give(call, listen(fd, backlog));
}

/* A connection that died in the queue is no fault of the listener, so the next is tried. */
static napi_value call_accept(lwt_call *call) {
  int fd = lwt_arg_int(call);
  if (call->failed) return NULL;
  lwt_address peer = LWT_BLANK_ADDRESS;
  int accepted;
  do LWT_SYSCALL(accepted, accept4(fd, &peer.any, &peer.size, CREATION_FLAGS));
  while (accepted == -ECONNABORTED || accepted == -EPROTO);
  return give_with_address(call, adopt(accepted), &peer);
}

static napi_value call_connect(lwt_call *call) {
  int fd = lwt_arg_int(call);
  lwt_address address = lwt_arg_address(call);
  if (call->failed) return NULL;
  int status;
  LWT_SYSCALL(status, connect(fd, &address.any, address.size));
  return lwt_number(call->env, status);
}

static napi_value call_shutdown(lwt_call *call) {
  int fd = lwt_arg_int(call);
  int directions = lwt_arg_int(call);
  int how = directions == LWT_READABLE ? SHUT_RD : directions == LWT_WRITABLE ? SHUT_WR : SHUT_RDWR;
  return call->failed ? NULL : give(call, shutdown(fd, how));
}

static napi_value call_name(lwt_call *call) {
  int fd = lwt_arg_int(call);
  bool of_peer = lwt_arg_bool(call);
  if (call->failed) return NULL;
  lwt_address address = LWT_BLANK_ADDRESS;
  int status = of_peer ? getpeername(fd, &address.any, &address.size) : getsockname(fd, &address.any, &address.size);
  return status < 0 ? give(call, status) : lwt_address_value(call->env, &address);
}

/* The bits are the places in the list of src/unix/net/messages.ts. */
static int arg_flags(lwt_call *call) {
  int bits = lwt_arg_int(call);
  return MSG_DONTWAIT | (bits & 1 ? MSG_PEEK : 0) | (bits & 2 ? MSG_DONTROUTE : 0);
}

static ssize_t receive(lwt_call *call, lwt_address *from) {
  int fd = lwt_arg_int(call);
  lwt_bytes bytes = lwt_arg_bytes(call);
  int flags = arg_flags(call);
  if (call->failed) return -EINVAL;
  ssize_t count;
  LWT_SYSCALL(count, recvfrom(fd, bytes.data, bytes.size, flags, from ? &from->any : NULL, from ? &from->size : NULL));
  return count;
}

static napi_value call_recv(lwt_call *call) {
  return lwt_number(call->env, receive(call, NULL));
}

static napi_value call_recvfrom(lwt_call *call) {
  lwt_address from = LWT_BLANK_ADDRESS;
  return give_with_address(call, receive(call, &from), &from);
}

static napi_value transmit(lwt_call *call, bool is_addressed) {
  int fd = lwt_arg_int(call);
  lwt_bytes bytes = lwt_arg_bytes(call);
  int flags = arg_flags(call) | MSG_NOSIGNAL;
  lwt_address to = is_addressed ? lwt_arg_address(call) : (lwt_address){.size = 0};
  if (call->failed) return NULL;
  ssize_t count;
  LWT_SYSCALL(count, sendto(fd, bytes.data, bytes.size, flags, is_addressed ? &to.any : NULL, to.size));
  return lwt_number(call->env, count);
}

static napi_value call_send(lwt_call *call) {
  return transmit(call, false);
}

static napi_value call_sendto(lwt_call *call) {
  return transmit(call, true);
}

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
  return give(call, getsockopt(fd, which->level, which->number, &value, &size) < 0 ? -1 : value.number);
}

static napi_value call_setsockopt(lwt_call *call) {
  int fd = lwt_arg_int(call);
  const option *which = arg_option(call);
  option_value value = {.linger = {.l_onoff = lwt_arg_int(call)}};
  return call->failed ? NULL : give(call, setsockopt(fd, which->level, which->number, &value, size_of(which)));
}

LWT_FUNCTIONS(
    {"socket", call_socket},
    {"socketpair", call_socketpair},
    {"copySocket", call_copy},
    {"bind", call_bind},
    {"listen", call_listen},
    {"accept", call_accept},
    {"connect", call_connect},
    {"shutdown", call_shutdown},
    {"socketName", call_name},
    {"recv", call_recv},
    {"recvfrom", call_recvfrom},
    {"send", call_send},
    {"sendto", call_sendto},
    {"getsockopt", call_getsockopt},
    {"setsockopt", call_setsockopt})
