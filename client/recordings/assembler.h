/* Makes transfers out of the STARTs, addresses, bytes and STOPs that a decoder saw. */
#ifndef CLIENT_RECORDINGS_ASSEMBLER_H
#define CLIENT_RECORDINGS_ASSEMBLER_H

#include "client/recordings/recording.h"

struct event {
    uint64_t at_ns;
    unsigned long place;
    enum { EVENT_NONE, EVENT_RESTART, EVENT_ADDRESS, EVENT_BYTE, EVENT_STOP } kind;
    uint16_t value;
    bool read;
    bool timed;
    bool nacked; /* with EVENT_NONE, it is about the address or byte before */

    /* Only if the board has heard it. */
    bool we_nacked;
    uint8_t our_byte;
};

/* Start it as zeros, but for the first three members. */
struct assembler {
    bool (*next_event)(void *source, struct recording *recording, struct event *event,
                       struct statement *statement);
    void *source;

    /*
     * The board has heard the events already. So a transfer that is too long for a statement is
     * given in parts, and the data of each read is what our chips sent.
     */
    bool is_heard;
    enum outcome our_outcome;

    struct event event;
    struct event address;
    unsigned long place;
    bool is_kept;
    bool restarted;
};

/* A transfer ends at a STOP, or at an address that follows a NACK or no repeated START. */
bool assemble(struct assembler *assembler, struct recording *recording,
              struct statement *statement);

/* For formats that have whole messages. */
void recording_begin_transfer(struct statement *statement);
bool recording_add_message(struct statement *statement, unsigned address, bool read);
bool recording_add_byte(struct statement *statement, unsigned byte);

#endif
