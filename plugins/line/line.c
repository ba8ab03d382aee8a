/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugins/line/line.h"

struct gw_slot {
    const void *key;
    void *state;
    gw_slot_t *next;
};

/* On a line that switches protocols, two stations may have one address. */
typedef struct station_entry {
    gw_station_t station;
    struct station_entry *same_address;
} station_entry_t;

static const gw_site_t *the_site;
static wmem_map_t *name_uses;
static unsigned line_count;
static unsigned station_count;

void
gw_lines_reset(void)
{
    name_uses = NULL;
    line_count = station_count = 0;
}

void
gw_set_site(const gw_site_t *site)
{
    the_site = site;
}

bool
gw_site_gives_protocols(void)
{
    return the_site && the_site->line_protocol;
}

const char *
gw_site_protocol(const char *own_name)
{
    return gw_site_gives_protocols() ? the_site->line_protocol(own_name) : NULL;
}

static const char *
given_or_own(const char *given, const char *own)
{
    return given ? wmem_strdup(wmem_file_scope(), given) : own;
}

gw_line_t *
gw_line_new(const char *name, bool serial_only)
{
    wmem_allocator_t *scope = wmem_file_scope();
    gw_line_t *line = wmem_new0(scope, gw_line_t);

    if (!name_uses) {
        name_uses = wmem_map_new(scope, g_str_hash, g_str_equal);
    }
    char *unique = wmem_strdup(scope, name);
    char *plain = unique;
    for (unsigned uses = GPOINTER_TO_UINT(wmem_map_lookup(name_uses, plain)); wmem_map_contains(name_uses, unique);) {
        unique = wmem_strdup_printf(scope, "%s (%u)", plain, ++uses);
        wmem_map_insert(name_uses, plain, GUINT_TO_POINTER(uses));
    }
    wmem_map_insert(name_uses, unique, GUINT_TO_POINTER(1));
    line->own_name = unique;
    line->name = given_or_own(the_site ? the_site->line_name(unique) : NULL, unique);
    line->number = line_count++;
    line->serial_only = serial_only;
    line->stations = wmem_map_new(scope, g_direct_hash, g_direct_equal);
    return line;
}

unsigned
gw_line_count(void)
{
    return line_count;
}

void
gw_line_lose_side(gw_line_t *line, uint32_t id)
{
    if (line->one_sided.from == 0) {
        line->one_sided.from = id;
    }
}

void
gw_line_regain_side(gw_line_t *line, uint32_t id)
{
    if (line->one_sided.from != 0 && line->one_sided.until == 0) {
        line->one_sided.until = id;
    }
}

static bool
speaks(const gw_station_t *station, const char *protocol)
{
    return station->protocol == protocol || strcmp(station->protocol, protocol) == 0;
}

gw_station_t *
gw_station(const gw_frame_t *frame, const char *noun, unsigned number)
{
    gw_line_t *line = frame->line;

    if (line->last_station && line->last_station->address == number && speaks(line->last_station, frame->protocol)) {
        return line->last_station;
    }
    station_entry_t *first = wmem_map_lookup(line->stations, GUINT_TO_POINTER(number));
    station_entry_t *entry = first;
    while (entry && !speaks(&entry->station, frame->protocol)) {
        entry = entry->same_address;
    }
    if (!entry) {
        wmem_allocator_t *scope = wmem_file_scope();

        if (station_count == GW_MAX_STATIONS) {
            line->station_refused = true;
            return NULL;
        }
        station_count++;
        entry = wmem_new0(scope, station_entry_t);
        entry->same_address = first;
        entry->station.line = line;
        entry->station.protocol = frame->protocol;
        entry->station.number = ++line->station_count;
        entry->station.address = number;
        entry->station.name =
            number == GW_NO_ADDRESS ? wmem_strdup(scope, noun) : wmem_strdup_printf(scope, "%s %u", noun, number);
        entry->station.name =
            given_or_own(the_site ? the_site->station_name(&entry->station) : NULL, entry->station.name);
        wmem_map_insert(line->stations, GUINT_TO_POINTER(number), entry);
    }
    line->last_station = &entry->station;
    return line->last_station;
}

void
gw_station_identify(gw_station_t *station, const char *format, ...)
{
    va_list arguments;

    if (!station) {
        return;
    }
    va_start(arguments, format);
    char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    char *identity = g_utf8_make_valid(text, -1);
    if (g_strcmp0(station->identity, identity) != 0) {
        wmem_free(wmem_file_scope(), (char *)station->identity);
        station->identity = wmem_strdup(wmem_file_scope(), identity);
    }
    g_free(identity);
    g_free(text);
}

static void *
slot_state(gw_slot_t **slots, const void *key, size_t size)
{
    for (; *slots; slots = &(*slots)->next) {
        if ((*slots)->key == key) {
            return (*slots)->state;
        }
    }
    *slots = wmem_new0(wmem_file_scope(), gw_slot_t);
    (*slots)->key = key;
    (*slots)->state = wmem_alloc0(wmem_file_scope(), size);
    return (*slots)->state;
}

void *
gw_channel_state(const gw_frame_t *frame, const void *key, size_t size)
{
    return slot_state(&frame->channel->slots, key, size);
}

void *
gw_line_state(gw_line_t *line, const void *key, size_t size)
{
    return slot_state(&line->slots, key, size);
}

void *
gw_station_state(gw_station_t *station, const void *key, size_t size)
{
    return slot_state(&station->slots, key, size);
}

void
gw_frame_set_ends(gw_frame_t *frame, const char *source, const char *destination)
{
    frame->source = source;
    frame->destination = destination;
}
