#include "daemon/board_file/board_file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "common/text/log.h"
#include "common/text/printable.h"
#include "common/text/quantity.h"
#include "daemon/board/live_board.h"
#include "daemon/board/pin_text.h"
#include "daemon/board_file/contents.h"
#include "daemon/board_file/description_file.h"
#include "daemon/board_file/ini_file.h"
#include "daemon/media/picture_file.h"
#include "devices/chips/models.h"
#include "devices/core/pins.h"
#include "devices/video/sources/chain.h"
#include "devices/video/sources/video_lookup.h"

struct section {
    const struct ini_entry *heading;
    const struct ini_entry *first;
    const struct ini_entry *end;
};

/* Each step returns a negative errno with the board's error set, and `line` at the culprit. */
struct loader {
    struct vi2c_board *board;
    const char *path;
    unsigned line;
    bool seen_bus;
    struct section gpio;
    const struct ini_file *file;
    bool loaded[INI_FILE_MAX_ENTRIES]; /* each section, by its heading */
    struct port_choices *choices;
    struct section sections[BOARD_MAX_CHIPS]; /* each chip's */
};

static const struct ini_entry *find_key(const struct section *section, const char *key)
{
    for (const struct ini_entry *entry = section->first; entry < section->end; entry++) {
        if (name_equal(entry->key, key))
            return entry;
    }
    return NULL;
}

static int check_keys(struct loader *loader, const struct section *section)
{
    for (const struct ini_entry *entry = section->first; entry < section->end; entry++) {
        const struct ini_entry *earliest = find_key(section, entry->key);

        loader->line = entry->line;
        if (earliest != entry)
            return board_fail(loader->board, EINVAL, "%s is already set on line %u; remove one",
                              entry->key, earliest->line);
        if (!*entry->value)
            return board_fail(loader->board, EINVAL,
                              "%s has no value; give one, or remove the line", entry->key);
    }
    return 0;
}

static int load_bus(struct loader *loader, const struct section *section)
{
    loader->line = section->heading->line;
    if (loader->seen_bus)
        return board_fail(loader->board, EINVAL, "a board has one [bus]; merge the two");
    loader->seen_bus = true;

    for (const struct ini_entry *entry = section->first; entry < section->end; entry++) {
        double speed_hz = 0;

        loader->line = entry->line;
        if (!name_equal(entry->key, "speed"))
            return board_fail(loader->board, EINVAL, "unknown key \"%s\"; [bus] takes only speed",
                              entry->key);
        if (!parse_hertz(entry->value, &speed_hz) ||
            vi2c_board_set_speed(loader->board, (uint32_t)round(fmin(speed_hz, UINT32_MAX))) < 0)
            return board_fail(loader->board, EINVAL,
                              "speed must be from 1kHz to 10MHz, such as 100kHz, not \"%s\"",
                              entry->value);
    }
    return 0;
}

static int load_address(struct loader *loader, struct chip *chip, const struct ini_entry *entry)
{
    uint64_t address = 0;

    loader->line = entry->line;
    if (!parse_integer(entry->value, &address) || address > UINT16_MAX)
        return board_fail(loader->board, EINVAL,
                          "\"%s\" is not an address; write it as 0x44, 0x88 or 88h", entry->value);
    return board_strap_chip(loader->board, chip, (unsigned)address);
}

static int load_pin(struct loader *loader, struct chip *chip, const struct ini_entry *entry)
{
    struct vi2c_board *board = loader->board;
    struct pin_ref ref;
    double value = 0;
    int found = lookup_pin(board, chip, entry->key, &ref);

    if (found == -ENOENT) {
        board_fail(board, EINVAL,
                   "unknown key \"%s\"; the %s takes chip, address, bus, %s, port, bridge%s",
                   entry->key, chip->model->part, chip->model->video ? "input, format" : "contents",
                   chip->model->undefined_at_power_on ? ", seed" : "");
        for (size_t i = 0; i < chip->model->settings.count; i++)
            BOARD_EXPLAIN(board, ", %s", chip->model->settings.rows[i].name);
        if (chip->model->pins.count)
            BOARD_EXPLAIN(board, " and its pins:");
        for (size_t pin = 0; pin < chip->model->pins.count; pin++)
            BOARD_EXPLAIN(board, " %s", chip->model->pins.rows[pin].name);
    }
    if (found < 0 || pin_text_parse(board, chip, &ref, entry->value, &value) < 0)
        return -EINVAL;
    chip->pins[ref.pin] = value;
    pins_settle(chip);
    return 0;
}

