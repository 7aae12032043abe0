/* The routes that are requests of the socket's protocol, and so behave just as the commands do. */
#include <stdlib.h>

#include "common/text/json_members.h"
#include "common/text/quantity.h"
#include "daemon/ports/web/exchange.h"
#include "daemon/requests/reports.h"
#include "daemon/requests/requests.h"
#include "devices/core/registers.h"

/* More than a request's headers or body can hold. */
enum { PAYLOAD_SIZE = 32768 };

enum { CONTENTS_AT_ONCE = 1024 };

const char *argument_text(const struct exchange *exchange, const char *name, char number[32])
{
    const json_t *value = json_object_get(exchange->arguments, name);

    if (!json_is_number(value))
        return text_of(exchange->arguments, name);
    snprintf(number, 32, "%.15g", json_number_value(value));
    return number;
}

static int http_status(unsigned status)
{
    switch (status) {
    case PROTO_UNKNOWN_NAME:
        return HTTP_NOTFOUND;
    case PROTO_BAD_VALUE:
    case PROTO_MALFORMED:
        return HTTP_BADREQUEST;
    default:
        return HTTP_CONFLICT;
    }
}

static void forward(const struct exchange *exchange, unsigned type, uint8_t *payload,
                    const struct cursor *end)
{
    uint8_t *reply = malloc(PROTO_MAX_FRAME);

    if (!reply) {
        reply_error(exchange->request, HTTP_INTERNAL, "out of memory");
        return;
    }
    request_answer(exchange->live, type, cursor_over(payload, (size_t)(end->at - payload)),
                   &(struct enclosures){-1, -1}, reply);

    struct proto_header header = proto_read_header(reply);
    const char *text = (char *)reply + PROTO_HEADER_SIZE;
    if (header.status != PROTO_OK)
        reply_error(exchange->request, http_status(header.status), "%.*s", (int)header.length,
                    text);
    else if (header.length == 0 || type == PROTO_ADD_FAULT)
        reply_bytes(exchange->request, HTTP_OK, "application/json", "{}", 2);
    else
        reply_bytes(exchange->request, HTTP_OK, "application/json", text, header.length);
    free(reply);
}

void answer_request(const struct exchange *exchange)
{
    const struct route *route = exchange->route;
    uint8_t payload[PAYLOAD_SIZE];
    struct cursor cursor = cursor_over(payload, sizeof payload);
    char number[32];

    for (size_t i = 0; i < COUNT_OF(route->words) && route->words[i]; i++) {
        const char *word = argument_text(exchange, route->words[i], number);

        /* The empty name is every chip, to a reset. */
        if (!*word && json_object_get(exchange->arguments, route->words[i])) {
            reply_error(exchange->request, HTTP_BADREQUEST, "%s must be text", route->words[i]);
            return;
        }
        put_string(&cursor, word);
    }
    if (route->type == PROTO_SOURCE)
        put_uint(&cursor, false, 1);
    forward(exchange, route->type, payload, &cursor);
}

void answer_step(const struct exchange *exchange)
{
    const char *chip = text_of(exchange->arguments, "vsync");
    uint8_t payload[PAYLOAD_SIZE];
    struct cursor cursor = cursor_over(payload, sizeof payload);
    uint64_t duration_ns = 0;

    if (!*chip && !parse_duration(text_of(exchange->arguments, "duration"), &duration_ns)) {
        reply_error(exchange->request, HTTP_BADREQUEST,
                    "a step needs a duration such as 17ms, or vsync and a chip");
        return;
    }
    if (*chip)
        put_string(&cursor, chip);
    else
        put_uint(&cursor, duration_ns, 8);
    forward(exchange, *chip ? PROTO_STEP_VSYNC : PROTO_STEP, payload, &cursor);
}

void answer_clear_fault(const struct exchange *exchange)
{
    uint8_t payload[4];
    struct cursor cursor = cursor_over(payload, sizeof payload);
    uint64_t id = 0;
    char number[32];

    if (json_object_get(exchange->arguments, "id") &&
        (!parse_integer(argument_text(exchange, "id", number), &id) || id < 1 || id > UINT32_MAX)) {
        reply_error(exchange->request, HTTP_BADREQUEST, "id must be a fault's number");
        return;
    }
    put_uint(&cursor, id, 4);
    forward(exchange, PROTO_CLEAR_FAULT, payload, &cursor);
}

void answer_set(const struct exchange *exchange)
{
    uint8_t payload[PAYLOAD_SIZE];
    struct cursor cursor = cursor_over(payload, sizeof payload);
    uint64_t value = 0;
    char number[32];

    if (!parse_integer(argument_text(exchange, "value", number), &value) || value > UINT32_MAX) {
        reply_error(exchange->request, HTTP_BADREQUEST,
                    "value must be a whole number of up to 32 bits");
        return;
    }
    put_string(&cursor, text_of(exchange->arguments, "chip"));
    put_string(&cursor, argument_text(exchange, "name", number));
    put_uint(&cursor, value, 4);
    forward(exchange, PROTO_SET, payload, &cursor);
}

static void reply_contents(const struct exchange *exchange, const struct chip *chip, size_t from)
{
    size_t left = contents_size(chip) - from;
    json_t *part =
        json_pack("{sI so}", "from", (json_int_t)from, "contents",
                  report_contents(chip, from, left < CONTENTS_AT_ONCE ? left : CONTENTS_AT_ONCE));
    char text[2 * CONTENTS_AT_ONCE + 64];

    reply_bytes(exchange->request, HTTP_OK, "application/json", text,
                json_dumpb(part, text, sizeof text, JSON_COMPACT));
    json_decref(part);
}

void answer_contents(const struct exchange *exchange)
{
    struct vi2c_board *board = exchange->live->board;
    const char *text = text_of(exchange->arguments, "from");
    uint64_t from = 0;

    live_board_lock(exchange->live);

    const struct chip *chip = board_chip(board, text_of(exchange->arguments, "chip"));
    if (!chip)
        reply_error(exchange->request, HTTP_NOTFOUND, "%s", board->error);
    else if (!contents_size(chip))
        reply_error(exchange->request, HTTP_CONFLICT, "%s has no contents; ask for its registers",
                    chip->name);
    else if ((*text && !parse_integer(text, &from)) || from >= contents_size(chip))
        reply_error(exchange->request, HTTP_BADREQUEST, "from must be 0 to %zu",
                    contents_size(chip) - 1);
    else
        reply_contents(exchange, chip, (size_t)from);
    live_board_unlock(exchange->live);
}
