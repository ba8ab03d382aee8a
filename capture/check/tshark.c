/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "capture/check/tshark.h"

#include <stdio.h>
#include <string.h>

#include "capture/cli.h"
#include "capture/system.h"

#define LARGE_FILE    (16 << 20) /* bytes; it takes seconds to read */
#define SUMMARY_START "{\n  \"format\""

/* tshark tells no progress, but how much it has taken from a pipe does. A second pass, which one of the user's options
 * may ask for, needs the file itself; and so do the formats other than pcap and pcapng. */
static bool
wants_progress(const tshark_order_t *order, int64_t *size)
{
    int fd = g_open(order->capture, O_RDONLY | O_BINARY, 0);
    uint8_t first = 0;

    if (fd < 0) {
        return false;
    }
    bool streams = read(fd, &first, 1) == 1 && first != 0 && strchr("\x0A\xD4\xA1\x4D", first);
    *size = lseek(fd, 0, SEEK_END);
    close(fd);
    for (char **option = order->options; *option; option++) {
        streams &= (*option)[0] != '-' || (*option)[1] == '-' || !strchr(*option, '2');
    }
    return streams && *size >= LARGE_FILE && cli_stderr_is_terminal();
}

static char **
command_line(const tshark_order_t *order, bool piped)
{
    GPtrArray *words = g_ptr_array_new();
    const char *const always[] = { order->tshark,     "-n", "-q", "-r", piped ? "-" : order->capture, "-z",
                                   "gridwire,summary" };

    for (size_t i = 0; i < G_N_ELEMENTS(always); i++) {
        g_ptr_array_add(words, g_strdup(always[i]));
    }
    if (order->protocol) {
        g_ptr_array_add(words, g_strconcat("-ogridwire.protocol:", order->protocol, NULL));
    }
    if (order->report) {
        g_ptr_array_add(words, g_strconcat("-ogridwire.report_capture:", order->name, NULL));
        g_ptr_array_add(words, g_strconcat("-zgridwire,report,", order->report, NULL));
    }
    for (char **option = order->options; *option; option++) {
        g_ptr_array_add(words, g_strdup(*option));
    }
    g_ptr_array_add(words, NULL);
    return (char **)g_ptr_array_free(words, FALSE);
}

/* If tshark stops reading, its exit status says why. */
static void
pour(const char *capture, int64_t size, int pipe_end)
{
    int fd = g_open(capture, O_RDONLY | O_BINARY, 0);
    int64_t done = 0;

    for (int64_t moved; fd >= 0 && (moved = cli_copy_some(fd, pipe_end)) > 0; done += moved) {
        if (cli_progress_due()) {
            cli_progress("Checking: %d %%", (int)(100 * done / size));
        }
    }
    cli_progress("%s", "");
    fputc('\r', stderr);
    if (fd >= 0) {
        close(fd);
    }
}

/* Gives its exit status, or -1 with an error. */
static int
run(const tshark_order_t *order, int out, int err, GError **error)
{
    int64_t size = 0;
    bool piped = wants_progress(order, &size);
    int ends[2] = { -1, -1 };
    GPid process;

    if (piped && !system_pipe(ends, error)) {
        return -1;
    }
    char **words = command_line(order, piped);
    bool started = system_spawn(words, ends[0], out, err, &process, error);

    g_strfreev(words);
    if (piped) {
        close(ends[0]);
        if (started) {
            pour(order->capture, size, ends[1]);
        }
        close(ends[1]);
    }
    int status = started ? system_wait(process) : -1;
    if (started && status < 0) {
        cli_fail(error, CLI_FAILED, "tshark crashed or was killed");
    }
    return status;
}

static char *
read_text(const char *path)
{
    char *contents = NULL;
    GString *text = g_string_new(g_file_get_contents(path, &contents, NULL, NULL) ? contents : NULL);
    size_t kept = 0;

    for (size_t i = 0; i < text->len; i++) {
        text->str[kept] = text->str[i];
        kept += text->str[i] != '\r';
    }
    g_free(contents);
    return g_string_free(g_string_truncate(text, kept), FALSE);
}

static bool
lacks_plugin(const char *complaints)
{
    return strstr(complaints, "Invalid -z argument \"gridwire,summary") ||
           (strstr(complaints, "unknown preference") &&
            (strstr(complaints, "\"gridwire.protocol:") || strstr(complaints, "\"gridwire.report_capture:")));
}

static void
pass_on(char *complaints)
{
    char **lines = g_strsplit(complaints, "\n", -1);

    for (char **line = lines; *line; line++) {
        if (**line && !g_str_has_prefix(*line, "Running as user")) {
            cli_inform("%s", *line);
        }
    }
    g_strfreev(lines);
}

static bool
take_result(const tshark_order_t *order, const char *printed, char *complaints, int status, tshark_result_t *reading,
            GError **error)
{
    const char *start = g_strrstr(printed, SUMMARY_START);
    const char *end = NULL;

    if (lacks_plugin(complaints)) {
        return cli_fail(error, CLI_FAILED,
                        "%s does not have the gridwire plugin, or has an older one. Install it for that release of "
                        "Wireshark; as root, tshark loads no personal plugins",
                        order->tshark);
    }
    pass_on(complaints);
    reading->summary = start ? json_read(start, &end) : NULL;
    if (!reading->summary) {
        return cli_fail(error, CLI_FAILED, "tshark could not read %s", order->name);
    }
    reading->text = g_strndup(start, (size_t)(end - start));
    reading->cut_short = status != 0;
    return true;
}

bool
tshark_read(const tshark_order_t *order, tshark_result_t *reading, GError **error)
{
    char *paths[] = { g_build_filename(order->folder, "out", NULL), g_build_filename(order->folder, "err", NULL) };
    int out = g_open(paths[0], O_WRONLY | O_CREAT | O_BINARY, 0600);
    int err = g_open(paths[1], O_WRONLY | O_CREAT | O_BINARY, 0600);
    const int files[] = { out, err };
    int status = -1;

    if (out < 0 || err < 0) {
        cli_fail(error, CLI_FAILED, "cannot write in %s: %s", order->folder, g_strerror(errno));
    } else {
        status = run(order, out, err, error);
    }
    for (const int *fd = files; fd < files + 2; fd++) {
        if (*fd >= 0) {
            close(*fd);
        }
    }

    char *printed = read_text(paths[0]);
    char *complaints = read_text(paths[1]);
    bool taken = status >= 0 && take_result(order, printed, complaints, status, reading, error);

    g_free(printed);
    g_free(complaints);
    g_free(paths[0]);
    g_free(paths[1]);
    return taken;
}
