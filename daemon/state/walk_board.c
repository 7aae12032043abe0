/* Version 1 of the state file, member by member. docs/guides/state.md describes it. */
#include <stdio.h>
#include <string.h>

#include "common/text/json_members.h"
#include "daemon/board/fault_text.h"
#include "daemon/state/codec.h"
#include "devices/core/lines.h"
#include "devices/core/pins.h"
#include "devices/core/registers.h"
#include "devices/core/rules.h"
#include "devices/relay/relay.h"
#include "devices/video/sources/chip_video.h"

#define MAX_COUNT (UINT64_C(1) << 53)

static unsigned last_pointer(const struct model *model)
{
    if (model->subaddress == TWO_BYTE_SUBADDRESS)
        return UINT16_MAX;
    return model->storage_size > REGISTER_SPACE ? model->storage_size - 1 : UINT8_MAX;
}

static void walk_registers(struct codec *codec, json_t *object, struct chip *chip)
{
    json_t *written = codec_object(codec, MEMBER(object, "registers"));
    json_t *active = codec_object(codec, MEMBER(object, "in_effect_until_latched"));
    json_t *unedited = codec_has(codec, MEMBER(object, "before_edits"), chip_has_edits(chip))
                           ? codec_object(codec, MEMBER(object, "before_edits"))
                           : NULL;
    uint64_t edited[COUNT_OF(chip->edited)] = {0};
    char key[8];

    for (unsigned at = 0; at < REGISTER_SPACE; at++) {
        if (!chip->map[at].present)
            continue;
        snprintf(key, sizeof key, "%0*Xh", subaddress_digits(chip->model),
                 register_subaddress(chip->model, at));
        if (!codec_has(codec, MEMBER(written, key), true))
            codec_fail(
                codec,
                "it has no register %s for %s; it is damaged, or the chip has been described anew",
                key, chip->name);
        if (codec_bytes(codec, MEMBER(written, key), &chip->written[at], 1) != 1)
            codec_fail(codec, "it is damaged: %s has no value", key);
        if (codec_has(codec, MEMBER(active, key), chip->active[at] != chip->written[at]))
            codec_bytes(codec, MEMBER(active, key), &chip->active[at], 1);
        else
            chip->active[at] = chip->written[at];
        if (codec_has(codec, MEMBER(unedited, key), chip_is_edited(chip, at))) {
            codec_bytes(codec, MEMBER(unedited, key), &chip->unedited[at], 1);
            edited[at / 64] |= UINT64_C(1) << at % 64;
        }
    }
    memcpy(chip->edited, edited, sizeof edited);
    chip->waiting = memcmp(chip->active, chip->written, sizeof chip->active) != 0;
    chip_set_pointer(chip, (unsigned)codec_whole(codec, MEMBER(object, "pointer"),
                                                 chip_pointer(chip), last_pointer(chip->model)));
    chip->configured = codec_truth(codec, MEMBER(object, "configured"), chip->configured);

    /* Only a chip that NACKs other subaddresses relies on this. */
    if (chip->model->video && !chip->model->read && !chip->model->pointer_flags &&
        !chip->map[chip->pointer].present)
        codec_fail(codec, "it is damaged: %s has no such pointer", chip->name);
}

static void walk_pins(struct codec *codec, json_t *object, struct chip *chip, uint64_t now_ns)
{
    json_t *values = codec_object(codec, MEMBER(object, "pins"));
    json_t *times = codec_object(codec, MEMBER(object, "pins_changed_ns"));
    uint64_t changed_ns[CHIP_MAX_PINS];

    memcpy(changed_ns, chip->pin_changed_ns, sizeof changed_ns);
    for (unsigned pin = 0; pin < chip->model->pins.count; pin++) {
        const struct pin *row = &chip->model->pins.rows[pin];
        double value = VI2C_PIN_AUTO;

        if (row->kind == PIN_OUTPUT)
            continue;
        if (row->optional && !codec_has(codec, MEMBER(values, row->name), true))
            value = row->initial;
        else if (codec->saving ? pin_is_auto(chip, pin) : text_is(values, row->name, "auto"))
            codec_text(codec, MEMBER(values, row->name), "auto");
        else
            value = codec_real(codec, MEMBER(values, row->name), chip->pins[pin], 1e10);
        if (pin_accepts(row, value))
            chip->pins[pin] = value;
        else
            codec_fail(codec, "it is damaged: %s cannot take %g", row->name, value);
        changed_ns[pin] =
            codec_has(codec, MEMBER(times, row->name), changed_ns[pin] != TIME_NEVER)
                ? codec_whole(codec, MEMBER(times, row->name), changed_ns[pin], now_ns)
                : TIME_NEVER;
    }
    pins_settle(chip);
    memcpy(chip->pin_changed_ns, changed_ns, sizeof changed_ns);
}

