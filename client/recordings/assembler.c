#include "client/recordings/assembler.h"

void recording_begin_transfer(struct statement *statement)
{
    statement_parse((char[]){""}, statement);
    statement->verb = TRANSFER;
    statement->outcome = ACKED;
    statement->transfer.count = 0;
    *statement->transfer.hint = '\0';
}

bool recording_add_message(struct statement *statement, unsigned address, bool read)
{
    struct transfer *transfer = &statement->transfer;

    if (transfer->count == VI2C_MAX_MESSAGES || address > 0x7f)
        return statement_refuse(statement, "a transfer may have 42 messages, to 7-bit addresses");
    transfer->messages[transfer->count] = (struct vi2c_message){
        (uint16_t)address, read ? VI2C_READ : 0, 0, transfer->data[transfer->count]};
    transfer->count++;
    return true;
}

bool recording_add_byte(struct statement *statement, unsigned byte)
{
    struct vi2c_message *message = &statement->transfer.messages[statement->transfer.count - 1];

    if (message->length == VI2C_MAX_LENGTH || byte > UINT8_MAX)
        return statement_refuse(statement, "a message may have 8192 bytes, each up to 255");
    message->data[message->length++] = (uint8_t)byte;
    if (message->flags & VI2C_READ) {
        statement->masks[statement->byte_count] = UINT8_MAX;
        statement->bytes[statement->byte_count++] = (uint8_t)byte;
    }
    return true;
}

static struct vi2c_message *last_message(struct statement *statement)
{
    return &statement->transfer.messages[statement->transfer.count - 1];
}

/* A master's NACK of the last byte that it reads is no refusal. */
static void take_nack(const struct vi2c_message *message, enum outcome *outcome)
{
    if (*outcome == ACKED && message->length == 0)
        *outcome = ADDRESS_NACKED;
    else if (*outcome == ACKED && !(message->flags & VI2C_READ))
        *outcome = DATA_NACKED;
}

/* For an event that belongs to the next transfer. */
static bool begins_another(const struct assembler *assembler, const struct event *event,
                           struct statement *statement)
{
    if (event->kind == EVENT_ADDRESS)
        return !assembler->restarted || statement->outcome != ACKED ||
               (assembler->is_heard && statement->transfer.count == VI2C_MAX_MESSAGES);
    return event->kind == EVENT_BYTE && assembler->is_heard && statement->outcome == ACKED &&
           last_message(statement)->length == VI2C_MAX_LENGTH;
}

static bool take_address(struct assembler *assembler, const struct event *event,
                         struct statement *statement)
{
    if (statement->transfer.count == 0) {
        assembler->place = event->place;
        statement->timed = event->timed;
        statement->at_ns = event->at_ns;
    }
    assembler->restarted = false;
    assembler->address = *event;
    return recording_add_message(statement, event->value, event->read);
}

static bool take_event(struct assembler *assembler, const struct event *event,
                       struct statement *statement)
{
    assembler->restarted |= event->kind == EVENT_RESTART;
    if (event->kind == EVENT_ADDRESS && !take_address(assembler, event, statement))
        return false;
    if (statement->transfer.count == 0 || statement->outcome != ACKED)
        return true;

    struct vi2c_message *message = last_message(statement);
    if (event->kind == EVENT_BYTE && !recording_add_byte(statement, event->value))
        return false;
    if (event->kind == EVENT_BYTE && assembler->is_heard && (message->flags & VI2C_READ))
        message->data[message->length - 1] = event->our_byte;
    if (event->nacked)
        take_nack(message, &statement->outcome);
    if (event->we_nacked)
        take_nack(message, &assembler->our_outcome);
    return true;
}

bool assemble(struct assembler *assembler, struct recording *recording, struct statement *statement)
{
    struct event *event = &assembler->event;

    recording_begin_transfer(statement);
    assembler->our_outcome = ACKED;
    if (assembler->is_kept && event->kind == EVENT_BYTE) {
        assembler->address.at_ns = event->at_ns;
        take_address(assembler, &assembler->address, statement);
    }
    while (assembler->is_kept ||
           assembler->next_event(assembler->source, recording, event, statement)) {
        bool open = statement->transfer.count > 0;

        assembler->is_kept = open && begins_another(assembler, event, statement);
        if (assembler->is_kept || (open && event->kind == EVENT_STOP))
            break;
        if (!take_event(assembler, event, statement)) {
            recording->place = event->place;
            return false;
        }
    }
    if (*statement->problem)
        return false;
    recording->place = assembler->place;
    return statement->transfer.count > 0;
}
