/* One line of a script, as docs/guides/scripts.md describes it. */
#ifndef CLIENT_SCRIPT_STATEMENT_H
#define CLIENT_SCRIPT_STATEMENT_H

#include "client/script/transfer.h"

enum { MAX_READ = VI2C_MAX_MESSAGES * VI2C_MAX_LENGTH, MAX_WORDS = 2 * MAX_READ, MAX_TEXT = 255 };

enum verb {
    NOTHING,
    TEST,
    NEEDS,
    TRANSFER,
    WAIT,

    /* These need the model. Those up to RESET name a chip. */
    WAIT_VSYNC,
    WAIT_EDGE,
    CHECK_LEVEL,
    SET_PIN,
    CHECK_PIN,
    GET,
    SET,
    RESET,
    FINDINGS,
    CONDITIONS,
    ADD_FAULT,
    CLEAR_FAULTS,
};

enum outcome { ACKED, NACKED, ADDRESS_NACKED, DATA_NACKED, LOST, TIMED_OUT, BUSY, ANY, OUTCOMES };

#define SET_VALUE_PROBLEM                                                                          \
    "set takes a whole number of up to 32 bits, such as 3 or 0x1b, not \"%.64s\""

/* As a script spells them. */
extern const char *const outcome_names[OUTCOMES];

/* It is large, and is used again for each line. Its words point into that line. */
struct statement {
    enum verb verb;
    char **words; /* after the verb, and up to the arrow */
    size_t word_count;
    char **expected; /* after the arrow */
    size_t expected_count;
    char text[MAX_TEXT + 16]; /* a test's name, a pin's value, or a fault's words */

    bool lenient; /* a NACK is no failure */
    bool timed;
    uint64_t at_ns;
    uint64_t duration_ns;
    enum vi2c_edge edges;
    unsigned address;
    double value;
    double tolerance;

    struct transfer transfer;
    enum outcome outcome;
    size_t byte_count; /* 0 if what is read is not checked */
    uint8_t bytes[MAX_READ];
    uint8_t masks[MAX_READ];

    char problem[PROBLEM_SIZE];
    char *all_words[MAX_WORDS];
};

/* It cuts the line up. On false, `problem` says what is wrong. */
bool statement_parse(char *line, struct statement *statement);

/* 0 if the word is not rising, falling or either. */
enum vi2c_edge edge_named(const char *word);

/* Sets `problem`, and returns false. */
__attribute__((format(printf, 2, 3))) bool statement_refuse(struct statement *statement,
                                                            const char *format, ...);

#endif
