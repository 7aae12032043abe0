/*
 * The nodes by seccomp user notification. The kernel stops each call that could be about one,
 * in the command and all its descendants, until we have answered it or let it go on.
 */
#ifndef CLIENT_TRAP_TRAP_H
#define CLIENT_TRAP_TRAP_H

#include "client/i2cdev/adapter.h"
#include "client/i2cdev/node.h"

struct trap_plan {
    struct node node;
    const struct adapter *adapter;
    const char *socket;
    bool guarded; /* the nodes' ioctls fail on every other file */
};

struct trap;

/* Before the fork. NULL with errno on failure. */
struct trap *trap_new(const struct trap_plan *plan);

/* In the child. Returns why the kernel refused, or NULL. */
const char *trap_enter(const struct trap *trap);

/* In the parent: answers from a thread of its own. False with errno on failure. */
bool trap_serve(struct trap *trap);

/* Descendants that still run keep their other files, and lose the bus. Takes NULL. */
void trap_free(struct trap *trap);

#endif
