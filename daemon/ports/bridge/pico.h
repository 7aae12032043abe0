/*
 * The daemon's side of the Pico bridge. The Pico answers the master by itself, and tells what
 * happened. That is replayed into the models, and what they then hold goes back in a batch.
 */
#ifndef DAEMON_PORTS_BRIDGE_PICO_H
#define DAEMON_PORTS_BRIDGE_PICO_H

#include "daemon/ports/bridge/kind.h"
#include "proto/pico.h"

/* For the seconds that another master may have the bus. */
enum { PICO_QUEUE_WORDS = 1 << 19 };

struct pico {
    const struct bridge_pins *pins;
    enum { GREETING, SETTING_UP, STARTING, SERVING, STOPPING } stage;
    uint32_t nonce;
    bool after_magic;
    uint32_t received; /* words, from the magic on */
    uint32_t played;
    uint32_t queue[PICO_QUEUE_WORDS];

    bool awaits_done;
    uint32_t batch[PICO_MAX_BATCH / 4];
    size_t batch_size;

    /* The Pico's clock, as of the last event. */
    bool has_time;
    uint32_t high_time;
    uint32_t now_us;
    uint64_t now_ns; /* the board's time then; something else may have moved it since */

    struct pico_replay {
        unsigned messages; /* of the open transfer, or 0 */
        bool differs;      /* in this message, so that the rest of it cannot be compared */
        uint32_t active_us;
        uint8_t given;
        struct fault fired[PICO_MAX_FAULTS]; /* at the next byte */
        unsigned fired_count;
        uint32_t levels; /* of the inputs */
        uint64_t edge_ns[PICO_GPIOS];
        struct line_driver drivers[PICO_GPIOS];
    } replay;

    /* What the Pico has been told. */
    struct pico_chip {
        bool has_tables;
        bool current; /* `state` still holds on the Pico, as far as the master goes */
        struct pico_state state;
        uint64_t renew_ns;
        unsigned visits;
        uint32_t changed_us; /* by itself, in an earlier state; or 0 */
        double pins[CHIP_MAX_PINS];
    } chips[PICO_MAX_CHIPS];
    unsigned first_chip; /* of the next batch, so that each gets its turn */

    struct pico_output {
        bool told;
        bool too_fast;
        struct pico_edges edges;
    } outputs[PICO_MAX_OUTPUTS];

    struct pico_slot {
        bool taken;
        struct fault fault;
    } slots[PICO_MAX_FAULTS];
    unsigned unplayed_id; /* the latest fault that has been reported so */
};

/* Returns false if the batch has no room. */
bool pico_add(struct pico *pico, enum pico_command command, unsigned index, const void *body,
              size_t size);

/* The Pico's first microsecond that is not before a board time, which must not be past. */
static inline uint32_t pico_time_us(const struct pico *pico, uint64_t time_ns)
{
    return pico->now_us + (uint32_t)((time_ns - pico->now_ns + 999) / 1000);
}

/* Each adds to the batch what has changed, and returns false if not all of that fitted. */
bool pico_update_chips(struct pico *pico, struct vi2c_board *board);
bool pico_update_outputs(struct pico *pico, struct vi2c_board *board);
bool pico_update_faults(struct pico *pico, struct vi2c_board *board);

/* Whether the Pico was told that a chip would change by itself, at most so long ago. */
bool pico_has_just_changed(const struct pico *pico, unsigned chip, uint32_t within_us);

/* Every chip's state is to be sent again. */
void pico_doubt_chips(struct pico *pico);

/* For struct bridge_kind's take_board(). */
bool pico_plan_pins(struct vi2c_board *board, const struct wiring *wiring,
                    struct bridge_pins *pins);

/* Plays an event of the bus, a pin or a loss. False if it makes no sense. */
bool pico_replay(struct pico *pico, struct vi2c_board *board, enum pico_event kind, unsigned data);

/* Closes a transfer that its master has left open for long. */
void pico_give_up_bus(struct pico *pico, struct vi2c_board *board);

#endif
