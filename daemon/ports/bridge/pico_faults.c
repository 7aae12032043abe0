/* Keeps the Pico's slots filled with the board's faults. The Pico decides when each fires. */
#include <math.h>
#include <string.h>

#include "daemon/ports/bridge/pico.h"
#include "devices/chance/splitmix.h"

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

static bool has_slot(const struct pico *pico, const struct vi2c_board *board,
                     const struct fault *fault)
{
    for (unsigned i = 0; i < PICO_MAX_FAULTS; i++) {
        if (holds(board, &pico->slots[i], fault))
            return true;
    }
    return false;
}

static void report_unplayed(struct pico *pico, struct vi2c_board *board, const struct fault *fault)
{
    unsigned address = board->chips[fault->chip].address;

    if (fault->id <= pico->unplayed_id)
        return;
    pico->unplayed_id = fault->id;
    if (is_playable(fault))
        relay_report(board, RELAY_UNPLAYED, address,
                     "fault %u must wait, since a Pico plays %d at a time", fault->id,
                     PICO_MAX_FAULTS);
    else
        relay_report(
            board, RELAY_UNPLAYED, address,
            "fault %u is of kind %s, and a Pico plays only nack-address, nack-byte and flip",
            fault->id, fault_kind_names[fault->plan.kind]);
}

static bool place(struct pico *pico, struct vi2c_board *board, const struct fault *fault)
{
    struct pico_fault plan = describe(board, fault);
    unsigned slot = 0;

    while (slot < PICO_MAX_FAULTS && pico->slots[slot].taken)
        slot++;
    if (slot == PICO_MAX_FAULTS || !is_playable(fault)) {
        report_unplayed(pico, board, fault);
        return true;
    }
    plan.times -= plan.times ? fault->fired : 0;
    plan.noise = fault->noise;
    if (!pico_add(pico, PICO_FAULT, slot, &plan, sizeof plan))
        return false;
    pico->slots[slot] = (struct pico_slot){true, *fault};
    return true;
}

/* A slot that has just ended may yet be heard to fire, so none is filled in the same batch. */
bool pico_update_faults(struct pico *pico, struct vi2c_board *board)
{
    const struct faults *faults = &board->faults;
    bool whole = true;

    for (unsigned i = 0; i < PICO_MAX_FAULTS; i++) {
        if (pico->slots[i].taken && !is_wanted(board, &pico->slots[i])) {
            pico->slots[i].taken = !pico_add(pico, PICO_END_FAULT, i, NULL, 0);
            whole = false;
        }
    }
    for (const struct fault *fault = faults->list; whole && fault < faults->list + faults->count;
         fault++)
        whole = is_spent(fault) || has_slot(pico, board, fault) || place(pico, board, fault);
    return whole;
}
