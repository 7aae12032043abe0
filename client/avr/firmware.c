#include "client/avr/firmware.h"

#include <ctype.h>
#include <elf.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/files/text_file.h"

enum { MAX_FILE_BYTES = 64 * 1024 * 1024 };

/* avr-gcc's addresses for the memories. Fuses, locks and signatures come after the EEPROM. */
enum { RAM_BASE = 0x800000, EEPROM_BASE = 0x810000, FUSE_BASE = 0x820000, MEMORIES_END = 0x860000 };

#define REFUSE(firmware, ...)                                                                      \
    (snprintf((firmware)->problem, sizeof(firmware)->problem, __VA_ARGS__), false)

static bool place(struct firmware *firmware, uint64_t address, const uint8_t *bytes, size_t size)
{
    uint64_t end = address + size;

    if (size == 0 || (address >= FUSE_BASE && end <= MEMORIES_END))
        return true;
    if (address >= EEPROM_BASE && end <= FUSE_BASE) {
        memcpy(firmware->eeprom + (address - EEPROM_BASE), bytes, size);
        if (end - EEPROM_BASE > firmware->eeprom_end)
            firmware->eeprom_end = (uint32_t)(end - EEPROM_BASE);
        return true;
    }
    if (end > MAX_FLASH_BYTES)
        return REFUSE(firmware,
                      "it has data at 0x%llx, where no AVR has flash; is it for another processor?",
                      (unsigned long long)end - 1);
    memcpy(firmware->flash + address, bytes, size);
    if (address < firmware->flash_start)
        firmware->flash_start = (uint32_t)address;
    if (end > firmware->flash_end)
        firmware->flash_end = (uint32_t)end;
    return true;
}

struct span {
    const uint8_t *bytes;
    size_t size;
};

/* Its `bytes` are NULL if it does not lie within `whole`. */
static struct span within(struct span whole, uint64_t offset, uint64_t size)
{
    bool fits = whole.bytes && offset <= whole.size && size <= whole.size - offset;

    return fits ? (struct span){whole.bytes + offset, (size_t)size} : (struct span){0};
}

/* Little-endian, or 0 if it is not there. */
static uint32_t number_at(struct span whole, uint64_t offset, size_t size)
{
    struct span span = within(whole, offset, size);
    uint32_t value = 0;

    while (span.size)
        value = value << 8 | span.bytes[--span.size];
    return value;
}

#define MEMBER(span, type, name) number_at(span, offsetof(type, name), sizeof((type){0}).name)

/* avr-libc's note has six sizes, a table of offsets that starts with its own size, and strings. */
static void read_part_note(struct firmware *firmware, struct span note)
{
    enum { OWNER = 12, TABLE = 40 };
    struct span owner = within(note, OWNER, 4);
    uint64_t at = (uint64_t)TABLE + number_at(note, TABLE, 4) + number_at(note, TABLE + 4, 4);

    if (!owner.bytes || memcmp(owner.bytes, "AVR", 4) != 0)
        return;
    for (size_t i = 0; i + 1 < sizeof firmware->part && isalnum(number_at(note, at + i, 1)); i++)
        firmware->part[i] = (char)number_at(note, at + i, 1);
}

static void find_part(struct firmware *firmware, struct span file)
{
    uint64_t at = MEMBER(file, Elf32_Ehdr, e_shoff);

    for (unsigned i = 0; i < MEMBER(file, Elf32_Ehdr, e_shnum); i++, at += sizeof(Elf32_Shdr)) {
        struct span section = within(file, at, sizeof(Elf32_Shdr));

        if (MEMBER(section, Elf32_Shdr, sh_type) == SHT_NOTE && !*firmware->part)
            read_part_note(firmware, within(file, MEMBER(section, Elf32_Shdr, sh_offset),
                                            MEMBER(section, Elf32_Shdr, sh_size)));
    }
}

static bool parse_elf(struct firmware *firmware, struct span file)
{
    static const char cut_short[] = "this ELF file is cut short; build or copy it again";
    uint64_t at = MEMBER(file, Elf32_Ehdr, e_phoff);

    if (file.size < sizeof(Elf32_Ehdr))
        return REFUSE(firmware, cut_short);
    if (file.bytes[EI_CLASS] != ELFCLASS32 || MEMBER(file, Elf32_Ehdr, e_machine) != EM_AVR)
        return REFUSE(firmware, "this ELF file is for another processor; build it with avr-gcc");
    if (MEMBER(file, Elf32_Ehdr, e_type) != ET_EXEC)
        return REFUSE(firmware, "this is an object file; link it into a program first");
    for (unsigned i = 0; i < MEMBER(file, Elf32_Ehdr, e_phnum); i++, at += sizeof(Elf32_Phdr)) {
        struct span header = within(file, at, sizeof(Elf32_Phdr));
        struct span data = within(file, MEMBER(header, Elf32_Phdr, p_offset),
                                  MEMBER(header, Elf32_Phdr, p_filesz));
        uint32_t address = MEMBER(header, Elf32_Phdr, p_paddr);
        bool is_ram = address >= RAM_BASE && address < EEPROM_BASE;

        if (!header.bytes || !data.bytes)
            return REFUSE(firmware, cut_short);
        if (MEMBER(header, Elf32_Phdr, p_type) == PT_LOAD && !is_ram &&
            !place(firmware, address, data.bytes, data.size))
            return false;
    }
    find_part(firmware, file);
    return true;
}

