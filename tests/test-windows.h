/* For the tests that GRIDWIRE_WIRESHARK=windows runs. There tshark, gridwire and wine on the PATH start Windows
 * programs.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef TEST_WINDOWS_H
#define TEST_WINDOWS_H

#include "tests/support/support.h"

static inline void
skip_without_wine(void)
{
    g_test_skip("this is for GRIDWIRE_WIRESHARK=windows");
}

static inline void
add_windows_test(const char *path, GTestFunc test)
{
    g_test_add_func(path, g_file_test(build_path("run/wine"), G_FILE_TEST_EXISTS) ? test : skip_without_wine);
}

/* As a Windows user would write it. Wine's drive Z: is the root. */
static inline const char *
windows_path(const char *path)
{
    return g_strdelimit((char *)text_printf("Z:%s", path), "/", '\\');
}

static inline void
assert_fails(result_t result, int status, const char *message)
{
    g_assert_cmpint(result.status, ==, status);
    assert_contains(result.err, message);
}

#endif
