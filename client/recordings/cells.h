/* The cells of a CSV file, as Saleae's programs write them and as spreadsheets save them again. */
#ifndef CLIENT_RECORDINGS_CELLS_H
#define CLIENT_RECORDINGS_CELLS_H

#include <stdbool.h>
#include <stdint.h>

/* The commonest of comma, semicolon, tab and bar. */
char cell_separator(const char *header);

/* Cuts out the next cell, without its quotes and padding. `*rest` is NULL after the last. */
char *cell_take(char **rest, char separator);

/* Seconds, with a decimal point or comma, or a time by ISO 8601. */
bool cell_time(const char *cell, int64_t *time_ns);

struct cell_byte {
    uint8_t value;
    enum {
        NO_BYTE,
        AS_NUMBER,
        AS_LETTER,
        AS_DIGIT, /* the value is the number's; in a file of letters, it is a letter too */
    } form;
};

/* In any of Saleae's radixes. An empty cell is NO_BYTE. */
bool cell_byte(const char *cell, struct cell_byte *byte);

#endif
