/* The system's resolver. Its calls are jobs, since they may wait for a name server. */
#include <netdb.h>

#include "address.h"

/* The code and the description of a resolver's failure, as an object. Codes are those of Node's `dns.lookup`. */
static napi_value failure(napi_env env, int status, int system_error) {
  if (status == EAI_SYSTEM) return lwt_number(env, system_error ? -system_error : -EIO);
  const char *code = "EAI_FAIL";
  switch (status) {
#if defined(EAI_NODATA) && EAI_NODATA != EAI_NONAME
    case EAI_NODATA:
#endif
#ifdef EAI_ADDRFAMILY
    case EAI_ADDRFAMILY:
#endif
    case EAI_NONAME: code = "ENOTFOUND"; break;
    case EAI_AGAIN: code = "EAI_AGAIN"; break;
    case EAI_BADFLAGS: code = "EAI_BADFLAGS"; break;
    case EAI_FAMILY: code = "EAI_FAMILY"; break;
    case EAI_MEMORY: code = "EAI_MEMORY"; break;
    case EAI_SERVICE: code = "EAI_SERVICE"; break;
    case EAI_SOCKTYPE: code = "EAI_SOCKTYPE"; break;
  }
  napi_value object;
  if (napi_create_object(env, &object) != napi_ok) return lwt_number(env, -ENOMEM);
  napi_set_named_property(env, object, "code", lwt_string(env, code));
  napi_set_named_property(env, object, "description", lwt_string(env, gai_strerror(status)));
  return object;
}

/* A resolver that can open neither its files nor a socket may say that the name does not exist. Gives the errno. */
static int find_cause(int *status) {
  int error = errno;
  int shortage = *status == 0 ? 0 : error == EMFILE || error == ENFILE ? -error : lwt_shortage();
  if (shortage < 0) *status = EAI_SYSTEM;
  return shortage < 0 ? -shortage : error;
}

typedef struct {
  lwt_job job;
  char *host, *service;
  struct addrinfo hints, *found;
  int status, system_error;
} forward_job;

static void work_forward(lwt_job *job) {
  forward_job *self = (forward_job *)job;
  errno = 0;
  self->status = getaddrinfo(*self->host ? self->host : NULL, self->service, &self->hints, &self->found);
  self->system_error = find_cause(&self->status);
  if (self->status != 0) self->found = NULL;
}

static napi_value give_addresses(napi_env env, lwt_job *job) {
  forward_job *self = (forward_job *)job;
  if (self->status != 0) return failure(env, self->status, self->system_error);
  napi_value list;
  if (napi_create_array(env, &list) != napi_ok) return lwt_number(env, -ENOMEM);
  uint32_t count = 0;
  for (const struct addrinfo *entry = self->found; entry; entry = entry->ai_next) {
    lwt_address address = LWT_BLANK_ADDRESS;
    if (entry->ai_addrlen > address.size) continue;
    memcpy(&address.storage, entry->ai_addr, address.size = entry->ai_addrlen);
    napi_value type = lwt_number(env, lwt_socket_type_place(entry->ai_socktype));
    napi_value item = lwt_pair(env, lwt_address_value(env, &address), type);
    napi_set_element(env, item, 2, lwt_number(env, entry->ai_protocol));
    napi_set_element(env, list, count++, item);
  }
  const char *name = self->found->ai_canonname;
  return lwt_pair(env, lwt_string(env, name ? name : ""), list);
}

static void release_forward(lwt_job *job) {
  forward_job *self = (forward_job *)job;
  if (self->found) freeaddrinfo(self->found);
  free(self->host);
  free(self->service);
  free(self);
}

static int arg_flag(lwt_call *call, int flag) {
  return lwt_arg_bool(call) ? flag : 0;
}

static napi_value start_forward(lwt_call *call) {
  static const lwt_job kind = {.work = work_forward, .result = give_addresses, .release = release_forward};
  forward_job *self = lwt_job_new(call, sizeof *self, &kind);
  if (!self) return NULL;
  self->host = lwt_arg_string(call);
  self->service = lwt_arg_string(call);
  self->hints.ai_family = lwt_arg_domain(call);
  self->hints.ai_socktype = lwt_arg_socket_type(call);
  self->hints.ai_flags = arg_flag(call, AI_PASSIVE);
  self->hints.ai_flags |= arg_flag(call, AI_NUMERICHOST);
  self->hints.ai_flags |= arg_flag(call, AI_CANONNAME);
  return lwt_job_start(call, &self->job);
}

typedef struct {
  lwt_job job;
  lwt_address address;
  int flags, status, system_error;
  char host[NI_MAXHOST], service[NI_MAXSERV];
} reverse_job;

static void work_reverse(lwt_job *job) {
  reverse_job *self = (reverse_job *)job;
  errno = 0;
  self->status = getnameinfo(&self->address.any, self->address.size, self->host, sizeof self->host, self->service,
                             sizeof self->service, self->flags);
  self->system_error = find_cause(&self->status);
}

static napi_value give_names(napi_env env, lwt_job *job) {
  reverse_job *self = (reverse_job *)job;
  if (self->status != 0) return failure(env, self->status, self->system_error);
  return lwt_pair(env, lwt_string(env, self->host), lwt_string(env, self->service));
}

static napi_value start_reverse(lwt_call *call) {
  static const lwt_job kind = {.work = work_reverse, .result = give_names, .release = lwt_job_free};
  reverse_job *self = lwt_job_new(call, sizeof *self, &kind);
  if (!self) return NULL;
  self->address = lwt_arg_address(call);
  self->flags = arg_flag(call, NI_NUMERICHOST);
  self->flags |= arg_flag(call, NI_NUMERICSERV);
  self->flags |= arg_flag(call, NI_NAMEREQD);
  self->flags |= arg_flag(call, NI_DGRAM);
  return lwt_job_start(call, &self->job);
}

LWT_FUNCTIONS(
    {"getaddrinfoJob", start_forward},
    {"getnameinfoJob", start_reverse})