static int load_key(struct loader *loader, struct chip *chip, const struct ini_entry *entry)
{
    loader->line = entry->line;
    if (name_matches(entry->key, "chip", "address bus port bridge") ||
        name_matches(entry->key, "", chip->model->video ? "input format" : "contents") ||
        lookup_setting(chip->model, entry->key))
        return 0;
    if (!name_equal(entry->key, "seed") || !chip->model->undefined_at_power_on)
        return load_pin(loader, chip, entry);
    chip->seeded = true;
    if (!parse_integer(entry->value, &chip->seed))
        return board_fail(loader->board, EINVAL, "seed must be a whole number, not \"%s\"",
                          entry->value);
    return 0;
}

/* A file's path is relative to the board file. Returns `path`. */
static const char *find_file(const struct loader *loader, const char *name, char path[PATH_MAX])
{
    const char *slash = strrchr(loader->path, '/');
    int folder_length = slash && *name != '/' ? (int)(slash + 1 - loader->path) : 0;

    snprintf(path, PATH_MAX, "%.*s%s", folder_length, loader->path, name);
    return path;
}

static int load_file(struct loader *loader, struct source *source, const struct ini_entry *entry)
{
    char path[PATH_MAX];
    char problem[256];
    int fd = open(find_file(loader, entry->value, path), O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
        board_fail(loader->board, EINVAL,
                   "%s: %s; input is a PNG, JPEG or Y4M file, another chip, or one of ", path,
                   strerror(errno));
        pattern_list(loader->board->error, sizeof loader->board->error);
        return -EINVAL;
    }
    source->clip = picture_file_read(fd, &(struct leash){-1, -1}, problem, sizeof problem);
    close(fd);
    return source->clip ? 0
                        : board_fail(loader->board, EINVAL, "%s: %s", path,
                                     name_file_in(problem, path, (char[ADVICE_SIZE]){0}));
}

/* The chip that a chip's section names as its input, or NULL. */
static struct chip *named_input(struct loader *loader, const struct chip *chip)
{
    const struct ini_entry *entry =
        find_key(&loader->sections[chip - loader->board->chips], "input");

    if (!entry)
        return NULL;
    loader->line = entry->line;
    return pattern_find(entry->value) == PATTERNS ? board_find_chip(loader->board, entry->value)
                                                  : NULL;
}

/* First, since a loop always holds a wrong pair too, and is the plainer thing to be told. */
static int check_loops(struct loader *loader)
{
    struct vi2c_board *board = loader->board;

    for (const struct chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        const struct chip *input = chip;

        for (unsigned steps = 0; input && steps < board->chip_count; steps++) {
            input = named_input(loader, input);
            if (input == chip)
                return board_check_wiring(board, chip, chip);
        }
    }
    return 0;
}

static int load_input(struct loader *loader, const struct chip *chip, const struct chip *input,
                      const struct ini_entry *entry, struct source *source)
{
    if (input)
        return board_check_wiring(loader->board, input, chip);
    if (pattern_find(entry->value) == PATTERNS)
        return load_file(loader, source, entry);
    source->pattern = pattern_find(entry->value);
    return 0;
}

/* Once every chip is on the board, since one may be fed by a later one. */
static int load_source(struct loader *loader, struct chip *chip, const struct section *section)
{
    const struct ini_entry *entry = find_key(section, "input");
    const struct ini_entry *format = find_key(section, "format");
    const struct chip *input = named_input(loader, chip);
    struct source source = chip_source(chip);
    int result = entry ? load_input(loader, chip, input, entry, &source) : 0;

    if (result == 0 && format) {
        loader->line = format->line;
        result = lookup_format(loader->board, chip, input != NULL, format->value, &source.format);
    }
    chip_set_source(chip, &source);
    if (result == 0)
        board_wire(loader->board, input, chip);
    return result;
}

static int load_port(struct loader *loader, const struct section *section,
                     struct port_choice *choice)
{
    const struct ini_entry *port = find_key(section, "port");
    const struct ini_entry *bridge = find_key(section, "bridge");
    uint64_t number = 0;

    if (bridge) {
        loader->line = bridge->line;
        if (!port)
            return board_fail(loader->board, EINVAL, "bridge needs a line such as port = 0");
        snprintf(choice->serial, sizeof choice->serial, "%.*s", SERIAL_SIZE - 1,
                 strchr(bridge->value, ':') ? strchr(bridge->value, ':') + 1 : bridge->value);
    }
    if (!port)
        return 0;
    choice->line = loader->line = port->line;
    if (!parse_integer(port->value, &number) || number > UINT8_MAX)
        return board_fail(loader->board, EINVAL,
                          "port is a bridge's port number, such as 0, not \"%s\"", port->value);
    choice->port = (unsigned)number;
    return 0;
}

