/* Each station's health.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugins/outputs/health.h"

#include <math.h>
#include <string.h>

#include <wsutil/strnatcmp.h>

/* For one station. With more, the cycle time rests on a sample of them. */
#define MAX_RECURRING_REQUESTS 64
/* Past it, the frames of all further stations share one entry. */
#define MAX_ENTRIES GW_MAX_STATIONS

const char *const gw_count_names[GW_COUNTS] = {
    [GW_COUNT_REQUESTS] = "Requests",     [GW_COUNT_REPLIES] = "Replies",
    [GW_COUNT_REPEATS] = "Repeats",       [GW_COUNT_MISSING] = "Missing replies",
    [GW_COUNT_DAMAGED] = "Bad checksums", [GW_COUNT_NEGATIVE] = "Negative replies",
};

struct gw_roster {
    GHashTable *entries;
};

typedef struct {
    uint32_t cycle;
    gw_time_t sent;
} recurring_t;

void
gw_spread_add(gw_spread_t *spread, double value)
{
    spread->min = spread->count == 0 ? value : MIN(spread->min, value);
    spread->max = spread->count == 0 ? value : MAX(spread->max, value);
    spread->count++;
    spread->mean += value / (double)spread->count - spread->mean / (double)spread->count;
}

static guint
hash_health(const void *key)
{
    const gw_health_t *health = key;

    return g_str_hash(health->line) * 31 + health->address;
}

static gboolean
same_health(const void *first, const void *second)
{
    const gw_health_t *a = first;
    const gw_health_t *b = second;

    return a->address == b->address && strcmp(a->name, b->name) == 0 && strcmp(a->line, b->line) == 0 &&
           strcmp(a->protocol, b->protocol) == 0;
}

static void
free_health(void *data)
{
    gw_health_t *health = data;

    g_free(health->line);
    g_free(health->protocol);
    g_free(health->name);
    g_free(health->identity);
    g_array_unref(health->recurring);
    g_free(health);
}

gw_roster_t *
gw_roster_new(void)
{
    gw_roster_t *roster = g_new(gw_roster_t, 1);

    roster->entries = g_hash_table_new_full(hash_health, same_health, free_health, NULL);
    return roster;
}

void
gw_roster_free(gw_roster_t *roster)
{
    g_hash_table_unref(roster->entries);
    g_free(roster);
}

gw_health_t *
gw_roster_find(gw_roster_t *roster, const gw_frame_t *frame, const gw_station_t *station)
{
    gw_health_t key = {
        .line = (char *)frame->line->name,
        .protocol = (char *)(station != NULL           ? station->protocol
                             : frame->protocol != NULL ? frame->protocol
                                                       : ""),
        .is_station = station != NULL,
        .address = station != NULL ? station->address : UINT_MAX,
        .name = (char *)(station != NULL ? station->name : "No station"),
    };
    gw_health_t *health = g_hash_table_lookup(roster->entries, &key);

    if (health == NULL && g_hash_table_size(roster->entries) >= MAX_ENTRIES) {
        key = (gw_health_t){ .line = "Beyond the limit", .protocol = "any", .name = "All further stations" };
        health = g_hash_table_lookup(roster->entries, &key);
    }
    if (health == NULL) {
        health = g_memdup2(&key, sizeof key);
        health->line = g_strdup(key.line);
        health->protocol = g_strdup(key.protocol);
        health->name = g_strdup(key.name);
        health->recurring = g_array_new(FALSE, FALSE, sizeof(recurring_t));
        g_hash_table_add(roster->entries, health);
    }
    return health;
}

int
gw_health_compare(const gw_health_t *a, const gw_health_t *b)
{
    int order = ws_ascii_strnatcasecmp(a->line, b->line);

    if (order == 0) {
        order = strcmp(a->line, b->line);
    }
    if (order == 0) {
        order = strcmp(a->protocol, b->protocol);
    }
    if (order == 0) {
        order = (a->address > b->address) - (a->address < b->address);
    }
    return order != 0 ? order : strcmp(a->name, b->name);
}

static int
compare_entries(const void *a, const void *b)
{
    return gw_health_compare(a, b);
}

GList *
gw_roster_sorted(gw_roster_t *roster)
{
    return g_list_sort(g_hash_table_get_keys(roster->entries), compare_entries);
}

/* The time since the station was last sent the same request. */
static gw_time_t
cycle_time(gw_health_t *health, const gw_frame_t *frame)
{
    GArray *known = health->recurring;
    recurring_t now = { frame->cycle, frame->start };

    for (unsigned i = 0; i < known->len; i++) {
        recurring_t before = g_array_index(known, recurring_t, i);

        if (before.cycle == now.cycle) {
            g_array_index(known, recurring_t, i) = now;
            return before.sent != 0 ? gw_span(before.sent, now.sent) : GW_UNKNOWN_SPAN;
        }
    }
    if (known->len < MAX_RECURRING_REQUESTS) {
        g_array_append_val(known, now);
    } else {
        /* Not the oldest: in a long cycle, that is the very one to come next. */
        g_array_index(known, recurring_t, now.cycle % (MAX_RECURRING_REQUESTS - 3)) = now;
    }
    return GW_UNKNOWN_SPAN;
}

static double
add_span(gw_spread_t *spread, gw_time_t span)
{
    if (span < 0) {
        return NAN;
    }
    double milliseconds = (double)span / GW_MILLISECOND;

    gw_spread_add(spread, milliseconds);
    return milliseconds;
}

gw_tally_t
gw_roster_count(gw_roster_t *roster, const gw_frame_t *frame)
{
    static const unsigned flag_of[GW_COUNTS] = {
        [GW_COUNT_REQUESTS] = GW_FRAME_REQUEST,  [GW_COUNT_REPLIES] = GW_FRAME_REPLY,
        [GW_COUNT_REPEATS] = GW_FRAME_REPEAT,    [GW_COUNT_DAMAGED] = GW_FRAME_DAMAGED,
        [GW_COUNT_NEGATIVE] = GW_FRAME_NEGATIVE,
    };
    gw_health_t *health = gw_roster_find(roster, frame, frame->station);
    gw_tally_t tally = { .health = health, .response = NAN, .cycle = NAN };
    /* The answer to a repeat is no second repeat. */
    unsigned flags = frame->flags & GW_FRAME_REPLY ? frame->flags & ~(unsigned)GW_FRAME_REPEAT : frame->flags;

    health->frames++;
    for (unsigned count = 0; count < GW_COUNTS; count++) {
        if (flags & flag_of[count]) {
            health->counts[count]++;
            tally.counted |= 1U << count;
        }
    }
    if (frame->unanswered != NULL) {
        tally.unanswered = gw_roster_find(roster, frame, frame->unanswered);
        tally.unanswered->counts[GW_COUNT_MISSING]++;
    }
    if (flags & GW_FRAME_TIMED) {
        tally.response = add_span(&health->response, frame->response_time);
    }
    if (!health->is_station) {
        return tally;
    }
    if (frame->cycle != 0 && !(flags & (GW_FRAME_REPEAT | GW_FRAME_DAMAGED))) {
        tally.cycle = add_span(&health->cycle, cycle_time(health, frame));
    }
    if (frame->station->identity != NULL && g_strcmp0(frame->station->identity, health->identity) != 0) {
        g_free(health->identity);
        health->identity = g_strdup(frame->station->identity);
        tally.identified = true;
    }
    return tally;
}
