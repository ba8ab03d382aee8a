/* Every scenario of the emitter, read by tshark and compared with what the emitter was told to send: in one pass and
 * two, on several carriers, with and without direction, and however the bytes are cut.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "support.h"

#include <string.h>

#include <glib/gstdio.h>

#define LINE       "frame.interface_name"
#define NOISE      "gridwire.noise"
#define NOISE_ITEM "gridwire.skipped"

/* The columns of `gridwire-emit --list` and of its values file. */
enum {
    NAME,
    SUMMARY,
    PROTOCOL,
    FLAGS,
    OPTIONS,
};
enum {
    FRAME,
    FIELD,
    KIND,
    VALUE,
};

typedef struct {
    const char *emitter_options;
    const char *tshark_options;
    bool single_tap;
    bool tour_only;
} way_t;

static const way_t ways[] = {
    { "--carrier pdu", "", false, false },
    { "--carrier pdu --cut bytewise", "-2", false, false },
    { "--carrier tcp --cut random", "", false, false },
    { "--carrier dlt --cut random", "-2", true, false },
    { "--carrier dlt --cut burst", "", true, false },
    { "--carrier dlt --cut bytewise", "", true, true },
    { "--carrier rtac --cut random", "", false, true },
    { "--carrier rtac --no-direction", "-2", true, true },
    { "--carrier tcp --cut random --no-direction", "-2", true, true },
    { "--carrier rfc2217 --cut bytewise", "-2", false, true },
    { "--carrier udp --cut random", "-2", false, true },
    { "--carrier usb --cut random", "", false, true },
    { "--carrier cdc", "-2", false, true },
    { "--carrier ftdi --cut random", "", false, true },
    { "--carrier ftdi-bare", "-2", false, true },
};

static GPtrArray *scenarios; /* rows of `gridwire-emit --list` */

/* The rows of a values file by field, and the fields' names with spaces between them. */
typedef struct {
    GHashTable *rows;
    GString *names;
} sent_t;

static sent_t
read_values(const char *path)
{
    sent_t sent = { g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_ptr_array_unref),
                    g_string_new(LINE " " NOISE " " NOISE_ITEM) };
    char **lines = g_strsplit_set(file_contents(path), "\n", -1);

    for (char **line = lines; *line && **line; line++) {
        char **row = g_strsplit(*line, "\t", VALUE + 1);
        GPtrArray *rows = g_hash_table_lookup(sent.rows, row[FIELD]);

        if (!rows) {
            rows = g_ptr_array_new_with_free_func((GDestroyNotify)g_strfreev);
            g_hash_table_insert(sent.rows, g_strdup(row[FIELD]), rows);
            g_string_append_printf(sent.names, " %s", row[FIELD]);
        }
        if (strcmp(row[KIND], "absent") == 0) {
            g_strfreev(row);
        } else {
            g_ptr_array_add(rows, row);
        }
    }
    g_strfreev(lines);
    return sent;
}

static void
compare_field(const fields_t *fields, const char *name, const GPtrArray *rows, const char *way)
{
    size_t count = field_count(fields, name);

    for (size_t i = 0; i < MIN(count, rows->len); i++) {
        char **row = rows->pdata[i];
        const char *actual = field_text(fields, name, i);

        if (strcmp(row[KIND], "number") == 0 ? !same_value(actual, row[VALUE]) : strcmp(actual, row[VALUE]) != 0) {
            fail_test("%s: %s is %s in packet %u, but frame %s was sent with %s", way, name, actual,
                      field_packet(fields, name, i), row[FRAME], row[VALUE]);
            return;
        }
    }
    if (count != rows->len) {
        fail_test("%s: %s occurs %zu times, but was sent %u times", way, name, count, rows->len);
    }
}

/* Noise is shown as it comes, so only its bytes are the same for every cut, not the number of its items. */
static void
compare_noise(const fields_t *fields, const GPtrArray *rows, const char *way)
{
    const char *actual = "";
    const char *expected = "";

    for (size_t i = 0; i < field_count(fields, NOISE); i++) {
        actual = text_printf("%s%s", actual, field_text(fields, NOISE, i));
    }
    for (size_t i = 0; rows && i < rows->len; i++) {
        expected = text_printf("%s%s", expected, ((char **)rows->pdata[i])[VALUE]);
    }
    if (strcmp(actual, expected) != 0) {
        fail_test("%s: the noise is \"%s\", but \"%s\" was sent", way, actual, expected);
    }
}

/* Whether an expected expert item shares its packets with a warning, rather than being a note. */
static bool
is_warning(const fields_t *fields, const char *name)
{
    for (size_t i = 0; i < field_count(fields, name); i++) {
        if (!has_warning(fields, field_packet(fields, name, i))) {
            return false;
        }
    }
    return true;
}

