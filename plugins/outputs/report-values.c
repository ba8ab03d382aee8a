/* The report's values and states: for each station, plots and a summary of each quantity.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugins/outputs/report.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "plugins/outputs/plot.h"

#define MAX_QUANTITIES 8192
#define MAX_SERIES     1024

/* About what they take on the page. With many series, each is thinned further before any is left out. */
#define BYTES_PER_SLICE  24
#define BYTES_PER_SERIES 1500
#define FEWEST_SLICES    32

#define QUALITIES (GW_QUALITY_UNSCALED + 1)

/* One name at one station. Bare counts and scaled values are different quantities. */
typedef struct {
    const gw_health_t *station;
    char *name;
    char *unit;
    bool is_state;
    bool unscaled;

    unsigned number; /* in order of appearance */
    char *label;
    char *family; /* quantities that share it share a plot */
    uint64_t qualities[QUALITIES];
    uint64_t count;
    double last; /* NaN if there is none */

    gw_spread_t spread;
    uint32_t min_packet;
    uint32_t max_packet;
    bool has_series;
    gw_series_t series;
    bool plotted;

    char *last_text;
    uint64_t changes;
} quantity_t;

struct gw_quantities {
    GHashTable *all;
    unsigned series;
    uint64_t dropped; /* readings of quantities beyond the limit */
};

/* What is left of the page's shares. */
typedef struct {
    int64_t plots;
    int64_t tables;
    uint64_t unplotted;
    uint64_t unlisted;
} room_t;

static guint
hash_quantity(const void *key)
{
    const quantity_t *quantity = key;

    return g_str_hash(quantity->name) * 31 + g_direct_hash(quantity->station);
}

static gboolean
same_quantity(const void *first, const void *second)
{
    const quantity_t *a = first;
    const quantity_t *b = second;

    return a->station == b->station && a->is_state == b->is_state && a->unscaled == b->unscaled &&
           strcmp(a->name, b->name) == 0 && strcmp(a->unit, b->unit) == 0;
}

static void
free_quantity(void *data)
{
    quantity_t *quantity = data;

    gw_series_clear(&quantity->series);
    g_free(quantity->name);
    g_free(quantity->unit);
    g_free(quantity->label);
    g_free(quantity->family);
    g_free(quantity->last_text);
    g_free(quantity);
}

gw_quantities_t *
gw_quantities_new(void)
{
    gw_quantities_t *quantities = g_new0(gw_quantities_t, 1);

    quantities->all = g_hash_table_new_full(hash_quantity, same_quantity, free_quantity, NULL);
    return quantities;
}

void
gw_quantities_free(gw_quantities_t *quantities)
{
    g_hash_table_unref(quantities->all);
    g_free(quantities);
}

/* Names that differ only in their digits, such as i_l1 and i_l2, are phases of one thing if their unit is the same. */
static char *
family_of(const quantity_t *quantity)
{
    GString *family = g_string_new(quantity->unscaled ? "unscaled" : quantity->unit);

    g_string_append_c(family, '\n');
    for (const char *c = quantity->name; *c != '\0'; c++) {
        if (!g_ascii_isdigit(*c)) {
            g_string_append_c(family, *c);
        }
    }
    return g_string_free(family, FALSE);
}

static quantity_t *
find_quantity(gw_quantities_t *quantities, const gw_health_t *station, const gw_finding_t *finding)
{
    bool unscaled = finding->quality == GW_QUALITY_UNSCALED;
    quantity_t key = { .station = station,
                       .name = (char *)finding->name,
                       .unit = (char *)(finding->unit != NULL && !unscaled ? finding->unit : ""),
                       .is_state = finding->kind == GW_FINDING_STATE,
                       .unscaled = unscaled };
    quantity_t *quantity = g_hash_table_lookup(quantities->all, &key);

    if (quantity != NULL || g_hash_table_size(quantities->all) == MAX_QUANTITIES) {
        return quantity;
    }
    const header_field_info *field = proto_registrar_get_byname(key.name);

    quantity = g_memdup2(&key, sizeof key);
    quantity->name = g_strdup(key.name);
    quantity->unit = g_strdup(key.unit);
    quantity->number = g_hash_table_size(quantities->all);
    quantity->label = g_strdup(field != NULL ? field->name : key.name);
    quantity->family = family_of(quantity);
    quantity->last = NAN;
    quantity->has_series = !key.is_state && quantities->series < MAX_SERIES;
    quantities->series += quantity->has_series;
    g_hash_table_add(quantities->all, quantity);
    return quantity;
}

static void
add_value(quantity_t *quantity, const gw_frame_t *frame, double value)
{
    if (quantity->has_series) {
        gw_series_add(&quantity->series, (gw_sample_t){ frame->end, frame->packet, value });
    }
    if (!isfinite(value)) {
        return;
    }
    if (quantity->spread.count == 0 || value < quantity->spread.min) {
        quantity->min_packet = frame->packet;
    }
    if (quantity->spread.count == 0 || value > quantity->spread.max) {
        quantity->max_packet = frame->packet;
    }
    gw_spread_add(&quantity->spread, value);
}

