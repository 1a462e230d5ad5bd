/* What stands behind the header that other addons use. */
#ifndef LWT_STUBS_H
#define LWT_STUBS_H

#include "../../../include/lwt_unix.h"
#include "addon.h"

bool lwt_send_notification(lwt_unix_notification id);

#endif
