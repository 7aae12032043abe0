#include "daemon/requests/requests.h"

#include <errno.h>
#include <string.h>

#include "common/text/printable.h"
#include "daemon/board/jobs.h"
#include "daemon/board/pin_text.h"
#include "daemon/lines/gpio_lines.h"
#include "daemon/requests/reports.h"
#include "devices/core/pins.h"

static int read_message(struct call *call, const struct proto_message *message)
{
    size_t length = message->length;
    size_t done = 0;
    uint8_t count = 0;

    if (message->flags & PROTO_COUNTED) {
        count = vi2c_board_read(call->board);
        if (call->board->bus.failure)
            return board_explain_nack(call->board, false);
        if (count == 0 || count > PROTO_MAX_COUNT)
            return board_fail(call->board, EPROTO,
                              "a block read from 0x%02x gave a count of %u, and 1 to 32 is valid",
                              message->address, count);
        length += count;
    }
    put_uint(&call->reply, length, 2);

    uint8_t *bytes = cursor_take(&call->reply, length);
    if (count)
        bytes[done++] = count;
    while (done < length)
        bytes[done++] = vi2c_board_read(call->board);
    return call->board->bus.failure ? board_explain_nack(call->board, false) : 0;
}

_Static_assert(PROTO_MAX_MESSAGES *(2 + PROTO_MAX_LENGTH + PROTO_MAX_COUNT) <= PROTO_MAX_PAYLOAD,
               "the largest transfer's reply fits a frame");

static int run_message(struct call *call, const struct proto_message *message)
{
    if (!vi2c_board_start(call->board, message->address, message->flags & PROTO_READ))
        return board_explain_nack(call->board, true);
    if (message->flags & PROTO_READ)
        return read_message(call, message);
    for (size_t i = 0; i < message->length; i++) {
        if (!vi2c_board_write(call->board, message->data[i]))
            return board_explain_nack(call->board, false);
    }
    return 0;
}

/* As Linux's I2C core does, it tries again after losing the arbitration. */
static int transfer(struct call *call)
{
    const struct faults *faults = &call->board->faults;
    struct bus *bus = &call->board->bus;
    struct cursor empty = call->reply;
    int result = -EAGAIN;

    if (call->live->clock != REAL_CLOCK && call->number > call->board->time_ns &&
        vi2c_board_step(call->board, call->number - call->board->time_ns) < 0)
        return -ERANGE;
    bus->pays_for_eeproms = call->live->clock == REAL_CLOCK;
    for (uint32_t tries = 0; result == -EAGAIN && tries <= faults->retries; tries++) {
        call->reply = empty;
        result = 0;
        for (size_t i = 0; i < call->message_count && result == 0; i++)
            result = run_message(call, &call->messages[i]);
        vi2c_board_stop(call->board);
        if (call->live->clock == REAL_CLOCK)
            call->enclosures->delay_ns +=
                faults->stretched_ns + (bus->met_write_cycle ? bus->uncounted_ns : 0);
    }
    bus->pays_for_eeproms = false;
    return result;
}

int reply_json(struct call *call, json_t *json)
{
    size_t size = json_dumpb(json, (char *)call->reply.at, PROTO_MAX_PAYLOAD,
                             JSON_COMPACT | JSON_REAL_PRECISION(12));

    json_decref(json);
    if (size == 0 || !cursor_take(&call->reply, size))
        return board_fail(call->board, ENOMEM, "the daemon has no room for the reply");
    return 0;
}

int reply_with_job(struct call *call, struct job *job, bool has_input)
{
    job->live = call->live;
    job->input = has_input ? call->enclosures->received : -1;
    if (has_input && job->input < 0)
        return board_fail(call->board, EINVAL, "no descriptor came with the request");
    if (has_input)
        call->enclosures->received = -1;

    int stream = jobs_start(call->live->jobs, job);
    if (stream == -EBUSY)
        return board_fail(
            call->board, EBUSY,
            "the daemon is at its limit of %d captures, watches, traces and loads; end one",
            MAX_JOBS);
    if (stream < 0)
        return board_fail(call->board, EBUSY, "the daemon cannot start on it: %s",
                          strerror(-stream));
    call->enclosures->to_send = stream;
    return 0;
}

static int status(struct call *call)
{
    return reply_json(call, report_status(call->live));
}

