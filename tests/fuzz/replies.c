/* What libvi2c gets back. The first byte picks the call. */
#include <unistd.h>

#include "client/vi2c.h"
#include "proto/endpoint.h"
#include "tests/fuzz/harness.h"

static int call(struct vi2c_client *client, unsigned which)
{
    uint8_t plain[2];
    uint8_t counted[1 + VI2C_MAX_COUNT];
    struct vi2c_message reads[] = {{0x44, VI2C_READ, sizeof plain, plain},
                                   {0x44, VI2C_READ | VI2C_COUNTED, 1, counted}};
    const char *json = NULL;
    double value = 0;

    switch (which % 5) {
    case 0:
        return vi2c_client_transfer(client, reads, COUNT_OF(reads));
    case 1:
        return vi2c_client_get(client, "chip", "name", &value);
    case 2:
        return vi2c_client_list_status(client, &json) < 0 ? -1 : (int)strlen(json);
    case 3:
        return vi2c_client_add_fault(client, "words");
    default:
        return vi2c_client_capture(client, "chip", NULL, 1, &(size_t){0}, &value);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct sockaddr_un address;
    static int listener = -1;

    if (listener < 0) {
        listener = socket(AF_UNIX, SOCK_STREAM, 0);
        REQUIRE(endpoint_address(private_path("socket"), &address) &&
                bind(listener, (struct sockaddr *)&address, sizeof address) == 0 &&
                listen(listener, 1) == 0);
    }
    if (size == 0)
        return 0;

    struct vi2c_client *client = vi2c_client_new(address.sun_path);
    REQUIRE(vi2c_client_connect(client) == 0);

    int fd = accept(listener, NULL, NULL);
    send(fd, data + 1, size - 1, MSG_DONTWAIT);
    shutdown(fd, SHUT_WR);
    call(client, *data);
    vi2c_client_free(client);
    close(fd);
    return 0;
}
