/* Finding out, from /proc, whether every thread of a command is waiting, and for what. */
#ifndef DAEMON_CLOCK_CENSUS_H
#define DAEMON_CLOCK_CENSUS_H

#include <sys/types.h>

#include "proto/clock_page.h"

enum { CACHED_THREADS = 64, THREAD_FILES = 3 };

/* Files of /proc that are kept open, since opening one costs more than reading it. */
struct census_files {
    struct thread_files {
        pid_t thread; /* 0 if it holds none */
        int fds[THREAD_FILES];
    } threads[CACHED_THREADS];
};

void census_files_close(struct census_files *files);

/*
 * Threads are looked at one after another, so one census proves nothing. Two in a row that find
 * them all waiting, with the same signature, prove that none ran in between. The signature is
 * made of their processor times.
 */
struct census {
    struct clock_page *page;
    struct census_files *files;
    bool thorough; /* it asks what each thread is blocked in, which the second of the two must */

    uint64_t signature;
    uint64_t deadline_ns; /* the earliest */
    uint64_t heard;
    bool hears_input;
    bool has_sleepers; /* with a deadline, and no GPIO file to wait on */
    char busy[48];     /* the name and id of the thread that ended the census */
    char on_wall[48];  /* and of one that sleeps behind the preloaded library's back */
};

/* Each returns whether all that it looked at are waiting. `root` is a `vi2c run`. */
bool census_count_command(struct census *census, pid_t root);
bool census_count_job(struct census *census, pid_t thread);

/* What this kernel lacks for a census of that process, or NULL. */
const char *census_lack(pid_t root);

#endif
