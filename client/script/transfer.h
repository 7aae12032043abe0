/* A transfer in i2ctransfer's syntax. */
#ifndef CLIENT_SCRIPT_TRANSFER_H
#define CLIENT_SCRIPT_TRANSFER_H

#include <stdbool.h>

#include "client/vi2c.h"

enum { PROBLEM_SIZE = 512 };

struct transfer {
    struct vi2c_message messages[VI2C_MAX_MESSAGES];
    uint8_t data[VI2C_MAX_MESSAGES][VI2C_MAX_LENGTH];
    size_t count;
};

bool transfer_parse(char *const *words, size_t count, struct transfer *transfer,
                    char problem[PROBLEM_SIZE]);

/* Moves past a number in C's notation, where a leading 0 is octal, or in a datasheet's: 3Ah. */
bool take_number(const char **text, unsigned long max, unsigned long *value);

#endif
