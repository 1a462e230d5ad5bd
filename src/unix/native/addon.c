#include <dlfcn.h>

#include "addon.h"

lwt_module *lwt_modules;

/* Node unloads an addon with the last worker that uses it, but pool threads and a signal handler outlive that. */
static void stay_loaded(void) {
  Dl_info self;
  if (dladdr(&lwt_modules, &self)) dlopen(self.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
}

NAPI_MODULE_INIT() {
  stay_loaded();
  int status = lwt_loop_open(env);
  if (status < 0) {
    napi_throw_error(env, uv_err_name(status), uv_strerror(status));
    return NULL;
  }
  for (const lwt_module *module = lwt_modules; module; module = module->next)
    if (!lwt_export(env, exports, module->functions)) return NULL;
  return exports;
}
