/*
 * Removing a directory with all that it holds. Only the directory at hand is open, and names are relative to it, so no
 * depth runs into the limits on descriptors, paths or the stack. No link is followed, and no other file system entered.
 */
#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "addon.h"

/* A directory between the top and the one at hand. */
typedef struct level {
  struct level *parent;
  dev_t device;
  ino_t inode;
  /* Its entries, each ended by NUL. They are read first, since removing meanwhile makes some file systems skip others. */
  char *names;
  size_t size;
  /* Where in `names` the entry that is being removed starts. */
  size_t next;
} level;

typedef struct {
  const char *top;
  /* Both are NULL above the top. */
  level *level;
  DIR *directory;
} walk;

/* The functions below give 0 or -errno. */

static int here(const walk *self) {
  return self->directory ? dirfd(self->directory) : AT_FDCWD;
}

static const char *entry_name(const walk *self) {
  return self->level ? self->level->names + self->level->next : self->top;
}

static int move_to(walk *self, const char *name, struct stat *reached) {
  int fd = openat(here(self), name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
  DIR *directory = fd >= 0 && fstat(fd, reached) == 0 ? fdopendir(fd) : NULL;
  if (!directory) {
    int error = errno;
    if (fd >= 0) close(fd);
    return -error;
  }
  if (self->directory) closedir(self->directory);
  self->directory = directory;
  return 0;
}

static int read_names(DIR *directory, level *into) {
  for (size_t capacity = 0;;) {
    errno = 0;
    struct dirent *entry = readdir(directory);
    if (!entry) return -errno;
    if (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0) continue;
    size_t size = strlen(entry->d_name) + 1;
    if (into->size + size > capacity) {
      char *names = realloc(into->names, capacity = 2 * (into->size + size));
      if (!names) return -ENOMEM;
      into->names = names;
    }
    memcpy(into->names + into->size, entry->d_name, size);
    into->size += size;
  }
}

static int descend(walk *self) {
  struct stat reached;
  int status = move_to(self, entry_name(self), &reached);
  if (status < 0) return status;
  level *below = malloc(sizeof *below);
  if (!below) return -ENOMEM;
  *below = (level){.parent = self->level, .device = reached.st_dev, .inode = reached.st_ino};
  self->level = below;
  return read_names(self->directory, below);
}

static void forget_level(walk *self) {
  level *left = self->level;
  self->level = left->parent;
  free(left->names);
  free(left);
}

static int ascend(walk *self) {
  forget_level(self);
  if (!self->level) {
    closedir(self->directory);
    self->directory = NULL;
    return 0;
  }
  struct stat reached;
  int status = move_to(self, "..", &reached);
  if (status < 0) return status;
  /* If the directory has been moved meanwhile, its parent is someone else's. */
  return reached.st_dev == self->level->device && reached.st_ino == self->level->inode ? 0 : -EBUSY;
}

/* Gives -ENOTEMPTY for a directory that has to be entered. */
static int remove_entry(const walk *self) {
  struct stat file;
  if (fstatat(here(self), entry_name(self), &file, AT_SYMLINK_NOFOLLOW) < 0) return -errno;
  bool is_directory = S_ISDIR(file.st_mode);
  if (is_directory && self->level && file.st_dev != self->level->device) return 0;
  if (unlinkat(here(self), entry_name(self), is_directory ? AT_REMOVEDIR : 0) == 0) return 0;
  return errno == EEXIST ? -ENOTEMPTY : -errno;
}

static int remove_all(walk *self) {
  for (;;) {
    int status;
    if (self->level && self->level->next == self->level->size) {
      if ((status = ascend(self)) < 0) return status;
      status = remove_entry(self);
    } else if ((status = remove_entry(self)) == -ENOTEMPTY && (status = descend(self)) == 0) continue;
    if (!self->level || (status < 0 && status != -ENOENT)) return status;
    if (self->level->next < self->level->size) self->level->next += strlen(entry_name(self)) + 1;
  }
}

int lwt_remove_tree(const char *path) {
  walk self = {.top = path};
  int status = remove_all(&self);
  while (self.level) forget_level(&self);
  if (self.directory) closedir(self.directory);
  return status;
}
