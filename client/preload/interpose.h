/*
 * Standing in for libc's functions. On 64-bit glibc each "64" function is its plain twin, so one
 * wrapper serves both names.
 */
#ifndef CLIENT_PRELOAD_INTERPOSE_H
#define CLIENT_PRELOAD_INTERPOSE_H

#include <dirent.h>
#include <fcntl.h>
#include <glob.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <sys/xattr.h>
#include <unistd.h>

_Static_assert(sizeof(long) == 8, "the preloaded library needs a 64-bit system");

/* Gives `wrapper` the public name `name`, without meeting libc's own declaration of it. */
#define EXPORT(name, wrapper)                                                                      \
    extern __typeof__(wrapper) exported_##name __asm__(#name)                                      \
        __attribute__((alias(#wrapper), visibility("default")))
#define EXPORT_WITH_64(name, wrapper)                                                              \
    EXPORT(name, wrapper);                                                                         \
    EXPORT(name##64, wrapper)

// clang-format off
#define EACH_REAL_FUNCTION(X) \
    X(openat) X(fopen) X(fdopen) X(freopen) X(fread) \
    X(ioctl) X(read) X(write) X(pread) X(pwrite) X(readv) X(writev) X(lseek) \
    X(fstat) X(fstatat) X(statx) X(access) X(faccessat) X(euidaccess) X(readlink) X(readlinkat) \
    X(realpath) X(getxattr) X(lgetxattr) X(listxattr) X(llistxattr) \
    X(opendir) X(readdir) X(rewinddir) X(closedir) X(scandir) X(glob) \
    X(execve) X(execvpe) X(posix_spawn) X(posix_spawnp)

#define REAL_MEMBER(name) __typeof__(name) *(name);
// clang-format on

struct real_functions {
    EACH_REAL_FUNCTION(REAL_MEMBER)
};

/* The functions that the program would have called without us. */
const struct real_functions *real(void);

/* Ends the program as a failed _FORTIFY_SOURCE check does. */
_Noreturn void fortify_fail(void) __asm__("__chk_fail");

#endif
