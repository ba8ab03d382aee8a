/* A physical value in the tree and in the outputs.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugins/points/value.h"

#include <math.h>

#define FIELD_DIGITS 12 /* more than any device measures, and fewer than carry the noise of binary arithmetic */
#define EXACT_DIGITS 10 /* a 32-bit counter is shown in full */
#define LABEL_DIGITS 7
#define INFO_DIGITS  5
#define FLOAT_DIGITS 7

#define ASSUMED " (assumed)"

static int ett_value = -1;

/* Numbers that are too large or too small for exact powers of ten stay as they are. */
double
gw_round(double number, int digits)
{
    static const double powers[] = { 1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                     1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22 };
    double size = fabs(number);
    size_t decimals = 0;

    if (!(size > 0 && size < powers[digits])) {
        return number == 0 ? 0 : rint(number); /* no "-0" */
    }
    /* The most decimals that leave no more than `digits` before the point; log10() would take three times as long. */
    for (size_t step = 16; step > 0; step /= 2) {
        if (decimals + step < G_N_ELEMENTS(powers) && size * powers[decimals + step] < powers[digits]) {
            decimals += step;
        }
    }
    return decimals + 1 < G_N_ELEMENTS(powers) ? rint(number * powers[decimals]) / powers[decimals] : number;
}

double
gw_scale(double raw, double scale)
{
    double divisor = rint(1 / scale);

    return fabs(divisor) > 1 && 1 / divisor == scale ? raw / divisor : raw * scale;
}

double
gw_widen(float number)
{
    double rounded = gw_round(number, FLOAT_DIGITS);

    return (float)rounded == number ? rounded : number;
}

/* Writes a number with a decimal point whatever the locale, and with no exponent unless it is extreme. */
static const char *
format_number(char text[G_ASCII_DTOSTR_BUF_SIZE], double number, int digits)
{
    bool ordinary = fabs(number) >= 1e-9 && fabs(number) < 1e15;

    return g_ascii_formatd(text, G_ASCII_DTOSTR_BUF_SIZE, ordinary ? "%.15g" : "%.7g", gw_round(number, digits));
}

static void
format_label(char *label, double number, const char *unit, const char *remark)
{
    char text[G_ASCII_DTOSTR_BUF_SIZE];
    bool counted = fabs(number) >= 1e5 && gw_round(number, EXACT_DIGITS) == number;

    snprintf(label, ITEM_LABEL_LENGTH, "%s%s%s%s", format_number(text, number, counted ? EXACT_DIGITS : LABEL_DIGITS),
             gw_unit_gap(unit), unit, remark);
}

/* Wireshark calls a field's format function only when the label is read, which spares "tshark -T fields" the work.
 * The function is not told its field, so each common unit has its own. */
/* clang-format off */
#define COMMON_UNITS(X) \
    X(plain, "") X(volts, "V") X(amperes, "A") X(milliamperes, "mA") X(watts, "W") X(vars, "var") \
    X(volt_amperes, "VA") X(hertz, "Hz") X(degrees, "°") X(celsius, "°C") X(percent, "%") X(per_unit, "pu")
#define DEFINE_FORMAT(name, unit) \
    static void format_##name(char *label, double number) { format_label(label, number, unit, ""); } \
    static void format_assumed_##name(char *label, double number) { format_label(label, number, unit, ASSUMED); }
#define LIST_FORMAT(name, unit) { unit, format_##name, format_assumed_##name },
/* clang-format on */

COMMON_UNITS(DEFINE_FORMAT)

static custom_fmt_func_double_t
format_for(const char *unit, bool assumed)
{
    static const struct {
        const char *unit;
        custom_fmt_func_double_t format;
        custom_fmt_func_double_t format_assumed;
    } formats[] = { COMMON_UNITS(LIST_FORMAT) };

    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        if (strcmp(formats[i].unit, unit) == 0) {
            return assumed ? formats[i].format_assumed : formats[i].format;
        }
    }
    return NULL;
}

void
gw_value_register_in(gw_field_set_t *set, gw_value_t *value, int proto, const char *field, const char *name,
                     const char *unit, enum ftenum raw_type, const char *note, bool assumed)
{
    custom_fmt_func_double_t format = format_for(unit ? unit : "", assumed);
    char *raw_field = g_strconcat(field, ".raw", NULL);
    char *raw_name = g_strconcat(name, " (raw)", NULL);
    gw_field_t scaled = {
        .abbrev = field, .name = name, .blurb = note, .type = FT_DOUBLE, .unit = format ? NULL : unit, .format = format
    };
    gw_field_t raw = { .abbrev = raw_field,
                       .name = raw_name,
                       .type = raw_type,
                       .display = raw_type == FT_FLOAT || raw_type == FT_DOUBLE ? BASE_NONE : BASE_DEC };

    if (ett_value == -1) {
        static int *ett[] = { &ett_value };

        proto_register_subtree_array(ett, G_N_ELEMENTS(ett));
    }
    value->hf = gw_field_register(set, proto, &scaled);
    value->hf_raw = gw_field_register(set, proto, &raw);
    value->ett = ett_value;
    value->raw_type = raw_type;
    value->info = proto_registrar_get_nth(value->hf);
    value->raw_info = proto_registrar_get_nth(value->hf_raw);
    value->field = value->info->abbrev;
    value->name = value->info->name;
    value->unit = unit && *unit ? g_intern_string(unit) : NULL;
    value->own_label = !format;
    value->hf_assumed = format && assumed ? value->hf : -1;
    if (format && note && !assumed) {
        /* Appending to a label makes Wireshark compose it, read or not. A twin field has the remark built in. */
        scaled.format = format_for(unit ? unit : "", true);
        value->hf_assumed = gw_field_register(set, proto, &scaled);
    }
    g_free(raw_field);
    g_free(raw_name);
}