static void walk_memory(struct codec *codec, json_t *object, const struct memory *memory,
                        uint64_t *words)
{
    if (memory->holds == HOLDS_TEXT) {
        char text[CHIP_STATE_WORDS * sizeof *words + 1] = "";

        memcpy(text, words, memory->words * sizeof *words);
        strncpy((char *)words, codec_text(codec, MEMBER(object, memory->name), text),
                memory->words * sizeof *words);
        return;
    }

    json_t *list = memory->words > 1 ? codec_array(codec, MEMBER(object, memory->name)) : NULL;
    for (unsigned i = 0; i < memory->words; i++) {
        struct place_in place = memory->words > 1 ? ITEM(list, i) : MEMBER(object, memory->name);
        double real = 0;

        if (memory->holds == HOLDS_NUMBERS) {
            words[i] = codec_whole(codec, place, words[i], memory->max);
            continue;
        }
        memcpy(&real, &words[i], sizeof real);
        real = codec_real(codec, place, real, (double)memory->max);
        memcpy(&words[i], &real, sizeof real);
    }
}

/* What a board file says of a chip, beyond its pins and its source. */
static void walk_keys(struct codec *codec, json_t *object, struct chip *chip)
{
    const struct model *model = chip->model;
    char ours[SEGMENT_NAME_SIZE] = "no mux";
    const char *bus =
        codec_has(codec, MEMBER(object, "bus"), chip->mux != 0)
            ? codec_text(codec, MEMBER(object, "bus"), chip->mux ? segment_name(chip, ours) : "")
            : "no mux";

    if (!name_equal(bus, chip->mux ? segment_name(chip, ours) : ours))
        codec_fail(
            codec,
            "it is of another board, where %s is behind %.64s; start vi2cd with that board's file",
            chip->name, bus);
    if (model->base_address == 0)
        chip->base_address = (uint8_t)codec_whole(codec, MEMBER(object, "base_address"),
                                                  chip->base_address, ADDRESSES - 1);
    for (size_t i = 0; i < model->settings.count; i++) {
        const struct setting *setting = &model->settings.rows[i];
        uint64_t value =
            codec_whole(codec, MEMBER(object, setting->name), chip->settings[i], MAX_COUNT);

        if (setting->check(chip, value))
            codec_fail(codec, "it is damaged: %s", setting->check(chip, value));
        else
            chip->settings[i] = value;
    }
}

static void walk_chip(struct codec *codec, json_t *object, struct chip *chip, uint64_t now_ns)
{
    chip->time_ns = now_ns;
    walk_keys(codec, object, chip);
    walk_registers(codec, object, chip);
    walk_pins(codec, object, chip, now_ns);
    if (chip->storage && codec_bytes(codec, MEMBER(object, "contents"), chip->storage,
                                     chip->model->storage_size) != chip->model->storage_size)
        codec_fail(codec, "it is damaged: some of the contents of %s are missing", chip->name);
    chip->seeded = codec_has(codec, MEMBER(object, "seed"), chip->seeded);
    if (chip->seeded)
        chip->seed = codec_bits(codec, MEMBER(object, "seed"), chip->seed);

    json_t *inside = codec_object(codec, MEMBER(object, "inside"));
    for (size_t i = 0; i < chip->model->memories.count; i++) {
        const struct memory *memory = &chip->model->memories.rows[i];

        if (!memory->optional || codec_has(codec, MEMBER(inside, memory->name), true))
            walk_memory(codec, inside, memory, &chip->state[memory->first]);
        else
            memset(&chip->state[memory->first], 0, memory->words * sizeof *chip->state);
    }
}

