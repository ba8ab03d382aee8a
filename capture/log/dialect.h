/* Learns from the start of a log how it writes its bytes.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef CAPTURE_LOG_DIALECT_H
#define CAPTURE_LOG_DIALECT_H

#include "capture/log/row.h"

#define DIALECT_SAMPLE 4096 /* rows of bytes */

typedef struct {
    hex_habits_t habits;
    bool has_title; /* its one line with a mark or a time is a title, which says nothing about each row */
} dialect_t;

void dialect_learn(text_t *text, row_parser_t *parser, dialect_t *dialect);

#endif
