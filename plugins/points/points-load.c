/* Loads the point lists that the device table names, and gives each point its fields.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugins/points/points.h"

#include <errno.h>

#include <glib/gstdio.h>
#include <wsutil/filesystem.h>
#include <wsutil/report_message.h>

#include "plugins/points/row.h"

#define POINTS_IN_INFO 4

/* Lists may share a field, so all are loaded and withdrawn together. */
static struct {
    char *digest; /* of the sources and their contents */
    gw_points_t *lists;
    unsigned count;
    wmem_allocator_t *scope;
    gw_field_set_t *fields;
    GHashTable *complaints; /* what the user has been told about them */
} loaded;

/* Files */

typedef struct {
    GByteArray *bytes;
    const char *failure; /* static; NULL if the file was read */
} contents_t;

/* A relative path starts at the working folder or else at the profile's, so that a profile can bring its lists. */
char *
gw_locate_file(const char *path)
{
    if (g_path_is_absolute(path) || g_file_test(path, G_FILE_TEST_EXISTS)) {
        return g_strdup(path);
    }
    return get_persconffile_path(path, true);
}

/* Stops just past the limit, which is enough for the list to be refused. */
static contents_t
read_file(const char *path)
{
    contents_t contents = { .bytes = g_byte_array_new() };
    char *located = gw_locate_file(path);

    /* A pipe could not be read twice, and might never end. */
    if (g_file_test(located, G_FILE_TEST_EXISTS) && !g_file_test(located, G_FILE_TEST_IS_REGULAR)) {
        contents.failure = "it is not an ordinary file";
        g_free(located);
        return contents;
    }
    FILE *file = g_fopen(located, "rb");
    uint8_t piece[8192];
    size_t length = sizeof piece;

    while (file && length == sizeof piece && contents.bytes->len <= GW_LIST_MAX_BYTES) {
        length = fread(piece, 1, sizeof piece, file);
        g_byte_array_append(contents.bytes, piece, (unsigned)length);
    }
    if (!file || ferror(file)) {
        contents.failure = g_strerror(errno);
    }
    if (file) {
        fclose(file);
    }
    g_free(located);
    return contents;
}

static gw_point_list_t *
parse_contents(const gw_source_t *source, const contents_t *contents)
{
    gw_point_list_t *list = gw_point_list_parse(contents->bytes->data, contents->failure ? 0 : contents->bytes->len,
                                                source->bus, source->path);

    if (contents->failure) {
        g_free(list->refusal);
        list->refusal = g_strdup(contents->failure);
    }
    return list;
}

static char *
describe_refusal(const gw_point_list_t *list)
{
    return list->refusal ? g_strdup_printf("The point list %s cannot be used: %s", list->file_name, list->refusal)
                         : NULL;
}

char *
gw_points_check(const gw_source_t *source)
{
    contents_t contents = read_file(source->path);
    gw_point_list_t *list = parse_contents(source, &contents);
    char *error = describe_refusal(list);

    gw_point_list_free(list);
    g_byte_array_unref(contents.bytes);
    return error;
}

/* Names in several lists */

typedef struct {
    const gw_point_list_t *list;
    const gw_list_point_t *point;
    bool mixed_raw; /* the points that share the field differ in their raw type */
} owner_t;

/* Wireshark can filter on fields of one name only if they are of one class. */
typedef enum {
    CLASS_UNSIGNED,
    CLASS_SIGNED,
    CLASS_FLOAT,
    CLASS_BOOLEAN,
    CLASS_TEXT,
    CLASS_ANY_NUMBER,
} class_t;

static class_t
class_of(const gw_list_point_t *point)
{
    if (point->scale != 0 && point->flags & GW_ANY_RAW) {
        return CLASS_ANY_NUMBER;
    }
    switch (point->type) {
    case GW_I8:
    case GW_I16:
    case GW_I32:
        return CLASS_SIGNED;
    case GW_F32:
        return CLASS_FLOAT;
    case GW_TEXT:
        return CLASS_TEXT;
    default:
        return point->mask && !point->states ? CLASS_BOOLEAN : CLASS_UNSIGNED;
    }
}

