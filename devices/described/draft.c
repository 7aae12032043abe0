/* Checks a description's lines against one another, and gives each register its slot. */
#include "devices/described/draft.h"

#include <stdlib.h>
#include <string.h>

#include "devices/core/pins.h"
#include "devices/core/registers.h"
#include "devices/core/rules.h"

#define FAIL_AT(draft, line_, ...)                                                                 \
    ((draft)->scanner.line = (line_), scan_fail(&(draft)->scanner, __VA_ARGS__))

static bool check_whole(struct draft *draft)
{
    if (!draft->lines[ONCE_NAME])
        return scan_fail(&draft->scanner, "the chip has no name; add a line such as \"name mine\"");
    if (!draft->lines[ONCE_ADDRESS])
        return scan_fail(&draft->scanner, "the chip has no address; add a line such as \"address "
                                          "0x20\" or \"address any\"");
    return draft->register_rows > 0 ||
           scan_fail(&draft->scanner,
                     "the chip has no registers; add a line such as \"register 0x00 = 0x00\"");
}

static bool check_straps(struct draft *draft)
{
    unsigned base = draft->model->base_address;
    unsigned highest = base;

    for (size_t i = 0; i < draft->model->pins.count; i++) {
        const struct pin *pin = &draft->tables->pins[i];

        highest |= pin->address_bit;
        if (pin->address_bit && base == 0)
            return FAIL_AT(draft, draft->pin_lines[i],
                           "a chip with \"address any\" has no straps; give it an address");
        if (pin->address_bit & base)
            return FAIL_AT(draft, draft->pin_lines[i],
                           "address 0x%02x has %s's bit set; give the address with every strap low",
                           base, pin->name);
        if (highest > 0x77)
            return FAIL_AT(draft, draft->pin_lines[i],
                           "%s would give address 0x%02x, and those above 0x77 are reserved",
                           pin->name, highest);
    }
    return true;
}

static bool check_increment(struct draft *draft)
{
    struct increment *increment = &draft->behaviour->increment;
    unsigned line = draft->lines[ONCE_INCREMENT];

    if (increment->mask && draft->model->subaddress != ONE_BYTE_SUBADDRESS)
        return FAIL_AT(draft, line, "only an 8-bit subaddress can have a bit for the increment");
    if (increment->mask & draft->behaviour->ignored_bits)
        return FAIL_AT(draft, line, "line %u says to ignore that bit; take it out of the mask",
                       draft->lines[ONCE_SUBADDRESS]);
    if (draft->model->subaddress != NO_SUBADDRESS)
        return true;
    if (line && !increment->never)
        return FAIL_AT(draft, line, "a chip with no subaddress has nothing to increment");
    increment->never = true;
    return true;
}

static bool check_reach(struct draft *draft, const struct draft_register *entry)
{
    unsigned flags = draft->behaviour->increment.mask | draft->behaviour->ignored_bits;

    if (draft->model->subaddress == NO_SUBADDRESS && entry->last > 0)
        return FAIL_AT(draft, entry->line, "a chip with no subaddress has only register 0x00");
    if (draft->model->subaddress == ONE_BYTE_SUBADDRESS && entry->last > UINT8_MAX)
        return FAIL_AT(draft, entry->line,
                       "0x%x does not fit in 8 bits; add the line \"subaddress 16-bit\"",
                       entry->last);
    for (unsigned subaddress = entry->first; subaddress <= entry->last; subaddress++) {
        if (subaddress & flags)
            return FAIL_AT(draft, entry->line,
                           "register 0x%02x is out of reach, since bits 0x%02x select no register",
                           subaddress, flags);
    }
    return true;
}

static int by_subaddress(const void *a, const void *b)
{
    return (int)((const struct draft_register *)a)->first -
           (int)((const struct draft_register *)b)->first;
}

static bool place_registers(struct draft *draft)
{
    struct model *model = draft->model;
    bool listed = model->subaddress == TWO_BYTE_SUBADDRESS;

    qsort(draft->registers, draft->register_rows, sizeof *draft->registers, by_subaddress);
    for (unsigned i = 0; i < draft->register_rows; i++) {
        const struct draft_register *entry = &draft->registers[i];
        struct reg *row = &draft->tables->registers[i];

        if (!check_reach(draft, entry))
            return false;
        *row = entry->row;
        row->address = (uint8_t)(listed ? model->subaddresses.count : entry->first);
        row->last = (uint8_t)(row->address + entry->last - entry->first);
        for (unsigned at = entry->first; listed && at <= entry->last; at++)
            draft->tables->subaddresses[model->subaddresses.count++] = (uint16_t)at;
    }
    model->subaddresses.rows = listed ? draft->tables->subaddresses : NULL;
    model->registers.count = draft->register_rows;
    return true;
}

static bool has_timer(const struct draft *draft, size_t index)
{
    for (unsigned i = 0; i < draft->behaviour->timer_count; i++) {
        if (draft->behaviour->timers[i].field == index)
            return true;
    }
    return false;
}

/* Against every part that has been placed before it. */
static bool check_overlap(struct draft *draft, size_t index, unsigned part)
{
    const struct field *field = &draft->tables->fields[index];
    struct bits bits = field->parts[part];

    for (size_t i = 0; i <= index; i++) {
        const struct field *other = &draft->tables->fields[i];

        for (unsigned k = 0; k < (i == index ? part : field_part_count(other)); k++) {
            unsigned shared = bits_mask(bits) & bits_mask(other->parts[k]);

            if (other->parts[k].reg == bits.reg && shared)
                return scan_fail(&draft->scanner, "%s and %s (line %u) both have bit %d of 0x%02x",
                                 field->name, other->name, draft->fields[i].line,
                                 __builtin_ctz(shared), draft->fields[index].subaddresses[part]);
        }
    }
    return true;
}

