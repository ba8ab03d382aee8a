/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "run.h"

#define USUAL_GAP_MS 2.0

static const char *script_text;

static void
send_packet(emitter_t *emitter, const char *text)
{
    double gap = USUAL_GAP_MS;
    char *rest = NULL;

    if (*text == '+') {
        gap = g_ascii_strtod(text + 1, &rest);
        text = g_strchug(rest);
    }
    emit_pause(emitter, (uint64_t)(gap * 1000));
    emit_hex(emitter, *text == '<' ? DEVICE : MASTER, text);
}

static void
run_script(emitter_t *emitter)
{
    char **packets = g_strsplit_set(script_text, ";\n", -1);

    emit_baud(emitter, 0);
    for (char **packet = packets; *packet; packet++) {
        if (*g_strstrip(*packet)) {
            send_packet(emitter, *packet);
        }
    }
    g_strfreev(packets);
}

const scenario_t *
script_scenario(const char *script)
{
    static const scenario_t scenario = { .name = "script", .run = run_script };

    script_text = script;
    return &scenario;
}
