/*
 * Getting a thread out of a system call that waits for another party, such as the open of a FIFO. Only a signal does
 * that without a side effect. We borrow one that the program has no handler for, the first time that there is a need.
 */
#include <signal.h>

#include "addon.h"

/* The first is ignored by default, so a handler that does nothing leaves it as it was. */
#ifdef SIGRTMIN
#define CANDIDATES {SIGURG, SIGRTMIN + 9}
#else
#define CANDIDATES {SIGURG, SIGIO}
#endif

static void do_nothing(int number) {
  (void)number;
}

static bool borrow(int number) {
  struct sigaction action;
  if (sigaction(number, NULL, &action) < 0) return false;
  if (action.sa_handler != SIG_DFL) return action.sa_handler == do_nothing;
  /* Without SA_RESTART, which is the point. */
  action = (struct sigaction){.sa_handler = do_nothing};
  sigemptyset(&action.sa_mask);
  return sigaction(number, &action, NULL) == 0;
}

bool lwt_interrupt(pthread_t thread) {
  const int candidates[] = CANDIDATES;
  for (size_t index = 0; index < sizeof candidates / sizeof *candidates; index++)
    if (borrow(candidates[index])) return pthread_kill(thread, candidates[index]) == 0;
  return false;
}
