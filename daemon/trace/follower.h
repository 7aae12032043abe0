/* Writing the journal out, in a thread for each trace, so the bus waits for no reader or disk. */
#ifndef DAEMON_TRACE_FOLLOWER_H
#define DAEMON_TRACE_FOLLOWER_H

#include "daemon/board/jobs.h"
#include "daemon/board/live_board.h"

/* With the board locked: the job will trace from now on. If it never runs, call journal_leave(). */
bool trace_join(struct job *job, struct live_board *live);
void trace_leave(const struct job *job);
void job_trace(const struct job *job);

struct trace_file;

/* With the board unlocked. NULL, after logging why, if the file cannot be made. */
struct trace_file *trace_file_open(struct live_board *live, const char *path);

/*
 * Writes what is left, and waits for a slow reader until the descriptor `impatience` is readable.
 * False, after logging why, if any of the trace was lost. Takes NULL.
 */
bool trace_file_close(struct trace_file *file, int impatience);

#endif
