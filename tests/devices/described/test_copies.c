/* A described copy of each built-in chip answers seeded random traffic as the original does. */
#include <string.h>

#include "devices/chance/splitmix.h"
#include "devices/chips/models.h"
#include "devices/chips/quirks.h"
#include "devices/core/pins.h"
#include "devices/core/registers.h"
#include "devices/core/rules.h"
#include "devices/described/printer.h"
#include "tests/support/suite.h"

enum { ACTIONS = 20000, CCSTAT = 0x15 };

static const char *const names[] = {"an5394", "ml86640", "msm7650", "lc74950", "tc90a58"};

struct twins {
    struct vi2c_board *original;
    struct vi2c_board *copy;
    uint64_t random;
    bool allows_quirks;
    bool captioned; /* since reset, the ML86640 has had a caption byte, or a field has passed */
};

static unsigned draw(struct twins *twins, unsigned count)
{
    return (unsigned)(splitmix_next(&twins->random) % count);
}

static bool has_quirk_of(const struct twins *twins, const char *name)
{
    return twins->allows_quirks && strcmp(twins->original->chips->model->name, name) == 0;
}

static bool may_differ(const struct twins *twins, unsigned subaddress)
{
    return has_quirk_of(twins, "ml86640") && twins->captioned && subaddress == CCSTAT;
}

/* Bytes take no time, so that only a step brings a vertical sync. */
static struct vi2c_board *board_of(const char *name, const char *description)
{
    struct vi2c_board *board = vi2c_board_new();

    ck_assert_msg(!description || vi2c_board_describe(board, description) == 0, "%s",
                  vi2c_board_error(board));
    ck_assert_int_eq(vi2c_board_add_chip(board, name, name, 0), 0);
    board->bus.instant = true;
    return board;
}

static struct twins make_twins(const char *name, bool allows_quirks)
{
    static char text[PRINTED_SIZE];
    const struct model *model = models_find(name);

    ck_assert_ptr_null(description_print(model, quirks_of(model), text));
    return (struct twins){board_of(name, NULL), board_of(name, text), 1, allows_quirks};
}

static void free_twins(struct twins *twins)
{
    vi2c_board_free(twins->original);
    vi2c_board_free(twins->copy);
}

static bool same_byte(struct twins *twins, bool read, unsigned index)
{
    const struct chip *chip = twins->original->chips;
    unsigned pointer = chip->pointer;
    uint8_t byte = (uint8_t)draw(twins, 256);

    if (read) {
        byte = vi2c_board_read(twins->original);
        return vi2c_board_read(twins->copy) == byte || may_differ(twins, pointer);
    }
    for (int tries = 0; index == 0 && tries < 20 && !chip->map[byte].present && draw(twins, 30);
         tries++)
        byte = (uint8_t)draw(twins, tries < 10 ? 256 : 4);
    if (index > 0 && has_quirk_of(twins, "an5394") && (pointer & 0x1f) >= 0x1a)
        return true;
    twins->captioned |= index > 0 && pointer >= 0x11 && pointer <= 0x14;
    return vi2c_board_write(twins->original, byte) == vi2c_board_write(twins->copy, byte);
}

static bool same_transfer(struct twins *twins)
{
    bool same = true;

    for (unsigned messages = 1 + draw(twins, 2); messages > 0; messages--) {
        unsigned address = twins->original->chips->address ^ (draw(twins, 20) ? 0 : draw(twins, 4));
        bool read = draw(twins, 3) == 0;
        bool acked = vi2c_board_start(twins->original, address, read);
        unsigned length = acked ? draw(twins, 10) : 0;

        same &= vi2c_board_start(twins->copy, address, read) == acked;
        for (unsigned i = 0; i < length; i++)
            same &= same_byte(twins, read, i);
    }
    vi2c_board_stop(twins->original);
    vi2c_board_stop(twins->copy);
    return same;
}

/* Each goes to a vertical sync of its own, since the original's rate may follow its registers. */
static bool step_both(struct twins *twins)
{
    const char *name = twins->copy->chips->name;

    twins->captioned = true;
    return vi2c_board_step_vsync(twins->original, name) < 0 ||
           vi2c_board_step_vsync(twins->copy, name) == 0;
}