static void
add_state(quantity_t *quantity, const gw_frame_t *frame, double value, const char *text, gw_events_t *changes)
{
    bool same_number = value == quantity->last || (isnan(value) && isnan(quantity->last));

    if (same_number && g_strcmp0(text, quantity->last_text) == 0) {
        return;
    }
    quantity->changes += quantity->count > 0;
    /* States without names are counters and codes, whose every step would be noise in a sequence of events. */
    if (changes != NULL && text != NULL && quantity->last_text != NULL && strcmp(text, quantity->last_text) != 0) {
        char *change = g_strdup_printf("%s: %s (was %s)", quantity->label, text, quantity->last_text);

        gw_events_add(changes, GW_ENTRY_CHANGE, frame, quantity->station, NULL, change);
        g_free(change);
    }
    g_free(quantity->last_text);
    quantity->last_text = g_strdup(text);
}

void
gw_quantities_add(gw_quantities_t *quantities, const gw_frame_t *frame, const gw_health_t *station,
                  const gw_finding_t *finding, gw_events_t *changes)
{
    quantity_t *quantity = find_quantity(quantities, station, finding);
    double value = finding->quality == GW_QUALITY_INVALID ? NAN : finding->value;

    if (quantity == NULL) {
        quantities->dropped++;
        return;
    }
    if (quantity->is_state) {
        add_state(quantity, frame, value, finding->text, changes);
    } else {
        add_value(quantity, frame, value);
    }
    quantity->last = value;
    quantity->qualities[finding->quality]++;
    quantity->count++;
}

static int
compare_quantities(const void *first, const void *second)
{
    const quantity_t *a = first;
    const quantity_t *b = second;

    return a->station != b->station ? gw_health_compare(a->station, b->station) : (int)a->number - (int)b->number;
}

static void
thin_to_fit(GList *quantities)
{
    for (unsigned slices = GW_MAX_SLICES; slices >= FEWEST_SLICES; slices /= 2) {
        size_t bytes = 0;

        for (GList *each = quantities; each != NULL; each = each->next) {
            gw_series_t *series = &((quantity_t *)each->data)->series;

            gw_series_thin(series, slices);
            bytes += series->slices != NULL ? BYTES_PER_SERIES + BYTES_PER_SLICE * series->slices->len : 0;
        }
        if (bytes <= GW_PLOTS_SHARE) {
            return;
        }
    }
}

static bool
wants_plot(const quantity_t *quantity)
{
    return !quantity->plotted && quantity->spread.count > 1;
}

static bool
varies(const quantity_t *quantity)
{
    return quantity->spread.min < quantity->spread.max ||
           (quantity->spread.count > 0 && quantity->spread.count < quantity->count);
}

/* Plots as many of the leader's family as fit. */
static void
write_plot(const quantity_t *leader, GList *first, GList *end, gw_page_t *page)
{
    gw_plot_t plot = { .axis = GW_AXIS_CLOCK };
    bool assumed = false;
    bool overflow = false;

    for (GList *each = first; each != end && plot.curve_count < GW_MAX_CURVES; each = each->next) {
        quantity_t *quantity = each->data;

        if (wants_plot(quantity) && quantity->has_series && strcmp(quantity->family, leader->family) == 0) {
            plot.curves[plot.curve_count++] = (gw_curve_t){ quantity->label, &quantity->series };
            assumed |= quantity->qualities[GW_QUALITY_ASSUMED] > 0;
            overflow |= quantity->qualities[GW_QUALITY_OVERFLOW] > 0;
            quantity->plotted = true;
        }
    }
    char *title = g_strconcat(leader->unscaled ? "raw, scale not known" : leader->unit, assumed ? " (assumed)" : "",
                              overflow ? " (with overflows)" : "", NULL);

    plot.title = title;
    gw_append_plot(page->html, &plot);
    g_free(title);
}

static void
write_plots(GList *first, GList *end, gw_page_t *page, room_t *room)
{
    bool any_varies = false;

    for (GList *each = first; each != end; each = each->next) {
        any_varies |= varies(each->data);
    }
    g_string_append(page->html, "<div class=\"plots\">");
    for (GList *each = first; each != end; each = each->next) {
        const quantity_t *quantity = each->data;

        /* Flat lines would bury the plots that show something. */
        if (any_varies && !varies(quantity)) {
            continue;
        }
        while (wants_plot(quantity) && quantity->has_series && room->plots > 0) {
            size_t before = page->html->len;

            write_plot(quantity, first, end, page);
            room->plots -= (int64_t)(page->html->len - before);
        }
        room->unplotted += wants_plot(quantity);
    }
    g_string_append(page->html, "</div>\n");
}

