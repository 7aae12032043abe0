/* The commands that list things: the daemon's JSON, as it is or laid out for a person. */
#include <stdlib.h>
#include <string.h>

#include "client/cli/cli.h"
#include "common/text/json_members.h"
#include "common/text/quantity.h"

enum { ROW_BYTES = 16, ROW_DIGITS = 2 * ROW_BYTES };

static unsigned unsigned_of(const json_t *object, const char *key)
{
    return (unsigned)json_integer_value(json_object_get(object, key));
}

/* The widest `key` in an array of objects. */
static int column_width(const json_t *rows, const char *key)
{
    size_t width = 0;

    for (size_t i = 0; i < json_array_size(rows); i++) {
        size_t length = strlen(text_of(json_array_get(rows, i), key));

        width = length > width ? length : width;
    }
    return (int)width;
}

json_t *parse_listing(const struct vi2c_client *client, int result, const char *const *json,
                      int *status)
{
    json_t *listing = result == 0 ? json_loads(*json, 0, NULL) : NULL;

    *status = conclude(client, result);
    if (result == 0 && !listing)
        *status = FAIL_WITH(EXIT_FAILURE, "the daemon's reply is not JSON");
    return listing;
}

static int show(const struct invocation *call, int result, const char *const *json,
                void (*print)(const json_t *listing))
{
    int status = 0;
    json_t *listing = parse_listing(call->client, result, json, &status);

    if (listing && call->options[OPTION_JSON]) {
        json_dumpf(listing, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(12));
        putchar('\n');
    } else if (listing) {
        print(listing);
    }
    json_decref(listing);
    return status;
}

static void print_video(const json_t *chip, int indent)
{
    static const char *const fields[] = {"odd", "even"};

    printf("%*s  source: %s; format: %s\n", indent, "",
           text_of(chip, *text_of(chip, "input") ? "input" : "source"), text_of(chip, "format"));
    for (size_t i = 0; i < 2; i++) {
        const char *text = text_of(json_object_get(chip, "captions"), fields[i]);

        if (*text)
            printf("%*s  captions sent in %s fields: %s\n", indent, "", fields[i], text);
    }
}

/* An EEPROM has one for each block. */
static bool has_several_addresses(const json_t *chip)
{
    return unsigned_of(chip, "last_address") > unsigned_of(chip, "address");
}

static void print_address(const json_t *chip, bool any_has_several)
{
    printf("0x%02x", unsigned_of(chip, "address"));
    if (has_several_addresses(chip))
        printf("-0x%02x", unsigned_of(chip, "last_address"));
    else if (any_has_several)
        fputs("     ", stdout);
}

static void print_chip(const json_t *chip, const json_t *chips, bool any_has_several)
{
    bool has_video = !json_is_false(json_object_get(chip, "video"));
    bool has_bus = *text_of(chip, "bus");
    bool has_mode = has_video || *text_of(chip, "mode");

    printf("%-*s  ", column_width(chips, "name"), text_of(chip, "name"));
    print_address(chip, any_has_several);
    printf("  %-*s", has_bus || has_mode ? column_width(chips, "part") : 0, text_of(chip, "part"));
    if (has_bus)
        printf("  on %s, %s", text_of(chip, "bus"),
               truth_of(chip, "in_reach") ? "in reach" : "out of reach");
    if (has_mode)
        printf("%s %s", has_bus ? ";" : " ", text_of(chip, "mode"));
    if (has_video)
        printf("; output: %s", text_of(chip, "output"));
    putchar('\n');
    if (has_video)
        print_video(chip, column_width(chips, "name"));
}

static void print_status(const json_t *status)
{
    const json_t *chips = json_object_get(status, "chips");
    const json_t *chip = NULL;
    bool any_has_several = false;

    printf("%g kHz bus, %s clock at %.6f s, transfers: %.0f\n", number_of(status, "speed_hz") / 1e3,
           text_of(status, "clock"), number_of(status, "time_ns") / 1e9,
           number_of(status, "transfers"));
    FOR_EACH (chip, chips)
        any_has_several |= has_several_addresses(chip);
    FOR_EACH (chip, chips)
        print_chip(chip, chips, any_has_several);
}

