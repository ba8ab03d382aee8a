/* The meaning of one row of a point list.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugins/points/point-row.h"

#include <string.h>

#include "plugins/points/sheet.h"

#define QUOTED_LENGTH 40 /* of a cell in a message */

/* A row on its way to a point. Each step gives NULL, or the reason for refusing it. */
typedef struct {
    const gw_point_row_t *row;
    gw_list_point_t *point;
    bool is_bit;   /* the type is "bit" */
    bool physical; /* it has a unit, an offset or a scale other than 1 */
    unsigned size;
    bool is_signed;
} draft_t;

static const struct {
    const char *name;
    const char *long_name; /* as in vendors' register lists */
    gw_type_t type;
    unsigned size;
    bool is_signed;
} number_types[] = {
    { "u8", "uint8", GW_U8, 1, false },    { "i8", "int8", GW_I8, 1, true },      { "u16", "uint16", GW_U16, 2, false },
    { "i16", "int16", GW_I16, 2, true },   { "u32", "uint32", GW_U32, 4, false }, { "i32", "int32", GW_I32, 4, true },
    { "f32", "float32", GW_F32, 4, true },
};

static char *refuse(const char *what, const char *cell, const char *format, ...) G_GNUC_PRINTF(3, 4);

static char *
refuse(const char *what, const char *cell, const char *format, ...)
{
    bool cut = g_utf8_strlen(cell, -1) > QUOTED_LENGTH;
    int length = (int)(cut ? (size_t)(g_utf8_offset_to_pointer(cell, QUOTED_LENGTH) - cell) : strlen(cell));
    GString *message = g_string_new(NULL);
    va_list arguments;

    g_string_printf(message, "%s \"%.*s%s\" ", what, length, cell, cut ? "..." : "");
    va_start(arguments, format);
    g_string_append_vprintf(message, format, arguments);
    va_end(arguments);
    return g_string_free(message, FALSE);
}

static const char *
cell_of(const draft_t *draft, gw_column_t column)
{
    return draft->row->cells[column];
}

/* Steps over a word in any letter case, and the separators after it. */
static bool
take_word(const char **text, const char *word)
{
    if (g_ascii_strncasecmp(*text, word, strlen(word)) != 0) {
        return false;
    }
    *text += strlen(word);
    *text += strspn(*text, " _");
    return true;
}

static bool
counts_words(const draft_t *draft)
{
    return draft->row->addressing->step == 2;
}

static bool
has_elements(const draft_t *draft)
{
    return draft->row->addressing->most_elements > 0;
}

static char *
parse_name(draft_t *draft)
{
    const char *name = cell_of(draft, GW_COLUMN_NAME);

    if (!*name) {
        return g_strdup("the name is missing");
    }
    if (g_utf8_strlen(name, -1) > GW_LIST_MAX_NAME) {
        return refuse("the name", name, "has more than %d characters", GW_LIST_MAX_NAME);
    }
    /* A letter with an accent is one character, however it was saved. */
    char *composed = g_utf8_normalize(name, -1, G_NORMALIZE_NFC);
    GString *field = g_string_new(NULL);

    for (const char *at = composed; *at; at = g_utf8_next_char(at)) {
        g_string_append_c(field, g_ascii_isalnum(*at) ? g_ascii_tolower(*at) : '_');
    }
    draft->point->name = g_string_chunk_insert(draft->row->texts, composed);
    draft->point->field = g_string_chunk_insert(draft->row->texts, field->str);
    g_string_free(field, TRUE);
    g_free(composed);
    return NULL;
}

static char *
parse_block(draft_t *draft)
{
    const char *cell = cell_of(draft, GW_COLUMN_BLOCK);
    const char *rest = cell;
    const gw_addressing_t *addressing = draft->row->addressing;
    unsigned *block = &draft->point->block;
    int64_t number;

    if (!*cell) {
        *block = addressing->usual_block;
        return NULL;
    }
    if (addressing->blocks) {
        const gw_block_t *first = addressing->blocks;

        for (*block = 0; *block < 2; ++*block) {
            rest = cell;
            if (take_word(&rest, first[*block].name)) {
                return NULL;
            }
        }
        return refuse("the block", cell, "is neither %s nor %s", first[0].name, first[1].name);
    }
    take_word(&rest, addressing->block_word);
    if (!gw_sheet_integer(rest, 0, GW_ANY_BLOCK - 1, &number)) {
        return refuse("the block", cell, "is not a %s from 0 to %d", addressing->block_noun, GW_ANY_BLOCK - 1);
    }
    *block = (unsigned)number;
    return NULL;
}

