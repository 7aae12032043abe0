/* The viewer's own writes. They count neither for the driver nor against it. */
#include <stdlib.h>

#include "common/text/json_members.h"
#include "common/text/quantity.h"
#include "daemon/ports/web/exchange.h"
#include "devices/core/registers.h"
#include "proto/protocol.h"

static int write_register(struct vi2c_board *board, const struct chip *chip, unsigned slot,
                          uint8_t value)
{
    unsigned subaddress = register_subaddress(chip->model, slot);
    bool acked = true;

    if (!vi2c_board_start(board, chip->address, false))
        return board_explain_nack(board, true);
    for (unsigned left = model_subaddress_size(chip->model); acked && left-- > 0;)
        acked = vi2c_board_write(board, (uint8_t)(subaddress >> 8 * left));
    return acked && vi2c_board_write(board, value) ? 0 : board_explain_nack(board, false);
}

/* A register's other bits stay as they were last written, and no other flag of it is cleared. */
static int write_field(struct vi2c_board *board, const struct chip *chip, const struct field *field,
                       unsigned value)
{
    uint8_t registers[REGISTER_SPACE];
    int result = 0;

    for (unsigned slot = 0; slot < REGISTER_SPACE; slot++)
        registers[slot] = chip->written[slot] & (uint8_t)~chip->map[slot].one_clears;
    field_insert(field, registers, value);
    for (unsigned part = 0; result == 0 && part < field_part_count(field); part++)
        result =
            write_register(board, chip, field->parts[part].reg, registers[field->parts[part].reg]);
    vi2c_board_stop(board);
    return result;
}

/* Each of these runs with the board locked, and returns an HTTP status. Unless that is OK, the
 * board's error is set. */
typedef int editor(const struct exchange *exchange, struct vi2c_board *board, json_t *reply);

/* It leaves the pointer where the driver had it. */
static int edit_bits(const struct exchange *exchange, struct vi2c_board *board, struct chip *chip,
                     const struct field *field)
{
    unsigned pointer = chip_pointer(chip);
    uint64_t value = 0;
    char number[32];

    if (!parse_integer(argument_text(exchange, "value", number), &value) ||
        value > field_all_ones(field))
        return -board_fail(board, HTTP_BADREQUEST, "%s takes 0 to %u", field->name,
                           field_all_ones(field));
    if (!set_any(set_both(board->segments.joined, set_of((unsigned)(chip - board->chips)))))
        return -board_fail(board, HTTP_CONFLICT, "%s is behind %s, which is closed; open it first",
                           chip->name,
                           segment_name(segments_cut_off(chip), (char[SEGMENT_NAME_SIZE]){0}));

    int result = write_field(board, chip, field, (unsigned)value);
    chip_set_pointer(chip, pointer);
    return result == 0 ? HTTP_OK : HTTP_CONFLICT;
}

static int edit_field(const struct exchange *exchange, struct vi2c_board *board, json_t *reply)
{
    struct chip *chip = board_chip(board, text_of(exchange->arguments, "chip"));
    const char *name = text_of(exchange->arguments, "field");

    (void)reply;
    if (!chip)
        return HTTP_NOTFOUND;
    for (size_t i = 0; i < chip->model->fields.count; i++) {
        const struct field *field = &chip->model->fields.rows[i];

        if (name_matches(name, field->name, field->aliases))
            return edit_bits(exchange, board, chip, field);
    }
    return -board_fail(board, HTTP_NOTFOUND, "%s has no field \"%.64s\"", chip->name, name);
}

static int edit_register(const struct exchange *exchange, struct vi2c_board *board, json_t *reply)
{
    struct chip *chip = board_chip(board, text_of(exchange->arguments, "chip"));
    char number[32];
    const char *name = argument_text(exchange, "address", number);
    uint64_t address = 0;

    (void)reply;
    if (!chip)
        return HTTP_NOTFOUND;

    int slot = parse_integer(name, &address) && address <= UINT16_MAX
                   ? register_slot(chip, (unsigned)address)
                   : -1;
    if (slot < 0)
        return -board_fail(board, HTTP_NOTFOUND, "%s has no register \"%.64s\"", chip->name, name);
    return edit_bits(exchange, board, chip,
                     &(struct field){.name = "a register", .parts[0] = {(uint8_t)slot, 7, 0}});
}

static bool is_number_to(const json_t *value, json_int_t max)
{
    return json_is_integer(value) && json_integer_value(value) >= 0 &&
           json_integer_value(value) <= max;
}

static bool is_message(const json_t *message)
{
    const json_t *bytes = json_object_get(message, "bytes");
    const json_t *length = json_object_get(message, "read");
    const json_t *byte = NULL;

    FOR_EACH (byte, bytes) {
        if (!is_number_to(byte, UINT8_MAX))
            return false;
    }
    return is_number_to(json_object_get(message, "address"), 0x7f) &&
           (length ? !bytes && is_number_to(length, PROTO_MAX_LENGTH) : json_is_array(bytes));
}

