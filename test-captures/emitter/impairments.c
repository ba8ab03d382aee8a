/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "impairments.h"

#include <string.h>

static const struct {
    const char *name;
    unsigned usual;
    unsigned most; /* 1 if it takes no amount */
    const char *help;
} kinds[IMPAIRMENT_COUNT] = {
    [DROP] = { "drop", 5, 100, "At N % of the packets, the capture misses one to four" },
    [DUPLICATE] = { "duplicate", 20, 100, "TCP, UDP: N % of the packets are captured twice" },
    [REORDER] = { "reorder", 20, 100, "TCP: N % of the segments come second half first. UDP: after the next" },
    [OVERLAP] = { "overlap", 20, 100, "TCP: N % of the segments are sent in part, and then again with more" },
    [EARLY_REPLY] = { "early-reply", 20, 100, "With direction: N % of the replies are captured before the request" },
    [RECONNECT] = { "reconnect", 10, 100, "TCP, UDP: before N % of the polls, the master takes a new port" },
    [CONNECT_PER_POLL] = { "connect-per-poll", 1, 1, "TCP, UDP: it does so before every poll" },
    [OUTAGE] = { "outage", 5, 100, "TCP: before N % of the polls, the connection is down for 30 s" },
    [RESET] = { "reset", 5, 100, "TCP: within N % of the segments the connection breaks, and the rest is lost" },
    [MIDWAY] = { "midway", 30, UINT_MAX / 2, "The capture starts after one to N packets of data" },
    [REQUESTS_ONLY] = { "requests-only", 1, 1, "Only the master's direction is captured" },
    [REPLIES_ONLY] = { "replies-only", 1, 1, "Only the devices' direction is captured" },
    [ECHO] = { "echo", 1, 1, "Serial lines: the adapter hears all that it sends" },
    [COARSE] = { "coarse", 1000, 60000, "Time stamps are multiples of N ms" },
    [CORRUPT] = { "corrupt", 5, 100, "Serial lines: N % of the frames are captured with one wrong bit" },
};

static char *
parse_one(impairments_t *impairments, const char *text)
{
    size_t length = strcspn(text, "=");

    for (size_t i = 0; i < IMPAIRMENT_COUNT; i++) {
        guint64 amount = kinds[i].usual;

        if (strlen(kinds[i].name) != length || strncmp(kinds[i].name, text, length) != 0) {
            continue;
        }
        if (text[length] && !g_ascii_string_to_unsigned(text + length + 1, 10, 0, kinds[i].most, &amount, NULL)) {
            return g_strdup_printf("%s takes a number from 0 to %u", kinds[i].name, kinds[i].most);
        }
        impairments->amount[i] = (unsigned)amount;
        return NULL;
    }
    return g_strdup_printf("there is no impairment \"%s\"; --help lists them", text);
}

char *
impairments_parse(impairments_t *impairments, const char *list)
{
    char **names = g_strsplit(list, ",", -1);
    char *error = NULL;

    for (char **name = names; *name && !error; name++) {
        error = parse_one(impairments, *name);
    }
    g_strfreev(names);
    return error;
}

bool
is_impaired(const impairments_t *impairments)
{
    return memcmp(impairments, &(impairments_t){ 0 }, sizeof *impairments) != 0;
}

char *
impairments_help(void)
{
    GString *help = g_string_new("");

    for (size_t i = 0; i < IMPAIRMENT_COUNT; i++) {
        char *name = g_strdup_printf(kinds[i].most > 1 ? "%s[=%u]" : "%s", kinds[i].name, kinds[i].usual);

        g_string_append_printf(help, "  %-18s %s\n", name, kinds[i].help);
        g_free(name);
    }
    return g_string_free(help, false);
}

bool
strikes(const roughness_t *roughness, impairment_t impairment)
{
    unsigned percent = roughness->given.amount[impairment];

    return percent > 0 && throw_dice(roughness, 1, 100) <= percent;
}

unsigned
throw_dice(const roughness_t *roughness, size_t least, size_t most)
{
    return (unsigned)g_rand_int_range(roughness->random, (gint32)least, (gint32)most + 1);
}
