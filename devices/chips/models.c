#include "devices/chips/models.h"

#include <errno.h>
#include <string.h>

#define EACH_MODEL(X) X(an5394) X(ml86640) X(msm7650) X(lc74950) X(tc90a58)

// clang-format off
#define EACH_OTHER_MODEL(X)                                                                        \
    X(eeprom_24c01) X(eeprom_24c02) X(eeprom_24c04) X(eeprom_24c08) X(eeprom_24c16)                \
    X(eeprom_24c32) X(eeprom_24c64) X(eeprom_24c128) X(eeprom_24c256) X(eeprom_24c512)             \
    X(pca9548) X(registers)
// clang-format on

#define DECLARE(name) extern const struct model name##_model;
#define ROW(name) &name##_model,

EACH_MODEL(DECLARE)
EACH_OTHER_MODEL(DECLARE)

const struct model *const models[] = {EACH_MODEL(ROW) NULL};
const struct model *const other_models[] = {EACH_OTHER_MODEL(ROW) NULL};

static const struct model *const all_models[] = {EACH_MODEL(ROW) EACH_OTHER_MODEL(ROW) NULL};

const struct model *models_find(const char *name)
{
    for (const struct model *const *model = all_models; *model; model++) {
        if (model_is_called(*model, name))
            return *model;
    }
    return NULL;
}

int board_make_chip_of(struct vi2c_board *board, struct chip *chip, const char *name,
                       const struct model *model)
{
    if (!*name || strlen(name) >= CHIP_NAME_SIZE)
        return board_fail(board, EINVAL, "a chip's name must have 1 to %d bytes",
                          CHIP_NAME_SIZE - 1);
    chip_init(chip, model, name);
    return 0;
}

int board_make_chip(struct vi2c_board *board, struct chip *chip, const char *name,
                    const char *model)
{
    const struct model *found = models_find(model);

    for (const struct own_model *own = board->own_models; own; own = own->next) {
        if (model_is_called(own->model, model))
            return board_make_chip_of(board, chip, name, own->model);
    }
    if (found)
        return board_make_chip_of(board, chip, name, found);
    board_fail(board, ENOENT, "unknown chip \"%.64s\"; the chips are", model);
    for (size_t i = 0; all_models[i]; i++)
        BOARD_EXPLAIN(board, "%s %s", i ? "," : "", all_models[i]->name);
    return -ENOENT;
}

int vi2c_board_add_chip_on(struct vi2c_board *board, const char *name, const char *model,
                           unsigned address, const char *bus)
{
    struct chip chip;
    int result = board_make_chip(board, &chip, name, model);

    if (result == 0 && address != 0)
        result = board_strap_chip(board, &chip, address);
    if (result == 0 && bus)
        result = segments_place(board, &chip, bus);
    return result ? result : board_attach_chip(board, &chip);
}

int vi2c_board_add_chip(struct vi2c_board *board, const char *name, const char *model,
                        unsigned address)
{
    return vi2c_board_add_chip_on(board, name, model, address, NULL);
}

struct vi2c_board *vi2c_board_new_default(void)
{
    struct vi2c_board *board = vi2c_board_new();

    for (const struct model *const *model = models; board && *model; model++)
        vi2c_board_add_chip(board, (*model)->name, (*model)->name, 0);
    return board;
}
