#include "daemon/requests/reports.h"

#include <math.h>
#include <stdlib.h>

#include "daemon/board/fault_text.h"
#include "daemon/media/clip_store.h"
#include "devices/chips/models.h"
#include "devices/core/pins.h"
#include "devices/core/registers.h"
#include "devices/video/sources/chip_video.h"

static json_t *number(double value)
{
    return value == floor(value) ? json_integer((json_int_t)value) : json_real(value);
}

static json_t *report_chip(const struct chip *chip)
{
    struct source source = chip_source(chip);
    const struct chip *input = chip_input(chip);
    struct summary summary;
    char format[160] = "";

    chip_describe(chip, &summary);

    json_t *entry = json_pack("{ss ss ss si sb ss ss sb ss*}", "name", chip->name, "chip",
                              chip->model->name, "part", chip->model->part, "address",
                              chip->address, "running", !chip->halted, "mode", summary.mode,
                              "output", summary.output, "video", chip->model->video != NULL, "bus",
                              chip->mux ? segment_name(chip, (char[SEGMENT_NAME_SIZE]){0}) : NULL);
    if (chip->storage)
        json_object_update_new(entry,
                               json_pack("{si si}", "size", (int)chip->model->storage_size,
                                         "last_address", chip->address | chip->model->block_bits));
    if (!chip->model->video)
        return entry;
    format_describe(&source.format, format, sizeof format);
    json_object_update_new(entry, json_pack("{ss ss* ss}", "source",
                                            input         ? "chip"
                                            : source.clip ? "file"
                                                          : pattern_name(source.pattern),
                                            "input", input ? input->name : NULL, "format", format));
    json_object_update_new(entry,
                           json_pack("{ss ss}", "takes", medium_name(chip->model->video->takes),
                                     "gives", medium_name(chip->model->video->gives)));
    if (source.clip && *clip_name(source.clip))
        json_object_set_new(entry, "file", json_string(clip_name(source.clip)));
    if (*summary.no_signal)
        json_object_set_new(entry, "no_signal", json_string(summary.no_signal));
    if (*summary.captions[0] || *summary.captions[1])
        json_object_set_new(
            entry, "captions",
            json_pack("{ss ss}", "odd", summary.captions[0], "even", summary.captions[1]));
    return entry;
}

static void add_models(json_t *list, const struct model *const *model)
{
    for (; *model; model++)
        json_array_append_new(list, json_pack("{ss ss ss*}", "chip", (*model)->name, "part",
                                              (*model)->part, "aliases", (*model)->aliases));
}

json_t *report_status(const struct live_board *live)
{
    struct vi2c_board *board = live->board;
    json_t *chips = json_array();
    json_t *known = json_array();

    add_models(known, models);
    add_models(known, other_models);
    board_catch_up(board);
    for (unsigned i = 0; i < board->chip_count; i++) {
        json_t *entry = report_chip(&board->chips[i]);

        if (board->chips[i].mux)
            json_object_set_new(entry, "in_reach",
                                json_boolean(set_any(set_both(board->segments.joined, set_of(i)))));
        json_array_append_new(chips, entry);
    }
    return json_pack(
        "{ss sI sI sI so so so*}", "clock", clock_name(live->clock), "time_ns",
        (json_int_t)board->time_ns, "speed_hz", (json_int_t)board->bus.speed_hz, "transfers",
        (json_int_t)board->findings.transfer, "chips", chips, "models", known, "gpio_lines",
        live->wiring && live->wiring->offered ? json_integer(live->wiring->count) : NULL);
}

json_t *report_findings(struct vi2c_board *board)
{
    json_t *list = json_array();
    const struct vi2c_finding *finding = NULL;

    for (size_t i = 0; (finding = vi2c_board_finding(board, i)); i++) {
        json_array_append_new(
            list,
            json_pack("{ss ss ss? ss sI sI sI sI}", "id", finding->id, "kind",
                      finding->condition ? "condition" : "event", "chip",
                      *finding->chip ? finding->chip : NULL, "message", finding->message, "time_ns",
                      (json_int_t)finding->time_ns, "transfer", (json_int_t)finding->transfer,
                      "count", (json_int_t)finding->count, "serial", (json_int_t)finding->serial));
    }
    return list;
}

static json_t *report_field(const struct chip *chip, const struct field *field,
                            const uint8_t *fresh)
{
    unsigned value = field_extract(field, chip->active);
    unsigned written = field_extract(field, chip->written);
    char bits[FIELD_BITS_SIZE];
    json_t *entry = json_pack("{ss si ss sI ss* ss}", "name", field->name, "register",
                              register_subaddress(chip->model, field->parts[0].reg), "bits",
                              field_describe_bits(chip->model, field, bits), "value",
                              (json_int_t)value, "meaning", field_meaning(field, value),
                              "description", field->doc ? field->doc : "");

    json_t *meanings = field_has_names(field) ? json_array() : NULL;
    unsigned most = field->many_values ? FIELD_MAX_VALUES : FIELD_FEW_VALUES;
    for (unsigned i = 0; meanings && i <= field_all_ones(field) && i < most; i++)
        json_array_append_new(meanings,
                              json_string(field_meaning(field, i) ? field_meaning(field, i) : ""));
    json_object_update_new(entry,
                           json_pack("{si sb so*}", "width", field_width(field), "read_only",
                                     field->read_only || chip->map[field->parts[0].reg].read_only,
                                     "meanings", meanings));
    json_object_update_new(
        entry, json_pack("{sI sI sI}", "reset", (json_int_t)field_extract(field, fresh), "min",
                         (json_int_t)field->min, "max",
                         (json_int_t)(field->max ? field->max : field_all_ones(field))));
    if (written != value)
        json_object_update_new(entry, json_pack("{sI ss*}", "pending", (json_int_t)written,
                                                "pending_meaning", field_meaning(field, written)));
    return entry;
}

