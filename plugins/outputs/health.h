/* Each station's health, for the statistics and the report.
 *
 * It keeps copies of all names, since tshark's taps outlive the file scope when a capture moves on to its next file.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_HEALTH_H
#define GW_HEALTH_H

#include "plugins/line/findings.h"

typedef enum {
    GW_COUNT_REQUESTS,
    GW_COUNT_REPLIES,
    GW_COUNT_REPEATS,
    GW_COUNT_MISSING,
    GW_COUNT_DAMAGED,
    GW_COUNT_NEGATIVE,
    GW_COUNTS,
} gw_count_t;

extern const char *const gw_count_names[GW_COUNTS];

/* All zeros is empty. */
typedef struct {
    uint64_t count;
    double min;
    double max;
    double mean;
} gw_spread_t;

void gw_spread_add(gw_spread_t *spread, double value);

/* A station, or the frames of one line and protocol that belong to none: tokens, broadcasts, damaged frames. */
typedef struct {
    char *line;
    char *protocol;
    bool is_station;
    unsigned address;
    char *name;
    char *identity; /* may be NULL */
    uint64_t frames;
    uint64_t counts[GW_COUNTS];
    gw_spread_t response; /* in milliseconds */
    gw_spread_t cycle;
    GArray *recurring; /* when each recurring request was last sent */
} gw_health_t;

typedef struct gw_roster gw_roster_t;

gw_roster_t *gw_roster_new(void);
void gw_roster_free(gw_roster_t *roster);

/* The entry of a station on the frame's line, made when first asked for; `station` may be NULL. */
gw_health_t *gw_roster_find(gw_roster_t *roster, const gw_frame_t *frame, const gw_station_t *station);

/* All entries by line, protocol and address. To be freed with g_list_free(). */
GList *gw_roster_sorted(gw_roster_t *roster);
int gw_health_compare(const gw_health_t *a, const gw_health_t *b);

/* What one frame changed. */
typedef struct {
    gw_health_t *health;
    gw_health_t *unanswered; /* the station whose GW_COUNT_MISSING rose, or NULL */
    unsigned counted;        /* 1 << gw_count_t for each of the counts of `health` that rose */
    double response;         /* NaN if there is none */
    double cycle;
    bool identified; /* the identity is new */
} gw_tally_t;

gw_tally_t gw_roster_count(gw_roster_t *roster, const gw_frame_t *frame);

#endif
