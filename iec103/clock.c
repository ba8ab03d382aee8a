/* A relay's time has no zone, so it is compared with UTC. A message that waited to be polled makes the clock seem slow.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "iec103/clock.h"

#include <math.h>

#define MS_PER_DAY   (24.0 * 60 * 60 * 1000)
#define ZONE_STEP_MS (30.0 * 60 * 1000)

/* Time stamps below this count from the start of a log that has no dates. */
#define EARLIEST_STAMP (INT64_C(365) * 24 * 60 * 60 * GW_SECOND)

static int hf_iec103_clock_offset = -1;
static int hf_iec103_clock_offset_in_zone = -1;

static const gw_figure_t offset_figure = { "clock_offset", "Clock ahead of the capture's UTC", "ms" };
static const gw_figure_t offset_in_zone_figure = { "clock_offset_in_zone", "Clock ahead, apart from a time zone",
                                                   "ms" };

/* An interrogation may repeat the time of a point's last change. */
static bool
is_fresh(unsigned cause)
{
    return cause == IEC103_COT_SPONTANEOUS || cause == IEC103_COT_TEST_MODE || cause == IEC103_COT_TIME_SYNC ||
           cause == IEC103_COT_LOCAL || cause == IEC103_COT_REMOTE || cause == IEC103_COT_COMMAND ||
           cause == IEC103_COT_COMMAND_REFUSED;
}

static double
days_since_1970(const iec103_time_t *time)
{
    GDate date;
    GDate epoch;

    g_date_clear(&date, 1);
    g_date_clear(&epoch, 1);
    g_date_set_dmy(&date, time->day, (GDateMonth)time->month, time->year);
    g_date_set_dmy(&epoch, 1, G_DATE_JANUARY, 1970);
    return g_date_days_between(&epoch, &date);
}

static void
add_offset(const iec103_reader_t *reader, int hf, const gw_figure_t *figure, double milliseconds)
{
    proto_item_set_generated(proto_tree_add_double(reader->tree, hf, reader->tvb, 0, 0, milliseconds / 1000));
    gw_report_figure(reader->frame, reader->frame->station, figure, milliseconds);
}

void
iec103_compare_clock(const iec103_reader_t *reader, const iec103_time_t *time)
{
    const gw_frame_t *frame = reader->frame;

    if (!iec103_is_news(reader) || reader->asdu.from_master || !is_fresh(reader->asdu.cause) || !time->readable ||
        time->invalid || time->size < IEC103_CP32 || frame->start < EARLIEST_STAMP) {
        return;
    }

    gw_time_t captured = (frame->start + GW_MILLISECOND / 2) / GW_MILLISECOND;
    double offset = (double)iec103_time_of_day(time) - (double)captured;

    offset = time->size == IEC103_CP56 ? offset + days_since_1970(time) * MS_PER_DAY : remainder(offset, MS_PER_DAY);
    add_offset(reader, hf_iec103_clock_offset, &offset_figure, offset);
    /* No zone explains a day. */
    add_offset(reader, hf_iec103_clock_offset_in_zone, &offset_in_zone_figure,
               fabs(offset) < MS_PER_DAY * 15 / 24 ? remainder(offset, ZONE_STEP_MS) : offset);
}

void
iec103_register_clock(int proto)
{
    static hf_register_info fields[] = {
        IEC103_FIELD(hf_iec103_clock_offset, "Clock offset (s)", "clock_offset", FT_DOUBLE, BASE_NONE, NULL, 0,
                     "The relay's time less the capture's time in UTC; within 12 hours if the relay sends no date"),
        IEC103_FIELD(hf_iec103_clock_offset_in_zone, "Clock offset apart from a time zone (s)", "clock_offset.in_zone",
                     FT_DOUBLE, BASE_NONE, NULL, 0,
                     "Assumes that whole half hours of the offset are the relay's time zone"),
    };

    proto_register_field_array(proto, fields, array_length(fields));
}
