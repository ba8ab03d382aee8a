/* The report's faults: this plugin's expert items, by cause, station and message.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugins/outputs/report.h"

#include <inttypes.h>
#include <string.h>

#include "plugins/outputs/own-protocols.h"

/* Messages get rows of their own only in the first half, which leaves the second to stations that come later. */
#define MAX_ROWS_PER_CAUSE       512
#define MAX_MESSAGES_PER_STATION 12
#define MAX_LISTED_FRAMES        20

typedef struct {
    const gw_health_t *station; /* NULL if it is not known */
    char *message;              /* NULL in a row that collects the rest */
    uint64_t count;
    unsigned listed;
    uint32_t frames[MAX_LISTED_FRAMES];
    uint32_t last_frame;
} row_t;

typedef struct {
    char *field;
    char *summary;
    int severity;
    bool of_the_line; /* noise and the like, which is no station's doing */
    uint64_t count;
    GArray *rows;
    row_t rest; /* what found no row */
} cause_t;

typedef struct {
    cause_t *cause;
    char *message;
} item_t;

struct gw_faults {
    GHashTable *causes; /* by field */
    GArray *waiting;    /* the items of `packet` that have no row yet */
    uint32_t packet;
};

/* One packet may hold the frames of several stations. These items tell which frame they came from. */
typedef struct {
    const char *suffix;
    unsigned flag; /* of that frame; 0 for a frame that shows another's silence */
} clue_t;

static const clue_t clues[] = {
    { ".no_response", 0 },
    { ".checksum.bad", GW_FRAME_DAMAGED },
    { ".retransmission", GW_FRAME_REPEAT },
    { ".late_response", GW_FRAME_REPLY },
};

static void
free_cause(void *data)
{
    cause_t *cause = data;

    for (unsigned i = 0; i < cause->rows->len; i++) {
        g_free(g_array_index(cause->rows, row_t, i).message);
    }
    g_array_unref(cause->rows);
    g_free(cause->field);
    g_free(cause->summary);
    g_free(cause);
}

static void
clear_item(void *data)
{
    g_free(((item_t *)data)->message);
}

gw_faults_t *
gw_faults_new(void)
{
    gw_faults_t *faults = g_new0(gw_faults_t, 1);

    faults->causes = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, free_cause);
    faults->waiting = g_array_new(FALSE, FALSE, sizeof(item_t));
    g_array_set_clear_func(faults->waiting, clear_item);
    return faults;
}

void
gw_faults_free(gw_faults_t *faults)
{
    g_array_unref(faults->waiting);
    g_hash_table_unref(faults->causes);
    g_free(faults);
}

static row_t *
find_row(cause_t *cause, const gw_health_t *station, const char *message)
{
    unsigned messages = 0;

    for (unsigned i = 0; i < cause->rows->len; i++) {
        row_t *row = &g_array_index(cause->rows, row_t, i);

        if (row->station == station) {
            if (row->message == NULL || strcmp(row->message, message) == 0) {
                return row;
            }
            messages++;
        }
    }
    if (cause->rows->len == MAX_ROWS_PER_CAUSE) {
        return &cause->rest;
    }
    bool own_row = messages < MAX_MESSAGES_PER_STATION && cause->rows->len < MAX_ROWS_PER_CAUSE / 2;
    row_t row = { .station = station, .message = own_row ? g_strdup(message) : NULL };

    g_array_append_val(cause->rows, row);
    return &g_array_index(cause->rows, row_t, cause->rows->len - 1);
}

static void
enter(const item_t *item, const gw_health_t *station, uint32_t packet)
{
    row_t *row = find_row(item->cause, station, item->message);

    item->cause->count++;
    row->count++;
    if (row->listed < MAX_LISTED_FRAMES && row->last_frame != packet) {
        row->frames[row->listed++] = packet;
    }
    row->last_frame = packet;
}

/* For items that no frame followed. */
static void
enter_waiting(gw_faults_t *faults)
{
    for (unsigned i = 0; i < faults->waiting->len; i++) {
        enter(&g_array_index(faults->waiting, item_t, i), NULL, faults->packet);
    }
    g_array_set_size(faults->waiting, 0);
}

