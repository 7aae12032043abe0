/*
 * Slow work, mostly on pixels, each job in a thread of its own that writes to a pipe, so the bus
 * never waits.
 */
#ifndef DAEMON_BOARD_JOBS_H
#define DAEMON_BOARD_JOBS_H

#include <sys/types.h>

#include "daemon/io/stream.h"
#include "devices/core/chip.h"
#include "devices/video/sources/chip_video.h"

enum { MAX_JOBS = 8 };

struct live_board;

struct job {
    void (*run)(const struct job *job);
    bool endless; /* otherwise the virtual clock waits while it works */
    struct live_board *live;
    struct chip *chip;        /* on the board: touch it only with the board locked */
    struct snapshot snapshot; /* as it was when asked; the job holds its clip */
    int input;                /* a descriptor that the job owns, or -1 */
    enum signal signal;
    uint32_t frames;
    bool sets_format;
    struct format format;
    struct {
        const struct trace_format *format;
        uint64_t from; /* its place in the journal */
        uint64_t last_transfer;
        uint32_t speed_hz;
        const struct wiring *wiring;
        bool by_wires; /* the board has had a master on the wires */
        bool paces;    /* the virtual clock waits for it */
    } trace;
    struct leash leash;
};

/* If the request brought a socket for it, says what the job's stream lacks: "" for nothing. */
void job_give_verdict(const struct job *job, const char *sentence);

struct jobs;

/* NULL if that failed. */
struct jobs *jobs_new(void);

/* Calls every job off and waits for it. Takes NULL. */
void jobs_free(struct jobs *jobs);

/* Returns the end of the job's pipe to read, or a negative errno: -EBUSY with MAX_JOBS running. */
int jobs_start(struct jobs *jobs, const struct job *job);

/* Lists the threads of the jobs that are not endless, and returns how many. One not yet begun is 0.
 */
size_t jobs_list_threads(const struct jobs *jobs, pid_t threads[MAX_JOBS]);

#endif
