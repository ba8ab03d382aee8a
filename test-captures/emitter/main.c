/* gridwire-emit: writes the reference captures, and the values that are in them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "run.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include <glib/gstdio.h>

#define GROUP(name) extern const scenario_t name[];
#include "groups.inc"
#undef GROUP

#define GROUP(name) name,
static const scenario_t *const groups[] = {
#include "groups.inc"
    NULL
};
#undef GROUP

enum {
    EXIT_USAGE = 2,
};

G_GNUC_NORETURN G_GNUC_PRINTF(2, 3) static void fail(int status, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_printerr("gridwire-emit: %s\n", message);
    exit(status);
}

static bool
is_named(const scenario_t *scenario, const char *name)
{
    return strcmp(name, scenario->name) == 0 || strcmp(name, "all") == 0 ||
           (strcmp(name, "tour") == 0 && scenario->flags & IN_TOUR);
}

/* Those that decode with no options come first. */
static void
find_scenarios(const char *name, GPtrArray *found)
{
    unsigned before = found->len;

    for (int with_options = 0; with_options <= 1; with_options++) {
        for (const scenario_t *const *group = groups; *group; group++) {
            for (const scenario_t *scenario = *group; scenario->name; scenario++) {
                if (is_named(scenario, name) && (scenario->options != NULL) == with_options) {
                    g_ptr_array_add(found, (void *)scenario);
                }
            }
        }
    }
    if (found->len == before) {
        fail(EXIT_USAGE, "there is no scenario \"%s\"; --list shows them", name);
    }
}

static void
list_scenarios(void)
{
    static const char *const flag_names[] = { "tour", "direction", "timing", "datagrams", "modbus-tcp" };
    GPtrArray *all = g_ptr_array_new();

    find_scenarios("all", all);
    for (unsigned i = 0; i < all->len; i++) {
        const scenario_t *scenario = all->pdata[i];

        printf("%s\t%s\t%s\t", scenario->name, scenario->summary, scenario->protocol);
        for (unsigned bit = 0, listed = 0; bit < G_N_ELEMENTS(flag_names); bit++) {
            if (scenario->flags & 1U << bit) {
                printf("%s%s", listed++ ? "," : "", flag_names[bit]);
            }
        }
        printf("\t%s\n", scenario->options ? scenario->options : "");
    }
    g_ptr_array_unref(all);
}

static const carrier_t *
find_carrier(const char *name)
{
    for (const carrier_t *const *carrier = carriers; *carrier; carrier++) {
        if (!name || strcmp(name, (*carrier)->name) == 0) {
            return *carrier;
        }
    }
    fail(EXIT_USAGE, "there is no carrier \"%s\"; --help lists them", name);
}

static cut_t
find_cut(const char *name)
{
    static const char *const names[] = { "whole", "bytewise", "random", "burst" };

    for (unsigned cut = 0; cut < G_N_ELEMENTS(names); cut++) {
        if (!name || strcmp(name, names[cut]) == 0) {
            return (cut_t)cut;
        }
    }
    fail(EXIT_USAGE, "there is no cut \"%s\"; --help lists them", name);
}

static FILE *
create(const char *path)
{
    FILE *file = strcmp(path, "-") == 0 ? stdout : g_fopen(path, "wb");

    if (!file) {
        fail(EXIT_FAILURE, "cannot write %s: %s", path, g_strerror(errno));
    }
    return file;
}

static void
finish(FILE *file, const char *path)
{
    if (file && (ferror(file) || fclose(file) != 0)) {
        fail(EXIT_FAILURE, "cannot write %s: %s", path, g_strerror(errno));
    }
}

static struct {
    char *output, *values, *carrier, *cut, *script;
    gint64 frames;
    int seed, stations, damage;
    gboolean no_direction, name_protocol, list;
} given = { .seed = 1, .stations = 3 };

