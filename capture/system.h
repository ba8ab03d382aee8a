/* File descriptors, under the same names on POSIX and Windows.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef CAPTURE_SYSTEM_H
#define CAPTURE_SYSTEM_H

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>

#include <glib/gstdio.h>

#ifdef G_OS_WIN32
#include <io.h>
#define STDIN_FILENO  0
#define STDOUT_FILENO 1
#define STDERR_FILENO 2
#define lseek         _lseeki64
#ifndef S_ISREG
#define S_ISREG(mode) (((mode)&_S_IFMT) == _S_IFREG)
#endif
#else
#include <unistd.h>
#define O_BINARY 0
#endif

/* A descriptor of one's own for stdin or stdout, without translation of line ends. */
static inline int
dup_binary(int fd)
{
#ifdef G_OS_WIN32
    _setmode(fd, O_BINARY);
#endif
    return dup(fd);
}

#endif
