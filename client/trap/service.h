/* Answering one trapped system call. */
#ifndef CLIENT_TRAP_SERVICE_H
#define CLIENT_TRAP_SERVICE_H

#include <linux/seccomp.h>

#include "client/i2cdev/call.h"
#include "client/trap/trap.h"

enum { PROC_PATH_SIZE = 48 };

struct service {
    struct trap_plan plan;
    int listener;
    bool is_heir; /* see trap.c */
    struct i2cdev file;

    /* The state of each file that has been opened; see descriptors.c. */
    uint16_t *states;
    size_t open_count;
    size_t capacity;

    /* Of the call in hand. */
    struct seccomp_notif notice;
    char path[PROC_PATH_SIZE + PLACE_SIZE];
};

/* Close it whether or not it opened. */
bool service_open(struct service *service, const struct trap_plan *plan);
void service_close(struct service *service);

/* Takes one notification from the listener, and answers it. */
void service_answer(struct service *service);

/* One more kind of answer: the reply has gone already. */
#define ANSWERED (REDIRECTED + 1)

void service_reply(const struct service *service, long result);

/* The caller's descriptor, or its directory for AT_FDCWD, as a path that we can follow. */
const char *service_proc_path(const struct service *service, int fd, char path[PROC_PATH_SIZE]);

/* Gives the caller `fd`, and closes it here. Returns its number there, or a negative errno. */
long service_give_descriptor(const struct service *service, int fd, int flags);

/* descriptors.c, for the route */
bool is_node(const struct call *call, int fd);
long open_node(const struct call *call, int flags);
long use_node(const struct call *call, call_action *act);
long use_daemon(const struct call *call, call_action *act);

/* stand_ins.c */
long make_redirected_call(struct call *call);
long read_for_caller(const struct call *call);
long answer_getdents(struct call *call);

#endif
