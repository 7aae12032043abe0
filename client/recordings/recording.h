/* Reads a trace or a capture a piece at a time: as statements, or as the samples of a waveform. */
#ifndef CLIENT_RECORDINGS_RECORDING_H
#define CLIENT_RECORDINGS_RECORDING_H

#include <stdio.h>

#include "client/script/statement.h"

/* The largest transfer takes under 2 MiB as text. */
enum { MAX_LINE = 16 << 20 };

struct sample {
    uint64_t time_ns;
    uint8_t levels; /* a mask of VI2C_SCL and VI2C_SDA */
};

/* It is large. Start it as zeros, up to `line`, and set the user's choices. */
struct recording {
    double sample_hz; /* 0 if unknown; a waveform sets it */
    const char *scl;
    const char *sda;
    const char *bus;

    /*
     * Opening sets one of these. Each returns false with `statement->problem`, which is empty at
     * the end. A waveform gives its first sample, each change, and its last sample.
     */
    bool (*next)(struct recording *recording, struct statement *statement);
    bool (*next_sample)(struct recording *recording, struct sample *sample,
                        struct statement *statement);

    unsigned long place; /* the line, packet or sample that the statement began on */
    uint64_t missed;     /* transfers that the trace says it lacks */
    bool has_gaps;       /* it lacks some, and does not say how many */
    bool is_cut;         /* this statement's write lacks its end */
    bool has_buses;      /* the format can hold several */
    const char *note;    /* for the user, on what was guessed or not played */

    FILE *file;
    void *reader; /* the format's own state */
    void (*close_reader)(void *reader);
    unsigned long lines;
    bool is_json;
    bool swapped; /* a pcap from a machine of the other byte order */
    bool in_microseconds;
    bool line_is_kept; /* it is to be read again */
    char line[MAX_LINE + 1];
};

/* Takes the file, and finds its format. On false, `statement->problem` says what is wrong. */
bool recording_open(struct recording *recording, FILE *file, struct statement *statement);
void recording_close(struct recording *recording);

#endif