static bool
can_share(const gw_list_point_t *a, const gw_list_point_t *b)
{
    if (a->scale != 0 && b->scale != 0) {
        return g_strcmp0(a->unit, b->unit) == 0;
    }
    return a->scale == 0 && b->scale == 0 && class_of(a) == class_of(b);
}

static gw_list_point_t *
point_at(const gw_point_list_t *list, unsigned position)
{
    return &g_array_index(list->points, gw_list_point_t, position);
}

static void
add_owner(GHashTable *owners, const gw_point_list_t *list, const gw_list_point_t *point)
{
    g_hash_table_insert(owners, (void *)point->field, g_memdup2(&(owner_t){ list, point, false }, sizeof(owner_t)));
}

/* One filter name must not stand for volts in one list and kilovolts in the next. Gives the owner of each name. */
static GHashTable *
share_names(void)
{
    GHashTable *owners = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, g_free);

    for (unsigned i = 0; i < loaded.count; i++) {
        const gw_point_list_t *list = loaded.lists[i].list;

        for (unsigned j = 0; j < list->points->len; j++) {
            if (!g_hash_table_contains(owners, point_at(list, j)->field)) {
                add_owner(owners, list, point_at(list, j));
            }
        }
    }
    for (unsigned i = 0; i < loaded.count; i++) {
        gw_point_list_t *list = loaded.lists[i].list;

        for (unsigned j = 0; j < list->points->len; j++) {
            gw_list_point_t *point = point_at(list, j);
            owner_t *owner = g_hash_table_lookup(owners, point->field);

            if (can_share(point, owner->point)) {
                owner->mixed_raw |= class_of(point) != class_of(owner->point);
                continue;
            }
            point->field = gw_point_list_other_field(list, point, owners);
            add_owner(owners, list, point);
            gw_point_list_complain(list, point->line,
                                   "the name \"%s\" collides with \"%s\" in %s:%u, which has another unit or type. "
                                   "This point is gridwire.point.%s.",
                                   point->name, owner->point->name, owner->list->file_name, owner->point->line,
                                   point->field);
        }
    }
    return owners;
}

/* Layouts */

static const value_string *
make_values(const GArray *states)
{
    if (!states) {
        return NULL;
    }
    value_string *values = wmem_alloc0_array(loaded.scope, value_string, states->len + 1);

    for (unsigned i = 0; i < states->len; i++) {
        const gw_list_state_t *state = &g_array_index(states, gw_list_state_t, i);

        values[i] = (value_string){ state->value, state->text };
    }
    return values;
}

static void
make_layouts(gw_points_t *points, int proto, GHashTable *owners)
{
    wmem_array_t *tables[GW_ANY_BLOCK + 1] = { NULL };

    for (unsigned i = 0; i < points->list->points->len; i++) {
        const gw_list_point_t *from = point_at(points->list, i);
        const owner_t *owner = g_hash_table_lookup(owners, from->field);
        gw_point_t point = {
            .at = from->at,
            .type = from->type,
            .field = from->field,
            .name = from->name,
            .scale = from->scale,
            .unit = from->unit,
            .info = from->name,
            .flags = from->flags | (owner->mixed_raw ? GW_ANY_RAW : 0),
            .offset = from->offset,
            .mask = from->mask,
            .values = make_values(from->states),
            .length = from->length,
        };

        if (!tables[from->block]) {
            tables[from->block] = wmem_array_new(loaded.scope, sizeof point);
        }
        wmem_array_append_one(tables[from->block], point);
    }
    for (unsigned block = 0; block <= GW_ANY_BLOCK; block++) {
        if (tables[block]) {
            wmem_array_append(tables[block], &(gw_point_t){ .field = NULL }, 1);
            points->blocks[block] = gw_layout_new_in(loaded.scope, loaded.fields, proto, "gridwire.point",
                                                     wmem_array_get_raw(tables[block]));
            points->blocks[block]->info_limit = POINTS_IN_INFO;
        }
    }
}