enum record_type { DATA, END_OF_FILE, SEGMENT_BASE, SEGMENT_START, LINEAR_BASE, LINEAR_START };
enum { COUNT_AT, ADDRESS_AT, TYPE_AT = 3, DATA_AT, MAX_RECORD_BYTES = DATA_AT + 255 + 1 };

/* `text` follows the colon. Returns what is wrong, or NULL. */
static const char *decode_record(const char *text, uint8_t record[MAX_RECORD_BYTES])
{
    size_t digits = 0;
    uint8_t sum = 0;

    for (; *text; text++) {
        int letter = tolower((unsigned char)*text);

        if (isspace(letter))
            continue;
        if (!isxdigit(letter))
            return "has a character that is not a hex digit";
        if (digits / 2 == MAX_RECORD_BYTES)
            return "is longer than any record";
        record[digits / 2] =
            (uint8_t)(record[digits / 2] << 4 | (letter - (isdigit(letter) ? '0' : 'a' - 10)));
        digits++;
    }
    if (digits != 2 * (DATA_AT + (size_t)record[COUNT_AT] + 1))
        return "is not as long as its count says";
    for (size_t i = 0; i < digits / 2; i++)
        sum = (uint8_t)(sum + record[i]);
    if (sum != 0)
        return "has a wrong checksum";
    if (record[TYPE_AT] > LINEAR_START)
        return "has an unknown record type";
    if ((record[TYPE_AT] == SEGMENT_BASE || record[TYPE_AT] == LINEAR_BASE) &&
        record[COUNT_AT] != 2)
        return "has a base address that is not two bytes";
    return NULL;
}

static uint32_t big_endian(const uint8_t *bytes)
{
    return (uint32_t)bytes[0] << 8 | bytes[1];
}

/* Records may follow the end record, as when a sketch and a bootloader are joined by cat. */
static bool parse_records(struct firmware *firmware, char *text)
{
    uint64_t base = 0;
    bool ended = false;

    for (unsigned number = 1; text; number++) {
        char *line = strsep(&text, "\n");
        uint8_t record[MAX_RECORD_BYTES] = {0};

        line += strspn(line, " \t\f\v");
        if (!*line || *line == '#' || *line == ';')
            continue;

        const char *problem =
            *line == ':' ? decode_record(line + 1, record) : "does not start with a colon";
        if (problem)
            return REFUSE(firmware, "line %u %s; make the HEX file again", number, problem);
        ended = record[TYPE_AT] == END_OF_FILE;
        if (ended)
            base = 0;
        if (record[TYPE_AT] == SEGMENT_BASE || record[TYPE_AT] == LINEAR_BASE)
            base = big_endian(record + DATA_AT) << (record[TYPE_AT] == LINEAR_BASE ? 16 : 4);
        if (record[TYPE_AT] == DATA && !place(firmware, base + big_endian(record + ADDRESS_AT),
                                              record + DATA_AT, record[COUNT_AT]))
            return false;
    }
    return ended || REFUSE(firmware, "this HEX file is cut short: it has no end record");
}

static bool parse_hex(struct firmware *firmware, struct span file)
{
    const char *problem = NULL;
    char *copy = malloc(file.size + 1);

    if (!copy)
        return REFUSE(firmware, "%s", strerror(ENOMEM));

    char *text = text_decode(memcpy(copy, file.bytes, file.size), file.size, &problem);
    bool is_hex = text && (text[strspn(text, " \t\n")] == ':' || strstr(text, "\n:"));
    bool done = is_hex ? parse_records(firmware, text)
                       : REFUSE(firmware, "this is neither an ELF nor an Intel HEX file; give the "
                                          ".elf or .hex that the build makes");
    free(text);
    return done;
}

bool firmware_parse(struct firmware *firmware, const uint8_t *bytes, size_t size)
{
    struct span file = {bytes, size};
    bool is_elf = size >= SELFMAG && memcmp(bytes, ELFMAG, SELFMAG) == 0;

    memset(firmware, 0, sizeof *firmware);
    memset(firmware->flash, 0xff, sizeof firmware->flash);
    memset(firmware->eeprom, 0xff, sizeof firmware->eeprom);
    firmware->flash_start = MAX_FLASH_BYTES;
    if (size == 0)
        return REFUSE(firmware, "the file is empty");
    if (!(is_elf ? parse_elf : parse_hex)(firmware, file))
        return false;
    return firmware->flash_end || REFUSE(firmware, "it puts nothing in flash");
}

bool firmware_read(struct firmware *firmware, const char *path)
{
    FILE *file = fopen(path, "rbe");
    uint8_t *bytes = file ? malloc(MAX_FILE_BYTES + 1) : NULL;
    size_t size = bytes ? fread(bytes, 1, MAX_FILE_BYTES + 1, file) : 0;
    bool done = !bytes || ferror(file)  ? REFUSE(firmware, "%s", strerror(errno))
                : size > MAX_FILE_BYTES ? REFUSE(firmware, "the file is over the limit of 64 MiB")
                                        : firmware_parse(firmware, bytes, size);

    if (file)
        fclose(file);
    free(bytes);
    return done;
}
