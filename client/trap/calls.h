/* Answering one trapped system call. */
#ifndef CLIENT_TRAP_CALLS_H
#define CLIENT_TRAP_CALLS_H

#include <limits.h>
#include <linux/seccomp.h>

#include "client/i2cdev/i2cdev.h"
#include "client/trap/trap.h"

struct service {
    struct trap_plan plan;
    int listener;
    time_t stamp; /* marks this trap's descriptors */
    bool opened;  /* until the node has been, no descriptor needs a look */
    bool hinted;
    struct i2cdev file;
};

/* Close it whether or not it opened. */
bool service_open(struct service *service, const struct trap_plan *plan);
void service_close(struct service *service);

/* Takes one notification from the listener, and answers it. */
void service_answer(struct service *service);

/* An answer is the call's result, a negative errno, or one of these. */
#define LET_THROUGH LONG_MIN
#define ANSWERED (LONG_MIN + 1)

struct call {
    struct service *service;
    uint64_t id;
    uint64_t arguments[6]; /* as the most general call of its family takes them */
};

struct trapped_call {
    int number;
    long (*answer)(const struct call *call);

    /* For an older call: where each of those arguments comes from. */
    const char *order;
};

/* It ends with a row of zeros. */
extern const struct trapped_call trapped_calls[];

enum { PROC_PATH_SIZE = 48 };

/* The caller's descriptor, or its directory for AT_FDCWD, as a path that we can follow. */
const char *call_proc_path(const struct call *call, int fd, char path[PROC_PATH_SIZE]);

/* An address in the caller, for the copying functions. */
void *call_pointer(const struct call *call, int argument);

/* 0, or -EFAULT. */
long call_copy_out(const struct call *call, int argument, const void *bytes, size_t size);

/* Makes `fd` the call's result, in the caller, and closes it here. */
long call_give_descriptor(const struct call *call, int fd, int flags);

/* descriptors.c */
long open_node(const struct call *call, int flags);
bool is_node(const struct call *call, int fd);
long answer_ioctl(const struct call *call);
long answer_read(const struct call *call);
long answer_write(const struct call *call);
long answer_readv(const struct call *call);
long answer_writev(const struct call *call);
long answer_lseek(const struct call *call);

/* paths.c */
long answer_openat(const struct call *call);
long answer_openat2(const struct call *call);
long answer_fstatat(const struct call *call);
long answer_fstat(const struct call *call);
long answer_statx(const struct call *call);
long answer_faccessat(const struct call *call);
long answer_readlinkat(const struct call *call);
long answer_getxattr(const struct call *call);
long answer_listxattr(const struct call *call);
long answer_getdents(const struct call *call);

#endif