/* The heading of the section that a section's `bus` names, or NULL. */
static const struct ini_entry *named_mux(const struct loader *loader, const struct section *section)
{
    const struct ini_entry *bus = find_key(section, "bus");
    const char *dot = bus ? strrchr(bus->value, '.') : NULL;
    char name[INI_FILE_MAX_LINE + 1] = "";

    while (dot && dot > bus->value && dot[-1] == ' ')
        dot--;
    if (dot)
        text_append(name, sizeof name, "%.*s", (int)(dot - bus->value), bus->value);
    for (size_t i = 0; dot && i < loader->file->count; i++) {
        if (loader->file->entries[i].heading && name_equal(loader->file->entries[i].key, name))
            return &loader->file->entries[i];
    }
    return NULL;
}

/* A word with a slash or a dot in it is the path of a description. */
static int make_chip(struct loader *loader, struct chip *chip, const char *name, const char *model)
{
    char path[PATH_MAX];

    if (model == name || !strpbrk(model, "/."))
        return board_make_chip(loader->board, chip, name, model);

    const struct model *described =
        description_file_load(loader->board, find_file(loader, model, path));
    return described ? board_make_chip_of(loader->board, chip, name, described) : -ENOENT;
}

/* Once the chip is on the board. */
static int load_settings(struct loader *loader, struct chip *chip, const struct section *section)
{
    for (const struct ini_entry *entry = section->first; entry < section->end; entry++) {
        const struct setting *setting = lookup_setting(chip->model, entry->key);
        char path[PATH_MAX];
        uint64_t value = 0;

        loader->line = entry->line;
        if (setting &&
            !(setting->is_duration ? parse_duration : parse_integer)(entry->value, &value))
            return board_fail(loader->board, EINVAL, "%s must be %s, not \"%s\"", setting->name,
                              setting->is_duration ? "a duration such as 5ms" : "a whole number",
                              entry->value);
        if (setting && vi2c_board_configure(loader->board, chip->name, setting->name, value) < 0)
            return -EINVAL;
        if (name_equal(entry->key, "contents") &&
            contents_load(loader->board, chip, find_file(loader, entry->value, path)) < 0)
            return -EINVAL;
    }
    return 0;
}

static int load_chip(struct loader *loader, const struct section *section)
{
    struct vi2c_board *board = loader->board;
    const char *name = section->heading->key;
    const struct ini_entry *model = find_key(section, "chip");
    const struct ini_entry *address = find_key(section, "address");
    const struct ini_entry *bus = find_key(section, "bus");
    struct chip chip;

    int result = make_chip(loader, &chip, name, model ? model->value : name);
    loader->line = (result == -ENOENT && model ? model : section->heading)->line;
    if (result == -ENOENT && !model)
        BOARD_EXPLAIN(board, "; name one with a line such as chip = %s", models[0]->name);
    if (result < 0 || (address && load_address(loader, &chip, address) < 0))
        return -EINVAL;

    uint8_t strapped = chip.address;
    for (const struct ini_entry *entry = section->first; entry < section->end; entry++) {
        if (load_key(loader, &chip, entry) < 0)
            return -EINVAL;
        if (address && chip.address != strapped)
            return board_fail(board, EINVAL,
                              "%s = %s contradicts the address on line %u; remove one", entry->key,
                              entry->value, address->line);
    }

    if (bus) {
        loader->line = bus->line;
        if (strchr(bus->value, '.') && !named_mux(loader, section))
            return board_fail(board, EINVAL,
                              "no section has the name in \"%s\"; bus is a mux's section and a "
                              "segment, as in mux.5",
                              bus->value);
        if (segments_place(board, &chip, bus->value) < 0)
            return -EINVAL;
    }
    result = board_attach_chip(board, &chip);
    loader->line = (result == -EADDRINUSE && address ? address : section->heading)->line;
    if (result < 0)
        return result;
    loader->sections[board->chip_count - 1] = *section;
    if (load_settings(loader, &board->chips[board->chip_count - 1], section) < 0)
        return -EINVAL;
    return load_port(loader, section, &loader->choices->chips[board->chip_count - 1]);
}

