/* vi2c xfer: one transfer, in i2ctransfer's syntax and with its output. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "client/cli/cli.h"

struct transfer {
    struct vi2c_message messages[VI2C_MAX_MESSAGES];
    uint8_t data[VI2C_MAX_MESSAGES][VI2C_MAX_LENGTH];
    size_t count;
};

/* C's notation, as i2ctransfer has it: a leading 0 is octal. */
static bool take_number(const char **text, unsigned long max, unsigned long *value)
{
    char *end = NULL;

    if (!isdigit((unsigned char)**text))
        return false;
    *value = strtoul(*text, &end, 0);
    *text = end;
    return *value <= max;
}

/* Returns what is wrong with a word such as "w2@0x44", or NULL. */
static const char *parse_message(const char *word, struct transfer *transfer)
{
    if (transfer->count == VI2C_MAX_MESSAGES)
        return "a transfer may have at most 42 messages";

    struct vi2c_message *message = &transfer->messages[transfer->count];
    int direction = tolower((unsigned char)*word++);
    unsigned long length = 1;
    unsigned long address = transfer->count > 0 ? message[-1].address : 0;

    if (direction != 'r' && direction != 'w')
        return "a message starts with r or w, as in w1@0x44; check the length before this word";
    message->flags = direction == 'r' ? VI2C_READ : 0;
    if (direction == 'r' && *word == '?') {
        message->flags |= VI2C_COUNTED;
        word++;
    } else if (!take_number(&word, VI2C_MAX_LENGTH, &length)) {
        return "a length from 0 to 8192 must follow r or w";
    }

    if (*word == '@') {
        word++;
        if (!take_number(&word, UINT8_MAX, &address) || *word)
            return "a 7-bit address must follow @, as in w1@0x44";
    } else if (*word || transfer->count == 0) {
        return "@ and an address must follow the length, as in w1@0x44";
    }
    message->address = (uint16_t)address;
    message->length = (uint16_t)length;
    message->data = transfer->data[transfer->count++];
    return NULL;
}

static uint8_t next_fill(char suffix, uint8_t byte)
{
    uint8_t mixed = (uint8_t)((byte ^ 27) + 13);

    if (suffix == 'p')
        return (uint8_t)(mixed << 1 | mixed >> 7);
    return (uint8_t)(byte + (suffix == '+') - (suffix == '-'));
}

static const char *parse_byte(const char *word, struct vi2c_message *message, size_t *filled)
{
    unsigned long value = 0;

    if (!take_number(&word, UINT8_MAX, &value) || (*word && (word[1] || !strchr("=+-p", *word))))
        return "the write needs another byte from 0 to 0xff, which may end in =, +, - or p";
    message->data[(*filled)++] = (uint8_t)value;
    for (; *word && *filled < message->length; ++*filled)
        message->data[*filled] = next_fill(*word, message->data[*filled - 1]);
    return NULL;
}

static int parse_transfer(char **words, struct transfer *transfer)
{
    struct vi2c_message *message = NULL;
    size_t wanted = 0;
    size_t filled = 0;

    for (; *words; words++) {
        bool is_byte = filled < wanted;
        const char *problem =
            is_byte ? parse_byte(*words, message, &filled) : parse_message(*words, transfer);

        if (problem)
            return complain(EXIT_USAGE, "\"%s\": %s", *words, problem);
        if (!is_byte) {
            message = &transfer->messages[transfer->count - 1];
            wanted = message->flags & VI2C_READ ? 0 : message->length;
            filled = 0;
        }
    }
    if (filled < wanted)
        return complain(EXIT_USAGE, "the last write has %zu of its %zu bytes", filled, wanted);
    return EXIT_SUCCESS;
}

int command_xfer(struct invocation *call)
{
    struct transfer *transfer = calloc(1, sizeof *transfer);

    if (!transfer)
        return complain(EXIT_FAILURE, "out of memory");

    int status = parse_transfer(call->words, transfer);
    if (status == EXIT_SUCCESS)
        status = conclude(call->client,
                          vi2c_client_transfer(call->client, transfer->messages, transfer->count));
    for (size_t i = 0; status == EXIT_SUCCESS && i < transfer->count; i++) {
        const struct vi2c_message *message = &transfer->messages[i];

        for (size_t at = 0; (message->flags & VI2C_READ) && at < message->length; at++)
            printf("0x%02x%c", message->data[at], at + 1 < message->length ? ' ' : '\n');
    }
    free(transfer);
    return status;
}
