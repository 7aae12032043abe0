/* The inside of a board, for the rest of the library and for the daemon. */
#ifndef DEVICES_CORE_BOARD_H
#define DEVICES_CORE_BOARD_H

#include "devices/core/faults.h"
#include "devices/core/segments.h"
#include "devices/core/wires.h"

struct bus {
    uint32_t speed_hz;
    bool instant;            /* bytes take no board time: someone else keeps the clock */
    uint32_t wire_remainder; /* of a nanosecond, in 1/speed_hz */

    /*
     * An EEPROM's write cycle is timed against transfers, so those that begin or poll one must take
     * their time even if `instant`. This says that the master will wait that out afterwards.
     */
    bool pays_for_eeproms;
    bool met_write_cycle;
    uint64_t uncounted_ns; /* of this transfer */

    bool busy;      /* between START and STOP */
    bool by_wires;  /* the transfer is the decoder's */
    bool by_bridge; /* it is a real master's, with times and a speed of its own */
    bool shut_out;  /* a byte-level master found a wire low */
    bool reading;
    bool by_viewer; /* the master is the bench page */
    unsigned address;
    struct chip_set selected;  /* have ACKed this message so far */
    struct chip_set answered;  /* have ACKed its address */
    struct chip_set addressed; /* have ACKed any address of this transfer */
    struct chip_set written;   /* by this transfer */

    bool probe;         /* this transfer is no more than a scan would send */
    unsigned probe_run; /* probes in a row before this transfer, at rising addresses */

    const struct chip *refuser; /* the last NACK: who gave it, if anyone, and why */
    const char *refusal;
    char refusal_text[160]; /* for a refusal that is not a constant */
    int failure;            /* the errno of a fault that has ended this transfer */
};

struct vi2c_board {
    uint64_t time_ns;
    struct bus bus;
    struct wires wires;
    struct segments segments;
    bool chained; /* some chip has been wired to another */
    struct findings findings;
    struct faults faults;
    struct observer observer;

    /* For whoever follows lines: called before any chip moves on or changes. It may be NULL. */
    void (*pass_edges)(void *context);
    void *edge_context;

    char error[2048];
    struct allocation *allocations;
    struct own_model {
        const struct model *model;
        struct own_model *next;
    } * own_models; /* from vi2c_board_describe(), the latest first */

    /* Last, so that a copy can leave out the empty places. */
    unsigned chip_count;
    struct chip chips[BOARD_MAX_CHIPS];
};

/* Zeroed memory that lasts as long as the board, as for a described model. NULL, with the error
 * set. */
void *board_allocate(struct vi2c_board *board, size_t size);

/* A copy reports to nobody, and must not outlast the board. NULL if memory ran out. */
struct vi2c_board *board_copy(const struct vi2c_board *board);

/* Sets the board's error text and returns -error. */
PRINTF_LIKE(3) int board_fail(struct vi2c_board *board, int error, const char *format, ...);

/* Appends to the error text. */
#define BOARD_EXPLAIN(board, ...) text_append((board)->error, sizeof(board)->error, __VA_ARGS__)

/* For a chip from chip_init(): sets its straps for an address, and puts a copy on the board. */
int board_strap_chip(struct vi2c_board *board, struct chip *chip, unsigned address);
int board_attach_chip(struct vi2c_board *board, const struct chip *chip);

/* The chip of that name, caught up to board time. NULL, with the error set, if there is none. */
struct chip *board_chip(struct vi2c_board *board, const char *name);

void board_catch_up(struct vi2c_board *board);

/* Only the chips that time alone can change. */
void board_catch_up_timed(struct vi2c_board *board);

/*
 * Before a chip is looked at or changed. Chips that are wired together share clocks and syncs, and
 * a trace wants all that is due in order.
 */
void board_touch(struct vi2c_board *board, struct chip *chip);

/* After a chip has changed: follows its address and segments, and judges it and every chip that it
 * feeds. */
void board_judge(struct vi2c_board *board, const struct chip *changed);

void board_drive_pin(struct vi2c_board *board, struct chip *chip, unsigned pin, double value);

/* As board_chip(), but it touches nothing and sets no error. */
struct chip *board_find_chip(struct vi2c_board *board, const char *name);

/* One that is joined to the master, or else any. NULL if there is none. */
struct chip *board_chip_at(struct vi2c_board *board, unsigned address);

/* The bus for the decoder, and beneath the public functions. */
bool bus_start(struct vi2c_board *board, unsigned address, bool read, uint64_t start_ns);
bool bus_write(struct vi2c_board *board, uint8_t byte);
uint8_t bus_read(struct vi2c_board *board);
void bus_stop(struct vi2c_board *board);

/* Sets the error text to why the transfer failed, and returns -ENXIO, -EIO or a fault's errno. */
int board_explain_nack(struct vi2c_board *board, bool of_address);

/* Records a finding at board time, about a chip or with NULL about the bus. */
PRINTF_LIKE(5)
void board_report(struct vi2c_board *board, const struct chip *chip, const struct rule *rule,
                  unsigned detail, const char *format, ...);

/* Records that a driver used an address of more than seven bits. */
void board_report_address(struct vi2c_board *board, unsigned address);

#endif