/* The JSON of the chip with that name and model, wherever it is in the list. */
static json_t *find_chip(struct codec *codec, json_t *list, const struct chip *chip, size_t index)
{
    json_t *object = NULL;

    if (codec->saving) {
        object = codec_object(codec, ITEM(list, index));
        codec_text(codec, MEMBER(object, "name"), chip->name);
        codec_text(codec, MEMBER(object, "chip"), chip->model->name);
        return object;
    }
    FOR_EACH (object, list) {
        if (name_equal(text_of(object, "name"), chip->name) &&
            text_is(object, "chip", chip->model->name))
            return object;
    }
    return NULL;
}

static void refuse_other_board(struct codec *codec, const json_t *list)
{
    const json_t *object = NULL;
    char chips[STATE_PROBLEM_SIZE / 2] = "";

    FOR_EACH (object, list)
        text_append(chips, sizeof chips, "%s%s (%s)", *chips ? ", " : "", text_of(object, "name"),
                    text_of(object, "chip"));
    codec_fail(codec, "it is of another board, with %s; start vi2cd with that board's file", chips);
}

static void walk_chips(struct codec *codec, json_t *root, struct vi2c_board *board)
{
    json_t *list = codec_array(codec, MEMBER(root, "chips"));
    json_t *objects[BOARD_MAX_CHIPS] = {0};

    for (unsigned i = 0; i < board->chip_count; i++) {
        objects[i] = find_chip(codec, list, &board->chips[i], i);
        if (!objects[i] ||
            codec_count(codec, list, board->chip_count, SIZE_MAX) != board->chip_count)
            refuse_other_board(codec, list);
        if (!codec->saving)
            board->chips[i].input = 0;
    }
    for (unsigned i = 0; !*codec->problem && i < board->chip_count; i++) {
        walk_chip(codec, objects[i], &board->chips[i], board->time_ns);
        if (board->chips[i].model->video)
            walk_source(codec, codec_object(codec, MEMBER(objects[i], "source")), board,
                        &board->chips[i]);
    }
}

static void walk_bus(struct codec *codec, json_t *object, struct vi2c_board *board)
{
    struct bus *bus = &board->bus;
    struct faults *faults = &board->faults;
    uint32_t remainder = bus->wire_remainder;

    if (vi2c_board_set_speed(board, (uint32_t)codec_whole(codec, MEMBER(object, "speed_hz"),
                                                          bus->speed_hz, UINT32_MAX)) < 0)
        codec_fail(codec, "it is damaged: %.200s", board->error);
    bus->wire_remainder =
        (uint32_t)codec_whole(codec, MEMBER(object, "wire_remainder"), remainder, bus->speed_hz);
    board->findings.transfer =
        codec_whole(codec, MEMBER(object, "transfers"), board->findings.transfer, MAX_COUNT);
    bus->address =
        (unsigned)codec_whole(codec, MEMBER(object, "last_address"), bus->address, UINT16_MAX);
    bus->probe = codec_truth(codec, MEMBER(object, "last_was_probe"), bus->probe);
    bus->probe_run =
        (unsigned)codec_whole(codec, MEMBER(object, "probes_before"), bus->probe_run, UINT16_MAX);
    faults->timeout_ns =
        codec_whole(codec, MEMBER(object, "timeout_ns"), faults->timeout_ns, TIME_LIMIT_NS);
    faults->retries =
        (uint32_t)codec_whole(codec, MEMBER(object, "retries"), faults->retries, 1000);
}

