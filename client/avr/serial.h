/* The part's first UART, on standard input and output. */
#ifndef CLIENT_AVR_SERIAL_H
#define CLIENT_AVR_SERIAL_H

#include <avr_uart.h>

#include "client/avr/part.h"

struct serial {
    avr_uart_t *uart; /* or NULL */
    bool failed;      /* the reason has been told, and the run must end */
    bool input_open;
    int output;
    uint8_t received[256];
    size_t received_count;
    size_t fed;
    uint8_t sent[4096];
    size_t sent_count;
};

/* Call it first: it takes standard output away from simavr, which prints remarks there. */
bool serial_open(struct serial *serial);
void serial_attach(struct serial *serial, const struct part *part);

/* Gives the receiver what has come, as far as it has room. It never waits. */
void serial_feed(struct serial *serial);
void serial_flush(struct serial *serial);

#endif
