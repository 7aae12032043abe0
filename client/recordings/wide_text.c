#include "client/recordings/wide_text.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct wide_text {
    FILE *file;
    iconv_t converter;
    size_t count;
    char bytes[4096];
};

static ssize_t read_text(void *cookie, char *text, size_t size)
{
    struct wide_text *wide = cookie;
    char *in = wide->bytes;
    char *out = text;

    wide->count += fread(in + wide->count, 1, sizeof wide->bytes - wide->count, wide->file);
    if (ferror(wide->file))
        return -1;
    iconv(wide->converter, &in, &wide->count, &out, &size);
    memmove(wide->bytes, in, wide->count);
    errno = EILSEQ;
    return out == text && wide->count > 0 ? -1 : out - text;
}

static int close_text(void *cookie)
{
    struct wide_text *wide = cookie;

    if ((intptr_t)wide->converter != -1)
        iconv_close(wide->converter);
    fclose(wide->file);
    free(wide);
    return 0;
}

FILE *wide_text_open(FILE *file, const char *encoding)
{
    struct wide_text *wide = malloc(sizeof *wide);
    FILE *text = NULL;

    if (!wide) {
        fclose(file);
        return NULL;
    }
    *wide = (struct wide_text){.file = file, .converter = iconv_open("UTF-8", encoding)};
    if ((intptr_t)wide->converter != -1)
        text =
            fopencookie(wide, "r", (cookie_io_functions_t){.read = read_text, .close = close_text});
    if (!text)
        close_text(wide);
    return text;
}
