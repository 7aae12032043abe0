/* Putting the device nodes into listings of /dev, and taking real gpiochips out. */
#include <dirent.h>
#include <fcntl.h>
#include <glob.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "client/preload/device.h"
#include "client/preload/interpose.h"
#include "client/preload/settings.h"

enum { MAX_LISTINGS = 64 };

/* The two differ on a 32-bit system, where the functions without "64" give the second. */
union entry {
    struct dirent64 wide;
    struct {
        unsigned long d_ino;
        long d_off;
        unsigned short d_reclen;
        unsigned char d_type;
        char d_name[256];
    } narrow;
};

/* The open listings of /dev that have come to their end, each with its own entry for a node. */
static struct listing {
    _Atomic(DIR *) directory;
    int next_device;
    union entry entry;
} listings[MAX_LISTINGS];

FIND_REAL(opendir);
FIND_REAL(rewinddir);
FIND_REAL(closedir);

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

static union entry *describe_node(union entry *entry, bool wide, int device)
{
    const struct node *node = &settings()->node;

    memset(entry, 0, sizeof *entry);
    if (wide)
        entry->wide = (struct dirent64){node_inode(node, device), 0, sizeof entry->wide, DT_CHR};
    else
        entry->narrow = (__typeof__(entry->narrow)){(unsigned long)node_inode(node, device), 0,
                                                    sizeof entry->narrow, DT_CHR};
    memcpy(wide ? entry->wide.d_name : entry->narrow.d_name, node->devices[device].name,
           sizeof node->devices->name);
    return entry;
}

static bool is_hidden(const union entry *entry, bool wide)
{
    return node_hides(&settings()->node, wide ? entry->wide.d_name : entry->narrow.d_name);
}

static void *wrap_opendir(const char *path)
{
    struct place place;

    return REAL(opendir)(place_find(&place, AT_FDCWD, path, false));
}
EXPORT(opendir, wrap_opendir);

static void wrap_rewinddir(DIR *directory)
{
    swap_listing(directory, NULL);
    REAL(rewinddir)(directory);
}
EXPORT(rewinddir, wrap_rewinddir);

static int wrap_closedir(DIR *directory)
{
    swap_listing(directory, NULL);
    return REAL(closedir)(directory);
}
EXPORT(closedir, wrap_closedir);

static void *read_entry(void *(*real)(DIR *), bool wide, DIR *directory)
{
    const struct node *node = &settings()->node;
    void *entry = real(directory);

    while (entry && is_hidden(entry, wide) && node_is_dev(node, dirfd(directory), ""))
        entry = real(directory);
    if (entry || !node_is_dev(node, dirfd(directory), ""))
        return entry;

    struct listing *listing = swap_listing(directory, directory);
    if (!listing && (listing = swap_listing(NULL, directory)))
        listing->next_device = 0;
    while (listing && listing->next_device < DEVICES) {
        if (node_is_missing(node, listing->next_device++))
            return describe_node(&listing->entry, wide, listing->next_device - 1);
    }
    return NULL;
}

typedef int (*entry_filter)(const void *);
typedef int (*entry_order)(const void *, const void *);

/* Returns the list's new length. */
static int insert(void ***list, int count, const union entry *entry, entry_order order)
{
    void **longer = reallocarray(*list, (size_t)count + 1, sizeof(void *));
    union entry *added = longer ? malloc(sizeof *added) : NULL;
    int at = count;

    *list = longer ? longer : *list;
    if (!added)
        return count;
    *added = *entry;
    for (; at > 0 && order && order(&longer[at - 1], &added) > 0; at--)
        longer[at] = longer[at - 1];
    longer[at] = added;
    return count + 1;
}

static int scan(int (*real)(const char *, void ***, entry_filter, entry_order), bool wide,
                const char *path, void ***list, entry_filter keep, entry_order order)
{
    const struct node *node = &settings()->node;
    struct place place;
    union entry entry;
    int found = real(place_find(&place, AT_FDCWD, path, false), list, keep, order);
    int count = 0;

    if (found < 0 || !node_is_dev(node, AT_FDCWD, path))
        return found;
    for (int i = 0; i < found; i++) {
        if (is_hidden((*list)[i], wide))
            free((*list)[i]);
        else
            (*list)[count++] = (*list)[i];
    }
    for (int device = 0; device < DEVICES; device++) {
        describe_node(&entry, wide, device);
        if (node_is_missing(node, device) && (!keep || keep(&entry)))
            count = insert(list, count, &entry, order);
    }
    return count;
}

#define WRAP_LISTING(wide, readdir, scandir)                                                       \
    FIND_REAL(readdir);                                                                            \
    FIND_REAL(scandir);                                                                            \
    static void *wrap_##readdir(void *directory)                                                   \
    {                                                                                              \
        return read_entry(real_address(&real_##readdir), wide, directory);                         \
    }                                                                                              \
    static int wrap_##scandir(const char *path, void ***list, entry_filter keep,                   \
                              entry_order order)                                                   \
    {                                                                                              \
        return scan(real_address(&real_##scandir), wide, path, list, keep, order);                 \
    }                                                                                              \
    EXPORT(readdir, wrap_##readdir);                                                               \
    EXPORT(scandir, wrap_##scandir)

WRAP_LISTING(false, readdir, scandir);
WRAP_LISTING(true, readdir64, scandir64);

static void glob_closedir(void *directory)
{
    wrap_closedir(directory);
}

/*
 * glob() lists directories inside libc, unless it is handed functions to do so. Each kind of
 * glob_t has the same members, and takes the functions for its own kinds of entry and status.
 */
#define WRAP_GLOB(glob, readdir, look, look_at_link)                                               \
    FIND_REAL(glob);                                                                               \
    int glob##_stat(const char *path, struct stat64 *status) __asm__(#look);                       \
    int glob##_lstat(const char *path, struct stat64 *status) __asm__(#look_at_link);              \
    static int wrap_##glob(const char *pattern, int flags, void *on_error, glob64_t *found)        \
    {                                                                                              \
        int (*real)(const char *, int, void *, void *) = real_address(&real_##glob);               \
                                                                                                   \
        if (!(flags & GLOB_ALTDIRFUNC) &&                                                          \
            (strncmp(pattern, "/dev/", 5) == 0 || strncmp(pattern, "/sys/", 5) == 0)) {            \
            found->gl_opendir = wrap_opendir;                                                      \
            found->gl_readdir = (struct dirent64 * (*)(void *)) wrap_##readdir;                    \
            found->gl_closedir = glob_closedir;                                                    \
            found->gl_stat = glob##_stat;                                                          \
            found->gl_lstat = glob##_lstat;                                                        \
            flags |= GLOB_ALTDIRFUNC;                                                              \
        }                                                                                          \
        return real(pattern, flags, on_error, found);                                              \
    }                                                                                              \
    EXPORT(glob, wrap_##glob)

WRAP_GLOB(glob, readdir, stat, lstat);
WRAP_GLOB(glob64, readdir64, stat64, lstat64);
#if __SIZEOF_LONG__ == 4
WRAP_GLOB(__glob64_time64, readdir64, __stat64_time64, __lstat64_time64);
#endif
