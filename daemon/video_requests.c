/* The requests about pictures. Each checks its words, and leaves the pixels to a job. */
#include <errno.h>
#include <string.h>

#include "daemon/call.h"
#include "daemon/media/jobs.h"
#include "devices/core/lookup.h"
#include "devices/video/capture.h"

/* Fills in the job's chip. */
static int find_encoder(struct call *call, struct job *job)
{
    job->chip = board_chip(call->board, call->words[0]);
    return job->chip ? lookup_encoder(call->board, job->chip) : -ENOENT;
}

static int start(struct call *call, struct job *job)
{
    job->rig = call->rig;
    job->snapshot = *job->chip;

    int stream = jobs_start(call->rig->jobs, job);
    if (stream == -EBUSY)
        return board_fail(call->board, EBUSY,
                          "the daemon is at its limit of %d captures, viewers and loads; end one",
                          MAX_JOBS);
    if (stream < 0)
        return board_fail(call->board, EBUSY, "the daemon cannot start on it: %s",
                          strerror(-stream));
    call->enclosures->to_send = stream;
    return 0;
}

int handle_source(struct call *call)
{
    struct job job = {.run = job_load_source, .input = call->enclosures->received};
    int result = find_encoder(call, &job);

    if (result < 0)
        return result;

    struct source source = job.chip->source;
    if (*call->words[2] && lookup_format(call->board, job.chip, call->words[2], &source.format) < 0)
        return -EINVAL;
    if (call->number) {
        if (job.input < 0)
            return board_fail(call->board, EINVAL, "no descriptor came with the request");
        call->enclosures->received = -1;
        job.sets_format = *call->words[2];
        job.format = source.format;
        return start(call, &job);
    }

    if (*call->words[1]) {
        source.clip = NULL;
        source.pattern = pattern_find(call->words[1]);
    }
    if (source.pattern == PATTERNS) {
        board_fail(call->board, ENOENT, "\"%.64s\" is neither a file nor one of the patterns ",
                   call->words[1]);
        pattern_list(call->board->error, sizeof call->board->error);
        return -ENOENT;
    }
    rig_set_source(call->rig, job.chip, &source);
    return 0;
}

static int start_looking(struct call *call, void (*run)(const struct job *job), struct job *job)
{
    *job = (struct job){.run = run, .input = -1, .frames = (uint32_t)call->number};

    int result = find_encoder(call, job);
    if (result == 0)
        result = lookup_output(call->board, job->chip, call->words[1], &job->signal);
    return result < 0 ? result : start(call, job);
}

int handle_capture(struct call *call)
{
    struct job job;
    int result = start_looking(call, job_capture, &job);

    if (result == 0) {
        struct waveform shape = capture_measure(job.chip);

        put_uint(&call->reply, shape.count * sizeof *shape.samples, 4);
        put_double(&call->reply, shape.sample_hz);
    }
    return result;
}

int handle_snap(struct call *call)
{
    struct job job;

    return start_looking(call, job_snap, &job);
}

int handle_watch(struct call *call)
{
    struct job job;

    return start_looking(call, job_watch, &job);
}
