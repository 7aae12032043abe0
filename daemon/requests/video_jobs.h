/* The jobs about pictures. A client tells that one failed by its stream, which ends short. */
#ifndef DAEMON_REQUESTS_VIDEO_JOBS_H
#define DAEMON_REQUESTS_VIDEO_JOBS_H

#include "daemon/board/jobs.h"

enum { LOAD_PROBLEM_SIZE = 256 };

/* Within a job: makes its input file the chip's source, or says why it cannot be. */
bool load_source(const struct job *job, char problem[LOAD_PROBLEM_SIZE]);

void job_load_source(const struct job *job);
void job_capture(const struct job *job);
void job_snap(const struct job *job);
void job_snap_jpeg(const struct job *job);
void job_watch(const struct job *job);

#endif