static char *
parse_text_type(draft_t *draft, const char *rest)
{
    const char *cell = cell_of(draft, GW_COLUMN_TYPE);
    char *end = NULL;
    guint64 length = take_word(&rest, ":") && g_ascii_isdigit(*rest) ? g_ascii_strtoull(rest, &end, 10) : 0;

    if (has_elements(draft)) {
        return refuse("the type", cell, "is of no use for this protocol, whose points are numbers and states");
    }
    if (length > 0 && length <= GW_LIST_MAX_TEXT) {
        rest = end + strspn(end, " _");
        draft->point->flags = take_word(&rest, "le") ? GW_SWAPPED_BYTES : 0;
        draft->point->type = GW_TEXT;
        draft->point->length = draft->size = (unsigned)length;
        if (!*rest) {
            return NULL;
        }
    }
    return refuse("the type", cell, "is not text:N with a length N from 1 to %d bytes", GW_LIST_MAX_TEXT);
}

static char *
parse_type(draft_t *draft)
{
    const char *cell = cell_of(draft, GW_COLUMN_TYPE);
    const char *rest = cell;
    gw_list_point_t *point = draft->point;

    if (take_word(&rest, "text")) {
        return parse_text_type(draft, rest);
    }
    draft->is_bit = take_word(&rest, "bit") || (!*cell && *cell_of(draft, GW_COLUMN_INDEX) && !has_elements(draft));
    if (draft->is_bit || !*cell) {
        bool byte = draft->is_bit && !counts_words(draft);

        point->type = byte ? GW_U8 : GW_U16;
        draft->size = byte ? 1 : 2;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(number_types) && !draft->size; i++) {
        if (take_word(&rest, number_types[i].name) || take_word(&rest, number_types[i].long_name)) {
            point->type = number_types[i].type;
            draft->size = number_types[i].size;
            draft->is_signed = number_types[i].is_signed;
        }
    }
    point->flags = take_word(&rest, "sw") ? GW_SWAPPED_WORDS : 0;
    if (!take_word(&rest, "be") && take_word(&rest, "le")) {
        point->flags |= GW_LITTLE_ENDIAN;
    }
    point->flags |= take_word(&rest, "sw") ? GW_SWAPPED_WORDS : 0;
    if (!draft->size || *rest) {
        return refuse("the type", cell, "is none of u8, i8, u16, i16, u32, i32, f32, bit and text:N, with le or sw");
    }
    if (point->flags & GW_SWAPPED_WORDS && draft->size != 4) {
        return refuse("the type", cell, "has no two words to swap; for swapped bytes write le");
    }
    return NULL;
}

static char *
parse_address(draft_t *draft)
{
    const char *cell = cell_of(draft, GW_COLUMN_ADDRESS);
    const char *rest = cell;
    const gw_addressing_t *addressing = draft->row->addressing;
    gw_list_point_t *point = draft->point;
    int highest = (int)addressing->highest_address;
    int64_t address;

    if (!*cell) {
        return g_strdup("the address is missing");
    }
    if (addressing->address_word) {
        take_word(&rest, addressing->address_word);
    }
    if (!gw_sheet_integer(rest, 0, highest, &address)) {
        return refuse("the address", cell, "is not a whole number from 0 to %d (write hexadecimal as 0x1F)", highest);
    }
    if (has_elements(draft)) {
        point->at = GW_ELEMENT_AT(address, 0);
        return NULL;
    }
    unsigned step = counts_words(draft) ? 2 : 1;

    point->at = (uint32_t)address * step;
    if (step == 2 && draft->size == 1 && point->type != GW_TEXT && !(point->flags & GW_LITTLE_ENDIAN)) {
        point->at++; /* a small number in a word is in its low byte */
    }
    if (point->at + draft->size > (unsigned)(highest + 1) * step) {
        return refuse("the address", cell, "leaves no room for %u bytes, as the last is %d", draft->size, highest);
    }
    return NULL;
}

static char *
parse_index(draft_t *draft)
{
    const char *cell = cell_of(draft, GW_COLUMN_INDEX);
    gw_list_point_t *point = draft->point;
    int64_t index = 1;

    if (has_elements(draft)) {
        if (*cell && !gw_sheet_integer(cell, 1, draft->row->addressing->most_elements, &index)) {
            return refuse("the index", cell, "is not the number of a %s, from 1 to %u",
                          draft->row->addressing->element_noun, draft->row->addressing->most_elements);
        }
        point->at |= (uint32_t)index;
        return NULL;
    }
    if (!*cell && !draft->is_bit) {
        return NULL;
    }
    if (point->type == GW_TEXT || point->type == GW_F32) {
        return refuse("the index", cell, "is a bit number, and this type has no bits to number; leave it empty");
    }
    if (!gw_sheet_integer(cell, 0, 8 * draft->size - 1, &index)) {
        return refuse("the index", cell, "is not a bit number from 0 to %u", 8 * draft->size - 1);
    }
    point->mask = UINT32_C(1) << index;
    point->type = draft->size == 1 ? GW_U8 : draft->size == 2 ? GW_U16 : GW_U32;
    draft->is_bit = true;
    return NULL;
}

static char *
parse_number(const draft_t *draft, gw_column_t column, const char *what, double *number)
{
    const char *cell = cell_of(draft, column);

    switch (*cell ? gw_sheet_number(cell, draft->row->decimal_mark, number) : GW_NUMBER_GOOD) {
    case GW_NUMBER_BAD:
        return refuse(what, cell, "is not a number such as 0.1, 1e-3 or 1/64");
    case GW_NUMBER_AMBIGUOUS:
        return refuse(what, cell, "may be thousands or decimals; leave out the separator, or add a fourth decimal");
    default:
        return NULL;
    }
}

