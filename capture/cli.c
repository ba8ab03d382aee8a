/* Messages and options.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "capture/cli.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "capture/system.h"

#define PROGRESS_INTERVAL (200 * G_TIME_SPAN_MILLISECOND)

static bool is_quiet;
static int progress_width; /* of the line on the terminal; 0 if there is none */

bool
cli_fail(GError **error, cli_error_t code, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_propagate_error(error, g_error_new_valist(CLI_ERROR, (int)code, format, arguments));
    va_end(arguments);
    return false;
}

static void print_line(const char *prefix, const char *format, va_list arguments) G_GNUC_PRINTF(2, 0);

static void
print_line(const char *prefix, const char *format, va_list arguments)
{
    g_autofree char *text = g_strdup_vprintf(format, arguments);

    if (progress_width > 0) {
        fprintf(stderr, "\r%*s\r", progress_width, "");
        progress_width = 0;
    }
    fprintf(stderr, "%s%s\n", prefix, text);
}

static void print_error(const char *format, ...) G_GNUC_PRINTF(1, 2);

static void
print_error(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    print_line("gridwire: ", format, arguments);
    va_end(arguments);
}

int
cli_finish(const char *command, const GError *error)
{
    if (!error || g_error_matches(error, CLI_ERROR, CLI_READER_GONE)) {
        return EXIT_SUCCESS;
    }
    if (g_error_matches(error, CLI_ERROR, CLI_UNSOUND)) {
        return EXIT_FAILURE;
    }
    print_error("%s", error->message);
    if (g_error_matches(error, CLI_ERROR, CLI_UNCHECKED)) {
        return EXIT_USAGE;
    }
    if (error->domain != G_OPTION_ERROR && !g_error_matches(error, CLI_ERROR, CLI_USAGE)) {
        return EXIT_FAILURE;
    }
    cli_inform("Try \"%s --help\".", command);
    return EXIT_USAGE;
}

void
cli_set_quiet(bool quiet)
{
    is_quiet = quiet;
}

void
cli_inform(const char *format, ...)
{
    va_list arguments;

    if (!is_quiet) {
        va_start(arguments, format);
        print_line("", format, arguments);
        va_end(arguments);
    }
}

void
cli_warn(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    print_line("gridwire: warning: ", format, arguments);
    va_end(arguments);
}

bool
cli_stderr_is_terminal(void)
{
    return is_terminal(STDERR_FILENO);
}

bool
cli_progress_due(void)
{
    static gint64 next;
    gint64 now = g_get_monotonic_time();

    if (is_quiet || now < next) {
        return false;
    }
    next = now + PROGRESS_INTERVAL;
    return cli_stderr_is_terminal();
}

void
cli_progress(const char *format, ...)
{
    va_list arguments;

    if (is_quiet) {
        return;
    }
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    fprintf(stderr, "\r%-*s", progress_width, text);
    progress_width = (int)strlen(text);
}

bool
cli_parse(GOptionContext *context, char ***arguments, GError **error)
{
    if (!g_option_context_parse_strv(context, arguments, error)) {
        return false;
    }
    /* GLib leaves the "--" that protects an operand such as "-x.log". */
    for (char **each = *arguments; *each; each++) {
        if (strcmp(*each, "--") == 0) {
            g_free(*each);
            memmove(each, each + 1, (g_strv_length(each + 1) + 1) * sizeof *each);
            break;
        }
    }
    return true;
}

int
cli_choose(const char *option, const char *value, const char *const *names, size_t count, GError **error)
{
    g_autoptr(GString) list = g_string_new(NULL);

    for (size_t i = 0; i < count; i++) {
        if (!value || g_ascii_strcasecmp(value, names[i]) == 0) {
            return (int)i;
        }
        g_string_append_printf(list, "%s%s", i == 0 ? "" : i + 1 < count ? ", " : " or ", names[i]);
    }
    cli_fail(error, CLI_USAGE, "%s takes %s, not \"%s\"", option, list->str, value);
    return -1;
}

bool
cli_write_all(int fd, const void *bytes, size_t length)
{
    for (const char *next = bytes; length > 0;) {
        ssize_t written = write(fd, next, (unsigned)MIN(length, INT_MAX));

        if (written < 0 && errno != EINTR) {
            return false;
        }
        next += MAX(written, 0);
        length -= (size_t)MAX(written, 0);
    }
    return true;
}

int64_t
cli_copy_some(int from, int to)
{
    char buffer[65536];
    ssize_t length = read(from, buffer, sizeof buffer);

    return length > 0 && !cli_write_all(to, buffer, (size_t)length) ? -1 : length;
}