void
gw_faults_add(gw_faults_t *faults, const expert_info_t *item)
{
    if (item->hf_index <= 0 || item->severity < PI_NOTE) {
        return;
    }
    const header_field_info *field = proto_registrar_get_nth(item->hf_index);

    if (!gw_is_own_protocol(field->parent)) {
        return;
    }
    if (item->packet_num != faults->packet) {
        enter_waiting(faults);
        faults->packet = item->packet_num;
    }
    cause_t *cause = g_hash_table_lookup(faults->causes, field->abbrev);

    if (cause == NULL) {
        cause = g_new0(cause_t, 1);
        cause->field = g_strdup(field->abbrev);
        cause->summary = g_strdup(field->name);
        cause->severity = item->severity;
        cause->of_the_line = field->parent == proto_get_id_by_filter_name("gridwire");
        cause->rows = g_array_new(FALSE, FALSE, sizeof(row_t));
        g_hash_table_insert(faults->causes, cause->field, cause);
    }
    item_t waiting = { cause, g_strdup(item->summary) };

    g_array_append_val(faults->waiting, waiting);
}

static const clue_t *
clue_of(const item_t *item)
{
    for (size_t i = 0; i < G_N_ELEMENTS(clues); i++) {
        if (g_str_has_suffix(item->cause->field, clues[i].suffix)) {
            return &clues[i];
        }
    }
    return NULL;
}

/* Charges the waiting items with this clue. As many items as fitting frames go together one by one; otherwise the
 * station is known only if all those frames agree. */
static void
charge_by_clue(gw_faults_t *faults, gw_roster_t *roster, const gw_frame_t *first, const clue_t *clue)
{
    GPtrArray *suspects = g_ptr_array_new();
    unsigned items = 0;
    bool agree = true;

    for (const gw_frame_t *frame = first; frame != NULL; frame = frame->next) {
        bool silence = clue != NULL && clue->flag == 0;

        if (clue == NULL || (silence ? frame->unanswered != NULL : (frame->flags & clue->flag) != 0)) {
            const gw_station_t *station = silence ? frame->unanswered : frame->station;

            g_ptr_array_add(suspects, station != NULL ? gw_roster_find(roster, frame, station) : NULL);
            agree &= suspects->pdata[suspects->len - 1] == suspects->pdata[0];
        }
    }
    /* A layer that leaves the counting to another marks no frame, but on a point-to-point line there is no doubt. */
    if (suspects->len == 0 && first->station != NULL && first->station->address == GW_NO_ADDRESS &&
        wmem_map_size(first->line->stations) == 1) {
        g_ptr_array_add(suspects, gw_roster_find(roster, first, first->station));
    }
    for (unsigned i = 0; i < faults->waiting->len; i++) {
        items += clue_of(&g_array_index(faults->waiting, item_t, i)) == clue;
    }
    for (unsigned i = 0, nth = 0; i < faults->waiting->len; i++) {
        const item_t *item = &g_array_index(faults->waiting, item_t, i);
        const gw_health_t *station = NULL;

        if (clue_of(item) != clue) {
            continue;
        }
        if (clue != NULL && items == suspects->len) {
            station = suspects->pdata[nth++];
        } else if (agree && suspects->len > 0 && !item->cause->of_the_line) {
            station = suspects->pdata[0];
        }
        enter(item, station, faults->packet);
    }
    g_ptr_array_unref(suspects);
}

void
gw_faults_charge(gw_faults_t *faults, gw_roster_t *roster, const gw_frame_t *first)
{
    if (first->packet != faults->packet) {
        enter_waiting(faults);
    }
    if (faults->waiting->len == 0) {
        return;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(clues); i++) {
        charge_by_clue(faults, roster, first, &clues[i]);
    }
    charge_by_clue(faults, roster, first, NULL);
    g_array_set_size(faults->waiting, 0);
}

