#include "devices/core/faults.h"

#include <errno.h>
#include <string.h>

#include "devices/chance/splitmix.h"
#include "devices/core/board.h"
#include "devices/core/registers.h"

#define MAX_STRETCH_NS (3600 * NS_PER_S)

enum { MAX_BYTE_NUMBER = 8192 };

const char *const fault_kind_names[] = {[VI2C_FAULT_NACK_ADDRESS] = "nack-address",
                                        [VI2C_FAULT_NACK_BYTE] = "nack-byte",
                                        [VI2C_FAULT_FLIP] = "flip",
                                        [VI2C_FAULT_STRETCH] = "stretch",
                                        [VI2C_FAULT_ARBITRATION] = "arbitration",
                                        [VI2C_FAULT_STUCK] = "stuck",
                                        [VI2C_FAULT_BROWN_OUT] = "brown-out"};

/* What is wrong with it, or NULL. */
static const char *check_plan(const struct vi2c_fault *plan, const struct chip *chip)
{
    if ((unsigned)plan->kind >= FAULT_KINDS)
        return "there is no such kind of fault";
    if (plan->kind == VI2C_FAULT_NACK_BYTE && (plan->amount < 1 || plan->amount > MAX_BYTE_NUMBER))
        return "the byte to NACK is from 1, the subaddress, to 8192";
    if (plan->kind == VI2C_FAULT_FLIP && (plan->amount < 1 || plan->amount > UINT8_MAX))
        return "the bits to flip are a mask from 0x01 to 0xff";
    if (plan->kind == VI2C_FAULT_STRETCH && (plan->amount < 1 || plan->amount > MAX_STRETCH_NS))
        return "a stretch lasts from 1 ns to 1 h";
    if (!(plan->rate >= 0 && plan->rate <= 1))
        return "a rate is from 0 to 100 %";
    if (!chip->model->read && (plan->kind == VI2C_FAULT_FLIP ||
                               (plan->kind == VI2C_FAULT_NACK_ADDRESS && plan->at_register)))
        return "that fault needs a read, and the chip is write-only";
    return NULL;
}

/* A program that knows only chips of one byte may have left junk in the high one. */
unsigned fault_subaddress(const struct vi2c_fault *plan, const struct chip *chip)
{
    bool is_wide = chip->model->subaddress == TWO_BYTE_SUBADDRESS || chip->model->block_bits;

    return (is_wide ? (unsigned)plan->subaddress_high << 8 : 0) | plan->subaddress;
}

int vi2c_board_add_fault(struct vi2c_board *board, const struct vi2c_fault *fault)
{
    struct faults *faults = &board->faults;
    const struct chip *chip = board_chip(board, fault->chip);

    if (!chip)
        return -ENOENT;
    if (check_plan(fault, chip))
        return board_fail(board, EINVAL, "%s", check_plan(fault, chip));
    if (fault->at_register && !chip_has_subaddress(chip, fault_subaddress(fault, chip)))
        return board_fail(board, EINVAL, "the %s has no register %0*Xh", chip->model->part,
                          subaddress_digits(chip->model), fault_subaddress(fault, chip));
    if (faults->count == MAX_FAULTS)
        return board_fail(board, ENOSPC, "a board holds %d faults; clear some", MAX_FAULTS);

    struct fault *added = &faults->list[faults->count++];
    faults->last_id = faults->last_id % INT32_MAX + 1;
    *added =
        (struct fault){faults->last_id, (unsigned)(chip - board->chips), *fault, 0, fault->seed};
    added->plan.chip = NULL;
    return (int)added->id;
}

int vi2c_board_clear_fault(struct vi2c_board *board, unsigned id)
{
    struct faults *faults = &board->faults;
    unsigned kept = 0;

    for (unsigned i = 0; id && i < faults->count; i++) {
        if (faults->list[i].id != id)
            faults->list[kept++] = faults->list[i];
    }
    if (id && kept == faults->count)
        return board_fail(board, ENOENT, "there is no fault %u", id);
    faults->count = kept;
    wires_follow_board(board);
    return 0;
}

bool fault_holds_sda(const struct vi2c_board *board, const struct fault *fault)
{
    return fault->holds_bus && fault->visits == board->chips[fault->chip].visits;
}

const struct fault *faults_holding_bus(const struct vi2c_board *board)
{
    const struct faults *faults = &board->faults;

    for (const struct fault *fault = faults->list; fault < faults->list + faults->count; fault++) {
        if (fault_holds_sda(board, fault) && !faults->paused &&
            set_any(set_both(board->segments.joined, set_of(fault->chip))))
            return fault;
    }
    return NULL;
}

