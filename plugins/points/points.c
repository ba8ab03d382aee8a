/* Applies a point list to a device's data.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugins/points/points.h"

#include <math.h>

#include "iec103/iec103.h"
#include "plugins/points/row.h"

void proto_register_gridwire_points(void);
void proto_reg_handoff_gridwire_points(void);

enum {
    DPI_OFF = 1,
    DPI_ON = 2,
};

static int hf_gridwire_point_list = -1;
static int ett_gridwire_point_list = -1;

/* One list at work on some data. */
typedef struct {
    const gw_points_t *points;
    tvbuff_t *tvb;
    gw_frame_t *frame;
    proto_tree *parent;
    proto_tree *tree; /* made when the first point needs it */
    unsigned decoded;
    bool in_info; /* a 103 value went to the Info column */
} job_t;

static proto_tree *
tree_of(job_t *job)
{
    if (!job->tree && job->parent) {
        proto_item *item = proto_tree_add_string(job->parent, hf_gridwire_point_list, job->tvb, 0,
                                                 (int)tvb_captured_length(job->tvb), job->points->list->file_name);

        job->tree = proto_item_add_subtree(item, ett_gridwire_point_list);
    }
    return job->tree;
}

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
dissect_asdu(job_t *job, const gw_layout_t *layout, const iec103_asdu_t *asdu)
{
    uint32_t last = GW_ELEMENT_AT(asdu->inf, MIN(asdu->element_count, UINT8_MAX));
    bool measurands = asdu->kind == IEC103_MEASURANDS;

    for (unsigned i = gw_layout_find(layout, GW_ELEMENT_AT(asdu->inf, 1));
         i < layout->count && layout->rows[i].point->at <= last; i++) {
        const gw_row_t *row = &layout->rows[i];
        const iec103_element_t *element = &asdu->elements[row->point->at - GW_ELEMENT_AT(asdu->inf, 1)];
        gw_number_t number = {
            .tvb = job->tvb,
            .offset = element->offset,
            .length = element->length,
            .raw = element->raw,
            .quality = element->quality,
            .to_info = asdu->kind != IEC103_STATE && job->decoded < layout->info_limit,
            .to_outputs = !asdu->from_master, /* a command is not yet a state */
        };

        if (!fit_element(row, asdu->kind, &number)) {
            /* The event is still the user's, even if its state is none that the row knows. */
            if (asdu->kind == IEC103_STATE && row->point->mask) {
                asdu->claim->name = row->point->name;
            }
            continue;
        }
        const char *state = gw_row_dissect_number(row, job->frame, tree_of(job), &number);

        if (!measurands) {
            asdu->claim->name = row->point->name;
        }
        if (asdu->kind == IEC103_STATE && row->point->values &&
            try_val_to_str((uint32_t)number.raw, row->point->values)) {
            asdu->claim->state = state;
        }
        if (measurands && job->decoded == layout->info_limit) {
            col_append_str(job->frame->pinfo->cinfo, COL_INFO, "  …");
        }
        job->in_info |= number.to_info && number.quality != GW_QUALITY_INVALID;
        job->decoded++;
    }
}

static void
dissect_block(job_t *job, const gw_layout_t *layout, const gw_data_t *data)
{
    if (!layout) {
        return;
    }
    if (data->bus == GW_BUS_IEC103) {
        dissect_asdu(job, layout, data->detail);
    } else if (gw_layout_overlaps(layout, data->start, tvb_captured_length(job->tvb))) {
        job->decoded += gw_layout_dissect(layout, job->frame, tree_of(job), job->tvb, data->start, NULL);
    }
}

bool
gw_points_dissect(unsigned source, tvbuff_t *tvb, gw_frame_t *frame, proto_tree *tree, const gw_data_t *data)
{
    job_t job = { .points = gw_points_get(source), .tvb = tvb, .frame = frame, .parent = tree };

    if (data->block < GW_ANY_BLOCK) {
        dissect_block(&job, job.points->blocks[data->block], data);
    }
    dissect_block(&job, job.points->blocks[GW_ANY_BLOCK], data);
    if (data->bus == GW_BUS_IEC103) {
        const iec103_asdu_t *asdu = data->detail;

        /* The measurands that the list leaves out are still for the protocol to show and report. */
        if (job.decoded < asdu->element_count) {
            return false;
        }
        asdu->claim->summarized |= job.in_info;
    }
    return job.decoded > 0;
}

void
proto_register_gridwire_points(void)
{
    static hf_register_info hf[] = {
        { &hf_gridwire_point_list,
          { "Point list", "gridwire.point_list", FT_STRING, BASE_NONE, NULL, 0, "The file that names this data",
            HFILL } },
    };
    static int *ett[] = { &ett_gridwire_point_list };

    proto_register_field_array(proto_get_id_by_filter_name("gridwire"), hf, G_N_ELEMENTS(hf));
    proto_register_subtree_array(ett, G_N_ELEMENTS(ett));
}

void
proto_reg_handoff_gridwire_points(void)
{
}
