/* Applies a point list to the elements of an ASDU.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "iec103/bus-points.h"

#include <math.h>

#include "iec103/bus.h"
#include "iec103/iec103.h"
#include "plugins/points/points.h"
#include "plugins/points/row.h"

enum {
    DPI_OFF = 1,
    DPI_ON = 2,
};

typedef struct {
    unsigned decoded;
    bool in_info; /* a value went to the Info column */
} progress_t;

/* Whether the row can describe an element of this kind. Makes the number fit the row. */
static bool
fit_element(const gw_row_t *row, iec103_kind_t kind, gw_number_t *number)
{
    const gw_point_t *point = row->point;

    if (point->mask) {
        if (kind != IEC103_STATE || (number->raw != DPI_OFF && number->raw != DPI_ON)) {
            return false;
        }
        number->raw = number->raw == DPI_ON;
        return true;
    }
    if (row->kind != GW_ROW_VALUE) {
        return number->quality == GW_QUALITY_GOOD && fabs(number->raw) <= INT32_MAX &&
               number->raw == floor(number->raw);
    }
    if (kind == IEC103_STATE) {
        number->text = number->raw == DPI_ON ? "ON" : number->raw == DPI_OFF ? "OFF" : "undefined";
        return point->scale == 1 && point->offset == 0 && !point->unit;
    }
    if (kind == IEC103_NUMBER && (float)number->raw == number->raw && number->raw != floor(number->raw)) {
        number->raw = gw_widen((float)number->raw);
    }
    return true;
}

static void
apply_block(progress_t *progress, gw_list_call_t *call, const gw_layout_t *layout)
{
    const iec103_asdu_t *asdu = call->data->detail;
    uint32_t last = GW_ELEMENT_AT(asdu->inf, MIN(asdu->element_count, UINT8_MAX));
    bool measurands = asdu->kind == IEC103_MEASURANDS;

    for (unsigned i = gw_layout_find(layout, GW_ELEMENT_AT(asdu->inf, 1));
         i < layout->count && layout->rows[i].point->at <= last; i++) {
        const gw_row_t *row = &layout->rows[i];
        const iec103_element_t *element = &asdu->elements[row->point->at - GW_ELEMENT_AT(asdu->inf, 1)];
        gw_number_t number = {
            .tvb = call->tvb,
            .offset = element->offset,
            .length = element->length,
            .raw = element->raw,
            .quality = element->quality,
            .to_info = asdu->kind != IEC103_STATE && progress->decoded < layout->info_limit,
            .to_outputs = !asdu->from_master, /* a command is not yet a state */
        };

        if (!fit_element(row, asdu->kind, &number)) {
            /* The event is still the user's, even if its state is none that the row knows. */
            if (asdu->kind == IEC103_STATE && row->point->mask) {
                asdu->claim->name = row->point->name;
            }
            continue;
        }
        const char *state = gw_row_dissect_number(row, call->frame, gw_list_tree(call), &number);

        if (!measurands) {
            asdu->claim->name = row->point->name;
        }
        if (asdu->kind == IEC103_STATE && row->point->values &&
            try_val_to_str((uint32_t)number.raw, row->point->values)) {
            asdu->claim->state = state;
        }
        if (measurands && progress->decoded == layout->info_limit) {
            col_append_str(call->frame->pinfo->cinfo, COL_INFO, "  …");
        }
        progress->in_info |= number.to_info && number.quality != GW_QUALITY_INVALID;
        progress->decoded++;
    }
}

static bool
apply_list(gw_list_call_t *call)
{
    const iec103_asdu_t *asdu = call->data->detail;
    const gw_layout_t *own = call->points->blocks[asdu->fun];
    const gw_layout_t *common = call->points->blocks[GW_ANY_BLOCK];
    progress_t progress = { 0 };

    if (own) {
        apply_block(&progress, call, own);
    }
    if (common) {
        apply_block(&progress, call, common);
    }
    /* The measurands that the list leaves out are still for the protocol to show and report. */
    if (progress.decoded < asdu->element_count) {
        return false;
    }
    asdu->claim->summarized |= progress.in_info;
    return progress.decoded > 0;
}

void
iec103_register_points(void)
{
    gw_points_set_applier(&iec103_bus, apply_list);
}
