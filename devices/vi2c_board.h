/*
 * libvi2c-devices: a board of simulated video chips inside your own process.
 *
 * The library does no I/O, reads no clock and has no global state. Board time moves only by
 * vi2c_board_step() and by each byte's time on the wire. One thread at a time may use a board.
 *
 * Functions that return int give 0, or a negative errno with the cause in vi2c_board_error().
 * Chip, field and pin names are the datasheet's, in any letter case; an unknown one is -ENOENT.
 */
#ifndef VI2C_BOARD_H
#define VI2C_BOARD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

struct vi2c_board;

/* Something that the driver did against a datasheet. Members may be added at the end. */
struct vi2c_finding {
    char id[48];       /* stable, such as "ml86640.ccln-prohibited" */
    char chip[48];     /* the chip's name on the board; empty for the bus itself */
    char message[320]; /* what happened, and what the datasheet requires */
    bool condition;    /* true: goes away when mended. false: an event, which stays */
    uint64_t time_ns;  /* board time when first seen */
    uint64_t transfer; /* the latest transfer at that time, counted from 1 */
    uint64_t count;    /* how often an event happened; 1 for a condition */
    uint64_t serial;   /* grows, across the whole board, each time a finding is seen */
};

/* For vi2c_board_set_pin(): the board supplies whatever signal the chip's registers expect. */
#define VI2C_PIN_AUTO (-1.0)

/* A 100 kHz bus with no chips, or with all five. NULL if memory ran out. */
struct vi2c_board *vi2c_board_new(void);
struct vi2c_board *vi2c_board_new_default(void);

/* Takes NULL. */
void vi2c_board_free(struct vi2c_board *board);

/* Why the last call that returned an errno failed. The board owns the text, until its next call. */
const char *vi2c_board_error(const struct vi2c_board *board);

/*
 * Adds a powered and settled chip of `model` ("ml86640" or "ML86640") called `name`. `address` is
 * in 7-bit or 8-bit form and sets the strap pins; 0 means the model's usual address.
 */
int vi2c_board_add_chip(struct vi2c_board *board, const char *name, const char *model,
                        unsigned address);

/*
 * The same on a mux's segment, such as "mux.5", or for NULL behind no mux. `model` may also be one
 * that vi2c_board_describe() has added.
 */
int vi2c_board_add_chip_on(struct vi2c_board *board, const char *name, const char *model,
                           unsigned address, const char *bus);

/* Adds a model from the text of a chip description. Chips are then added by the name in it. */
int vi2c_board_describe(struct vi2c_board *board, const char *description);

/* Sets a board file's key for a chip: an EEPROM's "page", or its "write_time" in nanoseconds. */
int vi2c_board_configure(struct vi2c_board *board, const char *chip, const char *key,
                         uint64_t value);

/* SCL's frequency: 1 kHz to 10 MHz. */
int vi2c_board_set_speed(struct vi2c_board *board, uint32_t speed_hz);

/*
 * The bus, byte by byte. start() is a START or a repeated START with a 7-bit address; it and
 * write() return true for ACK. read() gives FFh where no chip drives the line.
 */
bool vi2c_board_start(struct vi2c_board *board, unsigned address, bool read);
bool vi2c_board_write(struct vi2c_board *board, uint8_t byte);
uint8_t vi2c_board_read(struct vi2c_board *board);
void vi2c_board_stop(struct vi2c_board *board);

/* 0, or the negative errno of the fault that has ended the latest transfer. A NACK is not one. */
int vi2c_board_bus_error(const struct vi2c_board *board);

/*
 * One transfer: a write, then after a repeated START a read. Either may be empty; both empty is a
 * probe. -ENXIO if the address is NACKed, -EIO if a data byte is; or a fault's errno.
 */
int vi2c_board_transfer(struct vi2c_board *board, unsigned address, const uint8_t *out,
                        size_t out_length, uint8_t *in, size_t in_length);

#ifndef VI2C_WIRES /* vi2c.h has them too */
#define VI2C_WIRES
enum vi2c_drive { VI2C_LOW, VI2C_RELEASED, VI2C_HIGH }; /* so a bit of 0 or 1 is open drain */
enum { VI2C_SCL = 1, VI2C_SDA = 2 };
#endif

