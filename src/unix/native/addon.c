#include <dlfcn.h>

#include "addon.h"

lwt_module *lwt_modules;

void lwt_keep_loaded(const void *address) {
  Dl_info library;
  if (dladdr(address, &library)) dlopen(library.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
}

NAPI_MODULE_INIT() {
  lwt_keep_loaded(&lwt_modules);
  int status = lwt_loop_open(env);
  if (status < 0) {
    napi_throw_error(env, uv_err_name(status), uv_strerror(status));
    return NULL;
  }
  for (const lwt_module *module = lwt_modules; module; module = module->next)
    if (!lwt_export(env, exports, module->functions)) return NULL;
  return exports;
}
