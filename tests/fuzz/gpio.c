/* GPIO calls, each on one of the files that are open so far, between steps of the clock. */
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "daemon/lines/gpio.h"
#include "tests/fuzz/harness.h"

enum { FILES = 8, HEAD_SIZE = 3 };

/* A call is a byte for its file, one for its number and one for the step, and then its argument. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const unsigned requests[] = {
        GPIO_GET_CHIPINFO_IOCTL,          GPIO_GET_LINEINFO_IOCTL,
        GPIO_GET_LINEHANDLE_IOCTL,        GPIO_GET_LINEEVENT_IOCTL,
        GPIO_V2_GET_LINEINFO_IOCTL,       GPIO_V2_GET_LINEINFO_WATCH_IOCTL,
        GPIO_V2_GET_LINE_IOCTL,           GPIOHANDLE_GET_LINE_VALUES_IOCTL,
        GPIOHANDLE_SET_LINE_VALUES_IOCTL, GPIOHANDLE_SET_CONFIG_IOCTL,
        GPIO_GET_LINEINFO_WATCH_IOCTL,    GPIO_GET_LINEINFO_UNWATCH_IOCTL,
        GPIO_V2_LINE_SET_CONFIG_IOCTL,    GPIO_V2_LINE_GET_VALUES_IOCTL,
        GPIO_V2_LINE_SET_VALUES_IOCTL};
    int files[FILES];
    size_t count = 1;

    fresh_board();
    files[0] = gpio_open_chip(live.gpio);
    for (const uint8_t *end = data + size; end - data >= HEAD_SIZE;) {
        unsigned request = requests[data[1] % COUNT_OF(requests)];
        size_t left = (size_t)(end - data) - HEAD_SIZE;
        size_t taken = left < _IOC_SIZE(request) ? left : _IOC_SIZE(request);
        union gpio_argument argument;
        struct stat file;
        int opened = -1;

        memcpy(memset(&argument, 0, sizeof argument), data + HEAD_SIZE, taken);
        REQUIRE(fstat(files[data[0] % count], &file) == 0);
        live_board_lock(&live);

        int result = gpio_call(live.gpio, file.st_ino, request, &argument, &opened);
        vi2c_board_step(live.board, UINT64_C(1) << data[2] % 40);
        live_board_unlock(&live);
        REQUIRE(result == 0 || opened < 0);
        if (opened >= 0 && count == FILES)
            close(files[--count]);
        if (opened >= 0)
            files[count++] = opened;
        data += HEAD_SIZE + taken;
    }
    check_reports(&live);
    while (count > 0)
        close(files[--count]);
    end_board();
    return 0;
}
