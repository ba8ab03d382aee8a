/* The ordinary defects of a site's network, adapters and capture tools.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IMPAIRMENTS_H
#define IMPAIRMENTS_H

#include "emit.h"

typedef enum {
    DROP,
    DUPLICATE,
    REORDER,
    OVERLAP,
    EARLY_REPLY,
    RECONNECT,
    CONNECT_PER_POLL,
    OUTAGE,
    RESET,
    MIDWAY,
    REQUESTS_ONLY,
    REPLIES_ONLY,
    ECHO,
    COARSE,
    CORRUPT,
    IMPAIRMENT_COUNT,
} impairment_t;

/* An amount of 0 is off. impairments_help() gives the units. */
typedef struct {
    unsigned amount[IMPAIRMENT_COUNT];
} impairments_t;

/* Reads a list such as "drop=5,echo". Gives a message to free, or NULL if all is well. */
char *impairments_parse(impairments_t *impairments, const char *list);
bool is_impaired(const impairments_t *impairments);
/* A line for each; to be freed. */
char *impairments_help(void);

/* One line's impairments, and the dice that they throw. */
typedef struct {
    impairments_t given;
    GRand *random;
} roughness_t;

/* Whether an impairment that is given in percent strikes now. */
bool strikes(const roughness_t *roughness, impairment_t impairment);
/* From `least` to `most`. */
unsigned throw_dice(const roughness_t *roughness, size_t least, size_t most);

#endif
