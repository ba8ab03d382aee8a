/* Reads a user's point list: finds the header, takes the rows, and keeps their names apart.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugins/points/point-list.h"

#include <string.h>

#include "plugins/points/point-row.h"
#include "plugins/points/sheet.h"

#define NO_COLUMN (-1)

static const char *const column_names[GW_COLUMNS] = {
    [GW_COLUMN_BLOCK] = "block",   [GW_COLUMN_ADDRESS] = "address", [GW_COLUMN_INDEX] = "index",
    [GW_COLUMN_NAME] = "name",     [GW_COLUMN_TYPE] = "type",       [GW_COLUMN_SCALE] = "scale",
    [GW_COLUMN_OFFSET] = "offset", [GW_COLUMN_UNIT] = "unit",       [GW_COLUMN_VALUES] = "values",
};

/* Headings that mean the same. To skip one of these as an extra column would show wrong numbers. */
static const struct {
    const char *heading;
    gw_column_t column;
} other_headings[] = {
    { "fun", GW_COLUMN_BLOCK },      { "inf", GW_COLUMN_ADDRESS },        { "bit", GW_COLUMN_INDEX },
    { "data type", GW_COLUMN_TYPE }, { "datatype", GW_COLUMN_TYPE },      { "scaling", GW_COLUMN_SCALE },
    { "factor", GW_COLUMN_SCALE },   { "scale factor", GW_COLUMN_SCALE }, { "multiplier", GW_COLUMN_SCALE },
    { "units", GW_COLUMN_UNIT },
};

typedef struct {
    gw_point_list_t *list;
    gw_sheet_t sheet;
    GPtrArray *cells;
    int positions[GW_COLUMNS];
    unsigned header_width;
    gw_point_row_t row;
    GHashTable *crowds; /* the number of points at each place */
} reader_t;

void
gw_point_list_complain(gw_point_list_t *list, unsigned line, const char *format, ...)
{
    va_list arguments;

    if (list->problem_count++ >= GW_LIST_MAX_PROBLEMS) {
        return;
    }
    GString *message = g_string_new(NULL);

    g_string_printf(message, "%s:%u: ", list->file_name, line);
    va_start(arguments, format);
    g_string_append_vprintf(message, format, arguments);
    va_end(arguments);
    g_ptr_array_add(list->problems, g_string_free(message, FALSE));
}

/* The header */

static int
find_cell(const GPtrArray *cells, unsigned from, const char *text)
{
    for (unsigned i = from; i < cells->len; i++) {
        if (g_ascii_strcasecmp(cells->pdata[i], text) == 0) {
            return (int)i;
        }
    }
    return NO_COLUMN;
}

/* Takes the row that was just read as the header, if it can be one. */
static bool
take_header(reader_t *reader)
{
    for (unsigned column = 0; column < GW_COLUMNS; column++) {
        reader->positions[column] = find_cell(reader->cells, 0, column_names[column]);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(other_headings); i++) {
        int *position = &reader->positions[other_headings[i].column];

        if (*position == NO_COLUMN) {
            *position = find_cell(reader->cells, 0, other_headings[i].heading);
        }
    }
    reader->header_width = reader->cells->len;
    return reader->positions[GW_COLUMN_NAME] != NO_COLUMN && reader->positions[GW_COLUMN_ADDRESS] != NO_COLUMN;
}

static char *
check_header(const reader_t *reader, unsigned line)
{
    for (unsigned column = 0; column < GW_COLUMNS; column++) {
        int position = reader->positions[column];

        if (position != NO_COLUMN && find_cell(reader->cells, position + 1, column_names[column]) != NO_COLUMN) {
            return g_strdup_printf("the header in line %u has two columns \"%s\"", line, column_names[column]);
        }
    }
    return NULL;
}

/* The delimiter is the one with which some line has the two headings that every list needs. */
static char *
find_header(reader_t *reader, const char *text)
{
    for (gw_sheet_t start = { .next = text, .line = 1 }; *start.next && start.line <= GW_LIST_HEADER_LINES;
         gw_sheet_skip_line(&start)) {
        for (const char *delimiter = ",;\t"; *delimiter; delimiter++) {
            reader->sheet = start;
            reader->sheet.delimiter = *delimiter;
            if (gw_sheet_read_row(&reader->sheet, reader->cells) == GW_SHEET_ROW && take_header(reader)) {
                return check_header(reader, start.line);
            }
        }
    }
    return g_strdup_printf("none of its first %d lines is a header with the columns \"name\" and \"address\", parted "
                           "by commas, semicolons or tabs",
                           GW_LIST_HEADER_LINES);
}