static bool place_part(struct draft *draft, size_t index, unsigned part)
{
    struct scanner *scanner = &draft->scanner;
    struct field *field = &draft->tables->fields[index];
    struct bits *bits = &field->parts[part];
    unsigned subaddress = draft->fields[index].subaddresses[part];
    bool self_clears = field->self_clears || has_timer(draft, index);
    unsigned row = 0;

    while (row < draft->register_rows && draft->registers[row].last < subaddress)
        row++;
    if (row == draft->register_rows || draft->registers[row].first > subaddress)
        return scan_fail(scanner, "%s is in register 0x%02x, which has no line; add one",
                         field->name, subaddress);

    const struct draft_register *entry = &draft->registers[row];
    bits->reg = (uint8_t)(draft->tables->registers[row].address + subaddress - entry->first);
    if (entry->row.dont_care & bits_mask(*bits))
        return scan_fail(scanner, "%s has bits that line %u calls spare", field->name, entry->line);
    if (entry->row.read_only && (self_clears || field->one_clears || field->latched))
        return scan_fail(scanner, "%s needs writes, and line %u makes its register read-only",
                         field->name, entry->line);
    if (self_clears && entry->row.reset & bits_mask(*bits))
        return scan_fail(scanner, "%s clears itself, so line %u must reset it to 0", field->name,
                         entry->line);
    return check_overlap(draft, index, part);
}

/* A finding about a field has the id "chip.field-rule". */
static bool check_finding_id(struct draft *draft, size_t index)
{
    const struct field *field = &draft->tables->fields[index];
    bool has_limits = (field_has_names(field) && !field->any_value) || field->min > 0 ||
                      draft->fields[index].most < field_all_ones(field);
    size_t room = sizeof((struct vi2c_finding *)NULL)->id - sizeof ".-" -
                  strlen(common_rules[RULE_PROHIBITED].id);

    if (!(has_limits || has_timer(draft, index)) ||
        strlen(draft->model->name) + strlen(field->name) <= room)
        return true;
    return scan_fail(&draft->scanner,
                     "%s and %s go into a finding's id, which has room for %zu characters of "
                     "them; shorten one",
                     draft->model->name, field->name, room);
}

static bool place_field(struct draft *draft, size_t index)
{
    struct field *field = &draft->tables->fields[index];

    draft->scanner.line = draft->fields[index].line;
    for (unsigned part = 0; part < field_part_count(field); part++) {
        if (!place_part(draft, index, part))
            return false;
    }
    if (field->latched && draft->behaviour->latch.rate_hz == 0)
        return scan_fail(&draft->scanner,
                         "%s is latched, so add a line such as \"pin VS sync 50Hz\"", field->name);
    if (field->read_clear && draft->behaviour->write_only)
        return scan_fail(&draft->scanner, "%s clears on a read, and line %u says write-only",
                         field->name, draft->lines[ONCE_WRITE_ONLY]);

    /* To the engine, a `max` of 0 is no limit. */
    if (draft->fields[index].most == 0) {
        field->any_value = false;
        field->values[0] = field->values[0] ? field->values[0] : "as it must be";
    }
    return check_finding_id(draft, index);
}

/*
 * A register with no fields is plain. Those of a run may differ in that, so each gets a row of its
 * own. No row is overwritten before it is read, since the work goes from the last to the first.
 */
static void free_plain_registers(struct draft *draft)
{
    struct tables *tables = draft->tables;
    bool has_fields[REGISTER_SPACE] = {0};
    unsigned place = draft->register_count;

    for (size_t i = 0; i < draft->model->fields.count; i++) {
        for (unsigned part = 0; part < field_part_count(&tables->fields[i]); part++)
            has_fields[tables->fields[i].parts[part].reg] = true;
    }
    for (unsigned i = draft->register_rows; i-- > 0;) {
        struct reg run = tables->registers[i];

        for (unsigned slot = run.last + 1U; slot-- > run.address;) {
            bool plain = draft->registers[i].plain && !has_fields[slot];

            tables->registers[--place] =
                (struct reg){.address = (uint8_t)slot,
                             .reset = run.reset,
                             .read_only = run.read_only,
                             .dont_care = plain ? 0xff : run.dont_care,
                             .name = slot == run.address ? run.name : NULL};
        }
    }
    draft->model->registers.count = draft->register_count;
}

static bool check_latch(struct draft *draft)
{
    struct latch *latch = &draft->behaviour->latch;
    unsigned line = draft->lines[ONCE_LATCH];

    if (line && latch->rate_hz == 0)
        return FAIL_AT(draft, line, "a latch needs a line such as \"pin VS sync 50Hz\"");
    if (!latch->switched)
        return true;
    for (latch->field = 0; latch->field < draft->model->fields.count; latch->field++) {
        const struct field *field = &draft->tables->fields[latch->field];

        if (name_matches(draft->latch_switch, field->name, field->aliases))
            return latch->value <= field_all_ones(field) ||
                   FAIL_AT(draft, line, "%s holds only 0 to %u", field->name,
                           field_all_ones(field));
    }
    return FAIL_AT(draft, line, "there is no field called %s", draft->latch_switch);
}

bool draft_finish(struct draft *draft)
{
    if (!check_whole(draft) || !check_straps(draft) || !check_increment(draft) ||
        !place_registers(draft) || !check_latch(draft))
        return false;
    for (size_t i = 0; i < draft->model->fields.count; i++) {
        if (!place_field(draft, i))
            return false;
    }
    free_plain_registers(draft);
    if (!draft->model->part)
        draft->model->part = draft->model->name;
    behaviour_install(&draft->tables->described);
    return true;
}
