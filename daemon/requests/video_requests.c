/* The requests about pictures. Each checks its words, and leaves the pixels to a job. */
#include <errno.h>
#include <string.h>

#include "daemon/requests/call.h"
#include "daemon/requests/video_jobs.h"
#include "devices/video/display/capture.h"
#include "devices/video/sources/chain.h"
#include "devices/video/sources/video_lookup.h"

static int start(struct call *call, struct job *job, bool has_input)
{
    snapshot_take(&job->snapshot, job->chip);
    return reply_with_job(call, job, has_input);
}

static int load_file(struct call *call, struct chip *chip, const struct format *format)
{
    struct job job = {
        .run = job_load_source, .chip = chip, .sets_format = *call->words[2], .format = *format};

    return start(call, &job, true);
}

/* A pattern, or else a chip. */
static int choose_input(struct vi2c_board *board, const struct chip *chip, const char *word,
                        struct source *source, const struct chip **input)
{
    enum pattern pattern = pattern_find(word);

    source->clip = NULL;
    *input = pattern == PATTERNS ? board_find_chip(board, word) : NULL;
    if (*input)
        return board_check_wiring(board, *input, chip);
    if (pattern != PATTERNS) {
        source->pattern = pattern;
        return 0;
    }
    board_fail(board, ENOENT, "\"%.64s\" is not a file, a chip or one of the patterns ", word);
    pattern_list(board->error, sizeof board->error);
    return -ENOENT;
}

int handle_source(struct call *call)
{
    struct chip *chip = board_chip(call->board, call->words[0]);

    if (!chip || lookup_video(call->board, chip) < 0)
        return -ENOENT;

    struct source source = chip_source(chip);
    const struct chip *input = call->number ? NULL : chip_input(chip);
    int result = *call->words[1] && !call->number
                     ? choose_input(call->board, chip, call->words[1], &source, &input)
                     : 0;
    if (result == 0 && *call->words[2])
        result = lookup_format(call->board, chip, input != NULL, call->words[2], &source.format);
    if (result < 0)
        return result;
    if (call->number)
        return load_file(call, chip, &source.format);
    live_board_set_source(call->live, chip, input, &source);
    return 0;
}

static int prepare_to_look(struct call *call, struct job *job)
{
    job->chip = board_chip(call->board, call->words[0]);
    job->frames = (uint32_t)call->number;
    return job->chip ? lookup_output(call->board, job->chip, call->words[1], &job->signal)
                     : -ENOENT;
}

static int refuse_capture(struct vi2c_board *board, const struct chip *chip, const char *fault)
{
    struct outage why;

    board_fail(board, EPERM, "there is nothing to capture: %s %s", chip->name,
               chip->halted ? chip->halted : fault);
    if (!chip->halted && chip_outage(chip, &why))
        BOARD_EXPLAIN(board, " (%s)", why.reason);
    return -EPERM;
}

int handle_capture(struct call *call)
{
    struct job job = {.run = job_capture};

    if (prepare_to_look(call, &job) < 0)
        return -ENOENT;

    struct recording shape = capture_measure(job.chip, job.signal);
    if (shape.fault)
        return refuse_capture(call->board, job.chip, shape.fault);
    put_uint(&call->reply, shape.size, 4);
    put_double(&call->reply, shape.sample_hz);
    return start(call, &job, false);
}

static int start_viewing(struct call *call, void (*run)(const struct job *job))
{
    struct job job = {run, run == job_watch};

    if (prepare_to_look(call, &job) < 0)
        return -ENOENT;
    if (job.signal > SIGNAL_ALL)
        return board_fail(call->board, EINVAL,
                          "a monitor needs all of the %s's outputs; capture one alone instead",
                          job.chip->model->part);
    return start(call, &job, false);
}

int handle_snap(struct call *call)
{
    return start_viewing(call, job_snap);
}

int handle_snap_jpeg(struct call *call)
{
    return start_viewing(call, job_snap_jpeg);
}

int handle_watch(struct call *call)
{
    return start_viewing(call, job_watch);
}
