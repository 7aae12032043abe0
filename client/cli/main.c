/* vi2c: finds the command and its options. */
#include <errno.h>
#include <getopt.h>
#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "client/cli/cli.h"
#include "proto/printable.h"

#define TAKES(option) (1U << OPTION_##option)
#define OUTPUT_HELP                                                                                \
    "  --output PIN       the output to take (default: composite, or all data ports or colours)\n"
#define JSON_HELP "  --json             print JSON\n"

static const struct command {
    const char *name;
    int (*run)(struct invocation *call);
    int min_words;
    int max_words;
    unsigned options; /* besides --socket and --help */
    const char *synopsis;
    const char *summary;
    const char *help;
} commands[] = {
    {"run", command_run, 1, INT_MAX,
     TAKES(BOARD) | TAKES(CLOCK) | TAKES(BUS) | TAKES(ADAPTER) | TAKES(STRICT) | TAKES(REAL_BUSES) |
         TAKES(TRAP),
     "[OPTIONS] -- COMMAND...", "run a program with the virtual bus at /dev/i2c-1",
     "Starts a private daemon, or joins the one at --socket. Findings go to standard error when\n"
     "COMMAND ends, and the exit status is COMMAND's.\n\n"
     "  --board FILE       the chips and their pins (default: all five chips)\n"
     "  --clock MODE       real follows the wall (default); manual moves by `vi2c step` and "
     "traffic\n"
     "  --bus N            the N of /dev/i2c-N (default: 1)\n"
     "  --adapter KIND     default: a NACK is ENXIO for an address and EIO for data\n"
     "                     eremoteio: both are EREMOTEIO\n"
     "                     smbus: SMBus calls only; I2C_RDWR, read and write are EOPNOTSUPP\n"
     "  --strict           exit 3 if COMMAND succeeds but leaves findings\n"
     "  --trap             catch system calls in place of libc's functions, which reaches static "
     "and\n"
     "                     Go programs; it is chosen anyway if COMMAND itself is one\n"
     "  --real-buses       leave the machine's own I2C buses, and sudo, usable by COMMAND\n"},
    {"status", command_status, 0, 0, TAKES(JSON), "[--json]",
     "show each chip's address, mode and output", JSON_HELP},
    {"xfer", command_xfer, 1, INT_MAX, 0, "{r|w}LENGTH[@ADDRESS] [BYTE...]...",
     "make one transfer, as i2ctransfer does",
     "Each message is r or w, a length, and the 7-bit address unless it repeats; r? is a block "
     "read.\n"
     "A byte that ends in =, +, - or p fills the rest of its message: the same, counting up,\n"
     "counting down or pseudo-random. Each read prints a line.\n\n"
     "  vi2c xfer w1@0x44 0x01 r1\n\n"},
    {"regs", command_regs, 1, 1, TAKES(JSON), "CHIP [--json]",
     "show a chip's registers, decoded, and what waits for a latch", JSON_HELP},
    {"get", command_get, 2, 2, 0, "CHIP NAME", "print a value that is in effect",
     "NAME is a field (NPSEL), a register (0x03), some bits of either (CR[1:0]) or a measurement\n"
     "(clkout1_hz). It has no side effect, and works on write-only chips.\n\n"},
    {"pin", command_pin, 1, 3, TAKES(JSON), "CHIP [PIN [VALUE]]", "list, read or drive pins",
     "VALUE is a level (0, 1, low, high), volts (3.3V) or hertz (27MHz). `auto` makes a clock or "
     "a\n"
     "sync follow the registers.\n\n" JSON_HELP},
    {"reset", command_reset, 0, 1, 0, "[CHIP]", "power-cycle one chip or all, and settle",
     "Pins, board time and past events stay as they are.\n\n"},
    {"step", command_step, 0, 2, TAKES(VSYNC), "DURATION | --vsync CHIP",
     "advance the manual clock",
     "DURATION is a number and ns, us, ms, s, min or h, such as 17ms.\n\n"
     "  --vsync CHIP       advance to that chip's next vertical sync, where its V-latch applies\n"},
    {"source", command_source, 1, 2, TAKES(FORMAT),
     "CHIP [PATTERN | FILE | OTHER] [--format WORDS]", "change a chip's input",
     "PATTERN is bars, white, black, ramp or zoneplate. FILE is a PNG or Y4M, or - for standard "
     "input.\nOTHER is a chip, whose outputs are then wired to CHIP's inputs.\n\n"
     "  --format WORDS     fix what the source sends, as in 'bt656 pal'; auto follows the "
     "registers\n"},
    {"snap", command_snap, 2, 2, TAKES(OUTPUT), "CHIP FILE.png [--output PIN]",
     "save what a monitor on a chip's output shows", OUTPUT_HELP},
    {"capture", command_capture, 2, 2, TAKES(FRAMES) | TAKES(OUTPUT),
     "CHIP FILE [--frames N] [--output PIN]", "save a chip's raw output",
     "The next whole frames, from the leading sync edge of line 1. FILE may be - for standard\n"
     "output. Board time does not move.\n\n"
     "  encoders           16-bit little-endian DAC codes, at twice the pixel clock\n"
     "  converters         for each clock, a byte for each data port that is driven\n"
     "  the RGB processor  R, G and B in turn, as 16-bit little-endian millivolts\n\n"
     "  --frames N         how many (default: 1)\n" OUTPUT_HELP},
    {"watch", command_watch, 1, 1, TAKES(FRAMES) | TAKES(OUTPUT),
     "CHIP [--frames N] [--output PIN]",
     "send the monitor's live picture to standard output, as Y4M",
     "  vi2c watch ml86640 | ffplay -\n\n"
     "  --frames N         stop after so many\n" OUTPUT_HELP},
    {"findings", command_findings, 0, 0, TAKES(JSON) | TAKES(CLEAR), "[--json] [--clear]",
     "list what the driver did against the datasheets",
     JSON_HELP "  --clear            then forget the events; a condition stays while it holds\n"},
    {"bridges", command_bridges, 0, 0, TAKES(JSON), "[--json]",
     "list the USB bridges that are attached",
     "The first word of a line is what vi2cd --bridge takes. No daemon need be "
     "running.\n\n" JSON_HELP},
};