static char *
parse_scaling(draft_t *draft)
{
    const char *unit = cell_of(draft, GW_COLUMN_UNIT);
    gw_list_point_t *point = draft->point;

    point->scale = 1;
    char *error = parse_number(draft, GW_COLUMN_SCALE, "the scale", &point->scale);
    if (!error) {
        error = parse_number(draft, GW_COLUMN_OFFSET, "the offset", &point->offset);
    }
    if (error) {
        return error;
    }
    if (point->scale == 0) {
        return refuse("the scale", cell_of(draft, GW_COLUMN_SCALE), "would make every value the same");
    }
    if (g_utf8_strlen(unit, -1) > GW_LIST_MAX_UNIT) {
        return refuse("the unit", unit, "has more than %d characters", GW_LIST_MAX_UNIT);
    }
    bool scaled = point->scale != 1 || point->offset != 0;

    if (draft->is_bit || point->type == GW_TEXT) {
        return scaled ? g_strdup(draft->is_bit ? "a single bit cannot have a scale or an offset; is the index meant?"
                                               : "a text cannot have a scale or an offset")
                      : NULL;
    }
    /* Tables mark "no unit" with a dash. */
    if (*unit && strcmp(unit, "-") != 0) {
        point->unit = g_string_chunk_insert_const(draft->row->texts, unit);
    }
    draft->physical = scaled || point->unit;
    return NULL;
}

static int
compare_states(const void *first, const void *second)
{
    uint32_t a = ((const gw_list_state_t *)first)->value;
    uint32_t b = ((const gw_list_state_t *)second)->value;

    return (a > b) - (a < b);
}

static char *
parse_state(const draft_t *draft, char *pair, GArray *states)
{
    bool typed = has_elements(draft);
    int64_t span = INT64_C(1) << (typed ? 32 : draft->is_bit ? 1 : 8 * draft->size);
    int64_t lowest = typed || (draft->is_signed && !draft->is_bit) ? -span / 2 : 0;
    char *equals = strchr(pair, '=');
    int64_t value;

    if (!equals || !equals[1]) {
        return refuse("in the values,", pair, "is not number=text, as in 0=off|1=on");
    }
    *equals = '\0';
    if (!gw_sheet_integer(g_strchomp(pair), lowest, span - 1, &value)) {
        return refuse("in the values,", pair, "is not a whole number that this point can have");
    }
    if (lowest < 0 && value >= span / 2) {
        value -= span; /* a bit pattern, like 0x8000 for i16 */
    }
    gw_list_state_t state = { (uint32_t)value, g_string_chunk_insert_const(draft->row->texts, g_strchug(equals + 1)) };

    g_array_append_val(states, state);
    return NULL;
}

static char *
parse_values(draft_t *draft)
{
    const char *cell = cell_of(draft, GW_COLUMN_VALUES);

    if (cell[strspn(cell, "| ")] == '\0') {
        return NULL;
    }
    if (draft->point->type == GW_TEXT) {
        return g_strdup("a text cannot have values");
    }
    GArray *states = draft->point->states = g_array_new(FALSE, FALSE, sizeof(gw_list_state_t));
    char *error = NULL;

    for (const char *next = cell; *next && !error; next += strspn(next, "|")) {
        size_t length = strcspn(next, "|");
        char *pair = g_strstrip(g_strndup(next, length));

        error = *pair ? parse_state(draft, pair, states) : NULL;
        next += length;
        g_free(pair);
    }
    g_array_sort(states, compare_states);
    for (unsigned i = 1; i < states->len && !error; i++) {
        if (g_array_index(states, gw_list_state_t, i).value == g_array_index(states, gw_list_state_t, i - 1).value) {
            error = refuse("the values", cell, "name a number twice");
        }
    }
    return error;
}

static char *
settle_kind(draft_t *draft)
{
    gw_list_point_t *point = draft->point;

    if (has_elements(draft)) {
        draft->is_bit = draft->row->addressing->adapt(point, draft->is_bit, draft->physical);
    }
    if (draft->is_bit || point->type == GW_TEXT || (point->states && !draft->physical && point->type != GW_F32)) {
        point->scale = 0;
    }
    return NULL;
}

char *
gw_point_row_parse(const gw_point_row_t *row, gw_list_point_t *point)
{
    static char *(*const steps[])(draft_t *) = { parse_name,  parse_block,   parse_type,   parse_address,
                                                 parse_index, parse_scaling, parse_values, settle_kind };
    draft_t draft = { .row = row, .point = point };
    char *error = NULL;

    for (size_t i = 0; i < G_N_ELEMENTS(steps) && !error; i++) {
        error = steps[i](&draft);
    }
    if (error) {
        g_clear_pointer(&point->states, g_array_unref);
    }
    return error;
}
