/* The requests behind simulators and replayed waveforms. They are not part of libvi2c's API. */
#ifndef CLIENT_LIB_WIRES_H
#define CLIENT_LIB_WIRES_H

#include "client/lib/connection.h"

/* Gives board time. -EPERM, with advice, on the real clock, which cannot follow a simulator's. */
int wires_attach_simulator(struct vi2c_client *client, uint64_t *now_ns);

/* As a host's GPIO does. VI2C_RELEASED brings back the value that the pin had before. */
int wires_drive_pin(struct vi2c_client *client, const char *chip, const char *pin,
                    enum vi2c_drive drive);

struct pin_look {
    bool level;
    bool driven;      /* false for an output that is off */
    bool is_output;   /* the board can move it: an output, or a source's sync */
    uint64_t edge_ns; /* the next, if the board is left alone; or UINT64_MAX */
};

/* Board time moves on to `time_ns` first, as for a step of the wires. */
int wires_look_at_pin(struct vi2c_client *client, const char *chip, const char *pin,
                      uint64_t time_ns, struct pin_look *look);

/* A change in a recorded waveform, which has the answers of that board's chips in it. */
struct wire_sample {
    uint64_t time_ns; /* board time moves on to this, unless the clock is real */
    uint8_t levels;   /* a mask of VI2C_SCL and VI2C_SDA */

    /* The rest is given back. A byte is told at the rising edge of its ninth clock. */
    enum proto_heard heard;
    uint8_t byte; /* as recorded; an address has its R/W bit */
    bool acked;   /* as recorded */
    enum proto_answer answer;
    uint8_t our_byte; /* what this board's chips sent, in a read */
};

/*
 * Plays up to VI2C_MAX_WIRE_STEPS. With `begins`, the first only says how the wires stand. Timing
 * is judged beyond `sample_ns`, the recording's sample period. No samples ends the recording.
 */
int wires_hear(struct vi2c_client *client, struct wire_sample *samples, size_t count, bool begins,
               uint64_t sample_ns);

#endif