static const struct option options[OPTION_COUNT + 1] = {
    [OPTION_SOCKET] = {"socket", required_argument},
    [OPTION_JSON] = {"json", no_argument},
    [OPTION_CLEAR] = {"clear", no_argument},
    [OPTION_VSYNC] = {"vsync", required_argument},
    [OPTION_BOARD] = {"board", required_argument},
    [OPTION_CLOCK] = {"clock", required_argument},
    [OPTION_BUS] = {"bus", required_argument},
    [OPTION_ADAPTER] = {"adapter", required_argument},
    [OPTION_STRICT] = {"strict", no_argument},
    [OPTION_REAL_BUSES] = {"real-buses", no_argument},
    [OPTION_TRAP] = {"trap", no_argument},
    [OPTION_FORMAT] = {"format", required_argument},
    [OPTION_FRAMES] = {"frames", required_argument},
    [OPTION_OUTPUT] = {"output", required_argument},
    [OPTION_HELP] = {"help", no_argument},
    [OPTION_VERSION] = {"version", no_argument},
};

int complain(int status, const char *format, ...)
{
    char line[8192];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    fprintf(stderr, "vi2c: %s\n", make_printable(line));
    return status;
}

int conclude(const struct vi2c_client *client, int result)
{
    if (result == 0)
        return EXIT_SUCCESS;
    return complain(result == -ENOENT || result == -EINVAL ? EXIT_USAGE : EXIT_FAILURE, "%s",
                    vi2c_client_error(client));
}

static int print_overview(FILE *stream, int status)
{
    fputs("Usage: vi2c COMMAND [OPTIONS]\n\nVideo chips on a virtual I2C bus.\n\n", stream);
    for (size_t i = 0; i < sizeof commands / sizeof commands[0]; i++)
        fprintf(stream, "  %-9s %s\n", commands[i].name, commands[i].summary);
    fputs("\nEach command takes --help. Exit status: 0 done, 1 failed, 2 wrong call.\n", stream);
    return status;
}

