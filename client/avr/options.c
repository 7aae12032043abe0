#include "client/avr/options.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "client/vi2c.h"
#include "common/text/arguments.h"
#include "common/text/log.h"
#include "common/text/quantity.h"

static const char usage[] =
    "Usage: vi2c-avr [OPTIONS] FILE\n"
    "\n"
    "Runs AVR firmware, from an ELF or Intel HEX file, as the master of the bus. Start it in\n"
    "`vi2c run --clock manual`. The part's first UART is standard input and output.\n"
    "\n"
    "  --mcu PART         the part (default: the one that an ELF file names, else atmega328p)\n"
    "  --freq HZ          its clock (default: 16MHz)\n"
    "  --for TIME         stop after this much simulated time, as in 2s (default: when the\n"
    "                     firmware halts)\n"
    "  --pin PIN=TO       join a pin to a chip's pin or a wire, as in PD7=ml86640.RESET or\n"
    "                     PB0=SDA; may be repeated\n"
    "  --socket PATH      the daemon's (default: $VI2C_SOCKET, else a path of your own)\n"
    "  --help, --version\n";

static int print(const char *text)
{
    return fputs(text, stdout) < 0 || fflush(stdout) != 0
               ? FAIL_WITH(EXIT_FAILURE, "standard output: %s", strerror(errno))
               : EXIT_SUCCESS;
}

static bool parse_join(const char *text, struct join *join)
{
    if (strlen(text) < 5 || toupper((unsigned char)text[0]) != 'P' ||
        !isalpha((unsigned char)text[1]) || text[2] < '0' || text[2] > '7' || text[3] != '=')
        return false;

    const char *to = text + 4;
    const char *dot = strrchr(to, '.');
    join->port = (char)toupper((unsigned char)text[1]);
    join->bit = (uint8_t)(text[2] - '0');
    join->wire = strcasecmp(to, "SCL") == 0 ? VI2C_SCL : strcasecmp(to, "SDA") == 0 ? VI2C_SDA : 0;
    if (!dot)
        return join->wire;
    snprintf(join->chip, sizeof join->chip, "%.*s", (int)(dot - to), to);
    join->pin = dot + 1;
    return *join->chip && *join->pin;
}

static bool same_far_end(const struct join *a, const struct join *b)
{
    return a->wire || b->wire
               ? a->wire == b->wire
               : strcasecmp(a->chip, b->chip) == 0 && strcasecmp(a->pin, b->pin) == 0;
}

static int add_join(struct options *options, const char *text)
{
    struct join join = {0};

    if (!parse_join(text, &join))
        return wrong_call("--pin is like PD7=ml86640.RESET or PB0=SDA, not", text);
    if (options->join_count == MAX_JOINS)
        return wrong_call("at most 32 pins can be joined, so there is no room for", text);
    for (unsigned i = 0; i < options->join_count; i++) {
        const struct join *other = &options->joins[i];

        if ((other->port == join.port && other->bit == join.bit) || same_far_end(other, &join))
            return wrong_call("an earlier --pin has already joined one end of", text);
    }
    options->joins[options->join_count++] = join;
    return CONTINUE;
}

static int take_option(struct options *options, int option, const char *value)
{
    double hz = 0;

    switch (option) {
    case 'm':
        options->part = value;
        return CONTINUE;
    case 'f':
        if (!parse_hertz(value, &hz) || !(hz >= 1e3 && hz <= 1e8))
            return wrong_call("--freq is from 1kHz to 100MHz, as in 16MHz, not", value);
        options->clock_hz = (uint32_t)(hz + 0.5);
        return CONTINUE;
    case 't':
        if (!parse_duration(value, &options->duration_ns) || !options->duration_ns)
            return wrong_call("--for takes a time above 0 with its unit, as in 2s, not", value);
        return CONTINUE;
    case 'p':
        return add_join(options, value);
    case 's':
        options->socket = value;
        return CONTINUE;
    case 'V':
        return print("vi2c-avr " VI2C_VERSION "\n");
    default:
        return print(usage);
    }
}

int options_parse(int argc, char **argv, struct options *options)
{
    static const struct option known[] = {
        {"mcu", required_argument, NULL, 'm'},    {"freq", required_argument, NULL, 'f'},
        {"for", required_argument, NULL, 't'},    {"pin", required_argument, NULL, 'p'},
        {"socket", required_argument, NULL, 's'}, {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'},      {0}};
    const char *values[sizeof known / sizeof *known] = {0};

    options->clock_hz = 16000000;
    for (int option = 0, index = -1; (option = getopt_long(argc, argv, ":h", known, &index)) != -1;
         index = -1) {
        if (option == ':' || option == '?')
            return wrong_call(option == ':' ? "a value must follow" : "there is no option",
                              argv[optind - 1]);
        if (option == 'p')
            values[index] = NULL; /* it may be repeated */
        if (index >= 0 && !option_take_value(&known[index], argv, true, &values[index]))
            return EXIT_USAGE;

        int status = take_option(options, option, index >= 0 ? values[index] : "");
        if (status != CONTINUE)
            return status;
    }
    if (optind == argc)
        return FAIL_WITH(EXIT_USAGE, "name the firmware's .elf or .hex file; see vi2c-avr --help");
    options->file = argv[optind];
    return optind + 1 < argc ? wrong_call("it runs one file, so what is", argv[optind + 1])
                             : CONTINUE;
}
