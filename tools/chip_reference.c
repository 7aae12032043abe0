/*
 * Prints a chip's reference, or with "findings" the common findings, as Markdown from the tables.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/text/quantity.h"
#include "devices/chips/models.h"
#include "devices/core/lines.h"
#include "devices/core/pins.h"
#include "devices/core/registers.h"
#include "devices/core/rules.h"
#include "devices/relay/relay.h"
#include "devices/video/sources/chip_video.h"

static void print_heading(const char *title, const char *columns)
{
    printf("\n## %s\n\n| %s |\n| ---", title, columns);
    for (const char *bar = strchr(columns, '|'); bar; bar = strchr(bar + 1, '|'))
        fputs(" | ---", stdout);
    puts(" |");
}

static void print_name(const char *name, const char *aliases)
{
    printf("| `%s`", name);
    if (aliases)
        printf(" (also %s)", aliases);
}

static void print_pins(const struct chip *chip)
{
    print_heading("Pins", "pin | default | takes | what it is");
    for (size_t i = 0; i < chip->model->pins.count; i++) {
        const struct pin *pin = &chip->model->pins.rows[i];
        const char *unit = pin_unit(pin, pin->initial);
        char initial[NUMBER_TEXT_SIZE];
        char range[80] = "";

        pin_describe_range(pin, range, sizeof range);
        print_name(pin->name, pin->aliases);
        if (pin->kind == PIN_OUTPUT)
            fputs(" | ", stdout);
        else if (pin->initial == VI2C_PIN_AUTO)
            fputs(" | auto", stdout);
        else
            printf(" | %s%s%s", format_number(pin->initial, initial), *unit ? " " : "", unit);
        printf(" | %s | %s", range, pin->doc);
        if (pin->role == ROLE_SUPPLY)
            printf("; below %g V the chip is off", pin->min);
        if (pin->role == ROLE_ANALOGUE_SUPPLY)
            printf("; below %g V there is no signal, but the bus works", pin->min);
        puts(pin->role == ROLE_TIE_LOW ? "; high is a finding and does nothing else |" : " |");
    }
}

static void print_registers(const struct chip *chip)
{
    print_heading("Registers", "subaddress | reset | reserved bits | access");
    for (unsigned first = 0; first < REGISTER_SPACE; first++) {
        const struct reg_masks *masks = &chip->map[first];
        const char *name = register_name(chip->model, first);
        unsigned last = first;

        if (!masks->present)
            continue;
        while (last + 1 < REGISTER_SPACE && memcmp(&chip->map[last + 1], masks, sizeof *masks) == 0)
            last++;
        printf("| %02Xh", first);
        if (last > first)
            printf(" to %02Xh", last);
        if (name)
            printf(" `%s`", name);
        printf(" | %02Xh | %02Xh | %s%s |\n", masks->reset, masks->reserved,
               masks->read_only ? "read" : "write",
               !masks->read_only && chip->model->read ? ", read" : "");
        first = last;
    }
}

static void print_fields(const struct chip *chip)
{
    print_heading("Fields", "field | bits | reset | meaning");
    for (unsigned i = 0; i < chip->model->fields.count; i++) {
        const struct field *field = &chip->model->fields.rows[i];
        char bits[FIELD_BITS_SIZE];

        print_name(field->name, field->aliases);
        printf(" | %s | %u | %s", field_describe_bits(chip->model, field, bits), field_get(chip, i),
               field->doc);
        for (unsigned value = 0; value < FIELD_FEW_VALUES; value++) {
            if (field->values[value])
                printf("%s %u = %s", value ? ";" : ":", value, field->values[value]);
        }
        if (field->max)
            printf(", up to %u", field->max);
        printf("%s%s |\n", field->latched ? ". **V-latched**" : "",
               field->read_clear ? ". **Cleared by a read**" : "");
    }
}

static void print_rules(const char *prefix, const struct rule *rules, size_t count)
{
    for (const struct rule *rule = rules; rule < rules + count; rule++)
        printf("| `%s.%s%s` | %s | %s |\n", prefix,
               rule == &common_rules[RULE_PROHIBITED] ? "FIELD-" : "", rule->id,
               rule->kind == EVENT ? "event" : "condition", rule->demand);
}

static void print_chip(const struct model *model)
{
    struct chip chip;

    chip_init(&chip, model, model->name);
    print_pins(&chip);
    if (model->measurements.count > 0)
        print_heading("Measurements", "name | what it is");
    for (size_t i = 0; i < model->measurements.count; i++)
        printf("| `%s` | %s |\n", model->measurements.rows[i].name,
               model->measurements.rows[i].doc);
    print_heading("Findings", "id | kind | rule");
    print_rules(model->name, model->rules.rows, model->rules.count);
    puts("\nThe [common findings](../reference/findings.md) apply too.");
    print_registers(&chip);
    print_fields(&chip);
}

int main(int argc, char **argv)
{
    const struct model *model = argc == 2 ? models_find(argv[1]) : NULL;

    if (model) {
        print_chip(model);
    } else if (argc == 2 && strcmp(argv[1], "findings") == 0) {
        print_heading("Common findings", "id | kind | rule");
        print_rules("CHIP", common_rules, COMMON_RULE_COUNT);
        print_rules("CHIP", video_rules, VIDEO_RULE_COUNT);
        print_rules("CHIP", line_rules, LINE_RULE_COUNT);
        print_rules("CHIP", wire_rules, RULE_SDA_WHILE_HIGH);
        print_rules("bus", &wire_rules[RULE_SDA_WHILE_HIGH], 1);
        print_rules("bus", bus_rules, BUS_RULE_COUNT);
        print_rules("bridge", relay_rules, RELAY_RULE_COUNT);
    } else {
        fputs("usage: chip_reference CHIP|findings\n", stderr);
        return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}
