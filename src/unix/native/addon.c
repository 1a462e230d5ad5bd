#include "addon.h"

lwt_module *lwt_modules;

NAPI_MODULE_INIT() {
  int status = lwt_loop_open(env);
  if (status < 0) {
    napi_throw_error(env, uv_err_name(status), uv_strerror(status));
    return NULL;
  }
  for (const lwt_module *module = lwt_modules; module; module = module->next)
    if (!lwt_export(env, exports, module->functions)) return NULL;
  return exports;
}