static void walk_faults(struct codec *codec, json_t *root, struct vi2c_board *board)
{
    struct faults *faults = &board->faults;
    json_t *list = codec_array(codec, MEMBER(root, "faults"));
    size_t count = codec_count(codec, list, faults->count, MAX_FAULTS);
    unsigned last_id =
        (unsigned)codec_whole(codec, MEMBER(root, "last_fault"), faults->last_id, INT32_MAX);

    if (!codec->saving)
        faults->count = 0;
    for (size_t i = 0; !*codec->problem && i < count; i++) {
        struct fault *fault = &faults->list[i];
        json_t *object = codec_object(codec, ITEM(list, i));
        char text[FAULT_TEXT_SIZE] = "";
        const char *words =
            codec_text(codec, MEMBER(object, "words"),
                       codec->saving ? fault_text_describe(board, fault, text) : "");

        if (!codec->saving && fault_text_add(board, words) < 0)
            codec_fail(codec, "it is damaged: %.200s", board->error);
        fault->id = (unsigned)codec_whole(codec, MEMBER(object, "id"), fault->id, last_id);
        fault->fired = codec_whole(codec, MEMBER(object, "fired"), fault->fired, MAX_COUNT);
        fault->noise = codec_bits(codec, MEMBER(object, "noise"), fault->noise);
        fault->holds_bus =
            codec_truth(codec, MEMBER(object, "holds_bus"), fault_holds_sda(board, fault));
    }
    faults->last_id = last_id;
}

static const struct rule *find_rule(const struct chip *chip, const char *id)
{
    const struct {
        const struct rule *rows;
        size_t count;
    } tables[] = {{chip ? chip->model->rules.rows : NULL, chip ? chip->model->rules.count : 0},
                  ROWS(common_rules),
                  ROWS(video_rules),
                  ROWS(bus_rules),
                  ROWS(relay_rules),
                  ROWS(line_rules),
                  ROWS(wire_rules),
                  {&overflow_rule, 1}};

    for (size_t table = 0; table < COUNT_OF(tables); table++) {
        for (size_t i = 0; i < tables[table].count; i++) {
            if (strcmp(tables[table].rows[i].id, id) == 0)
                return &tables[table].rows[i];
        }
    }
    return NULL;
}

static void walk_string(struct codec *codec, struct place_in place, char *text, size_t size)
{
    const char *held = codec_text(codec, place, text);

    if (snprintf(text, size, "%s", held) >= (int)size)
        codec_fail(codec, "it is damaged: %s is too long", place.key);
}

static void walk_finding(struct codec *codec, json_t *object, struct vi2c_board *board,
                         struct finding *finding)
{
    struct vi2c_finding *shown = &finding->shown;

    walk_string(codec, MEMBER(object, "id"), shown->id, sizeof shown->id);
    walk_string(codec, MEMBER(object, "chip"), shown->chip, sizeof shown->chip);
    walk_string(codec, MEMBER(object, "message"), shown->message, sizeof shown->message);

    const struct chip *chip = *shown->chip ? board_find_chip(board, shown->chip) : NULL;
    const char *rule =
        codec_text(codec, MEMBER(object, "rule"), codec->saving ? finding->rule->id : "");
    if (chip)
        memcpy(shown->chip, chip->name, sizeof shown->chip);
    finding->rule = find_rule(chip, rule);
    if (!finding->rule)
        codec_fail(codec, "it is damaged: there is no rule \"%.64s\"", rule);
    shown->condition = finding->rule && finding->rule->kind == CONDITION;
    finding->detail =
        (unsigned)codec_whole(codec, MEMBER(object, "detail"), finding->detail, UINT32_MAX);
    shown->time_ns = codec_whole(codec, MEMBER(object, "time_ns"), shown->time_ns, INT64_MAX);
    shown->transfer = codec_whole(codec, MEMBER(object, "transfer"), shown->transfer, MAX_COUNT);
    shown->count = codec_whole(codec, MEMBER(object, "count"), shown->count, MAX_COUNT);
}

void walk_board(struct codec *codec, json_t *root, struct vi2c_board *board)
{
    struct findings *findings = &board->findings;

    /* Bytes on the wire can carry time a little past the end of steps. */
    board->time_ns = codec_whole(codec, MEMBER(root, "time_ns"), board->time_ns,
                                 TIME_LIMIT_NS + 86400 * NS_PER_S);
    walk_bus(codec, codec_object(codec, MEMBER(root, "bus")), board);
    walk_chips(codec, root, board);
    segments_survey(board);
    walk_faults(codec, root, board);

    json_t *list = codec_array(codec, MEMBER(root, "findings"));
    findings->count = codec_count(codec, list, findings->count, FINDINGS_MAX);
    for (size_t i = 0; i < findings->count; i++)
        walk_finding(codec, codec_object(codec, ITEM(list, i)), board, &findings->entries[i]);
}
