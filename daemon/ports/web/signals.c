/* A chip's picture, and one line of its output. Each is rendered when it is asked for, in a job. */
#include <stdlib.h>

#include "common/text/json_members.h"
#include "common/text/quantity.h"
#include "daemon/media/picture_file.h"
#include "daemon/ports/web/exchange.h"
#include "devices/video/display/capture.h"
#include "devices/video/encode/encoder.h"
#include "devices/video/sources/video_lookup.h"

static void job_picture(const struct job *job)
{
    struct capture *capture = capture_new(best_kernels());

    if (!capture)
        return;
    capture_start(capture, job->snapshot.chips, job->signal);

    const struct picture *picture = capture_view(capture);
    const struct standard *standard = picture->standard ? picture->standard : &ntsc;
    if (y4m_file_write_header(&job->leash, standard))
        y4m_file_write_frame(&job->leash, picture, standard);
    capture_free(capture);
}

static const char *output_name(const struct chip *chip, enum signal signal)
{
    const struct video *video = chip->model->video;

    for (size_t i = 0; i < video->outputs.count; i++) {
        if (video->outputs.rows[i].signal == signal)
            return video->outputs.rows[i].name;
    }
    return "";
}

static json_t *describe_traces(const struct chip *chip, const struct recording *frame, size_t line)
{
    bool bytes = chip->model->video->converter;
    size_t ways = (size_t)__builtin_popcount(frame->channels) + !frame->channels;
    size_t count = frame->size / (size_t)frame->lines / ways / (bytes ? 1 : sizeof(int16_t));
    json_t *traces = json_array();

    for (unsigned way = 0, left = frame->channels; way < ways; way++, left &= left - 1) {
        json_t *samples = json_array();

        for (size_t at = line * count * ways + way; json_array_size(samples) < count; at += ways)
            json_array_append_new(samples,
                                  json_integer(bytes ? ((const uint8_t *)frame->bytes)[at]
                                                     : ((const int16_t *)frame->bytes)[at]));
        json_array_append_new(
            traces, json_pack("{ss so}", "output",
                              output_name(chip, left ? SIGNAL_CHANNEL + __builtin_ctz(left)
                                                     : SIGNAL_COMPOSITE),
                              "samples", samples));
    }
    return traces;
}

static json_t *describe_composite(const struct chip *chip)
{
    static const char *const services[] = {
        [SERVICE_CAPTION] = "caption", [SERVICE_CGMS] = "cgms", [SERVICE_WSS] = "wss"};
    struct plan plan = encoder_plan(chip);
    const struct standard *standard = plan.input.raster.standard;
    json_t *lines = json_array();

    for (int i = 0; i < plan.data_line_count; i++)
        json_array_append_new(lines,
                              json_pack("{ss si}", "service", services[plan.data_lines[i].service],
                                        "line", plan.data_lines[i].number));
    return json_pack("{sf sf sf sf so}", "blanking", (double)plan.levels.blanking, "white",
                     (double)plan.levels.white, "white_volts", standard == &ntsc ? 1 / 1.4 : 0.7,
                     "line_hz", standard->line_hz, "data_lines", lines);
}

static json_t *describe_line(const struct chip *chip, const struct recording *frame,
                             uint32_t number)
{
    const struct video *video = chip->model->video;

    if (frame->fault)
        return json_pack("{ss}", "fault", chip->halted ? chip->halted : frame->fault);
    number = number < (uint32_t)frame->lines ? number : (uint32_t)frame->lines;
    return json_pack("{si si sf ss so so*}", "line", (int)number, "lines", frame->lines,
                     "sample_hz", frame->sample_hz, "unit", video->processor ? "mV" : "code",
                     "traces", describe_traces(chip, frame, number - 1), "composite",
                     video->encoder ? describe_composite(chip) : NULL);
}

static void job_line(const struct job *job)
{
    struct capture *capture = capture_new(best_kernels());

    if (!capture)
        return;
    capture_start(capture, job->snapshot.chips, job->signal);

    struct recording frame = capture_frame(capture);
    send_json(job, "", describe_line(capture_chip(capture), &frame, job->frames), "");
    capture_free(capture);
}

/* The lock lasts until the job holds the clip that the snapshot names. */
static void render(const struct exchange *exchange, struct job *job, const char *type)
{
    struct vi2c_board *board = exchange->live->board;

    live_board_lock(exchange->live);
    job->chip = board_chip(board, text_of(exchange->arguments, "chip"));
    if (job->chip && lookup_output(board, job->chip, "", &job->signal) == 0) {
        snapshot_take(&job->snapshot, job->chip);
        reply_stream(exchange, job, type, false);
    } else {
        reply_error(exchange->request, HTTP_NOTFOUND, "%s", board->error);
    }
    live_board_unlock(exchange->live);
}

void answer_picture(const struct exchange *exchange)
{
    render(exchange, &(struct job){job_picture}, "video/x-yuv4mpeg");
}

void answer_line(const struct exchange *exchange)
{
    uint64_t line = 0;

    if (parse_integer(text_of(exchange->arguments, "line"), &line) && line >= 1 &&
        line <= UINT32_MAX)
        render(exchange, &(struct job){job_line, .frames = (uint32_t)line}, "application/json");
    else
        reply_error(exchange->request, HTTP_BADREQUEST, "line must be a number from 1");
}
