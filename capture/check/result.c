/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "capture/check/result.h"

#include <math.h>
#include <string.h>

#include "plugins/text/text.h"

/* What fits a screen. The JSON has all. */
enum {
    LINES_SHOWN = 12,
    STATIONS_SHOWN = 12,
    CASES_SHOWN = 20,
    TIME_DIGITS = 4,
};

static bool
line_is_sound(const result_t *result)
{
    return g_strcmp0(json_text(result->summary, "verdict"), "pass") == 0;
}

bool
result_passes(const result_t *result)
{
    return line_is_sound(result) && cases_failed(result->cases) == 0 && !result->cut_short;
}

static void
append_reason(const result_t *result, GString *out)
{
    unsigned failed = cases_failed(result->cases);

    gw_append_plain(out, json_text(result->summary, "reason"));
    if (failed > 0) {
        g_string_append_printf(out, " %u of %u rule checks failed.", failed, result->cases->len);
    } else if (result->cases->len > 0) {
        g_string_append(out, " All rules hold.");
    }
    g_string_append(out, result->cut_short ? " The file could not be read to its end." : "");
}

static const char *
station_of(const case_t *each)
{
    return each->station ? each->station : *each->rule->station ? each->rule->station : NULL;
}

static const char *
line_of(const case_t *each)
{
    return each->line ? each->line : *each->rule->line ? each->rule->line : NULL;
}

/* For a person */

static void
append_count(GString *out, const json_t *station, const char *member, const char *one, const char *many)
{
    double count = json_number(station, member);

    if (count > 0) {
        g_string_append_printf(out, "%s%.0f %s", out->len > 0 ? ", " : "", count, count == 1 ? one : many);
    }
}

static void
show_station(const json_t *station, GString *out)
{
    const json_t *response = json_member(json_member(station, "figures"), "response_time");
    GString *who = g_string_new(NULL);
    GString *how = g_string_new(NULL);

    gw_append_part(who, ", ",
                   json_text(station, "model") ? json_text(station, "model") : json_text(station, "identity"));
    gw_append_part(who, ", ", json_text(station, "role"));
    gw_append_part(how, ", ", json_text(station, "state"));
    append_count(how, station, "requests", "request", "requests");
    append_count(how, station, "replies", "reply", "replies");
    if (response) {
        g_string_append(how, " in up to ");
        gw_append_number(how, json_number(response, "max"), TIME_DIGITS);
        g_string_append(how, " ms");
    }
    append_count(how, station, "missing_replies", "unanswered", "unanswered");
    append_count(how, station, "bad_checksums", "damaged", "damaged");
    append_count(how, station, "negative_replies", "refused", "refused");
    if (how->len == 0) {
        append_count(how, station, "frames", "frame", "frames");
    }
    gw_append_part(how, ". ", json_text(station, "remark"));

    g_string_append(out, "  ");
    gw_append_plain(out, json_text(station, "name"));
    g_string_append(out, who->len > 0 ? " (" : "");
    gw_append_plain(out, who->str);
    g_string_append(out, who->len > 0 ? ")" : "");
    g_string_append(out, how->len > 0 ? ": " : "");
    gw_append_plain(out, how->str);
    g_string_append_c(out, '\n');
    g_string_free(who, TRUE);
    g_string_free(how, TRUE);
}

static void
show_figures(const json_t *line, GString *out)
{
    for (const json_t *figure = json_first(line, "figures"); figure; figure = figure->next) {
        g_string_append(out, "  ");
        gw_append_plain(out, json_text(figure, "label"));
        g_string_append(out, ": ");
        gw_append_number(out, json_number(figure, "mean"), TIME_DIGITS);
        g_string_append_c(out, ' ');
        gw_append_plain(out, json_text(figure, "unit"));
        g_string_append(out, " on average\n");
    }
}

