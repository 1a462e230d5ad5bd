/*
 * Sockets. Each that we make is non-blocking and close-on-exec. One that is shared with another process may block, so
 * every call here is made in a way that does not wait even then, except accept, which has a job for that.
 */
#include <fcntl.h>
#include <unistd.h>

#include "address.h"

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

static napi_value give_with_address(napi_env env, ssize_t result, const lwt_address *address) {
  napi_value number = lwt_number(env, result);
  return result < 0 ? number : lwt_pair(env, number, lwt_address_value(env, address));
}

static napi_value call_socket(lwt_call *call) {
  int domain = lwt_arg_domain(call);
  int type = lwt_arg_socket_type(call);
  int protocol = lwt_arg_int(call);
  return call->failed ? NULL : give(call, lwt_own(call->loop, adopt(socket(domain, type | CREATION_FLAGS, protocol))));
}

static napi_value call_socketpair(lwt_call *call) {
  int domain = lwt_arg_domain(call);
  int type = lwt_arg_socket_type(call);
  int protocol = lwt_arg_int(call);
  if (call->failed) return NULL;
  int ends[2];
  if (socketpair(domain, type | CREATION_FLAGS, protocol, ends) < 0) return give(call, -1);
  for (int end = 0; end < 2; end++) lwt_own(call->loop, adopt(ends[end]));
  return lwt_pair(call->env, lwt_number(call->env, ends[0]), lwt_number(call->env, ends[1]));
}

/* The copy is for Node, which closes it, also when a worker ends. */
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
static bool died_in_queue(int accepted) {
  return accepted == -ECONNABORTED || accepted == -EPROTO;
}

static napi_value call_accept(lwt_call *call) {
  int fd = lwt_arg_int(call);
  if (call->failed) return NULL;
  lwt_address peer = LWT_BLANK_ADDRESS;
  int accepted = lwt_accept_obstacle();
  if (accepted < 0) return lwt_number(call->env, accepted);
  do LWT_SYSCALL(accepted, accept4(fd, &peer.any, &peer.size, CREATION_FLAGS));
  while (died_in_queue(accepted));
  return give_with_address(call->env, lwt_own(call->loop, adopt(accepted)), &peer);
}

typedef struct {
  lwt_job job;
  int listener, accepted;
  lwt_address peer;
} accept_job;

static void work_accept(lwt_job *job) {
  accept_job *self = (accept_job *)job;
  int obstacle = lwt_accept_obstacle();
  if (obstacle < 0) self->accepted = obstacle;
  else LWT_WAITING_SYSCALL(job, self->accepted, accept4(self->listener, &self->peer.any, &self->peer.size, CREATION_FLAGS));
  self->accepted = died_in_queue(self->accepted) ? -EAGAIN : adopt(self->accepted);
}

static napi_value give_accepted(napi_env env, lwt_job *job) {
  accept_job *self = (accept_job *)job;
  int accepted = lwt_own(lwt_loop_of(env), self->accepted);
  self->accepted = -1;
  return give_with_address(env, accepted, &self->peer);
}

static void release_accept(lwt_job *job) {
  accept_job *self = (accept_job *)job;
  if (self->accepted >= 0) close(self->accepted);
  free(self);
}

/* For a blocking listener. That it was ready promises nothing: another process may take the connection first. */
static napi_value start_accept(lwt_call *call) {
  static const lwt_job kind = {.work = work_accept, .result = give_accepted, .release = release_accept};
  int listener = lwt_arg_int(call);
  accept_job *self = lwt_alloc(call, sizeof *self);
  if (!self) return NULL;
  *self = (accept_job){.job = kind, .listener = listener, .accepted = -1, .peer = LWT_BLANK_ADDRESS};
  return lwt_job_start_on(call, &self->job, listener);
}

static int type_of(int fd) {
  int type;
  return getsockopt(fd, SOL_SOCKET, SO_TYPE, &type, &(socklen_t){sizeof type}) < 0 ? -1 : type;
}

static bool has_connections(int fd) {
  int type = type_of(fd);
  return type == SOCK_STREAM || type == SOCK_SEQPACKET;
}

static bool is_connected(int fd) {
  lwt_address peer = LWT_BLANK_ADDRESS;
  return getpeername(fd, &peer.any, &peer.size) == 0;
}

/*
 * connect(2) has no flag for not waiting, so a blocking socket has O_NONBLOCK for the length of the call. That is only
 * while it has no connection, and so no transfer of another process that the flag could disturb.
 */
static napi_value call_connect(lwt_call *call) {
  int fd = lwt_arg_int(call);
  lwt_address address = lwt_arg_address(call);
  if (call->failed) return NULL;
  int flags = fcntl(fd, F_GETFL);
  bool would_wait = flags >= 0 && !(flags & O_NONBLOCK) && has_connections(fd);
  if (would_wait && is_connected(fd)) return lwt_number(call->env, -EISCONN);
  if (would_wait && fcntl(fd, F_SETFL, flags | O_NONBLOCK) < 0) return give(call, -1);
  int status;
  LWT_SYSCALL(status, connect(fd, &address.any, address.size));
  if (would_wait) fcntl(fd, F_SETFL, flags);
  return lwt_number(call->env, status);
}

static napi_value call_socket_type(lwt_call *call) {
  int fd = lwt_arg_int(call);
  if (call->failed) return NULL;
  int type = type_of(fd);
  return give(call, type < 0 ? -1 : lwt_socket_type_place(type));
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
  return (bits & 1 ? MSG_PEEK : 0) | (bits & 2 ? MSG_DONTROUTE : 0);
}

static ssize_t receive(lwt_call *call, lwt_address *from) {
  int fd = lwt_arg_int(call);
  lwt_bytes bytes = lwt_arg_bytes(call);
  int flags = arg_flags(call) | MSG_DONTWAIT;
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
  return give_with_address(call->env, receive(call, &from), &from);
}

static napi_value transmit(lwt_call *call, bool is_addressed) {
  int fd = lwt_arg_int(call);
  lwt_bytes bytes = lwt_arg_bytes(call);
  int flags = arg_flags(call) | lwt_send_flags();
  lwt_address to = is_addressed ? lwt_arg_address(call) : (lwt_address){.size = 0};
  if (call->failed) return NULL;
  ssize_t count;
  LWT_SYSCALL(count, sendto(fd, bytes.data, bytes.size, flags, is_addressed ? &to.any : NULL, to.size));
  /* With an address, it does mean a peer of another type. */
  return lwt_number(call->env, is_addressed && count == -EPROTOTYPE ? count : lwt_write_outcome(count));
}

static napi_value call_send(lwt_call *call) {
  return transmit(call, false);
}

static napi_value call_sendto(lwt_call *call) {
  return transmit(call, true);
}

LWT_FUNCTIONS(
    {"socket", call_socket},
    {"socketpair", call_socketpair},
    {"copySocket", call_copy},
    {"bind", call_bind},
    {"listen", call_listen},
    {"accept", call_accept},
    {"acceptJob", start_accept},
    {"connect", call_connect},
    {"socketType", call_socket_type},
    {"shutdown", call_shutdown},
    {"socketName", call_name},
    {"recv", call_recv},
    {"recvfrom", call_recvfrom},
    {"send", call_send},
    {"sendto", call_sendto})