void
gw_value_register(gw_value_t *value, int proto, const char *field, const char *name, const char *unit,
                  enum ftenum raw_type, const char *note)
{
    gw_value_register_in(NULL, value, proto, field, name, unit, raw_type, note, false);
}

static proto_item *
add_raw(const gw_value_t *value, proto_tree *tree, tvbuff_t *tvb, int offset, int length, double raw)
{
    if (value->raw_type == FT_FLOAT) {
        return proto_tree_add_float(tree, value->hf_raw, tvb, offset, length, (float)raw);
    }
    if (value->raw_type == FT_DOUBLE) {
        return proto_tree_add_double(tree, value->hf_raw, tvb, offset, length, raw);
    }
    int64_t whole = fabs(raw) < 0x1p63 ? (int64_t)raw : 0;

    switch (value->raw_type) {
    case FT_INT32:
        return proto_tree_add_int(tree, value->hf_raw, tvb, offset, length, (int32_t)whole);
    case FT_UINT64:
        return proto_tree_add_uint64(tree, value->hf_raw, tvb, offset, length, (uint64_t)whole);
    default:
        return proto_tree_add_uint(tree, value->hf_raw, tvb, offset, length, (uint32_t)whole);
    }
}

static gw_quality_t
quality_of(double scaled, gw_quality_t quality)
{
    return isfinite(scaled) || quality == GW_QUALITY_UNSCALED ? quality : GW_QUALITY_INVALID;
}

proto_item *
gw_value_show(const gw_value_t *value, proto_tree *tree, tvbuff_t *tvb, int offset, int length, double raw,
              double scaled, gw_quality_t quality)
{
    proto_item *item;

    if (!gw_value_is_read(value, tree)) {
        return tree; /* as Wireshark does for an item that nobody will see */
    }
    quality = quality_of(scaled, quality);
    if (quality == GW_QUALITY_INVALID || quality == GW_QUALITY_UNSCALED) {
        item = add_raw(value, tree, tvb, offset, length, raw);
        proto_item_append_text(item, quality == GW_QUALITY_INVALID ? " (invalid)" : " (scale not known)");
        return item;
    }

    scaled = gw_round(scaled, FIELD_DIGITS);
    bool says_assumed = quality == GW_QUALITY_ASSUMED && value->hf_assumed != -1;
    item = proto_tree_add_double(tree, says_assumed ? value->hf_assumed : value->hf, tvb, offset, length, scaled);
    if (value->own_label && PTREE_DATA(tree)->visible) {
        char label[ITEM_LABEL_LENGTH];

        format_label(label, scaled, value->unit, "");
        proto_item_set_text(item, "%s: %s", value->name, label);
    }
    if (quality == GW_QUALITY_OVERFLOW) {
        proto_item_append_text(item, " (overflow)");
    } else if (quality == GW_QUALITY_ASSUMED && !says_assumed) {
        proto_item_append_text(item, ASSUMED);
    }
    add_raw(value, proto_item_add_subtree(item, value->ett), tvb, offset, length, raw);
    return item;
}

proto_item *
gw_value_add(const gw_value_t *value, gw_frame_t *frame, proto_tree *tree, tvbuff_t *tvb, int offset, int length,
             double raw, double scaled, gw_quality_t quality)
{
    if (gw_tap_wanted()) {
        quality = quality_of(scaled, quality);
        if (quality == GW_QUALITY_UNSCALED) {
            gw_report_value(frame, value->field, raw, NULL, quality);
        } else {
            gw_report_value(frame, value->field, quality == GW_QUALITY_INVALID ? NAN : gw_round(scaled, FIELD_DIGITS),
                            value->unit, quality);
        }
    }
    return gw_value_show(value, tree, tvb, offset, length, raw, scaled, quality);
}

void
gw_value_to_info(packet_info *pinfo, const char *label, double value, const char *unit)
{
    static const char *const prefixed_units[] = { "V", "A", "W", "var", "VA", "Wh", "varh", "VAh", NULL };
    static const char *const prefixes[] = { "", "k", "M", "G" };
    char text[G_ASCII_DTOSTR_BUF_SIZE];
    size_t prefix = 0;

    if (!pinfo->cinfo || !isfinite(value)) {
        return;
    }
    if (unit && g_strv_contains(prefixed_units, unit)) {
        while (fabs(value) >= 1000 && prefix + 1 < G_N_ELEMENTS(prefixes)) {
            value /= 1000;
            prefix++;
        }
    }
    col_append_fstr(pinfo->cinfo, COL_INFO, "  %s%s%s%s%s%s", label, *label ? " " : "",
                    format_number(text, value, INFO_DIGITS), gw_unit_gap(unit), prefixes[prefix], unit ? unit : "");
}
