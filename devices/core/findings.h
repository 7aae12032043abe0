/* The board's record of what a driver did against the datasheets. */
#ifndef DEVICES_CORE_FINDINGS_H
#define DEVICES_CORE_FINDINGS_H

#include <stdarg.h>

#include "devices/core/model.h"
#include "devices/vi2c_board.h"

enum { FINDINGS_MAX = 256 };

/* Two sightings are one finding when the rule, the chip and `detail` agree. */
struct sighting {
    const struct rule *rule;
    const char *model;   /* the id's first part */
    const char *subject; /* if not NULL, it stands before the rule's id */
    const char *chip;
    unsigned detail;
    uint64_t time_ns;
};

struct findings {
    struct finding {
        struct vi2c_finding shown;
        const struct rule *rule;
        unsigned detail;
    } entries[FINDINGS_MAX];
    size_t count;
    uint64_t transfer;
    uint64_t serial;
    bool muted;             /* while the bus is being scanned */
    struct findings *aside; /* takes the events in this one's place, if not NULL */
};

extern const struct rule overflow_rule;

/* The message is the formatted text, a semicolon and the rule's demand. */
__attribute__((format(printf, 3, 0))) void findings_record(struct findings *findings,
                                                           const struct sighting *sighting,
                                                           const char *format, va_list arguments);

/* Forgets those of a chip's conditions that were last seen no later than `serial`. */
void findings_expire(struct findings *findings, const char *chip, uint64_t serial);

void findings_clear_events(struct findings *findings);

#endif
