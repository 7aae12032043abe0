/* libvi2c's requests: each encodes its arguments and decodes its reply. */
#include <errno.h>
#include <string.h>

#include "client/lib/connection.h"

_Static_assert((int)VI2C_READ == PROTO_READ && (int)VI2C_COUNTED == PROTO_COUNTED &&
                   (int)VI2C_MAX_MESSAGES == PROTO_MAX_MESSAGES &&
                   (int)VI2C_MAX_LENGTH == PROTO_MAX_LENGTH &&
                   (int)VI2C_MAX_COUNT == PROTO_MAX_COUNT,
               "the library passes flags and limits straight to the wire");

/* Checks the reads in a reply against the messages, and with `deliver` copies them out. */
static bool take_reads(struct cursor reply, struct vi2c_message *messages, size_t count,
                       bool deliver)
{
    for (struct vi2c_message *message = messages; message < messages + count; message++) {
        if (!(message->flags & VI2C_READ))
            continue;

        size_t length = (size_t)get_uint(&reply, 2);
        const uint8_t *bytes = cursor_take(&reply, length);
        size_t counted = (message->flags & VI2C_COUNTED) && bytes && length > 0 ? bytes[0] : 0;
        if (!bytes || counted > VI2C_MAX_COUNT || length != message->length + counted)
            return false;
        if (deliver && length > 0) {
            memcpy(message->data, bytes, length);
            message->length = (uint16_t)length;
        }
    }
    return cursor_finished(&reply);
}

int vi2c_client_transfer(struct vi2c_client *client, struct vi2c_message *messages, size_t count)
{
    struct cursor payload = proto_begin_frame(client->frame);
    int result = connection_expect_transfer(client);

    if (result < 0)
        return result;
    if (count < 1 || count > VI2C_MAX_MESSAGES)
        return connection_fail(client, EINVAL, "a transfer must have 1 to 42 messages");
    put_uint(&payload, count, 1);
    for (size_t i = 0; i < count; i++) {
        struct proto_message message = {messages[i].address, messages[i].flags, messages[i].length,
                                        messages[i].data};
        const char *problem = proto_check_message(&message);

        if (problem)
            return connection_fail(client, EINVAL, "%s", problem);
        if (message.length > 0 && !message.data)
            return connection_fail(client, EFAULT, "a message has a length but no buffer");
        put_message(&payload, &message);
    }
    if (client->not_before_ns)
        put_uint(&payload, client->not_before_ns, 8);
    client->not_before_ns = 0;

    result = connection_call(client, PROTO_TRANSFER, &payload);
    if (result < 0)
        return result;
    if (!take_reads(payload, messages, count, false))
        return connection_reject(client);
    take_reads(payload, messages, count, true);
    return 0;
}

int vi2c_client_write_read(struct vi2c_client *client, uint16_t address, const uint8_t *out,
                           size_t out_length, uint8_t *in, size_t in_length)
{
    struct vi2c_message messages[] = {{address, 0, (uint16_t)out_length, (uint8_t *)out},
                                      {address, VI2C_READ, (uint16_t)in_length, in}};

    if (out_length > VI2C_MAX_LENGTH || in_length > VI2C_MAX_LENGTH)
        return connection_fail(client, EINVAL, "a message may have at most 8192 bytes");
    if (in_length == 0)
        return vi2c_client_transfer(client, messages, 1);
    return out_length == 0 ? vi2c_client_transfer(client, &messages[1], 1)
                           : vi2c_client_transfer(client, messages, 2);
}

static int call_with_words(struct vi2c_client *client, enum proto_type type,
                           const char *const *words, size_t count, struct cursor *reply)
{
    struct cursor payload = proto_begin_frame(client->frame);

    for (size_t i = 0; i < count; i++)
        put_string(&payload, words[i] ? words[i] : "");

    int result = connection_call(client, type, &payload);
    if (reply)
        *reply = payload;
    return result;
}

static int call_with_number(struct vi2c_client *client, enum proto_type type, uint64_t number,
                            size_t size)
{
    struct cursor payload = proto_begin_frame(client->frame);

    put_uint(&payload, number, size);
    return connection_call(client, type, &payload);
}

static int call_for_value(struct vi2c_client *client, enum proto_type type, const char *chip,
                          const char *name, double *value)
{
    struct cursor reply;
    int result = call_with_words(client, type, (const char *[]){chip, name}, 2, &reply);

    if (result < 0)
        return result;
    *value = get_double(&reply);
    return cursor_finished(&reply) ? 0 : connection_reject(client);
}

