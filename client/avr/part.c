#include "client/avr/part.h"

#include <avr_eeprom.h>
#include <avr_watchdog.h>
#include <sim_core_decl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "client/vi2c.h"
#include "common/text/log.h"

enum { NS_PER_SECOND = 1000000000, JUMP_TO_ITSELF = 0xcfff };

static const char *crash_reason;

/* simavr tells of a crash only in its log, and would go on past a bad instruction. */
static void read_log(avr_t *avr, const int level, const char *format, va_list arguments)
{
    static const char *const reasons[][2] = {{"Invalid write", "it wrote outside RAM"},
                                             {"Invalid read", "it read outside RAM"},
                                             {"Invalid Opcode", "it met an invalid instruction"}};

    (void)arguments;
    if (!avr || level != LOG_ERROR || crash_reason)
        return;
    for (size_t i = 0; i < sizeof reasons / sizeof *reasons; i++) {
        if (strstr(format, reasons[i][0])) {
            crash_reason = reasons[i][1];
            avr->state = cpu_Crashed;
        }
    }
}

const char *part_crash_reason(void)
{
    return crash_reason ? crash_reason : "it ran off the end of flash";
}

/* simavr 1.6 crashes as it sets up this part's LIN unit. */
static bool works(const avr_kind_t *kind)
{
    return strcmp(kind->names[0], "atmega16m1") != 0;
}

static const avr_kind_t *find_kind(const char *name, const char **spelling)
{
    for (avr_kind_t **kind = avr_kind; *kind; kind++) {
        for (size_t i = 0; i < 4 && (*kind)->names[i] && works(*kind); i++) {
            *spelling = (*kind)->names[i];
            if (strcasecmp(*spelling, name) == 0)
                return *kind;
        }
    }
    return NULL;
}

static int refuse_part(const char *name)
{
    char list[1024] = "";

    for (avr_kind_t **kind = avr_kind; *kind; kind++) {
        if (works(*kind))
            snprintf(list + strlen(list), sizeof list - strlen(list), " %s", (*kind)->names[0]);
    }
    return FAIL_WITH(EXIT_USAGE, "simavr cannot run the part \"%s\"; give --mcu one of%s", name,
                     list);
}

static int choose_part(struct part *part, const struct options *options, const char *built_for)
{
    const char *name = options->part ? options->part : *built_for ? built_for : "atmega328p";
    const avr_kind_t *kind = find_kind(name, &part->name);
    const avr_kind_t *files_kind = find_kind(built_for, &(const char *){0});

    if (!kind)
        return refuse_part(name);
    if (files_kind && files_kind != kind)
        return FAIL_WITH(EXIT_USAGE, "%s was built for the %s, not the %s; leave out --mcu",
                         options->file, built_for, part->name);
    part->avr = kind->make();
    return CONTINUE;
}

/* simavr carries out a wild access before it stops, so each memory gets all its address space. */
static bool widen(uint8_t **memory, size_t size, size_t address_space)
{
    uint8_t *wide = calloc(address_space, 1);

    if (!wide)
        return false;
    memcpy(wide, *memory, size);
    free(*memory);
    *memory = wide;
    return true;
}

static int load(struct part *part, const char *file, const struct firmware *firmware)
{
    avr_t *avr = part->avr;
    const avr_eeprom_t *eeprom = part_next_unit(part, "eeprom", NULL);
    uint32_t eeprom_size = eeprom ? eeprom->size : 0;

    if (firmware->flash_end > avr->flashend + 1)
        return FAIL_WITH(EXIT_FAILURE, "%s needs %u bytes of flash, and the %s has %u; see --mcu",
                         file, firmware->flash_end, part->name, avr->flashend + 1);
    if (firmware->eeprom_end > eeprom_size)
        return FAIL_WITH(EXIT_FAILURE, "%s needs %u bytes of EEPROM, and the %s has %u; see --mcu",
                         file, firmware->eeprom_end, part->name, eeprom_size);
    if (!widen(&avr->data, avr->ramend + 1U, 1 << 16) ||
        !widen(&avr->flash, avr->flashend + 1, 1 << 24))
        return FAIL_WITH(EXIT_FAILURE, "out of memory");
    memcpy(avr->flash, firmware->flash, avr->flashend + 1);
    if (eeprom)
        memcpy(eeprom->eeprom, firmware->eeprom, eeprom_size);
    avr->pc = avr->reset_pc = firmware->flash_start & ~1U;
    return CONTINUE;
}

