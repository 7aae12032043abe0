/* For tests that run inside `vi2c run --clock manual`: a client, and a freshly reset board. */
#ifndef TESTS_SUPPORT_DAEMON_H
#define TESTS_SUPPORT_DAEMON_H

#include <stdbool.h>

#include "client/vi2c.h"
#include "tests/support/suite.h"

extern struct vi2c_client *client;

void use_daemon(TCase *tests);

long get(const char *chip, const char *name);

/* Since the test began, by the manual clock. */
long bytes_on_the_wire(void);

bool has_finding(const char *text);

#endif
