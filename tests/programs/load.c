/*
 * load CLIENTS TRANSFERS: each client writes three gains of its own and reads them back, in one
 * transfer, so many times. Another's message in between would show. Prints how many were right.
 */
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "client/vi2c.h"

enum { MAX_CLIENTS = 256, LC74950 = 0x4c, GAINY = 0x19 };

static unsigned long transfers;
static atomic_uint started;
static atomic_ulong right;
static pthread_barrier_t all_connected;

static void *run_client(void *unused)
{
    struct vi2c_client *client = vi2c_client_new(NULL);
    uint8_t number = (uint8_t)started++;
    int result = vi2c_client_connect(client);

    pthread_barrier_wait(&all_connected);
    for (unsigned long i = 0; result == 0 && i < transfers; i++) {
        uint8_t out[] = {GAINY, number & 0x7f, (uint8_t)(number >> 7 | (i & 0x3f) << 1),
                         i >> 6 & 0x7f};
        uint8_t in[3];
        struct vi2c_message messages[] = {{LC74950, 0, sizeof out, out},
                                          {LC74950, 0, 1, out},
                                          {LC74950, VI2C_READ, sizeof in, in}};

        result = vi2c_client_transfer(client, messages, 3);
        right += result == 0 && memcmp(in, out + 1, sizeof in) == 0;
    }
    if (result < 0)
        fprintf(stderr, "%s\n", vi2c_client_error(client));
    vi2c_client_free(client);
    return unused;
}

int main(int argc, char **argv)
{
    unsigned long count = argc == 3 ? strtoul(argv[1], NULL, 10) : 0;
    pthread_t threads[MAX_CLIENTS];

    if (count < 1 || count > MAX_CLIENTS)
        return EXIT_FAILURE;
    transfers = strtoul(argv[2], NULL, 10);
    pthread_barrier_init(&all_connected, NULL, (unsigned)count);
    for (unsigned i = 0; i < count; i++) {
        if (pthread_create(&threads[i], NULL, run_client, NULL) != 0)
            return EXIT_FAILURE;
    }
    for (unsigned i = 0; i < count; i++)
        pthread_join(threads[i], NULL);
    printf("%lu\n", (unsigned long)right);
    return EXIT_SUCCESS;
}
