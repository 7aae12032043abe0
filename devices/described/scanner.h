/* The words, numbers and quoted text on the lines of a description. */
#ifndef DEVICES_DESCRIBED_SCANNER_H
#define DEVICES_DESCRIBED_SCANNER_H

#include "devices/core/board.h"

enum { SCANNER_MAX_LINE = 500 };

struct scanner {
    struct vi2c_board *board;
    const char *origin;
    const char *rest; /* of the text, after the line in hand */
    unsigned line;
    char buffer[SCANNER_MAX_LINE + 1]; /* that line, without its comment */
    const char *at;
    char *store; /* for names and text that must last; as long as the whole text */
};

/* Sets the board's error, with the origin and the line. It returns false, as all below then do. */
PRINTF_LIKE(2) bool scan_fail(struct scanner *scanner, const char *format, ...);

/* Fails with what should have come next, and what did. */
bool scan_expected(struct scanner *scanner, const char *what);

bool scan_next_line(struct scanner *scanner);

/* These four never fail. The last two pass over what they find. */
bool scan_at_end(struct scanner *scanner);
bool scan_at_text(struct scanner *scanner);
bool scan_word(struct scanner *scanner, const char *word);
bool scan_mark(struct scanner *scanner, char mark);

/* Whether a number is next. */
bool scan_at_number(struct scanner *scanner);
bool is_number(const char *word);

/* `what` is for the message, as in "a reset value". */
bool scan_number(struct scanner *scanner, const char *what, unsigned max, unsigned *number);

/* "5", "5-9" or "5 to 9". */
bool scan_range(struct scanner *scanner, const char *what, unsigned max, unsigned *first,
                unsigned *last);

enum quantity { IN_HERTZ, IN_NANOSECONDS, IN_VOLTS };

/* "3.3V", "400 kHz" or "60000/1001Hz". `what` gives the limits in words. */
bool scan_quantity(struct scanner *scanner, enum quantity quantity, const char *what, double min,
                   double max, double *value);

/* Letters, digits, '_' and any `marks`. Names that are scanned in a row are stored in a row. */
bool scan_name(struct scanner *scanner, const char *what, const char *marks, size_t max_length,
               char **name);

bool scan_text(struct scanner *scanner, const char *what, size_t max_length, const char **text);

#endif