static void
show_line(const json_t *line, GString *out)
{
    double frames = json_number(line, "frames");
    unsigned stations = 0;

    gw_append_plain(out, json_text(line, "name"));
    if (json_text(line, "protocol")) {
        g_string_append(out, ": ");
        gw_append_plain(out, json_text(line, "protocol"));
        g_string_append_printf(out, ", %.0f frame%s\n", frames, frames == 1 ? "" : "s");
    } else {
        g_string_append_printf(out, ": not recognised, %.0f bytes\n", json_number(json_member(line, "bytes"), "total"));
    }
    show_figures(line, out);
    for (const json_t *station = json_first(line, "stations"); station; station = station->next) {
        if (++stations <= STATIONS_SHOWN) {
            show_station(station, out);
        }
    }
    if (stations > STATIONS_SHOWN) {
        g_string_append_printf(out, "  and %u more stations\n", stations - STATIONS_SHOWN);
    }
}

static void
show_cases(const result_t *result, bool passed, unsigned *shown, GString *out)
{
    const json_t *first_line = json_first(result->summary, "lines");

    for (unsigned i = 0; i < result->cases->len && *shown < CASES_SHOWN; i++) {
        const case_t *each = &g_array_index(result->cases, case_t, i);

        if (each->passed == passed) {
            GString *text = g_string_new(each->rule->name);

            gw_append_part(text, " of ", station_of(each));
            gw_append_part(text, " on ", !each->line || first_line->next ? line_of(each) : NULL);
            gw_append_part(text, ": ", each->message);
            g_string_append_printf(out, "- %s: ", passed ? "ok" : "FAILED");
            gw_append_plain(out, text->str);
            g_string_append_c(out, '\n');
            g_string_free(text, TRUE);
            ++*shown;
        }
    }
}

void
result_for_person(const result_t *result, GString *out)
{
    unsigned lines = 0;
    unsigned shown = 0;

    for (const json_t *line = json_first(result->summary, "lines"); line; line = line->next) {
        if (++lines <= LINES_SHOWN) {
            show_line(line, out);
        }
    }
    if (lines > LINES_SHOWN) {
        g_string_append_printf(out, "and %u more lines\n", lines - LINES_SHOWN);
    }
    for (const json_t *text = json_first(result->summary, "text"); text; text = text->next) {
        gw_append_plain(out, text->text);
        g_string_append_c(out, '\n');
    }
    if (result->cases->len > 0) {
        g_string_append(out, "\nRules\n");
        show_cases(result, false, &shown, out);
        show_cases(result, true, &shown, out);
    }
    if (shown < result->cases->len) {
        g_string_append_printf(out, "- and %u more\n", result->cases->len - shown);
    }
    g_string_append_printf(out, "%s%s. ", out->len > 0 ? "\n" : "", result_passes(result) ? "PASS" : "FAIL");
    append_reason(result, out);
    g_string_append_c(out, '\n');
}

/* JSON */

static void
append_member(GString *out, const char *name, const char *text)
{
    g_string_append_printf(out, ", \"%s\": ", name);
    gw_append_json(out, text);
}

static void
append_case(const case_t *each, GString *out)
{
    g_string_append_printf(out, "{\"row\": %u, \"passed\": %s", each->rule->row, each->passed ? "true" : "false");
    append_member(out, "verdict", each->passed ? "pass" : "fail");
    append_member(out, "name", each->rule->name);
    append_member(out, "line", line_of(each));
    append_member(out, "station", station_of(each));
    append_member(out, "message", each->message);
    g_string_append_c(out, '}');
}

/* The summary as it is, with the verdict and its reason put anew, and the rules after it. */
void
result_as_json(const result_t *result, GString *out)
{
    const char *text = result->summary_text;
    const char *rest = strstr(text, "\n  \"filter\"");
    GString *reason = g_string_new(NULL);

    append_reason(result, reason);
    g_string_append_printf(out, "{\n  \"format\": %.0f,\n  \"verdict\": \"%s\",\n  \"reason\": ",
                           json_number(result->summary, "format"), result_passes(result) ? "pass" : "fail");
    gw_append_json(out, reason->str);
    g_string_free(reason, TRUE);
    g_string_append_c(out, ',');
    if (rest) {
        g_string_append_len(out, rest, strrchr(rest, '\n') - rest);
        g_string_append_c(out, ',');
    }
    g_string_append(out, "\n  \"rules\": [");
    for (unsigned i = 0; i < result->cases->len; i++) {
        g_string_append(out, i > 0 ? ",\n    " : "\n    ");
        append_case(&g_array_index(result->cases, case_t, i), out);
    }
    g_string_append(out, result->cases->len > 0 ? "\n  ]\n}\n" : "]\n}\n");
}

