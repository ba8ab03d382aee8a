/* The passes over a log.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "capture/log/log.h"

#include <string.h>

#include "capture/log/shapes.h"

/* A dump of text telegrams, the poorest in control characters, has two in every 250 bytes or so. */
#define BYTES_PER_CONTROL 300

struct log {
    text_t *text;
    row_parser_t *parser;
    dialect_t dialect;
    shapes_t *shapes;
    date_tally_t dates;
    log_clock_t clock;
    sides_t sides;
    log_summary_t summary;
    bool titles_give_day;

    chunk_sink_t sink;
    void *context;
    chunk_t chunk; /* held back, as the next record may belong to it */
    uint8_t bytes[LOG_MAX_CHUNK];
    bool bytewise;
    bool accepted; /* the record before */
    uint64_t filled_lines, used_lines;
};

/* The date of a line without bytes, such as "Log started 2026-12-21". */
static bool
find_title_date(const row_t *row, stamp_t *date)
{
    *date = row->stamp;
    return row->run.count < 3 && !row->line.continued && (date->has_date || stamp_find_date(row->line.text, date));
}

static bool
survey_record(const record_t *record, void *context)
{
    log_t *log = context;

    shapes_add(log->shapes, record);
    return true;
}

static void
survey_row(const row_t *row, void *context)
{
    log_t *log = context;
    stamp_t date = row->stamp;

    if (row->line.length == 0) {
        return;
    }
    text_note(&log->summary.first_line, &row->line);
    if (!row->comment) {
        text_note(&log->summary.first_unread, &row->line);
    }
    if (date.has_date || (!log->dates.any_date && row->line.number <= 20 && find_title_date(row, &date))) {
        date_tally_add(&log->dates, &date, &row->line);
    }
}

static bool
starts_like_binary(text_t *text)
{
    text_line_t line;

    while (text_position(text) < TEXT_MAX_LINE && text_next(text, &line)) {
    }
    return text_controls(text) * 8 > text_position(text) && text_position(text) >= TEXT_MAX_LINE;
}

static bool
survey(log_t *log, const log_options_t *options, GError **error)
{
    log_summary_t *summary = &log->summary;
    record_handler_t handler = { survey_record, survey_row, log };
    stamp_tally_t stamps = { 0 };

    summary->encoding = text_encoding(log->text);
    summary->line_count = 1;
    summary->binary = !options->is_text && starts_like_binary(log->text);
    if (summary->binary) {
        return true;
    }
    dialect_learn(log->text, log->parser, &log->dialect);
    records_read(log->text, log->parser, &log->dialect, &handler);

    uint64_t bytes = shapes_decide(log->shapes, &stamps, &log->sides.tally);
    uint64_t controls = text_controls(log->text);
    summary->binary = !options->is_text && controls > bytes && controls * BYTES_PER_CONTROL >= text_position(log->text);
    summary->has_bytes = bytes > 0;
    log->titles_give_day = !g_date_valid(&options->first_day);
    return summary->binary || (sides_decide(&log->sides, summary, error) &&
                               clock_start(&log->clock, &stamps, &log->dates, options, summary, error));
}

log_t *
log_open(const log_source_t *source, const log_options_t *options, GError **error)
{
    text_t *text = text_open(source, options->encoding, error);
    if (!text) {
        return NULL;
    }
    log_t *log = g_new0(log_t, 1);
    log->text = text;
    log->parser = row_parser_new();
    log->shapes = shapes_new();
    log->chunk.bytes = log->bytes;
    if (!survey(log, options, error)) {
        log_close(log);
        return NULL;
    }
    return log;
}

const log_summary_t *
log_summary(const log_t *log)
{
    return &log->summary;
}

static void
note_record(log_lines_t *lines, const record_t *record)
{
    uint64_t count = lines->count + MAX(record->lines, 1) - record->headed;

    if (lines->count == 0) {
        *lines = record->first_line;
    }
    lines->count = MAX(count, 1);
}

static bool
flush_chunk(log_t *log)
{
    bool taken = log->chunk.length == 0 || log->sink(&log->chunk, log->context);

    log->chunk.length = 0;
    return taken;
}

static bool
convert_record(const record_t *record, void *context)
{
    log_t *log = context;
    chunk_t next = log->chunk;

    if (!record->sequel) {
        log->accepted = shapes_accept(log->shapes, record);
    }
    if (!log->accepted) {
        if (record->convincing && record->length >= 3 && !record->sequel) {
            note_record(&log->summary.left_out, record);
        }
        return true;
    }
    log->used_lines += record->lines;
    if (!record->sequel && !clock_advance(&log->clock, &record->stamp)) {
        note_record(&log->summary.bad_time, record);
    }
    sides_assign(&log->sides, record, &next);

    /* Tools that write one byte a line stamp only the first of each read. */
    bool joins = log->bytewise && record->length == 1 && log->clock.kind && !record->stamp.kind &&
                 next.direction == log->chunk.direction && next.line == log->chunk.line &&
                 log->chunk.length < LOG_MAX_CHUNK;
    if (!joins && !flush_chunk(log)) {
        return false;
    }
    memcpy(log->bytes + log->chunk.length, record->bytes, record->length);
    log->chunk.length += record->length;
    log->chunk.direction = next.direction;
    log->chunk.line = next.line;
    log->chunk.time = log->clock.now;
    log->bytewise = record->length == 1;
    return true;
}

static void
convert_row(const row_t *row, void *context)
{
    log_t *log = context;
    stamp_t date;

    log->summary.lines = row->line.number;
    log->filled_lines += row->line.length > 0 && !row->line.continued;
    if (row->broken && (row->run.convincing || row->label.rank > RANK_HINT || row->offset[0])) {
        text_note(&log->summary.broken, &row->line);
    }
    if (log->titles_give_day && log->summary.times >= LOG_TIMES_NO_YEAR && log->clock.kind == STAMP_CLOCK &&
        log->clock.now == 0 && find_title_date(row, &date)) {
        clock_set_day(&log->clock, &date);
    }
}

bool
log_read(log_t *log, chunk_sink_t sink, void *context)
{
    record_handler_t handler = { convert_record, convert_row, log };

    log->sink = sink;
    log->context = context;
    bool complete = records_read(log->text, log->parser, &log->dialect, &handler) && flush_chunk(log);
    log->summary.skipped = log->filled_lines - MIN(log->used_lines, log->filled_lines);
    return complete;
}

void
log_close(log_t *log)
{
    clock_clear(&log->clock);
    shapes_free(log->shapes);
    row_parser_free(log->parser);
    text_close(log->text);
    g_free(log);
}

typedef struct {
    const uint8_t *data;
    size_t size, position;
} memory_t;

static size_t
read_memory(void *context, uint8_t *buffer, size_t size)
{
    memory_t *memory = context;

    size = MIN(size, memory->size - memory->position);
    if (size > 0) {
        memcpy(buffer, memory->data + memory->position, size);
    }
    memory->position += size;
    return size;
}

static void
rewind_memory(void *context)
{
    ((memory_t *)context)->position = 0;
}

bool
log_read_memory(const uint8_t *data, size_t size, chunk_sink_t sink, void *context)
{
    memory_t memory = { data, size, 0 };
    log_source_t source = { read_memory, rewind_memory, &memory };
    g_autoptr(GTimeZone) utc = g_time_zone_new_utc();
    log_options_t options = { .zone = utc };
    log_t *log = log_open(&source, &options, NULL);

    if (!log) {
        return false;
    }
    bool complete = !log->summary.binary && log->summary.has_bytes && log_read(log, sink, context);
    log_close(log);
    return complete;
}