/* Once every chip is on the board. */
static int load_gpio(struct loader *loader, const struct section *section)
{
    struct wiring *wiring = &loader->choices->wiring;

    wiring->offered = true;
    loader->line = section->heading->line;
    if (section->first == section->end)
        return board_fail(loader->board, EINVAL,
                          "[gpio] is empty; add a line such as 17 = %s.RESET",
                          loader->board->chips->name);
    for (const struct ini_entry *entry = section->first; entry < section->end; entry++) {
        bool prefixed = strncasecmp(entry->key, "gpio", strlen("gpio")) == 0;
        const char *number = entry->key + (prefixed ? strlen("gpio") : 0);
        uint64_t offset = 0;

        loader->line = entry->line;
        if (!parse_integer(number + strspn(number, " "), &offset) || offset >= MAX_GPIO_LINES)
            return board_fail(loader->board, EINVAL,
                              "a key in [gpio] is a line's number from 0 to %d, as in 17 = "
                              "CHIP.PIN, not \"%s\"",
                              MAX_GPIO_LINES - 1, entry->key);
        if (wiring_add(wiring, loader->board, (unsigned)offset, entry->value) < 0)
            return -EINVAL;
    }
    return 0;
}

static int load_section(struct loader *loader, const struct section *section)
{
    if (name_equal(section->heading->key, "bus"))
        return load_bus(loader, section);
    if (!name_equal(section->heading->key, "gpio") || find_key(section, "chip"))
        return load_chip(loader, section);
    loader->line = section->heading->line;
    if (loader->gpio.heading)
        return board_fail(loader->board, EINVAL, "a board has one [gpio]; merge the two");
    loader->gpio = *section;
    return 0;
}

static struct section section_at(const struct loader *loader, const struct ini_entry *heading)
{
    struct section section = {heading, heading + 1, heading + 1};

    while (section.end < loader->file->entries + loader->file->count && !section.end->heading)
        section.end++;
    return section;
}

/* A mux goes on the board before the chips behind it, wherever it is in the file. */
static int load_with_muxes(struct loader *loader, const struct ini_entry *heading)
{
    const struct ini_entry *entries = loader->file->entries;

    while (!loader->loaded[heading - entries]) {
        struct section section = section_at(loader, heading);
        const struct ini_entry *mux = NULL;

        for (size_t steps = 0;
             (mux = named_mux(loader, &section)) && !loader->loaded[mux - entries]; steps++) {
            loader->line = find_key(&section, "bus")->line;
            if (steps == BOARD_MAX_CHIPS)
                return board_fail(
                    loader->board, EINVAL,
                    "\"%s\" would be behind itself; take bus out of the first mux's section",
                    mux->key);
            section = section_at(loader, mux);
        }
        if (check_keys(loader, &section) < 0 || load_section(loader, &section) < 0)
            return -EINVAL;
        loader->loaded[section.heading - entries] = true;
    }
    return 0;
}

static int load_sections(struct loader *loader, const struct ini_file *file)
{
    loader->file = file;
    if (file->count > 0 && !file->entries->heading) {
        loader->line = file->entries->line;
        return board_fail(loader->board, EINVAL,
                          "%s needs a heading above it: [bus], or a chip's name",
                          file->entries->key);
    }
    for (size_t i = 0; i < file->count; i++) {
        if (file->entries[i].heading && load_with_muxes(loader, &file->entries[i]) < 0)
            return -EINVAL;
    }
    if (loader->board->chip_count == 0)
        return board_fail(loader->board, EINVAL,
                          "the board has no chips; add a section for each, such as [ml86640]");
    if (check_loops(loader) < 0)
        return -EINVAL;
    for (unsigned i = 0; i < loader->board->chip_count; i++) {
        if (load_source(loader, &loader->board->chips[i], &loader->sections[i]) < 0)
            return -EINVAL;
    }
    return loader->gpio.heading ? load_gpio(loader, &loader->gpio) : 0;
}

struct vi2c_board *board_file_load(const char *path, struct port_choices *choices)
{
    struct ini_file *file = ini_file_read(path);
    struct loader loader = {.board = file ? vi2c_board_new() : NULL, .path = path, .line = 1};

    loader.choices = choices;
    *choices = (struct port_choices){path};
    if (file && !loader.board)
        log_line("out of memory");
    if (loader.board && load_sections(&loader, file) < 0) {
        log_line("%s:%u: %s", path, loader.line, vi2c_board_error(loader.board));
        board_free_with_clips(loader.board);
        loader.board = NULL;
    }
    free(file);
    return loader.board;
}
