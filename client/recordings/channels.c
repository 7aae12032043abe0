#include "client/recordings/channels.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

static const char *const wires[] = {"SCL", "SDA"};

/* Of names that fit as well, that in the outermost scope wins. */
enum { AS_WORD = 1 << 16, WHOLE_NAME = 2 << 16, WHOLE_PATH = 3 << 16 };

/* As in I2C_SCL or SCL1, but not SCLK. */
static bool has_word(const char *name, const char *word)
{
    for (const char *at = name; (at = strcasestr(at, word)); at++) {
        if ((at == name || !isalpha((unsigned char)at[-1])) &&
            !isalpha((unsigned char)at[strlen(word)]))
            return true;
    }
    return false;
}

static int fit_of(const char *path, const char *name, const char *wanted, const char *wire)
{
    size_t extra = wanted ? strlen(path) - strlen(wanted) : 0;
    int depth = 0;

    for (const char *at = path; at < name; at++)
        depth += *at == '.';
    if (!wanted)
        return strcasecmp(name, wire) == 0 ? WHOLE_NAME - depth
               : has_word(name, wire)      ? AS_WORD - depth
                                           : 0;
    if (strlen(wanted) > strlen(path) || strcasecmp(path + extra, wanted) != 0)
        return 0;
    return extra == 0 ? WHOLE_PATH : path[extra - 1] == '.' ? WHOLE_NAME - depth : 0;
}

static bool is_same(const struct channel *a, const struct channel *b)
{
    return a->bit == b->bit && strcmp(a->code, b->code) == 0;
}

void channels_offer(struct channels *channels, const struct recording *recording, const char *path,
                    const char *name, const struct channel *channel)
{
    for (int i = 0; i < 2; i++) {
        int fit = fit_of(path, name, i ? recording->sda : recording->scl, wires[i]);

        if (fit > channels->fit[i]) {
            channels->fit[i] = fit;
            channels->picked[i] = *channel;
            channels->tied[i] = false;
        }
        channels->tied[i] |=
            fit && fit == channels->fit[i] && !is_same(channel, &channels->picked[i]);
    }
}

void channels_list(struct channels *channels, const char *name)
{
    size_t used = strlen(channels->list);

    if (used + strlen(", ") + strlen(name) < sizeof channels->list)
        stpcpy(stpcpy(channels->list + used, used ? ", " : ""), name);
    else
        channels->unlisted++;
}

bool channels_found(const struct channels *channels, const struct recording *recording,
                    struct statement *statement)
{
    char more[40] = "";

    if (channels->unlisted)
        snprintf(more, sizeof more, " and %lu more", channels->unlisted);
    if (!*channels->list && !*more)
        return statement_refuse(statement, "the waveform has no logic channels");
    for (int i = 0; i < 2; i++) {
        const char *wanted = i ? recording->sda : recording->scl;

        if (!channels->fit[i] || channels->tied[i])
            return statement_refuse(statement,
                                    "%s is named %.48s; give --scl NAME and --sda NAME from: %s%s",
                                    channels->tied[i] ? "more than one channel" : "no channel",
                                    wanted ? wanted : wires[i], channels->list, more);
    }
    return !is_same(&channels->picked[0], &channels->picked[1]) ||
           statement_refuse(statement, "SCL and SDA are the same channel; the channels are: %s%s",
                            channels->list, more);
}
