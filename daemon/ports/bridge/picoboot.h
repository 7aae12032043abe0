/* Loads the Pico's firmware into its RAM, by the boot ROM's PICOBOOT interface. */
#ifndef DAEMON_PORTS_BRIDGE_PICOBOOT_H
#define DAEMON_PORTS_BRIDGE_PICOBOOT_H

#include "daemon/ports/bridge/kind.h"

extern const struct bridge_kind picoboot_kind;

#endif
