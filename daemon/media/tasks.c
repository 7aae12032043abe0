/* What jobs do. A client tells that one failed from its stream, which then ends short. */
#include <endian.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/media/jobs.h"
#include "daemon/media/picture_file.h"
#include "daemon/rig.h"
#include "proto/printable.h"
#include "proto/spin.h"

_Static_assert(BYTE_ORDER == LITTLE_ENDIAN, "captures are written as they lie in memory");

void job_load_source(const struct job *job)
{
    char problem[256] = "";
    struct clip *clip = picture_file_read(job->input, &job->leash, problem, sizeof problem);

    if (clip) {
        rig_lock(job->rig);
        rig_set_source(
            job->rig, job->chip,
            &(struct source){.clip = clip,
                             .format = job->sets_format ? job->format : job->chip->source.format});
        rig_unlock(job->rig);
        clip_release(clip);
    }

    /* The terminating zero says that this is all. */
    stream_write(&job->leash, make_printable(problem), strlen(problem) + 1);
}

void job_capture(const struct job *job)
{
    struct capture *capture = capture_new(best_kernels());

    if (!capture)
        return;
    capture_start(capture, &job->snapshot, job->signal);
    for (uint32_t frame = 0; frame < job->frames; frame++) {
        struct waveform waveform = capture_frame(capture);

        if (!stream_write(&job->leash, waveform.samples, waveform.count * sizeof *waveform.samples))
            break;
    }
    capture_free(capture);
}

struct viewer {
    struct capture *capture;
    struct monitor *monitor;
};

static bool viewer_open(struct viewer *viewer)
{
    *viewer = (struct viewer){capture_new(best_kernels()), monitor_new(best_kernels())};
    return viewer->capture && viewer->monitor;
}

static void viewer_close(const struct viewer *viewer)
{
    capture_free(viewer->capture);
    free(viewer->monitor);
}

static const struct screen *view(const struct viewer *viewer, const struct chip *chip,
                                 enum signal signal)
{
    capture_start(viewer->capture, chip, signal);

    struct waveform waveform = capture_frame(viewer->capture);
    return monitor_decode(viewer->monitor, &waveform);
}

void job_snap(const struct job *job)
{
    struct viewer viewer;

    if (viewer_open(&viewer))
        png_file_write(&job->leash, view(&viewer, &job->snapshot, job->signal));
    viewer_close(&viewer);
}

static void refresh(const struct job *job, struct chip *chip)
{
    clip_release(chip->source.clip);
    rig_lock(job->rig);
    chip_catch_up(job->chip, job->rig->board->time_ns);
    *chip = *job->chip;
    clip_hold(chip->source.clip);
    rig_unlock(job->rig);
}

/* A reader that falls behind misses frames: each is of the board as it is when its turn comes. */
static void show_live(const struct job *job, const struct viewer *viewer, struct chip *chip)
{
    const struct screen *screen = view(viewer, chip, job->signal);
    const struct standard *standard = screen->standard ? screen->standard : &ntsc;
    uint64_t period_ns = (uint64_t)(2e9 / standard->field_hz);
    uint64_t due_ns = monotonic_ns();

    if (!y4m_file_write_header(&job->leash, standard))
        return;
    for (uint64_t shown = 1;
         y4m_file_write_frame(&job->leash, screen, standard) && shown != job->frames; shown++) {
        uint64_t now_ns = monotonic_ns();

        due_ns = due_ns + 3 * period_ns < now_ns ? now_ns : due_ns + period_ns;
        if (!stream_sleep(&job->leash, due_ns > now_ns ? due_ns - now_ns : 0))
            return;
        refresh(job, chip);
        screen = view(viewer, chip, job->signal);
    }
}

void job_watch(const struct job *job)
{
    struct chip chip = job->snapshot;
    struct viewer viewer;

    clip_hold(chip.source.clip);
    if (viewer_open(&viewer))
        show_live(job, &viewer, &chip);
    viewer_close(&viewer);
    clip_release(chip.source.clip);
}
