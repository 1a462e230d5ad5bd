/* The calls on paths and open files that need no machinery of their own: one table, and one job that runs any row. */
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "addon.h"

#ifdef __APPLE__
#define st_atim st_atimespec
#define st_mtim st_mtimespec
#define st_ctim st_ctimespec
#endif

typedef struct request request;

/* Gives a count, or -1 with errno set. One that fills `output` gives its size. */
typedef int64_t (*operation)(request *self);

struct request {
  lwt_job job;
  operation run;
  int fd;
  char *path;
  int64_t first, second;
  int64_t outcome;
  void *output;
  size_t size;
  /* A second path, or bytes to write. A NUL follows them. */
  char data[];
};

static bool make_output(request *self, size_t size) {
  free(self->output);
  return (self->output = malloc(size + 1)) != NULL;
}

/* src/unix/sys/stats.ts reads the fields in this order. */
static int64_t describe(request *self, int status, const struct stat *file) {
  if (status < 0) return -1;
  int64_t fields[] = {file->st_mode, file->st_size, file->st_dev, file->st_ino, file->st_nlink, file->st_uid,
                      file->st_gid, file->st_rdev, file->st_atim.tv_sec, file->st_atim.tv_nsec, file->st_mtim.tv_sec,
                      file->st_mtim.tv_nsec, file->st_ctim.tv_sec, file->st_ctim.tv_nsec};
  if (!make_output(self, sizeof fields)) return -1;
  memcpy(self->output, fields, sizeof fields);
  return sizeof fields;
}

static int64_t run_stat(request *self) {
  struct stat file;
  return describe(self, stat(self->path, &file), &file);
}

static int64_t run_lstat(request *self) {
  struct stat file;
  return describe(self, lstat(self->path, &file), &file);
}

static int64_t run_fstat(request *self) {
  struct stat file;
  return describe(self, fstat(self->fd, &file), &file);
}

/* readlink cuts a target short without saying so. */
static int64_t run_readlink(request *self) {
  for (ssize_t room = 256;; room *= 2) {
    ssize_t size = make_output(self, room) ? readlink(self->path, self->output, room) : -1;
    if (size < room) return size;
  }
}

static int64_t run_realpath(request *self) {
  self->output = realpath(self->path, NULL);
  return self->output ? (int64_t)strlen(self->output) : -1;
}

static int64_t run_pread(request *self) {
  return make_output(self, self->second) ? pread(self->fd, self->output, self->second, self->first) : -1;
}

static struct timespec of_microseconds(int64_t time) {
  int64_t rest = (time % 1000000 + 1000000) % 1000000;
  return (struct timespec){.tv_sec = (time - rest) / 1000000, .tv_nsec = rest * 1000};
}

static int64_t run_utimes(request *self) {
  struct timespec times[] = {of_microseconds(self->first), of_microseconds(self->second)};
  return utimensat(AT_FDCWD, self->path, times, 0);
}

static int64_t run_remove_tree(request *self) {
  errno = -lwt_remove_tree(self->path);
  return errno == 0 ? 0 : -1;
}

/* On macOS fsync stops at the drive's cache. Some file systems there have nothing stronger. */
static int64_t synchronize(int fd, bool is_data_only) {
#ifdef F_FULLFSYNC
  (void)is_data_only;
  if (fcntl(fd, F_FULLFSYNC) == 0) return 0;
  return errno == EIO || errno == ENOSPC || errno == EINTR ? -1 : fsync(fd);
#else
  return is_data_only ? fdatasync(fd) : fsync(fd);
#endif
}

static int64_t run_lseek(request *self) {
  return lseek(self->fd, self->first, self->second == 0 ? SEEK_SET : self->second == 1 ? SEEK_CUR : SEEK_END);
}

static int64_t run_unblock(request *self) {
  int flags = fcntl(self->fd, F_GETFL);
  return flags < 0 ? -1 : fcntl(self->fd, F_SETFL, flags | O_NONBLOCK);
}

/* Never waits. A region that another process holds gives EAGAIN, where POSIX also allows EACCES. */
static int64_t lock_region(request *self, int command, short type) {
  struct flock region = {.l_type = type, .l_whence = SEEK_SET, .l_start = self->first, .l_len = self->second};
  int status = fcntl(self->fd, command, &region);
  if (status < 0 ? errno != EACCES : command == F_SETLK || region.l_type == F_UNLCK) return status;
  errno = EAGAIN;
  return -1;
}

