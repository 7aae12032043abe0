/* Which chips hear the master: each chip's addresses, and the muxes that lie before it. */
#ifndef DEVICES_CORE_SEGMENTS_H
#define DEVICES_CORE_SEGMENTS_H

#include "devices/core/chip.h"

enum { BOARD_MAX_CHIPS = 128, MUX_SEGMENTS = 8, ADDRESSES = 128 };

/* Places on a board. With these, a transfer costs the same however many chips there are. */
struct chip_set {
    uint64_t low;
    uint64_t high;
};

static inline struct chip_set set_of(unsigned place)
{
    return (struct chip_set){(uint64_t)(place < 64) << place % 64, (uint64_t)(place >= 64)
                                                                       << place % 64};
}

static inline struct chip_set set_both(struct chip_set one, struct chip_set other)
{
    return (struct chip_set){one.low & other.low, one.high & other.high};
}

static inline void set_add(struct chip_set *set, struct chip_set more)
{
    *set = (struct chip_set){set->low | more.low, set->high | more.high};
}

static inline void set_remove(struct chip_set *set, struct chip_set some)
{
    *set = (struct chip_set){set->low & ~some.low, set->high & ~some.high};
}

static inline bool set_any(struct chip_set set)
{
    return set.low | set.high;
}

/* Both are for a set that is not empty. */
static inline unsigned set_first(struct chip_set set)
{
    return (unsigned)(set.low ? __builtin_ctzll(set.low) : 64 + __builtin_ctzll(set.high));
}

static inline struct chip_set set_rest(struct chip_set set)
{
    return (struct chip_set){set.low & (set.low - 1),
                             set.low ? set.high : set.high & (set.high - 1)};
}

/* The body finds each place with set_first(rest). */
#define EACH_OF(rest, set)                                                                         \
    for (struct chip_set rest = (set); set_any(rest); (rest) = set_rest(rest))

/* It all follows from the chips. */
struct segments {
    struct chip_set joined; /* to the master, now */
    struct chip_set at[ADDRESSES];
    struct chip_set trunk; /* behind no mux */
    struct chip_set muxes;
    struct chip_set slow;             /* for the bus's speed */
    struct chip_set timed;            /* time alone can change them */
    uint32_t strictest_ns[INTERVALS]; /* of any chip's minimums */
    struct chip_set behind[BOARD_MAX_CHIPS][MUX_SEGMENTS];
};

struct vi2c_board;

/* After chips have been added or replaced, or the bus's speed has changed. */
void segments_survey(struct vi2c_board *board);

/* After one chip has changed. */
void segments_follow(struct vi2c_board *board, const struct chip *chip);

/* Whether one of the two is joined to the master whenever the other is. */
bool segments_always_meet(const struct chip *one, const struct chip *other);

/* Of a chip that is not joined: it, or the mux before it, that is on the first closed segment. */
const struct chip *segments_cut_off(const struct chip *chip);

/* For a chip from chip_init(): puts it on `bus`, which is as "mux.5", once it is attached. */
int segments_place(struct vi2c_board *board, struct chip *chip, const char *bus);

enum { SEGMENT_NAME_SIZE = CHIP_NAME_SIZE + 4 };

/* As "mux.5", for a chip that is behind a mux. Returns `text`. */
const char *segment_name(const struct chip *chip, char text[SEGMENT_NAME_SIZE]);

#endif
