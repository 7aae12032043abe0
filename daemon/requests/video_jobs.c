#include "daemon/requests/video_jobs.h"

#include <endian.h>
#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "common/text/printable.h"
#include "daemon/board/live_board.h"
#include "daemon/media/picture_file.h"
#include "devices/video/display/capture.h"

_Static_assert(BYTE_ORDER == LITTLE_ENDIAN, "captures are written as they lie in memory");

bool load_source(const struct job *job, char problem[LOAD_PROBLEM_SIZE])
{
    struct clip *clip = picture_file_read(job->input, &job->leash, problem, LOAD_PROBLEM_SIZE);

    if (clip) {
        live_board_lock(job->live);
        live_board_set_source(job->live, job->chip, NULL,
                              &(struct source){.clip = clip,
                                               .format = job->sets_format
                                                             ? job->format
                                                             : chip_source(job->chip).format});
        live_board_unlock(job->live);
        clip_release(clip);
    }
    make_printable(problem);
    return clip != NULL;
}

void job_load_source(const struct job *job)
{
    char problem[LOAD_PROBLEM_SIZE] = "";

    load_source(job, problem);

    /* The terminating zero says that this is all. */
    stream_write(&job->leash, problem, strlen(problem) + 1);
}

void job_capture(const struct job *job)
{
    struct capture *capture = capture_new(best_kernels());

    if (!capture)
        return;
    capture_start(capture, job->snapshot.chips, job->signal);
    for (uint32_t frame = 0; frame < job->frames; frame++) {
        struct recording recording = capture_frame(capture);

        if (recording.fault || !stream_write(&job->leash, recording.bytes, recording.size))
            break;
    }
    capture_free(capture);
}

static const struct picture *view(struct capture *capture, const struct snapshot *snapshot,
                                  enum signal signal)
{
    capture_start(capture, snapshot->chips, signal);
    return capture_view(capture);
}

static void snap(const struct job *job,
                 bool (*write_file)(const struct leash *, const struct picture *))
{
    struct capture *capture = capture_new(best_kernels());

    if (capture)
        write_file(&job->leash, view(capture, &job->snapshot, job->signal));
    capture_free(capture);
}

void job_snap(const struct job *job)
{
    snap(job, png_file_write);
}

void job_snap_jpeg(const struct job *job)
{
    snap(job, jpeg_file_write);
}

static void refresh(const struct job *job, struct snapshot *snapshot)
{
    clip_release(snapshot_clip(snapshot));
    live_board_lock(job->live);
    board_touch(job->live->board, job->chip);
    snapshot_take(snapshot, job->chip);
    clip_hold(snapshot_clip(snapshot));
    live_board_unlock(job->live);
}

/* A reader that falls behind misses frames: each is of the board as it is when its turn comes. */
static void show_live(const struct job *job, struct capture *capture, struct snapshot *snapshot)
{
    const struct picture *picture = view(capture, snapshot, job->signal);
    const struct standard *standard = picture->standard ? picture->standard : &ntsc;
    uint64_t period_ns = (uint64_t)(2e9 / standard->field_hz);
    uint64_t due_ns = monotonic_ns();

    if (!y4m_file_write_header(&job->leash, standard))
        return;
    for (uint64_t shown = 1;
         y4m_file_write_frame(&job->leash, picture, standard) && shown != job->frames; shown++) {
        uint64_t now_ns = monotonic_ns();

        due_ns = due_ns + 3 * period_ns < now_ns ? now_ns : due_ns + period_ns;
        if (!stream_sleep(&job->leash, due_ns > now_ns ? due_ns - now_ns : 0))
            return;
        refresh(job, snapshot);
        picture = view(capture, snapshot, job->signal);
    }
}

void job_watch(const struct job *job)
{
    struct snapshot snapshot = job->snapshot;
    struct capture *capture = capture_new(best_kernels());

    clip_hold(snapshot_clip(&snapshot));
    if (capture)
        show_live(job, capture, &snapshot);
    capture_free(capture);
    clip_release(snapshot_clip(&snapshot));
}
