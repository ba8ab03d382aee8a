/* The words, numbers and strings of a GSD file. A statement takes a line, and a backslash joins the next line to it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GSD_TOKENS_H
#define GSD_TOKENS_H

#include "profibus/gsd/gsd.h"

typedef struct {
    const char *text; /* ends with NUL */
    const char *next;
    unsigned line; /* of `next` */
    enum {
        GSD_ENCODING_OPEN,
        GSD_UTF_8,
        GSD_WINDOWS_1252,
    } encoding;
} gsd_tokens_t;

/* The bytes as text for gsd_tokens_t, to be freed with g_free(). If they are no text: NULL, and the
 * line in which that shows. */
char *gsd_decode(const uint8_t *bytes, size_t length, unsigned *line);

/* Drops the rest of the statement. Returns whether another line follows. */
bool gsd_next_statement(gsd_tokens_t *tokens);
/* The same for a line that is not GSD, in which quotes and backslashes mean nothing. */
bool gsd_next_line(gsd_tokens_t *tokens);
bool gsd_statement_ends(gsd_tokens_t *tokens);

/* Gives the length of the keyword that comes next, which is 0 if there is none. */
size_t gsd_take_word(gsd_tokens_t *tokens, const char **word);

/* These take nothing, and give false or NULL, if something else comes next. */
bool gsd_take(gsd_tokens_t *tokens, char sign);
bool gsd_take_number(gsd_tokens_t *tokens, int64_t lowest, int64_t highest, int64_t *number);
const char *gsd_take_string(gsd_tokens_t *tokens, gsd_t *file);

/* The rest of the statement as a list of at most `room` bytes. Gives their number, or 0 if it is no such list. */
size_t gsd_take_bytes(gsd_tokens_t *tokens, uint8_t *bytes, size_t room);

#endif
