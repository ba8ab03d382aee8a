/* What tshark was started with.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugins/entry/compat.h"

#include "plugins/entry/command-line.h"

#include <string.h>

#include <wsutil/report_message.h>

#ifdef __APPLE__
#include <crt_externs.h>
#endif

/* From tshark(1). */
#define LETTERS_WITH_VALUE "aAbBcCdeEfFGHijJKMNoOrRsStTuUwWXyYz"
/* A long option may be cut short; at this length ours are unambiguous. */
#define SHORTEST_ABBREVIATION 6

bool
gw_in_tshark(void)
{
    return g_strcmp0(get_friendly_program_name(), "TShark") == 0;
}

/* To be freed with g_strfreev(); may be NULL. */
static char **
program_arguments(void)
{
#if defined(_WIN32)
    return g_win32_get_command_line();
#elif defined(__APPLE__)
    return g_strdupv(*_NSGetArgv());
#else
    char *text;
    gsize length;

    if (!g_file_get_contents("/proc/self/cmdline", &text, &length, NULL)) {
        return NULL;
    }
    GPtrArray *arguments = g_ptr_array_new();

    for (gsize at = 0; at < length; at += strlen(text + at) + 1) {
        g_ptr_array_add(arguments, g_strdup(text + at));
    }
    g_ptr_array_add(arguments, NULL);
    g_free(text);
    return (char **)g_ptr_array_free(arguments, FALSE);
#endif
}

static void
collect_option(GPtrArray *values, char **arguments, char letter, const char *name)
{
    while (*arguments != NULL && strcmp(*arguments, "--") != 0) {
        const char *word = *arguments++;
        const char *found = NULL;

        if (g_str_has_prefix(word, "--")) {
            size_t length = strcspn(word + 2, "=");

            if (name != NULL && length >= SHORTEST_ABBREVIATION && strncmp(word + 2, name, length) == 0) {
                found = word[2 + length] == '=' ? word + 2 + length + 1 : *arguments;
            }
        } else if (word[0] == '-') {
            const char *last = strpbrk(word, LETTERS_WITH_VALUE);
            const char *ours = strchr(word, letter);
            const char *value = "";

            if (last != NULL) {
                value = last[1] != '\0' || *arguments == NULL ? last + 1 : *arguments++;
            }
            if (ours != NULL && (last == NULL || ours <= last)) {
                found = ours == last ? value : "";
            }
        }
        if (found != NULL) {
            g_ptr_array_add(values, g_strdup(found));
        }
    }
}

char **
gw_tshark_options(char letter, const char *name)
{
    char **arguments = gw_in_tshark() ? program_arguments() : NULL;
    GPtrArray *values = g_ptr_array_new();

    if (arguments != NULL) {
        collect_option(values, arguments, letter, name);
    }
    g_strfreev(arguments);
    g_ptr_array_add(values, NULL);
    return (char **)g_ptr_array_free(values, FALSE);
}

char *
gw_tshark_option(char letter, const char *name)
{
    char **values = gw_tshark_options(letter, name);
    guint count = g_strv_length(values);
    char *last = count > 0 ? g_strdup(values[count - 1]) : NULL;

    g_strfreev(values);
    return last;
}

static bool
is_blank(const char *filter)
{
    return filter == NULL || filter[strspn(filter, " \t\r\n")] == '\0';
}

char *
gw_with_display_filter(const char *filter)
{
    char *display = gw_tshark_option('Y', "display-filter");
    char *both;

    if (is_blank(display)) {
        both = is_blank(filter) ? NULL : g_strdup(filter);
    } else if (is_blank(filter)) {
        both = g_strdup(display);
    } else {
        both = g_strdup_printf("(%s) && (%s)", display, filter);
    }
    g_free(display);
    return both;
}
