/*
 * What is pushed to a page, as server-sent events. Each page has a thread, which works on copies.
 */
#include <inttypes.h>
#include <stdlib.h>

#include "common/text/json_members.h"
#include "common/text/quantity.h"
#include "daemon/ports/web/exchange.h"
#include "daemon/requests/reports.h"
#include "daemon/trace/journal.h"
#include "daemon/trace/records.h"

/* A page gets at most BATCH happenings in a tick, which is more than a real bus could carry. */
enum { TICK_NS = 20000000, TICKS_FOR_TIME = 10, TICKS_FOR_LIFE = 50, BATCH = 2048 };

/* It may be so far behind, which is enough for the 5000 records that it keeps. */
enum { BACKLOG = 24 * BATCH };

struct viewer {
    const struct job *job;
    uint64_t place;
    struct recorder recorder;
    uint64_t changes;
    bool finished; /* it has all that there will be */
    json_t *sent;  /* the last of each event, by its chip's name or by one that no chip can have */
    uint64_t digests[BOARD_MAX_CHIPS]; /* of each chip, when it was last reported */
    struct happening batch[BATCH];
};

/* It takes the reference. */
bool send_json(const struct job *job, const char *before, json_t *json, const char *after)
{
    char *text = json_dumps(json, JSON_COMPACT | JSON_REAL_PRECISION(12));
    char *whole = NULL;
    int size = text ? asprintf(&whole, "%s%s%s", before, text, after) : -1;
    bool sent = size >= 0 && stream_write(&job->leash, whole, (size_t)size);

    if (size >= 0)
        free(whole);
    free(text);
    json_decref(json);
    return sent;
}

static bool send_event(const struct viewer *viewer, const char *name, json_t *data)
{
    char before[32];

    snprintf(before, sizeof before, "event: %s\ndata: ", name);
    return send_json(viewer->job, before, data, "\n\n");
}

static bool send_if_changed(struct viewer *viewer, const char *name, const char *key, json_t *data)
{
    bool same = json_equal(json_object_get(viewer->sent, key), data);

    json_object_set_new(viewer->sent, key, data);
    return same || send_event(viewer, name, json_incref(data));
}

static uint64_t stir(uint64_t digest, const void *bytes, size_t size)
{
    for (size_t at = 0; at + sizeof digest <= size; at += sizeof digest) {
        uint64_t word = 0;

        memcpy(&word, (const uint8_t *)bytes + at, sizeof word);
        digest = (digest ^ word) * UINT64_C(0x9e3779b97f4a7c15);
        digest ^= digest >> 29;
    }
    return digest;
}

/* Of all that a report can depend on, but for time and other chips. */
static uint64_t digest_of(const struct chip *chip)
{
    uint64_t digest = stir(1, chip->written, sizeof chip->written);

    digest = stir(digest, chip->active, sizeof chip->active);
    digest = stir(digest, chip->pins, sizeof chip->pins);
    digest = stir(digest, chip->state, sizeof chip->state);
    return stir(digest, chip->storage, chip->model->storage_size);
}

/* On a large board most chips are idle, and to report them all would take most of a tick. */
static bool send_chip(struct viewer *viewer, const struct chip *chip, uint64_t *last_digest)
{
    const struct model *model = chip->model;
    uint64_t digest = digest_of(chip);

    if (digest == *last_digest && !model->video && !model->vsync_hz && !model->measurements.count)
        return true;
    *last_digest = digest;

    json_t *report = report_registers(chip);
    json_object_set_new(report, "pins", report_pins(chip));
    if (contents_size(chip))
        json_object_set_new(
            report, "digest",
            json_sprintf("%016" PRIx64, stir(1, chip->storage ? chip->storage : chip->active,
                                             contents_size(chip))));
    return send_if_changed(viewer, "chip", chip->name, report);
}

/* Status always goes, so that a page can tell a quiet daemon from a frozen one. */
static json_t *report_vsyncs(struct vi2c_board *copy)
{
    json_t *list = json_array();

    for (struct chip *chip = copy->chips; chip < copy->chips + copy->chip_count; chip++) {
        chip_note_vsync(chip);
        if (chip->model->vsync_hz)
            json_array_append_new(list,
                                  json_pack("{ss sf sI}", "chip", chip->name, "hz", chip->vsync_hz,
                                            "since_ns", (json_int_t)chip->vsync_since_ns));
    }
    return list;
}

