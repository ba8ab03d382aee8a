/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "iec103/comtrade.h"

#include <string.h>

#define LINE_END "\r\n"

enum {
    MAX_NAME = 64,
    MAX_STEM = 180, /* bytes; leaves room for the rest of a file's name */
    MISSING_SAMPLE = 99999,
};

/* A field has no quoting, and may be opened in a spreadsheet: no comma, nothing but ASCII, no start of a formula. */
static void
append_name(GString *text, const char *name)
{
    for (size_t i = 0; name[i] != '\0' && i < MAX_NAME; i++) {
        bool unsafe = !g_ascii_isprint(name[i]) || strchr(",;\"", name[i]) || (i == 0 && strchr("=+-@ ", name[i]));

        g_string_append_c(text, unsafe ? '_' : name[i]);
    }
}

/* With a decimal point in every locale. */
static void
append_number(GString *text, double value, const char *after)
{
    char digits[G_ASCII_DTOSTR_BUF_SIZE];

    g_string_append(text, g_ascii_formatd(digits, sizeof digits, "%.15g", value));
    g_string_append(text, after);
}

/* The format has no way to leave out the date, so an undated record is put on 1 January 1970. */
static void
append_time(GString *text, const gw_record_t *record, double seconds)
{
    bool dated = record->start.year != 0;
    GDateTime *minute =
        g_date_time_new_utc(dated ? (int)record->start.year : 1970, dated ? (int)record->start.month : 1,
                            dated ? (int)record->start.day : 1, (int)record->start.hour, (int)record->start.minute, 0);
    GDateTime *time =
        g_date_time_add(minute, record->start.millisecond * G_TIME_SPAN_MILLISECOND + llround(seconds * 1e6));
    char *whole_seconds = g_date_time_format(time, "%d/%m/%Y,%H:%M:%S");

    g_string_append_printf(text, "%s.%06d" LINE_END, whole_seconds, g_date_time_get_microsecond(time));
    g_free(whole_seconds);
    g_date_time_unref(time);
    g_date_time_unref(minute);
}

static void
append_identification(GString *text, const gw_record_t *record)
{
    char *station = g_strconcat(record->station, record->defect ? " INCOMPLETE: " : NULL, record->defect, NULL);
    char *device = g_strdup_printf("%s%sfault %u%s", record->device, record->device[0] != '\0' ? " " : "",
                                   record->number, record->start.year == 0 ? " (date not known)" : "");

    /* Of several defects, those are named that fit whole. */
    while (record->defect && strlen(station) > MAX_NAME && strchr(station, ';')) {
        *strrchr(station, ';') = '\0';
    }
    append_name(text, g_strdelimit(station, ";", '/'));
    g_string_append_c(text, ',');
    append_name(text, device);
    g_string_append(text, ",1999" LINE_END);
    g_free(station);
    g_free(device);
}

GString *
gw_comtrade_configuration(const gw_record_t *record)
{
    GString *text = g_string_new(NULL);

    append_identification(text, record);
    g_string_append_printf(text, "%u,%uA,%uD" LINE_END, record->analog_count + record->digital_count,
                           record->analog_count, record->digital_count);
    for (unsigned i = 0; i < record->analog_count; i++) {
        const gw_analog_channel_t *channel = &record->analog[i];
        bool has_ratio = channel->secondary != 0;
        const char *no_unit = channel->scaled ? "NONE" : "counts";

        g_string_append_printf(text, "%u,", i + 1);
        append_name(text, channel->name);
        g_string_append_printf(text, ",%s,,%s,", channel->phase, channel->unit[0] != '\0' ? channel->unit : no_unit);
        append_number(text, channel->scale, ",0,0,-32768,32767,");
        append_number(text, has_ratio ? channel->primary : 1, ",");
        append_number(text, has_ratio ? channel->secondary : 1, ",S" LINE_END);
    }
    for (unsigned i = 0; i < record->digital_count; i++) {
        g_string_append_printf(text, "%u,", i + 1);
        append_name(text, record->digital[i].name);
        g_string_append(text, ",,,0" LINE_END);
    }
    append_number(text, record->frequency, LINE_END "1" LINE_END);
    append_number(text, 1 / record->interval, ",");
    g_string_append_printf(text, "%u" LINE_END, record->sample_count);
    append_time(text, record, 0);
    append_time(text, record, isnan(record->trigger) ? 0 : record->trigger);
    g_string_append(text, "ASCII" LINE_END "1" LINE_END);
    return text;
}

/* By hand, since a record may have millions. */
static void
append_integer(GString *text, int64_t value, char after)
{
    char digits[24];
    char *at = digits + sizeof digits;
    uint64_t rest = (uint64_t)(value < 0 ? -value : value);

    *--at = after;
    do {
        *--at = (char)('0' + rest % 10);
        rest /= 10;
    } while (rest != 0);
    if (value < 0) {
        *--at = '-';
    }
    g_string_append_len(text, at, digits + sizeof digits - at);
}

GString *
gw_comtrade_data(const gw_record_t *record)
{
    GString *text = g_string_new(NULL);
    unsigned *passed = g_new0(unsigned, record->digital_count + 1); /* edges of each channel */
    int64_t interval = llround(record->interval * 1e6);

    for (uint32_t row = 0; row < record->sample_count; row++) {
        append_integer(text, row + 1, ',');
        append_integer(text, row * interval, ',');
        for (unsigned i = 0; i < record->analog_count; i++) {
            int32_t sample = record->analog[i].samples[row];

            append_integer(text, sample == GW_NO_SAMPLE ? MISSING_SAMPLE : sample, ',');
        }
        for (unsigned i = 0; i < record->digital_count; i++) {
            const gw_digital_channel_t *channel = &record->digital[i];

            if (passed[i] < channel->edge_count && channel->edges[passed[i]].sample == row) {
                passed[i]++;
            }
            /* The format has no unknown state. An edge is a change, so before the first the state was the other one. */
            append_integer(text, passed[i] > 0 ? channel->edges[passed[i] - 1].on : !channel->edges[0].on, ',');
        }
        g_string_append(g_string_truncate(text, text->len - 1), LINE_END);
    }
    g_free(passed);
    return text;
}

char *
gw_comtrade_file_stem(const char *station)
{
    GString *stem = g_string_new(NULL);
    char *valid = g_utf8_make_valid(station, -1);

    for (const char *at = valid; *at != '\0' && stem->len < MAX_STEM; at = g_utf8_next_char(at)) {
        gunichar character = g_utf8_get_char(at);

        if (g_unichar_isalnum(character)) {
            g_string_append_unichar(stem, g_unichar_tolower(character));
        } else if (character < 0x80 && strchr(" .:-_/", (int)character) && stem->len > 0 &&
                   stem->str[stem->len - 1] != '-') {
            g_string_append_c(stem, '-');
        }
    }
    g_free(valid);
    return g_string_free(stem, false);
}

char *
gw_comtrade_file_name(const gw_record_t *record, const char *extension)
{
    char *stem = gw_comtrade_file_stem(record->station);
    GString *name = g_string_new(stem);

    g_free(stem);
    g_string_append_printf(name, "_fault-%u_", record->number);
    if (record->start.year == 0) {
        g_string_append(name, "undated");
    } else {
        g_string_append_printf(name, "%04u%02u%02u-%02u%02u%02u", record->start.year, record->start.month,
                               record->start.day, record->start.hour, record->start.minute,
                               record->start.millisecond / 1000);
    }
    g_string_append_printf(name, "%s.%s", record->defect ? "_incomplete" : "", extension);
    return g_string_free(name, false);
}
