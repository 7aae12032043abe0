/* What statements are carried out on: a daemon's board, or any adapter. */
#ifndef CLIENT_SCRIPT_TARGET_H
#define CLIENT_SCRIPT_TARGET_H

#include <jansson.h>

#include "client/launch/stage.h"
#include "client/script/device.h"
#include "client/script/statement.h"

struct target {
    struct vi2c_client *client; /* NULL on an adapter */
    struct device device;
    struct stage stage;
    bool has_own_daemon;
    bool manual; /* a wait steps the clock. Inside a command on the virtual clock, it sleeps */
    bool real;
    bool warned; /* of a condition that `findings` passed over */

    /*
     * The shipped suite opens no mux, and calls a chip by its model. So there `needs` wants a chip
     * in reach, and the case then means that one.
     */
    bool in_suite;
    char needed[MAX_TEXT + 1];

    json_int_t serial; /* findings up to here are not this case's */
    json_t *pins;      /* what the case has driven, with the values from before */
    json_t *faults;    /* the ids of those that it added */
};

enum { TEXT_SIZE = 2048 };

struct verdict {
    enum { PASSED, FAILED, SKIPPED, BROKEN /* the target is gone */ } kind;
    bool nacked; /* for a transfer, whatever was expected */
    char expected[TEXT_SIZE];
    char got[TEXT_SIZE]; /* or why it was skipped */
};

/* What the user gave as --device, --board and --socket. Each may be NULL. */
struct target_choice {
    const char *device;
    const char *board;
    const char *socket;
};

/* Returns an exit status; close it in any case. */
int target_open(struct target *target, struct target_choice choice);
void target_close(struct target *target);

/* The board's status; NULL if the daemon has gone. */
json_t *target_status(const struct target *target);

/* For one entry of a status. An EEPROM has an address for each of its blocks. */
bool status_chip_answers_at(const json_t *chip, unsigned address);

/* False, with the statement's `problem`, for a `needs` that would skip its cases by a slip. */
bool target_understands(const struct target *target, struct statement *needs);

void target_run(struct target *target, struct statement *statement, struct verdict *verdict);

/* For a transfer that has been made already, and whose reads hold what the chips sent. */
void judge_transfer(const struct statement *statement, enum outcome outcome,
                    struct verdict *verdict);

/* Steps the manual clock, and otherwise sleeps. */
int target_wait(const struct target *target, uint64_t duration_ns);

/* On the manual clock: the next transfer first steps to that board time, if it is still to come. */
void target_schedule(const struct target *target, uint64_t time_ns);

/* A case sees only its own findings, and its pins and faults are put back at its end. */
void target_begin_case(struct target *target);
void target_remember_pins(struct target *target, const char *chip);
void target_end_case(struct target *target);

#endif
