/* vi2c describe. Only the daemon's program has the chips' tables, so it prints them. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "client/cli/cli.h"
#include "client/launch/stage.h"

int command_describe(struct invocation *call)
{
    char daemon[PATH_MAX];

    if (!find_beside_us("vi2cd", daemon))
        return EXIT_FAILURE;
    execl(daemon, daemon, "--describe", call->words[0], NULL);
    return FAIL_WITH(EXIT_FAILURE, "cannot run %s: %s", daemon, strerror(errno));
}
