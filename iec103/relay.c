/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "iec103/relay.h"

#include <math.h>

#include "iec103/bus.h"
#include "iec103/bus-points.h"
#include "plugins/site/device.h"

enum {
    U_RATED,
    I_RATED,
    F_RATED,
    FACTOR,
    UEN_RATED,
    IN_RATED,
    FUN,
    SETTINGS,
};

static const char *const factor_names[] = { "1.2", "2.4", NULL };
static const double factors[] = { 1.2, 2.4 };

static const gw_setting_t relay_settings[SETTINGS + 1] = {
    [U_RATED] = { .name = "u_rated" },
    [I_RATED] = { .name = "i_rated" },
    [F_RATED] = { .name = "f_rated" },
    [FACTOR] = { .name = "factor", .choices = factor_names },
    [UEN_RATED] = { .name = "uen_rated" },
    [IN_RATED] = { .name = "in_rated" },
    [FUN] = { .name = "fun" },
};

static const gw_device_t relay = { .name = "relay", .buses = { &iec103_bus }, .settings = relay_settings };

static double
number(const gw_settings_t *settings, unsigned setting)
{
    return settings && settings->given[setting] ? settings->value[setting] : 0;
}

void
iec103_relay_full_scales(gw_line_t *line, unsigned address, double full_scales[IEC103_BASES])
{
    const gw_settings_t *settings = gw_device_settings(&relay, &iec103_bus, line, address);
    double factor = settings && settings->given[FACTOR] ? factors[(unsigned)settings->value[FACTOR]] : 0;

    full_scales[IEC103_PHASE_CURRENT] = factor * number(settings, I_RATED);
    full_scales[IEC103_EARTH_CURRENT] = factor * number(settings, IN_RATED);
    full_scales[IEC103_LINE_VOLTAGE] = factor * number(settings, U_RATED);
    full_scales[IEC103_PHASE_VOLTAGE] = factor * number(settings, U_RATED) / sqrt(3);
    full_scales[IEC103_EARTH_VOLTAGE] = factor * number(settings, UEN_RATED);
    full_scales[IEC103_POWER] = factor * sqrt(3) * number(settings, U_RATED) * number(settings, I_RATED);
    full_scales[IEC103_FREQUENCY] = factor * number(settings, F_RATED);
}

bool
iec103_relay_lacks_factor(gw_line_t *line, unsigned address)
{
    const gw_settings_t *settings = gw_device_settings(&relay, &iec103_bus, line, address);

    return settings && !settings->given[FACTOR] && (settings->given[I_RATED] || settings->given[U_RATED]);
}

double
iec103_relay_frequency(gw_line_t *line, unsigned address)
{
    return number(gw_device_settings(&relay, &iec103_bus, line, address), F_RATED);
}

bool
iec103_relay_uses_fun(gw_line_t *line, unsigned address, unsigned fun)
{
    return fun != 0 && number(gw_device_settings(&relay, &iec103_bus, line, address), FUN) == fun;
}

void
iec103_register_relay(void)
{
    gw_device_register(&relay);
    iec103_register_points();
}