/* Loading */

/* One message for a list, as the GUI opens a window for each. NULL if all is well. */
static char *
describe_problems(const gw_point_list_t *list)
{
    if (list->refusal) {
        return describe_refusal(list);
    }
    if (list->problem_count == 0) {
        return list->points->len ? NULL : g_strdup_printf("The point list %s has no points", list->file_name);
    }
    GString *message = g_string_new(NULL);

    g_string_printf(message, "The point list %s has %u %s; %u %s loaded.", list->file_name, list->problem_count,
                    list->problem_count == 1 ? "problem" : "problems", list->points->len,
                    list->points->len == 1 ? "point is" : "points are");
    for (unsigned i = 0; i < list->problems->len; i++) {
        g_string_append_printf(message, "\n%s", (const char *)list->problems->pdata[i]);
    }
    if (list->problem_count > list->problems->len) {
        g_string_append_printf(message, "\nand %u more.", list->problem_count - list->problems->len);
    }
    return g_string_free(message, FALSE);
}

/* tshark loads the table again for each -o, so what was said about the load before is not repeated. */
static void
complain(GHashTable *said_before)
{
    loaded.complaints = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (unsigned i = 0; i < loaded.count; i++) {
        char *message = describe_problems(loaded.lists[i].list);

        if (!message) {
            continue;
        }
        if (!said_before || !g_hash_table_contains(said_before, message)) {
            report_warning("%s", message);
        }
        g_hash_table_add(loaded.complaints, message);
    }
}

static void
unload(void)
{
    gw_field_set_free(loaded.fields);
    if (loaded.scope) {
        wmem_destroy_allocator(loaded.scope);
    }
    for (unsigned i = 0; i < loaded.count; i++) {
        gw_point_list_free(loaded.lists[i].list);
    }
    g_free(loaded.lists);
    g_free(loaded.digest);
    g_clear_pointer(&loaded.complaints, g_hash_table_unref);
    memset(&loaded, 0, sizeof loaded);
}

static void
load(const gw_source_t *sources, const contents_t *contents, unsigned count)
{
    int proto = proto_get_id_by_filter_name("gridwire");

    loaded.scope = wmem_allocator_new(WMEM_ALLOCATOR_BLOCK);
    loaded.fields = gw_field_set_new(proto);
    loaded.lists = g_new0(gw_points_t, count);
    loaded.count = count;
    for (unsigned i = 0; i < count; i++) {
        loaded.lists[i].list = parse_contents(&sources[i], &contents[i]);
    }

    GHashTable *owners = share_names();
    for (unsigned i = 0; i < count; i++) {
        make_layouts(&loaded.lists[i], proto, owners);
    }
    g_hash_table_unref(owners);
}

void
gw_points_load(const gw_source_t *sources, unsigned count)
{
    if (count == 0) {
        unload();
        return;
    }
    contents_t *contents = g_new(contents_t, count);
    GString *digest = g_string_new(NULL);

    for (unsigned i = 0; i < count; i++) {
        contents[i] = read_file(sources[i].path);
        char *sum = g_compute_checksum_for_data(G_CHECKSUM_SHA256, contents[i].bytes->data, contents[i].bytes->len);

        g_string_append_printf(digest, "%s %s %s\n", sources[i].bus->name, sum, sources[i].path);
        g_free(sum);
    }
    /* The fields of lists that have not changed stay as they are. */
    if (g_strcmp0(digest->str, loaded.digest) != 0) {
        GHashTable *said_before = g_steal_pointer(&loaded.complaints);

        unload();
        load(sources, contents, count);
        loaded.digest = g_strdup(digest->str);
        complain(said_before);
        g_clear_pointer(&said_before, g_hash_table_unref);
    }
    for (unsigned i = 0; i < count; i++) {
        g_byte_array_unref(contents[i].bytes);
    }
    g_free(contents);
    g_string_free(digest, TRUE);
}

const gw_points_t *
gw_points_get(unsigned source)
{
    return &loaded.lists[source];
}
