/*
 * The peer: runs a command with a minimal umockdev handler at /dev/i2c-1, which answers every byte
 * read with 86h. Start it under umockdev-wrapper.
 */
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stddef.h>
#include <umockdev.h>

static gboolean on_ioctl(UMockdevIoctlBase *handler, UMockdevIoctlClient *client)
{
    (void)handler;
    if (umockdev_ioctl_client_get_request(client) == I2C_SMBUS) {
        UMockdevIoctlData *call = umockdev_ioctl_data_resolve(
            umockdev_ioctl_client_get_arg(client), 0, sizeof(struct i2c_smbus_ioctl_data), NULL);
        UMockdevIoctlData *data =
            umockdev_ioctl_data_resolve(call, offsetof(struct i2c_smbus_ioctl_data, data), 1, NULL);

        data->data[0] = 0x86;
        umockdev_ioctl_data_unref(data);
        umockdev_ioctl_data_unref(call);
    }
    umockdev_ioctl_client_complete(client, 0, 0);
    return TRUE;
}

int main(int argc, char **argv)
{
    UMockdevTestbed *testbed = umockdev_testbed_new();
    UMockdevIoctlBase *handler = umockdev_ioctl_base_new();
    GError *error = NULL;
    int status = 1;

    g_signal_connect(handler, "handle-ioctl", G_CALLBACK(on_ioctl), NULL);
    if (argc < 2 ||
        !umockdev_testbed_add_from_string(
            testbed, "P: /devices/i2c-1\nN: i2c-1\nE: SUBSYSTEM=i2c-dev\nE: DEVNAME=/dev/i2c-1\n",
            &error) ||
        !umockdev_testbed_attach_ioctl(testbed, "/dev/i2c-1", handler, &error) ||
        !g_spawn_sync(NULL, argv + 1, NULL, G_SPAWN_DEFAULT, NULL, NULL, NULL, NULL, &status,
                      &error))
        g_printerr("%s\n", error ? error->message : "name a command");
    g_object_unref(handler);
    g_object_unref(testbed);
    return status != 0;
}