uint64_t
gw_faults_count(gw_faults_t *faults)
{
    GHashTableIter each;
    void *data;
    uint64_t count = 0;

    enter_waiting(faults);
    g_hash_table_iter_init(&each, faults->causes);
    while (g_hash_table_iter_next(&each, NULL, &data)) {
        const cause_t *cause = data;

        count += cause->severity >= PI_WARN ? cause->count : 0;
    }
    return count;
}

/* The gravest first, then the most frequent. */
static int
compare_causes(const void *first, const void *second)
{
    const cause_t *a = first;
    const cause_t *b = second;

    if (a->severity != b->severity) {
        return a->severity > b->severity ? -1 : 1;
    }
    if (a->count != b->count) {
        return a->count > b->count ? -1 : 1;
    }
    return strcmp(a->field, b->field);
}

/* GLib's sort is stable, so a station's messages stay in the order in which they came. */
static int
compare_rows(const void *first, const void *second)
{
    const gw_health_t *a = ((const row_t *)first)->station;
    const gw_health_t *b = ((const row_t *)second)->station;

    return a == NULL || b == NULL ? (a == NULL) - (b == NULL) : gw_health_compare(a, b);
}

static void
write_row(const row_t *row, gw_page_t *page, const char *no_station)
{
    g_string_append(page->html, "<tr><td>");
    if (row->station != NULL) {
        gw_page_station(page, row->station);
    } else {
        gw_page_text(page, "<small>", no_station, "</small>");
    }
    g_string_append(page->html, "</td>");
    gw_page_cell(page, row->message != NULL ? row->message : "Other messages of this kind");
    gw_page_count_cell(page, row->count, false);
    g_string_append(page->html, "<td>");
    for (unsigned i = 0; i < row->listed; i++) {
        g_string_append_printf(page->html, "%s%u", i > 0 ? ", " : "", row->frames[i]);
    }
    if (row->frames[row->listed - 1] != row->last_frame) {
        g_string_append_printf(page->html, " and more, up to %u", row->last_frame);
    }
    g_string_append(page->html, "</td></tr>\n");
}

/* The heading with the count always appears: there are only as many causes as the plugin has expert fields. */
static void
write_cause(cause_t *cause, gw_page_t *page, size_t end)
{
    const char *level = cause->severity >= PI_ERROR ? "Error" : cause->severity >= PI_WARN ? "Warning" : "Note";
    uint64_t shown = 0;

    g_string_append_printf(page->html, "<h3><span class=\"level %s\">%s</span> ", level, level);
    gw_page_text(page, "", cause->summary, "");
    g_string_append_printf(page->html, " &times; %" PRIu64, cause->count);
    gw_page_text(page, " <code>", cause->field, "</code></h3>\n");
    if (page->html->len < end) {
        g_array_sort(cause->rows, compare_rows);
        gw_page_table(page, "Station|Message|>Count|Frames");
        for (unsigned i = 0; i < cause->rows->len && page->html->len < end; i++) {
            write_row(&g_array_index(cause->rows, row_t, i), page, cause->of_the_line ? "the line" : "not known");
            shown += g_array_index(cause->rows, row_t, i).count;
        }
        if (cause->rest.count > 0) {
            write_row(&cause->rest, page, "any");
            shown += cause->rest.count;
        }
        gw_page_end_table(page);
    }
    gw_page_left_out(page, cause->count - shown, "of these");
}

void
gw_faults_write(gw_faults_t *faults, gw_page_t *page)
{
    size_t end = page->html->len + GW_FAULTS_SHARE;

    g_string_append(page->html, "<h2 id=\"faults\">Faults</h2>\n<div class=\"faults\">");
    if (gw_faults_count(faults) == 0) {
        g_string_append(page->html, "<p>No warnings and no errors.</p>\n");
    }
    GList *causes = g_list_sort(g_hash_table_get_values(faults->causes), compare_causes);

    for (GList *cause = causes; cause != NULL; cause = cause->next) {
        write_cause(cause->data, page, end);
    }
    g_list_free(causes);
    g_string_append(page->html, "</div>\n");
}
