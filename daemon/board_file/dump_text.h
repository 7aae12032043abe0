/* What i2cdump prints, among whatever else was copied from the terminal with it. */
#ifndef DAEMON_BOARD_FILE_DUMP_TEXT_H
#define DAEMON_BOARD_FILE_DUMP_TEXT_H

#include <stdbool.h>
#include <stdint.h>

enum { DUMP_SPACE = 0x10000 };

struct dump {
    bool has_blocks; /* from the caller: a dump that follows a whole one is of the next block */

    uint8_t bytes[DUMP_SPACE];
    unsigned lines[DUMP_SPACE]; /* where each byte is; 0 if it is XX or left out */
    unsigned line;              /* of the problem; 0 if that is the whole file's */
    char problem[200];
};

/* Whether any line is like one of a dump, sound or not. `surely` leaves out "dac: 12". */
bool dump_text_resembles(const char *text, bool surely);

/* Fills a zeroed dump. False, with its `problem`, unless the text is sound and has a byte. */
bool dump_text_parse(const char *text, struct dump *dump);

#endif
