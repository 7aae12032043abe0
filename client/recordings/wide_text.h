/* UTF-16 and UTF-32, in which PowerShell saves a program's output, as a stream of UTF-8. */
#ifndef CLIENT_RECORDINGS_WIDE_TEXT_H
#define CLIENT_RECORDINGS_WIDE_TEXT_H

#include <stdio.h>

/* Takes the file, even if it returns NULL. Bytes that are no text make a read fail with EILSEQ. */
FILE *wide_text_open(FILE *file, const char *encoding);

#endif
