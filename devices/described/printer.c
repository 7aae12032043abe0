#include "devices/described/printer.h"

#include <math.h>
#include <string.h>

#include "devices/core/registers.h"
#include "devices/described/description.h"
#include "devices/described/probe.h"

#define PUT(text, ...) text_append(text, PRINTED_SIZE, __VA_ARGS__)

enum { COMMENT_WIDTH = 96 };

static void put_text(char *text, const char *words)
{
    PUT(text, " \"");
    for (; *words; words++)
        PUT(text, "%s%c", strchr("\"\\", *words) ? "\\" : "", *words);
    PUT(text, "\"");
}

/* Not %g: the locale must not change the point. */
static void put_decimal(char *text, double value, const char *unit)
{
    long thousandths = lround(value * 1000);

    PUT(text, "%ld%s", thousandths / 1000, thousandths % 1000 ? "." : "");
    for (long rest = thousandths % 1000; rest; rest = rest % 100 * 10)
        PUT(text, "%ld", rest / 100);
    PUT(text, "%s", unit);
}

static void put_names_and_doc(char *text, const char *aliases, const char *doc)
{
    PUT(text, "%s", aliases ? " alias " : "");
    for (; aliases && *aliases; aliases++)
        PUT(text, "%s%c", *aliases == ' ' ? "," : "", *aliases);
    if (doc && *doc)
        put_text(text, doc);
    PUT(text, "\n");
}

/* An item of the opening comment, which wraps. `heading` goes before the first. */
static void put_item(char *text, const char **heading, const char *item)
{
    if (*heading)
        PUT(text, "\n# - %s:", *heading);
    if (strlen(strrchr(text, '\n')) + strlen(item) > COMMENT_WIDTH)
        PUT(text, "\n#  ");
    PUT(text, " %s", item);
    *heading = NULL;
}

static bool can_say_pin(const struct model *model, const struct latch *latch, size_t pin)
{
    enum pin_role role = model->pins.rows[pin].role;

    return (role != ROLE_NONE && role != ROLE_ANALOGUE_SUPPLY) ||
           (latch->rate_hz > 0 && latch->pin == pin);
}

static void put_left_out(char *text, const struct model *model, const struct latch *latch,
                         const char *quirks)
{
    const char *pins = "These pins";
    const char *findings = "These findings";

    PUT(text,
        "# The %s's tables. A description leaves out this much of the built-in chip:", model->part);
    if (model->video)
        PUT(text, "\n# - Its video%s.", model->measurements.count ? " and measurements" : "");
    if (model->bus_timing)
        PUT(text, "\n# - Its own minimum times on SCL and SDA.");
    while (*quirks) {
        size_t length = strcspn(quirks, "\n");

        PUT(text, "\n# - %.*s", (int)length, quirks);
        quirks += length + (quirks[length] == '\n');
    }
    for (size_t i = 0; i < model->pins.count; i++) {
        if (!can_say_pin(model, latch, i))
            put_item(text, &pins, model->pins.rows[i].name);
    }
    for (size_t i = 0; i < model->rules.count; i++) {
        if (strcmp(model->rules.rows[i].id, BURST_RULE_ID) != 0)
            put_item(text, &findings, model->rules.rows[i].id);
    }
    PUT(text, "\n\n");
}

static void put_bus(char *text, const struct model *model, const struct behaviour *behaviour)
{
    const struct increment *increment = &behaviour->increment;

    PUT(text, "%s %d\nname       %s\npart       %s\n", DESCRIPTION_HEADING, DESCRIPTION_VERSION,
        model->name, model->part);
    PUT(text, model->base_address ? "address    0x%02x\n" : "address    any\n",
        model->base_address);
    PUT(text, "speed      ");
    put_decimal(text, model->max_speed_hz / 1e3, "kHz\nsubaddress 8-bit");
    if (behaviour->ignored_bits)
        PUT(text, " ignore 0x%02x", behaviour->ignored_bits);
    if (increment->mask)
        PUT(text, "\nincrement  %s bit %d", increment->match ? "if" : "unless",
            __builtin_ctz(increment->mask));
    else
        PUT(text, "\nincrement  %s", increment->never ? "no" : "yes");
    PUT(text, "\nunknown    %s", behaviour->nacks_unknown ? "nack" : "ignored");
    PUT(text, behaviour->write_only ? "\nwrite-only\n" : " reads 0x%02x\n",
        model->unknown_reads_as);
    if (!model->latching)
        return;
    PUT(text, "latch      %s", model->latches_all ? "all" : "fields");
    if (behaviour->latch.switched)
        PUT(text, " while %s = %u", model->fields.rows[behaviour->latch.field].name,
            behaviour->latch.value);
    PUT(text, "\n");
}

