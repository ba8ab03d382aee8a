/* Fields as real tshark prints them, and assertions on them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "support.h"

#include <math.h>
#include <string.h>

#define BETWEEN_OCCURRENCES "\x1f"
#define SEVERITY            "_ws.expert.severity"
#define MESSAGE             "_ws.expert.message"
#define SEVERITY_WARNING    0x00600000

typedef struct {
    const char *text;
    unsigned packet;
} occurrence_t;

struct fields {
    const char *command;
    GHashTable *columns; /* name to an array of occurrence_t */
    const struct fields *earlier;
};

/* Keeps all results reachable, for the leak checker. */
static const fields_t *latest;

static void
add_occurrences(GArray *column, const char *cell, unsigned packet)
{
    GString *plain = g_string_new(cell);

    /* Wireshark 4.2 began to double backslashes. */
    g_string_replace(plain, "\\\\", "\\", 0);
    char **parts = g_strsplit(plain->str, BETWEEN_OCCURRENCES, -1);
    g_string_free(plain, true);

    for (char **part = parts; *part; part++) {
        /* And to print booleans as words. */
        bool is_true = strcmp(*part, "True") == 0;
        bool is_boolean = is_true || strcmp(*part, "False") == 0;
        occurrence_t occurrence = { is_boolean ? text_printf("%d", is_true) : text_printf("%s", *part), packet };

        g_array_append_val(column, occurrence);
    }
    g_strfreev(parts);
}

/* Most cells are empty when many fields are read. */
static void
parse_output(const GPtrArray *columns, const char *output)
{
    unsigned column = 0;
    unsigned packet = 0;

    for (const char *start = output, *end = output; *end; end++) {
        if (*end != '\t' && *end != '\n') {
            continue;
        }
        if (end > start && column < columns->len) {
            char *cell = g_memdup2(start, (size_t)(end - start) + 1);

            cell[end - start] = '\0';
            packet = column == 0 ? (unsigned)g_ascii_strtoull(cell, NULL, 10) : packet;
            add_occurrences(columns->pdata[column], cell, packet);
            g_free(cell);
        }
        column = *end == '\n' ? 0 : column + 1;
        start = end + 1;
    }
}

static fields_t *
new_fields(const char *command)
{
    fields_t *fields = g_new(fields_t, 1);

    *fields = (fields_t){ command, g_hash_table_new(g_str_hash, g_str_equal), latest };
    latest = fields;
    return fields;
}

const fields_t *
tshark_fields(const char *capture, const char *options, const char *names)
{
    fields_t *fields = new_fields(text_printf("tshark -r '%s' %s", capture, options ? options : ""));
    char **wanted = g_strsplit(text_printf("frame.number " SEVERITY " " MESSAGE " %s", names), " ", -1);
    GPtrArray *columns = g_ptr_array_new();
    GString *arguments = g_string_new("");

    for (char **name = wanted; *name; name++) {
        if (**name && !g_hash_table_contains(fields->columns, *name)) {
            GArray *column = g_array_new(false, false, sizeof(occurrence_t));

            g_hash_table_insert(fields->columns, g_strdup(*name), column);
            g_ptr_array_add(columns, column);
            g_string_append_printf(arguments, " -e %s", *name);
        }
    }
    result_t result =
        run(CAPPED "%s -n -T fields -E aggregator=" BETWEEN_OCCURRENCES "%s", fields->command, arguments->str);
    if (result.status != 0 || *result.err || strstr(result.out, "Dissector bug")) {
        fail_test("%s\nended with status %d:\n%s", fields->command, result.status, result.err);
    }
    parse_output(columns, result.out);
    g_string_free(arguments, true);
    g_ptr_array_unref(columns);
    g_strfreev(wanted);
    return fields;
}

static const GArray *
column_of(const fields_t *fields, const char *name)
{
    const GArray *column = g_hash_table_lookup(fields->columns, name);

    if (!column) {
        g_error("the test did not ask tshark for %s", name);
    }
    return column;
}

const fields_t *
fields_where(const fields_t *fields, const char *name, const char *text)
{
    fields_t *part = new_fields(fields->command);
    GHashTable *packets = g_hash_table_new(NULL, NULL);
    GHashTableIter iterator;
    void *key;
    void *all;

    for (size_t i = 0; i < field_count(fields, name); i++) {
        if (strcmp(field_text(fields, name, i), text) == 0) {
            g_hash_table_add(packets, GUINT_TO_POINTER(field_packet(fields, name, i)));
        }
    }
    g_hash_table_iter_init(&iterator, fields->columns);
    while (g_hash_table_iter_next(&iterator, &key, &all)) {
        GArray *column = g_array_new(false, false, sizeof(occurrence_t));

        for (unsigned i = 0; i < ((GArray *)all)->len; i++) {
            occurrence_t occurrence = g_array_index((GArray *)all, occurrence_t, i);

            if (g_hash_table_contains(packets, GUINT_TO_POINTER(occurrence.packet))) {
                g_array_append_val(column, occurrence);
            }
        }
        g_hash_table_insert(part->columns, key, column);
    }
    g_hash_table_unref(packets);
    return part;
}

