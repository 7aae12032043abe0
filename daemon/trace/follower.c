#include "daemon/trace/follower.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "common/files/output_file.h"
#include "common/text/json_members.h"
#include "common/text/log.h"
#include "daemon/trace/formats.h"
#include "daemon/trace/journal.h"
#include "daemon/trace/records.h"

enum { BATCH = 1024, REST_NS = 10000000, LOSS_SIZE = 160 };

struct follower {
    const struct job *job;
    struct leash output; /* its `stop` ends the wait for a slow reader */
    uint64_t place;
    uint64_t transfers;
    uint64_t missed;
    struct recorder recorder;
    struct trace_writer writer;
    char *text;
    size_t size;
};

static bool has_enough(const struct follower *follower)
{
    return follower->job->frames && follower->transfers >= follower->job->frames;
}

static void take_happening(struct follower *follower, const struct happening *happening,
                           json_t *records)
{
    const json_t *record = NULL;

    recorder_take(&follower->recorder, happening, records);
    follower->writer.group = records;
    follower->writer.drawn_records = 0;
    FOR_EACH (record, records) {
        if (has_enough(follower))
            break;
        follower->job->trace.format->write(&follower->writer, record);
        follower->missed += integer_of(record, "transfers");
        follower->transfers += text_is(record, "type", "transfer");
    }
    json_array_clear(records);
}

/* Formats the next batch. Returns whether there was any. */
static bool take_batch(struct follower *follower)
{
    struct live_board *live = follower->job->live;
    struct happening batch[BATCH];
    json_t *records = json_array();
    bool overtaken = false;

    live_board_lock(live);
    size_t count = journal_read(live, &follower->place, batch, BATCH, &overtaken);
    journal_forget(live, follower->place);
    live_board_unlock(live);

    if (overtaken)
        recorder_reset(&follower->recorder, true);
    for (size_t i = 0; i < count; i++)
        take_happening(follower, &batch[i], records);
    json_decref(records);
    return count > 0;
}

/* A master on the wires may never have sent its STOP. */
static void finish(struct follower *follower)
{
    json_t *records = json_array();

    take_happening(follower, &(struct happening){.kind = TRANSFER_ENDED}, records);
    json_decref(records);
    if (follower->job->trace.format->end)
        follower->job->trace.format->end(&follower->writer);
}

static bool flush(struct follower *follower)
{
    bool written = fflush(follower->writer.out) == 0 &&
                   stream_write_to_the_end(&follower->output, follower->text, follower->size);

    rewind(follower->writer.out);
    return written;
}

static void describe_loss(int error, uint64_t missed, char loss[LOSS_SIZE])
{
    *loss = '\0';
    if (error == ETIMEDOUT)
        snprintf(loss, LOSS_SIZE, "the daemon stopped before all of the trace was read");
    else if (error)
        snprintf(loss, LOSS_SIZE, "%s; it ends here, and the bus goes on", strerror(error));
    else if (missed)
        snprintf(loss, LOSS_SIZE, "the trace fell behind the bus, and lacks %" PRIu64 " transfers",
                 missed);
}

/* Once `rest` wakes it, it goes on until it has caught up. `loss` is empty if it is whole. */
static void follow(const struct job *job, const struct leash *rest, int hurry, char loss[LOSS_SIZE])
{
    struct follower follower = {
        job,
        {hurry, job->leash.output},
        job->trace.from,
        .recorder = {job->live->wiring, job->trace.last_transfer, job->trace.format->wants_edges}};
    bool ending = false;

    follower.writer =
        (struct trace_writer){open_memstream(&follower.text, &follower.size), job->trace.speed_hz,
                              job->trace.wiring, job->trace.by_wires, job->trace.paces};

    live_board_lock(job->live);
    if (job->trace.paces)
        journal_set_pacer(job->live, &follower.place);
    live_board_unlock(job->live);

    bool fine = follower.writer.out != NULL;
    if (fine && job->trace.format->begin)
        job->trace.format->begin(&follower.writer);
    while (fine && !has_enough(&follower)) {
        bool busy = take_batch(&follower);

        fine = flush(&follower);
        if (!busy && ending)
            break;
        ending = ending || (!busy && !stream_sleep(rest, REST_NS));
    }

    if (fine) {
        finish(&follower);
        fine = flush(&follower);
    }
    describe_loss(fine ? 0 : errno, follower.missed, loss);
    live_board_lock(job->live);
    if (job->trace.paces)
        journal_set_pacer(job->live, NULL);
    trace_leave(job);
    live_board_unlock(job->live);
    recorder_reset(&follower.recorder, false);
    if (follower.writer.out)
        fclose(follower.writer.out);
    free(follower.text);
}

