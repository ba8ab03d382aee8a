/* The one decoder for blocks of data described by a table.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugins/layout/layout.h"

#include <math.h>

#include <wsutil/bits_count_ones.h>
#include <wsutil/bits_ctz.h>

void proto_register_gridwire_layout(void);
void proto_reg_handoff_gridwire_layout(void);

static int hf_gridwire_partial = -1;

typedef enum {
    ROW_VALUE,
    ROW_NUMBER,
    ROW_BOOLEAN,
    ROW_BITS,
    ROW_TEXT,
} row_kind_t;

/* A gw_point_t with its fields. */
typedef struct row {
    const gw_point_t *point;
    row_kind_t kind;
    gw_type_t type;
    unsigned flags;
    unsigned size;
    bool has_alarm;   /* itself or in its bits */
    gw_value_t value; /* other kinds of row use only hf, field and ett */
    struct row *bits;
    unsigned bit_count;
} row_t;

struct gw_layout {
    row_t *rows; /* by position */
    unsigned count;
    unsigned longest;
};

/* One call of gw_layout_dissect(), at one row. */
typedef struct {
    gw_frame_t *frame;
    tvbuff_t *tvb;
    int offset;
    bool info;
    bool tap;
} cursor_t;

static const struct {
    unsigned size;
    bool is_signed;
    enum ftenum as_state;
    enum ftenum as_raw;
} types[] = {
    [GW_U8] = { 1, false, FT_UINT8, FT_UINT32 },
    [GW_I8] = { 1, true, FT_INT8, FT_INT32 },
    [GW_U16] = { 2, false, FT_UINT16, FT_UINT32 },
    [GW_I16] = { 2, true, FT_INT16, FT_INT32 },
    [GW_U32] = { 4, false, FT_UINT32, FT_UINT32 },
    [GW_I32] = { 4, true, FT_INT32, FT_INT32 },
    [GW_F32] = { 4, false, FT_NONE, FT_FLOAT },
    [GW_TEXT] = { 0, false, FT_STRING, FT_NONE },
    [GW_U32_TIMES_U16] = { 6, false, FT_NONE, FT_UINT64 },
};

/* Registration */

typedef struct {
    wmem_allocator_t *scope;
    gw_field_set_t *set;
    int proto;
    const char *prefix;
} registrar_t;

static unsigned
count_points(const gw_point_t *points)
{
    unsigned count = 0;

    while (points[count].field) {
        count++;
    }
    return count;
}

static row_kind_t
kind_of(const gw_point_t *point, gw_type_t type)
{
    if (type == GW_TEXT) {
        return ROW_TEXT;
    }
    if (point->scale != 0 || types[type].as_state == FT_NONE) {
        return ROW_VALUE;
    }
    if (point->bits) {
        return ROW_BITS;
    }
    return !point->values && ws_count_ones(point->mask) == 1 ? ROW_BOOLEAN : ROW_NUMBER;
}

static int
register_state(const registrar_t *registrar, const row_t *row, const char *abbrev)
{
    const gw_point_t *point = row->point;
    gw_field_t field = {
        .abbrev = abbrev, .name = point->name, .blurb = point->note, .type = types[row->type].as_state
    };

    if (row->kind == ROW_BOOLEAN) {
        field.type = FT_BOOLEAN;
        field.display = 8 * (int)row->size;
        field.mask = point->mask;
    } else if (row->kind != ROW_TEXT) {
        bool hex = (row->kind == ROW_BITS || row->flags & GW_HEX) && !types[row->type].is_signed;

        field.display = hex ? BASE_HEX : BASE_DEC;
        field.mask = point->mask;
        field.values = point->values;
        field.unit = point->values ? NULL : point->unit;
    }
    return gw_field_register(registrar->set, registrar->proto, &field);
}

/* `parent` is the bit tree that the row is part of, or NULL. */
static void
register_row(const registrar_t *registrar, row_t *row, const gw_point_t *point, const row_t *parent)
{
    char *abbrev = g_strconcat(registrar->prefix, ".", point->field, NULL);

    row->point = point;
    row->type = parent ? parent->type : point->type;
    row->flags = point->flags | (parent ? parent->flags & ~(unsigned)GW_HEX : 0);
    row->kind = kind_of(point, row->type);
    row->size = row->type == GW_TEXT ? point->length : types[row->type].size;
    row->has_alarm = point->alarm != 0;
    if (row->kind == ROW_VALUE) {
        gw_value_register_in(registrar->set, &row->value, registrar->proto, abbrev, point->name, point->unit,
                             types[row->type].as_raw, point->note);
    } else {
        row->value.hf = register_state(registrar, row, abbrev);
        row->value.field = proto_registrar_get_nth(row->value.hf)->abbrev;
    }
    g_free(abbrev);
}

