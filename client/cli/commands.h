/* The commands and options that `vi2c` has, with their help. */
#ifndef CLIENT_CLI_COMMANDS_H
#define CLIENT_CLI_COMMANDS_H

#include <getopt.h>

#include "client/cli/cli.h"

#define TAKES(option) (1U << OPTION_##option)

struct command {
    const char *name;
    int (*run)(struct invocation *call);
    int min_words;
    int max_words;
    unsigned options; /* besides --socket and --help */
    const char *synopsis;
    const char *summary;
    const char *help;
};

/* Each ends with a row of zeros. */
extern const struct command commands[];
extern const struct option options[OPTION_COUNT + 1];

#endif
