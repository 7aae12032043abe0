#ifndef CLIENT_LAUNCH_CHILD_H
#define CLIENT_LAUNCH_CHILD_H

#include <stdbool.h>

#include "client/trap/trap.h"

struct child_end {
    int status;       /* as a shell gives it: 128 and the number, for a signal */
    bool interrupted; /* by Ctrl-C at the terminal */
};

/* Whether there is such a program to run. Returns an exit status, after saying why not. */
int child_check(const char *name);

/* Runs a command in our own process group and terminal, passing on the signals sent to us. */
struct child_end child_run(char **words, const struct trap_plan *plan, bool trapped);

/* Ends this process by SIGINT, so that a calling shell stops too. */
void child_pass_interrupt(void);

/* Says that the command has ended, and waits for Ctrl-C or another signal that asks us to end. */
void child_await_interrupt(const char *name, const char *socket);

#endif
