/* Reads a user's point list, as docs/point-lists.md describes it. No Wireshark in here.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_POINT_LIST_H
#define GW_POINT_LIST_H

#include <stdbool.h>
#include <stdint.h>

#include <glib.h>

#include "plugins/points/bus.h"
#include "plugins/points/kinds.h"

/* Beyond these a list is refused. */
#define GW_LIST_MAX_ROWS  100000
#define GW_LIST_MAX_MIB   16
#define GW_LIST_MAX_BYTES ((size_t)GW_LIST_MAX_MIB << 20)
/* The header is among this many lines. */
#define GW_LIST_HEADER_LINES 100
/* Beyond these a row is. Names and units count characters. */
#define GW_LIST_MAX_NAME       120
#define GW_LIST_MAX_UNIT       32
#define GW_LIST_MAX_TEXT       250
#define GW_LIST_MAX_AT_ADDRESS 64
/* Further problems are only counted. */
#define GW_LIST_MAX_PROBLEMS 100

typedef struct {
    uint32_t value;
    const char *text;
} gw_list_state_t;

/* The members mean what those of gw_point_t do. */
typedef struct gw_list_point {
    unsigned line;
    unsigned block;
    uint32_t at;
    const char *name;
    const char *field; /* no other point of the list has the same */
    gw_type_t type;
    unsigned flags;
    unsigned length;
    uint32_t mask;
    double scale;
    double offset;
    const char *unit; /* may be NULL */
    GArray *states;   /* of gw_list_state_t, by value; may be NULL */
} gw_list_point_t;

typedef struct {
    char *refusal;          /* why the whole list is of no use, or NULL */
    GArray *points;         /* of gw_list_point_t, in the order of the file; empty after a refusal */
    GPtrArray *problems;    /* texts like "meter.csv:7: ..." */
    unsigned problem_count; /* with those that were only counted */
    char *file_name;
    GStringChunk *texts;
} gw_point_list_t;

/* Never NULL. `file_name` is for the messages. */
gw_point_list_t *gw_point_list_parse(const uint8_t *bytes, size_t length, const gw_bus_t *bus, const char *file_name);
void gw_point_list_free(gw_point_list_t *list);

void gw_point_list_complain(gw_point_list_t *list, unsigned line, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* "<field>_<line>", made longer if need be until it is no key of `taken`. It lasts as long as the list. */
const char *gw_point_list_other_field(gw_point_list_t *list, const gw_list_point_t *point, GHashTable *taken);

#endif