/* The rows */

static const char *
cell_at(const reader_t *reader, int position)
{
    return position >= 0 && (unsigned)position < reader->cells->len ? reader->cells->pdata[position] : "";
}

/* The first cell from a position on that is not empty, or "". */
static const char *
first_text(const reader_t *reader, unsigned from)
{
    while (from < reader->cells->len && !*cell_at(reader, (int)from)) {
        from++;
    }
    return cell_at(reader, (int)from);
}

/* Reads the next row that is neither empty nor the header once more. */
static gw_sheet_result_t
next_row(reader_t *reader, gw_sheet_t *sheet, unsigned *line)
{
    for (;;) {
        *line = sheet->line;
        gw_sheet_result_t result = gw_sheet_read_row(sheet, reader->cells);

        for (unsigned column = 0; column < GW_COLUMNS; column++) {
            reader->row.cells[column] = cell_at(reader, reader->positions[column]);
        }
        bool header = g_ascii_strcasecmp(reader->row.cells[GW_COLUMN_NAME], "name") == 0 &&
                      g_ascii_strcasecmp(reader->row.cells[GW_COLUMN_ADDRESS], "address") == 0;
        if (result != GW_SHEET_ROW || (*first_text(reader, 0) && !header)) {
            return result;
        }
    }
}

/* Counts the rows, and finds the decimal mark that decides what "1.500" means. */
static char *
survey(reader_t *reader)
{
    gw_sheet_t sheet = reader->sheet;
    bool point = false;
    bool comma = false;
    unsigned line;

    for (unsigned rows = 1; next_row(reader, &sheet, &line) != GW_SHEET_END; rows++) {
        if (rows > GW_LIST_MAX_ROWS) {
            return g_strdup_printf("it has more than the limit of %d,%03d rows", GW_LIST_MAX_ROWS / 1000,
                                   GW_LIST_MAX_ROWS % 1000);
        }
        for (unsigned column = GW_COLUMN_SCALE; column <= GW_COLUMN_OFFSET; column++) {
            char mark = gw_sheet_decimal_mark(reader->row.cells[column]);

            point |= mark == '.';
            comma |= mark == ',';
        }
    }
    if (point != comma) {
        reader->row.decimal_mark = comma ? ',' : '.';
    } else if (!point) {
        reader->row.decimal_mark = sheet.delimiter == ';' ? ',' : '.';
    }
    return NULL;
}

static bool
is_digits(const char *text)
{
    return *text && text[strspn(text, "0123456789")] == '\0';
}

/* Between commas, a scale typed as 2,5 falls into two cells and pushes the others to the right. */
static bool
has_split_number(const reader_t *reader)
{
    const char *unit = reader->row.cells[GW_COLUMN_UNIT];
    bool pushed = *first_text(reader, reader->header_width) || is_digits(unit);

    for (unsigned column = GW_COLUMN_SCALE; column <= GW_COLUMN_OFFSET; column++) {
        const char *whole = reader->row.cells[column];
        int next = reader->positions[column] + 1;
        const char *decimals = cell_at(reader, next);

        if (reader->sheet.delimiter == ',' && pushed && is_digits(whole + (*whole == '-')) && is_digits(decimals) &&
            decimals[strspn(decimals, "0")] != '\0') {
            return true;
        }
    }
    return false;
}

static char *
add_point(reader_t *reader, unsigned line)
{
    gw_list_point_t point = { .line = line };
    char *error = has_split_number(reader) ? g_strdup("a decimal comma seems to have split a number into two cells; "
                                                      "write a point, or put the number in quotes")
                                           : gw_point_row_parse(&reader->row, &point);

    if (error) {
        return error;
    }
    void *place = GUINT_TO_POINTER(point.at * (GW_ANY_BLOCK + 1) + point.block);
    unsigned crowd = GPOINTER_TO_UINT(g_hash_table_lookup(reader->crowds, place));

    if (crowd == GW_LIST_MAX_AT_ADDRESS) {
        g_clear_pointer(&point.states, g_array_unref);
        return g_strdup_printf("there are already %d points at this address", GW_LIST_MAX_AT_ADDRESS);
    }
    g_hash_table_insert(reader->crowds, place, GUINT_TO_POINTER(crowd + 1));
    g_array_append_val(reader->list->points, point);
    return NULL;
}

