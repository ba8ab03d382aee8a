/* Each row of a sample votes for its style.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "capture/log/dialect.h"

#include <string.h>

#define MAX_STYLES      32
#define MAX_SAMPLE_SIZE (4 << 20) /* bytes of the file */

typedef struct {
    hex_style_t style;
    uint64_t weight;
    unsigned rows, long_rows, padded, unpadded, single_spaced, bracketed;

    /* What the first number of each row does, when read as decimal. */
    unsigned counts_up, gives_length;
    unsigned too_long; /* for a length of two digits */
    bool carries;      /* it went from 9 to 10, where a byte would go to 0A */
    bool length_varies;
    bool body_varies; /* as it would not in a scan of addresses */
    uint32_t previous_body;
    int64_t previous_number;
} tally_t;

typedef struct {
    tally_t tallies[MAX_STYLES];
    unsigned headings; /* lines with a mark or a time that have bytes or stand above some */
    bool wordy_heading;
    bool heading_waits;
    bool below_ruler;
    bool has_ruler;
    unsigned stamps, stamp_arrows;
    int64_t previous_number; /* in any style */
} sample_t;

static tally_t *
find_tally(sample_t *sample, hex_style_t style)
{
    for (tally_t *tally = sample->tallies; tally < sample->tallies + MAX_STYLES; tally++) {
        if (tally->weight == 0 || (tally->style.prefix == style.prefix && tally->style.separator == style.separator)) {
            tally->style = style;
            return tally;
        }
    }
    return NULL;
}

static void
weigh_first_number(tally_t *tally, const row_t *row, int64_t *previous)
{
    const char *line = row->line.text;
    const char *first = line + row->run.start;
    int64_t rest = (int64_t)row->run.count - 1;

    /* A number of one digit has been left out of the run already. */
    if (row->run.start >= 2 && (first[-1] == row->run.style.separator || (first[-1] == ' ' && row->run.count == 1)) &&
        g_ascii_isdigit(first[-2]) && (row->run.start == 2 || is_one_of(first[-3], " \t,;"))) {
        first -= 2;
        rest++;
    }
    size_t digits = count_digits(first);
    int64_t number =
        digits >= 1 && digits <= 2 && !g_ascii_isalpha(first[digits]) ? g_ascii_strtoll(first, NULL, 10) : -1;
    bool counts_up = *previous >= 0 && number == *previous + 1;

    tally->counts_up += counts_up;
    tally->carries |= counts_up && number % 10 == 0;
    tally->gives_length += number == rest || row->run.bytes[0] == rest;
    tally->too_long += rest > 99 && row->run.bytes[0] != rest;
    tally->length_varies |= tally->rows > 1 && number != tally->previous_number;
    *previous = number;
    tally->previous_number = number;

    uint32_t body = 0; /* without the address and the CRC of a Modbus frame */
    for (size_t i = 1; i + 2 < row->run.count; i++) {
        body = body * 33 + row->run.bytes[i] + 1;
    }
    tally->body_varies |= tally->rows > 1 && body != tally->previous_body;
    tally->previous_body = body;
}

static void
vote(sample_t *sample, const row_t *row)
{
    const hex_run_t *run = &row->run;
    tally_t *tally = find_tally(sample, run->style);

    if (!tally) {
        return;
    }
    tally->weight += run->convincing ? MIN(run->count, 16) * (row->label.rank > RANK_HINT ? 16 : 8) : 1;
    tally->rows++;
    tally->long_rows += run->count > 2;
    tally->padded += run->leading_zero;
    tally->unpadded += run->unpadded && run->count > 2; /* "1 10" may be a length and a byte */
    tally->bracketed += hex_is_bracketed(row->line.text, run);
    tally->single_spaced += run->count > 2 && run->end - run->start <= 3 * run->count + 2 &&
                            !memchr(row->line.text + run->start, '\t', run->end - run->start);
    weigh_first_number(tally, row, &sample->previous_number);
}

static void
count_heading(sample_t *sample, const row_t *row)
{
    bool has_bytes = row->run.count >= 3;

    if (row->label.rank || row->stamp.kind) {
        sample->heading_waits = true;
        if (sample->headings == 0) {
            sample->wordy_heading = !has_bytes && (row->label.words >= 2 || !row->label.rank);
        }
    }
    if ((has_bytes || (row->run.count > 0 && row_is_bare(row))) && sample->heading_waits) {
        sample->headings++;
        sample->heading_waits = false;
    }
}

void
dialect_learn(text_t *text, row_parser_t *parser, dialect_t *dialect)
{
    sample_t sample = { .previous_number = -1 };
    text_line_t line;
    row_t row;

    *dialect = (dialect_t){ 0 };
    text_rewind(text);
    for (unsigned rows = 0; rows < DIALECT_SAMPLE && text_position(text) < MAX_SAMPLE_SIZE && text_next(text, &line);) {
        row_parse(parser, &line, &dialect->habits, &row);
        count_heading(&sample, &row);
        if (row.run.count > 0) {
            sample.has_ruler |= sample.below_ruler && row_starts_dump(&row);
            sample.below_ruler = row_resembles_ruler(&row);
        }
        sample.stamps += row.stamp.kind == STAMP_CLOCK;
        sample.stamp_arrows += row.stamp_arrow;
        if (!row.label.garbled && !sample.below_ruler &&
            ((row.run.convincing || (row.run.count > 0 && row.label.words == 0)))) {
            vote(&sample, &row);
            rows++;
        }
    }

    const tally_t *best = sample.tallies;
    for (const tally_t *tally = best + 1; tally < sample.tallies + MAX_STYLES; tally++) {
        /* Single bytes without a prefix fit any style, and so say nothing about it. */
        bool vacant = !best->style.prefix && !best->style.separator && tally->weight > 0;
        if (vacant || (tally->weight > best->weight && (tally->style.prefix || tally->style.separator))) {
            best = tally;
        }
    }
    hex_habits_t *habits = &dialect->habits;
    habits->known = best->weight > 0;
    habits->style = best->style;
    habits->padded = best->padded > best->unpadded;
    habits->single_spaced = best->single_spaced * 2 > best->long_rows;
    habits->leading_number =
        !best->style.prefix && best->style.separator != HEX_UNSPACED && best->rows >= 2 &&
        (((best->carries || (best->body_varies && best->rows >= 4)) && best->counts_up + 1 >= MIN(best->rows, 80)) ||
         (best->length_varies && best->gives_length >= 2 && best->gives_length + best->too_long == best->rows));
    habits->bracketed = best->bracketed * 2 > best->rows;
    habits->ruler = sample.has_ruler;
    habits->stamp_arrow = sample.stamp_arrows == sample.stamps;
    dialect->has_title = sample.headings == 1 && sample.wordy_heading;
}
