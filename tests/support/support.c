/* Paths, scratch files and commands.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "support.h"

#include <string.h>
#include <sys/wait.h>

#define COMMAND_SECONDS 300 /* so that a command that hangs is named */
#define TIMED_OUT       124 /* the status of timeout(1) */

static char *scratch_folder;
static GPtrArray *kept;

static const char *
keep(char *text)
{
    g_ptr_array_add(kept, text);
    return text;
}

const char *
text_printf(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    return keep(text);
}

void
support_init(int *argc, char ***argv)
{
    g_test_init(argc, argv, NULL);
    g_test_set_nonfatal_assertions();
    kept = g_ptr_array_new_with_free_func(g_free);
    scratch_folder = g_dir_make_tmp("gridwire-test-XXXXXX", NULL);
    g_assert_nonnull(scratch_folder);
    g_mkdir_with_parents(scratch_path("home/config"), 0700);
    g_setenv("HOME", scratch_path("home"), true);
    g_setenv("WIRESHARK_CONFIG_DIR", scratch_path("home/config"), true);
    g_setenv("LC_ALL", "C.UTF-8", true);
    g_setenv("TZ", "UTC", true);
    g_setenv("PATH",
             text_printf("%s:%s:%s:%s", build_path("run"), build_path("bin"), native_path("bin"), g_getenv("PATH")),
             true);
}

int
support_run(void)
{
    int status = g_test_run();

    if (status == 0) {
        run("rm -rf '%s'", scratch_folder);
    } else {
        g_printerr("The files of this run are kept in %s\n", scratch_folder);
    }
    return status;
}

const char *
source_path(const char *relative)
{
    return text_printf("%s/%s", SOURCE_FOLDER, relative);
}

const char *
build_path(const char *relative)
{
    const char *other = g_getenv("GRIDWIRE_UNDER_TEST");

    return text_printf("%s/%s", other && *other ? other : BUILD_FOLDER, relative);
}

const char *
native_path(const char *relative)
{
    return text_printf("%s/%s", BUILD_FOLDER, relative);
}

const char *
scratch_path(const char *name)
{
    return text_printf("%s/%s", scratch_folder, name);
}

const char *
scratch_file(const char *name, const void *contents, gssize length)
{
    const char *path = scratch_path(name);
    GError *error = NULL;

    g_file_set_contents_full(path, contents, length, G_FILE_SET_CONTENTS_CONSISTENT, 0644, &error);
    g_assert_no_error(error);
    return path;
}

const char *
file_contents(const char *path)
{
    char *contents = NULL;
    GError *error = NULL;

    g_file_get_contents(path, &contents, NULL, &error);
    g_assert_no_error(error);
    return contents ? keep(contents) : "";
}

const char *
corpus_path(const char *relative)
{
    const char *corpus = g_getenv("GRIDWIRE_CORPUS");

    if (!corpus || !*corpus) {
        g_test_skip("GRIDWIRE_CORPUS does not name the folder of outside captures");
        return NULL;
    }
    return text_printf("%s/%s", corpus, relative);
}

static result_t
run_command(const char *command)
{
    const char *argv[] = { "timeout", "--kill-after=5", G_STRINGIFY(COMMAND_SECONDS), "/bin/sh", "-c", command, NULL };
    char *out = NULL;
    char *err = NULL;
    int status = 0;
    GError *error = NULL;

    if (!g_spawn_sync(NULL, (char **)argv, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, &out, &err, &status, &error)) {
        g_error("%s: %s", command, error->message);
    }
    if (WIFEXITED(status) && WEXITSTATUS(status) == TIMED_OUT) {
        fail_test("%s\ndid not end in time:\n%s", command, err);
    }
    /* A sanitizer's report fails the test even where the command was expected to fail, or sat in a pipeline. */
    if (strstr(err, "Sanitizer") || strstr(err, "runtime error:")) {
        fail_test("%s\n%s", command, err);
    }
    return (result_t){ WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), keep(out), keep(err) };
}

result_t
run(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    const char *command = keep(g_strdup_vprintf(format, arguments));
    va_end(arguments);
    return run_command(command);
}

const char *
run_ok(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    const char *command = keep(g_strdup_vprintf(format, arguments));
    va_end(arguments);
    result_t result = run_command(command);
    if (result.status != 0) {
        fail_test("%s\nended with status %d:\n%s", command, result.status, result.err);
    }
    return result.out;
}

void
fail_test(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_printerr("FAILED: %s\n", keep(g_strdup_vprintf(format, arguments)));
    va_end(arguments);
    g_test_fail();
}

void
assert_contains(const char *text, const char *part)
{
    if (!strstr(text, part)) {
        fail_test("\"%s\" is missing from:\n%.3000s", part, text);
    }
}

const char *
emit_capture(const char *arguments)
{
    static unsigned count;
    const char *path = scratch_path(text_printf("capture-%u.pcapng", ++count));

    run_ok("gridwire-emit %s -w '%s'", arguments, path);
    return path;
}

const char *
script_capture(const char *carrier, const char *script)
{
    return emit_capture(text_printf("--script '%s' --carrier %s", scratch_file("script", script, -1), carrier));
}

const char *
edit_capture(const char *name, const char *options, const char *capture, const char *packets)
{
    const char *path = scratch_path(name);

    run_ok("editcap %s '%s' '%s' %s", options, capture, path, packets);
    return path;
}
