#include "client/script/target.h"

#include <errno.h>
#include <stdlib.h>
#include <strings.h>
#include <time.h>
#include <unistd.h>

#include "client/i2cdev/adapter.h"
#include "client/lib/connection.h"
#include "common/text/json_members.h"
#include "common/text/log.h"
#include "common/text/quantity.h"

static json_t *listing(int result, const char *const *json)
{
    return result < 0 ? NULL : json_loads(*json, 0, NULL);
}

json_t *target_status(const struct target *target)
{
    const char *json = NULL;

    return listing(vi2c_client_list_status(target->client, &json), &json);
}

static bool wants_own_daemon(struct target_choice choice)
{
    const char *named = getenv("VI2C_SOCKET");

    if (choice.board || choice.socket || (named && *named))
        return choice.board != NULL;

    struct vi2c_client *usual = vi2c_client_new(NULL);
    bool absent = usual && vi2c_client_connect(usual) == -ENODEV;
    vi2c_client_free(usual);
    return absent;
}

int target_open(struct target *target, struct target_choice choice)
{
    *target = (struct target){.device.fd = -1, .pins = json_array(), .faults = json_array()};
    if (!!choice.device + !!choice.board + !!choice.socket > 1)
        return FAIL_WITH(EXIT_USAGE,
                         "--device, --board and --socket each say what to run on; give one");
    if (choice.device) {
        int result = device_open(&target->device, choice.device);

        return result == 0
                   ? EXIT_SUCCESS
                   : FAIL_WITH(EXIT_FAILURE, "%s: %s", choice.device,
                               result == -ENOTTY ? "it is no I2C adapter, or a real one inside "
                                                   "vi2c run without --real-buses"
                                                 : strerror(-result));
    }

    target->has_own_daemon = wants_own_daemon(choice);
    if (target->has_own_daemon &&
        !stage_open(&target->stage, &(struct stage_plan){NULL, choice.board, "manual"}))
        return EXIT_FAILURE;
    target->client = vi2c_client_new(target->has_own_daemon ? target->stage.socket : choice.socket);
    if (!target->client)
        return FAIL_WITH(EXIT_FAILURE, "out of memory");

    json_t *status = target_status(target);
    target->real = text_is(status, "clock", "real");
    target->manual = text_is(status, "clock", "manual") ||
                     (text_is(status, "clock", "virtual") && !getenv(ENV_CLOCK));
    json_decref(status);
    return status ? EXIT_SUCCESS : FAIL_WITH(EXIT_FAILURE, "%s", vi2c_client_error(target->client));
}

void target_close(struct target *target)
{
    vi2c_client_free(target->client);
    if (target->has_own_daemon)
        stage_close(&target->stage);
    if (target->device.fd >= 0)
        close(target->device.fd);
    json_decref(target->pins);
    json_decref(target->faults);
}

int target_wait(const struct target *target, uint64_t duration_ns)
{
    struct timespec left = {(time_t)(duration_ns / 1000000000), (long)(duration_ns % 1000000000)};

    if (target->manual)
        return vi2c_client_step(target->client, duration_ns);
    while (nanosleep(&left, &left) < 0 && errno == EINTR)
        continue;
    return 0;
}

void target_schedule(const struct target *target, uint64_t time_ns)
{
    target->client->not_before_ns = time_ns;
}

/* A pin such as CKSEL3 is listed only as part of its group, so all are noted. */
void target_remember_pins(struct target *target, const char *chip)
{
    const char *json = NULL;
    const json_t *entry = NULL;

    FOR_EACH (entry, target->pins) {
        if (strcasecmp(text_of(entry, "chip"), chip) == 0)
            return;
    }
    json_array_append_new(
        target->pins,
        json_pack("{ss so}", "chip", chip, "pins",
                  listing(vi2c_client_list_pins(target->client, chip, &json), &json)));
}

static void restore_pins(const struct target *target, const char *chip, const json_t *before)
{
    const char *json = NULL;
    json_t *now = listing(vi2c_client_list_pins(target->client, chip, &json), &json);
    const json_t *pin = NULL;
    char number[NUMBER_TEXT_SIZE];
    char value[NUMBER_TEXT_SIZE + 8];

    FOR_EACH (pin, before) {
        const json_t *same = json_array_get(now, pin_index);

        snprintf(value, sizeof value, "%s%s", format_number(number_of(pin, "value"), number),
                 text_of(pin, "unit"));
        if (truth_of(pin, "auto") ? !truth_of(same, "auto") : !json_equal(pin, same))
            vi2c_client_set_pin(target->client, chip, text_of(pin, "name"),
                                truth_of(pin, "auto") ? "auto" : value);
    }
    json_decref(now);
}

void target_begin_case(struct target *target)
{
    const char *json = NULL;
    json_t *findings =
        target->client ? listing(vi2c_client_list_findings(target->client, &json), &json) : NULL;
    const json_t *finding = NULL;

    FOR_EACH (finding, findings) {
        json_int_t serial = (json_int_t)integer_of(finding, "serial");

        target->serial = serial > target->serial ? serial : target->serial;
    }
    json_decref(findings);
}

void target_end_case(struct target *target)
{
    const json_t *entry = NULL;

    FOR_EACH (entry, target->faults)
        vi2c_client_clear_fault(target->client, (uint32_t)json_integer_value(entry));
    for (size_t i = json_array_size(target->pins); i-- > 0;) {
        entry = json_array_get(target->pins, i);
        restore_pins(target, text_of(entry, "chip"), json_object_get(entry, "pins"));
    }
    *target->needed = '\0';
    json_array_clear(target->faults);
    json_array_clear(target->pins);
}