int command_status(struct invocation *call)
{
    const char *json = NULL;

    return show(call, vi2c_client_list_status(call->client, &json), &json, print_status);
}

static void print_field_value(const json_t *field, const char *value, const char *meaning)
{
    printf("%u", unsigned_of(field, value));
    if (*text_of(field, meaning))
        printf(" (%s)", text_of(field, meaning));
}

static void print_register(const json_t *reg, const json_t *chip)
{
    const json_t *fields = json_object_get(chip, "fields");

    printf("0x%0*x = 0x%02x", unsigned_of(chip, "subaddress_bytes") == 2 ? 4 : 2,
           unsigned_of(reg, "address"), unsigned_of(reg, "value"));
    if (json_object_get(reg, "pending"))
        printf(", pending 0x%02x", unsigned_of(reg, "pending"));
    if (*text_of(reg, "name"))
        printf("  %s", text_of(reg, "name"));
    puts(truth_of(reg, "read_only") ? "  read-only" : "");

    for (size_t i = 0; i < json_array_size(fields); i++) {
        const json_t *field = json_array_get(fields, i);

        if (unsigned_of(field, "register") != unsigned_of(reg, "address"))
            continue;
        printf("    %-*s  %-*s  ", column_width(fields, "name"), text_of(field, "name"),
               column_width(fields, "bits"), text_of(field, "bits"));
        print_field_value(field, "value", "meaning");
        if (json_object_get(field, "pending")) {
            fputs(", pending ", stdout);
            print_field_value(field, "pending", "pending_meaning");
            printf(" waits for the %s", truth_of(chip, "at_stop") ? "STOP" : "V-latch");
        }
        putchar('\n');
    }
}

static void print_row(const char *digits)
{
    char letters[ROW_BYTES + 1] = "";

    for (size_t i = 0; i < ROW_BYTES; i++) {
        unsigned long byte = strtoul((char[]){digits[2 * i], digits[2 * i + 1], '\0'}, NULL, 16);

        printf(" %02lx", byte);
        letters[i] = (char)(byte >= ' ' && byte <= '~' ? byte : '.');
    }
    printf("    %s\n", letters);
}

/* As hexdump does, it puts a star for rows that repeat the one before. The last row always shows.
 */
static void print_contents(const char *digits)
{
    size_t rows = strlen(digits) / ROW_DIGITS;
    int width = rows > 16 ? 4 : 2;
    bool starred = false;

    printf("%*s ", width, "");
    for (unsigned column = 0; column < ROW_BYTES; column++)
        printf("  %x", column);
    puts("    0123456789abcdef");
    for (size_t row = 0; row < rows; row++, digits += ROW_DIGITS) {
        bool repeats =
            row > 0 && row + 1 < rows && memcmp(digits, digits - ROW_DIGITS, ROW_DIGITS) == 0;

        if (!repeats) {
            printf("%0*zx:", width, row * ROW_BYTES);
            print_row(digits);
        } else if (!starred) {
            puts("*");
        }
        starred = repeats;
    }
}

static void print_registers(const json_t *chip)
{
    const json_t *registers = json_object_get(chip, "registers");
    const json_t *measurements = json_object_get(chip, "measurements");
    const char *contents = text_of(chip, "contents");
    char text[NUMBER_TEXT_SIZE];

    if (*contents)
        print_contents(contents);
    for (size_t i = 0; !*contents && i < json_array_size(registers); i++)
        print_register(json_array_get(registers, i), chip);
    for (size_t i = 0; i < json_array_size(measurements); i++) {
        const json_t *measurement = json_array_get(measurements, i);

        printf("%s = %s\n", text_of(measurement, "name"),
               format_number(number_of(measurement, "value"), text));
    }
}

