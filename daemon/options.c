#include "daemon/options.h"

#include <errno.h>
#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/files/output_file.h"
#include "common/text/arguments.h"
#include "common/text/log.h"
#include "common/text/quantity.h"
#include "daemon/ports/bridge/listing.h"
#include "daemon/ports/usbip/usbip.h"
#include "daemon/ports/web/web.h"
#include "devices/chips/models.h"
#include "devices/chips/quirks.h"
#include "devices/described/printer.h"

#define KINDS "hyperdebug[:SERIAL] or pico[:SERIAL]"

static const char usage[] =
    "Usage: vi2cd [OPTIONS]\n"
    "\n"
    "Serves a board of simulated video chips until SIGINT or SIGTERM.\n"
    "\n"
    "  --board FILE           the chips and their pins (default: all five chips)\n"
    "  --clock MODE           real (the default) follows the wall; manual moves by `vi2c step`\n"
    "                         and traffic; virtual moves by the waits of commands in `vi2c run`\n"
    "  --gpio                 with no [gpio] in the board file, wire every logic pin to a line\n"
    "  --socket PATH          where to listen (default: $VI2C_SOCKET, else a path of your own)\n"
    "  --trace FILE           write all that happens: text, or .jsonl, .pcap or .vcd by its name\n"
    "  --state FILE           load the board from FILE if it is there, and keep it saved there\n"
    "  --http[=HOST:PORT]     serve a live bench to a browser (default: " WEB_DEFAULT_ADDRESS ")\n"
    "  --usbip[=HOST:PORT]    be an i2c-tiny-usb adapter for `usbip attach -b 1-1`\n"
    "                         (default: " USBIP_DEFAULT_ADDRESS ")\n"
    "  --bridge KIND          put the chips on real wires, through\n"
    "                         " KINDS "; the first may be repeated\n"
    "  --list-bridges[=json]  as `vi2c bridges`\n"
    "  --describe CHIP        as `vi2c describe`\n"
    "  --ready-fd N           once serving, write a line to descriptor N, not to standard error\n"
    "  --help, --version\n";

static int check_outputs(const struct options *options)
{
    const char *others[] = {options->board, options->socket, options->state};

    if (options->state && is_dash(options->state))
        return wrong_call("--state is read as well as written, so it needs a file, not", "-");

    int status = output_check(options->state, FILE_STATE, others, 2);
    if (status == EXIT_SUCCESS)
        status = output_check(options->trace, FILE_TRACE, others, 3);
    return status == EXIT_SUCCESS ? CONTINUE : status;
}

static int print_description(const struct model *model)
{
    char text[PRINTED_SIZE];
    const char *refusal = description_print(model, quirks_of(model), text);

    if (refusal)
        return FAIL_WITH(EXIT_FAILURE,
                         "a description cannot say what the %s does: %s; use chip = %s in a board "
                         "file",
                         model->part, refusal, model->name);
    if (fputs(text, stdout) < 0 || fflush(stdout) != 0)
        return FAIL_WITH(EXIT_FAILURE, "cannot write the description: %s", strerror(errno));
    return EXIT_SUCCESS;
}

/* The board is there to list the chips, should the name be none of theirs. */
static int describe(const char *name)
{
    struct vi2c_board *board = vi2c_board_new();
    struct chip chip;

    if (!board)
        return FAIL_WITH(EXIT_FAILURE, "out of memory");

    int status = board_make_chip(board, &chip, "described", name) < 0
                     ? FAIL_WITH(EXIT_FAILURE, "%s", vi2c_board_error(board))
                     : print_description(chip.model);
    vi2c_board_free(board);
    return status;
}

int options_parse(int argc, char **argv, struct options *options)
{
    static const struct option known[] = {{"board", required_argument, NULL, 'b'},
                                          {"clock", required_argument, NULL, 'c'},
                                          {"gpio", no_argument, NULL, 'g'},
                                          {"socket", required_argument, NULL, 's'},
                                          {"usbip", optional_argument, NULL, 'u'},
                                          {"bridge", required_argument, NULL, 'B'},
                                          {"list-bridges", optional_argument, NULL, 'L'},
                                          {"describe", required_argument, NULL, 'D'},
                                          {"trace", required_argument, NULL, 't'},
                                          {"state", required_argument, NULL, 'S'},
                                          {"http", optional_argument, NULL, 'w'},
                                          {"ready-fd", required_argument, NULL, 'r'},
                                          {"help", no_argument, NULL, 'h'},
                                          {"version", no_argument, NULL, 'V'},
                                          {0}};
    const char *values[sizeof known / sizeof *known] = {0};
    uint64_t fd = 0;

    for (int option = 0, index = -1; (option = getopt_long(argc, argv, ":h", known, &index)) != -1;
         index = -1) {
        if (option == 'B')
            values[index] = NULL; /* it may be repeated */
        if (index >= 0 && !option_take_value(&known[index], argv, false, &values[index]))
            return EXIT_USAGE;

        const char *value = index >= 0 ? values[index] : "";
        switch (option) {
        case 'b':
            options->board = value;
            break;
        case 'c':
            if (!clock_find(value, &options->clock))
                return wrong_call("--clock is " CLOCK_NAMES ", not", value);
            break;
        case 'g':
            options->gpio = true;
            break;
        case 's':
            options->socket = value;
            break;
        case 't':
            options->trace = value;
            break;
        case 'S':
            options->state = value;
            break;
        case 'u':
            if (!tcp_parse_address(value, USBIP_DEFAULT_ADDRESS, &options->usbip))
                return wrong_call(
                    "--usbip takes HOST:PORT, as in --usbip=" USBIP_DEFAULT_ADDRESS ", not", value);
            break;
        case 'w':
            options->http = value;
            if (!tcp_parse_address(value, WEB_DEFAULT_ADDRESS, &options->http_address))
                return wrong_call(
                    "--http takes HOST:PORT, as in --http=" WEB_DEFAULT_ADDRESS ", not", value);
            break;
        case 'B':
            if (options->bridge_count == MAX_BRIDGES)
                return wrong_call("there are more bridges than the 8 that vi2cd drives, at", value);
            if (!plan_parse(value, &options->bridges[options->bridge_count++]))
                return wrong_call("--bridge takes " KINDS ", not", value);
            break;
        case 'L':
            return list_bridges(strcasecmp(value, "json") == 0) ? EXIT_SUCCESS : EXIT_FAILURE;
        case 'D':
            return describe(value);
        case 'r':
            if (!parse_integer(value, &fd) || fd > INT_MAX)
                return wrong_call("--ready-fd is a descriptor's number, not", value);
            options->ready_fd = (int)fd;
            break;
        case 'h':
        case 'V':
            fputs(option == 'h' ? usage : "vi2cd " VI2C_VERSION "\n", stdout);
            return EXIT_SUCCESS;
        default:
            return wrong_call(option == ':' ? "a value must follow" : "unknown option",
                              argv[optind - 1]);
        }
    }
    if (options->bridge_count && options->bridges->kind->take_board &&
        options->clock == VIRTUAL_CLOCK)
        return wrong_call(
            "a real master cannot wait for --clock virtual; leave that out with --bridge",
            options->bridges->kind->name);
    return optind < argc ? wrong_call("unexpected argument", argv[optind]) : check_outputs(options);
}
