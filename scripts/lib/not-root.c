/* Run by root, Wireshark ignores WIRESHARK_PLUGIN_DIR and so would not load a plugin from a build folder. Preloaded
 * into tshark, this makes it take itself for an ordinary user. It keeps root's rights, so every file stays readable.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier) */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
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

/* dumpcap and the extcaps must know who they are. Valgrind, for the benchmark, has yet to start tshark. */
__attribute__((constructor)) static void
spare_children(void)
{
    if (!strstr(program_invocation_short_name, "valgrind")) {
        unsetenv("LD_PRELOAD");
    }
}
