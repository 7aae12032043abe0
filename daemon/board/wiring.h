/* Which of a host's GPIO lines goes to which pin. */
#ifndef DAEMON_BOARD_WIRING_H
#define DAEMON_BOARD_WIRING_H

#include "devices/core/lines.h"

enum { MAX_GPIO_LINES = 256, GPIO_NAME_SIZE = 32 };

struct wiring {
    bool offered; /* it was asked for, so drivers get a gpiochip and a VCD has its lines */
    unsigned count;
    struct gpio_wire {
        enum { TO_NOTHING, TO_PIN, TO_SDA, TO_SCL } kind;
        struct line line;
        char name[GPIO_NAME_SIZE];
    } wires[MAX_GPIO_LINES];
};

/* `target` is CHIP.PIN, SDA or SCL. On a negative errno the board's error says what is wrong. */
int wiring_add(struct wiring *wiring, struct vi2c_board *board, unsigned offset,
               const char *target);

/* SDA, SCL, and then as many logic pins as fit. */
void wiring_add_all(struct wiring *wiring, struct vi2c_board *board);

/* The offset that is wired to a line, or -1. */
int wiring_find(const struct wiring *wiring, struct line line);

#endif