static bool is_aimed_at(const struct fault *fault, const struct chip *chip, bool reading,
                        enum fault_moment moment, uint8_t byte)
{
    const struct vi2c_fault *plan = &fault->plan;
    unsigned size = model_subaddress_size(chip->model);
    bool is_subaddress = moment == AT_WRITE && chip->message_bytes < size;
    unsigned blocks = chip->model->block_bits;
    unsigned high = blocks ? chip->address_byte >> 1 & blocks : chip->pointer_high;
    unsigned pointed = is_subaddress ? high << 8 | byte : chip_pointer(chip);
    bool there = !plan->at_register || (!(is_subaddress && chip->message_bytes + 1 < size) &&
                                        (pointed & ~(unsigned)chip->model->pointer_flags) ==
                                            fault_subaddress(plan, chip));

    switch (plan->kind) {
    case VI2C_FAULT_NACK_ADDRESS:
        return moment == AT_ADDRESS && there && (reading || !plan->at_register);
    case VI2C_FAULT_NACK_BYTE:
        return moment == AT_WRITE && there && chip->message_bytes + 1 == plan->amount;
    case VI2C_FAULT_FLIP:
        return moment == AT_READ && there;
    default:
        return plan->at_register ? moment != AT_ADDRESS && !is_subaddress && there
                                 : moment == AT_ADDRESS;
    }
}

static bool is_due(struct fault *fault)
{
    return (fault->plan.times == 0 || fault->fired < fault->plan.times) &&
           (fault->plan.rate == 0 ||
            (double)splitmix_next(&fault->noise) / SPLITMIX_RANGE < fault->plan.rate);
}

static const char *fail(struct vi2c_board *board, int error, const char *reason)
{
    board->bus.failure = error;
    return reason;
}

static const char *stretch(struct vi2c_board *board, uint64_t duration_ns)
{
    struct faults *faults = &board->faults;
    uint64_t left_ns = faults->timeout_ns - faults->stretched_ns;
    uint64_t spent_ns = duration_ns < left_ns ? duration_ns : left_ns;

    /* On the wires it is for the master to give up. */
    if (board->bus.by_wires) {
        faults->stretched_ns += duration_ns;
        return NULL;
    }
    faults->stretched_ns += spent_ns;
    if (!board->bus.instant)
        vi2c_board_step(board, spent_ns);
    return duration_ns < left_ns
               ? NULL
               : fail(board, ETIMEDOUT, "held SCL low past the adapter's time-out, by a fault");
}

/* What it spoils is no mistake of the driver's, and so no finding. */
static void brown_out(struct chip *chip)
{
    struct findings *findings = chip->findings;

    chip->findings = NULL;
    if (chip->model->halt)
        chip->model->halt(chip);
    chip->findings = findings;
    chip_power_cycle(chip);
}

static const char *fire(struct vi2c_board *board, struct fault *fault, uint8_t *byte)
{
    struct chip *chip = &board->chips[fault->chip];

    switch (fault->plan.kind) {
    case VI2C_FAULT_FLIP:
        *byte ^= (uint8_t)fault->plan.amount;
        return NULL;
    case VI2C_FAULT_STRETCH:
        return stretch(board, fault->plan.amount);
    case VI2C_FAULT_ARBITRATION:
        return fail(board, EAGAIN, "was being addressed when a fault lost the arbitration");
    case VI2C_FAULT_STUCK:
        fault->holds_bus = true;
        fault->visits = chip->visits;
        return fail(board, ETIMEDOUT, "has begun to hold SDA low, by a fault");
    case VI2C_FAULT_BROWN_OUT:
        brown_out(chip);
        board_judge(board, chip);
        return "was reset by a brown-out fault";
    default:
        return "was made to NACK by a fault";
    }
}

const char *faults_intercept(struct vi2c_board *board, struct chip *chip, enum fault_moment moment,
                             uint8_t *byte)
{
    struct faults *faults = &board->faults;
    const char *refusal = NULL;

    for (unsigned i = 0; !refusal && i < (faults->paused ? faults->relayed_count : faults->count);
         i++) {
        struct fault *fault = faults->paused ? &faults->relayed[i] : &faults->list[i];

        if (&board->chips[fault->chip] != chip ||
            !is_aimed_at(fault, chip, board->bus.reading, moment, *byte) || !is_due(fault))
            continue;
        fault->fired++;
        refusal = fire(board, fault, byte);
        OBSERVE(chip->observer, board->time_ns, chip, FAULT_FIRED, (uint8_t)fault->plan.kind,
                .from = (uint32_t)board->bus.failure);
    }
    return refusal;
}
