/*
 * Where macOS's kernel needs other calls than the rest. Which kernel this is, is asked as the addon loads and not of the
 * compiler, so that the tests can run all of this on Linux.
 */
#define _DARWIN_UNLIMITED_SELECT
#include <fcntl.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/utsname.h>

#include "addon.h"

#ifndef MSG_NOSIGNAL
#define MSG_NOSIGNAL 0
#endif

/* MSG_NBIO, which Apple's public headers leave out. With MSG_DONTWAIT alone, xnu's sosend still waits for room. */
enum { DARWIN_NEVER_WAIT = 0x20000 };

static bool is_darwin;

__attribute__((constructor)) static void identify_kernel(void) {
  struct utsname system;
  is_darwin = uname(&system) == 0 && strcmp(system.sysname, "Darwin") == 0;
}

int lwt_send_flags(void) {
  return MSG_DONTWAIT | MSG_NOSIGNAL | (is_darwin ? DARWIN_NEVER_WAIT : 0);
}

ssize_t lwt_write_outcome(ssize_t outcome) {
  if (outcome >= 0 || !is_darwin) return outcome;
  /* The first is of a connection that is being torn down, the second of a datagram for a full queue. */
  return outcome == -EPROTOTYPE ? -EPIPE : outcome == -ENOBUFS ? LWT_LATER : outcome;
}

int lwt_accept_obstacle(void) {
  return is_darwin ? lwt_shortage() : 0;
}

/* kqueue refuses /dev/tty, and never reports the end of a named FIFO. A pipe without a name is on no device. */
bool lwt_needs_select(int fd) {
  struct stat file;
  return is_darwin && fstat(fd, &file) == 0 && (S_ISCHR(file.st_mode) || (S_ISFIFO(file.st_mode) && file.st_dev != 0));
}

enum { SETS = 3 };
/* What each of select's sets stands for. */
static const short EVENTS[SETS] = {POLLIN, POLLOUT, POLLPRI};

/* select fails as a whole for a number that is not open, where poll marks the entry. */
static int mark_closed(struct pollfd *entries, size_t count) {
  int closed = 0;
  for (struct pollfd *entry = entries; entry < entries + count; entry++)
    if (entry->fd >= 0 && fcntl(entry->fd, F_GETFD) < 0) entry->revents = POLLNVAL, closed++;
  return closed;
}

/* Each set is a row of `width` fd_sets, so that numbers from FD_SETSIZE up fit. */
static int select_entries(struct pollfd *entries, size_t count, int timeout) {
  int limit = 0;
  for (struct pollfd *entry = entries; entry < entries + count; entry++) {
    entry->revents = 0;
    if (entry->fd >= limit) limit = entry->fd + 1;
  }
  size_t width = limit / FD_SETSIZE + 1;
  fd_set *sets = calloc(SETS * width, sizeof *sets);
  if (!sets) return -1;
  for (struct pollfd *entry = entries; entry < entries + count; entry++)
    for (int set = 0; set < SETS && entry->fd >= 0; set++)
      if (entry->events & EVENTS[set]) FD_SET(entry->fd % FD_SETSIZE, &sets[set * width + entry->fd / FD_SETSIZE]);

  struct timeval wait = {.tv_sec = timeout / 1000, .tv_usec = timeout % 1000 * 1000};
  int ready = select(limit, sets, sets + width, sets + 2 * width, timeout < 0 ? NULL : &wait);
  int error = errno;
  for (struct pollfd *entry = entries; ready > 0 && entry < entries + count; entry++)
    for (int set = 0; set < SETS && entry->fd >= 0; set++)
      if (FD_ISSET(entry->fd % FD_SETSIZE, &sets[set * width + entry->fd / FD_SETSIZE]))
        entry->revents |= entry->events & EVENTS[set];
  free(sets);
  errno = error;
  return ready < 0 && error == EBADF ? mark_closed(entries, count) : ready;
}

/* There poll is built on kqueue, and has its gaps. */
int lwt_poll(struct pollfd *entries, size_t count, int timeout) {
  return is_darwin ? select_entries(entries, count, timeout) : poll(entries, count, timeout);
}
