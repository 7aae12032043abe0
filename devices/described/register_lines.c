/* A description's lines for registers, their fields, and the fields' values. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "devices/core/registers.h"
#include "devices/described/draft.h"

static bool read_register_name(struct draft *draft, struct draft_register *entry)
{
    struct scanner *scanner = &draft->scanner;
    char *name = NULL;

    if (!scan_name(scanner, "a register's name, or =", "", MAX_NAME, &name))
        return false;
    if (is_number(name))
        return scan_fail(scanner, "%s reads as a number; put = before a reset value, or rename it",
                         name);
    for (const struct draft_register *other = draft->registers; other < entry; other++) {
        if (other->row.name && name_equal(other->row.name, name))
            return scan_fail(scanner, "line %u has a register called %s already; rename one",
                             other->line, name);
    }
    entry->row.name = name;
    return scan_mark(scanner, '=') || scan_expected(scanner, "= and the reset value");
}

static bool read_register_option(struct scanner *scanner, struct draft_register *entry)
{
    unsigned spare = 0;

    if (scan_word(scanner, "read-only")) {
        entry->row.read_only = true;
        return true;
    }
    if (!entry->plain)
        return scan_expected(scanner, "read-only, or the end of the line");
    entry->plain = false;
    if (scan_word(scanner, "reserved"))
        return true;
    if (!scan_word(scanner, "spare"))
        return scan_expected(scanner, "read-only, reserved or spare");
    if (!scan_number(scanner, "a mask", UINT8_MAX, &spare))
        return false;
    entry->row.dont_care = (uint8_t)spare;
    return true;
}

bool read_register(struct draft *draft)
{
    struct scanner *scanner = &draft->scanner;
    unsigned first = 0;
    unsigned last = 0;
    unsigned reset = 0;

    if (!scan_range(scanner, "a subaddress", UINT16_MAX, &first, &last))
        return false;
    for (unsigned i = 0; i < draft->register_rows; i++) {
        const struct draft_register *other = &draft->registers[i];

        if (first <= other->last && other->first <= last)
            return scan_fail(scanner, "line %u has register 0x%02x already; keep one", other->line,
                             first > other->first ? first : other->first);
    }
    draft->register_count += last - first + 1;
    if (draft->register_count > REGISTER_SPACE)
        return scan_fail(scanner,
                         "a chip has at most %d registers; leave out those that no driver uses",
                         REGISTER_SPACE);

    struct draft_register *entry = &draft->registers[draft->register_rows++];
    *entry =
        (struct draft_register){.first = first, .last = last, .plain = true, .line = scanner->line};
    draft->in_field = false;
    if (!(scan_mark(scanner, '=') || read_register_name(draft, entry)) ||
        !scan_number(scanner, "a reset value", UINT8_MAX, &reset))
        return false;
    entry->row.reset = (uint8_t)reset;
    while (!scan_at_end(scanner)) {
        if (!read_register_option(scanner, entry))
            return false;
    }
    return true;
}

/* "7:5" or "3", in brackets or not. */
static bool read_bits(struct scanner *scanner, struct bits *bits)
{
    bool bracket = scan_mark(scanner, '[');
    unsigned high = 0;

    if (!scan_number(scanner, "a bit", 7, &high))
        return false;

    unsigned low = high;
    if (scan_mark(scanner, ':') && !scan_number(scanner, "a bit", 7, &low))
        return false;
    if (low > high)
        return scan_fail(scanner, "the high bit comes first; write %u:%u", low, high);
    bits->high = (uint8_t)high;
    bits->low = (uint8_t)low;
    return !bracket || scan_mark(scanner, ']') || scan_expected(scanner, "]");
}

/* Whether "0x01[" is next. */
static bool at_subaddress(struct scanner *scanner)
{
    if (!scan_at_number(scanner))
        return false;

    const char *after = scanner->at + strcspn(scanner->at, "[:\" \t");
    return after[strspn(after, " \t")] == '[';
}

static bool read_bits_of_register_above(struct draft *draft, struct field *field,
                                        struct draft_field *entry)
{
    struct scanner *scanner = &draft->scanner;

