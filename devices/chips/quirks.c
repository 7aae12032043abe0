#include "devices/chips/quirks.h"

#include <string.h>

static const struct {
    const char *chip;
    const char *lines;
} quirks[] = {
    {"an5394", "The pointer stops at 1Ah, and does not come round.\n"
               "With a seed, its registers are random at power-on."},
    {"ml86640", "Writing a pair of caption bytes sets CCSTAT, and sending the pair clears it.\n"
                "It NACKs while CLK is stopped."},
    {"msm7650",
     "The rate of its vertical sync follows the video mode, and a master makes its own."},
    {"tc90a58", "The rate of its vertical sync follows its registers, and stops with its clock."},
};

const char *quirks_of(const struct model *model)
{
    for (size_t i = 0; i < COUNT_OF(quirks); i++) {
        if (strcmp(quirks[i].chip, model->name) == 0)
            return quirks[i].lines;
    }
    return "";
}