/* A strap goes either way. Any other pin but the sync is mostly as it should be. */
static bool drive_both(struct twins *twins)
{
    const struct chip *chip = twins->copy->chips;
    const struct pin *pin = &chip->model->pins.rows[draw(twins, (unsigned)chip->model->pins.count)];
    double other = pin->role == ROLE_SUPPLY ? pin->min - 0.01 : pin->initial == 0;
    double values[] = {other, pin->role == ROLE_STRAP && draw(twins, 2) ? other : pin->initial};
    bool same = true;

    for (size_t i = 0; pin->kind != PIN_PULSE && i < LENGTH(values); i++) {
        same &= vi2c_board_set_pin(twins->original, chip->name, pin->name, values[i]) == 0 &&
                vi2c_board_set_pin(twins->copy, chip->name, pin->name, values[i]) == 0;
        twins->captioned &= !chip->halted;
        same &= same_transfer(twins);
    }
    return same;
}

/* The events of the rules that all chips have. Each list is then cleared. */
static void take_events(struct vi2c_board *board, char *text, size_t size)
{
    *text = '\0';
    for (size_t i = 0; i < board->findings.count; i++) {
        const struct finding *finding = &board->findings.entries[i];

        for (int rule = RULE_UNKNOWN_SUBADDRESS; rule <= RULE_NOT_RUNNING; rule++) {
            if (finding->rule == &common_rules[rule])
                text_append(text, size, "%s: %s\n", finding->shown.id, finding->shown.message);
        }
    }
    findings_clear_events(&board->findings);
}

static bool same_effects(struct twins *twins)
{
    char events[2][4000];

    board_catch_up(twins->original);
    board_catch_up(twins->copy);
    for (unsigned slot = 0; slot < REGISTER_SPACE; slot++) {
        if (twins->original->chips->active[slot] != twins->copy->chips->active[slot] &&
            !may_differ(twins, slot))
            return false;
    }
    take_events(twins->original, events[0], sizeof events[0]);
    take_events(twins->copy, events[1], sizeof events[1]);
    return strcmp(events[0], events[1]) == 0;
}

static int actions_until_they_differ(const char *name, bool allows_quirks)
{
    struct twins twins = make_twins(name, allows_quirks);
    int count = 0;

    for (; count < ACTIONS; count++) {
        unsigned choice = draw(&twins, 20);
        bool same = choice == 0   ? drive_both(&twins)
                    : choice <= 2 ? step_both(&twins)
                                  : same_transfer(&twins);

        if (!same || !same_effects(&twins))
            break;
    }
    free_twins(&twins);
    return count;
}

START_TEST(a_copy_answers_as_the_original_does)
{
    ck_assert_int_eq(actions_until_they_differ(names[_i], true), ACTIONS);
}
END_TEST

START_TEST(the_traffic_finds_the_quirks_that_are_listed)
{
    ck_assert_int_lt(actions_until_they_differ("an5394", false), ACTIONS);
    ck_assert_int_lt(actions_until_they_differ("ml86640", false), ACTIONS);
}
END_TEST

START_TEST(a_copy_has_the_same_fields_and_first_sync)
{
    struct twins twins = make_twins(names[_i], true);
    const struct model *original = twins.original->chips->model;
    const struct model *copy = twins.copy->chips->model;
    size_t matched = 0;

    for (size_t i = 0; i < original->fields.count * copy->fields.count; i++) {
        const struct field *ours = &original->fields.rows[i / copy->fields.count];
        const struct field *theirs = &copy->fields.rows[i % copy->fields.count];

        if (strcmp(ours->name, theirs->name) != 0)
            continue;
        matched++;
        ck_assert_str_eq(ours->doc, theirs->doc);
        ck_assert_pstr_eq(ours->aliases, theirs->aliases);
        ck_assert_mem_eq(ours->parts, theirs->parts, sizeof ours->parts);
        for (unsigned value = 0; value <= field_all_ones(ours) && value < 32; value++)
            ck_assert_pstr_eq(field_meaning(ours, value), field_meaning(theirs, value));
    }
    ck_assert_uint_eq(matched, original->fields.count);
    ck_assert_uint_eq(copy->max_speed_hz, original->max_speed_hz);
    ck_assert_uint_eq(chip_next_vsync_ns(twins.copy->chips),
                      chip_next_vsync_ns(twins.original->chips));
    free_twins(&twins);
}
END_TEST

void add_tests(TCase *tests)
{
    add_table_test(tests, a_copy_answers_as_the_original_does, names);
    tcase_add_test(tests, the_traffic_finds_the_quirks_that_are_listed);
    add_table_test(tests, a_copy_has_the_same_fields_and_first_sync, names);
}