static int registers(struct call *call)
{
    const struct chip *chip = board_chip(call->board, call->words[0]);

    if (!chip)
        return -ENOENT;

    json_t *report = report_registers(chip);
    if (contents_size(chip))
        json_object_set_new(report, "contents", report_contents(chip, 0, contents_size(chip)));
    return reply_json(call, report);
}

static int pins(struct call *call)
{
    const struct chip *chip = board_chip(call->board, call->words[0]);

    return chip ? reply_json(call, report_pins(chip)) : -ENOENT;
}

static int reply_value(struct call *call,
                       int (*look)(struct vi2c_board *, const char *, const char *, double *))
{
    double value = 0;
    int result = look(call->board, call->words[0], call->words[1], &value);

    put_double(&call->reply, value);
    return result;
}

static int get(struct call *call)
{
    return reply_value(call, vi2c_board_get);
}

static int set(struct call *call)
{
    return vi2c_board_set(call->board, call->words[0], call->words[1], (uint32_t)call->number);
}

static int get_pin(struct call *call)
{
    return reply_value(call, vi2c_board_get_pin);
}

static int set_pin(struct call *call)
{
    struct chip *chip = board_chip(call->board, call->words[0]);
    struct pin_ref ref;
    double value = 0;

    if (!chip || lookup_pin(call->board, chip, call->words[1], &ref) < 0)
        return -ENOENT;
    if (pin_text_parse(call->board, chip, &ref, call->words[2], &value) < 0)
        return -EINVAL;
    board_drive_pin(call->board, chip, ref.pin, value);
    if (call->board->observer.see)
        gpio_trace_pin(call->live->gpio, chip, ref.pin);
    return 0;
}

static int reset(struct call *call)
{
    return vi2c_board_reset(call->board, *call->words[0] ? call->words[0] : NULL);
}

static int refuse_step(struct call *call)
{
    return board_fail(call->board, EPERM,
                      "the real clock cannot be stepped; start the board with --clock manual");
}

static int step(struct call *call)
{
    return call->live->clock != REAL_CLOCK ? vi2c_board_step(call->board, call->number)
                                           : refuse_step(call);
}

static int step_vsync(struct call *call)
{
    return call->live->clock != REAL_CLOCK ? vi2c_board_step_vsync(call->board, call->words[0])
                                           : refuse_step(call);
}

static int findings(struct call *call)
{
    return reply_json(call, report_findings(call->board));
}

static int clear_findings(struct call *call)
{
    vi2c_board_clear_findings(call->board);
    return 0;
}

static int bad_address(struct call *call)
{
    board_report_address(call->board, (unsigned)call->number);
    return 0;
}

static const struct handler {
    int (*run)(struct call *call);
    unsigned words;       /* strings in the request */
    unsigned number_size; /* bytes of the integer after them */
    bool changes;         /* the board, other than by a transfer */
    bool has_more;
} handlers[] = {
    [PROTO_TRANSFER] = {transfer, 0, 0},
    [PROTO_STATUS] = {status, 0, 0},
    [PROTO_REGISTERS] = {registers, 1, 0},
    [PROTO_GET] = {get, 2, 0},
    [PROTO_PINS] = {pins, 1, 0},
    [PROTO_GET_PIN] = {get_pin, 2, 0},
    [PROTO_SET_PIN] = {set_pin, 3, 0, true},
    [PROTO_RESET] = {reset, 1, 0, true},
    [PROTO_STEP] = {step, 0, 8, true},
    [PROTO_STEP_VSYNC] = {step_vsync, 1, 0, true},
    [PROTO_FINDINGS] = {findings, 0, 0},
    [PROTO_CLEAR_FINDINGS] = {clear_findings, 0, 0, true},
    [PROTO_BAD_ADDRESS] = {bad_address, 0, 2, true},
    [PROTO_SOURCE] = {handle_source, 3, 1},
    [PROTO_CAPTURE] = {handle_capture, 2, 4},
    [PROTO_SNAP] = {handle_snap, 2, 0},
    [PROTO_WATCH] = {handle_watch, 2, 4},
    [PROTO_ADD_FAULT] = {handle_add_fault, 1, 0, true},
    [PROTO_FAULTS] = {handle_faults, 0, 0},
    [PROTO_CLEAR_FAULT] = {handle_clear_fault, 0, 4, true},
    [PROTO_SET_TIMEOUT] = {handle_set_timeout, 0, 4, true},
    [PROTO_SET_RETRIES] = {handle_set_retries, 0, 4, true},
    [PROTO_TRACE] = {handle_trace, 1, 4},
    [PROTO_SAVE] = {handle_save, 0, 0},
    [PROTO_LOAD] = {handle_load, 0, 0},
    [PROTO_SNAP_JPEG] = {handle_snap_jpeg, 2, 0},
    [PROTO_LEVEL] = {handle_level, 2, 0},
    [PROTO_WAIT_EDGE] = {handle_wait_edge, 2, 8, true, true},
    [PROTO_LINES] = {handle_lines, 0, 0},
    [PROTO_GPIO_OPEN] = {handle_gpio_open, 0, 0},
    [PROTO_GPIO_CALL] = {handle_gpio_call, 0, 8, false, true},
    [PROTO_CLOCK] = {handle_clock, 0, 4},
    [PROTO_WIRES] = {handle_wires, 0, 0, true, true},
    [PROTO_HEAR] = {handle_hear, 0, 8, true, true},
    [PROTO_DRIVE] = {handle_drive, 2, 1, true},
    [PROTO_LOOK] = {handle_look, 2, 8},
    [PROTO_SET] = {set, 2, 4, true},
    [PROTO_EXPORT] = {handle_export, 2, 0},
};

