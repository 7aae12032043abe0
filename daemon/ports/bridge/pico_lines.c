/* The board's GPIO lines on the Pico's pins: which way each goes, and the edges of the outputs. */
#include <errno.h>

#include "daemon/ports/bridge/pico.h"
#include "devices/core/pins.h"

/* GP23 to GP25 stay on the Pico's board, and the cure for erratum RP2040-E5 takes GP15. */
#define FREE_GPIOS (UINT32_C(0x1fffffff) & ~(UINT32_C(7) << 23) & ~(UINT32_C(1) << 15))

enum { USUAL_SDA = 4, USUAL_SCL = 5, FIRST_ADC_GPIO = 26, FASTEST_HZ = 150 };

/* A list is renewed once so many of its edges have passed, or one of the next few has moved. */
enum { RENEW_AFTER = PICO_MAX_EDGES / 8, EDGES_COMPARED = 4 };

/* Later edges would be too far ahead for the Pico's clock of 32 bits. */
#define HORIZON_NS (1000 * NS_PER_S)

_Static_assert((int)PICO_GPIOS <= (int)BRIDGE_MAX_GPIOS, "there is a line for each");

static void list_edges(const struct pico *pico, const struct course *course, unsigned most,
                       struct pico_edges *edges)
{
    uint64_t time_ns = pico->now_ns;

    edges->driven = course_leg_at(course, time_ns)->wave.pulses.driven;
    edges->level = course_level(course, time_ns);
    for (edges->count = 0; edges->count < most; edges->count++) {
        time_ns = course_next_edge_ns(course, time_ns, VI2C_EITHER_EDGE);
        if (time_ns - pico->now_ns > HORIZON_NS)
            break;
        edges->times_us[edges->count] = pico_time_us(pico, time_ns);
    }
}

/* A full list would not outlast a stall of the PC. */
static bool is_too_fast(const struct course *course, uint64_t from_ns)
{
    enum { CYCLES = 8 };
    uint64_t first_ns = course_next_edge_ns(course, from_ns, VI2C_EITHER_EDGE);
    uint64_t last_ns = first_ns;

    for (int edge = 0; edge < 2 * CYCLES && last_ns != TIME_NEVER; edge++)
        last_ns = course_next_edge_ns(course, last_ns, VI2C_EITHER_EDGE);
    return last_ns != TIME_NEVER && last_ns - first_ns < CYCLES * NS_PER_S / FASTEST_HZ;
}

static bool still_holds(const struct pico_edges *told, const struct pico_edges *next,
                        uint32_t now_us)
{
    unsigned passed = 0;

    while (passed < told->count && (int32_t)(told->times_us[passed] - now_us) <= 0)
        passed++;

    unsigned left = told->count - passed;
    if (passed >= RENEW_AFTER || told->driven != next->driven ||
        (told->level ^ passed % 2) != next->level ||
        next->count != (left < EDGES_COMPARED ? left : EDGES_COMPARED))
        return false;
    for (unsigned i = 0; i < next->count; i++) {
        if (told->times_us[passed + i] != next->times_us[i])
            return false;
    }
    return true;
}

static bool update_output(struct pico *pico, struct vi2c_board *board, unsigned index,
                          unsigned gpio)
{
    struct pico_output *output = &pico->outputs[index];
    struct line line = pico->pins->lines[gpio];
    struct pico_edges edges = {(uint8_t)gpio};
    struct course course;

    line_course(line, false, &course);

    bool too_fast = is_too_fast(&course, board->time_ns);
    if (too_fast && !output->too_fast)
        relay_report(board, RELAY_UNPLAYED, line.chip->address,
                     "%s is faster than %d Hz, so the Pico has let go of GP%u",
                     line_name(line, (char[LINE_NAME_SIZE]){0}), FASTEST_HZ, gpio);
    output->too_fast = too_fast;
    if (too_fast)
        course = (struct course){.count = 1};
    list_edges(pico, &course, EDGES_COMPARED, &edges);
    if (output->told && still_holds(&output->edges, &edges, pico->now_us))
        return true;
    list_edges(pico, &course, PICO_MAX_EDGES, &edges);
    if (!pico_add(pico, PICO_EDGES, index, &edges, sizeof edges))
        return false;
    output->told = true;
    output->edges = edges;
    return true;
}

bool pico_update_outputs(struct pico *pico, struct vi2c_board *board)
{
    unsigned index = 0;

    for (uint32_t rest = pico->pins->outputs; rest; rest &= rest - 1) {
        if (!update_output(pico, board, index++, (unsigned)__builtin_ctz(rest)))
            return false;
    }
    return true;
}

/* A pin that the board holds at a level is the master's to drive. Any other is the Pico's. */
static int plan_line(struct vi2c_board *board, const struct gpio_wire *wire, unsigned gpio,
                     struct bridge_pins *pins)
{
    struct line line = wire->line;
    struct course course;

    pins->lines[gpio] = line;
    line_course(line, false, &course);
    if (!pin_is_auto(line.chip, line.pin) && !course.legs->wave.clocks) {
        pins->inputs |= 1U << gpio;
        pins->pulled_up |= (uint32_t)course_level(&course, board->time_ns) << gpio;
        return 0;
    }
    pins->outputs |= 1U << gpio;
    if (is_too_fast(&course, board->time_ns))
        return board_fail(board, EINVAL,
                          "%s is faster than the %d Hz that a Pico puts out; take it out of [gpio]",
                          wire->name, FASTEST_HZ);
    if (__builtin_popcount(pins->outputs) > PICO_MAX_OUTPUTS)
        return board_fail(board, EINVAL, "a Pico has %d outputs; take %s out of [gpio]",
                          PICO_MAX_OUTPUTS, wire->name);
    return 0;
}

static int check_usual_pin(struct vi2c_board *board, const struct wiring *wiring, unsigned gpio,
                           const char *name, unsigned kind)
{
    const struct gpio_wire *wire = &wiring->wires[gpio];

    if (wire->kind == TO_NOTHING || wire->kind == kind)
        return 0;
    return board_fail(
        board, EINVAL,
        "%s is on GP%u, which is also %s; in [gpio], move it or add a line such as 2 = %s",
        wire->name, gpio, name, name);
}

bool pico_plan_pins(struct vi2c_board *board, const struct wiring *wiring, struct bridge_pins *pins)
{
    *pins = (struct bridge_pins){USUAL_SDA, USUAL_SCL};
    for (unsigned gpio = 0; gpio < wiring->count; gpio++) {
        const struct gpio_wire *wire = &wiring->wires[gpio];

        if (wire->kind == TO_NOTHING)
            continue;
        if (gpio >= PICO_GPIOS || !(FREE_GPIOS >> gpio & 1)) {
            board_fail(board, EINVAL,
                       "%s is on GP%u, which is not free on a Pico; in [gpio], use 0 to 14, 16 to "
                       "22, or 26 to 28",
                       wire->name, gpio);
            return false;
        }
        if (wire->kind != TO_PIN && gpio >= FIRST_ADC_GPIO) {
            board_fail(board, EINVAL,
                       "%s is on GP%u, which would drag the bus down while the Pico has no power; "
                       "in [gpio], use one below 23",
                       wire->name, gpio);
            return false;
        }
        if (wire->kind != TO_PIN)
            *(wire->kind == TO_SDA ? &pins->sda : &pins->scl) = gpio;
        else if (plan_line(board, wire, gpio, pins) < 0)
            return false;
    }
    return check_usual_pin(board, wiring, pins->sda, "SDA", TO_SDA) == 0 &&
           check_usual_pin(board, wiring, pins->scl, "SCL", TO_SCL) == 0;
}
