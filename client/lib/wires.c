#include "client/lib/wires.h"

#include <errno.h>

_Static_assert((int)VI2C_MAX_WIRE_STEPS == PROTO_MAX_STEPS, "the limit is the protocol's");

static int call_with_steps(struct vi2c_client *client, struct vi2c_wire_step *steps, size_t count,
                           uint64_t *now_ns, uint64_t *release_ns)
{
    int result = connection_expect_transfer(client);
    struct cursor payload = proto_begin_frame(client->frame);
    size_t played = 0;

    for (size_t i = 0; i < count; i++) {
        put_uint(&payload, steps[i].time_ns, 8);
        put_uint(&payload, steps[i].scl, 1);
        put_uint(&payload, steps[i].sda, 1);
    }
    result = result < 0 ? result : connection_call(client, PROTO_WIRES, &payload);
    if (result < 0)
        return result;
    *now_ns = get_uint(&payload, 8);
    *release_ns = get_uint(&payload, 8);
    for (; played < count && (played == 0 || payload.at < payload.end); played++) {
        steps[played].levels = (uint8_t)get_uint(&payload, 1);
        steps[played].held = (uint8_t)get_uint(&payload, 1);
    }
    return cursor_finished(&payload) ? (int)played : connection_reject(client);
}

static int refuse_drive(struct vi2c_client *client)
{
    return connection_fail(client, EINVAL,
                           "a wire is pulled low (0), released (1) or driven high (2)");
}

int vi2c_client_play_wires(struct vi2c_client *client, struct vi2c_wire_step *steps, size_t count,
                           uint64_t *release_ns)
{
    if (count < 1 || count > VI2C_MAX_WIRE_STEPS)
        return connection_fail(client, EINVAL, "a request has 1 to %d steps", VI2C_MAX_WIRE_STEPS);
    for (size_t i = 0; i < count; i++) {
        if (steps[i].scl > VI2C_HIGH || steps[i].sda > VI2C_HIGH)
            return refuse_drive(client);
    }
    return call_with_steps(client, steps, count, &(uint64_t){0},
                           release_ns ? release_ns : &(uint64_t){0});
}

static int play_one(struct vi2c_client *client, struct vi2c_wire_step step)
{
    int result = call_with_steps(client, &step, 1, &(uint64_t){0}, &(uint64_t){0});

    return result < 0 ? result : step.levels;
}

int vi2c_client_set_wires(struct vi2c_client *client, enum vi2c_drive scl, enum vi2c_drive sda)
{
    return (unsigned)scl > VI2C_HIGH || (unsigned)sda > VI2C_HIGH
               ? refuse_drive(client)
               : play_one(client, (struct vi2c_wire_step){0, (uint8_t)scl, (uint8_t)sda});
}

int vi2c_client_get_wires(struct vi2c_client *client)
{
    return play_one(client, (struct vi2c_wire_step){0, PROTO_AS_IT_IS, PROTO_AS_IT_IS});
}

int wires_attach_simulator(struct vi2c_client *client, uint64_t *now_ns)
{
    return call_with_steps(client, NULL, 0, now_ns, &(uint64_t){0});
}

static struct cursor begin_with_pin(struct vi2c_client *client, const char *chip, const char *pin)
{
    struct cursor payload = proto_begin_frame(client->frame);

    put_string(&payload, chip);
    put_string(&payload, pin);
    return payload;
}

int wires_drive_pin(struct vi2c_client *client, const char *chip, const char *pin,
                    enum vi2c_drive drive)
{
    struct cursor payload = begin_with_pin(client, chip, pin);

    put_uint(&payload, drive, 1);
    return connection_call(client, PROTO_DRIVE, &payload);
}

int wires_look_at_pin(struct vi2c_client *client, const char *chip, const char *pin,
                      uint64_t time_ns, struct pin_look *look)
{
    struct cursor payload = begin_with_pin(client, chip, pin);

    put_uint(&payload, time_ns, 8);

    int result = connection_call(client, PROTO_LOOK, &payload);

    if (result < 0)
        return result;
    look->level = get_uint(&payload, 1);
    look->driven = get_uint(&payload, 1);
    look->is_output = get_uint(&payload, 1);
    look->edge_ns = get_uint(&payload, 8);
    return cursor_finished(&payload) ? 0 : connection_reject(client);
}

int wires_hear(struct vi2c_client *client, struct wire_sample *samples, size_t count, bool begins,
               uint64_t sample_ns)
{
    struct cursor payload = proto_begin_frame(client->frame);

    put_uint(&payload, sample_ns, 8);
    put_uint(&payload, begins, 1);
    for (size_t i = 0; i < count; i++) {
        put_uint(&payload, samples[i].time_ns, 8);
        put_uint(&payload, samples[i].levels, 1);
    }

    int result = connection_call(client, PROTO_HEAR, &payload);
    for (size_t i = 0; result == 0 && i < count; i++) {
        samples[i].heard = (enum proto_heard)get_uint(&payload, 1);
        samples[i].byte = (uint8_t)get_uint(&payload, 1);
        samples[i].acked = get_uint(&payload, 1);
        samples[i].answer = (enum proto_answer)get_uint(&payload, 1);
        samples[i].our_byte = (uint8_t)get_uint(&payload, 1);
    }
    return result < 0 || cursor_finished(&payload) ? result : connection_reject(client);
}