static bool send_board(struct viewer *viewer)
{
    struct live_board copy = {live_board_copy(viewer->job->live), viewer->job->live->clock,
                              .wiring = viewer->job->live->wiring};
    bool fine = copy.board && send_event(viewer, "status", report_status(&copy)) &&
                send_if_changed(viewer, "findings", "", report_findings(copy.board)) &&
                send_if_changed(viewer, "faults", "\nfaults", report_faults(copy.board)) &&
                send_if_changed(viewer, "vsyncs", "\nvsyncs", report_vsyncs(copy.board));

    for (unsigned i = 0; fine && i < copy.board->chip_count; i++)
        fine = send_chip(viewer, &copy.board->chips[i], &viewer->digests[i]);
    fine = fine && send_if_changed(viewer, "edits", "\nedits", report_edits(copy.board));
    board_free_with_clips(copy.board);
    return fine;
}

static bool tick(struct viewer *viewer, unsigned long ticks)
{
    struct live_board *live = viewer->job->live;
    json_t *records = json_array();
    bool overtaken = false;

    live_board_lock(live);

    bool behind = journal_skip(live, &viewer->place, BACKLOG);
    size_t count = journal_read(live, &viewer->place, viewer->batch, BATCH, &overtaken);
    viewer->finished = live->ending && count < BATCH;

    bool changed = count > 0 || viewer->finished || live->changes != viewer->changes;
    viewer->changes = live->changes;
    live_board_unlock(live);

    if (behind)
        recorder_reset(&viewer->recorder, ticks > 0);
    for (size_t i = 0; i < count; i++)
        recorder_take(&viewer->recorder, &viewer->batch[i], records);

    bool fine = json_array_size(records) == 0 || send_event(viewer, "trace", json_incref(records));
    json_decref(records);
    return fine &&
           ((!changed && ticks % (live->clock == MANUAL_CLOCK ? TICKS_FOR_LIFE : TICKS_FOR_TIME)) ||
            send_board(viewer));
}

static void job_events(const struct job *job)
{
    struct viewer *viewer = calloc(1, sizeof *viewer);

    if (!viewer)
        return;
    viewer->job = job;
    viewer->recorder.wiring = job->live->wiring;
    viewer->sent = json_object();
    for (unsigned long ticks = 0;
         tick(viewer, ticks) && !viewer->finished && stream_sleep(&job->leash, TICK_NS);)
        ticks++;
    if (viewer->finished)
        send_event(viewer, "end", json_object());
    recorder_reset(&viewer->recorder, false);
    json_decref(viewer->sent);
    free(viewer);
}

void answer_events(const struct exchange *exchange)
{
    reply_stream(exchange, &(struct job){job_events}, "text/event-stream", true);
}

/* After a load a number can come twice, and the later one is wanted. */
static void job_transfer(const struct job *job)
{
    struct viewer *viewer = calloc(1, sizeof *viewer);
    json_t *records = json_array();
    bool overtaken = false;

    if (viewer)
        viewer->recorder.wiring = job->live->wiring;
    for (size_t count = BATCH; viewer && count == BATCH;) {
        live_board_lock(job->live);
        count = journal_read(job->live, &viewer->place, viewer->batch, BATCH, &overtaken);
        live_board_unlock(job->live);
        if (overtaken)
            recorder_reset(&viewer->recorder, false);
        for (const struct happening *next = viewer->batch; next < viewer->batch + count; next++) {
            bool begins = next->kind == TRANSFER_BEGUN && next->value == (double)job->trace.from;

            if (begins)
                json_array_clear(records);
            if (begins || viewer->recorder.transfer)
                recorder_take(&viewer->recorder, next, records);
        }
    }
    if (viewer)
        recorder_reset(&viewer->recorder, false);
    free(viewer);
    send_json(job, "", records, "\n");
}

void answer_transfer(const struct exchange *exchange)
{
    struct job job = {job_transfer};

    if (parse_integer(text_of(exchange->arguments, "number"), &job.trace.from))
        reply_stream(exchange, &job, "application/json", false);
    else
        reply_error(exchange->request, HTTP_BADREQUEST, "number must be a transfer's number");
}