static void
register_bits(const registrar_t *registrar, row_t *row)
{
    int *ett = &row->value.ett;

    *ett = -1;
    proto_register_subtree_array(&ett, 1);
    row->bit_count = count_points(row->point->bits);
    row->bits = wmem_alloc0_array(registrar->scope, row_t, row->bit_count);
    for (unsigned i = 0; i < row->bit_count; i++) {
        register_row(registrar, &row->bits[i], &row->point->bits[i], row);
        row->has_alarm |= row->bits[i].has_alarm;
    }
}

/* Rows at one position keep the table's order. */
static int
compare_rows(const void *first, const void *second)
{
    const gw_point_t *a = ((const row_t *)first)->point;
    const gw_point_t *b = ((const row_t *)second)->point;

    if (a->at != b->at) {
        return a->at < b->at ? -1 : 1;
    }
    return (a > b) - (a < b);
}

gw_layout_t *
gw_layout_new_in(wmem_allocator_t *scope, gw_field_set_t *set, int proto, const char *prefix, const gw_point_t *points)
{
    const registrar_t registrar = { scope, set, proto, prefix };
    gw_layout_t *layout = wmem_new0(scope, gw_layout_t);

    layout->count = count_points(points);
    layout->rows = wmem_alloc0_array(scope, row_t, layout->count + 1);
    for (unsigned i = 0; i < layout->count; i++) {
        row_t *row = &layout->rows[i];

        register_row(&registrar, row, &points[i], NULL);
        if (row->kind == ROW_BITS) {
            register_bits(&registrar, row);
        }
        layout->longest = MAX(layout->longest, row->size);
    }
    qsort(layout->rows, layout->count, sizeof(row_t), compare_rows);
    return layout;
}

gw_layout_t *
gw_layout_new(int proto, const char *prefix, const gw_point_t *points)
{
    return gw_layout_new_in(wmem_epan_scope(), NULL, proto, prefix, points);
}

/* Decoding */

static uint32_t
read_word(const uint8_t *bytes, unsigned size, unsigned flags)
{
    uint32_t word = 0;

    for (unsigned i = 0; i < size; i++) {
        word = word << 8 | bytes[flags & GW_LITTLE_ENDIAN ? size - 1 - i : i];
    }
    return size == 4 && flags & GW_SWAPPED_WORDS ? word << 16 | word >> 16 : word;
}

/* The row's part of a word: masked, shifted and signed. */
static int64_t
number_in(const row_t *row, uint32_t word)
{
    uint32_t mask = row->point->mask ? row->point->mask : UINT32_MAX >> (32 - 8 * row->size);
    int shift = ws_ctz(mask);
    int64_t number = (word & mask) >> shift;
    int64_t largest = mask >> shift;

    return types[row->type].is_signed && largest > 1 && number > largest / 2 ? number - largest - 1 : number;
}

static double
read_raw(const row_t *row, const uint8_t *bytes)
{
    uint32_t word = read_word(bytes, MIN(row->size, 4), row->flags);

    if (row->type == GW_F32) {
        float number;

        memcpy(&number, &word, sizeof number);
        return gw_widen(number);
    }
    if (row->type == GW_U32_TIMES_U16) {
        return (double)word * read_word(bytes + 4, 2, row->flags);
    }
    return (double)number_in(row, word);
}

static gw_quality_t
quality_of(const row_t *row)
{
    return row->flags & GW_ASSUMED ? GW_QUALITY_ASSUMED : GW_QUALITY_GOOD;
}

static void
add_value(const cursor_t *at, const row_t *row, proto_tree *tree, const uint8_t *bytes, const gw_factor_t *factors)
{
    const gw_point_t *point = row->point;
    gw_quality_t quality = quality_of(row);
    double raw = read_raw(row, bytes);
    double value = gw_scale(raw, point->scale != 0 ? point->scale : 1) + point->offset;

    if (point->factor) {
        const gw_factor_t *factor = factors ? &factors[point->factor - 1] : NULL;

        quality = factor ? MAX(quality, factor->quality) : GW_QUALITY_UNSCALED;
        if (quality != GW_QUALITY_UNSCALED) {
            value = gw_scale(value, factor->gain) + factor->shift;
        }
    }

    proto_item *item =
        row->flags & GW_SILENT
            ? gw_value_show(&row->value, tree, at->tvb, at->offset, (int)row->size, raw, value, quality)
            : gw_value_add(&row->value, at->frame, tree, at->tvb, at->offset, (int)row->size, raw, value, quality);
    if (quality == GW_QUALITY_INVALID || quality == GW_QUALITY_UNSCALED || !isfinite(value)) {
        return;
    }
    bool has_direction = row->flags & GW_SIGNED_COS && value != 0 && fabs(value) < 1;
    if (has_direction) {
        proto_item_append_text(item, value < 0 ? " (capacitive)" : " (inductive)");
    }
    if (at->info && point->info) {
        packet_info *pinfo = at->frame->pinfo;

        gw_value_to_info(pinfo, point->info, value, point->unit);
        if (has_direction) {
            col_append_str(pinfo->cinfo, COL_INFO, value < 0 ? " cap" : " ind");
        }
        if (quality != GW_QUALITY_GOOD) {
            col_append_str(pinfo->cinfo, COL_INFO, quality == GW_QUALITY_ASSUMED ? " (assumed)" : " (overflow)");
        }
    }
}