bool trace_join(struct job *job, struct live_board *live)
{
    job->live = live;
    job->trace.last_transfer = live->board->findings.transfer;
    job->trace.speed_hz = live->board->bus.speed_hz;
    job->trace.wiring = live->wiring && live->wiring->offered ? live->wiring : NULL;
    job->trace.by_wires = live->board->wires.used;

    bool joined = journal_join(live, &job->trace.from);
    live->board->observer.edge_watchers += joined && job->trace.format->wants_edges;
    return joined;
}

void trace_leave(const struct job *job)
{
    job->live->board->observer.edge_watchers -= job->trace.format->wants_edges;
    journal_leave(job->live);
}

void job_trace(const struct job *job)
{
    char loss[LOSS_SIZE];

    follow(job, &job->leash, job->leash.stop, loss);
    job_give_verdict(job, loss);
}

struct trace_file {
    struct job job;
    const char *path;
    pthread_t thread;
    int hurry;
    int finished;
    char loss[LOSS_SIZE];
};

static void *write_file(void *context)
{
    struct trace_file *file = context;

    /* A reader that leaves must not end it quietly: the next record is lost, and its write says so.
     */
    follow(&file->job, &(struct leash){file->job.leash.stop, -1}, file->hurry, file->loss);
    if (*file->loss)
        log_line("cannot write the trace %s: %s", file->path, file->loss);
    eventfd_write(file->finished, 1);
    return NULL;
}

static void free_file(struct trace_file *file)
{
    close(file->hurry);
    close(file->finished);
    close(file->job.leash.stop);
    close(file->job.leash.output);
    free(file);
}

struct trace_file *trace_file_open(struct live_board *live, const char *path)
{
    struct trace_file *file = calloc(1, sizeof *file);

    if (!file)
        return NULL;
    file->path = path;
    file->job.trace.format = trace_format_for(path);
    file->job.trace.paces = true;
    file->job.leash.stop = eventfd(0, EFD_CLOEXEC);
    file->hurry = eventfd(0, EFD_CLOEXEC);
    file->finished = eventfd(0, EFD_CLOEXEC);
    file->job.leash.output = output_open(path, O_NONBLOCK);

    live_board_lock(live);

    bool joined = file->job.leash.stop >= 0 && file->hurry >= 0 && file->finished >= 0 &&
                  file->job.leash.output >= 0 && trace_join(&file->job, live);
    bool started = joined && (errno = pthread_create(&file->thread, NULL, write_file, file)) == 0;
    if (joined && !started)
        trace_leave(&file->job);
    live_board_unlock(live);
    if (started)
        return file;
    log_line("cannot write the trace %s: %s", path, strerror(errno));
    free_file(file);
    return NULL;
}

bool trace_file_close(struct trace_file *file, int impatience)
{
    if (!file)
        return true;

    struct pollfd watched[] = {{file->finished, POLLIN, 0}, {impatience, POLLIN, 0}};
    eventfd_write(file->job.leash.stop, 1);
    while (poll(watched, 2, -1) < 0 && errno == EINTR)
        continue;
    eventfd_write(file->hurry, 1);
    pthread_join(file->thread, NULL);

    bool whole = !*file->loss;
    free_file(file);
    return whole;
}