static void
write_extreme(gw_page_t *page, const quantity_t *quantity, double value, uint32_t packet)
{
    g_string_append(page->html, "<td class=\"n\">");
    if (quantity->spread.count > 0) {
        gw_append_number(page->html, value, GW_REPORT_DIGITS);
    }
    if (quantity->spread.min < quantity->spread.max) {
        g_string_append_printf(page->html, " <small>#%u</small>", packet);
    }
    g_string_append(page->html, "</td>");
}

static void
write_qualities(gw_page_t *page, const quantity_t *quantity)
{
    const char *separator = "";

    g_string_append(page->html, "<td>");
    for (unsigned quality = 0; quality < QUALITIES; quality++) {
        uint64_t count = quantity->qualities[quality];

        if (count == quantity->count) {
            g_string_append(page->html, gw_quality_name(quality));
        } else if (count > 0 && quality != GW_QUALITY_GOOD) {
            g_string_append_printf(page->html, "%s%" PRIu64 " %s", separator, count, gw_quality_name(quality));
            separator = ", ";
        }
    }
    g_string_append(page->html, "</td>");
}

static void
write_row(const quantity_t *quantity, gw_page_t *page)
{
    gw_page_text(page, "<tr><td>", quantity->label, "");
    if (strcmp(quantity->label, quantity->name) != 0) {
        gw_page_text(page, " <code>", quantity->name, "</code>");
    }
    g_string_append(page->html, "</td>");
    if (quantity->is_state) {
        gw_page_text(page, "<td>", quantity->last_text, "");
        if (quantity->last_text == NULL) {
            gw_append_number(page->html, quantity->last, DBL_DIG);
        }
        g_string_append(page->html, "</td>");
        gw_page_count_cell(page, quantity->changes, false);
    } else {
        write_extreme(page, quantity, quantity->spread.min, quantity->min_packet);
        gw_page_number_cell(page, quantity->spread.count > 0 ? quantity->spread.mean : NAN);
        write_extreme(page, quantity, quantity->spread.max, quantity->max_packet);
        gw_page_number_cell(page, quantity->last);
        gw_page_cell(page, quantity->unit);
    }
    gw_page_count_cell(page, quantity->count, false);
    write_qualities(page, quantity);
    g_string_append(page->html, "</tr>\n");
}

static void
write_table(GList *first, GList *end, bool states, gw_page_t *page, room_t *room)
{
    size_t start = page->html->len;

    for (GList *each = first; each != end; each = each->next) {
        const quantity_t *quantity = each->data;

        if (quantity->is_state != states) {
            continue;
        }
        if ((int64_t)(page->html->len - start) >= room->tables) {
            room->unlisted++;
            continue;
        }
        if (page->html->len == start) {
            gw_page_table(page, states ? "State|Last|>Changes|>Readings|Quality"
                                       : "Value|>Min|>Mean|>Max|>Last|Unit|>Readings|Quality");
        }
        write_row(quantity, page);
    }
    if (page->html->len > start) {
        gw_page_end_table(page);
    }
    room->tables -= (int64_t)(page->html->len - start);
}

static void
write_station(GList *first, GList *end, gw_page_t *page, room_t *room)
{
    size_t start = page->html->len;

    if (room->tables <= 0) {
        for (GList *each = first; each != end; each = each->next) {
            room->unlisted++;
            room->unplotted += wants_plot(each->data);
        }
        return;
    }
    g_string_append(page->html, "<h3>");
    gw_page_station(page, ((const quantity_t *)first->data)->station);
    g_string_append(page->html, "</h3>\n");
    room->tables -= (int64_t)(page->html->len - start);
    write_plots(first, end, page, room);
    write_table(first, end, false, page, room);
    write_table(first, end, true, page, room);
}

void
gw_quantities_write(gw_quantities_t *quantities, gw_page_t *page)
{
    GList *sorted = g_list_sort(g_hash_table_get_keys(quantities->all), compare_quantities);
    room_t room = { .plots = GW_PLOTS_SHARE, .tables = GW_VALUES_SHARE };

    g_string_append(page->html, "<h2 id=\"values\">Values and states</h2>\n");
    g_string_append(page->html, sorted == NULL ? "<p>None.</p>\n"
                                               : "<p><small># gives the frame of an extreme. A thinned plot shows the "
                                                 "lowest and highest reading of each slice of time. A value that never "
                                                 "changed may have no plot.</small></p>\n");
    thin_to_fit(sorted);
    for (GList *first = sorted, *end; first != NULL; first = end) {
        const gw_health_t *station = ((const quantity_t *)first->data)->station;

        for (end = first; end != NULL && ((const quantity_t *)end->data)->station == station;) {
            end = end->next;
        }
        write_station(first, end, page, &room);
    }
    gw_page_left_out(page, room.unplotted, "plots");
    gw_page_left_out(page, room.unlisted, "values and states");
    gw_page_left_out(page, quantities->dropped,
                     "readings of values and states beyond the first " G_STRINGIFY(MAX_QUANTITIES) " names");
    g_list_free(sorted);
}
