/*
 * The threads that run jobs. While a job is queued, some thread is idle or starting, so stalled jobs hold up no other.
 * Threads start one at a time, so a burst of quick jobs needs few of them.
 */
#include "addon.h"

enum { MAX_THREADS = 1024, STACK_BYTES = 1 << 20 };
static const uint64_t MILLISECOND = 1000000;
static const uint64_t IDLE_MILLISECONDS = 10000;
/* An interrupted call returns as soon as its thread gets a processor. This is for a driver that heeds no signal. */
static const uint64_t LONGEST_INTERRUPTION = 250;

/* Until a job is REPORTED it is on a list or on a thread, and whoever finds it there `dropped` releases it. */
enum { PENDING, FINISHED, REPORTED };

typedef struct {
  lwt_job *first, *last;
} job_list;

struct lwt_pool {
  /* The JavaScript thread's own: jobs by number, and a number below which none is free. */
  lwt_table jobs;
  uint32_t lowest_free;

  uv_mutex_t lock;
  /* The second is for the JavaScript thread: a job has finished, been released, or left its wait. */
  uv_cond_t has_work, has_news;
  job_list queued, finished;
  int threads, idle;
  /* Jobs that are queued or on a thread. */
  int unfinished;
  bool starting;
  /* NULL once the loop has closed. The last thread to leave then frees the pool. */
  uv_async_t *wake;
};

static void push(job_list *list, lwt_job *job) {
  job->pool.next = NULL;
  *(list->first ? &list->last->pool.next : &list->first) = job;
  list->last = job;
}

static lwt_job *shift(job_list *list) {
  lwt_job *job = list->first;
  if (job) list->first = job->pool.next;
  return job;
}

static void unlock_or_free(lwt_pool *pool) {
  bool unused = !pool->wake && pool->threads == 0;
  uv_mutex_unlock(&pool->lock);
  if (!unused) return;
  uv_cond_destroy(&pool->has_work);
  uv_cond_destroy(&pool->has_news);
  uv_mutex_destroy(&pool->lock);
  free(pool);
}

/* Called with the lock, which it gives up meanwhile. */
static void perform(lwt_pool *pool, lwt_job *job) {
  bool is_wanted = !job->pool.dropped;
  uv_mutex_unlock(&pool->lock);
  if (is_wanted) job->work(job);
  if (job->pool.pinned >= 0) lwt_unpin(job->pool.pinned);
  uv_mutex_lock(&pool->lock);
  if (job->pool.dropped) {
    uv_mutex_unlock(&pool->lock);
    job->release(job);
    uv_mutex_lock(&pool->lock);
  } else {
    job->pool.stage = FINISHED;
    push(&pool->finished, job);
    uv_async_send(pool->wake);
  }
  pool->unfinished--;
  uv_cond_signal(&pool->has_news);
}

bool lwt_job_begin_wait(lwt_job *job) {
  lwt_pool *pool = job->pool.owner;
  uv_mutex_lock(&pool->lock);
  job->pool.thread = pthread_self();
  bool may_wait = !job->pool.is_interrupted;
  job->pool.is_waiting = may_wait;
  uv_mutex_unlock(&pool->lock);
  return may_wait;
}

void lwt_job_end_wait(lwt_job *job) {
  lwt_pool *pool = job->pool.owner;
  uv_mutex_lock(&pool->lock);
  job->pool.is_waiting = false;
  uv_cond_signal(&pool->has_news);
  uv_mutex_unlock(&pool->lock);
}

/*
 * Called with the lock, on a job that is not dropped. Returns once the job has left its wait, so that what the caller
 * does next cannot meet it there. A signal that comes just ahead of the system call is lost, so it is sent again.
 */
static void interrupt(lwt_pool *pool, lwt_job *job) {
  job->pool.is_interrupted = true;
  uint64_t deadline = uv_hrtime() + LONGEST_INTERRUPTION * MILLISECOND;
  while (job->pool.is_waiting && uv_hrtime() < deadline && lwt_interrupt(job->pool.thread))
    uv_cond_timedwait(&pool->has_news, &pool->lock, MILLISECOND);
}

static void *serve(void *data);

/* Called with the lock. Sees to it that a thread will come for the first queued job. */
static void summon(lwt_pool *pool) {
  if (!pool->queued.first) return;
  if (pool->idle > 0) uv_cond_signal(&pool->has_work);
  if (pool->idle > 0 || pool->starting || pool->threads >= MAX_THREADS) return;
  pthread_attr_t attributes;
  pthread_t thread;
  if (pthread_attr_init(&attributes) != 0) return;
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
  pthread_attr_setstacksize(&attributes, STACK_BYTES);
  pool->starting = pthread_create(&thread, &attributes, serve, pool) == 0;
  pool->threads += pool->starting;
  pthread_attr_destroy(&attributes);
}

static void *serve(void *data) {
  lwt_pool *pool = data;
  uv_mutex_lock(&pool->lock);
  pool->starting = false;
  for (bool bored = false;;) {
    lwt_job *job = shift(&pool->queued);
    if (job) {
      summon(pool);
      perform(pool, job);
      bored = false;
    } else if (bored || !pool->wake) break;
    else {
      pool->idle++;
      bored = uv_cond_timedwait(&pool->has_work, &pool->lock, IDLE_MILLISECONDS * MILLISECOND) != 0;
      pool->idle--;
    }
  }
  pool->threads--;
  unlock_or_free(pool);
  return NULL;
}

