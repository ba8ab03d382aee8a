/* The settings column of the device table.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugins/site/settings.h"

#include <math.h>

static char *
refuse_name(const gw_device_t *device, const char *name)
{
    GString *message = g_string_new(NULL);

    g_string_printf(message, "Unknown setting \"%s\". ", name);
    if (!device->settings || !device->settings->name) {
        g_string_append_printf(message, "The device %s has no settings", device->name);
    } else {
        g_string_append_printf(message, "The settings of %s, each written as name=value, are: ", device->name);
        for (const gw_setting_t *setting = device->settings; setting->name; setting++) {
            g_string_append_printf(message, "%s%s", setting == device->settings ? "" : ", ", setting->name);
        }
    }
    return g_string_free(message, FALSE);
}

static char *
parse_choice(const gw_setting_t *setting, const char *text, double *value)
{
    for (unsigned i = 0; setting->choices[i]; i++) {
        if (g_ascii_strcasecmp(setting->choices[i], text) == 0) {
            *value = i;
            return NULL;
        }
    }
    char *valid = g_strjoinv(", ", (char **)setting->choices);
    char *message = g_strdup_printf("%s cannot be \"%s\". It is one of: %s", setting->name, text, valid);

    g_free(valid);
    return message;
}

static char *
parse_number(const gw_setting_t *setting, const char *text, double *value)
{
    char *end;

    *value = g_ascii_strtod(text, &end);
    if (setting->ratio && *value > 0 && *end == '/') {
        *value /= g_ascii_strtod(end + 1, &end);
    }
    if (*end == '\0' && *value > 0 && isfinite(*value)) {
        return NULL;
    }
    return g_strdup_printf("%s cannot be \"%s\". It is a number above 0 without a unit, such as 2.5%s", setting->name,
                           text, setting->ratio ? ", or primary/secondary, such as 400/5" : "");
}

static char *
parse_setting(const gw_device_t *device, char *word, gw_settings_t *settings)
{
    char *equals = strchr(word, '=');
    const char *text = equals ? equals + 1 : "";

    if (equals) {
        *equals = '\0';
    }
    for (unsigned i = 0; device->settings && i < GW_MAX_SETTINGS && device->settings[i].name; i++) {
        const gw_setting_t *setting = &device->settings[i];

        if (g_ascii_strcasecmp(setting->name, word) != 0) {
            continue;
        }
        if (settings->given[i]) {
            return g_strdup_printf("%s is given twice", setting->name);
        }
        settings->given[i] = true;
        return (setting->choices ? parse_choice : parse_number)(setting, text, &settings->value[i]);
    }
    return refuse_name(device, word);
}

char *
gw_settings_parse(const gw_device_t *device, const char *text, gw_settings_t *settings)
{
    /* Spaces part the settings, but not next to "=" or "/". A comma does too, but not inside a number. */
    char **words = g_regex_split_simple("(?<![=/\\s])\\s++(?![=/])|;|,(?!\\d)", text, 0, 0);
    char *error = NULL;

    *settings = (gw_settings_t){ 0 };
    for (char **word = words; *word && !error; word++) {
        char **parts = g_regex_split_simple("\\s*([=/])\\s*", g_strstrip(*word), 0, 0);
        char *joined = g_strjoinv("", parts);

        if (*joined) {
            error = parse_setting(device, joined, settings);
        }
        g_free(joined);
        g_strfreev(parts);
    }
    g_strfreev(words);
    return error;
}
