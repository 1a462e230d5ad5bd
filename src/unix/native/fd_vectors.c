/* readv and writev, on descriptors that cannot block. */
#include <limits.h>
#include <sys/uio.h>

#include "addon.h"

/* Takes a descriptor and an array of Uint8Arrays, of which the first IOV_MAX count. */
static napi_value transfer(lwt_call *call, ssize_t (*move)(int, const struct iovec *, int)) {
  int fd = lwt_arg_int(call);
  napi_value buffers = call->arguments[call->taken++];
  struct iovec vectors[IOV_MAX];
  uint32_t count = 0;
  if (napi_get_array_length(call->env, buffers, &count) != napi_ok) lwt_throw(call, "expected an array");
  if (count > IOV_MAX) count = IOV_MAX;
  for (uint32_t index = 0; index < count && !call->failed; index++) {
    struct iovec *vector = &vectors[index];
    napi_value buffer;
    napi_typedarray_type type;
    if (napi_get_element(call->env, buffers, index, &buffer) != napi_ok ||
        napi_get_typedarray_info(call->env, buffer, &type, &vector->iov_len, &vector->iov_base, NULL, NULL) != napi_ok ||
        type != napi_uint8_array)
      lwt_throw(call, "expected a Uint8Array");
  }
  if (call->failed) return NULL;
  ssize_t moved = 0;
  if (count > 0) LWT_SYSCALL(moved, move(fd, vectors, count));
  return lwt_number(call->env, moved);
}

static napi_value call_readv(lwt_call *call) {
  return transfer(call, readv);
}

static napi_value call_writev(lwt_call *call) {
  return transfer(call, writev);
}

LWT_FUNCTIONS(
    {"readv", call_readv},
    {"writev", call_writev})
