/* Finds rows of bytes written in hex.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef CAPTURE_LOG_HEX_H
#define CAPTURE_LOG_HEX_H

#include "capture/log/text.h"

#define HEX_UNSPACED 'u' /* in place of a separator */
#define HEX_STRING   's' /* in place of a separator: a string with escapes, see literal.h */

typedef struct {
    char prefix;    /* 'x' for 0x, or the character before each byte; 0 for none */
    char separator; /* its first character, ' ' for any blanks; 0 if there is one byte only */
} hex_style_t;

/* How a log writes its bytes; see dialect.h. */
typedef struct {
    bool known;
    hex_style_t style;
    bool padded;         /* bytes always have two digits */
    bool single_spaced;  /* so a wide gap ends a column */
    bool leading_number; /* a counter or length stands before the bytes, and looks like one of them */
    bool bracketed;      /* rows stand in brackets, so "[10]" is a byte and no count */
    bool ruler;          /* the columns of dumps are headed "00 01 02 ... 0F" */
    bool stamp_arrow;    /* "->" follows every time, as in the Arduino serial monitor, and is no direction */
} hex_habits_t;

typedef struct {
    size_t start, end; /* in the line */
    size_t count;
    const uint8_t *bytes;
    hex_style_t style;
    bool convincing;   /* not what decimal numbers or a word could look like */
    bool unpadded;     /* some byte has one digit */
    bool leading_zero; /* some byte is written like 01 */
    bool words;        /* in groups of four digits */
    bool ascii_column; /* the same bytes follow as text */
} hex_run_t;

typedef struct hex_scanner hex_scanner_t;

hex_scanner_t *hex_scanner_new(void);
void hex_scanner_free(hex_scanner_t *scanner);

/* Finds the next run at or after *position, and moves that on. The run's bytes last until the next call. */
bool hex_next_run(hex_scanner_t *scanner, const char *line, size_t *position, const hex_habits_t *habits,
                  hex_run_t *run);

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
