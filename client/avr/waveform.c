#include "client/avr/waveform.h"

/* UM10204's fast mode needs SCL low for 1.3 us of 2.5. Set-up and hold times take as long. */
enum { LOW_PERCENT = 52 };

/* How often to look at a wire that is held with no end in sight. */
enum { PERIODS_BETWEEN_LOOKS = 100 };

static void add(struct waveform *waveform, struct move move)
{
    waveform->moves[waveform->count++] = move;
}

/* From SCL low: sets SDA, and lets SCL rise. */
static void add_rise(struct waveform *waveform, uint64_t low_ns, uint8_t sda, bool is_ours)
{
    add(waveform, (struct move){low_ns / 2, VI2C_LOW, sda});
    add(waveform, (struct move){low_ns - low_ns / 2, VI2C_RELEASED, sda, .awaits = VI2C_SCL,
                                .claims = is_ours && sda == VI2C_RELEASED, .samples = true});
}

void waveform_begin(struct waveform *waveform, enum symbol symbol, unsigned bits,
                    uint64_t period_ns, uint64_t now_ns)
{
    uint64_t low_ns = (period_ns * LOW_PERCENT + 99) / 100;

    waveform->count = waveform->played = waveform->heard = 0;
    waveform->period_ns = period_ns;
    waveform->is_sending = symbol != BYTE_IN;
    if (symbol == STOP) {
        add_rise(waveform, low_ns, VI2C_LOW, true);
        add(waveform, (struct move){low_ns, VI2C_RELEASED, VI2C_RELEASED, .awaits = BOTH_WIRES});
    } else if (symbol == START || symbol == REPEATED_START) {
        if (symbol == START)
            add(waveform, (struct move){0, VI2C_RELEASED, VI2C_RELEASED, .awaits = BOTH_WIRES});
        else
            add_rise(waveform, low_ns, VI2C_RELEASED, true);
        add(waveform, (struct move){low_ns, VI2C_RELEASED, VI2C_LOW});
        add(waveform, (struct move){low_ns, VI2C_LOW, VI2C_LOW});
    } else {
        for (int bit = 8; bit >= 0; bit--) {
            uint8_t sda = bits >> bit & 1;

            add_rise(waveform, low_ns, sda, (bit > 0) == (symbol == BYTE_OUT));
            add(waveform, (struct move){period_ns - low_ns, VI2C_LOW, sda});
        }
    }
    waveform->next_ns = now_ns + waveform->moves[0].delay_ns;
}

/* The daemon ends a batch by itself at a timed hold. Any other hold needs a look at each step. */
static size_t gather(const struct waveform *waveform, const struct bus *bus, uint64_t until_ns,
                     struct vi2c_wire_step *steps)
{
    const struct move *moves = waveform->moves + waveform->played;
    uint64_t time_ns = waveform->next_ns;
    size_t count = 0;

    while (time_ns <= until_ns) {
        const struct move *move = &moves[count];

        steps[count++] = (struct vi2c_wire_step){time_ns, move->scl, move->sda};
        if (waveform->played + count == waveform->count || move->awaits & VI2C_SDA ||
            (waveform->is_sending && bus->held))
            break;
        time_ns += moves[count].delay_ns;
    }
    return count;
}

static enum outcome take_step(struct waveform *waveform, const struct bus *bus,
                              const struct vi2c_wire_step *step)
{
    const struct move *move = &waveform->moves[waveform->played];

    if (move->awaits & ~step->levels) {
        uint64_t look_ns = step->time_ns + PERIODS_BETWEEN_LOOKS * waveform->period_ns;

        waveform->next_ns = bus->release_ns < look_ns ? bus->release_ns : look_ns;
        return UNDER_WAY;
    }
    if (move->claims && !(step->levels & VI2C_SDA))
        return ARBITRATION_LOST;
    if (move->samples)
        waveform->heard = waveform->heard << 1 | !!(step->levels & VI2C_SDA);
    if (++waveform->played == waveform->count)
        return COMPLETE;
    waveform->next_ns = step->time_ns + move[1].delay_ns;
    return UNDER_WAY;
}

enum outcome waveform_play(struct waveform *waveform, struct bus *bus, uint64_t until_ns)
{
    enum outcome outcome = UNDER_WAY;

    while (outcome == UNDER_WAY && waveform->next_ns <= until_ns && !bus->failed) {
        struct vi2c_wire_step steps[MAX_MOVES];
        size_t count = bus_play(bus, steps, gather(waveform, bus, until_ns, steps));

        for (size_t i = 0; i < count && outcome == UNDER_WAY; i++)
            outcome = take_step(waveform, bus, &steps[i]);
    }
    return outcome;
}

uint64_t waveform_end_ns(const struct waveform *waveform)
{
    uint64_t end_ns = waveform->next_ns;

    for (size_t i = waveform->played + 1; i < waveform->count; i++)
        end_ns += waveform->moves[i].delay_ns;
    return end_ns;
}
