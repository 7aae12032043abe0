/* The reader of each format, and what they share. */
#ifndef CLIENT_RECORDINGS_FORMATS_H
#define CLIENT_RECORDINGS_FORMATS_H

#include "client/recordings/recording.h"

/* Sets `line`, and `place` if it fails. At the end, false with no problem. */
bool recording_read_line(struct recording *recording, struct statement *statement);
bool recording_is_remark(const char *line);

/* Gives the format zeroed state, which closing frees. NULL, with a problem, if there is no room. */
void *recording_new_reader(struct recording *recording, size_t size, struct statement *statement);

/* A text format is opened with the line that it was known by in `line`. */
bool trace_open(struct recording *recording);

bool sigrok_is_line(const char *line);
bool sigrok_open(struct recording *recording, struct statement *statement);

bool saleae_is_header(const char *line);
bool saleae_open(struct recording *recording, struct statement *statement);

bool ftrace_is_line(const char *line);
bool ftrace_open(struct recording *recording, struct statement *statement);

bool vcd_is_line(const char *line);
bool vcd_open(struct recording *recording, struct statement *statement);

bool pcap_is_magic(uint32_t magic);
bool pcap_open(struct recording *recording, uint32_t magic, struct statement *statement);

bool session_open(struct recording *recording, struct statement *statement);

#endif
