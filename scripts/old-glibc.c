/*
 * Linked into the prebuilds for glibc. These became functions of the library only in 2.33, so a prebuild has its own.
 * On x64 and arm64 the kernel's struct is the library's.
 */
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

int fstatat64(int directory, const char *path, struct stat64 *status, int flags) {
  return syscall(SYS_newfstatat, directory, path, status, flags);
}

int fstat64(int fd, struct stat64 *status) {
  return syscall(SYS_fstat, fd, status);
}

int stat64(const char *path, struct stat64 *status) {
  return fstatat64(AT_FDCWD, path, status, 0);
}

int lstat64(const char *path, struct stat64 *status) {
  return fstatat64(AT_FDCWD, path, status, AT_SYMLINK_NOFOLLOW);
}
