/* The order is found by trying writes on a copy, so no chip needs rules of its own here. */
#include "daemon/board/set_up.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "devices/core/registers.h"

/* Flags and commands are no settings, and reserved bits are put right. */
static uint8_t setting_of(const struct chip *chip, unsigned slot)
{
    const struct reg_masks *masks = &chip->map[slot];
    unsigned kept = masks->reserved | masks->fixed | masks->read_clear;

    return (uint8_t)(((chip->written[slot] & ~kept) | (masks->reset & kept)) &
                     ~(unsigned)(masks->one_clears | masks->self_clears));
}

static bool needs_writing(const struct chip *chip, unsigned slot)
{
    const struct reg_masks *masks = &chip->map[slot];
    unsigned fresh = masks->reset & ~(unsigned)(masks->one_clears | masks->self_clears);

    return masks->present && !masks->read_only &&
           (chip->model->undefined_at_power_on || setting_of(chip, slot) != fresh);
}

static void write_to(struct chip *copy, unsigned slot, uint8_t value)
{
    chip_bus_start(copy, copy->address, false);
    chip_bus_point(copy, register_subaddress(copy->model, slot));
    chip_bus_write(copy, value);
}

static bool is_latching(const struct chip *chip)
{
    return chip->model->latching && chip->model->latching(chip);
}

/* A rule that it breaks weighs more than a V-latch that would hold back the writes to come. */
static unsigned harm_of_write(struct chip *copy, unsigned slot, uint8_t value)
{
    const struct chip before = *copy;
    struct findings *findings = copy->findings;

    findings->count = 0;
    findings->transfer = 0;
    chip_judge(copy);
    findings->transfer = 1;
    write_to(copy, slot, value);
    chip_judge(copy);

    unsigned harm = is_latching(copy);
    for (size_t i = 0; i < findings->count; i++)
        harm += findings->entries[i].shown.transfer == 1 ? 2 : 0;
    *copy = before;
    return harm;
}

/* Of those from `first` on: the lowest that does no harm, or else the least harmful. */
static unsigned choose_next(struct chip *copy, const struct set_up *plan, unsigned first)
{
    unsigned least = UINT_MAX;
    unsigned best = first;

    for (unsigned i = first; i < plan->count && least > is_latching(copy); i++) {
        unsigned harm = harm_of_write(copy, plan->slots[i], plan->values[plan->slots[i]]);

        best = harm < least ? i : best;
        least = harm < least ? harm : least;
    }
    return best;
}

/* A second passes before the writes and after them, so that only the values are judged. */
static void try_plan(struct snapshot *copy, struct set_up *plan)
{
    struct chip *chip = copy->chips;
    struct findings *findings = chip->findings;

    chip_power_cycle(chip);
    snapshot_catch_up(copy, chip->time_ns + NS_PER_S);
    findings->count = 0;
    for (unsigned i = 0; i < plan->count; i++)
        write_to(chip, plan->slots[i], plan->values[plan->slots[i]]);
    plan->waits = chip->model->vsync_hz && memcmp(chip->written, chip->active, REGISTER_SPACE) != 0;
    snapshot_catch_up(copy, chip->time_ns + NS_PER_S);
    chip_judge(chip);
    for (plan->warning_count = 0;
         plan->warning_count < findings->count && plan->warning_count < SET_UP_WARNINGS;
         plan->warning_count++)
        plan->warnings[plan->warning_count] = findings->entries[plan->warning_count].shown;
}

bool set_up_plan(const struct chip *chip, struct set_up *plan)
{
    struct findings *findings = calloc(1, sizeof *findings);
    struct snapshot copy;

    if (!findings)
        return false;
    plan->count = 0;
    for (unsigned slot = 0; slot < REGISTER_SPACE; slot++) {
        plan->values[slot] = setting_of(chip, slot);
        if (needs_writing(chip, slot))
            plan->slots[plan->count++] = (uint8_t)slot;
    }
    snapshot_take(&copy, chip);
    chip_power_cycle(copy.chips);
    copy.chips->findings = findings;
    copy.chips->by_viewer = false;
    copy.chips->configured = true; /* so that it is judged before the first write too */
    for (unsigned done = 0; done < plan->count; done++) {
        unsigned chosen = choose_next(copy.chips, plan, done);
        uint8_t slot = plan->slots[chosen];

        memmove(&plan->slots[done + 1], &plan->slots[done], chosen - done);
        plan->slots[done] = slot;
        write_to(copy.chips, slot, plan->values[slot]);
    }
    try_plan(&copy, plan);
    free(findings);
    return true;
}
