/* Keeps the Pico's slots filled with the board's faults. The Pico decides when each fires. */
#include <math.h>
#include <string.h>

#include "daemon/ports/bridge/pico.h"
#include "devices/chance/splitmix.h"

_Static_assert((int)MAX_FAULTS <= (int)PICO_MAX_FAULTS, "every fault has a slot");

static bool is_playable(const struct fault *fault)
{
    return fault->plan.kind == VI2C_FAULT_NACK_ADDRESS ||
           fault->plan.kind == VI2C_FAULT_NACK_BYTE || fault->plan.kind == VI2C_FAULT_FLIP;
}

static bool is_spent(const struct fault *fault)
{
    return fault->plan.times && fault->fired >= fault->plan.times;
}

static struct pico_fault describe(const struct vi2c_board *board, const struct fault *fault)
{
    const struct vi2c_fault *plan = &fault->plan;
    enum pico_fault_kind kind = plan->kind == VI2C_FAULT_FLIP        ? PICO_FLIP
                                : plan->kind == VI2C_FAULT_NACK_BYTE ? PICO_NACK_BYTE
                                                                     : PICO_NACK_ADDRESS;

    return (struct pico_fault){(uint8_t)fault->chip,
                               (uint8_t)kind,
                               plan->at_register,
                               (uint16_t)fault_subaddress(plan, &board->chips[fault->chip]),
                               (uint16_t)plan->amount,
                               plan->times,
                               plan->seed,
                               (uint64_t)ceil(plan->rate * SPLITMIX_RANGE)};
}

/* A state file may bring another fault with the same id. */
static bool holds(const struct vi2c_board *board, const struct pico_slot *slot,
                  const struct fault *fault)
{
    struct pico_fault ours = describe(board, &slot->fault);
    struct pico_fault theirs = describe(board, fault);

    return slot->taken && slot->fault.id == fault->id && is_playable(fault) && !is_spent(fault) &&
           memcmp(&ours, &theirs, sizeof ours) == 0;
}

static bool is_wanted(const struct vi2c_board *board, const struct pico_slot *slot)
{
    const struct faults *faults = &board->faults;

    for (unsigned i = 0; i < faults->count; i++) {
        if (holds(board, slot, &faults->list[i]))
            return true;
    }
    return false;
}

/* `ended` slots may yet be heard to fire, so they stay as they are until this batch is done. */
static bool place(struct pico *pico, const struct vi2c_board *board, const struct fault *fault,
                  uint32_t ended)
{
    struct pico_fault plan = describe(board, fault);
    unsigned slot = 0;

    for (unsigned i = 0; i < PICO_MAX_FAULTS; i++) {
        if (holds(board, &pico->slots[i], fault))
            return true;
    }
    while (slot < PICO_MAX_FAULTS && (pico->slots[slot].taken || (ended >> slot & 1)))
        slot++;
    plan.times -= plan.times ? fault->fired : 0;
    plan.noise = fault->noise;
    if (slot == PICO_MAX_FAULTS || !pico_add(pico, PICO_FAULT, slot, &plan, sizeof plan))
        return false;
    pico->slots[slot] = (struct pico_slot){true, *fault};
    return true;
}

bool pico_update_faults(struct pico *pico, struct vi2c_board *board)
{
    const struct faults *faults = &board->faults;
    uint32_t ended = 0;

    for (unsigned i = 0; i < PICO_MAX_FAULTS; i++) {
        if (!pico->slots[i].taken || is_wanted(board, &pico->slots[i]))
            continue;
        if (!pico_add(pico, PICO_END_FAULT, i, NULL, 0))
            return false;
        pico->slots[i].taken = false;
        ended |= 1U << i;
    }
    for (const struct fault *fault = faults->list; fault < faults->list + faults->count; fault++) {
        if (is_playable(fault) && !is_spent(fault) && !place(pico, board, fault, ended))
            return false;
        if (is_playable(fault) || fault->id <= pico->unplayed_id)
            continue;
        pico->unplayed_id = fault->id;
        relay_report(
            board, RELAY_UNPLAYED, board->chips[fault->chip].address,
            "fault %u is of kind %s, and a Pico plays only nack-address, nack-byte and flip",
            fault->id, fault_kind_names[fault->plan.kind]);
    }
    return true;
}
