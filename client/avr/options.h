/* vi2c-avr's command line. */
#ifndef CLIENT_AVR_OPTIONS_H
#define CLIENT_AVR_OPTIONS_H

#include <stdint.h>

enum { MAX_JOINS = 32, CONTINUE = -1 };

/* One --pin. */
struct join {
    char port; /* 'A' on */
    uint8_t bit;
    uint8_t wire; /* VI2C_SCL, VI2C_SDA, or 0 for a chip's pin */
    char chip[128];
    const char *pin;
};

struct options {
    const char *file;
    const char *part; /* or NULL */
    const char *socket;
    uint32_t clock_hz;
    uint64_t duration_ns; /* or 0 for no limit */
    struct join joins[MAX_JOINS];
    unsigned join_count;
};

/* Returns CONTINUE, or the status to exit with. */
int options_parse(int argc, char **argv, struct options *options);

#endif
