#include "client/avr/bus.h"

#include "client/lib/wires.h"
#include "common/text/log.h"

enum { CLOCKS_PER_BYTE = 9, LEAVING_STEP_NS = 10000 };

bool bus_check(struct bus *bus, int result)
{
    if (result < 0 && !bus->failed) {
        log_line("%s", vi2c_client_error(bus->client));
        bus->failed = true;
    }
    return !bus->failed;
}

bool bus_attach(struct bus *bus, const char *socket, uint64_t *now_ns)
{
    bus->client = vi2c_client_new(socket);
    bus->latest = (struct vi2c_wire_step){0, VI2C_RELEASED, VI2C_RELEASED};
    bus->release_ns = UINT64_MAX;
    return bus->client ? bus_check(bus, wires_attach_simulator(bus->client, now_ns))
                       : FAIL_WITH(false, "out of memory");
}

static unsigned let_go_by(const struct vi2c_wire_step *step)
{
    return (step->scl != VI2C_LOW ? VI2C_SCL : 0) | (step->sda != VI2C_LOW ? VI2C_SDA : 0);
}

/* A chip acts on a byte at its eighth and ninth clocks, and on a START or a STOP. */
static void follow(struct bus *bus, const struct vi2c_wire_step *step)
{
    unsigned before = let_go_by(&bus->latest);
    unsigned after = let_go_by(step);

    if (before & ~after & VI2C_SCL) {
        bus->answer_due = true;
        bus->news_due |= bus->clocks && (bus->clocks + 1) % CLOCKS_PER_BYTE < 2;
    } else if (after & ~before & VI2C_SCL) {
        bus->clocks++;
    } else if (after & VI2C_SCL && before != after) {
        bus->in_transfer = !(after & VI2C_SDA);
        bus->answer_due = bus->news_due = true;
        bus->clocks = 0;
    }
    bus->latest = *step;
}

static size_t send_steps(struct bus *bus, struct vi2c_wire_step *steps, size_t count)
{
    int played =
        bus->failed ? 0 : vi2c_client_play_wires(bus->client, steps, count, &bus->release_ns);

    if (!bus_check(bus, played))
        return count;
    bus->held = steps[played - 1].held;
    return (size_t)played;
}

static void play_queue(struct bus *bus)
{
    for (size_t done = 0; done < bus->queued;)
        done += send_steps(bus, bus->queue + done, bus->queued - done);
    bus->queued = 0;
    bus->answer_due = false;
}

void bus_queue(struct bus *bus, uint64_t time_ns, enum vi2c_drive scl, enum vi2c_drive sda)
{
    if (bus->queued == sizeof bus->queue / sizeof *bus->queue)
        play_queue(bus);
    bus->queue[bus->queued] = (struct vi2c_wire_step){time_ns, (uint8_t)scl, (uint8_t)sda};
    follow(bus, &bus->queue[bus->queued++]);
}

void bus_move_to(struct bus *bus, uint64_t time_ns)
{
    if (!bus->queued || time_ns > bus->latest.time_ns)
        bus_queue(bus, time_ns, bus->latest.scl, bus->latest.sda);
    play_queue(bus);
}

size_t bus_play(struct bus *bus, struct vi2c_wire_step *steps, size_t count)
{
    play_queue(bus);
    count = send_steps(bus, steps, count);
    for (size_t i = 0; i < count; i++)
        follow(bus, &steps[i]);
    bus->answer_due = false;
    return count;
}

unsigned bus_levels(struct bus *bus, uint64_t now_ns)
{
    if (bus->answer_due || now_ns >= bus->release_ns)
        bus_move_to(bus, now_ns);
    return let_go_by(&bus->latest) & ~bus->held;
}

void bus_leave(struct bus *bus, uint64_t now_ns)
{
    if (now_ns < bus->latest.time_ns)
        now_ns = bus->latest.time_ns;
    if (bus->latest.sda != VI2C_RELEASED)
        bus_queue(bus, now_ns += LEAVING_STEP_NS, bus->latest.scl, VI2C_RELEASED);
    if (bus->latest.scl != VI2C_RELEASED)
        bus_queue(bus, now_ns += LEAVING_STEP_NS, VI2C_RELEASED, VI2C_RELEASED);
    bus_move_to(bus, now_ns);
}
