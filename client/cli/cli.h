/* What the `vi2c` command's parts share. */
#ifndef CLIENT_CLI_CLI_H
#define CLIENT_CLI_CLI_H

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

#include "client/vi2c.h"
#include "common/text/log.h"

enum { EXIT_FINDINGS = 3 };

enum option_id {
    OPTION_SOCKET,
    OPTION_JSON,
    OPTION_CLEAR,
    OPTION_VSYNC,
    OPTION_BOARD,
    OPTION_CLOCK,
    OPTION_BUS,
    OPTION_ADAPTER,
    OPTION_STRICT,
    OPTION_REAL_BUSES,
    OPTION_TRAP,
    OPTION_FORMAT,
    OPTION_FRAMES,
    OPTION_OUTPUT,
    OPTION_TRACE,
    OPTION_HTTP,
    OPTION_TRANSFERS,
    OPTION_DEVICE,
    OPTION_JUNIT,
    OPTION_SAMPLERATE,
    OPTION_SCL,
    OPTION_SDA,
    OPTION_PRINT,
    OPTION_GPIOCHIP,
    OPTION_LEVEL,
    OPTION_WAIT,
    OPTION_TIMEOUT,
    OPTION_EXPORT,
    OPTION_HELP,
    OPTION_VERSION,
    OPTION_COUNT
};

struct invocation {
    const char *options[OPTION_COUNT]; /* NULL if not given, "" if given without a value */
    char **words;                      /* after the options; ends with NULL */
    int word_count;
    struct vi2c_client *client;
};

/* The exit status for a libvi2c result, after saying what went wrong. */
int conclude(const struct vi2c_client *client, int result);

/* Parses what a vi2c_client_list_*() call gave. On failure NULL, with the exit status. */
json_t *parse_listing(const struct vi2c_client *client, int result, const char *const *json,
                      int *status);

/* Counts the findings seen after `*serial`, and moves it on. -1 if they cannot be had. */
int take_findings(struct vi2c_client *client, json_int_t *serial, bool print);

/* Each returns the exit status. */
int command_run(struct invocation *call);
int command_xfer(struct invocation *call);
int command_status(struct invocation *call);
int command_regs(struct invocation *call);
int command_findings(struct invocation *call);
int command_list_pins(struct invocation *call);
int command_lines(struct invocation *call);
int command_get(struct invocation *call);
int command_set(struct invocation *call);
int command_pin(struct invocation *call);
int command_reset(struct invocation *call);
int command_step(struct invocation *call);
int command_source(struct invocation *call);
int command_capture(struct invocation *call);
int command_snap(struct invocation *call);
int command_watch(struct invocation *call);
int command_bridges(struct invocation *call);
int command_describe(struct invocation *call);
int command_trace(struct invocation *call);
int command_fault(struct invocation *call);
int command_save(struct invocation *call);
int command_load(struct invocation *call);
int command_test(struct invocation *call);
int command_replay(struct invocation *call);

#endif
