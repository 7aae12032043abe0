/*
 * Times a step of 1 ms and then of 1 h. Each round leaves a latch and a caption waiting, and looks
 * at every chip afterwards, so that the catching up is paid for.
 */
#include "client/vi2c.h"
#include "tests/bench/stopwatch.h"

static struct vi2c_client *client;
static uint64_t duration_ns;

static bool step(void)
{
    static uint8_t level;
    struct vi2c_message writes[] = {{0x46, 0, 2, (uint8_t[]){0x01, 0x18 | (level++ & 3)}},
                                    {0x44, 0, 4, (uint8_t[]){0x10, 0xd1, 0x80, 0x80}}};
    const char *json = NULL;

    return vi2c_client_transfer(client, writes, 2) == 0 &&
           vi2c_client_step(client, duration_ns) == 0 &&
           vi2c_client_list_status(client, &json) == 0;
}

int main(void)
{
    client = vi2c_client_new(NULL);
    duration_ns = UINT64_C(1000000);
    print_time_for(step);
    duration_ns = UINT64_C(3600000000000);
    print_time_for(step);
    vi2c_client_free(client);
    return EXIT_SUCCESS;
}
