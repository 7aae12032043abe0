#include "daemon/board_file/contents.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/files/text_file.h"
#include "daemon/board_file/dump_text.h"
#include "devices/core/registers.h"

static bool ends_with(const char *path, const char *ending)
{
    const char *dot = strrchr(path, '.');

    return dot && strcasecmp(dot, ending) == 0;
}

/* NULL if the bytes are in no encoding of text. */
static char *decode(const uint8_t *bytes, size_t size)
{
    char *copy = malloc(size + 1);

    return copy ? text_decode(memcpy(copy, bytes, size), size, &(const char *){0}) : NULL;
}

/* What a person would see of a text that has been damaged, whatever its encoding was. */
static bool hides_dump(const uint8_t *bytes, size_t size)
{
    char *text = calloc(size + 1, 1);

    for (size_t i = 0, length = 0; text && i < size; i++) {
        if (bytes[i] > 0 && bytes[i] <= '~')
            text[length++] = (char)(bytes[i] == '\r' ? '\n' : bytes[i]);
    }

    bool found = text && dump_text_resembles(text, true);
    free(text);
    return found;
}

/* A prompt may have colours, and a few letters that are not ASCII. */
static bool is_prose(const char *text)
{
    size_t foreign = 0;

    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        if (*at == 0xff || (*at < ' ' && !strchr("\a\b\t\n\f\033", *at)))
            return false;
        foreign += *at > '~';
    }
    return foreign <= strlen(text) / 4;
}

static unsigned space_of(const struct model *model)
{
    if (model->storage_size)
        return model->storage_size;
    return model->subaddress == TWO_BYTE_SUBADDRESS ? DUMP_SPACE : REGISTER_SPACE;
}

/* i2cdump reads a 24C01 twice over, since the chip ignores the top bit of an address. */
static int check_fit(struct vi2c_board *board, const struct chip *chip, const char *path,
                     const struct dump *dump)
{
    unsigned space = space_of(chip->model);

    for (unsigned at = space; at < DUMP_SPACE; at++) {
        bool repeats = at < REGISTER_SPACE && dump->lines[at % space] &&
                       dump->bytes[at % space] == dump->bytes[at];

        if (dump->lines[at] && !repeats)
            return board_fail(board, EINVAL,
                              "%s:%u: the dump has a byte at %02Xh, and the %s ends at %02Xh; "
                              "choose a larger chip, or shorten the dump",
                              path, dump->lines[at], at, chip->model->part, space - 1);
    }
    return 0;
}

static int read_dump(struct vi2c_board *board, const struct chip *chip, const char *path,
                     const char *text, struct dump *dump)
{
    dump->has_blocks = chip->model->block_bits != 0;
    if (dump_text_parse(text, dump))
        return check_fit(board, chip, path, dump);
    return dump->line ? board_fail(board, EINVAL, "%s:%u: %s", path, dump->line, dump->problem)
                      : board_fail(board, EINVAL, "%s: %s", path, dump->problem);
}

/* Why a file that is no dump should not be taken for raw bytes either, or NULL. */
static const char *doubt_raw(const char *path, const uint8_t *bytes, size_t size, const char *text)
{
    if (size == 0)
        return "the file is empty; leave contents out for a blank chip";
    if (hides_dump(bytes, size))
        return "this is a dump with bytes in it that are not text; save it again as UTF-8";
    if (ends_with(path, ".bin"))
        return NULL;
    if ((text && is_prose(text)) || ends_with(path, ".txt"))
        return "it has no row of i2cdump's, such as \"00: 12 34 ...\"; if these are the chip's raw "
               "bytes, end the file's name with .bin";
    return NULL;
}

static int read_raw(struct vi2c_board *board, const struct chip *chip, const char *path,
                    const uint8_t *bytes, size_t size, struct dump *dump)
{
    if (size > space_of(chip->model))
        return board_fail(board, EINVAL,
                          "%s: it has %zu raw bytes, and the %s holds %u; choose a larger chip, or "
                          "shorten the file",
                          path, size, chip->model->part, space_of(chip->model));
    for (size_t at = 0; at < size; at++) {
        dump->bytes[at] = bytes[at];
        dump->lines[at] = 1;
    }
    return 0;
}

static int fill(struct vi2c_board *board, struct chip *chip, const char *path,
                const struct dump *dump)
{
    bool any = false;

    for (unsigned at = 0; at < space_of(chip->model); at++) {
        if (!dump->lines[at] || !chip_has_subaddress(chip, at))
            continue;
        any = true;
        if (chip->storage) {
            chip->storage[at] = dump->bytes[at];
        } else {
            struct reg_masks *masks = &chip->map[register_slot(chip, at)];

            masks->reset = dump->bytes[at] & (uint8_t)~masks->self_clears;
        }
    }
    chip_reset(chip);
    return any ? 0
               : board_fail(board, EINVAL, "%s: none of its bytes is at a register of the %s", path,
                            chip->model->part);
}

int contents_take(struct vi2c_board *board, struct chip *chip, const char *path,
                  const uint8_t *bytes, size_t size)
{
    if (chip->model->open_segments)
        return board_fail(board, EINVAL, "a mux takes no contents; it begins with all closed");

    struct dump *dump = calloc(1, sizeof *dump);
    char *text = decode(bytes, size);
    const char *doubt = NULL;
    int result = 0;

    if (!dump)
        result = board_fail(board, ENOMEM, "out of memory");
    else if (text && dump_text_resembles(text, ends_with(path, ".bin")))
        result = read_dump(board, chip, path, text, dump);
    else if ((doubt = doubt_raw(path, bytes, size, text)))
        result = board_fail(board, EINVAL, "%s: %s", path, doubt);
    else
        result = read_raw(board, chip, path, bytes, size, dump);
    if (dump && result == 0)
        result = fill(board, chip, path, dump);
    free(text);
    free(dump);
    return result;
}

int contents_load(struct vi2c_board *board, struct chip *chip, const char *path)
{
    FILE *file = fopen(path, "rbe");
    uint8_t *bytes = file ? malloc(TEXT_FILE_MAX_BYTES + 1) : NULL;
    size_t size = bytes ? fread(bytes, 1, TEXT_FILE_MAX_BYTES + 1, file) : 0;
    int result = 0;

    if (!bytes || ferror(file))
        result = board_fail(board, EINVAL, "%s: %s", path, strerror(errno));
    else if (size > TEXT_FILE_MAX_BYTES)
        result = board_fail(board, EINVAL, "%s: the file is over the limit of 1 MiB", path);
    else
        result = contents_take(board, chip, path, bytes, size);
    if (file)
        fclose(file);
    free(bytes);
    return result;
}