    if (draft->register_rows == 0)
        return scan_fail(scanner, "a field needs a register above it");

    const struct draft_register *above = &draft->registers[draft->register_rows - 1];
    if (above->first != above->last)
        return scan_fail(scanner, "line %u has several registers; say which, as in 0x%02x[7:0]",
                         above->line, above->first);
    entry->subaddresses[0] = above->first;
    return read_bits(scanner, &field->parts[0]);
}

static bool read_parts(struct draft *draft, struct field *field, struct draft_field *entry)
{
    struct scanner *scanner = &draft->scanner;
    unsigned count = 0;

    for (; at_subaddress(scanner); count++) {
        if (count == FIELD_MAX_PARTS)
            return scan_fail(scanner, "a field has at most %d parts; make two fields of it",
                             FIELD_MAX_PARTS);
        if (!scan_number(scanner, "a subaddress", UINT16_MAX, &entry->subaddresses[count]) ||
            !read_bits(scanner, &field->parts[count]))
            return false;
        field->parts[count].follows = count > 0;
    }
    if (count == 0 && !read_bits_of_register_above(draft, field, entry))
        return false;
    return !scan_at_number(scanner) ||
           scan_fail(scanner, "give each part its register and bits, as in 0x01[3:0] 0x02[7:0]");
}

bool read_aliases(struct scanner *scanner, const char **aliases)
{
    char *name = NULL;

    if (*aliases)
        return scan_fail(scanner, "alias is there twice; list the names after one, with commas");
    do {
        if (!scan_name(scanner, "an alias", "/", MAX_NAME, &name))
            return false;
        if (*aliases)
            name[-1] = ' ';
        else
            *aliases = name;
    } while (scan_mark(scanner, ','));
    return true;
}

static bool read_allowed(struct scanner *scanner, struct field *field, struct draft_field *entry)
{
    if (field->any_value)
        return scan_fail(scanner, "allow is there twice; give one range, or list each value");
    field->any_value = true;
    if (scan_word(scanner, "any"))
        return true;
    if (!scan_range(scanner, "a value of this field", entry->most, &field->min, &entry->most))
        return false;
    field->max = entry->most;
    return true;
}

static bool read_timer(struct draft *draft, const struct field *field)
{
    struct scanner *scanner = &draft->scanner;
    struct behaviour *behaviour = draft->behaviour;
    double duration_ns = 0;

    if (!scan_quantity(scanner, IN_NANOSECONDS, "a time from 1ns to 3600s", 1, 3600e9,
                       &duration_ns))
        return false;
    if (field_part_count(field) > 1)
        return scan_fail(scanner, "a field that clears after a time must be in one part");
    if (behaviour->timer_count == CHIP_STATE_WORDS)
        return scan_fail(scanner, "at most %d fields can clear after a time", CHIP_STATE_WORDS);
    behaviour->timers[behaviour->timer_count++] =
        (struct timer){(unsigned)(field - draft->tables->fields), (uint64_t)llround(duration_ns)};
    return true;
}

static bool read_field_option(struct draft *draft, struct field *field, struct draft_field *entry,
                              unsigned *write_effects)
{
    struct scanner *scanner = &draft->scanner;

    if (scan_at_text(scanner) && !field->doc)
        return scan_text(scanner, "a description", MAX_DOC, &field->doc);
    if (scan_word(scanner, "alias"))
        return read_aliases(scanner, &field->aliases);
    if (scan_word(scanner, "allow"))
        return read_allowed(scanner, field, entry);
    if (scan_word(scanner, "read-clear")) {
        field->read_clear = true;
        return true;
    }
    if (scan_word(scanner, "read-only"))
        field->read_only = true;
    else if (scan_word(scanner, "write-1-clear"))
        field->one_clears = true;
    else if (scan_word(scanner, "latched"))
        field->latched = true;
    else if (!scan_word(scanner, "self-clear"))
        return scan_expected(scanner, "read-only, read-clear, write-1-clear, self-clear, latched, "
                                      "allow, alias or one description in quotes");
    else if (!scan_word(scanner, "after"))
        field->self_clears = true;
    else if (!read_timer(draft, field))
        return false;
    return ++*write_effects == 1 ||
           scan_fail(scanner,
                     "a field takes only one of read-only, write-1-clear, self-clear and latched");
}

