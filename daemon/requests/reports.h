/* The board as JSON, in the shapes that docs/reference/protocol.md gives. The caller owns each
 * result. */
#ifndef DAEMON_REQUESTS_REPORTS_H
#define DAEMON_REQUESTS_REPORTS_H

#include <jansson.h>

#include "daemon/board/live_board.h"

json_t *report_status(const struct live_board *live);
json_t *report_findings(struct vi2c_board *board);
json_t *report_faults(const struct vi2c_board *board);
json_t *report_pins(const struct chip *chip);

/* All but `contents`, which can be large. */
json_t *report_registers(const struct chip *chip);

/* The bytes of a chip that is best shown as a dump: an EEPROM, or plain registers. Else 0. */
size_t contents_size(const struct chip *chip);

/* Some of those bytes, as a string of hex digits. */
json_t *report_contents(const struct chip *chip, size_t from, size_t count);

#endif