/* link(2) follows a symbolic link on macOS and not on Linux; linkat does on neither. */
#define PLAIN_CALLS(ROW)                                       \
  ROW(access, access(self->path, self->first))                 \
  ROW(chmod, chmod(self->path, self->first))                   \
  ROW(chown, chown(self->path, self->first, self->second))     \
  ROW(link, linkat(AT_FDCWD, self->path, AT_FDCWD, self->data, 0)) \
  ROW(mkdir, mkdir(self->path, self->first))                   \
  ROW(mkfifo, mkfifo(self->path, self->first))                 \
  ROW(rename, rename(self->path, self->data))                  \
  ROW(rmdir, rmdir(self->path))                                \
  ROW(symlink, symlink(self->path, self->data))                \
  ROW(truncate, truncate(self->path, self->first))             \
  ROW(unlink, unlink(self->path))                              \
  ROW(fchmod, fchmod(self->fd, self->first))                   \
  ROW(fchown, fchown(self->fd, self->first, self->second))     \
  ROW(fdatasync, synchronize(self->fd, true))                  \
  ROW(fsync, synchronize(self->fd, false))                     \
  ROW(ftruncate, ftruncate(self->fd, self->first))             \
  ROW(pwrite, pwrite(self->fd, self->data, self->size, self->first)) \
  ROW(lock, lock_region(self, F_SETLK, F_WRLCK))               \
  ROW(lockShared, lock_region(self, F_SETLK, F_RDLCK))         \
  ROW(testLock, lock_region(self, F_GETLK, F_WRLCK))           \
  ROW(unlock, lock_region(self, F_SETLK, F_UNLCK))

#define DEFINE(name, expression) \
  static int64_t run_##name(request *self) { return expression; }
#define LIST(name, expression) {#name, run_##name},

PLAIN_CALLS(DEFINE)

static const struct {
  const char *name;
  operation run;
} operations[] = {
    {"stat", run_stat},         {"lstat", run_lstat},       {"fstat", run_fstat},
    {"readlink", run_readlink}, {"realpath", run_realpath}, {"pread", run_pread},
    {"utimes", run_utimes},     {"lseek", run_lseek},       {"removeTree", run_remove_tree},
    {"unblock", run_unblock},   PLAIN_CALLS(LIST)};

static void work(lwt_job *job) {
  request *self = (request *)job;
  LWT_SYSCALL(self->outcome, self->run(self));
}

static napi_value give(napi_env env, lwt_job *job) {
  request *self = (request *)job;
  if (self->outcome < 0 || !self->output) return lwt_number(env, self->outcome);
  return lwt_buffer(env, self->output, self->outcome);
}

static void release(lwt_job *job) {
  request *self = (request *)job;
  free(self->path);
  free(self->output);
  free(self);
}

static operation operation_argument(lwt_call *call) {
  char *name = lwt_arg_string(call);
  operation run = NULL;
  for (size_t index = 0; name && !run && index < sizeof operations / sizeof *operations; index++)
    if (strcmp(operations[index].name, name) == 0) run = operations[index].run;
  free(name);
  if (!run) lwt_throw(call, "expected the name of a call");
  return run;
}

static int64_t wide_argument(lwt_call *call) {
  int64_t number = 0;
  if (napi_get_value_int64(call->env, call->arguments[call->taken++], &number) != napi_ok)
    lwt_throw(call, "expected a number");
  return number;
}

/* Takes the name of a row, a descriptor, a path, two numbers and a range of bytes. Each row uses some of them. */
static request *new_request(lwt_call *call) {
  operation run = operation_argument(call);
  int fd = lwt_arg_int(call);
  char *path = lwt_arg_string(call);
  int64_t first = wide_argument(call);
  int64_t second = wide_argument(call);
  lwt_bytes bytes = lwt_arg_bytes(call);
  if (run == run_pread && (second < 0 || second > INT32_MAX)) lwt_throw(call, "expected a length to read");
  request *self = lwt_alloc(call, sizeof *self + bytes.size + 1);
  if (!self) {
    free(path);
    return NULL;
  }
  *self = (request){.job = {.work = work, .result = give, .release = release},
                    .run = run, .fd = fd, .path = path, .first = first, .second = second, .size = bytes.size};
  memcpy(self->data, bytes.data, bytes.size);
  self->data[bytes.size] = '\0';
  return self;
}

static napi_value file_job(lwt_call *call) {
  request *self = new_request(call);
  return self ? lwt_job_start_on(call, &self->job, self->fd) : NULL;
}

static napi_value file_call(lwt_call *call) {
  request *self = new_request(call);
  if (!self) return NULL;
  work(&self->job);
  napi_value result = give(call->env, &self->job);
  release(&self->job);
  return result;
}

LWT_FUNCTIONS(
    {"fileJob", file_job},
    {"fileCall", file_call})
