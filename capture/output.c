/* Opening the output, and replacing a file only on success.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "capture/output.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "capture/cli.h"
#include "capture/system.h"

static const char *volatile unfinished_file;

static bool
is_standard_output(const char *path)
{
    return !path || strcmp(path, "-") == 0;
}

bool
output_check(const char *path, GError **error)
{
    if (is_standard_output(path) && isatty(STDOUT_FILENO)) {
        return cli_fail(error, CLI_USAGE,
                        "a capture is binary; name a file with -w FILE.pcapng, or pipe it into \"tshark -r -\"");
    }
    return true;
}

static void
remove_and_die(int number)
{
    if (unfinished_file) {
        unlink(unfinished_file); /* NOLINT(bugprone-signal-handler): POSIX lists unlink() as safe here */
    }
    signal(number, SIG_DFL);
    raise(number); /* NOLINT(bugprone-signal-handler): likewise */
}

static void
remove_on_signal(int number)
{
    if (signal(number, remove_and_die) == SIG_IGN) {
        signal(number, SIG_IGN);
    }
}

/* A symbolic link is written through, not replaced. */
static char *
resolve(const char *path)
{
#ifdef G_OS_UNIX
    char *real = realpath(path, NULL);
    char *copy = g_strdup(real ? real : path);
    free(real);
    return copy;
#else
    return g_strdup(path);
#endif
}

static int
open_temporary(output_t *output, const char *path, const GStatBuf *existing)
{
    if (existing && g_access(path, 2 /* W_OK */) != 0) {
        return -1;
    }
    output->target = resolve(path);
    g_autofree char *folder = g_path_get_dirname(output->target);
    char *temporary = g_build_filename(folder, ".gridwire-XXXXXX", NULL);

    remove_on_signal(SIGINT);
    remove_on_signal(SIGTERM);
#ifdef SIGHUP
    remove_on_signal(SIGHUP);
#endif
    int fd = g_mkstemp_full(temporary, O_WRONLY | O_BINARY, existing ? 0600 : 0666);
    if (fd < 0) {
        int reason = errno;
        g_free(temporary);
        errno = reason;
        return -1;
    }
    unfinished_file = output->temporary = temporary;
    if (existing) {
        g_chmod(temporary, (int)(existing->st_mode & 0777));
    }
    return fd;
}

bool
output_open(output_t *output, const char *path, output_mode_t mode, GError **error)
{
    GStatBuf status;

    *output = (output_t){ .name = path };
    if (is_standard_output(path)) {
        output->name = "standard output";
        output->fd = dup_binary(STDOUT_FILENO);
    } else if (g_str_has_prefix(path, "\\\\.\\pipe\\")) { /* Wireshark's end of an extcap on Windows */
        output->fd = g_open(path, O_WRONLY | O_BINARY, 0);
    } else {
        bool exists = g_stat(path, &status) == 0;
#ifdef G_OS_UNIX
        if (exists && S_ISCHR(status.st_mode) && strcmp(path, "/dev/null") != 0) {
            return cli_fail(error, CLI_USAGE, "%s is a device, and gridwire never writes to one; -w takes a file",
                            path);
        }
#endif
        if (mode == OUTPUT_ALL_OR_NOTHING && (!exists || S_ISREG(status.st_mode))) {
            output->fd = open_temporary(output, path, exists ? &status : NULL);
        } else {
            output->fd = g_open(path, O_WRONLY | O_CREAT | O_TRUNC | O_BINARY, 0666);
        }
    }
    return output->fd >= 0 || cli_fail(error, CLI_FAILED, "cannot write %s: %s", output->name, g_strerror(errno));
}

bool
output_commit(output_t *output, GError **error)
{
    if (output->temporary && g_rename(output->temporary, output->target) != 0) {
        return cli_fail(error, CLI_FAILED, "cannot write %s: %s", output->name, g_strerror(errno));
    }
    unfinished_file = NULL;
    g_clear_pointer(&output->temporary, g_free);
    return true;
}

void
output_clear(output_t *output)
{
    if (output->temporary) {
        g_unlink(output->temporary);
    }
    unfinished_file = NULL;
    g_clear_pointer(&output->temporary, g_free);
    g_clear_pointer(&output->target, g_free);
}
