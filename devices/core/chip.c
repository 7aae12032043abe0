#include "devices/core/chip.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "devices/core/outage.h"
#include "devices/core/pins.h"
#include "devices/core/registers.h"

bool model_is_called(const struct model *model, const char *name)
{
    return name_matches(name, model->name, model->aliases) || name_equal(model->part, name);
}

uint32_t model_min_ns(const struct model *model, enum interval interval)
{
    if (interval == T_PERIOD)
        return (uint32_t)(NS_PER_S / model->max_speed_hz);
    return (model->bus_timing ? model->bus_timing : bus_timing_for(model->max_speed_hz))
        ->min_ns[interval];
}

void chip_init(struct chip *chip, const struct model *model, const char *name)
{
    assert(model->pins.count <= CHIP_MAX_PINS);
    *chip = (struct chip){.model = model, .base_address = model->base_address};
    snprintf(chip->name, sizeof chip->name, "%s", name);
    registers_build_map(chip);
    for (unsigned pin = 0; pin < model->pins.count; pin++)
        chip->pins[pin] = model->pins.rows[pin].initial;
    for (size_t i = 0; i < model->settings.count; i++)
        chip->settings[i] = model->settings.rows[i].initial;
    chip_power_cycle(chip);
}

void chip_reset(struct chip *chip)
{
    registers_reset(chip);
    memset(chip->state, 0, sizeof chip->state);
    memset(chip->raised, 0xff, sizeof chip->raised);
    memset(chip->edited, 0, sizeof chip->edited);
    chip->visits++;
    chip_set_pointer(chip, 0);
    chip->configured = false;
}

void chip_power_cycle(struct chip *chip)
{
    pins_settle(chip);
    chip_reset(chip);
}

void chip_note_vsync(struct chip *chip)
{
    double hz = chip->halted || !chip->model->vsync_hz ? 0 : chip->model->vsync_hz(chip);

    if (hz != chip->vsync_hz || chip->vsync_since_ns > chip->time_ns)
        chip->vsync_since_ns = chip->time_ns;
    chip->vsync_hz = hz;
}

uint64_t chip_next_vsync_ns(const struct chip *chip)
{
    return chip->halted || !chip->model->vsync_hz
               ? TIME_NEVER
               : timing_next_ns(chip->model->vsync_hz(chip), 0, 1, chip->time_ns);
}

void chip_catch_up(struct chip *chip, uint64_t now_ns)
{
    uint64_t latch_ns = chip->waiting ? chip_next_vsync_ns(chip) : TIME_NEVER;

    if (latch_ns <= now_ns)
        registers_latch_at(chip, latch_ns);
    if (chip->model->run)
        chip->model->run(chip, now_ns);
    chip->time_ns = now_ns;
}

bool chip_follows(const struct chip *chip, const struct chip *other)
{
    while (chip && chip != other)
        chip = chip_input(chip);
    return chip != NULL;
}

void snapshot_take(struct snapshot *snapshot, const struct chip *chip)
{
    for (snapshot->count = 0; chip; chip = chip_input(chip)) {
        struct chip *copy = &snapshot->chips[snapshot->count++];

        *copy = *chip;
        copy->findings = NULL;
        copy->observer = NULL;
        copy->input = chip->input != 0;
        copy->mux = 0;
    }
}

void snapshot_catch_up(struct snapshot *snapshot, uint64_t now_ns)
{
    for (int i = snapshot->count; i-- > 0;)
        chip_catch_up(&snapshot->chips[i], now_ns);
}

const char *chip_bus_start(struct chip *chip, unsigned address, bool read)
{
    const struct model *model = chip->model;

    chip->visits++;
    chip->message_bytes = 0;
    chip->refused_a_byte = false;
    chip->address_byte = (uint8_t)(address << 1 | read);
    if (chip->halted) {
        chip_report(chip, &common_rules[RULE_NOT_RUNNING], 0, "the %s was addressed while it %s",
                    model->part, chip->halted);
        return chip->halted;
    }
    if (read && !model->read) {
        chip_report(chip, &common_rules[RULE_WRITE_ONLY], 0, "a read of the %s was NACKed",
                    model->part);
        return "is write-only";
    }
    return model->start ? model->start(chip) : NULL;
}

const char *chip_bus_write(struct chip *chip, uint8_t byte)
{
    const char *refusal = NULL;

    if (chip->halted)
        return chip->halted;
    if (chip->message_bytes >= model_subaddress_size(chip->model))
        chip->model->write(chip, byte);
    else if (chip->message_bytes + 1 < model_subaddress_size(chip->model))
        chip->pointer_high = byte;
    else if (chip->model->point)
        refusal = chip->model->point(chip, byte);
    else
        chip->pointer = byte;
    chip->message_bytes++;
    return refusal;
}

