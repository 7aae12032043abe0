/* Putting the device node into listings of /dev. */
#include <stdatomic.h>
#include <string.h>

#include "client/preload/interpose.h"
#include "client/preload/settings.h"

enum { MAX_LISTINGS = 64 };

/* The open listings of /dev that have had the node already, each with its own entry for it. */
static struct listing {
    _Atomic(DIR *) directory;
    struct dirent entry;
} listings[MAX_LISTINGS];

static struct listing *swap_listing(DIR *from, DIR *to)
{
    for (struct listing *listing = listings; listing < listings + MAX_LISTINGS; listing++) {
        DIR *expected = from;

        if (listing->directory == from &&
            atomic_compare_exchange_strong(&listing->directory, &expected, to))
            return listing;
    }
    return NULL;
}

static void describe_node(struct dirent *entry)
{
    *entry = (struct dirent){.d_ino = NODE_INODE, .d_reclen = sizeof *entry, .d_type = DT_CHR};
    snprintf(entry->d_name, sizeof entry->d_name, "%s", settings()->node.name);
}

static DIR *wrap_opendir(const char *path)
{
    struct place place;

    return real()->opendir(place_find(&place, AT_FDCWD, path, false));
}
EXPORT(opendir, wrap_opendir);

static struct dirent *wrap_readdir(DIR *directory)
{
    struct dirent *entry = real()->readdir(directory);

    if (entry || swap_listing(directory, directory) ||
        !node_is_missing_from(&settings()->node, dirfd(directory), ""))
        return entry;

    struct listing *listing = swap_listing(NULL, directory);
    if (!listing)
        return NULL;
    describe_node(&listing->entry);
    return &listing->entry;
}
EXPORT_WITH_64(readdir, wrap_readdir);

static void wrap_rewinddir(DIR *directory)
{
    swap_listing(directory, NULL);
    real()->rewinddir(directory);
}
EXPORT(rewinddir, wrap_rewinddir);

static int wrap_closedir(DIR *directory)
{
    swap_listing(directory, NULL);
    return real()->closedir(directory);
}
EXPORT(closedir, wrap_closedir);

typedef int (*entry_filter)(const struct dirent *);
typedef int (*entry_order)(const struct dirent **, const struct dirent **);

static int wrap_scandir(const char *path, struct dirent ***list, entry_filter keep,
                        entry_order order)
{
    struct place place;
    struct dirent node;
    int count = real()->scandir(place_find(&place, AT_FDCWD, path, false), list, keep, order);

    describe_node(&node);
    if (count < 0 || !node_is_missing_from(&settings()->node, AT_FDCWD, path) ||
        (keep && !keep(&node)))
        return count;

    struct dirent **longer = reallocarray(*list, (size_t)count + 1, sizeof(void *));
    struct dirent *added = longer ? malloc(sizeof node) : NULL;
    *list = longer ? longer : *list;
    if (!added)
        return count;
    *added = node;

    int at = count;
    for (; at > 0 && order &&
           order((const struct dirent **)&longer[at - 1], (const struct dirent **)&added) > 0;
         at--)
        longer[at] = longer[at - 1];
    longer[at] = added;
    return count + 1;
}
EXPORT_WITH_64(scandir, wrap_scandir);

static void *glob_opendir(const char *path)
{
    return wrap_opendir(path);
}

static struct dirent *glob_readdir(void *directory)
{
    return wrap_readdir(directory);
}

static void glob_closedir(void *directory)
{
    wrap_closedir(directory);
}

/* glob() lists directories inside libc, unless it is handed functions to do so. */
static int wrap_glob(const char *pattern, int flags, int (*on_error)(const char *, int),
                     glob_t *found)
{
    if (!(flags & GLOB_ALTDIRFUNC) &&
        (strncmp(pattern, "/dev/", 5) == 0 || strncmp(pattern, "/sys/", 5) == 0)) {
        found->gl_opendir = glob_opendir;
        found->gl_readdir = glob_readdir;
        found->gl_closedir = glob_closedir;
        found->gl_stat = stat;
        found->gl_lstat = lstat;
        flags |= GLOB_ALTDIRFUNC;
    }
    return real()->glob(pattern, flags, on_error, found);
}
EXPORT_WITH_64(glob, wrap_glob);
