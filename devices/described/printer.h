/* Prints a built-in model's tables as a description. */
#ifndef DEVICES_DESCRIBED_PRINTER_H
#define DEVICES_DESCRIBED_PRINTER_H

#include "devices/core/model.h"

enum { PRINTED_SIZE = 64 * 1024 };

/*
 * `quirks` has a line for each thing that the model's callbacks do and a description cannot.
 * Returns NULL, or why the format cannot say what this chip does, as in "it switches segments".
 */
const char *description_print(const struct model *model, const char *quirks,
                              char text[PRINTED_SIZE]);

#endif
