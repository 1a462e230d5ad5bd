/* readv and writev, on descriptors that cannot block, and on sockets, which can be told not to. */
#include <limits.h>
#include <sys/socket.h>
#include <sys/uio.h>

#include "addon.h"

/* Takes an array of Uint8Arrays, and gives how many count: macOS refuses more than IOV_MAX, or INT32_MAX bytes in all. */
static int arg_vectors(lwt_call *call, struct iovec vectors[IOV_MAX]) {
  napi_value buffers = call->arguments[call->taken++];
  uint32_t length = 0, count = 0;
  if (napi_get_array_length(call->env, buffers, &length) != napi_ok) lwt_throw(call, "expected an array");
  for (size_t room = INT32_MAX; count < length && count < IOV_MAX && room > 0 && !call->failed; count++) {
    struct iovec *vector = &vectors[count];
    napi_value buffer;
    napi_typedarray_type type;
    if (napi_get_element(call->env, buffers, count, &buffer) != napi_ok ||
        napi_get_typedarray_info(call->env, buffer, &type, &vector->iov_len, &vector->iov_base, NULL, NULL) != napi_ok ||
        type != napi_uint8_array)
      lwt_throw(call, "expected a Uint8Array");
    /* Empty ones have been left out, and reading into one would look like the end of the input. */
    else if (vector->iov_len == 0) lwt_throw(call, "a buffer has been transferred or resized meanwhile");
    else room -= vector->iov_len = vector->iov_len < room ? vector->iov_len : room;
  }
  return count;
}

static napi_value transfer(lwt_call *call, bool is_write) {
  struct iovec vectors[IOV_MAX];
  int fd = lwt_arg_int(call);
  int count = arg_vectors(call, vectors);
  bool is_shared_socket = lwt_arg_bool(call);
  if (call->failed) return NULL;
  if (count == 0) return lwt_number(call->env, 0);
  struct msghdr message = {.msg_iov = vectors, .msg_iovlen = count};
  ssize_t moved;
  if (is_shared_socket)
    LWT_SYSCALL(moved, is_write ? sendmsg(fd, &message, lwt_send_flags()) : recvmsg(fd, &message, MSG_DONTWAIT));
  else LWT_SYSCALL(moved, (is_write ? writev : readv)(fd, vectors, count));
  return lwt_number(call->env, is_write ? lwt_write_outcome(moved) : moved);
}

static napi_value call_readv(lwt_call *call) {
  return transfer(call, false);
}

static napi_value call_writev(lwt_call *call) {
  return transfer(call, true);
}

LWT_FUNCTIONS(
    {"readv", call_readv},
    {"writev", call_writev})