const char *chip_bus_point(struct chip *chip, unsigned subaddress)
{
    const char *refusal = NULL;

    for (unsigned left = model_subaddress_size(chip->model); left-- > 0;)
        refusal = chip_bus_write(chip, (uint8_t)(subaddress >> 8 * left));
    return refusal;
}

uint8_t chip_bus_read(struct chip *chip)
{
    uint8_t byte = chip->halted ? 0xff : chip->model->read(chip);

    chip->message_bytes++;
    return byte;
}

static bool latch_is_stalled(const struct chip *chip)
{
    return chip->waiting && chip->model->vsync_hz && chip_next_vsync_ns(chip) == TIME_NEVER &&
           memcmp(chip->written, chip->active, sizeof chip->active) != 0;
}

static void judge_common(const struct chip *chip)
{
    for (unsigned pin = 0; pin < chip->model->pins.count; pin++) {
        const struct pin *row = &chip->model->pins.rows[pin];

        if (row->role == ROLE_TIE_LOW && pin_high(chip, pin))
            chip_report(chip, &common_rules[RULE_PIN_NOT_LOW], pin, "%s is high", row->name);
    }
    if (latch_is_stalled(chip))
        chip_report(chip, &common_rules[RULE_LATCH_STALLED], 0,
                    "written values are waiting, and the %s has no vertical sync",
                    chip->model->part);
}

bool chip_has_edits(const struct chip *chip)
{
    uint64_t any = 0;

    for (size_t i = 0; i < COUNT_OF(chip->edited); i++)
        any |= chip->edited[i];
    return any != 0;
}

static void undo_edits(struct chip *copy)
{
    if (!chip_has_edits(copy))
        return;
    for (unsigned slot = 0; slot < REGISTER_SPACE; slot++) {
        if (chip_is_edited(copy, slot))
            copy->written[slot] = copy->active[slot] = copy->unedited[slot];
    }
}

static void judge_copy(const struct chip *chip)
{
    struct snapshot copy;
    struct outage why;

    snapshot_take(&copy, chip);
    for (int i = 0; i < copy.count; i++)
        undo_edits(&copy.chips[i]);
    copy.chips->findings = chip->findings;
    judge_common(copy.chips);

    /* A value that will never be latched cannot bring the signal back. */
    bool stalled = latch_is_stalled(copy.chips);
    bool is_out = stalled && chip_outage(copy.chips, &why);
    for (int i = 0; i < copy.count; i++)
        registers_latch(&copy.chips[i]);
    if (chip->model->judge)
        chip->model->judge(copy.chips);
    if (stalled ? is_out : chip_outage(copy.chips, &why))
        outage_report(chip, &why);
}

void chip_judge(const struct chip *chip)
{
    if (!chip->findings)
        return;

    uint64_t serial = chip->findings->serial;
    if (chip->configured)
        judge_copy(chip);
    findings_expire(chip->findings, chip->name, serial);
}

void chip_describe(const struct chip *chip, struct summary *summary)
{
    struct outage why;

    *summary = (struct summary){0};
    if (chip->halted && !chip->model->video)
        snprintf(summary->mode, sizeof summary->mode, "the chip %s", chip->halted);
    else if (chip->model->describe)
        chip->model->describe(chip, summary);
    if (!chip->model->video)
        return;
    if (chip_outage(chip, &why)) {
        snprintf(summary->no_signal, sizeof summary->no_signal, "%s", why.reason);
        snprintf(summary->output, sizeof summary->output, "%s: %s", why.rule ? "no signal" : "off",
                 why.reason);
    } else if (chip_input(chip) && chip_outage(chip_input(chip), &why)) {
        text_append(summary->output, sizeof summary->output, ", but %s sends no picture: %s",
                    chip_input(chip)->name, why.reason);
    }
}

double chip_measure(const struct chip *chip, const struct measurement *measurement)
{
    return measurement->take ? measurement->take(chip)
                             : measurement->take_one(chip, measurement->which);
}

__attribute__((format(printf, 5, 0))) static void report(const struct chip *chip,
                                                         const struct rule *rule, unsigned detail,
                                                         const char *subject, const char *format,
                                                         va_list arguments)
{
    struct sighting sighting = {rule,   chip->model->name, subject, chip->name,
                                detail, chip->time_ns};

    if (chip->findings && !(chip->findings->muted && rule->kind == EVENT))
        findings_record(chip->findings, &sighting, format, arguments);
}

void chip_report(const struct chip *chip, const struct rule *rule, unsigned detail,
                 const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    report(chip, rule, detail, NULL, format, arguments);
    va_end(arguments);
}

void chip_report_field(const struct chip *chip, const struct rule *rule, unsigned field,
                       const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    report(chip, rule, field, field_name(chip, field), format, arguments);
    va_end(arguments);
}