/* NTSC's rates are whole numbers over 1001. */
static void put_rate(char *text, double rate_hz)
{
    if (rate_hz != floor(rate_hz) && fabs(rate_hz * 1001 - round(rate_hz * 1001)) < 1e-6)
        PUT(text, "%ld/1001Hz", lround(rate_hz * 1001));
    else
        put_decimal(text, rate_hz, "Hz");
}

static void put_pin(char *text, const struct pin *pin, const struct latch *latch)
{
    PUT(text, "pin %-8s ", pin->name);
    if (pin->role == ROLE_STRAP) {
        PUT(text, "strap bit %d %s", __builtin_ctz(pin->address_bit),
            pin->initial != 0 ? "high" : "low");
    } else if (pin->role == ROLE_SUPPLY) {
        PUT(text, "supply ");
        put_decimal(text, pin->initial, "V from ");
        put_decimal(text, pin->min, "V to ");
        put_decimal(text, pin->max, "V");
    } else if (pin->kind == PIN_PULSE) {
        PUT(text, "sync ");
        put_rate(text, latch->rate_hz);
    } else {
        PUT(text, pin->role == ROLE_RESET ? "reset" : "tie-low");
    }

    /* A built-in sync pin's own words tell of video. */
    put_names_and_doc(text, pin->aliases, pin->kind == PIN_PULSE ? "Vertical sync" : pin->doc);
}

static void put_field(char *text, const struct field *field)
{
    PUT(text, "    field %s", field->name);
    for (unsigned i = 0; i < field_part_count(field); i++) {
        struct bits bits = field->parts[i];
        bool several = field_part_count(field) > 1;

        PUT(text, several ? " 0x%02x[" : " ", bits.reg);
        PUT(text, bits.high == bits.low ? "%u" : "%u:%u", bits.high, bits.low);
        PUT(text, "%s", several ? "]" : "");
    }
    PUT(text, "%s%s%s%s%s", field->read_only ? " read-only" : "",
        field->read_clear ? " read-clear" : "", field->one_clears ? " write-1-clear" : "",
        field->self_clears ? " self-clear" : "", field->latched ? " latched" : "");
    if (field_has_names(field) ? field->any_value : field->min || field->max)
        PUT(text, " allow %u-%u", field->min, field->max ? field->max : field_all_ones(field));
    put_names_and_doc(text, field->aliases, field->doc);
    for (unsigned value = 0; value < FIELD_MAX_VALUES; value++) {
        if (!field_value_name(field, value))
            continue;
        PUT(text, "        value %u", value);
        put_text(text, field_value_name(field, value));
        PUT(text, "\n");
    }
}

static bool has_fields(const struct model *model, unsigned slot)
{
    for (size_t i = 0; i < model->fields.count; i++) {
        for (unsigned part = 0; part < field_part_count(&model->fields.rows[i]); part++) {
            if (model->fields.rows[i].parts[part].reg == slot)
                return true;
        }
    }
    return false;
}

/* One register with its fields, or several that have none. */
static void put_registers(char *text, const struct model *model, const struct reg *row,
                          unsigned first, unsigned last)
{
    PUT(text, first == last ? "register 0x%02x" : "register 0x%02x-0x%02x", first, last);
    if (row->name && first == row->address)
        PUT(text, " %s", row->name);
    PUT(text, " = 0x%02x%s", row->reset, row->read_only ? " read-only" : "");
    if (row->dont_care == 0 && !has_fields(model, first))
        PUT(text, " reserved");
    else if (row->dont_care != 0 && row->dont_care != 0xff)
        PUT(text, " spare 0x%02x", row->dont_care);
    PUT(text, "\n");
    for (size_t i = 0; i < model->fields.count; i++) {
        if (model->fields.rows[i].parts[0].reg == first)
            put_field(text, &model->fields.rows[i]);
    }
}

static void put_row(char *text, const struct model *model, const struct reg *row)
{
    unsigned end = row->last ? row->last : row->address;

    for (unsigned first = row->address; first <= end;) {
        unsigned last = first;

        while (last < end && !has_fields(model, first) && !has_fields(model, last + 1))
            last++;
        put_registers(text, model, row, first, last);
        first = last + 1;
    }
}

const char *description_print(const struct model *model, const char *quirks,
                              char text[PRINTED_SIZE])
{
    *text = '\0';
    if (model->storage_size)
        return "it has pages and a write cycle in place of registers";
    if (model->open_segments)
        return "it switches segments of the bus";

    struct behaviour behaviour = probe_behaviour(model);
    if (model->video || *quirks)
        put_left_out(text, model, &behaviour.latch, quirks);
    put_bus(text, model, &behaviour);
    PUT(text, "%s", model->pins.count ? "\n" : "");
    for (size_t i = 0; i < model->pins.count; i++) {
        if (can_say_pin(model, &behaviour.latch, i))
            put_pin(text, &model->pins.rows[i], &behaviour.latch);
    }
    PUT(text, "\n");
    for (size_t i = 0; i < model->registers.count; i++)
        put_row(text, model, &model->registers.rows[i]);
    return NULL;
}
