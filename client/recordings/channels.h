/* Picks SCL and SDA from a waveform's channels, which are shown to it one at a time. */
#ifndef CLIENT_RECORDINGS_CHANNELS_H
#define CLIENT_RECORDINGS_CHANNELS_H

#include "client/recordings/recording.h"

enum { CODE_SIZE = 64 };

/* Where a channel's level is in the file. */
struct channel {
    char code[CODE_SIZE]; /* a VCD's identifier */
    unsigned bit;
};

/* Start it as zeros. SCL comes first. */
struct channels {
    struct channel picked[2];
    int fit[2]; /* 0 until some name fits */
    bool tied[2];
    char list[PROBLEM_SIZE - 160];
    unsigned long unlisted;
};

/* `path` ends with `name`. Before that, it may have scopes, each followed by a dot. */
void channels_offer(struct channels *channels, const struct recording *recording, const char *path,
                    const char *name, const struct channel *channel);

/* Adds a name to those that the user is told of, if the wires are not found. */
void channels_list(struct channels *channels, const char *name);

bool channels_found(const struct channels *channels, const struct recording *recording,
                    struct statement *statement);

#endif