/* GRIDWIRE_SEED tries other cuts. */
static unsigned
test_seed(const way_t *way)
{
    const char *first = g_getenv("GRIDWIRE_SEED");

    return (first ? (unsigned)g_ascii_strtoull(first, NULL, 10) : 0) + g_str_hash(way->emitter_options) % 100;
}

static bool
is_tried(char *const *scenario, const way_t *way)
{
    const char *flags = scenario[FLAGS];

    if (strstr(flags, "datagrams") || strstr(flags, "modbus-tcp")) {
        return way < ways + 2; /* they have a carrier of their own, and are read in one pass and two */
    }
    return (!way->tour_only || strstr(flags, "tour")) && (!way->single_tap || !strstr(flags, "direction"));
}

static const char *
tshark_options(char *const *scenario, const way_t *way)
{
    /* A faulty line need not be recognisable among all that TCP carries. */
    bool decode_as = !strstr(scenario[FLAGS], "tour") && strstr(way->emitter_options, "tcp");

    return text_printf("%s %s %s", way->tshark_options, scenario[OPTIONS],
                       decode_as ? text_printf("-d tcp.port==4001,%s", scenario[PROTOCOL]) : "");
}

static sent_t
emit_scenarios(const char *names, const way_t *way, const char **capture)
{
    const char *values = scratch_path("values.tsv");

    *capture =
        emit_capture(text_printf("%s %s --seed %u --values '%s'", names, way->emitter_options, test_seed(way), values));
    return read_values(values);
}

static void
free_sent(sent_t sent)
{
    g_hash_table_unref(sent.rows);
    g_string_free(sent.names, true);
}

/* Starting tshark is most of the cost, so all scenarios that need the same options share a capture, a line each. */
static const fields_t *
read_together(const way_t *way, const char *options)
{
    static GHashTable *results;
    const char *key = text_printf("%s %s", way->emitter_options, options);
    const char *names = "";
    const char *capture;

    if (!results) {
        results = g_hash_table_new(g_str_hash, g_str_equal);
    }
    if (!g_hash_table_contains(results, key)) {
        for (unsigned i = 0; i < scenarios->len; i++) {
            char **scenario = scenarios->pdata[i];

            if (is_tried(scenario, way) && strcmp(tshark_options(scenario, way), options) == 0) {
                names = text_printf("%s %s", names, scenario[NAME]);
            }
        }
        sent_t sent = emit_scenarios(names, way, &capture);
        g_hash_table_insert(results, (char *)key, (void *)tshark_fields(capture, options, sent.names->str));
        free_sent(sent);
    }
    return g_hash_table_lookup(results, key);
}

static void
check_way(char *const *scenario, const way_t *way)
{
    const char *options = tshark_options(scenario, way);
    const fields_t *fields = fields_where(read_together(way, options), LINE, scenario[NAME]);
    const char *label = text_printf("gridwire-emit %s %s --seed %u, tshark %s", scenario[NAME], way->emitter_options,
                                    test_seed(way), options);
    const char *capture;
    sent_t sent = emit_scenarios(scenario[NAME], way, &capture);
    size_t expected_items = field_count(fields, NOISE_ITEM);
    GHashTableIter iterator;
    void *name;
    void *rows;

    g_assert_cmpuint(g_hash_table_size(sent.rows), >, 0);
    compare_noise(fields, g_hash_table_lookup(sent.rows, NOISE), label);
    g_hash_table_remove(sent.rows, NOISE);
    g_hash_table_iter_init(&iterator, sent.rows);
    while (g_hash_table_iter_next(&iterator, &name, &rows)) {
        const GPtrArray *list = rows;

        compare_field(fields, name, list, label);
        if (list->len > 0 && strcmp(((char **)list->pdata[0])[KIND], "expert") == 0 && is_warning(fields, name)) {
            expected_items += list->len;
        }
    }
    if (warning_count(fields) > expected_items) {
        fail_test("%s: %zu warnings, but %zu were expected, among:\n%.3000s", label, warning_count(fields),
                  expected_items, expert_messages(fields));
    }
    free_sent(sent);
}

static void
test_scenario(const void *scenario)
{
    for (const way_t *way = ways; way < ways + G_N_ELEMENTS(ways); way++) {
        if (is_tried(scenario, way)) {
            check_way(scenario, way);
        }
    }
}

int
main(int argc, char **argv)
{
    support_init(&argc, &argv);
    /* The options of a scenario may name a file of the source. */
    g_assert_no_errno(g_chdir(source_path(".")));
    char **lines = g_strsplit(run_ok("gridwire-emit --list"), "\n", -1);

    scenarios = g_ptr_array_new();
    for (char **line = lines; *line && **line; line++) {
        char **scenario = g_strsplit(*line, "\t", OPTIONS + 1);

        g_ptr_array_add(scenarios, scenario);
        g_test_add_data_func(text_printf("/scenarios/%s", scenario[NAME]), scenario, test_scenario);
    }
    g_strfreev(lines);
    return support_run();
}
