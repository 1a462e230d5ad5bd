/* Socket addresses. They come from JavaScript as the bytes of a sockaddr, and go back as plain objects. */
#ifndef LWT_ADDRESS_H
#define LWT_ADDRESS_H

#include <netinet/in.h>
#include <sys/socket.h>
#include <sys/un.h>

#include "addon.h"

typedef struct {
  union {
    struct sockaddr any;
    struct sockaddr_in ip4;
    struct sockaddr_in6 ip6;
    struct sockaddr_un local;
    struct sockaddr_storage storage;
  };
  socklen_t size;
} lwt_address;

/* An address for a system call to fill in. */
#define LWT_BLANK_ADDRESS ((lwt_address){.storage = {0}, .size = sizeof(struct sockaddr_storage)})

/* Three arguments, as for `lwt_arg_bytes`. */
lwt_address lwt_arg_address(lwt_call *call);
/* `{ host, port }` or `{ path }`. The path of a socket without a name is empty. */
napi_value lwt_address_value(napi_env env, const lwt_address *address);

/* Domains and types cross as their places in the lists of src/unix/net/address.ts. One past the end means any. */
int lwt_arg_domain(lwt_call *call);
int lwt_arg_socket_type(lwt_call *call);
/* The place of a SOCK_ constant. */
int lwt_socket_type_place(int type);

#endif
