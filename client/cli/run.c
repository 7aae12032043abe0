/* vi2c run: a command, with the virtual bus at /dev/i2c-N. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "client/cli/cli.h"
#include "client/i2cdev/adapter.h"
#include "client/i2cdev/executable.h"
#include "client/launch/child.h"
#include "client/launch/guard.h"
#include "client/launch/scenery.h"
#include "common/clock.h"
#include "common/files/output_file.h"
#include "common/text/json_members.h"
#include "common/text/quantity.h"

static int make_plan(const struct invocation *call, struct stage_plan *plan,
                     struct scenery *scenery)
{
    const char *const *options = call->options;
    const struct adapter *adapter = adapter_find(options[OPTION_ADAPTER]);
    const char *gpiochip = options[OPTION_GPIOCHIP];
    enum clock_kind clock = REAL_CLOCK;
    uint64_t bus = 1;
    uint64_t chip = 0;

    if (!adapter)
        return FAIL_WITH(EXIT_USAGE, "--adapter is default, eremoteio or smbus, not \"%s\"",
                         options[OPTION_ADAPTER]);
    if (options[OPTION_CLOCK] && !clock_find(options[OPTION_CLOCK], &clock))
        return FAIL_WITH(EXIT_USAGE, "--clock is " CLOCK_NAMES ", not \"%s\"",
                         options[OPTION_CLOCK]);
    if (options[OPTION_BUS] && (!parse_integer(options[OPTION_BUS], &bus) || bus > I2CDEV_MAX_BUS))
        return FAIL_WITH(EXIT_USAGE, "--bus is a number from 0 to %d, not \"%s\"", I2CDEV_MAX_BUS,
                         options[OPTION_BUS]);
    if (gpiochip && (!parse_integer(gpiochip, &chip) || chip > GPIOCHIP_MAX))
        return FAIL_WITH(EXIT_USAGE, "--gpiochip is a number from 0 to %d, not \"%s\"",
                         GPIOCHIP_MAX, gpiochip);
    if (options[OPTION_SOCKET] &&
        (options[OPTION_BOARD] || options[OPTION_CLOCK] || options[OPTION_TRACE] ||
         options[OPTION_HTTP] || options[OPTION_WAIT]))
        return FAIL_WITH(
            EXIT_USAGE,
            "--socket joins a daemon that has its own board and clock; "
            "give --board, --clock, --trace and --http to vi2cd, which needs no --wait");
    *plan = (struct stage_plan){options[OPTION_SOCKET], options[OPTION_BOARD], clock_name(clock),
                                options[OPTION_TRACE],  options[OPTION_HTTP],  gpiochip != NULL};
    *scenery = (struct scenery){{.adapter = adapter, .guarded = !options[OPTION_REAL_BUSES]},
                                (unsigned)bus,
                                gpiochip ? (int)chip : -1,
                                .virtual_clock = clock == VIRTUAL_CLOCK};
    return EXIT_SUCCESS;
}

/* Adds the folder to the end of PATH, if the program can be found only there. */
static void reach(const char *program, const char *folder)
{
    const char *old = getenv("PATH");
    char path[PATH_MAX];
    char *longer = NULL;

    if (executable_find(program, path))
        return;
    snprintf(path, sizeof path, "%.4000s/%s", folder, program);
    if (access(path, X_OK) < 0 ||
        asprintf(&longer, "%s:%s", old ? old : "/bin:/usr/bin", folder) < 0)
        return;
    setenv("PATH", longer, 1);
    free(longer);
}

/* Debian keeps i2c-tools in /usr/sbin, which is not on an ordinary user's PATH. */
static void reach_tools(void)
{
    char ours[PATH_MAX];

    reach("i2cdetect", "/usr/sbin");
    if (find_beside_us(".", ours))
        reach("vi2c", ours);
}

/* Any word of the command may be one of its inputs, and so may the FILE of --option=FILE. */
static int check_trace(const struct invocation *call)
{
    const char *trace = call->options[OPTION_TRACE];
    const char **inputs = calloc((size_t)call->word_count + 1, sizeof *inputs);

    if (!inputs)
        return FAIL_WITH(EXIT_FAILURE, "out of memory");
    inputs[call->word_count] = call->options[OPTION_BOARD];
    for (int i = 0; i < call->word_count; i++) {
        const char *equals = strchr(call->words[i], '=');
        const char *path = equals && access(call->words[i], F_OK) < 0 ? equals + 1 : call->words[i];

        inputs[i] = access(path, F_OK) == 0 ? path : NULL;
    }

    int status = output_check(trace, FILE_TRACE, inputs, (size_t)call->word_count + 1);
    free(inputs);
    return status;
}

