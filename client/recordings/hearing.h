/* Plays a waveform to the daemon's bit decoder, and gives what that heard as transfers. */
#ifndef CLIENT_RECORDINGS_HEARING_H
#define CLIENT_RECORDINGS_HEARING_H

#include "client/lib/wires.h"
#include "client/recordings/assembler.h"

/* Start it as zeros, but for the first two members. */
struct hearing {
    struct vi2c_client *client;
    uint64_t offset_ns; /* board time, less the recording's; it may have wrapped */

    struct assembler assembler;
    struct event start;
    bool has_begun;
    char problem[PROBLEM_SIZE]; /* it is told after the samples that came before it */
    unsigned long problem_place;
    size_t count;
    size_t at;
    struct wire_sample samples[VI2C_MAX_WIRE_STEPS];
    unsigned long places[VI2C_MAX_WIRE_STEPS];
};

/* Reads the first samples, and returns the time of the first, so that the offset can be chosen. */
uint64_t hearing_begin(struct hearing *hearing, struct recording *recording,
                       struct statement *statement);

/* As a recording's `next`. See `assembler.is_heard` for what our chips answered. */
bool hearing_next(struct hearing *hearing, struct recording *recording,
                  struct statement *statement);

/* Gives the wires back, and has the last transfer's timing judged. */
void hearing_end(struct hearing *hearing);

#endif
