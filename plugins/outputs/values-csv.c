/* Every value and state as a row of CSV, written as it comes.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugins/outputs/outputs.h"

#include <float.h>

#include "plugins/entry/command-line.h"
#include "plugins/outputs/text.h"

#define HEADER "time,frame,protocol,station,name,value,unit,quality,text,line\n"

typedef struct {
    FILE *file;
    bool flush;    /* after each packet: tshark's -l covers only what tshark itself prints */
    GString *lead; /* the cells that all rows of a frame start with */
    GString *rows;
} csv_t;

const char *
gw_quality_name(gw_quality_t quality)
{
    static const char *const names[] = {
        [GW_QUALITY_GOOD] = "good",       [GW_QUALITY_ASSUMED] = "assumed",   [GW_QUALITY_OVERFLOW] = "overflow",
        [GW_QUALITY_INVALID] = "invalid", [GW_QUALITY_UNSCALED] = "unscaled",
    };

    return names[quality];
}

static void
append_cell(GString *row, const char *text, char after)
{
    gw_append_csv(row, text);
    g_string_append_c(row, after);
}

static void
compose_lead(GString *lead, const gw_frame_t *frame)
{
    gw_append_time(lead, frame->end, 'T', 6);
    g_string_append_printf(lead, "%s,%u,", lead->len > 0 ? "Z" : "", frame->packet);
    append_cell(lead, frame->protocol, ',');
    append_cell(lead, frame->station != NULL ? frame->station->name : NULL, ',');
}

static void
append_rows(csv_t *csv, const gw_frame_t *frame)
{
    g_string_truncate(csv->lead, 0);
    for (const gw_finding_t *finding = frame->findings; finding != NULL; finding = finding->next) {
        if (finding->kind != GW_FINDING_VALUE && finding->kind != GW_FINDING_STATE) {
            continue;
        }
        if (csv->lead->len == 0) {
            compose_lead(csv->lead, frame);
        }
        g_string_append_len(csv->rows, csv->lead->str, (gssize)csv->lead->len);
        append_cell(csv->rows, finding->name, ',');
        if (finding->quality != GW_QUALITY_INVALID) {
            gw_append_number(csv->rows, finding->value, DBL_DIG);
        }
        g_string_append_c(csv->rows, ',');
        append_cell(csv->rows, finding->quality != GW_QUALITY_UNSCALED ? finding->unit : NULL, ',');
        append_cell(csv->rows, gw_quality_name(finding->quality), ',');
        append_cell(csv->rows, finding->text, ',');
        append_cell(csv->rows, frame->line->name, '\n');
    }
}

static tap_packet_status
write_rows(void *state, packet_info *pinfo _U_, epan_dissect_t *edt _U_, const void *data, tap_flags_t flags _U_)
{
    csv_t *csv = state;

    g_string_truncate(csv->rows, 0);
    for (const gw_frame_t *frame = data; frame != NULL; frame = frame->next) {
        append_rows(csv, frame);
    }
    if (fwrite(csv->rows->str, 1, csv->rows->len, csv->file) < csv->rows->len ||
        (csv->flush && fflush(csv->file) != 0)) {
        return TAP_PACKET_FAILED;
    }
    return TAP_PACKET_DONT_REDRAW;
}

static void *
open_csv(FILE *file, const char *filter, GString **error)
{
    csv_t *csv = g_new(csv_t, 1);

    *error = register_tap_listener(GW_TAP_NAME, csv, filter, TL_REQUIRES_NOTHING, NULL, write_rows, NULL, NULL);
    if (*error != NULL) {
        g_free(csv);
        return NULL;
    }
    char *line_buffered = gw_tshark_option('l', NULL);

    *csv = (csv_t){ file, line_buffered != NULL, g_string_new(NULL), g_string_new(NULL) };
    g_free(line_buffered);
    fputs(HEADER, file);
    return csv;
}

static void
close_csv(void *state)
{
    csv_t *csv = state;

    remove_tap_listener(csv);
    g_string_free(csv->lead, TRUE);
    g_string_free(csv->rows, TRUE);
    g_free(csv);
}

const gw_output_t gw_values_output = { open_csv, close_csv };