/* One of the field's names that `other` has too, or NULL. */
static const char *shared_name(const struct field *field, const struct field *other,
                               char alias[MAX_NAME + 1])
{
    if (name_matches(field->name, other->name, other->aliases))
        return field->name;
    for (const char *rest = field->aliases; rest && *rest; rest += *rest == ' ') {
        int length = (int)strcspn(rest, " ");

        snprintf(alias, MAX_NAME + 1, "%.*s", length, rest);
        if (name_matches(alias, other->name, other->aliases))
            return alias;
        rest += length;
    }
    return NULL;
}

bool read_field(struct draft *draft)
{
    struct scanner *scanner = &draft->scanner;
    size_t index = draft->model->fields.count;
    unsigned write_effects = 0;
    char *name = NULL;

    if (index == MAX_FIELDS)
        return scan_fail(scanner, "a chip has at most %d fields; a plain register needs none",
                         MAX_FIELDS);

    struct field *field = &draft->tables->fields[index];
    struct draft_field *entry = &draft->fields[index];
    if (!scan_name(scanner, "a field's name", "", MAX_NAME, &name) ||
        !read_parts(draft, field, entry))
        return false;
    field->name = name;
    entry->line = scanner->line;
    entry->most = field_all_ones(field);
    while (!scan_at_end(scanner)) {
        if (!read_field_option(draft, field, entry, &write_effects))
            return false;
    }
    for (size_t i = 0; i < index; i++) {
        char alias[MAX_NAME + 1];
        const char *shared = shared_name(field, &draft->tables->fields[i], alias);

        if (shared)
            return scan_fail(scanner, "line %u has a field called %s already; rename one",
                             draft->fields[i].line, shared);
    }
    field->doc = field->doc ? field->doc : "";
    draft->model->fields.count++;
    draft->in_field = true;
    return true;
}

/* A field's own short list must begin at 0. Any other goes in a long one. */
static bool name_value(struct draft *draft, struct field *field, struct draft_field *entry,
                       unsigned value, const char *meaning)
{
    if (!entry->many_values && value < FIELD_FEW_VALUES && (value == 0 || field->values[0])) {
        field->values[value] = meaning;
        return true;
    }
    if (!entry->many_values) {
        entry->many_values = board_allocate(draft->scanner.board, sizeof(char *[FIELD_MAX_VALUES]));
        draft->out_of_memory = !entry->many_values;
        if (!entry->many_values)
            return false;
        field->many_values = memcpy(entry->many_values, field->values, sizeof field->values);
    }
    entry->many_values[value] = meaning;
    return true;
}

bool read_value(struct draft *draft)
{
    struct scanner *scanner = &draft->scanner;
    const char *meaning = NULL;
    unsigned first = 0;
    unsigned last = 0;

    if (!draft->in_field)
        return scan_fail(scanner, "a value needs a field above it");

    struct field *field = &draft->tables->fields[draft->model->fields.count - 1];
    struct draft_field *entry = &draft->fields[draft->model->fields.count - 1];
    if (!scan_range(scanner, "a value of this field", field_all_ones(field), &first, &last))
        return false;
    scan_mark(scanner, '=');
    if (!scan_text(scanner, "a meaning", MAX_MEANING, &meaning))
        return false;
    if (last >= FIELD_MAX_VALUES)
        return scan_fail(scanner, "only values up to %d can have a meaning; use allow for others",
                         FIELD_MAX_VALUES - 1);
    if (first < field->min || last > entry->most)
        return scan_fail(scanner, "%s allows only %u to %u", field->name, field->min, entry->most);
    for (unsigned value = first; value <= last; value++) {
        if (field_value_name(field, value))
            return scan_fail(scanner, "value %u of %s has a meaning already; keep one", value,
                             field->name);
        if (!name_value(draft, field, entry, value, meaning))
            return false;
    }
    return true;
}
