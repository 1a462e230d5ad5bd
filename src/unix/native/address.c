/* Converting socket addresses. Nothing here looks a name up. */
#include "address.h"

#include <arpa/inet.h>
#include <net/if.h>
#include <stddef.h>

enum { PATH_OFFSET = offsetof(struct sockaddr_un, sun_path), CHOICES = 4 };

static const int domains[CHOICES] = {AF_INET, AF_INET6, AF_UNIX, AF_UNSPEC};
static const int types[CHOICES] = {SOCK_STREAM, SOCK_DGRAM, SOCK_SEQPACKET, 0};

static int arg_choice(lwt_call *call, const int *choices) {
  int place = lwt_arg_int(call);
  if (place < CHOICES) return choices[place];
  lwt_throw(call, "expected a known domain or type");
  return 0;
}

int lwt_arg_domain(lwt_call *call) {
  return arg_choice(call, domains);
}

int lwt_arg_socket_type(lwt_call *call) {
  return arg_choice(call, types);
}

int lwt_socket_type_place(int type) {
  int place = 0;
  while (place < CHOICES - 1 && types[place] != type) place++;
  return place;
}

lwt_address lwt_arg_address(lwt_call *call) {
  lwt_address address = LWT_BLANK_ADDRESS;
  lwt_bytes bytes = lwt_arg_bytes(call);
  if (bytes.size > address.size) lwt_throw(call, "expected a socket address");
  else memcpy(&address.storage, bytes.data, address.size = bytes.size);
  return address;
}

/* A name that starts with NUL is in Linux's abstract namespace, where every byte counts. */
static napi_value path_value(napi_env env, const lwt_address *address) {
  const char *path = address->local.sun_path;
  size_t length = address->size > PATH_OFFSET ? address->size - PATH_OFFSET : 0;
  if (length > sizeof address->local.sun_path) length = sizeof address->local.sun_path;
#ifdef __linux__
  if (path[0] != '\0')
#endif
    length = strnlen(path, length);
  napi_value value;
  return napi_create_string_utf8(env, path, length, &value) == napi_ok ? value : NULL;
}

napi_value lwt_address_value(napi_env env, const lwt_address *address) {
  napi_value object;
  if (napi_create_object(env, &object) != napi_ok) return NULL;
  int family = address->any.sa_family;
  if (family != AF_INET && family != AF_INET6) {
    napi_set_named_property(env, object, "path", path_value(env, address));
    return object;
  }
  bool is_ip4 = family == AF_INET;
  char host[INET6_ADDRSTRLEN + 1 + IF_NAMESIZE] = "", zone[IF_NAMESIZE];
  inet_ntop(family, is_ip4 ? (const void *)&address->ip4.sin_addr : &address->ip6.sin6_addr, host, INET6_ADDRSTRLEN);
  if (!is_ip4 && address->ip6.sin6_scope_id && if_indextoname(address->ip6.sin6_scope_id, zone))
    strcat(strcat(host, "%"), zone);
  int port = ntohs(is_ip4 ? address->ip4.sin_port : address->ip6.sin6_port);
  napi_set_named_property(env, object, "host", lwt_string(env, host));
  napi_set_named_property(env, object, "port", lwt_number(env, port));
  return object;
}

static napi_value encode_ip(lwt_call *call) {
  int port = lwt_arg_int(call);
  char *host = lwt_arg_string(call);
  if (!host) return NULL;
  lwt_address address;
  bool is_ip6 = strchr(host, ':');
  int status = is_ip6 ? uv_ip6_addr(host, port, &address.ip6) : uv_ip4_addr(host, port, &address.ip4);
  free(host);
  if (status < 0) return lwt_number(call->env, status);
  return lwt_buffer(call->env, &address.storage, is_ip6 ? sizeof address.ip6 : sizeof address.ip4);
}

static napi_value encode_path(lwt_call *call) {
  lwt_bytes path = lwt_arg_bytes(call);
  if (call->failed) return NULL;
  struct sockaddr_un local = {.sun_family = AF_UNIX};
  size_t size = path.size + (path.data[0] != '\0');
  if (size > sizeof local.sun_path) return lwt_number(call->env, -ENAMETOOLONG);
  memcpy(local.sun_path, path.data, path.size);
  return lwt_buffer(call->env, &local, PATH_OFFSET + size);
}

LWT_FUNCTIONS(
    {"encodeIp", encode_ip},
    {"encodePath", encode_path})