static void
parse_options(int *argc, char ***argv)
{
    const GOptionEntry options[] = {
        { "write", 'w', 0, G_OPTION_ARG_FILENAME, &given.output, "The pcapng file to write; - for stdout", "OUT" },
        { "frames", 0, 0, G_OPTION_ARG_INT64, &given.frames, "Send exactly this many frames", "N" },
        { "carrier", 0, 0, G_OPTION_ARG_STRING, &given.carrier,
          "pdu (default), dlt, rtac, tcp, rfc2217, udp, usb, cdc, ftdi or ftdi-bare", "C" },
        { "cut", 0, 0, G_OPTION_ARG_STRING, &given.cut, "Packets: whole (default), bytewise, random or burst", "HOW" },
        { "seed", 0, 0, G_OPTION_ARG_INT, &given.seed, "For --cut random and --damage", "N" },
        { "damage", 0, 0, G_OPTION_ARG_INT, &given.damage, "Spoil this share of the frames, for fuzzing", "PERCENT" },
        { "no-direction", 0, 0, G_OPTION_ARG_NONE, &given.no_direction, "Record as a single tap would", NULL },
        { "name-protocol", 0, 0, G_OPTION_ARG_NONE, &given.name_protocol, "Write the protocol into exported PDUs",
          NULL },
        { "stations", 0, 0, G_OPTION_ARG_INT, &given.stations, "For scenarios with many stations", "N" },
        { "values", 0, 0, G_OPTION_ARG_FILENAME, &given.values, "Write the values sent: frame, field, kind, value",
          "FILE" },
        { "script", 0, 0, G_OPTION_ARG_FILENAME, &given.script,
          "In place of a scenario, send packets such as \"> 10 5b 01 5c 16; +80 < e5\"", "FILE" },
        { "list", 0, 0, G_OPTION_ARG_NONE, &given.list, "List the scenarios: name, summary, protocol, flags, options",
          NULL },
        { NULL, 0, 0, 0, NULL, NULL, NULL },
    };
    GOptionContext *context = g_option_context_new("SCENARIO... -w OUT");
    GError *error = NULL;

    g_option_context_set_summary(
        context,
        "Writes reference traffic. The scenario \"tour\" has a line of each protocol, and \"all\" has every scenario.");
    g_option_context_add_main_entries(context, options, NULL);
    if (!g_option_context_parse(context, argc, argv, &error)) {
        fail(EXIT_USAGE, "%s", error->message);
    }
    g_option_context_free(context);
    if (given.frames < 0 || given.stations < 1 || given.damage < 0) {
        fail(EXIT_USAGE, "--frames, --stations and --damage need a positive number");
    }
}

int
main(int argc, char **argv)
{
    char *script = NULL;
    GError *error = NULL;

    parse_options(&argc, &argv);
    if (given.list) {
        list_scenarios();
        return EXIT_SUCCESS;
    }
    if ((argc == 1) == !given.script || !given.output) {
        fail(EXIT_USAGE, "give a scenario and -w OUT; see --help and --list");
    }
    if (given.script && !g_file_get_contents(given.script, &script, NULL, &error)) {
        fail(EXIT_FAILURE, "%s", error->message);
    }
    GPtrArray *scenarios = g_ptr_array_new();
    if (script) {
        g_ptr_array_add(scenarios, (void *)script_scenario(script));
    }
    for (int i = 1; i < argc; i++) {
        find_scenarios(argv[i], scenarios);
    }
    plan_t plan = { .carrier = find_carrier(given.carrier),
                    .cut = find_cut(given.cut),
                    .seed = (uint32_t)given.seed,
                    .no_direction = given.no_direction,
                    .name_protocol = given.name_protocol,
                    .frames = (uint64_t)given.frames,
                    .stations = (unsigned)given.stations,
                    .damage = (unsigned)given.damage };
    plan.values = given.values ? create(given.values) : NULL;
    plan.capture = create(given.output);
    run_scenarios(&plan, (const scenario_t *const *)scenarios->pdata, scenarios->len);
    finish(plan.capture, given.output);
    finish(plan.values, given.values);
    g_ptr_array_unref(scenarios);
    g_free(script);
    return EXIT_SUCCESS;
}
