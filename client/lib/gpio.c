/* The requests behind /dev/gpiochipN. They are for vi2c's own programs, not part of libvi2c's API.
 */
#include <string.h>

#include "client/lib/connection.h"

int connection_open_gpio(struct vi2c_client *client)
{
    struct cursor payload = proto_begin_frame(client->frame);

    return connection_call_for_file(client, PROTO_GPIO_OPEN, &payload);
}

int connection_call_gpio(struct vi2c_client *client, uint64_t inode, unsigned request,
                         void *argument, size_t size, int *fd)
{
    int result = connection_expect_transfer(client);
    struct cursor payload = proto_begin_frame(client->frame);

    put_uint(&payload, inode, 8);
    put_uint(&payload, request, 4);
    put_bytes(&payload, argument, size);
    result = result < 0 ? result : connection_call(client, PROTO_GPIO_CALL, &payload);
    *fd = client->received_fd;
    client->received_fd = -1;
    if (result < 0)
        return result;

    int error = (int)(get_uint(&payload, 4) & INT16_MAX);
    const uint8_t *bytes = cursor_take(&payload, error ? 0 : size);
    if (!cursor_finished(&payload))
        return connection_reject(client);
    if (!error)
        memcpy(argument, bytes, size);
    *client->error = '\0';
    return -error;
}