static int call_for_json(struct vi2c_client *client, enum proto_type type, const char *const *chip,
                         const char **json)
{
    struct cursor reply;
    int result = call_with_words(client, type, chip, chip ? 1 : 0, &reply);

    *json = result < 0 ? NULL : (const char *)reply.at;
    return result;
}

int vi2c_client_get(struct vi2c_client *client, const char *chip, const char *name, double *value)
{
    return call_for_value(client, PROTO_GET, chip, name, value);
}

int vi2c_client_set(struct vi2c_client *client, const char *chip, const char *name, uint32_t value)
{
    struct cursor payload = proto_begin_frame(client->frame);

    put_string(&payload, chip ? chip : "");
    put_string(&payload, name ? name : "");
    put_uint(&payload, value, 4);
    return connection_call(client, PROTO_SET, &payload);
}

int vi2c_client_get_pin(struct vi2c_client *client, const char *chip, const char *pin,
                        double *value)
{
    return call_for_value(client, PROTO_GET_PIN, chip, pin, value);
}

int vi2c_client_set_pin(struct vi2c_client *client, const char *chip, const char *pin,
                        const char *value)
{
    return call_with_words(client, PROTO_SET_PIN, (const char *[]){chip, pin, value}, 3, NULL);
}

int vi2c_client_get_level(struct vi2c_client *client, const char *chip, const char *pin)
{
    struct cursor reply;
    int result = call_with_words(client, PROTO_LEVEL, (const char *[]){chip, pin}, 2, &reply);

    return result < 0 ? result : get_uint(&reply, 1) != 0;
}

int vi2c_client_reset(struct vi2c_client *client, const char *chip)
{
    /* On the wire the empty name means every chip, which an unset shell variable should not. */
    if (chip && !*chip)
        return connection_fail(client, ENOENT, "the chip's name is empty");
    return call_with_words(client, PROTO_RESET, &chip, 1, NULL);
}

int vi2c_client_step(struct vi2c_client *client, uint64_t duration_ns)
{
    return call_with_number(client, PROTO_STEP, duration_ns, 8);
}

int vi2c_client_step_vsync(struct vi2c_client *client, const char *chip)
{
    return call_with_words(client, PROTO_STEP_VSYNC, &chip, 1, NULL);
}

int vi2c_client_list_status(struct vi2c_client *client, const char **json)
{
    return call_for_json(client, PROTO_STATUS, NULL, json);
}

int vi2c_client_list_registers(struct vi2c_client *client, const char *chip, const char **json)
{
    return call_for_json(client, PROTO_REGISTERS, &chip, json);
}

int vi2c_client_export(struct vi2c_client *client, const char *chip, const char *language,
                       const char **json)
{
    struct cursor reply;
    int result = call_with_words(client, PROTO_EXPORT, (const char *[]){chip, language}, 2, &reply);

    *json = result < 0 ? NULL : (const char *)reply.at;
    return result;
}

int vi2c_client_list_pins(struct vi2c_client *client, const char *chip, const char **json)
{
    return call_for_json(client, PROTO_PINS, &chip, json);
}

int vi2c_client_list_lines(struct vi2c_client *client, const char **json)
{
    return call_for_json(client, PROTO_LINES, NULL, json);
}

int vi2c_client_list_findings(struct vi2c_client *client, const char **json)
{
    return call_for_json(client, PROTO_FINDINGS, NULL, json);
}

int vi2c_client_clear_findings(struct vi2c_client *client)
{
    return call_with_words(client, PROTO_CLEAR_FINDINGS, NULL, 0, NULL);
}

int vi2c_client_report_address(struct vi2c_client *client, uint16_t address)
{
    return call_with_number(client, PROTO_BAD_ADDRESS, address, 2);
}

int vi2c_client_add_fault(struct vi2c_client *client, const char *words)
{
    struct cursor reply;
    int result = call_with_words(client, PROTO_ADD_FAULT, &words, 1, &reply);

    return result < 0 ? result : (int)(get_uint(&reply, 4) & INT32_MAX);
}

int vi2c_client_list_faults(struct vi2c_client *client, const char **json)
{
    return call_for_json(client, PROTO_FAULTS, NULL, json);
}

int vi2c_client_clear_fault(struct vi2c_client *client, uint32_t id)
{
    return call_with_number(client, PROTO_CLEAR_FAULT, id, 4);
}

int vi2c_client_set_timeout(struct vi2c_client *client, uint32_t timeout_ms)
{
    return call_with_number(client, PROTO_SET_TIMEOUT, timeout_ms, 4);
}

int vi2c_client_set_retries(struct vi2c_client *client, uint32_t retries)
{
    return call_with_number(client, PROTO_SET_RETRIES, retries, 4);
}
