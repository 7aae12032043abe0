#include "firmware/pico/wires.h"

#include "firmware/pico/rp2040/gpio.h"

/* A cycle is 8 ns. UM10204 has a slave ignore spikes of 50 ns, and bridge 300 ns as SCL falls. */
enum { SPIKE = 7, HOLD = 28 };

/* In each program, the jump pin is SCL. wires_start() fills SCL in for each WAIT. */
// clang-format off
enum { TELL = 0, HIGH = 1, LOW = 4, ROSE = 7, LOOK = 14, MOVED = 18, STAYED = 23, CONDITION = 25,
       LISTENER_END = 26 };

/* Its first input is SDA, and Y has SDA's last level. */
static const uint16_t pio0_program[] = {
    [TELL]      = PUSH_OR_DROP,
    [HIGH]      = JMP(PIN_HIGH, LOOK),
                  NOP | DELAY(SPIKE - 1),
                  JMP(PIN_HIGH, LOOK),
    [LOW]       = WAIT_HIGH | DELAY(SPIKE),
                  JMP(PIN_HIGH, ROSE),
                  JMP(ALWAYS, LOW),
    [ROSE]      = MOV(OSR, PINS),
                  OUT(Y, 1) | DELAY(SPIKE - 1),
                  MOV(OSR, PINS),
                  OUT(X, 1),
                  JMP(X_NOT_Y, ROSE),
                  MOV(ISR, Y),
                  JMP(ALWAYS, TELL),
    [LOOK]      = MOV(OSR, PINS),
                  OUT(X, 1),
                  JMP(X_NOT_Y, MOVED),
                  JMP(ALWAYS, HIGH),
    [MOVED]     = NOP | DELAY(31), /* a START or STOP only if SCL outlasts it */
                  MOV(OSR, PINS),
                  OUT(X, 1) | DELAY(2),
                  JMP(PIN_HIGH, STAYED),
                  JMP(ALWAYS, HIGH),
    [STAYED]    = JMP(X_NOT_Y, CONDITION),
                  JMP(ALWAYS, HIGH),
    [CONDITION] = MOV(Y, X),
                  MOV_NOT(ISR, Y),
};

enum { DRIVE = 0, TO_FALL = 2, TO_RISE = 6, RISEN = 9, DRIVER_END = 9,
       TIME = 10, WHILE_HIGH = 11, WHILE_LOW = 13, LAP = 15, STOPWATCH_END = 16, UNCOUNTED = 2 };

static const uint16_t pio1_program[] = {
    /* The driver takes a word of wires_send(). */
    [DRIVE]      = PULL_OR_WAIT,
                   OUT(X, 4),
    [TO_FALL]    = WAIT_LOW | DELAY(SPIKE),
                   JMP(PIN_HIGH, TO_FALL),
                   NOP | DELAY(HOLD),
                   OUT(PINDIRS, 1),
    [TO_RISE]    = WAIT_HIGH | DELAY(SPIKE),
                   JMP(PIN_HIGH, RISEN),
                   JMP(ALWAYS, TO_RISE),
    [RISEN]      = JMP(X_NOT_ZERO_DECREMENT, TO_FALL),

    /* The stopwatch counts once in two cycles, from rise to rise. Four cycles go uncounted. */
    [TIME]       = MOV_NOT(X, ZERO),
    [WHILE_HIGH] = JMP(X_NOT_ZERO_DECREMENT, WHILE_HIGH + 1),
                   JMP(PIN_HIGH, WHILE_HIGH),
    [WHILE_LOW]  = JMP(PIN_HIGH, LAP),
                   JMP(X_NOT_ZERO_DECREMENT, WHILE_LOW),
    [LAP]        = MOV_NOT(ISR, X),
                   PUSH_OR_DROP,
};
// clang-format on

static void load(uint32_t pio, const uint16_t *program, unsigned last, unsigned scl)
{
    for (unsigned at = 0; at <= last; at++)
        REG(PIO_INSTR_MEM(pio, at)) = program[at] | (IS_WAIT(program[at]) ? scl : 0);
}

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
    load(PIO0, pio0_program, LISTENER_END, scl);
    load(PIO1, pio1_program, STOPWATCH_END, scl);
    set_up(PIO0, LISTENER, EXECCTRL(scl, TELL, LISTENER_END),
           SHIFTCTRL_JOIN_RX | SHIFTCTRL_OUT_RIGHT, PINCTRL_IN(sda), LOW);
    set_up(PIO1, DRIVER, EXECCTRL(scl, DRIVE, DRIVER_END), 0, PINCTRL_OUT_AND_SET(sda), DRIVE);
    set_up(PIO1, STOPWATCH, EXECCTRL(scl, TIME, STOPWATCH_END), SHIFTCTRL_JOIN_RX, 0, TIME);
    wires_let_go();
    wires_overran();

    /* The weak pull-ups only keep a loose pin quiet. */
    REG(GPIO_PAD(scl)) = PAD_NO_OUTPUT | PAD_INPUT | PAD_SCHMITT | PAD_PULL_UP;
    REG(GPIO_PAD(sda)) = PAD_8_MA | PAD_INPUT | PAD_SCHMITT | PAD_PULL_UP;
    REG(GPIO_CTRL(sda)) = FUNCTION_PIO1 | OUTPUT_FORCED_LOW;

    REG(PIO_IRQ0_INTE(PIO0)) = INTE_RXNEMPTY(LISTENER);
    REG(PIO_CTRL(PIO1)) = CTRL_ENABLE(STOPWATCH) | CTRL_ENABLE(DRIVER);
    REG(PIO_CTRL(PIO0)) = CTRL_ENABLE(LISTENER);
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
    pio_clear_fifos(PIO1, DRIVER);
    REG(PIO_INSTR(PIO1, DRIVER)) = JMP(ALWAYS, DRIVE);
    REG(PIO_INSTR(PIO1, DRIVER)) = SET(PINDIRS, 0);
}

/* The stopwatch has no filter. A spike adds a period, or cuts the first one short. */
uint32_t wires_shortest_period(unsigned clocks)
{
    uint32_t shortest = UINT32_MAX - UNCOUNTED;

    if (FLEVEL_RX(REG(PIO_FLEVEL(PIO1)), STOPWATCH) != clocks)
        return UINT32_MAX;
    (void)REG(PIO_RXF(PIO1, STOPWATCH));
    while (--clocks) {
        uint32_t period = REG(PIO_RXF(PIO1, STOPWATCH));

        shortest = period < shortest ? period : shortest;
    }
    return shortest + UNCOUNTED;
}

bool wires_overran(void)
{
    if (!(REG(PIO_FDEBUG(PIO0)) & FDEBUG_RXSTALL(LISTENER)))
        return false;
    REG(PIO_FDEBUG(PIO0)) = FDEBUG_RXSTALL(LISTENER);
    return true;
}