/* Returns what is wrong with the request, or NULL. */
static const char *decode(struct call *call, unsigned type, struct cursor *request)
{
    for (unsigned i = 0; i < handlers[type].words; i++)
        call->words[i] = get_string(request);
    call->number = get_uint(request, handlers[type].number_size);
    call->rest = *request;
    if (handlers[type].has_more)
        request->at = request->end;

    if (type == PROTO_TRANSFER) {
        call->message_count = (size_t)get_uint(request, 1);
        if (call->message_count < 1 || call->message_count > PROTO_MAX_MESSAGES)
            return "a transfer must have 1 to 42 messages";
    }
    for (size_t i = 0; i < call->message_count; i++) {
        call->messages[i] = get_message(request);

        const char *problem = proto_check_message(&call->messages[i]);
        if (problem)
            return problem;
    }
    if (type == PROTO_TRANSFER && request->end - request->at == 8)
        call->number = get_uint(request, 8);
    return cursor_finished(request) ? NULL : "the payload does not fit the request's type";
}

static enum proto_status status_for(unsigned type, int error)
{
    if (type == PROTO_TRANSFER && (error == EAGAIN || error == ETIMEDOUT || error == EBUSY))
        return error == EAGAIN  ? PROTO_ARBITRATION_LOST
               : error == EBUSY ? PROTO_BUS_BUSY
                                : PROTO_TIMED_OUT;
    switch (error) {
    case ENXIO:
        return PROTO_ADDRESS_NACK;
    case EIO:
        return PROTO_DATA_NACK;
    case EPROTO:
        return PROTO_BAD_COUNT;
    case ENOENT:
        return PROTO_UNKNOWN_NAME;
    case EINVAL:
    case ERANGE:
        return PROTO_BAD_VALUE;
    default:
        return PROTO_NOT_POSSIBLE;
    }
}

size_t request_refuse(unsigned type, enum proto_status status, const char *reason, uint8_t *reply)
{
    struct cursor payload = proto_begin_frame(reply);

    put_bytes(&payload, reason, strlen(reason));
    return proto_finish_frame(reply, &payload, type, status);
}

size_t request_answer(struct live_board *live, unsigned type, struct cursor request,
                      struct enclosures *enclosures, uint8_t *reply)
{
    struct call call = {.live = live,
                        .board = live->board,
                        .enclosures = enclosures,
                        .reply = proto_begin_frame(reply)};

    if (type >= COUNT_OF(handlers) || !handlers[type].run)
        return request_refuse(type, PROTO_UNKNOWN_TYPE,
                              "vi2cd " VI2C_VERSION " does not know this request", reply);

    const char *problem = decode(&call, type, &request);
    if (problem)
        return request_refuse(type, PROTO_MALFORMED, problem, reply);

    live_board_lock(live);

    int result = handlers[type].run(&call);
    size_t size = result < 0 ? request_refuse(type, status_for(type, -result),
                                              make_printable(live->board->error), reply)
                             : proto_finish_frame(reply, &call.reply, type, PROTO_OK);
    if (live->board->observer.see)
        board_catch_up(live->board);
    live->changes += handlers[type].changes;
    live_board_offer_bus(live);
    live_board_unlock(live);
    return size;
}
