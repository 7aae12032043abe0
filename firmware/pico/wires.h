/* SCL and SDA, bit by bit. Three PIO programs hear the bus, drive SDA, and time SCL. */
#ifndef FIRMWARE_PICO_WIRES_H
#define FIRMWARE_PICO_WIRES_H

#include "firmware/pico/rp2040/pio.h"

enum { LISTENER = 0 };              /* of PIO0 */
enum { STOPWATCH = 0, DRIVER = 1 }; /* of PIO1 */

/* What is heard is the level of SDA as SCL rose, or one of these. */
#define HEARD_START UINT32_C(0xffffffff)
#define HEARD_STOP UINT32_C(0xfffffffe)

/* IRQ_PIO0 is raised while anything has been heard. */
void wires_start(unsigned sda, unsigned scl);
void wires_stop(void);

static inline bool wires_have_heard(void)
{
    return !(REG(PIO_FSTAT(PIO0)) & FSTAT_RXEMPTY(LISTENER));
}

static inline uint32_t wires_heard(void)
{
    return REG(PIO_RXF(PIO0, LISTENER));
}

/* SDA takes the next of `count` levels, the highest bit first, after each fall of SCL. */
#define WIRES_LEVELS(levels, count) (((count)-1U) << 28 | ~(levels) << (32 - (count)) >> 4)

static inline void wires_send(uint32_t levels)
{
    REG(PIO_TXF(PIO1, DRIVER)) = levels;
}

/* Releases SDA at once, and drops the levels that are left. */
void wires_let_go(void);

static inline void wires_forget_periods(void)
{
    pio_clear_fifos(PIO1, STOPWATCH);
}

/* Of the `clocks` of SCL since then, in PICO_PERIOD_NS. UINT32_MAX if that is in doubt. */
uint32_t wires_shortest_period(unsigned clocks);

/* Whether anything that was heard has been dropped since the last call. */
bool wires_overran(void);

#endif
