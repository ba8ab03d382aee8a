/* Ptys and programs in the background, for the tests of live capture. Every wait is for an event.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef CAPTURE_TESTS_TEST_CAPTURE_H
#define CAPTURE_TESTS_TEST_CAPTURE_H

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include "tests/support/support.h"

#define PATIENCE 120 /* seconds, after which a test gives up on an event */

#define WAIT_UNTIL(condition)                                                                                          \
    for (gint64 deadline = g_get_monotonic_time() + PATIENCE * G_TIME_SPAN_SECOND; !(condition); g_usleep(5000)) {     \
        if (g_get_monotonic_time() > deadline) {                                                                       \
            g_error("it never came true that %s", #condition);                                                         \
        }                                                                                                              \
    }

typedef struct {
    int master, slave;
    const char *name;
} pty_t;

/* A pty as the system makes it: with echo, and with special meanings for many bytes. */
static inline pty_t
pty_new(void)
{
    pty_t pty = { .master = posix_openpt(O_RDWR | O_NOCTTY) };

    if (pty.master < 0 || grantpt(pty.master) != 0 || unlockpt(pty.master) != 0) {
        g_error("no pty");
    }
    pty.name = text_printf("%s", ptsname(pty.master));
    pty.slave = open(pty.name, O_RDWR | O_NOCTTY);
    return pty;
}

static inline void
pty_close(pty_t pty)
{
    close(pty.slave);
    close(pty.master);
}

static inline void
write_bytes(int fd, const void *bytes, size_t count)
{
    for (ssize_t written; count > 0; bytes = (const uint8_t *)bytes + written, count -= (size_t)written) {
        written = write(fd, bytes, count);
        if (written <= 0) {
            g_error("cannot write");
        }
    }
}

static inline bool
file_holds(const char *path, const void *bytes, size_t count)
{
    g_autofree char *contents = NULL;
    gsize size = 0;

    return g_file_get_contents(path, &contents, &size, NULL) && memmem(contents, size, bytes, count);
}

typedef struct {
    GPid pid;
    const char *err; /* the file that takes its stderr */
} process_t;

static inline void
die_with_parent(void *unused G_GNUC_UNUSED)
{
#ifdef __linux__
    prctl(PR_SET_PDEATHSIG, SIGTERM);
#endif
}

static inline process_t
process_start(const char *command)
{
    static unsigned count;
    process_t process = { .err = scratch_file(text_printf("stderr-%u", ++count), "", 0) };
    const char *argv[] = { "/bin/sh", "-c", text_printf("exec 2>'%s' %s", process.err, command), NULL };

    g_assert_true(g_spawn_async(NULL, (char **)argv, NULL, G_SPAWN_DO_NOT_REAP_CHILD | G_SPAWN_STDOUT_TO_DEV_NULL,
                                die_with_parent, NULL, &process.pid, NULL));
    return process;
}

static inline bool
process_has_ended(process_t process)
{
    siginfo_t info = { 0 };

    return waitid(P_PID, (id_t)process.pid, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
}

/* False if the process ends without having said it. */
static inline bool
process_says(process_t process, const char *text)
{
    WAIT_UNTIL(file_holds(process.err, text, strlen(text)) || process_has_ended(process));
    return file_holds(process.err, text, strlen(text));
}

/* Sends the signal, unless it is 0, and waits for the end. */
static inline result_t
process_end(process_t process, int signal_number)
{
    int status = 0;

    kill(process.pid, signal_number);
    WAIT_UNTIL(waitpid(process.pid, &status, WNOHANG) != 0);
    const char *err = file_contents(process.err);
    if (strstr(err, "Sanitizer") || strstr(err, "runtime error:")) {
        fail_test("%s", err);
    }
    return (result_t){ WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), "", err };
}

static inline process_t
capture_start(const char *arguments, const char *path)
{
    process_t process = process_start(text_printf("gridwire capture %s -w '%s'", arguments, path));

    if (!process_says(process, "Capturing on")) {
        g_error("%s", file_contents(process.err));
    }
    return process;
}

#endif