static int send_message(struct vi2c_board *board, const json_t *message, json_t *read)
{
    const json_t *bytes = json_object_get(message, "bytes");

    if (!vi2c_board_start(board, (unsigned)integer_of(message, "address"), !bytes))
        return board_explain_nack(board, true);
    for (size_t i = 0; i < json_array_size(bytes); i++) {
        if (!vi2c_board_write(board, byte_in(bytes, i)))
            return board_explain_nack(board, false);
    }
    for (uint64_t left = integer_of(message, "read"); left > 0; left--)
        json_array_append_new(read, json_integer(vi2c_board_read(board)));
    return 0;
}

static int make_transfer(const struct exchange *exchange, struct vi2c_board *board, json_t *reply)
{
    const json_t *messages = json_object_get(exchange->arguments, "messages");
    const json_t *message = NULL;
    int result = 0;

    if (json_array_size(messages) < 1 || json_array_size(messages) > PROTO_MAX_MESSAGES)
        return -board_fail(board, HTTP_BADREQUEST, "a transfer must have 1 to %d messages",
                           PROTO_MAX_MESSAGES);
    FOR_EACH (message, messages) {
        if (!is_message(message))
            return -board_fail(board, HTTP_BADREQUEST,
                               "a message needs an address of 7 bits, and either bytes of 0 to 255 "
                               "or a length to read of at most %d",
                               PROTO_MAX_LENGTH);
    }
    json_object_set_new(reply, "read", json_array());
    for (size_t i = 0; result == 0 && i < json_array_size(messages); i++)
        result = send_message(board, json_array_get(messages, i), json_object_get(reply, "read"));
    vi2c_board_stop(board);
    return result == 0 ? HTTP_OK : HTTP_CONFLICT;
}

/* It spends none of the driver's faults, and its events go `aside`. */
static int edit_as_viewer(const struct exchange *exchange, editor *edit, struct findings *aside,
                          json_t *reply)
{
    struct vi2c_board *board = exchange->live->board;

    if (board->bus.busy)
        return -board_fail(board, HTTP_CONFLICT, "another master has the bus; try again");
    if (faults_holding_bus(board))
        return -board_fail(board, HTTP_CONFLICT, "%s is holding the bus; clear its fault first",
                           board->chips[faults_holding_bus(board)->chip].name);
    board_catch_up(board);
    board->bus.by_viewer = board->faults.paused = true;
    board->findings.aside = aside;

    int status = edit(exchange, board, reply);
    board->bus.by_viewer = board->faults.paused = false;
    board->findings.aside = NULL;
    return status;
}

static void reply_with_warnings(struct evhttp_request *request, json_t *reply,
                                const struct findings *aside)
{
    if (aside->count)
        json_object_set_new(reply, "warnings", json_array());
    for (size_t i = 0; i < aside->count; i++)
        json_array_append_new(json_object_get(reply, "warnings"),
                              json_string(aside->entries[i].shown.message));

    char *text = json_dumps(reply, JSON_COMPACT);
    reply_bytes(request, HTTP_OK, "application/json", text ? text : "", text ? strlen(text) : 0);
    free(text);
}

static void answer_edit(const struct exchange *exchange, editor *edit)
{
    struct findings *aside = calloc(1, sizeof *aside);

    if (!aside) {
        reply_error(exchange->request, HTTP_INTERNAL, "out of memory");
        return;
    }
    live_board_lock(exchange->live);

    json_t *reply = json_object();
    int status = edit_as_viewer(exchange, edit, aside, reply);
    if (status == HTTP_OK)
        reply_with_warnings(exchange->request, reply, aside);
    else
        reply_error(exchange->request, status, "%s", exchange->live->board->error);
    live_board_unlock(exchange->live);
    json_decref(reply);
    free(aside);
}

void answer_field(const struct exchange *exchange)
{
    answer_edit(exchange, edit_field);
}

void answer_register(const struct exchange *exchange)
{
    answer_edit(exchange, edit_register);
}

void answer_xfer(const struct exchange *exchange)
{
    answer_edit(exchange, make_transfer);
}

static void judge_all(struct vi2c_board *copy)
{
    for (unsigned i = 0; i < copy->chip_count; i++)
        chip_judge(&copy->chips[i]);
}

json_t *report_edits(struct vi2c_board *copy)
{
    json_t *caused = json_array();
    bool any = false;

    for (struct chip *chip = copy->chips; chip < copy->chips + copy->chip_count; chip++) {
        chip->findings = &copy->findings;
        chip->configured |= chip_has_edits(chip);
        any |= chip_has_edits(chip);
    }
    if (!any)
        return caused;
    findings_clear_events(&copy->findings);
    judge_all(copy);

    /* A condition that held without the edits keeps the transfer of its first sighting. */
    uint64_t marker = ++copy->findings.transfer;
    for (unsigned i = 0; i < copy->chip_count; i++)
        memset(copy->chips[i].edited, 0, sizeof copy->chips[i].edited);
    judge_all(copy);
    for (size_t i = 0; i < copy->findings.count; i++) {
        const struct vi2c_finding *finding = &copy->findings.entries[i].shown;

        if (finding->transfer == marker)
            json_array_append_new(caused, json_pack("{ss ss ss}", "id", finding->id, "chip",
                                                    finding->chip, "message", finding->message));
    }
    return caused;
}