static void print_export(const json_t *listing)
{
    fputs(text_of(listing, "text"), stdout);
}

int command_regs(struct invocation *call)
{
    const char *language = call->options[OPTION_EXPORT];
    const char *json = NULL;

    if (language)
        return show(call, vi2c_client_export(call->client, call->words[0], language, &json), &json,
                    print_export);
    return show(call, vi2c_client_list_registers(call->client, call->words[0], &json), &json,
                print_registers);
}

static void print_pins(const json_t *pins)
{
    if (json_array_size(pins) == 0)
        puts("The chip has no pins but SCL and SDA.");
    for (size_t i = 0; i < json_array_size(pins); i++) {
        const json_t *pin = json_array_get(pins, i);
        char text[NUMBER_TEXT_SIZE];

        printf("%-*s  %15s %-2s  %-4s  %s\n", column_width(pins, "name"), text_of(pin, "name"),
               format_number(number_of(pin, "value"), text), text_of(pin, "unit"),
               truth_of(pin, "output") ? "out"
               : truth_of(pin, "auto") ? "auto"
                                       : "",
               text_of(pin, "description"));
    }
}

int command_list_pins(struct invocation *call)
{
    const char *json = NULL;

    return show(call, vi2c_client_list_pins(call->client, call->words[0], &json), &json,
                print_pins);
}

static void print_lines(const json_t *lines)
{
    const json_t *line = NULL;

    FOR_EACH (line, lines) {
        printf("%3u  %-*s  %u  %s%s%s\n", unsigned_of(line, "line"), column_width(lines, "name"),
               text_of(line, "name"), unsigned_of(line, "level"),
               truth_of(line, "output") ? "output" : "input",
               *text_of(line, "consumer") ? ", held by " : "", text_of(line, "consumer"));
    }
}

int command_lines(struct invocation *call)
{
    const char *json = NULL;

    return show(call, vi2c_client_list_lines(call->client, &json), &json, print_lines);
}

static void print_finding(FILE *stream, const char *prefix, const json_t *finding)
{
    const char *chip = text_of(finding, "chip");

    fprintf(stream, "%s%s: %s (%s%s%s, transfer %.0f at %.6f s", prefix, text_of(finding, "id"),
            text_of(finding, "message"), text_of(finding, "kind"), *chip ? " on " : "", chip,
            number_of(finding, "transfer"), number_of(finding, "time_ns") / 1e9);
    if (number_of(finding, "count") > 1)
        fprintf(stream, ", %.0f times", number_of(finding, "count"));
    fputs(")\n", stream);
}

static void print_findings(const json_t *findings)
{
    for (size_t i = 0; i < json_array_size(findings); i++)
        print_finding(stdout, "", json_array_get(findings, i));
}

int command_findings(struct invocation *call)
{
    const char *json = NULL;
    int status = show(call, vi2c_client_list_findings(call->client, &json), &json, print_findings);

    /* Nothing is forgotten that could not be shown. */
    if (status == EXIT_SUCCESS && call->options[OPTION_CLEAR] && fflush(stdout) == 0)
        status = conclude(call->client, vi2c_client_clear_findings(call->client));
    return status;
}

int take_findings(struct vi2c_client *client, json_int_t *serial, bool print)
{
    const char *json = NULL;
    int status = 0;
    json_t *findings =
        parse_listing(client, vi2c_client_list_findings(client, &json), &json, &status);
    json_int_t since = *serial;
    int count = findings ? 0 : -1;

    for (size_t i = 0; i < json_array_size(findings); i++) {
        const json_t *finding = json_array_get(findings, i);
        json_int_t seen = json_integer_value(json_object_get(finding, "serial"));

        *serial = seen > *serial ? seen : *serial;
        count += seen > since;
        if (print && seen > since)
            print_finding(stderr, "vi2c: finding: ", finding);
    }
    json_decref(findings);
    return count;
}