static const char *
state_text(const cursor_t *at, const row_t *row, int64_t number)
{
    const gw_point_t *point = row->point;
    const char *text = point->values ? try_val_to_str((uint32_t)number, point->values) : NULL;
    wmem_allocator_t *pool = at->frame->pinfo->pool;

    if (text) {
        return text;
    }
    if (row->kind == ROW_BOOLEAN) {
        return number ? "on" : "off";
    }
    if (row->kind == ROW_BITS || row->flags & GW_HEX) {
        return wmem_strdup_printf(pool, "0x%0*x", 2 * (int)row->size, (uint32_t)number);
    }
    return wmem_strdup_printf(pool, "%" PRId64 "%s%s", number, gw_unit_gap(point->unit),
                              point->unit ? point->unit : "");
}

static proto_item *
add_state_item(const cursor_t *at, const row_t *row, proto_tree *tree, uint32_t word)
{
    int hf = row->value.hf;
    int size = (int)row->size;
    proto_item *item;

    if (!proto_field_is_referenced(tree, hf)) {
        return tree;
    }
    if (row->kind == ROW_BOOLEAN) {
        item = proto_tree_add_boolean(tree, hf, at->tvb, at->offset, size, word);
    } else if (types[row->type].is_signed) {
        item = proto_tree_add_int(tree, hf, at->tvb, at->offset, size,
                                  (int32_t)(row->point->mask ? word : number_in(row, word)));
    } else {
        item = proto_tree_add_uint(tree, hf, at->tvb, at->offset, size, word);
    }
    if (row->point->flags & GW_ASSUMED) {
        proto_item_append_text(item, " (assumed)");
    }
    return item;
}

static proto_item *
add_state(const cursor_t *at, const row_t *row, proto_tree *tree, uint32_t word)
{
    const gw_point_t *point = row->point;
    packet_info *pinfo = at->frame->pinfo;
    proto_item *item = add_state_item(at, row, tree, word);
    int64_t number = number_in(row, word);

    if (point->alarm && number == point->alarm) {
        col_append_fstr(pinfo->cinfo, COL_INFO, "  %s", point->name);
        if (point->ei) {
            expert_add_info_format(pinfo, item, point->ei, "%s", point->name);
        }
    } else if (at->info && point->info) {
        if (row->kind != ROW_BOOLEAN) {
            col_append_fstr(pinfo->cinfo, COL_INFO, "  %s%s%s", point->info, *point->info ? " " : "",
                            state_text(at, row, number));
        } else if (number) {
            col_append_fstr(pinfo->cinfo, COL_INFO, "  %s", point->info);
        }
    }
    if (at->tap && row->kind != ROW_BITS && !(row->flags & GW_SILENT)) {
        gw_report_state(at->frame, row->value.field, (double)number, state_text(at, row, number), quality_of(row));
    }
    return item;
}

static void
add_bits(const cursor_t *at, const row_t *row, proto_tree *tree, const uint8_t *bytes, const gw_factor_t *factors)
{
    uint32_t word = read_word(bytes, row->size, row->flags);
    proto_item *item = add_state(at, row, tree, word);
    proto_tree *subtree = item == tree ? tree : proto_item_add_subtree(item, row->value.ett);

    for (const row_t *bit = row->bits; bit < row->bits + row->bit_count; bit++) {
        if (bit->kind == ROW_VALUE) {
            add_value(at, bit, subtree, bytes, factors);
            continue;
        }
        add_state(at, bit, subtree, word);
        if (item != tree && bit->kind == ROW_BOOLEAN && word & bit->point->mask && !(bit->point->flags & GW_SILENT)) {
            proto_item_append_text(item, ", %s", bit->point->name);
        }
    }
}