/*
 * The bus, edge by edge: what the master does to each wire from now on. It takes no time, so step
 * between edges. Both return the wires that are high, as a mask of VI2C_SCL and VI2C_SDA.
 */
int vi2c_board_set_wires(struct vi2c_board *board, enum vi2c_drive scl, enum vi2c_drive sda);
int vi2c_board_get_wires(struct vi2c_board *board);

/* Board time. It ends at 100 years: a step past that is -ERANGE. */
uint64_t vi2c_board_time_ns(const struct vi2c_board *board);
int vi2c_board_step(struct vi2c_board *board, uint64_t duration_ns);

/* Steps to the chip's next vertical sync, where its V-latch applies. -EAGAIN if it has none. */
int vi2c_board_step_vsync(struct vi2c_board *board, const char *chip);

/*
 * The value in effect of a field ("NPSEL"), a register ("0x03"), some bits of either ("MR[5]",
 * "CR[1:0]") or a measurement ("clkout1_hz"). It has no side effect.
 */
int vi2c_board_get(struct vi2c_board *board, const char *chip, const char *name, double *value);

/*
 * Changes a field, a register, some bits of either, or an EEPROM's byte, as the chip itself might:
 * at once, and even if it is read-only. It is no write, and raises no event.
 */
int vi2c_board_set(struct vi2c_board *board, const char *chip, const char *name, uint32_t value);

/* A pin's logic level, volts or hertz. A value that the pin cannot take is -EINVAL. */
int vi2c_board_get_pin(struct vi2c_board *board, const char *chip, const char *pin, double *value);
int vi2c_board_set_pin(struct vi2c_board *board, const char *chip, const char *pin, double value);

#ifndef VI2C_EDGES /* vi2c.h has them too */
#define VI2C_EDGES
enum vi2c_edge { VI2C_RISING = 1, VI2C_FALLING = 2, VI2C_EITHER_EDGE = 3 };
#endif

/*
 * A logic pin's level now, 0 or 1, even where vi2c_board_get_pin() gives a rate. An output that is
 * off is 0.
 */
int vi2c_board_get_level(struct vi2c_board *board, const char *chip, const char *pin);

/*
 * When a pin's next edge comes if the board is left alone, or a step to that time. Each returns
 * the level after the edge, or -EAGAIN if no edge can come.
 */
int vi2c_board_next_edge(struct vi2c_board *board, const char *chip, const char *pin,
                         enum vi2c_edge edges, uint64_t *time_ns);
int vi2c_board_step_edge(struct vi2c_board *board, const char *chip, const char *pin,
                         enum vi2c_edge edges);

/* Power-cycles one chip, or all for NULL, and settles it. Pins and board time stay as they are. */
int vi2c_board_reset(struct vi2c_board *board, const char *chip);

/*
 * Findings, oldest first: NULL past the last. The board owns each, until its next call of another
 * kind. Clearing removes the events; a condition stays for as long as it holds.
 */
const struct vi2c_finding *vi2c_board_finding(struct vi2c_board *board, size_t index);
void vi2c_board_clear_findings(struct vi2c_board *board);

/* docs/guides/faults.md says what each does. */
enum vi2c_fault_kind {
    VI2C_FAULT_NACK_ADDRESS,
    VI2C_FAULT_NACK_BYTE, /* `amount` is which, counted from 1 */
    VI2C_FAULT_FLIP,      /* `amount` is a mask */
    VI2C_FAULT_STRETCH,   /* `amount` is in nanoseconds */
    VI2C_FAULT_ARBITRATION,
    VI2C_FAULT_STUCK,
    VI2C_FAULT_BROWN_OUT,
};

struct vi2c_fault {
    enum vi2c_fault_kind kind;
    const char *chip;
    uint64_t amount;
    uint64_t times; /* 0 for no end */
    bool at_register;
    uint8_t subaddress;
    uint8_t subaddress_high; /* counts only for a chip that has subaddresses above FFh */
    double rate;             /* the chance that it fires when it could; 0 stands for 1 */
    uint64_t seed;
};

/* Adding returns the fault's id, from 1. Clearing takes one, or 0 for all. */
int vi2c_board_add_fault(struct vi2c_board *board, const struct vi2c_fault *fault);
int vi2c_board_clear_fault(struct vi2c_board *board, unsigned id);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
