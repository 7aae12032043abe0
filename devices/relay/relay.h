/*
 * The bus for a master on real wires, whose messages a bridge tells of once they are over. A write
 * is replayed. A read is worked out on a copy before it begins, and replayed when its length is
 * known. A bridge cannot tell a STOP from a repeated START, so each message is a transfer.
 */
#ifndef DEVICES_RELAY_RELAY_H
#define DEVICES_RELAY_RELAY_H

#include "devices/core/board.h"

enum relay_rule {
    RELAY_MISSED_NACK,
    RELAY_TIME_OUT,
    RELAY_INTERFERENCE,
    RELAY_OVERFLOW,
    RELAY_WRONG_READ,
    RELAY_LOST,
    RELAY_WRONG_ANSWER,
    RELAY_TOO_FAST,
    RELAY_NO_START,
    RELAY_UNPLAYED,
    RELAY_RULE_COUNT
};

extern const struct rule relay_rules[RELAY_RULE_COUNT];

/* One port's read, from its preparation until its replay. It starts as zeros. */
struct read_ahead {
    bool valid;
    bool refused;
    size_t length;
    unsigned pointer;
    unsigned visits;
};

void relay_write(struct vi2c_board *board, struct read_ahead *ahead, unsigned address,
                 const uint8_t *bytes, size_t length);

/* Gives the next `length` bytes that a read would get: FFh if it would be NACKed. */
void relay_prepare(struct vi2c_board *board, struct read_ahead *ahead, unsigned address,
                   uint8_t *bytes, size_t length);

/* The read counts as made when it was prepared, so it undoes nothing that has happened since. */
void relay_read(struct vi2c_board *board, struct read_ahead *ahead, unsigned address, size_t taken);

/* Records a finding about the port that answers at `address`. */
PRINTF_LIKE(4)
void relay_report(struct vi2c_board *board, enum relay_rule rule, unsigned address,
                  const char *format, ...);

#endif