json_t *report_registers(const struct chip *chip)
{
    const struct model *model = chip->model;
    json_t *registers = json_array();
    json_t *fields = json_array();
    json_t *measurements = json_array();
    uint8_t fresh[REGISTER_SPACE];

    for (unsigned address = 0; address < REGISTER_SPACE; address++) {
        const struct reg_masks *masks = &chip->map[address];

        fresh[address] = masks->reset;
        if (!masks->present)
            continue;

        json_t *entry =
            json_pack("{si ss* si si sb}", "address", register_subaddress(model, address), "name",
                      register_name(model, address), "value", chip->active[address], "reset",
                      masks->reset, "read_only", masks->read_only);
        if (chip->written[address] != chip->active[address])
            json_object_set_new(entry, "pending", json_integer(chip->written[address]));
        json_array_append_new(registers, entry);
    }
    for (size_t i = 0; i < model->fields.count; i++)
        json_array_append_new(fields, report_field(chip, &model->fields.rows[i], fresh));
    for (size_t i = 0; i < model->measurements.count; i++) {
        const struct measurement *row = &model->measurements.rows[i];

        json_array_append_new(measurements,
                              json_pack("{ss so ss}", "name", row->name, "value",
                                        number(chip_measure(chip, row)), "description", row->doc));
    }
    return json_pack("{ss ss si so* so* so* so so so}", "name", chip->name, "part", model->part,
                     "subaddress_bytes", model_subaddress_size(model), "size",
                     contents_size(chip) ? json_integer((json_int_t)contents_size(chip)) : NULL,
                     "write_only", model->read ? NULL : json_true(), "at_stop",
                     model->open_segments ? json_true() : NULL, "registers", registers, "fields",
                     fields, "measurements", measurements);
}

size_t contents_size(const struct chip *chip)
{
    const struct model *model = chip->model;

    if (model->storage_size || model->fields.count || model->subaddress != ONE_BYTE_SUBADDRESS)
        return model->storage_size;
    for (unsigned slot = 0; slot < REGISTER_SPACE; slot++) {
        if (!chip->map[slot].present || register_name(model, slot))
            return 0;
    }
    return REGISTER_SPACE;
}

json_t *report_contents(const struct chip *chip, size_t from, size_t count)
{
    static const char digits[] = "0123456789abcdef";
    const uint8_t *bytes = (chip->storage ? chip->storage : chip->active) + from;
    char *text = malloc(2 * count + 1);

    if (!text)
        return NULL;
    for (size_t i = 0; i < count; i++) {
        text[2 * i] = digits[bytes[i] >> 4];
        text[2 * i + 1] = digits[bytes[i] & 15];
    }

    json_t *contents = json_stringn_nocheck(text, 2 * count);
    free(text);
    return contents;
}

json_t *report_pins(const struct chip *chip)
{
    json_t *list = json_array();

    for (unsigned pin = 0; pin < chip->model->pins.count; pin++) {
        const struct pin *row = &chip->model->pins.rows[pin];

        json_array_append_new(list,
                              json_pack("{ss so ss sb sb ss so*}", "name", row->name, "value",
                                        number(pin_value(chip, pin)), "unit",
                                        pin_unit(row, pin_value(chip, pin)), "auto",
                                        pin_is_auto(chip, pin), "output", row->kind == PIN_OUTPUT,
                                        "description", row->doc ? row->doc : "", "max",
                                        row->kind == PIN_LOGIC ? number(fmax(row->max, 1)) : NULL));
    }
    return list;
}

json_t *report_faults(const struct vi2c_board *board)
{
    const struct faults *faults = &board->faults;
    json_t *list = json_array();
    char text[FAULT_TEXT_SIZE];

    for (const struct fault *fault = faults->list; fault < faults->list + faults->count; fault++) {
        bool spent = fault->plan.times && fault->fired >= fault->plan.times;

        json_array_append_new(list, json_pack("{sI ss ss ss sI ss}", "id", (json_int_t)fault->id,
                                              "kind", fault_kind_names[fault->plan.kind], "chip",
                                              board->chips[fault->chip].name, "words",
                                              fault_text_describe(board, fault, text), "fired",
                                              (json_int_t)fault->fired, "state",
                                              fault == faults_holding_bus(board) ? "holding the bus"
                                              : spent                            ? "spent"
                                                                                 : "armed"));
    }
    return list;
}