/* JUnit */

typedef struct {
    GString *xml;
    unsigned tests;
    unsigned failures;
} suite_t;

/* XML 1.0 has no place for control characters, nor for U+FFFE and U+FFFF. */
static void
append_xml(GString *out, const char *text)
{
    GString *plain = g_string_new(NULL);

    gw_append_plain(plain, text);
    g_string_replace(plain, "\xEF\xBF\xBE", "\xEF\xBF\xBD", 0);
    g_string_replace(plain, "\xEF\xBF\xBF", "\xEF\xBF\xBD", 0);
    char *escaped = g_markup_escape_text(plain->str, -1);
    g_string_append(out, escaped);
    g_free(escaped);
    g_string_free(plain, TRUE);
}

static void
add_test(suite_t *suite, const char *line, const char *station, const char *name, bool passed, const char *message)
{
    GString *title = g_string_new(station);

    gw_append_part(title, ": ", name);
    suite->tests++;
    suite->failures += !passed;
    g_string_append(suite->xml, "    <testcase classname=\"");
    append_xml(suite->xml, line ? line : "capture");
    g_string_append(suite->xml, "\" name=\"");
    append_xml(suite->xml, title->str);
    g_string_append(suite->xml, passed ? "\"><system-out>" : "\"><failure message=\"");
    append_xml(suite->xml, message);
    g_string_append(suite->xml, passed ? "</system-out></testcase>\n" : "\"/></testcase>\n");
    g_string_free(title, TRUE);
}

/* The messages of the warnings and errors, by line and station with a line end between them. */
static GHashTable *
sort_findings(const json_t *summary)
{
    GHashTable *faults = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);

    for (const json_t *finding = json_first(summary, "findings"); finding; finding = finding->next) {
        if (json_text(finding, "line") && (g_strcmp0(json_text(finding, "severity"), "warning") == 0 ||
                                           g_strcmp0(json_text(finding, "severity"), "error") == 0)) {
            char *key = g_strjoin("\n", json_text(finding, "line"), json_text(finding, "station"), NULL);
            const char *before = g_hash_table_lookup(faults, key);

            g_hash_table_replace(
                faults, key,
                g_strconcat(before ? before : "", before ? "; " : "", json_text(finding, "message"), NULL));
        }
    }
    return faults;
}

static void
add_health(suite_t *suite, GHashTable *faults, const char *line, const char *station)
{
    char *key = g_strjoin("\n", line, station, NULL);
    const char *message = g_hash_table_lookup(faults, key);

    add_test(suite, line, station, station ? "communication" : "the line", !message,
             message ? message : "No warning and no error");
    g_free(key);
}

void
result_as_junit(const result_t *result, GString *out)
{
    suite_t suite = { .xml = g_string_new(NULL) };
    GHashTable *faults = sort_findings(result->summary);
    GString *reason = g_string_new(NULL);

    append_reason(result, reason);
    add_test(&suite, NULL, NULL, "communication", line_is_sound(result) && !result->cut_short, reason->str);
    for (const json_t *line = json_first(result->summary, "lines"); line; line = line->next) {
        add_health(&suite, faults, json_text(line, "name"), NULL);
        for (const json_t *station = json_first(line, "stations"); station; station = station->next) {
            add_health(&suite, faults, json_text(line, "name"), json_text(station, "name"));
        }
    }
    for (unsigned i = 0; i < result->cases->len; i++) {
        const case_t *each = &g_array_index(result->cases, case_t, i);

        g_string_printf(reason, "%s (rule in line %u)", each->rule->name, each->rule->row);
        add_test(&suite, line_of(each), station_of(each), reason->str, each->passed, each->message);
    }
    g_string_append(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n  <testsuite name=\"");
    append_xml(out, result->name);
    g_string_append_printf(out, "\" tests=\"%u\" failures=\"%u\" errors=\"0\">\n%s  </testsuite>\n</testsuites>\n",
                           suite.tests, suite.failures, suite.xml->str);
    g_string_free(reason, TRUE);
    g_hash_table_unref(faults);
    g_string_free(suite.xml, TRUE);
}
