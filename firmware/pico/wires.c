#include "firmware/pico/wires.h"

#include "firmware/pico/rp2040/gpio.h"

/* The listener sets this flag while SCL is low. */
enum { SCL_IS_LOW = 4 };

/* A cycle is 8 ns. UM10204 has a slave ignore spikes of 50 ns, and bridge 300 ns as SCL falls. */
enum { SPIKE = 7, HOLD = 26 };

// clang-format off
enum { TELL = 0, HIGH = 1, LOOK = 5, MOVED = 9, FELL = 14, LOW = 15, ROSE = 18, STAYED = 23,
       CONDITION = 25, LISTENER_END = 26, DRIVE = 27, LEVEL = 29, DRIVER_END = 31 };

static const uint16_t bus_program[] = {
    /* The listener. Its jump pin is SCL, its first input is SDA, and Y has SDA's last level. */
    [TELL]      = PUSH_OR_DROP,
    [HIGH]      = JMP(PIN_HIGH, LOOK),
                  NOP | DELAY(SPIKE - 1),
                  JMP(PIN_HIGH, LOOK),
                  JMP(ALWAYS, FELL) | DELAY(HOLD),
    [LOOK]      = MOV(OSR, PINS),
                  OUT(X, 1),
                  JMP(X_NOT_Y, MOVED) ,
                  JMP(ALWAYS, HIGH),
    [MOVED]     = NOP | DELAY(31), /* a START or STOP only if SCL outlasts it */
                  MOV(OSR, PINS),
                  OUT(X, 1) | DELAY(2),
                  JMP(PIN_HIGH, STAYED),
                  JMP(ALWAYS, HIGH),
    [FELL]      = SET_FLAG(SCL_IS_LOW),
    [LOW]       = WAIT_HIGH(0) | DELAY(SPIKE), /* of SCL, which wires_start() fills in */
                  JMP(PIN_HIGH, ROSE),
                  JMP(ALWAYS, LOW),
    [ROSE]      = CLEAR_FLAG(SCL_IS_LOW),
                  MOV(OSR, PINS),
                  OUT(Y, 1),
                  MOV(ISR, Y),
                  JMP(ALWAYS, TELL),
    [STAYED]    = JMP(X_NOT_Y, CONDITION),
                  JMP(ALWAYS, HIGH),
    [CONDITION] = MOV(Y, X),
                  MOV_NOT(ISR, Y),

    /* The driver takes a word of wires_send(). */
    [DRIVE]     = PULL_OR_WAIT,
                  OUT(X, 4),
    [LEVEL]     = WAIT_FLAG(SCL_IS_LOW),
                  OUT(PINDIRS, 1),
                  JMP(X_NOT_ZERO_DECREMENT, LEVEL),
};

enum { WHILE_HIGH = 1, WHILE_LOW = 3, LAP = 5, STOPWATCH_END = 6, UNCOUNTED = 2 };

/* It counts once in two cycles, from one rise of SCL to the next. Four cycles go uncounted. */
static const uint16_t stopwatch_program[] = {
                   MOV_NOT(X, ZERO),
    [WHILE_HIGH] = JMP(X_NOT_ZERO_DECREMENT, WHILE_HIGH + 1),
                   JMP(PIN_HIGH, WHILE_HIGH),
    [WHILE_LOW]  = JMP(PIN_HIGH, LAP),
                   JMP(X_NOT_ZERO_DECREMENT, WHILE_LOW),
    [LAP]        = MOV_NOT(ISR, X),
                   PUSH_OR_DROP,
};
// clang-format on

_Static_assert(sizeof bus_program == 2 * (DRIVER_END + 1), "the labels fit the program");

static void set_up(uint32_t pio, unsigned machine, uint32_t execution, uint32_t shifting,
                   uint32_t pins, unsigned entry)
{
    REG(PIO_EXECCTRL(pio, machine)) = execution;
    REG(PIO_SHIFTCTRL(pio, machine)) = shifting;
    REG(PIO_PINCTRL(pio, machine)) = pins;
    pio_clear_fifos(pio, machine);
    REG_SET(PIO_CTRL(pio)) = CTRL_RESTART(machine);
    REG(PIO_INSTR(pio, machine)) = JMP(ALWAYS, entry);
}

void wires_start(unsigned sda, unsigned scl)
{
    for (unsigned at = 0; at <= DRIVER_END; at++)
        REG(PIO_INSTR_MEM(PIO0, at)) = bus_program[at] | (at == LOW ? scl : 0);
    for (unsigned at = 0; at <= STOPWATCH_END; at++)
        REG(PIO_INSTR_MEM(PIO1, at)) = stopwatch_program[at];
    set_up(PIO0, LISTENER, EXECCTRL(scl, TELL, LISTENER_END),
           SHIFTCTRL_JOIN_RX | SHIFTCTRL_OUT_RIGHT, PINCTRL_IN(sda), LOW);
    set_up(PIO0, DRIVER, EXECCTRL(scl, DRIVE, DRIVER_END), 0, PINCTRL_OUT_AND_SET(sda), DRIVE);
    set_up(PIO1, STOPWATCH, EXECCTRL(scl, 0, STOPWATCH_END), SHIFTCTRL_JOIN_RX, 0, 0);
    wires_let_go();
    wires_overran();

    /* The weak pull-ups only keep a loose pin quiet. */
    REG(GPIO_PAD(scl)) = PAD_NO_OUTPUT | PAD_INPUT | PAD_SCHMITT | PAD_PULL_UP;
    REG(GPIO_PAD(sda)) = PAD_8_MA | PAD_INPUT | PAD_SCHMITT | PAD_PULL_UP;
    REG(GPIO_CTRL(sda)) = FUNCTION_PIO0 | OUTPUT_FORCED_LOW;

    REG(PIO_IRQ(PIO0)) = 1U << SCL_IS_LOW;
    REG(PIO_IRQ0_INTE(PIO0)) = INTE_RXNEMPTY(LISTENER);
    REG(PIO_CTRL(PIO1)) = CTRL_ENABLE(STOPWATCH);
    REG(PIO_CTRL(PIO0)) = CTRL_ENABLE(LISTENER) | CTRL_ENABLE(DRIVER);
}

void wires_stop(void)
{
    REG(PIO_CTRL(PIO0)) = 0;
    REG(PIO_CTRL(PIO1)) = 0;
    REG(PIO_IRQ0_INTE(PIO0)) = 0;
    wires_let_go();
}

void wires_let_go(void)
{
    pio_clear_fifos(PIO0, DRIVER);
    REG(PIO_INSTR(PIO0, DRIVER)) = JMP(ALWAYS, DRIVE);
    REG(PIO_INSTR(PIO0, DRIVER)) = SET(PINDIRS, 0);
}

/* The stopwatch has no filter. A spike splits a period, and its two parts may come in two calls. */
uint32_t wires_period(void)
{
    static unsigned last_count;
    uint32_t period = 0;
    unsigned count = 0;

    for (; count < 8 && !(REG(PIO_FSTAT(PIO1)) & FSTAT_RXEMPTY(STOPWATCH)); count++)
        period = REG(PIO_RXF(PIO1, STOPWATCH));

    bool whole = count == 1 && last_count == 1;
    last_count = count;
    return whole ? period + UNCOUNTED : UINT32_MAX;
}

bool wires_overran(void)
{
    if (!(REG(PIO_FDEBUG(PIO0)) & FDEBUG_RXSTALL(LISTENER)))
        return false;
    REG(PIO_FDEBUG(PIO0)) = FDEBUG_RXSTALL(LISTENER);
    return true;
}
