/* Memory that a client maps too. The client can write to it at any time, so it is not trusted. */
#ifndef DAEMON_IO_SHARED_MEMORY_H
#define DAEMON_IO_SHARED_MEMORY_H

#include <stddef.h>

/* Zeroed memory, and a descriptor of it for the client. NULL if that failed. */
void *shared_memory_new(const char *name, size_t size, int *fd);

/* Takes NULL. */
void shared_memory_release(void *memory, size_t size);

#endif