static void
read_rows(reader_t *reader)
{
    gw_sheet_result_t result;
    unsigned line;

    while ((result = next_row(reader, &reader->sheet, &line)) != GW_SHEET_END) {
        char *error = result == GW_SHEET_ROW ? add_point(reader, line) : g_strdup("a quotation mark is not closed");
        const char *address = reader->row.cells[GW_COLUMN_ADDRESS];
        /* "# of starts" with an address is a point. */
        bool comment = *first_text(reader, 0) == '#' && !g_ascii_isdigit(*address);

        if (error && !comment) {
            gw_point_list_complain(reader->list, line, "%s. The row is skipped.", error);
        }
        g_free(error);
    }
}

/* Names */

const char *
gw_point_list_other_field(gw_point_list_t *list, const gw_list_point_t *point, GHashTable *taken)
{
    GString *field = g_string_new(point->field);

    do {
        g_string_append_printf(field, "_%u", point->line);
    } while (g_hash_table_contains(taken, field->str));
    const char *kept = g_string_chunk_insert(list->texts, field->str);

    g_string_free(field, TRUE);
    return kept;
}

static void
keep_names_apart(gw_point_list_t *list)
{
    GHashTable *owners = g_hash_table_new(g_str_hash, g_str_equal);

    /* Backwards, so that the first row with a name is the one that keeps it. */
    for (unsigned i = list->points->len; i-- > 0;) {
        gw_list_point_t *point = &g_array_index(list->points, gw_list_point_t, i);

        g_hash_table_insert(owners, (void *)point->field, point);
    }
    for (unsigned i = 0; i < list->points->len; i++) {
        gw_list_point_t *point = &g_array_index(list->points, gw_list_point_t, i);
        const gw_list_point_t *owner = g_hash_table_lookup(owners, point->field);

        if (owner != point) {
            point->field = gw_point_list_other_field(list, point, owners);
            g_hash_table_insert(owners, (void *)point->field, point);
            gw_point_list_complain(list, point->line,
                                   "the name \"%s\" collides with \"%s\" in line %u, which is gridwire.point.%s. This "
                                   "point is gridwire.point.%s.",
                                   point->name, owner->name, owner->line, owner->field, point->field);
        }
    }
    g_hash_table_unref(owners);
}

/* Gives the reason for refusing the list, or NULL. */
static char *
read_list(gw_point_list_t *list, const uint8_t *bytes, size_t length, const gw_bus_t *bus)
{
    const char *why;

    if (!bus->addressing) {
        return g_strdup_printf("%s takes no point lists", bus->name);
    }
    if (length > GW_LIST_MAX_BYTES) {
        return g_strdup_printf("it is larger than the limit of %d MiB", GW_LIST_MAX_MIB);
    }
    char *text = gw_sheet_decode(bytes, length, &why);
    if (!text) {
        return g_strdup(why);
    }
    reader_t reader = {
        .list = list,
        .cells = g_ptr_array_new_with_free_func(g_free),
        .row = { .addressing = bus->addressing, .texts = list->texts },
        .crowds = g_hash_table_new(NULL, NULL),
    };
    char *refusal = *text ? find_header(&reader, text) : g_strdup("it is empty");

    if (!refusal) {
        refusal = survey(&reader);
    }
    if (!refusal) {
        read_rows(&reader);
        keep_names_apart(list);
    }
    g_hash_table_unref(reader.crowds);
    g_ptr_array_unref(reader.cells);
    g_free(text);
    return refusal;
}

static void
clear_point(void *point)
{
    g_clear_pointer(&((gw_list_point_t *)point)->states, g_array_unref);
}

gw_point_list_t *
gw_point_list_parse(const uint8_t *bytes, size_t length, const gw_bus_t *bus, const char *file_name)
{
    gw_point_list_t *list = g_new0(gw_point_list_t, 1);

    list->points = g_array_new(FALSE, FALSE, sizeof(gw_list_point_t));
    g_array_set_clear_func(list->points, clear_point);
    list->problems = g_ptr_array_new_with_free_func(g_free);
    list->file_name = g_utf8_make_valid(file_name, -1);
    list->texts = g_string_chunk_new(4096);
    list->refusal = read_list(list, bytes, length, bus);
    return list;
}

void
gw_point_list_free(gw_point_list_t *list)
{
    if (!list) {
        return;
    }
    g_free(list->refusal);
    g_array_unref(list->points);
    g_ptr_array_unref(list->problems);
    g_free(list->file_name);
    g_string_chunk_free(list->texts);
    g_free(list);
}
