/* SCL and SDA as the AVR drives them. Changes wait in a queue until their effect is needed. */
#ifndef CLIENT_AVR_BUS_H
#define CLIENT_AVR_BUS_H

#include <stdbool.h>

#include "client/vi2c.h"

enum { BOTH_WIRES = VI2C_SCL | VI2C_SDA };

struct bus {
    struct vi2c_client *client;
    bool failed; /* the reason has been told, and the run must end */

    struct vi2c_wire_step latest; /* queued or played */
    uint8_t held;                 /* by chips, after the last step that was played */
    uint64_t release_ns;          /* when a timed hold ends */
    bool in_transfer;
    unsigned clocks; /* since the last START */

    struct vi2c_wire_step queue[256];
    size_t queued;
    bool answer_due; /* a queued step may change what the chips hold */
    bool news_due;   /* a step may have changed a chip's outputs; the reader clears it */
};

/* Gives board time. False after saying why not. */
bool bus_attach(struct bus *bus, const char *socket, uint64_t *now_ns);

/* Takes the result of a call on `client`. A failure is told, and sets `failed`. */
bool bus_check(struct bus *bus, int result);

void bus_queue(struct bus *bus, uint64_t time_ns, enum vi2c_drive scl, enum vi2c_drive sda);

/* Plays the queue, and moves board time on. */
void bus_move_to(struct bus *bus, uint64_t time_ns);

/* Plays the queue, and then `steps` until a wire is held for a time. Returns how many of those. */
size_t bus_play(struct bus *bus, struct vi2c_wire_step *steps, size_t count);

/* The wires that are high. It asks the daemon only if the chips may have changed them. */
unsigned bus_levels(struct bus *bus, uint64_t now_ns);

/* Lets go of both wires, slowly enough for any chip. */
void bus_leave(struct bus *bus, uint64_t now_ns);

#endif