static int choose_route(const struct invocation *call, struct scenery *scenery)
{
    const char *name = call->words[0];
    char path[PATH_MAX];
    const struct obstacle *obstacle =
        executable_find(name, path) ? executable_obstacle(path) : NULL;

    if (obstacle && !obstacle->yields_to_trap)
        return FAIL_WITH(
            EXIT_FAILURE,
            "%s %s, so it cannot be given the virtual bus and was not run; vi2c run needs "
            "an ordinary %zu-bit program for this processor, or else qemu-user: see \"Another "
            "processor\" in the manual",
            name, obstacle->words, sizeof(long) * CHAR_BIT);
    scenery->trapped = obstacle || call->options[OPTION_TRAP];
    if (obstacle && scenery->virtual_clock)
        return FAIL_WITH(
            EXIT_FAILURE,
            "%s %s, so it cannot be put on the virtual clock and was not run: it reads "
            "the time without a system call. Link it to glibc dynamically, or use "
            "another clock",
            name, obstacle->words);
    if (scenery->trapped && scenery->virtual_clock)
        return FAIL_WITH(EXIT_FAILURE,
                         "--trap cannot give the virtual clock, since a program reads "
                         "the time without a system call; leave one of them out");
    if (scenery->trapped && guard_is_up())
        return FAIL_WITH(
            EXIT_FAILURE,
            "%s needs --trap, which cannot work inside another vi2c run, and was not run; "
            "give the outer one --trap, and run it directly",
            name);
    return EXIT_SUCCESS;
}

/* A board file may have GPIO lines, and a daemon that we join has a clock of its own. */
static bool fit_board(const struct invocation *call, struct scenery *scenery,
                      struct vi2c_client *client)
{
    const char *json = NULL;
    int failure = 0;
    json_t *status = parse_listing(client, vi2c_client_list_status(client, &json), &json, &failure);

    scenery->virtual_clock = text_is(status, "clock", clock_name(VIRTUAL_CLOCK));
    if (scenery->gpiochip < 0 && integer_of(status, "gpio_lines") > 0)
        scenery->gpiochip = 0;
    json_decref(status);
    return !failure && choose_route(call, scenery) == EXIT_SUCCESS;
}

static struct child_end run_on_stage(const struct invocation *call, struct scenery *scenery,
                                     const struct stage *stage)
{
    struct vi2c_client *client = vi2c_client_new(stage->socket);
    struct child_end end = {EXIT_FAILURE, false};
    json_int_t serial = 0;

    /* A daemon that we join may hold findings that are not this command's. */
    if (!client) {
        log_line("out of memory");
    } else if (take_findings(client, &serial, false) >= 0 && fit_board(call, scenery, client)) {
        if (scenery_set(scenery, stage, client))
            end = child_run(call->words, &scenery->devices, scenery->trapped);

        int count = take_findings(client, &serial, true);
        if (end.status == EXIT_SUCCESS && call->options[OPTION_STRICT] && count != 0)
            end.status = count > 0 ? EXIT_FINDINGS : EXIT_FAILURE;
        scenery_strike(scenery);
        if (call->options[OPTION_WAIT] && !end.interrupted)
            child_await_interrupt(call->words[0], stage->socket);
    }
    vi2c_client_free(client);
    return end;
}

int command_run(struct invocation *call)
{
    struct child_end end = {EXIT_FAILURE, false};
    struct stage_plan plan = {0};
    struct scenery scenery = {0};
    struct stage stage;
    int status = make_plan(call, &plan, &scenery);

    reach_tools();
    if (status == EXIT_SUCCESS)
        status = check_trace(call);
    if (status == EXIT_SUCCESS && (plan.trace || call->options[OPTION_WAIT]))
        status = child_check(call->words[0]);
    if (status == EXIT_SUCCESS)
        status = choose_route(call, &scenery);
    if (status != EXIT_SUCCESS)
        return status;
    if (stage_open(&stage, &plan))
        end = run_on_stage(call, &scenery, &stage);
    if (!stage_close(&stage) && end.status == EXIT_SUCCESS)
        end.status = EXIT_FAILURE;
    if (end.interrupted)
        child_pass_interrupt();
    return end.status;
}