/* The text ends at a NUL and loses its padding. What is not printable ASCII becomes U+FFFD. */
static void
add_text(const cursor_t *at, const row_t *row, proto_tree *tree, const uint8_t *bytes)
{
    packet_info *pinfo = at->frame->pinfo;
    wmem_strbuf_t *buffer = wmem_strbuf_new(pinfo->pool, "");

    for (unsigned i = 0; i < row->size; i++) {
        uint8_t byte = bytes[row->flags & GW_SWAPPED_BYTES && (i ^ 1) < row->size ? i ^ 1 : i];

        if (byte == 0) {
            break;
        }
        wmem_strbuf_append_unichar(buffer, g_ascii_isprint(byte) ? byte : 0xFFFD);
    }
    const char *text = g_strchomp(wmem_strbuf_finalize(buffer));
    proto_item *item = proto_tree_add_string(tree, row->value.hf, at->tvb, at->offset, (int)row->size, text);

    if (row->flags & GW_ASSUMED) {
        proto_item_append_text(item, " (assumed)");
    }
    if (row->point->info) {
        col_append_fstr(pinfo->cinfo, COL_INFO, "  %s%s%s", row->point->info, *row->point->info ? " " : "", text);
    }
    if (!(row->flags & GW_SILENT)) {
        gw_report_state(at->frame, row->value.field, NAN, text, quality_of(row));
    }
}

static void
add_row(const cursor_t *at, const row_t *row, proto_tree *tree, const uint8_t *bytes, const gw_factor_t *factors)
{
    switch (row->kind) {
    case ROW_VALUE:
        add_value(at, row, tree, bytes, factors);
        break;
    case ROW_BITS:
        add_bits(at, row, tree, bytes, factors);
        break;
    case ROW_TEXT:
        add_text(at, row, tree, bytes);
        break;
    default:
        add_state(at, row, tree, read_word(bytes, row->size, row->flags));
        break;
    }
}

static bool
is_wanted(const cursor_t *at, const row_t *row, proto_tree *tree)
{
    if (row->has_alarm || at->tap || (at->info && row->point->info)) {
        return true;
    }
    if (row->kind == ROW_BITS) {
        return tree || at->info;
    }
    return tree && (proto_field_is_referenced(tree, row->value.hf) ||
                    (row->kind == ROW_VALUE && proto_field_is_referenced(tree, row->value.hf_raw)));
}

/* The first row that could reach as far as `start`. */
static unsigned
first_row(const gw_layout_t *layout, uint32_t start)
{
    unsigned low = 0;
    unsigned high = layout->count;

    while (low < high) {
        unsigned middle = low + (high - low) / 2;

        if ((uint64_t)layout->rows[middle].point->at + layout->longest <= start) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

unsigned
gw_layout_dissect(const gw_layout_t *layout, gw_frame_t *frame, proto_tree *tree, tvbuff_t *tvb, uint32_t start,
                  const gw_factor_t *factors)
{
    int length = (int)tvb_captured_length(tvb);
    unsigned decoded = 0;

    if (length == 0) {
        return 0;
    }
    const uint8_t *bytes = tvb_get_ptr(tvb, 0, length);
    cursor_t at = { .frame = frame, .tvb = tvb, .info = frame->pinfo->cinfo != NULL, .tap = gw_tap_wanted() };

    for (unsigned i = first_row(layout, start); i < layout->count; i++) {
        const row_t *row = &layout->rows[i];
        int64_t from = (int64_t)row->point->at - start;
        int64_t to = from + row->size;

        if (from >= length) {
            break;
        }
        if (from >= 0 && to <= length) {
            decoded++;
            at.offset = (int)from;
            if (is_wanted(&at, row, tree)) {
                add_row(&at, row, tree, bytes + from, factors);
            }
        } else if (to > 0) {
            int offset = (int)MAX(from, 0);
            int covered = (int)MIN(to, length) - offset;

            proto_tree_add_string_format(tree, hf_gridwire_partial, tvb, offset, covered, row->value.field,
                                         "%s: no value, only %d of its %u bytes are here", row->point->name, covered,
                                         row->size);
        }
    }
    return decoded;
}

void
proto_register_gridwire_layout(void)
{
    static hf_register_info hf[] = {
        { &hf_gridwire_partial,
          { "Partly covered", "gridwire.partial", FT_STRING, BASE_NONE, NULL, 0,
            "The field of a value of which the data holds only a part", HFILL } },
    };

    proto_register_field_array(proto_get_id_by_filter_name("gridwire"), hf, G_N_ELEMENTS(hf));
}

void
proto_reg_handoff_gridwire_layout(void)
{
}
