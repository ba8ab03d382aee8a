/* Finds rows of bytes written in hex.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef CAPTURE_LOG_HEX_H
#define CAPTURE_LOG_HEX_H

#include "capture/log/reading.h"
#include "capture/log/text.h"

typedef struct {
    size_t start, end; /* in the line */
    size_t count;
    const uint8_t *bytes;
    hex_style_t style;
    bool convincing;   /* not what decimal numbers or a word could look like */
    bool unpadded;     /* some byte has one digit */
    bool leading_zero; /* some byte is written like 01 */
    bool words;        /* in groups of several bytes */
    bool decimal;      /* no byte has a letter or a prefix */
    bool trimmed;      /* a number beside it was left out by its look */
    bool ascii_column; /* the same bytes follow as text */
} hex_run_t;

typedef struct hex_scanner hex_scanner_t;

hex_scanner_t *hex_scanner_new(void);
void hex_scanner_free(hex_scanner_t *scanner);

/* Finds the next run at or after *position, and moves that on. The run's bytes last until the next call. */
bool hex_next_run(hex_scanner_t *scanner, const char *line, size_t *position, const reading_t *reading, hex_run_t *run);
/* The bytes in rows that are surely hex. */
size_t hex_count(hex_scanner_t *scanner, const char *text, const reading_t *reading);
/* Takes every number of the text. False if it holds anything else but punctuation. */
bool hex_read_all(hex_scanner_t *scanner, const char *text, const reading_t *reading, GByteArray *bytes);

/* Fewer than three bytes could be any number in a sentence. */
static inline bool
hex_is_solid(const hex_run_t *run)
{
    return run->convincing && run->count >= 3;
}

/* The bytes of a run that would be missed. A long decimal number is rather a counter or a time. */
static inline size_t
hex_worth_counting(const hex_run_t *run)
{
    return hex_is_solid(run) && !(run->decimal && run->style.separator == HEX_UNSPACED) ? run->count : 0;
}

static inline bool
hex_is_bracketed(const char *line, const hex_run_t *run)
{
    return run->start > 0 && is_one_of(line[run->start - 1], "([") && is_one_of(line[run->end], ")]") &&
           run->style.separator != ']';
}

static inline bool
hex_styles_agree(hex_style_t a, hex_style_t b)
{
    return a.prefix == b.prefix && (a.separator == b.separator || !a.separator || !b.separator);
}

#endif
