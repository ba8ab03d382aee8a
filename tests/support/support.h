/* What the tests share: captures to read, real tshark to read them, and assertions on its fields.
 *
 * Each tests/test-NAME.c is one CTest program. Whatever these functions return lasts until the program ends.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef SUPPORT_H
#define SUPPORT_H

#include <stdbool.h>
#include <stddef.h>

#include <glib.h>

/* In place of g_test_init() and g_test_run(). tshark gets an empty configuration folder. */
void support_init(int *argc, char ***argv);
int support_run(void);

/* Marks the test as failed. Like a failed assertion, it does not end the test. */
void fail_test(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* Paths. */
const char *source_path(const char *relative);
/* In the build that is tested: this one, or that for another Wireshark which GRIDWIRE_UNDER_TEST names. */
const char *build_path(const char *relative);
/* In this build, whichever is tested. */
const char *native_path(const char *relative);
const char *scratch_path(const char *name);
/* Writes a scratch file; a length of -1 means text. */
const char *scratch_file(const char *name, const void *contents, gssize length);
const char *file_contents(const char *path);
/* A file of the corpus. Without GRIDWIRE_CORPUS, it marks the test as skipped and gives NULL. */
const char *corpus_path(const char *relative);
const char *text_printf(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* Runs a shell command in which tshark (with this build's plugin), gridwire and gridwire-emit are on the PATH. */
typedef struct {
    int status;
    const char *out;
    const char *err;
} result_t;
result_t run(const char *format, ...) G_GNUC_PRINTF(1, 2);
/* The same for a command that must succeed; gives its output. */
const char *run_ok(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* Before a command, caps its memory and time: far above what linear work needs, and far below what quadratic work
 * would. tshark maps 1 GB before it starts. */
#define CAPPED "ulimit -v 3000000 && ulimit -t 120 && "

/* The capture that gridwire-emit writes for these arguments, such as "iec103 --carrier tcp". */
const char *emit_capture(const char *arguments);

/* A capture made from a script with one packet on each line, or between semicolons:
 *
 *     > 10 5b 01 5c 16; +80 < e5
 *
 * ">" is the master (also when there is no mark) and "<" the device. "+80" waits 80 ms instead of the usual 2. The
 * carrier is one of the emitter's: "pdu" and "tcp" have a direction, "dlt" has none. */
const char *script_capture(const char *carrier, const char *script);

/* A scratch file from editcap. `packets` are left out, or with the option -r are kept. */
const char *edit_capture(const char *name, const char *options, const char *capture, const char *packets);

/* Reads fields, named with spaces between them. Fails the test if tshark fails, complains, meets a dissector bug or
 * goes beyond CAPPED. */
typedef struct fields fields_t;
const fields_t *tshark_fields(const char *capture, const char *options, const char *names);

/* Only the packets in which a field that was read has this text. */
const fields_t *fields_where(const fields_t *fields, const char *name, const char *text);
const fields_t *fields_of_packets(const fields_t *fields, unsigned first, unsigned last);

/* Every occurrence in the capture, in order. Booleans are 0 and 1; an expert item is 1. */
size_t field_count(const fields_t *fields, const char *name);
const char *field_text(const fields_t *fields, const char *name, size_t index);
double field_number(const fields_t *fields, const char *name, size_t index);
unsigned field_packet(const fields_t *fields, const char *name, size_t index);
/* The same text, equal integers, or fractions that agree to 1 part in 100,000. */
bool same_value(const char *actual, const char *expected);

/* `expected` is every occurrence, with "|" between them; "" for none. */
void assert_values(const fields_t *fields, const char *name, const char *expected);
/* The packets that hold the occurrences, in the same form. */
void assert_packets(const fields_t *fields, const char *name, const char *expected);
void assert_count(const fields_t *fields, const char *name, size_t expected);
/* Expert items of warning or error level. */
size_t warning_count(const fields_t *fields);
bool has_warning(const fields_t *fields, unsigned packet);
void assert_no_warnings(const fields_t *fields);
/* All expert items, a line each. */
const char *expert_messages(const fields_t *fields);
/* Some expert item's message holds this text. */
void assert_expert_says(const fields_t *fields, const char *part);
void assert_contains(const char *text, const char *part);

#endif