static void skip_sleep(avr_t *avr, avr_cycle_count_t cycles)
{
    (void)avr;
    (void)cycles;
}

static void note_reset(avr_io_t *listener)
{
    ((struct part *)listener)->was_reset = true;
}

int part_make(struct part *part, const struct options *options, const struct firmware *firmware)
{
    avr_global_logger_set(read_log);

    int status = choose_part(part, options, firmware->part);
    if (status != CONTINUE)
        return status;
    avr_init(part->avr);
    part->avr->frequency = options->clock_hz;
    part->avr->sleep = skip_sleep;
    part->reset_listener = (avr_io_t){.kind = "vi2c", .reset = note_reset};
    avr_register_io(part->avr, &part->reset_listener);
    return load(part, options->file, firmware);
}

void part_after_reset(struct part *part)
{
    part->was_reset = false;
    part->avr->run_cycle_limit = 1000; /* it still stops for each timer and interrupt */
}

void *part_next_unit(const struct part *part, const char *kind, const void *unit)
{
    avr_io_t *next = unit ? ((const avr_io_t *)unit)->next : part->avr->io_port;

    while (next && strcmp(next->kind, kind) != 0)
        next = next->next;
    return next;
}

bool part_twi_pin(const struct part *part, unsigned wire, struct join *join)
{
    static const struct {
        const char *parts;
        char port;
        uint8_t scl, sda;
    } families[] = {
        {" atmega8 atmega48 atmega88 atmega168 atmega328 ", 'C', 5, 4},
        {" atmega16 atmega32 atmega164 atmega324 atmega324a atmega644 atmega1284 ", 'C', 0, 1},
        {" atmega32u4 atmega128 atmega1280 atmega1281 atmega2560 atmega128rfa1 atmega128rfr2 ", 'D',
         0, 1},
    };
    char core[40];

    snprintf(core, sizeof core, " %s ", part->avr->mmcu);
    for (size_t i = 0; i < sizeof families / sizeof *families; i++) {
        if (strstr(families[i].parts, core) && part_next_unit(part, "twi", NULL)) {
            *join =
                (struct join){families[i].port,
                              wire == VI2C_SCL ? families[i].scl : families[i].sda, (uint8_t)wire};
            return true;
        }
    }
    return false;
}

uint64_t part_now_ns(const struct part *part)
{
    uint64_t cycle = part->avr->cycle;
    uint64_t hz = part->avr->frequency;

    return part->origin_ns + cycle / hz * NS_PER_SECOND + cycle % hz * NS_PER_SECOND / hz;
}

void part_call_at(struct part *part, uint64_t time_ns, avr_cycle_timer_t timer, void *context)
{
    avr_t *avr = part->avr;
    uint64_t after_ns = time_ns > part->origin_ns ? time_ns - part->origin_ns : 0;
    uint64_t cycle =
        after_ns / NS_PER_SECOND * avr->frequency +
        (after_ns % NS_PER_SECOND * avr->frequency + NS_PER_SECOND - 1) / NS_PER_SECOND;

    avr_cycle_timer_register(avr, cycle > avr->cycle ? cycle - avr->cycle : 1, timer, context);
}

bool part_has_halted(const struct part *part)
{
    avr_t *avr = part->avr;
    const avr_watchdog_t *watchdog = part_next_unit(part, "watchdog", NULL);

    return !avr->sreg[S_I] && avr->pc < avr->flashend &&
           (avr->flash[avr->pc] | avr->flash[avr->pc + 1] << 8) == JUMP_TO_ITSELF &&
           !(watchdog && avr_regbit_get(avr, watchdog->wde));
}
