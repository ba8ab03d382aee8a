/* The report's sequence of events. Of too many it keeps the first and the last, for each kind on its own, so that a
 * flood of set-points cannot push out a trip.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugins/outputs/report.h"

#include <inttypes.h>

#define BYTES_PER_END (GW_EVENTS_SHARE / GW_ENTRY_KINDS / 2)

typedef struct {
    uint64_t number; /* rises with each entry of any kind */
    gw_entry_kind_t kind;
    uint32_t packet;
    gw_time_t time;
    const gw_health_t *station;
    char *device_time;
    char *text;
    size_t bytes; /* on the page, at most */
} entry_t;

typedef struct {
    GQueue entries;
    size_t bytes;
} end_t;

typedef struct {
    end_t head;
    end_t tail;
    uint64_t dropped;
    uint32_t first_dropped; /* packets */
    uint32_t last_dropped;
} log_t;

struct gw_events {
    log_t logs[GW_ENTRY_KINDS];
    uint64_t count;
    gw_page_t scratch;
};

static const struct {
    const char *one;
    const char *many;
} kind_names[GW_ENTRY_KINDS] = {
    [GW_ENTRY_EVENT] = { "Event", "events" },
    [GW_ENTRY_COMMAND] = { "Command", "commands" },
    [GW_ENTRY_CHANGE] = { "Change", "changes of state" },
};

static void
free_entry(void *data)
{
    entry_t *entry = data;

    g_free(entry->device_time);
    g_free(entry->text);
    g_free(entry);
}

gw_events_t *
gw_events_new(void)
{
    gw_events_t *events = g_new0(gw_events_t, 1);

    events->scratch = (gw_page_t){ .html = g_string_new(NULL), .several_lines = true };
    return events;
}

void
gw_events_free(gw_events_t *events)
{
    for (unsigned kind = 0; kind < GW_ENTRY_KINDS; kind++) {
        g_queue_clear_full(&events->logs[kind].head.entries, free_entry);
        g_queue_clear_full(&events->logs[kind].tail.entries, free_entry);
    }
    g_string_free(events->scratch.html, TRUE);
    g_free(events);
}

static void
write_entry(const entry_t *entry, gw_page_t *page)
{
    g_string_append(page->html, "<tr>");
    gw_page_count_cell(page, entry->packet, false);
    g_string_append(page->html, "<td>");
    gw_append_time(page->html, entry->time, ' ', 3);
    g_string_append(page->html, "</td>");
    gw_page_cell(page, entry->device_time);
    g_string_append(page->html, "<td>");
    gw_page_station(page, entry->station);
    g_string_append(page->html, "</td>");
    gw_page_cell(page, kind_names[entry->kind].one);
    gw_page_cell(page, entry->text);
    g_string_append(page->html, "</tr>\n");
}

void
gw_events_add(gw_events_t *events, gw_entry_kind_t kind, const gw_frame_t *frame, const gw_health_t *station,
              const char *device_time, const char *text)
{
    log_t *log = &events->logs[kind];
    end_t *end = log->head.bytes < BYTES_PER_END ? &log->head : &log->tail;
    entry_t *entry = g_new(entry_t, 1);

    *entry = (entry_t){ .number = events->count++,
                        .kind = kind,
                        .packet = frame->packet,
                        .time = frame->end,
                        .station = station,
                        .device_time = g_strdup(device_time),
                        .text = g_strdup(text) };
    g_string_truncate(events->scratch.html, 0);
    write_entry(entry, &events->scratch);
    entry->bytes = events->scratch.html->len;
    g_queue_push_tail(&end->entries, entry);
    end->bytes += entry->bytes;

    while (log->tail.bytes > BYTES_PER_END) {
        entry_t *oldest = g_queue_pop_head(&log->tail.entries);

        if (log->dropped++ == 0) {
            log->first_dropped = oldest->packet;
        }
        log->last_dropped = oldest->packet;
        log->tail.bytes -= oldest->bytes;
        free_entry(oldest);
    }
}

static int
compare_entries(const void *first, const void *second)
{
    const entry_t *a = first;
    const entry_t *b = second;

    return (a->number > b->number) - (a->number < b->number);
}

static char *
describe_gap(const gw_events_t *events, gw_entry_kind_t kind)
{
    const log_t *log = &events->logs[kind];

    return g_strdup_printf("%s in frames %u to %u", kind_names[kind].many, log->first_dropped, log->last_dropped);
}

void
gw_events_write(gw_events_t *events, gw_page_t *page)
{
    GList *entries = NULL;

    g_string_append(page->html, "<h2 id=\"events\">Events and commands</h2>\n<div class=\"events\">");
    if (events->count == 0) {
        g_string_append(page->html, "<p>None.</p></div>\n");
        return;
    }
    for (unsigned kind = 0; kind < GW_ENTRY_KINDS; kind++) {
        log_t *log = &events->logs[kind];
        char *gap = describe_gap(events, kind);

        gw_page_left_out(page, log->dropped, gap);
        g_free(gap);
        entries = g_list_concat(g_list_copy(log->head.entries.head), entries);
        entries = g_list_concat(g_list_copy(log->tail.entries.head), entries);
    }
    entries = g_list_sort(entries, compare_entries);

    gw_page_table(page, ">Frame|Capture time (UTC)|Device time|Station|Kind|What");
    for (GList *each = entries; each != NULL; each = each->next) {
        const entry_t *entry = each->data;
        log_t *log = &events->logs[entry->kind];

        write_entry(entry, page);
        if (log->dropped > 0 && entry == g_queue_peek_tail(&log->head.entries)) {
            char *gap = describe_gap(events, entry->kind);

            g_string_append_printf(page->html,
                                   "<tr><td colspan=\"6\" class=\"omitted\">Left out: %" PRIu64 " %s</td></tr>\n",
                                   log->dropped, gap);
            g_free(gap);
        }
    }
    gw_page_end_table(page);
    g_string_append(page->html, "</div>\n");
    g_list_free(entries);
}
