#include "proto/protocol.h"

#include <string.h>

struct cursor cursor_over(uint8_t *buffer, size_t size)
{
    return (struct cursor){.at = buffer, .end = buffer + size};
}

bool cursor_finished(const struct cursor *cursor)
{
    return !cursor->failed && cursor->at == cursor->end;
}

uint8_t *cursor_take(struct cursor *cursor, size_t size)
{
    if (cursor->failed || size > (size_t)(cursor->end - cursor->at)) {
        cursor->failed = true;
        return NULL;
    }
    cursor->at += size;
    return cursor->at - size;
}

void put_uint(struct cursor *cursor, uint64_t value, size_t size)
{
    uint8_t *bytes = cursor_take(cursor, size);

    for (size_t i = 0; bytes && i < size; i++)
        bytes[i] = (uint8_t)(value >> (8 * i));
}

void put_double(struct cursor *cursor, double value)
{
    uint64_t bits = 0;

    memcpy(&bits, &value, sizeof bits);
    put_uint(cursor, bits, sizeof bits);
}

void put_bytes(struct cursor *cursor, const void *bytes, size_t size)
{
    uint8_t *place = cursor_take(cursor, size);

    if (place && size > 0)
        memcpy(place, bytes, size);
}

void put_string(struct cursor *cursor, const char *text)
{
    put_bytes(cursor, text, strlen(text) + 1);
}

void put_message(struct cursor *cursor, const struct proto_message *message)
{
    put_uint(cursor, message->address, 2);
    put_uint(cursor, message->flags, 1);
    put_uint(cursor, message->length, 2);
    if (!(message->flags & PROTO_READ))
        put_bytes(cursor, message->data, message->length);
}

uint64_t get_uint(struct cursor *cursor, size_t size)
{
    const uint8_t *bytes = cursor_take(cursor, size);
    uint64_t value = 0;

    for (size_t i = 0; bytes && i < size; i++)
        value |= (uint64_t)bytes[i] << (8 * i);
    return value;
}

double get_double(struct cursor *cursor)
{
    uint64_t bits = get_uint(cursor, sizeof bits);
    double value = 0;

    memcpy(&value, &bits, sizeof value);
    return value;
}

const char *get_string(struct cursor *cursor)
{
    size_t length = strnlen((const char *)cursor->at, (size_t)(cursor->end - cursor->at));
    const uint8_t *text = cursor_take(cursor, length + 1);

    return text ? (const char *)text : "";
}

struct proto_message get_message(struct cursor *cursor)
{
    struct proto_message message = {0};

    message.address = (uint16_t)get_uint(cursor, 2);
    message.flags = (uint8_t)get_uint(cursor, 1);
    message.length = (uint16_t)get_uint(cursor, 2);
    if (!(message.flags & PROTO_READ))
        message.data = cursor_take(cursor, message.length);
    return message;
}

const char *proto_check_message(const struct proto_message *message)
{
    if (message->length > PROTO_MAX_LENGTH)
        return "a message may have at most 8192 bytes";
    if (message->flags & ~(PROTO_READ | PROTO_COUNTED))
        return "a message has an unknown flag";
    if ((message->flags & PROTO_COUNTED) && (!(message->flags & PROTO_READ) || message->length < 1))
        return "a counted message must be a read of at least one byte";
    return NULL;
}

struct cursor proto_begin_frame(uint8_t frame[PROTO_MAX_FRAME])
{
    return cursor_over(frame + PROTO_HEADER_SIZE, PROTO_MAX_PAYLOAD);
}

size_t proto_finish_frame(uint8_t *frame, const struct cursor *payload, unsigned type,
                          unsigned status)
{
    struct cursor header = cursor_over(frame, PROTO_HEADER_SIZE);
    size_t size = (size_t)(payload->at - frame);

    put_uint(&header, PROTO_VERSION, 1);
    put_uint(&header, type, 1);
    put_uint(&header, status, 2);
    put_uint(&header, size - PROTO_HEADER_SIZE, 4);
    return size;
}

struct proto_header proto_read_header(uint8_t *frame)
{
    struct cursor cursor = cursor_over(frame, PROTO_HEADER_SIZE);
    struct proto_header header;

    header.version = (uint8_t)get_uint(&cursor, 1);
    header.type = (uint8_t)get_uint(&cursor, 1);
    header.status = (uint16_t)get_uint(&cursor, 2);
    header.length = (uint32_t)get_uint(&cursor, 4);
    return header;
}
