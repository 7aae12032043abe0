/* A description while it is read. Each row remembers its line, for the checks at the end. */
#ifndef DEVICES_DESCRIBED_DRAFT_H
#define DEVICES_DESCRIBED_DRAFT_H

#include "devices/described/behaviour.h"
#include "devices/described/scanner.h"

enum {
    MAX_FIELDS = UINT8_MAX + 1, /* a trace numbers them in a byte */
    MAX_CHIP_NAME = 16,         /* with any rule's id, it fits a finding's */
    MAX_NAME = 32,
    MAX_DOC = 200,
    MAX_MEANING = 64,
};

/* What the board keeps. */
struct tables {
    struct described described;
    struct reg registers[REGISTER_SPACE];
    uint16_t subaddresses[REGISTER_SPACE];
    struct field fields[MAX_FIELDS];
    struct pin pins[CHIP_MAX_PINS];
};

struct draft_register {
    struct reg row; /* which has no slots yet */
    unsigned first;
    unsigned last;
    bool plain; /* nothing says that it has reserved bits */
    unsigned line;
};

struct draft_field {
    unsigned subaddresses[FIELD_MAX_PARTS];
    const char **many_values;
    unsigned most; /* that it allows, if `any_value` is set */
    unsigned line;
};

/* The statements that a description has at most one of. */
enum once {
    ONCE_NAME,
    ONCE_PART,
    ONCE_ADDRESS,
    ONCE_SPEED,
    ONCE_SUBADDRESS,
    ONCE_INCREMENT,
    ONCE_UNKNOWN,
    ONCE_WRITE_ONLY,
    ONCE_LATCH,
    ONCE_COUNT
};

struct draft {
    struct scanner scanner;
    struct tables *tables;
    struct model *model;
    struct behaviour *behaviour;
    bool out_of_memory;

    unsigned lines[ONCE_COUNT]; /* 0 for one that is left out */
    char *latch_switch;         /* the field's name */

    struct draft_register registers[REGISTER_SPACE];
    unsigned register_rows;
    unsigned register_count;
    struct draft_field fields[MAX_FIELDS];
    bool in_field; /* no register has come since the last field */
    unsigned pin_lines[CHIP_MAX_PINS];
};

/* Each reads the rest of its line. */
bool read_register(struct draft *draft);
bool read_field(struct draft *draft);
bool read_value(struct draft *draft);
bool read_pin(struct draft *draft);

/* Reads what follows "alias", for a field or a pin. */
bool read_aliases(struct scanner *scanner, const char **aliases);

/* Checks the lines against one another, and completes the model. */
bool draft_finish(struct draft *draft);

#endif
