/* The meaning of one row of a point list. No Wireshark in here.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_POINT_ROW_H
#define GW_POINT_ROW_H

#include "plugins/points/point-list.h"

typedef enum {
    GW_COLUMN_BLOCK,
    GW_COLUMN_ADDRESS,
    GW_COLUMN_INDEX,
    GW_COLUMN_NAME,
    GW_COLUMN_TYPE,
    GW_COLUMN_SCALE,
    GW_COLUMN_OFFSET,
    GW_COLUMN_UNIT,
    GW_COLUMN_VALUES,
    GW_COLUMNS,
} gw_column_t;

typedef struct {
    const gw_addressing_t *addressing;
    char decimal_mark;             /* see gw_sheet_number() */
    const char *cells[GW_COLUMNS]; /* "" where the row or the list has none */
    GStringChunk *texts;           /* where the point's texts go */
} gw_point_row_t;

/* Fills a zeroed point and gives NULL, or gives the reason why not, for g_free(). */
char *gw_point_row_parse(const gw_point_row_t *row, gw_list_point_t *point);

#endif