/* The number of occurrences in earlier packets. */
static unsigned
count_before(const GArray *column, unsigned packet)
{
    unsigned low = 0;

    for (unsigned high = column->len; low < high;) {
        unsigned middle = low + (high - low) / 2;

        if (g_array_index(column, occurrence_t, middle).packet < packet) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

const fields_t *
fields_of_packets(const fields_t *fields, unsigned first, unsigned last)
{
    fields_t *part = new_fields(fields->command);
    GHashTableIter iterator;
    void *key;
    void *all;

    g_hash_table_iter_init(&iterator, fields->columns);
    while (g_hash_table_iter_next(&iterator, &key, &all)) {
        GArray *column = g_array_new(false, false, sizeof(occurrence_t));
        unsigned start = count_before(all, first);
        unsigned end = count_before(all, last + 1);

        if (end > start) {
            g_array_append_vals(column, &g_array_index((GArray *)all, occurrence_t, start), end - start);
        }
        g_hash_table_insert(part->columns, key, column);
    }
    return part;
}

static occurrence_t
occurrence_of(const fields_t *fields, const char *name, size_t index)
{
    const GArray *column = column_of(fields, name);

    if (index >= column->len) {
        fail_test("%s\nhas only %u of %s, and no number %zu", fields->command, column->len, name, index + 1);
        return (occurrence_t){ "", 0 };
    }
    return g_array_index(column, occurrence_t, index);
}

size_t
field_count(const fields_t *fields, const char *name)
{
    return column_of(fields, name)->len;
}

const char *
field_text(const fields_t *fields, const char *name, size_t index)
{
    return occurrence_of(fields, name, index).text;
}

double
field_number(const fields_t *fields, const char *name, size_t index)
{
    return g_ascii_strtod(field_text(fields, name, index), NULL);
}

unsigned
field_packet(const fields_t *fields, const char *name, size_t index)
{
    return occurrence_of(fields, name, index).packet;
}

static bool
parse_number(const char *text, double *number)
{
    char *end = NULL;

    *number = g_ascii_strtod(text, &end);
    return end != text && *end == '\0' && isfinite(*number);
}

bool
same_value(const char *actual, const char *expected)
{
    double a;
    double b;

    if (strcmp(actual, expected) == 0) {
        return true;
    }
    if (!parse_number(actual, &a) || !parse_number(expected, &b)) {
        return false;
    }
    if (!strchr(actual, '.') && !strchr(expected, '.')) {
        return a == b && fabs(a) < 1e15; /* longer ones are runs of bytes */
    }
    return fabs(a - b) <= 1e-5 * fabs(b) + 1e-9;
}

static void
assert_column(const fields_t *fields, const char *name, const char *expected, bool packets)
{
    char **parts = g_strsplit(expected, "|", -1);
    size_t wanted = g_strv_length(parts);
    GString *actual = g_string_new("");
    bool same = wanted == field_count(fields, name);

    for (size_t i = 0; i < field_count(fields, name); i++) {
        const char *text = packets ? text_printf("%u", field_packet(fields, name, i)) : field_text(fields, name, i);

        same = same && same_value(text, parts[i]);
        g_string_append_printf(actual, "%s%s", i > 0 ? "|" : "", text);
    }
    if (!same) {
        fail_test("%s\n%s%s\n  expected %.3000s\n  actual   %.3000s", fields->command, packets ? "packets with " : "",
                  name, expected, actual->str);
    }
    g_string_free(actual, true);
    g_strfreev(parts);
}

void
assert_values(const fields_t *fields, const char *name, const char *expected)
{
    assert_column(fields, name, expected, false);
}

void
assert_packets(const fields_t *fields, const char *name, const char *expected)
{
    assert_column(fields, name, expected, true);
}

void
assert_count(const fields_t *fields, const char *name, size_t expected)
{
    if (field_count(fields, name) != expected) {
        fail_test("%s\nhas %zu of %s, not %zu", fields->command, field_count(fields, name), name, expected);
    }
}

size_t
warning_count(const fields_t *fields)
{
    size_t count = 0;

    for (size_t i = 0; i < field_count(fields, SEVERITY); i++) {
        count += field_number(fields, SEVERITY, i) >= SEVERITY_WARNING;
    }
    return count;
}

bool
has_warning(const fields_t *fields, unsigned packet)
{
    for (size_t i = 0; i < field_count(fields, SEVERITY); i++) {
        if (field_packet(fields, SEVERITY, i) == packet && field_number(fields, SEVERITY, i) >= SEVERITY_WARNING) {
            return true;
        }
    }
    return false;
}

const char *
expert_messages(const fields_t *fields)
{
    GString *all = g_string_new("");

    for (size_t i = 0; i < field_count(fields, MESSAGE); i++) {
        g_string_append_printf(all, "  %u: %s\n", field_packet(fields, MESSAGE, i), field_text(fields, MESSAGE, i));
    }
    const char *text = text_printf("%s", all->str);
    g_string_free(all, true);
    return text;
}

void
assert_no_warnings(const fields_t *fields)
{
    if (warning_count(fields) > 0) {
        fail_test("%s\nhas warnings among:\n%.3000s", fields->command, expert_messages(fields));
    }
}

void
assert_expert_says(const fields_t *fields, const char *part)
{
    assert_contains(expert_messages(fields), part);
}
