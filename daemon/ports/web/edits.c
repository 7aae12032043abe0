/* The viewer's own writes. They change the picture, and count neither for the driver nor against
 * it. */
#include <stdlib.h>

#include "common/text/json_members.h"
#include "common/text/quantity.h"
#include "daemon/ports/web/exchange.h"
#include "devices/core/registers.h"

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

/* It spends none of the driver's faults, and leaves the pointer where the driver had it. */
static int edit(struct vi2c_board *board, struct chip *chip, const struct field *field,
                unsigned value, struct findings *aside)
{
    unsigned pointer = chip_pointer(chip);

    board_catch_up(board);
    board->bus.by_viewer = board->faults.paused = true;
    board->findings.aside = aside;

    int result = write_field(board, chip, field, value);
    board->bus.by_viewer = board->faults.paused = false;
    board->findings.aside = NULL;
    chip_set_pointer(chip, pointer);
    return result;
}

/* With the board locked. Returns an HTTP status, with the board's error set unless it is OK. */
static int edit_field(const struct exchange *exchange, struct findings *aside)
{
    struct vi2c_board *board = exchange->live->board;
    struct chip *chip = board_chip(board, text_of(exchange->arguments, "chip"));
    const char *name = text_of(exchange->arguments, "field");
    uint64_t value = 0;
    char number[32];

    if (!chip)
        return HTTP_NOTFOUND;
    for (size_t i = 0; i < chip->model->fields.count; i++) {
        const struct field *field = &chip->model->fields.rows[i];

        if (!name_matches(name, field->name, field->aliases))
            continue;
        if (!parse_integer(argument_text(exchange, "value", number), &value) ||
            value > field_all_ones(field))
            return -board_fail(board, HTTP_BADREQUEST, "%s takes 0 to %u", field->name,
                               field_all_ones(field));
        if (board->bus.busy)
            return -board_fail(board, HTTP_CONFLICT, "another master has the bus; try again");
        if (!set_any(set_both(board->segments.joined, set_of((unsigned)(chip - board->chips)))))
            return -board_fail(board, HTTP_CONFLICT,
                               "%s is behind %s, which is closed; open it first", chip->name,
                               segment_name(segments_cut_off(chip), (char[SEGMENT_NAME_SIZE]){0}));
        return edit(board, chip, field, (unsigned)value, aside) == 0 ? HTTP_OK : HTTP_CONFLICT;
    }
    return -board_fail(board, HTTP_NOTFOUND, "%s has no field \"%.64s\"", chip->name, name);
}

static void reply_warnings(struct evhttp_request *request, const struct findings *aside)
{
    json_t *warnings = aside->count ? json_array() : NULL;

    for (size_t i = 0; i < aside->count; i++)
        json_array_append_new(warnings, json_string(aside->entries[i].shown.message));

    json_t *reply = json_pack("{so*}", "warnings", warnings);
    char *text = json_dumps(reply, JSON_COMPACT);
    reply_bytes(request, HTTP_OK, "application/json", text ? text : "", text ? strlen(text) : 0);
    free(text);
    json_decref(reply);
}

void answer_field(const struct exchange *exchange)
{
    struct findings *aside = calloc(1, sizeof *aside);

    if (!aside) {
        reply_error(exchange->request, HTTP_INTERNAL, "out of memory");
        return;
    }
    live_board_lock(exchange->live);

    int status = edit_field(exchange, aside);
    if (status == HTTP_OK)
        reply_warnings(exchange->request, aside);
    else
        reply_error(exchange->request, status, "%s", exchange->live->board->error);
    live_board_unlock(exchange->live);
    free(aside);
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
