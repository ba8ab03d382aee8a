/* What the commands share: exit codes, messages, option parsing and the progress line.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef CAPTURE_CLI_H
#define CAPTURE_CLI_H

#include <stdbool.h>
#include <stdint.h>

#include <glib.h>

#define EXIT_USAGE 2 /* besides EXIT_SUCCESS and EXIT_FAILURE */

#define CLI_ERROR g_quark_from_static_string("gridwire-cli")
typedef enum {
    CLI_FAILED,
    CLI_USAGE,
    CLI_UNSOUND,    /* a check's verdict, which has been printed */
    CLI_UNCHECKED,  /* a check that could not be made */
    CLI_READER_GONE /* whoever read the output has closed it */
} cli_error_t;

/* Sets the error and gives false. */
bool cli_fail(GError **error, cli_error_t code, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* Prints the error, if there is one, and gives the exit code. */
int cli_finish(const char *command, const GError *error);

/* Wireshark shows all that an extcap writes to stderr as an error, so there only warnings are printed. */
void cli_set_quiet(bool quiet);
void cli_inform(const char *format, ...) G_GNUC_PRINTF(1, 2);
void cli_warn(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* A line that the next one replaces. It is for terminals, and is due a few times a second. */
bool cli_stderr_is_terminal(void);
bool cli_progress_due(void);
void cli_progress(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* Takes the options out of *arguments, leaving the command's name and its operands. */
bool cli_parse(GOptionContext *context, char ***arguments, GError **error);

/* The index of `value` among names[0..count), or -1 and an error that lists them. NULL stands for the first. */
int cli_choose(const char *option, const char *value, const char *const *names, size_t count, GError **error);

/* These set errno when they fail. The second gives the bytes that it moved: 0 at the end, or -1. */
bool cli_write_all(int fd, const void *bytes, size_t length);
int64_t cli_copy_some(int from, int to);

static inline const char *
plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

#endif