static int print_help(const struct command *command)
{
    printf("Usage: vi2c %s %s\n\n%c%s.\n\n%s"
           "  --socket PATH      the daemon%s\n",
           command->name, command->synopsis, command->summary[0] - 'a' + 'A', command->summary + 1,
           command->help,
           command->run == command_run ? " to join" : " (default: $VI2C_SOCKET, else your own)");
    return EXIT_SUCCESS;
}

/* Takes the options from argv[1] on. With `in_order` the first other word ends them. */
static int take_options(int argc, char **argv, bool in_order, struct invocation *call)
{
    int index = 0;

    optind = 0;
    for (int got = 0;
         (got = getopt_long(argc, argv, in_order ? "+:h" : ":h", options, &index)) != -1;) {
        if (got == ':' || (got == 0 && optarg && !*optarg))
            return complain(EXIT_USAGE, "%s needs a value",
                            got == ':' ? argv[optind - 1] : options[index].name);
        if (got == '?' && optopt)
            return complain(EXIT_USAGE, "unknown option \"-%c\"; see vi2c --help", optopt);
        if (got == '?')
            return complain(EXIT_USAGE, "unknown option \"%s\"; see vi2c --help", argv[optind - 1]);
        call->options[got == 'h' ? OPTION_HELP : index] = optarg ? optarg : "";
    }
    call->words = argv + optind;
    call->word_count = argc - optind;
    return 0;
}

static int dispatch(const struct command *command, struct invocation *call)
{
    /* A negative value for a pin is no option. */
    const char *last = call->words[call->word_count - 1];
    bool negative =
        command->run == command_pin && last[0] == '-' && strspn(last + 1, "0123456789.") > 0;

    if (take_options(call->word_count - negative, call->words, command->run == command_run, call) !=
        0)
        return EXIT_USAGE;
    call->word_count += negative;
    if (call->options[OPTION_HELP])
        return print_help(command);
    for (unsigned option = 0; option < OPTION_COUNT; option++) {
        if (call->options[option] && !((command->options | TAKES(SOCKET)) >> option & 1))
            return complain(EXIT_USAGE, "%s does not take --%s; see vi2c %s --help", command->name,
                            options[option].name, command->name);
    }
    if (call->word_count < command->min_words || call->word_count > command->max_words)
        return complain(EXIT_USAGE, "usage: vi2c %s %s", command->name, command->synopsis);

    call->client = vi2c_client_new(call->options[OPTION_SOCKET]);

    int status = call->client ? command->run(call) : complain(EXIT_FAILURE, "out of memory");
    vi2c_client_free(call->client);
    return status;
}

static int choose_command(struct invocation *call)
{
    char names[256] = "";

    if (call->options[OPTION_VERSION])
        return puts("vi2c " VI2C_VERSION) < 0;
    if (call->word_count > 0 && strcmp(call->words[0], "help") == 0) {
        call->options[OPTION_HELP] = "";
        call->words++;
        call->word_count--;
    }
    if (call->word_count == 0)
        return call->options[OPTION_HELP] ? print_overview(stdout, EXIT_SUCCESS)
                                          : print_overview(stderr, EXIT_USAGE);

    for (size_t i = 0; i < sizeof commands / sizeof commands[0]; i++) {
        size_t used = strlen(names);

        if (strcmp(commands[i].name, call->words[0]) == 0)
            return dispatch(&commands[i], call);
        snprintf(names + used, sizeof names - used, "%s%s", i ? ", " : "", commands[i].name);
    }
    return complain(EXIT_USAGE, "unknown command \"%s\"; the commands are %s", call->words[0],
                    names);
}

int main(int argc, char **argv)
{
    struct invocation call = {0};
    int status = take_options(argc, argv, true, &call);

    if (status == 0)
        status = choose_command(&call);
    if (fflush(stdout) != 0 || ferror(stdout))
        return complain(EXIT_FAILURE, "cannot write the output: %s", strerror(errno));
    return status;
}
