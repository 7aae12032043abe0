/* Reaching fields, registers, measurements and pins by the names that people type. */
#ifndef DEVICES_CORE_LOOKUP_H
#define DEVICES_CORE_LOOKUP_H

#include "devices/core/board.h"

/* A pin, or one pin of a group such as CKSEL3. */
struct pin_ref {
    unsigned pin;
    unsigned bit_mask; /* 0 for the whole */
    struct pin row;    /* what this reference accepts */
};

/* -ENOENT, with the valid names in the board's error, for no such pin; -ENOTSUP if not modelled. */
int lookup_pin(struct vi2c_board *board, const struct chip *chip, const char *name,
               struct pin_ref *ref);

/* Turns a value for `ref` into the value of the whole pin. -EINVAL if the pin cannot take it. */
int lookup_pin_value(struct vi2c_board *board, const struct chip *chip, const struct pin_ref *ref,
                     double *value);

/* NULL if the model has none of that name. */
const struct setting *lookup_setting(const struct model *model, const char *name);

#endif
