/* A job: a call that may block, and so runs on a thread of the pool. */
#ifndef LWT_JOB_H
#define LWT_JOB_H

#include <node_api.h>
#include <pthread.h>

typedef struct lwt_job lwt_job;

/*
 * The first member of a struct that holds the call's arguments and results. That struct owns all the memory that the
 * call touches, because a job can outlive the JavaScript heap that started it.
 */
struct lwt_job {
  /* Makes the call, on a pool thread. It must not use Node-API. Skipped if the job is canceled in time. */
  void (*work)(lwt_job *job);
  /* Gives the outcome, on the JavaScript thread; a negative number is -errno. Skipped if the job is canceled. */
  napi_value (*result)(napi_env env, lwt_job *job);
  /* Frees the job and whatever `result` has not handed over. Always called, once, last, on any thread. */
  void (*release)(lwt_job *job);

  /* The pool's own. */
  struct {
    lwt_job *next;
    struct lwt_pool *owner;
    /* Set while `is_waiting`. */
    pthread_t thread;
    /* The descriptor that stays open until `work` is over, or -1. */
    int pinned;
    uint32_t id;
    uint8_t stage;
    uint8_t dropped;
    uint8_t is_waiting;
    uint8_t is_interrupted;
  } pool;
};

#endif
