#include "addon.h"

extern const lwt_function lwt_error_functions[], lwt_fd_functions[], lwt_fs_functions[], lwt_loop_functions[],
    lwt_pool_functions[], lwt_signal_functions[], lwt_terminal_functions[], lwt_watcher_functions[];

static const lwt_function *const tables[] = {
    lwt_error_functions,
    lwt_fd_functions,
    lwt_fs_functions,
    lwt_loop_functions,
    lwt_pool_functions,
    lwt_signal_functions,
    lwt_terminal_functions,
    lwt_watcher_functions,
};

NAPI_MODULE_INIT() {
  int status = lwt_loop_open(env);
  if (status < 0) {
    napi_throw_error(env, uv_err_name(status), uv_strerror(status));
    return NULL;
  }
  for (size_t index = 0; index < sizeof tables / sizeof *tables; index++)
    if (!lwt_export(env, exports, tables[index])) return NULL;
  return exports;
}
