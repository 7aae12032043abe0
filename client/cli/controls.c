/* The commands that read or change one thing: get, set, pin, reset and step. */
#include <inttypes.h>

#include "client/cli/cli.h"
#include "client/script/statement.h"
#include "common/text/quantity.h"

enum { QUANTITY_SIZE = 256 };

/* "27 MHz" comes as two words. */
static const char *join_unit(char *const *words, char text[QUANTITY_SIZE])
{
    if (!words[1])
        return words[0];
    snprintf(text, QUANTITY_SIZE, "%.120s %.120s", words[0], words[1]);
    return text;
}

static int print_value(const struct invocation *call,
                       int (*look)(struct vi2c_client *, const char *, const char *, double *))
{
    char text[NUMBER_TEXT_SIZE];
    double value = 0;
    int result = look(call->client, call->words[0], call->words[1], &value);

    if (result == 0)
        puts(format_number(value, text));
    return conclude(call->client, result);
}

int command_get(struct invocation *call)
{
    return print_value(call, vi2c_client_get);
}

int command_set(struct invocation *call)
{
    uint64_t value = 0;

    if (!parse_integer(call->words[2], &value) || value > UINT32_MAX)
        return FAIL_WITH(EXIT_USAGE, SET_VALUE_PROBLEM, call->words[2]);
    return conclude(call->client,
                    vi2c_client_set(call->client, call->words[0], call->words[1], (uint32_t)value));
}

static int refuse_duration(const char *text)
{
    return FAIL_WITH(EXIT_USAGE,
                     "\"%s\" is not a duration; give a number and ns, us, ms, s, min or h", text);
}

static int print_level(const struct invocation *call)
{
    int level = vi2c_client_get_level(call->client, call->words[0], call->words[1]);

    if (level >= 0)
        printf("%d\n", level);
    return conclude(call->client, level < 0 ? level : 0);
}

static int wait_for_edge(const struct invocation *call)
{
    const char *timeout = call->options[OPTION_TIMEOUT];
    enum vi2c_edge edges = edge_named(call->options[OPTION_WAIT]);
    uint64_t timeout_ns = 0;
    uint64_t time_ns = 0;

    if (!edges)
        return FAIL_WITH(EXIT_USAGE, "--wait is rising, falling or either, not \"%s\"",
                         call->options[OPTION_WAIT]);
    if (timeout && !parse_duration(timeout, &timeout_ns))
        return refuse_duration(timeout);

    int level = vi2c_client_wait_edge(call->client, call->words[0], call->words[1], edges,
                                      timeout && !timeout_ns ? 1 : timeout_ns, &time_ns);
    if (level >= 0 && call->options[OPTION_JSON])
        printf("{\"time_ns\": %" PRIu64 ", \"level\": %d}\n", time_ns, level);
    else if (level >= 0)
        printf("%" PRIu64 ".%09" PRIu64 " %d\n", time_ns / 1000000000, time_ns % 1000000000, level);
    return conclude(call->client, level < 0 ? level : 0);
}

int command_pin(struct invocation *call)
{
    const char *const *options = call->options;
    char text[QUANTITY_SIZE];

    if (options[OPTION_TIMEOUT] && !options[OPTION_WAIT])
        return FAIL_WITH(EXIT_USAGE, "--timeout goes with --wait");
    if (options[OPTION_LEVEL] || options[OPTION_WAIT]) {
        if (call->word_count != 2 || (options[OPTION_LEVEL] && options[OPTION_WAIT]))
            return FAIL_WITH(EXIT_USAGE, "usage: vi2c pin CHIP PIN --level | --wait EDGE");
        return options[OPTION_LEVEL] ? print_level(call) : wait_for_edge(call);
    }
    if (call->word_count == 1)
        return command_list_pins(call);
    if (call->word_count == 2)
        return print_value(call, vi2c_client_get_pin);
    return conclude(call->client, vi2c_client_set_pin(call->client, call->words[0], call->words[1],
                                                      join_unit(call->words + 2, text)));
}

int command_reset(struct invocation *call)
{
    return conclude(call->client, vi2c_client_reset(call->client, call->words[0]));
}

int command_step(struct invocation *call)
{
    const char *chip = call->options[OPTION_VSYNC];
    uint64_t duration_ns = 0;
    char joined[QUANTITY_SIZE];

    if ((chip != NULL) == (call->word_count > 0))
        return FAIL_WITH(EXIT_USAGE, "step takes a duration such as 17ms, or --vsync CHIP");
    if (chip)
        return conclude(call->client, vi2c_client_step_vsync(call->client, chip));

    const char *text = join_unit(call->words, joined);
    if (!parse_duration(text, &duration_ns))
        return refuse_duration(text);
    return conclude(call->client, vi2c_client_step(call->client, duration_ns));
}
