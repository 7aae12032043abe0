/* SCL and SDA as open-drain wires, and the decoder that turns their edges into the bus's bytes. */
#ifndef DEVICES_CORE_WIRES_H
#define DEVICES_CORE_WIRES_H

#include "devices/core/model.h"
#include "devices/core/time/bus_timing.h"
#include "devices/vi2c_board.h"

enum { BOTH_WIRES = VI2C_SCL | VI2C_SDA };

/* The first rules are the intervals'. Too short a period is RULE_BUS_TOO_FAST. */
enum wire_rule {
    RULE_ACK_LAST_BYTE = T_PERIOD,
    RULE_DRIVEN_HIGH,
    RULE_STRETCH_IGNORED,
    RULE_STOP_BLOCKED,
    RULE_SDA_WHILE_HIGH, /* of the bus, not of a chip */
    WIRE_RULE_COUNT
};
extern const struct rule wire_rules[WIRE_RULE_COUNT];

/* What the latest change amounted to. A byte is told at the rising edge of its ninth clock. */
struct heard {
    enum { HEARD_NOTHING, HEARD_START, HEARD_ADDRESS, HEARD_WRITE, HEARD_READ, HEARD_STOP } kind;
    uint8_t byte;
    bool acked;

    /* By this board's chips. The wires differ from these only in a recording. */
    uint8_t our_byte;
    bool our_ack;
};

/* Zeroed, the bus is idle. Masks are of VI2C_SCL and VI2C_SDA. */
struct wires {
    uint8_t pulled; /* low, by the master */
    uint8_t forced; /* high, by the master */
    uint8_t low;    /* as far as the decoder has come */
    bool used;
    uint64_t moves; /* the master's */

    /* A recording has its own chips' answers in it, so ours hold no wire. */
    bool recorded;
    uint64_t sample_ns;

    enum { BUS_IDLE, IN_ADDRESS, IN_WRITE, IN_READ } phase;
    unsigned clocks;   /* of this byte, 0 to 9 */
    unsigned bits;     /* that they took in */
    unsigned messages; /* of this transfer */
    bool sending;      /* a chip has a byte on its way out */
    bool read_on;      /* because the master ACKed the one before */
    bool tried_stop;   /* in this clock, against a chip */
    unsigned broken;   /* bytes that a START or STOP has cut short, since the last whole one */
    uint64_t start_ns;
    struct heard heard;
    struct stopwatch stopwatch;

    /* The chip that was addressed lets go when it is reset, which its `visits` show. */
    bool has_chip;
    unsigned chip;
    unsigned visits;
    bool answers_low;
    bool had_rival;      /* an arbitration fault has taken SDA in this message */
    uint64_t stretch_ns; /* to begin after this byte */
    uint64_t scl_until_ns;
    uint64_t sda_until_ns;
};

/* Holds the shortest intervals, each up to `doubt_ns` longer, against every running chip in reach.
 */
void wires_judge_timing(struct vi2c_board *board, const struct stopwatch *watch, uint64_t doubt_ns);

/* The wires that the board's side pulls low at a time, now or later, if the master does nothing. */
unsigned wires_held(const struct vi2c_board *board, uint64_t time_ns);

/* When a hold that lasts for a time ends, if that is after `after_ns`. Otherwise TIME_NEVER. */
uint64_t wires_release_ns(const struct vi2c_board *board, uint64_t after_ns);

enum vi2c_drive wires_drive_of(const struct vi2c_board *board, unsigned wire);

/* After anything that may have made a chip let go, so that the edge has its true time. */
void wires_follow_board(struct vi2c_board *board);

/* For a byte-level master. False if a wire is low; otherwise any transfer by wires is over. */
bool wires_give_way(struct vi2c_board *board);

/* The master has gone, and its wires float up. A chip may still hold one. */
void wires_unplug(struct vi2c_board *board);

/* A recording's first levels, each change of them, and its end. */
void wires_begin_recording(struct vi2c_board *board, unsigned levels, uint64_t sample_ns);
struct heard wires_play_recorded(struct vi2c_board *board, unsigned levels);
void wires_end_recording(struct vi2c_board *board);

#endif