lwt_pool *lwt_pool_open(uv_async_t *wake) {
  lwt_pool *pool = calloc(1, sizeof *pool);
  if (!pool || uv_mutex_init(&pool->lock) || uv_cond_init(&pool->has_work) || uv_cond_init(&pool->has_news)) {
    free(pool);
    return NULL;
  }
  pool->wake = wake;
  return pool;
}

void *lwt_job_new(lwt_call *call, size_t size, const lwt_job *kind) {
  lwt_job *job = lwt_alloc(call, size);
  if (job) *(lwt_job *)memset(job, 0, size) = *kind;
  return job;
}

void lwt_job_free(lwt_job *job) {
  free(job);
}

napi_value lwt_job_start(lwt_call *call, lwt_job *job) {
  return lwt_job_start_on(call, job, -1);
}

napi_value lwt_job_start_on(lwt_call *call, lwt_job *job, int fd) {
  lwt_pool *pool = call->loop->pool;
  while (lwt_table_get(&pool->jobs, pool->lowest_free)) pool->lowest_free++;
  uint32_t id = pool->lowest_free;
  if (call->failed || !lwt_table_set(&pool->jobs, id, job)) {
    job->release(job);
    return lwt_throw(call, "out of memory");
  }
  memset(&job->pool, 0, sizeof job->pool);
  job->pool.owner = pool;
  job->pool.id = id;
  job->pool.pinned = fd >= 0 && call->loop->is_worker && lwt_pin(fd) ? fd : -1;
  uv_mutex_lock(&pool->lock);
  pool->unfinished++;
  push(&pool->queued, job);
  summon(pool);
  /* Where the system grants no thread at all, blocking is better than never finishing. */
  if (pool->threads == 0) perform(pool, shift(&pool->queued));
  uv_mutex_unlock(&pool->lock);
  return lwt_number(call->env, id);
}

static job_list take_finished(lwt_pool *pool) {
  uv_mutex_lock(&pool->lock);
  job_list finished = pool->finished;
  pool->finished.first = NULL;
  uv_mutex_unlock(&pool->lock);
  return finished;
}

void lwt_pool_report(lwt_loop *loop) {
  job_list finished = take_finished(loop->pool);
  for (lwt_job *job; (job = shift(&finished));) {
    job->pool.stage = REPORTED;
    if (job->pool.dropped) job->release(job);
    else lwt_emit(loop, LWT_JOB_DONE, job->pool.id);
  }
}

static void drop(lwt_pool *pool, lwt_job *job) {
  lwt_table_set(&pool->jobs, job->pool.id, NULL);
  if (job->pool.id < pool->lowest_free) pool->lowest_free = job->pool.id;
  uv_mutex_lock(&pool->lock);
  interrupt(pool, job);
  job->pool.dropped = true;
  bool ours = job->pool.stage == REPORTED;
  uv_mutex_unlock(&pool->lock);
  if (ours) job->release(job);
}

void lwt_pool_close(lwt_pool *pool, int patience) {
  for (size_t id = 0; id < pool->jobs.size; id++)
    if (pool->jobs.items[id]) drop(pool, pool->jobs.items[id]);
  free(pool->jobs.items);
  job_list finished = take_finished(pool);
  for (lwt_job *job; (job = shift(&finished));) job->release(job);
  uint64_t deadline = uv_hrtime() + patience * MILLISECOND;
  uv_mutex_lock(&pool->lock);
  for (uint64_t now; pool->unfinished > 0 && (now = uv_hrtime()) < deadline;)
    uv_cond_timedwait(&pool->has_news, &pool->lock, deadline - now);
  pool->wake = NULL;
  uv_cond_broadcast(&pool->has_work);
  unlock_or_free(pool);
}

static lwt_job *job_argument(lwt_call *call) {
  lwt_job *job = lwt_table_get(&call->loop->pool->jobs, lwt_arg_int(call));
  if (!job) lwt_throw(call, "expected the number of a job");
  return job;
}

static napi_value take_job(lwt_call *call) {
  lwt_pool *pool = call->loop->pool;
  lwt_job *job = job_argument(call);
  uint64_t deadline = uv_hrtime() + lwt_arg_int(call) * MILLISECOND;
  if (call->failed) return NULL;
  uv_mutex_lock(&pool->lock);
  for (uint64_t now; job->pool.stage == PENDING && (now = uv_hrtime()) < deadline;)
    uv_cond_timedwait(&pool->has_news, &pool->lock, deadline - now);
  bool pending = job->pool.stage == PENDING;
  uv_mutex_unlock(&pool->lock);
  if (pending) return NULL;
  napi_value result = job->result(call->env, job);
  drop(pool, job);
  return result ? result : lwt_number(call->env, 0);
}

static napi_value drop_job(lwt_call *call) {
  lwt_job *job = job_argument(call);
  if (!call->failed) drop(call->loop->pool, job);
  return NULL;
}

static napi_value interrupt_job(lwt_call *call) {
  lwt_pool *pool = call->loop->pool;
  lwt_job *job = job_argument(call);
  if (call->failed) return NULL;
  uv_mutex_lock(&pool->lock);
  interrupt(pool, job);
  uv_mutex_unlock(&pool->lock);
  return NULL;
}

LWT_FUNCTIONS(
    {"interruptJob", interrupt_job},
    {"takeJob", take_job},
    {"dropJob", drop_job})
