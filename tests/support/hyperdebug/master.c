#include "tests/support/hyperdebug/master.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint8_t byte_at(const char *digits)
{
    return (uint8_t)strtoul((char[]){digits[0], digits[1], '\0'}, NULL, 16);
}

void master_begin(struct master *master, const char *words)
{
    master->words = words;
    master->stretched = false;
    snprintf(master->result, sizeof master->result, "ok ");
}

void master_give_up(struct master *master)
{
    master->words = NULL;
    master->stretched = false;
    snprintf(master->result, sizeof master->result, "timeout");
}

static void move_bytes(struct master *master, const char *word, size_t length)
{
    size_t used = strlen(master->result);
    size_t began = used;

    for (size_t i = 3; word[2] == 'w' && i + 1 < length; i += 2)
        wire_write(master->slave, byte_at(word + i));
    for (unsigned long left = word[2] == 'r' ? strtoul(word + 3, NULL, 10) : 0;
         left > 0 && used + 3 < sizeof master->result; left--)
        used += (size_t)snprintf(master->result + used, 3, "%02x", wire_read(master->slave));
    if (used > began)
        wire_nack(master->slave);
}

bool master_run(struct master *master)
{
    bool stops = true;

    for (size_t length = 0; *(master->words += strspn(master->words, " \n"));
         master->words += length) {
        const char *word = master->words;

        length = strcspn(word, " \n");
        if (!strncmp(word, "open", length)) {
            stops = false;
            continue;
        }
        if (!strncmp(word, "disturb", length)) {
            wire_flag(master->slave, FLAG_INTERFERENCE);
            continue;
        }
        if (!master->stretched)
            master->slave =
                wire_start(master->firmware, (uint8_t)(byte_at(word) << 1 | (word[2] == 'r')));
        if (!master->slave) {
            snprintf(master->result, sizeof master->result, "nack");
            break;
        }
        master->stretched = master->slave->blocked;
        if (master->stretched)
            return false;
        move_bytes(master, word, length);
    }
    if (stops)
        wire_stop(master->firmware);
    master->words = NULL;
    return true;
}
