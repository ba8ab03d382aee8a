/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugins/line/rhythm.h"

#define KINDS 64 /* of requests whose delays are remembered */

typedef struct {
    const gw_station_t *station;
    uint32_t context;
    bool known;
    bool was_slow; /* the last time */
    gw_time_t slowest;
} kind_t;

struct gw_rhythm {
    gw_time_t last_request;
    bool answered;
    gw_time_t shortest_exchange; /* from an answered request to the next; 0 until there is one */
    kind_t any;                  /* stands in for a request that has not been seen before */
    kind_t kinds[KINDS];
};

gw_rhythm_t *
gw_rhythm_new(void)
{
    return wmem_new0(wmem_file_scope(), gw_rhythm_t);
}

void
gw_rhythm_request(gw_rhythm_t *rhythm, gw_time_t time)
{
    gw_time_t exchange = rhythm->answered ? gw_span(rhythm->last_request, time) : 0;

    if (exchange > 0 && (rhythm->shortest_exchange == 0 || exchange < rhythm->shortest_exchange)) {
        rhythm->shortest_exchange = exchange;
    }
    rhythm->last_request = time;
    rhythm->answered = false;
}

static void
learn(kind_t *kind, gw_time_t delay)
{
    kind->slowest = kind->known ? MAX(kind->slowest, delay) : delay;
    kind->known = true;
}

bool
gw_rhythm_is_broken(gw_rhythm_t *rhythm, const gw_station_t *station, uint32_t context, gw_time_t delay)
{
    kind_t *kind = &rhythm->kinds[((context ^ context >> 16) * 31 + (station ? station->address : 0)) % KINDS];

    if (kind->station != station || kind->context != context) {
        *kind = (kind_t){ .station = station, .context = context };
    }
    const kind_t *usual = kind->known ? kind : rhythm->any.station == station ? &rhythm->any : NULL;
    bool is_slow = usual && usual->known && rhythm->shortest_exchange > 0 &&
                   delay > usual->slowest + rhythm->shortest_exchange * 3 / 4;
    /* Twice in a row, it is the device that has slowed down. */
    bool is_broken = is_slow && !kind->was_slow;

    kind->was_slow = is_slow;
    if (!is_broken) {
        rhythm->answered = true;
        rhythm->any.known &= rhythm->any.station == station;
        rhythm->any.station = station;
        learn(&rhythm->any, delay);
        learn(kind, delay);
    }
    return is_broken;
}
