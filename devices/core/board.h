/* The inside of a board, for the rest of the library and for the daemon. */
#ifndef DEVICES_CORE_BOARD_H
#define DEVICES_CORE_BOARD_H

#include "devices/core/chip.h"

/* More than the models have addresses between them. */
enum { BOARD_MAX_CHIPS = 8 };

struct bus {
    uint32_t speed_hz;
    bool instant;            /* bytes take no board time: someone else keeps the clock */
    uint32_t wire_remainder; /* of a nanosecond, in 1/speed_hz */

    bool busy; /* between START and STOP */
    bool reading;
    unsigned address;
    unsigned selected; /* a bit for each chip that has ACKed this message so far */
    unsigned written;  /* a bit for each chip that this transfer has written to */

    bool probe;         /* this transfer is no more than a scan would send */
    unsigned probe_run; /* probes in a row before this transfer, at rising addresses */

    const struct chip *refuser; /* the last NACK: who gave it, if anyone, and why */
    const char *refusal;
};

struct vi2c_board {
    uint64_t time_ns;
    struct bus bus;
    struct chip chips[BOARD_MAX_CHIPS];
    unsigned chip_count;
    struct findings findings;
    char error[2048];
};

/* Sets the board's error text and returns -error. */
PRINTF_LIKE(3) int board_fail(struct vi2c_board *board, int error, const char *format, ...);

/* Appends to the error text. */
#define BOARD_EXPLAIN(board, ...) text_append((board)->error, sizeof(board)->error, __VA_ARGS__)

/* The steps of vi2c_board_add_chip(), for a caller that sets pins in between. */
int board_make_chip(struct vi2c_board *board, struct chip *chip, const char *name,
                    const char *model);
int board_strap_chip(struct vi2c_board *board, struct chip *chip, unsigned address);
int board_attach_chip(struct vi2c_board *board, const struct chip *chip);

/* The chip of that name, caught up to board time. NULL, with the error set, if there is none. */
struct chip *board_chip(struct vi2c_board *board, const char *name);

void board_catch_up(struct vi2c_board *board);

/* Sets the error text to why the last NACK was given, and returns -ENXIO or -EIO. */
int board_explain_nack(struct vi2c_board *board, bool of_address);

/* Records that a driver used an address of more than seven bits. */
void board_report_address(struct vi2c_board *board, unsigned address);

#endif
