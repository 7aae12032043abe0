/* vi2c-avr: runs AVR firmware on libsimavr, as the master of a board's bus. */
#include <stdlib.h>

#include "client/avr/pins.h"
#include "client/avr/serial.h"
#include "common/text/log.h"

/* How often, in simulated time, it serves the UART and looks for what others did to the board. */
enum { ROUND_NS = 1000000 };

/* How long a transfer that is under way at the end may take to finish. */
enum { GRACE_NS = 50000000 };

struct machine {
    struct part part;
    struct bus bus;
    struct twi twi;
    struct pins pins;
    struct serial serial;
    uint64_t end_ns; /* or UINT64_MAX */
    bool time_is_up;
    bool halted;
};

static avr_cycle_count_t do_round(avr_t *avr, avr_cycle_count_t when, void *context)
{
    struct machine *machine = context;
    uint64_t now_ns = part_now_ns(&machine->part);
    uint64_t next_ns = now_ns + ROUND_NS;

    (void)when;
    pins_refresh(&machine->pins);
    serial_flush(&machine->serial);
    serial_feed(&machine->serial);
    machine->time_is_up = now_ns >= machine->end_ns;
    if (machine->time_is_up) {
        avr->run_cycle_limit = 1; /* to see the gap between two transfers */
        machine->halted = now_ns - machine->end_ns >= GRACE_NS;
        if (avr->state == cpu_Sleeping && !machine->bus.in_transfer)
            avr->state = cpu_Done; /* or it would sleep on to the next timer */
    } else if (machine->end_ns == UINT64_MAX) {
        machine->halted = part_has_halted(&machine->part);
    } else if (machine->end_ns < next_ns) {
        next_ns = machine->end_ns;
    }
    part_call_at(&machine->part, next_ns, do_round, machine);
    return 0;
}

static void after_reset(struct machine *machine)
{
    part_after_reset(&machine->part);
    twi_after_reset(&machine->twi);
    pins_after_reset(&machine->pins);
    do_round(machine->part.avr, 0, machine);
}

static bool has_failed(const struct machine *machine)
{
    return machine->bus.failed || machine->serial.failed;
}

static bool is_over(const struct machine *machine)
{
    int state = machine->part.avr->state;

    return state == cpu_Done || state == cpu_Crashed || machine->halted || has_failed(machine) ||
           (machine->time_is_up && !machine->bus.in_transfer);
}

static int run(struct machine *machine)
{
    avr_t *avr = machine->part.avr;

    after_reset(machine);
    while (!is_over(machine)) {
        avr->run(avr);
        if (machine->part.was_reset)
            after_reset(machine);
    }

    uint64_t now_ns = part_now_ns(&machine->part);
    serial_flush(&machine->serial);
    twi_catch_up(&machine->twi, machine->twi.symbol == STOP ? now_ns + ROUND_NS : now_ns);
    bus_leave(&machine->bus, now_ns);
    if (avr->state == cpu_Crashed)
        return FAIL_WITH(EXIT_FAILURE, "the firmware crashed after %.6f s, near address 0x%x: %s",
                         (double)(now_ns - machine->part.origin_ns) / 1e9, avr->pc,
                         part_crash_reason());
    return has_failed(machine) ? EXIT_FAILURE : EXIT_SUCCESS;
}

static int build(struct machine *machine, const struct options *options)
{
    static struct firmware firmware;
    struct part *part = &machine->part;

    if (!serial_open(&machine->serial))
        return EXIT_FAILURE;
    if (!firmware_read(&firmware, options->file))
        return FAIL_WITH(EXIT_FAILURE, "%s: %s", options->file, firmware.problem);

    int status = part_make(part, options, &firmware);
    if (status != CONTINUE)
        return status;
    if (!bus_attach(&machine->bus, options->socket, &part->origin_ns))
        return EXIT_FAILURE;
    if (!options->duration_ns ||
        __builtin_add_overflow(part->origin_ns, options->duration_ns, &machine->end_ns))
        machine->end_ns = UINT64_MAX;
    serial_attach(&machine->serial, part);
    twi_attach(&machine->twi, part, &machine->bus);
    return pins_attach(&machine->pins, &machine->twi, options);
}

int main(int argc, char **argv)
{
    /* It lasts until the exit, since simavr cannot free all of a part. */
    static struct machine machine;
    static struct options options;

    log_set_program("vi2c-avr");

    int status = options_parse(argc, argv, &options);
    if (status == CONTINUE)
        status = build(&machine, &options);
    if (status == CONTINUE)
        status = run(&machine);
    vi2c_client_free(machine.bus.client);
    return status;
}
