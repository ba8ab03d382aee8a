/* Run by root, Wireshark ignores WIRESHARK_PLUGIN_DIR and so would not load a plugin from a build folder. Preloaded
 * into tshark, this makes it take itself for an ordinary user. It keeps root's rights, so every file stays readable.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#define _POSIX_C_SOURCE 200809L /* NOLINT(bugprone-reserved-identifier) */
#include <stdlib.h>
#include <unistd.h>

enum {
    NOBODY = 65534,
};

uid_t
getuid(void)
{
    return NOBODY;
}

uid_t
geteuid(void)
{
    return NOBODY;
}

gid_t
getgid(void)
{
    return NOBODY;
}

gid_t
getegid(void)
{
    return NOBODY;
}

/* dumpcap and the extcaps must know who they are. */
__attribute__((constructor)) static void
spare_children(void)
{
    unsetenv("LD_PRELOAD");
}
