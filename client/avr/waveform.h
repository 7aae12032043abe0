/* A master's START, byte or STOP as steps on the wires, played as the AVR's time reaches them. */
#ifndef CLIENT_AVR_WAVEFORM_H
#define CLIENT_AVR_WAVEFORM_H

#include "client/avr/bus.h"

enum symbol { START, REPEATED_START, BYTE_OUT, BYTE_IN, STOP };
enum outcome { UNDER_WAY, COMPLETE, ARBITRATION_LOST };

enum { MAX_MOVES = 9 * 3 };

struct move {
    uint64_t delay_ns; /* after the move before */
    uint8_t scl;
    uint8_t sda;
    uint8_t awaits; /* wires that must then be high before it goes on */
    bool claims;    /* SDA low here means that another master has the bus */
    bool samples;
};

struct waveform {
    struct move moves[MAX_MOVES];
    size_t count;
    size_t played;
    uint64_t period_ns;
    uint64_t next_ns; /* when the next move is due */
    bool is_sending;
    unsigned heard; /* a byte's nine bits, with the ACK bit last */
};

/* `bits` has a byte's nine, with 1 for each that the chip is to fill in. */
void waveform_begin(struct waveform *waveform, enum symbol symbol, unsigned bits,
                    uint64_t period_ns, uint64_t now_ns);

enum outcome waveform_play(struct waveform *waveform, struct bus *bus, uint64_t until_ns);

/* When it will end, unless a wire is held. */
uint64_t waveform_end_ns(const struct waveform *waveform);

#endif
