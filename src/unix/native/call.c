/* Crossing between JavaScript and C: arguments, results and errors. */
#include <stdio.h>

#include "addon.h"

lwt_loop *lwt_loop_of(napi_env env) {
  void *loop;
  return napi_get_instance_data(env, &loop) == napi_ok ? loop : NULL;
}

static napi_value enter(napi_env env, napi_callback_info info) {
  lwt_call call = {.env = env};
  size_t count = LWT_MAX_ARGUMENTS;
  void *data;
  if (napi_get_cb_info(env, info, &count, call.arguments, NULL, &data) != napi_ok) return NULL;
  const lwt_function *function = data;
  call.name = function->name;
  call.loop = lwt_loop_of(env);
  return call.loop ? function->run(&call) : lwt_throw(&call, "the loop has been closed");
}

bool lwt_export(napi_env env, napi_value exports, const lwt_function *table) {
  for (; table->name; table++) {
    napi_value function;
    if (napi_create_function(env, table->name, NAPI_AUTO_LENGTH, enter, (void *)table, &function) != napi_ok ||
        napi_set_named_property(env, exports, table->name, function) != napi_ok)
      return false;
  }
  return true;
}

napi_value lwt_throw(lwt_call *call, const char *problem) {
  if (call->failed) return NULL;
  char message[200];
  snprintf(message, sizeof message, "lwt.node %s: %s", call->name, problem);
  napi_throw_error(call->env, NULL, message);
  call->failed = true;
  return NULL;
}

static napi_value next(lwt_call *call) {
  return call->taken < LWT_MAX_ARGUMENTS ? call->arguments[call->taken++] : NULL;
}

int lwt_arg_int(lwt_call *call) {
  double number;
  if (napi_get_value_double(call->env, next(call), &number) == napi_ok && number >= 0 && number <= INT32_MAX &&
      number == (int)number)
    return (int)number;
  lwt_throw(call, "expected a whole number from 0 to 2^31 - 1");
  return 0;
}

bool lwt_arg_bool(lwt_call *call) {
  bool truth = false;
  if (napi_get_value_bool(call->env, next(call), &truth) != napi_ok) lwt_throw(call, "expected a boolean");
  return truth;
}

napi_value lwt_arg_function(lwt_call *call) {
  napi_value value = next(call);
  napi_valuetype type;
  if (napi_typeof(call->env, value, &type) == napi_ok && type == napi_function) return value;
  return lwt_throw(call, "expected a function");
}

/* A whole number from 0 to `most`. */
static size_t arg_extent(lwt_call *call, size_t most) {
  double number;
  if (napi_get_value_double(call->env, next(call), &number) == napi_ok && number >= 0 && number <= (double)most &&
      number == (double)(size_t)number)
    return (size_t)number;
  lwt_throw(call, "the range is outside the buffer, which may have been transferred or resized meanwhile");
  return 0;
}

lwt_bytes lwt_arg_bytes(lwt_call *call) {
  napi_typedarray_type type;
  size_t size = 0;
  void *data = NULL;
  if (napi_get_typedarray_info(call->env, next(call), &type, &size, &data, NULL, NULL) != napi_ok ||
      type != napi_uint8_array)
    lwt_throw(call, "expected a Uint8Array");
  size_t offset = arg_extent(call, size);
  size_t length = arg_extent(call, size - offset);
  /* macOS refuses a longer transfer. */
  if (length > INT32_MAX) length = INT32_MAX;
  return call->failed || length == 0 ? (lwt_bytes){"", 0} : (lwt_bytes){(char *)data + offset, length};
}

char *lwt_arg_string(lwt_call *call) {
  napi_value value = next(call);
  size_t length = 0;
  if (napi_get_value_string_utf8(call->env, value, NULL, 0, &length) != napi_ok) lwt_throw(call, "expected a string");
  char *text = lwt_alloc(call, length + 1);
  if (!text) return NULL;
  if (napi_get_value_string_utf8(call->env, value, text, length + 1, NULL) == napi_ok && strlen(text) == length)
    return text;
  free(text);
  lwt_throw(call, "expected a string without NUL");
  return NULL;
}

void *lwt_alloc(lwt_call *call, size_t size) {
  void *block = call->failed ? NULL : malloc(size);
  if (!block) lwt_throw(call, "out of memory");
  return block;
}

napi_value lwt_number(napi_env env, int64_t number) {
  napi_value value;
  return napi_create_int64(env, number, &value) == napi_ok ? value : NULL;
}

napi_value lwt_boolean(napi_env env, bool truth) {
  napi_value value;
  return napi_get_boolean(env, truth, &value) == napi_ok ? value : NULL;
}

napi_value lwt_string(napi_env env, const char *text) {
  napi_value value;
  return napi_create_string_utf8(env, text, NAPI_AUTO_LENGTH, &value) == napi_ok ? value : NULL;
}

napi_value lwt_buffer(napi_env env, const void *data, size_t size) {
  napi_value value;
  return napi_create_buffer_copy(env, size, data, NULL, &value) == napi_ok ? value : NULL;
}

napi_value lwt_pair(napi_env env, napi_value first, napi_value second) {
  napi_value pair;
  if (napi_create_array_with_length(env, 2, &pair) != napi_ok) return NULL;
  napi_set_element(env, pair, 0, first);
  napi_set_element(env, pair, 1, second);
  return pair;
}

static napi_value describe_error(lwt_call *call) {
  int number = lwt_arg_int(call);
  if (call->failed) return NULL;
  char name[64], text[128];
  uv_err_name_r(-number, name, sizeof name);
  uv_strerror_r(-number, text, sizeof text);
  /* libuv knows only the errors that it has a use for, and gives the others a sentence for a name. */
  if (strchr(name, ' ')) return lwt_pair(call->env, lwt_string(call->env, ""), lwt_string(call->env, strerror(number)));
  return lwt_pair(call->env, lwt_string(call->env, name), lwt_string(call->env, text));
}

static napi_value free_buffer(lwt_call *call) {
  /* One that cannot be detached is left to the collector. */
  napi_status status = napi_detach_arraybuffer(call->env, next(call));
  return status == napi_arraybuffer_expected ? lwt_throw(call, "expected an ArrayBuffer") : NULL;
}

LWT_FUNCTIONS(
    {"describeError", describe_error},
    {"freeBuffer", free_buffer})
