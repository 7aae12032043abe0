#include "client/hdl/bench.h"

#include <stdio.h>
#include <stdlib.h>

/* Longer than any interval of standard mode. */
enum { LETTING_GO_NS = 10000 };

static struct {
    struct vi2c_client *client;
    uint64_t origin_ns; /* board time when the simulation began */

    struct bus_net scl, sda;
    struct pin_net *pins;
    bool clocked; /* SCL has been low */
    bool holding; /* a chip pulls a wire low */

    bool stale;      /* the board may have changed since we looked */
    bool settling;   /* on_settled() is due in this step */
    bool watching;   /* on_next_step() is due */
    uint64_t due_ns; /* board time of the earliest on_due() */
} bench = {.scl.drive = VI2C_RELEASED, .sda.drive = VI2C_RELEASED, .due_ns = UINT64_MAX};

static simulator_callback on_settled;

bool bench_check(vpiHandle place, int result)
{
    if (result < 0)
        simulator_fail(place, "%s",
                       bench.client ? vi2c_client_error(bench.client) : "out of memory");
    return !simulator_has_failed();
}

static uint64_t board_time_ns(void)
{
    uint64_t time_ns = simulator_time_ns();

    return time_ns > UINT64_MAX - bench.origin_ns ? UINT64_MAX : bench.origin_ns + time_ns;
}

/* A glitch of no duration is no edge, so nets are read only when the step's events have run. */
static PLI_INT32 on_change(p_cb_data data)
{
    (void)data;
    if (!bench.settling)
        simulator_call_on(cbReadWriteSynch, on_settled);
    bench.settling = true;
    return 0;
}

static void look_again(void)
{
    bench.stale = true;
    on_change(NULL);
}

static PLI_INT32 on_due(p_cb_data data)
{
    (void)data;
    if (bench.due_ns <= board_time_ns()) {
        bench.due_ns = UINT64_MAX;
        look_again();
    }
    return 0;
}

static void wake_at(uint64_t time_ns)
{
    if (time_ns < bench.due_ns) {
        bench.due_ns = time_ns;
        simulator_call_at(time_ns - bench.origin_ns, on_due);
    }
}

/* A net that a chip holds low does not change when the master does, so each step needs a look. */
static PLI_INT32 on_next_step(p_cb_data data)
{
    bench.watching = false;
    return on_change(data);
}

static struct vi2c_wire_step play_step(uint64_t time_ns, uint64_t *release_ns)
{
    struct vi2c_wire_step step = {time_ns, (uint8_t)bench.scl.drive, (uint8_t)bench.sda.drive};

    if (!simulator_has_failed())
        bench_check(NULL, vi2c_client_play_wires(bench.client, &step, 1, release_ns));
    return step;
}

static bool catch_up(void)
{
    play_step(board_time_ns(), NULL);
    return !simulator_has_failed();
}

static void drive_pins(void)
{
    for (struct pin_net *pin = bench.pins; pin; pin = pin->next) {
        enum vi2c_drive drive = pin_net_drive(pin);

        if (pin->is_probe || (pin->told && drive == pin->drive) || !catch_up())
            continue;
        pin->told = true;
        pin->drive = drive;
        bench.stale = true;
        bench_check(pin->instance, wires_drive_pin(bench.client, pin->chip, pin->pin, drive));
    }
}

static void read_wire(struct bus_net *wire)
{
    enum vi2c_drive drive = bus_net_drive(wire);

    bench.stale |= drive != wire->drive;
    wire->drive = drive;
}

static void exchange_wires(void)
{
    uint64_t release_ns = UINT64_MAX;
    unsigned held = play_step(board_time_ns(), &release_ns).held;

    bench.clocked |= bench.scl.drive == VI2C_LOW;
    bench.holding = held;
    bus_net_hold(&bench.scl, held & VI2C_SCL);
    bus_net_hold(&bench.sda, held & VI2C_SDA);
    wake_at(release_ns);
}

static bool look_at(const struct pin_net *pin, struct pin_look *look)
{
    return !simulator_has_failed() &&
           bench_check(pin->instance,
                       wires_look_at_pin(bench.client, pin->chip, pin->pin, 0, look));
}

static void show_probes(void)
{
    struct pin_look look;

    for (const struct pin_net *pin = bench.pins; pin; pin = pin->next) {
        if (pin->is_probe && look_at(pin, &look)) {
            pin_net_show(pin, &look);
            wake_at(look.edge_ns);
        }
    }
}

static PLI_INT32 on_settled(p_cb_data data)
{
    (void)data;
    bench.settling = false;
    drive_pins();
    read_wire(&bench.scl);
    read_wire(&bench.sda);
    if (bench.stale) {
        bench.stale = false;
        exchange_wires();
        show_probes();
    }
    if (bench.holding && !bench.watching) {
        bench.watching = true;
        simulator_call_on(cbNextSimTime, on_next_step);
    }
    return 0;
}

static PLI_INT32 on_start(p_cb_data data)
{
    (void)data;
    bench.client = vi2c_client_new(NULL);
    bench_check(NULL, bench.client ? wires_attach_simulator(bench.client, &bench.origin_ns) : -1);
    return 0;
}

/* The daemon may outlive us, and its next master needs the wires. */
static void let_go_slowly(void)
{
    uint64_t time_ns = board_time_ns();

    fputs("vi2c: the simulation ended while the master held the bus\n", stderr);
    bench.sda.drive = VI2C_RELEASED;
    play_step(time_ns += LETTING_GO_NS, NULL);
    bench.scl.drive = VI2C_RELEASED;
    play_step(time_ns += LETTING_GO_NS, NULL);
    play_step(time_ns + LETTING_GO_NS, NULL);
}

/* $finish may have cut short the step that had a last STOP in it. */
static PLI_INT32 on_end(p_cb_data data)
{
    (void)data;
    vpi_flush();
    drive_pins();
    read_wire(&bench.scl);
    read_wire(&bench.sda);
    if (catch_up() && (bench.scl.drive == VI2C_LOW || bench.sda.drive == VI2C_LOW))
        let_go_slowly();
    else if (!simulator_has_failed() && !bench.clocked && (bench.scl.net || !bench.pins))
        fputs("vi2c: SCL never fell, so no chip heard anything from this bench\n", stderr);
    while (bench.pins) {
        struct pin_net *pin = bench.pins;

        bench.pins = pin->next;
        free(pin);
    }
    vi2c_client_free(bench.client);
    bench.client = NULL;
    return 0;
}

void bench_prepare(void)
{
    simulator_call_on(cbStartOfSimulation, on_start);
    simulator_call_on(cbEndOfSimulation, on_end);
}

void bench_join_bus(vpiHandle instance, struct bus_net scl, struct bus_net sda)
{
    if (bench.scl.net) {
        simulator_fail(instance, "the board has one bus, so a bench may have one vi2c_bus");
        return;
    }
    bench.scl = scl;
    bench.sda = sda;
    simulator_call_on_change(scl.net, on_change);
    simulator_call_on_change(sda.net, on_change);
    look_again();
}

void bench_join_pin(const struct pin_net *pin)
{
    if (!look_at(pin, &(struct pin_look){0}))
        return;

    struct pin_net *copy = malloc(sizeof *copy);
    if (!copy) {
        simulator_fail(NULL, "out of memory");
        return;
    }
    *copy = *pin;
    copy->next = bench.pins;
    bench.pins = copy;
    if (!pin->is_probe)
        simulator_call_on_change(pin->level, on_change);
    look_again();
}

struct vi2c_client *bench_client(void)
{
    if (!catch_up())
        return NULL;
    look_again();
    return bench.client;
}
