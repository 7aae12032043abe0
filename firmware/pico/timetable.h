/* What the daemon has worked out ahead: the edges of outputs, and the chips' own changes. */
#ifndef FIRMWARE_PICO_TIMETABLE_H
#define FIRMWARE_PICO_TIMETABLE_H

#include "proto/pico.h"

void timetable_set_edges(unsigned output, const struct pico_edges *edges);

/* The outputs let go. */
void timetable_clear(void);

#endif
