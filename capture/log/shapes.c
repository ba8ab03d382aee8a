/* The evidence for and against each shape.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "capture/log/shapes.h"

#include <string.h>

#define ROW_OF_BYTES 3   /* fewer could be any number in a sentence */
#define RECENT       8   /* records within which a repeat is looked for */
#define WINDOW       512 /* bytes that a shape remembers in each direction */
#define MAX_SOURCES  4   /* other shapes that one is seen to repeat */

typedef struct shape shape_t;

typedef struct {
    uint8_t bytes[WINDOW];
    size_t length;
} window_t;

struct shape {
    unsigned index;
    rank_t rank;
    unsigned words, padding;
    bool headed;
    bool bare;  /* its label has no words but marks */
    bool terse; /* or no words but marks and padding */
    hex_style_t style;
    uint64_t style_lead; /* for the majority vote on the style */
    uint64_t records, rows, convincing, remarks, unpadded;
    uint64_t bytes[DIRECTION_COUNT], total;
    stamp_tally_t stamps;
    side_tally_t sides;

    window_t windows[DIRECTION_COUNT];
    struct {
        const shape_t *shape;
        uint64_t count;
    } sources[MAX_SOURCES];

    bool repeats, accepted;
};

typedef struct {
    shape_t *shape;
    direction_t direction;
    window_t start;
    bool counted; /* as a repeat of something later */
} recent_t;

struct shapes {
    GHashTable *by_key;
    GPtrArray *all;
    recent_t recent[RECENT];
    unsigned next_recent;
    const shape_t *main;
};

shapes_t *
shapes_new(void)
{
    shapes_t *shapes = g_new0(shapes_t, 1);
    shapes->by_key = g_hash_table_new(NULL, NULL);
    shapes->all = g_ptr_array_new_with_free_func(g_free);
    return shapes;
}

void
shapes_free(shapes_t *shapes)
{
    g_hash_table_unref(shapes->by_key);
    g_ptr_array_unref(shapes->all);
    g_free(shapes);
}

static void *
key_of(const record_t *record)
{
    return GUINT_TO_POINTER((record->label.signature * 8 + record->label.rank) * 2 + record->headed);
}

static bool
contains(const window_t *window, const window_t *part)
{
    for (size_t end = window->length; end >= part->length && end > 0; end--) {
        if (memcmp(window->bytes + end - part->length, part->bytes, part->length) == 0) {
            return true;
        }
    }
    return false;
}

static void
remember(window_t *window, const window_t *bytes)
{
    size_t kept = MIN(window->length, WINDOW - bytes->length);

    memmove(window->bytes, window->bytes + window->length - kept, kept);
    memcpy(window->bytes + kept, bytes->bytes, bytes->length);
    window->length = kept + bytes->length;
}

static void
count_repeat(shape_t *shape, const shape_t *source)
{
    for (int i = 0; i < MAX_SOURCES; i++) {
        if (!shape->sources[i].shape || shape->sources[i].shape == source) {
            shape->sources[i].shape = source;
            shape->sources[i].count++;
            return;
        }
    }
}

/* A program that logs a frame twice, or a frame and then its payload, does so within a few lines. */
static void
look_for_repeats(shapes_t *shapes, shape_t *shape, const record_t *record)
{
    recent_t *own = &shapes->recent[shapes->next_recent++ % RECENT];
    direction_t direction = record->label.direction;

    own->shape = shape;
    own->direction = direction;
    own->counted = false;
    own->start.length = MIN(record->length, WINDOW);
    memcpy(own->start.bytes, record->bytes, own->start.length);
    remember(&shape->windows[direction], &own->start);

    for (unsigned age = 2; age <= RECENT; age++) {
        recent_t *other = &shapes->recent[(shapes->next_recent + RECENT - age) % RECENT];
        if (!other->shape || other->shape == shape ||
            (direction && other->direction == direction_opposite(direction))) {
            continue;
        }
        if (!own->counted && contains(&other->shape->windows[other->direction], &own->start)) {
            count_repeat(shape, other->shape);
            own->counted = true;
        }
        if (!other->counted && contains(&shape->windows[direction], &other->start)) {
            count_repeat(other->shape, shape);
            other->counted = true;
        }
    }
}

static void
vote_for_style(shape_t *shape, hex_style_t style)
{
    if (shape->style_lead == 0 || (!shape->style.separator && shape->style.prefix == style.prefix)) {
        shape->style = style;
    }
    if (hex_styles_agree(shape->style, style)) {
        shape->style_lead++;
    } else {
        shape->style_lead--;
    }
}

void
shapes_add(shapes_t *shapes, const record_t *record)
{
    shape_t *shape = g_hash_table_lookup(shapes->by_key, key_of(record));
    bool row = record->length >= ROW_OF_BYTES;

    if (!shape) {
        /* Sentences with a number in them must not use up the table before the traffic starts. */
        bool promising = (row && record->convincing) || record->label.words == 0;
        if (shapes->all->len >= (promising ? SHAPES_MAX : SHAPES_MAX / 2)) {
            return;
        }
        shape = g_new0(shape_t, 1);
        shape->index = shapes->all->len;
        shape->rank = record->label.rank;
        shape->headed = record->headed;
        shape->words = record->label.words;
        shape->padding = record->label.padding;
        shape->terse = record->label.words == 0;
        shape->bare = shape->terse && record->label.padding == 0;
        g_ptr_array_add(shapes->all, shape);
        g_hash_table_insert(shapes->by_key, key_of(record), shape);
    }
    shape->total += record->length;
    shape->bytes[record->label.direction] += record->length;
    if (record->sequel) {
        return;
    }
    shape->records++;
    shape->rows += row;
    shape->convincing += record->convincing;
    shape->remarks += row && record->remark;
    shape->unpadded += record->unpadded;
    vote_for_style(shape, record->style);
    stamp_tally_add(&shape->stamps, &record->stamp);
    side_tally_add(&shape->sides, record);
    look_for_repeats(shapes, shape, record);
}

/* Whether the shape could be traffic, were there nothing better in the log. */
static bool
is_plausible(const shape_t *shape)
{
    if (shape->convincing == 0) {
        /* "Bytes sent: 48" is a count, but a few lines like "TX 02" and "RX 10" are a handshake. */
        bool two_digits = shape->unpadded == 0 && (!shape->style.separator || shape->style.separator == ' ');
        return two_digits && (shape->bare || (shape->rank > RANK_HINT && shape->records > 2));
    }
    return shape->rows > 0 || shape->terse || shape->records >= 8 || (shape->rank > RANK_HINT && shape->records > 2);
}

static bool
outweighs(const shape_t *a, const shape_t *b)
{
    if (a->total != b->total) {
        return a->total > b->total;
    }
    return a->rank != b->rank ? a->rank > b->rank : a->index < b->index;
}

static bool
is_repeat(const shape_t *shape)
{
    uint64_t count = 0;

    for (int i = 0; i < MAX_SOURCES && shape->sources[i].shape; i++) {
        const shape_t *source = shape->sources[i].shape;
        bool only_source_marked = source->rank > RANK_HINT && shape->rank <= RANK_HINT;
        bool only_shape_marked = shape->rank > RANK_HINT && source->rank <= RANK_HINT;
        /* Of two that say the same, the one with directions stays, unless it says much less. */
        bool yields = only_source_marked  ? source->total * 4 >= shape->total
                      : only_shape_marked ? shape->total * 4 < source->total
                                          : outweighs(source, shape);
        count += yields && is_plausible(source) ? shape->sources[i].count : 0;
    }
    return count * 2 > shape->records;
}

static bool
is_candidate(const shape_t *shape)
{
    return !shape->repeats && is_plausible(shape);
}

static bool
is_marked(const shape_t *shape)
{
    return shape->rank > RANK_HINT || (shape->sides.marks[DIRECTION_SENT] && shape->sides.marks[DIRECTION_RECEIVED]);
}

static void
accept_marked(shapes_t *shapes, shape_t *const best[DIRECTION_COUNT])
{
    for (guint i = 0; i < shapes->all->len; i++) {
        shape_t *shape = shapes->all->pdata[i];
        if (!is_candidate(shape) || !is_marked(shape)) {
            continue;
        }
        for (int direction = DIRECTION_SENT; direction < DIRECTION_COUNT; direction++) {
            const shape_t *leader = best[direction];
            if (!leader || shape->bytes[direction] == 0) {
                continue;
            }
            bool solid = shape->convincing > 0 && (shape->rows > 0 || shape->terse);
            bool resembles = shape->rank == leader->rank && hex_styles_agree(shape->style, leader->style);
            bool twin = shape->bare && leader->bare && shape->convincing > 0;
            /* A side may say nothing but 10, as in a 3964 handshake. */
            bool partner = shape == leader && shape->words <= shapes->main->words &&
                           shape->padding == shapes->main->padding && shapes->main->convincing > 0;
            shape->accepted |= shape == shapes->main || partner || (solid && (shape == leader || resembles)) || twin;
        }
    }
}

static void
accept_unmarked(shapes_t *shapes, const shape_t *leader, uint64_t records)
{
    for (guint i = 0; i < shapes->all->len; i++) {
        shape_t *shape = shapes->all->pdata[i];
        if (!is_candidate(shape) || is_marked(shape)) {
            continue;
        }
        /* Next to one usual label a rare one is a remark; where labels vary, all are names of frames. */
        bool usual = leader->records * 2 <= records || leader->records == 1 ||
                     (shape->records > 1 && shape->records * 3 >= leader->records) ||
                     (shape->words == 1 && leader->words == 1 && shape->stamps.kinds[STAMP_NONE] == 0);
        shape->accepted = shape == leader || (shape->bare && leader->bare) ||
                          (usual && shape->convincing > 0 && hex_styles_agree(shape->style, leader->style));
    }
}

uint64_t
shapes_decide(shapes_t *shapes, stamp_tally_t *stamps, side_tally_t *sides)
{
    shape_t *best[DIRECTION_COUNT] = { NULL }; /* the first is that of the unmarked shapes */
    const shape_t *best_marked = NULL;
    uint64_t marked_bytes = 0;
    uint64_t unmarked_records = 0;
    uint64_t total = 0;

    for (guint i = 0; i < shapes->all->len; i++) {
        shape_t *shape = shapes->all->pdata[i];
        shape->repeats = is_repeat(shape);
        if (!is_candidate(shape)) {
            continue;
        }
        if (!is_marked(shape)) {
            unmarked_records += shape->records;
            best[0] = !best[0] || outweighs(shape, best[0]) ? shape : best[0];
            continue;
        }
        marked_bytes += shape->total;
        best_marked = !best_marked || outweighs(shape, best_marked) ? shape : best_marked;
        for (int direction = DIRECTION_SENT; direction < DIRECTION_COUNT; direction++) {
            if (shape->bytes[direction] > (best[direction] ? best[direction]->bytes[direction] : 0)) {
                best[direction] = shape;
            }
        }
    }

    /* Where both sides are marked, or a label says what else the hex is, unmarked hex is not from the line. */
    bool both_marked = best[DIRECTION_SENT] && best[DIRECTION_RECEIVED];
    /* One sentence with a hash or a MAC address in it does not make a log. */
    bool lone = unmarked_records == 1 && !best[0]->terse && is_one_of(best[0]->style.separator, ":-.u");
    bool unmarked_counts =
        best[0] && !lone &&
        (best[0]->total > marked_bytes * 4 ||
         (!both_marked && best_marked && best_marked->headed && best[0]->records > 1) ||
         (!both_marked && best[0]->bare && best[0]->convincing > 0 && best[0]->total * 4 >= marked_bytes));
    shapes->main = unmarked_counts && best[0]->total > marked_bytes ? best[0] : best_marked;
    accept_marked(shapes, best);
    if (unmarked_counts) {
        accept_unmarked(shapes, best[0], unmarked_records);
    }

    for (guint i = 0; i < shapes->all->len; i++) {
        const shape_t *shape = shapes->all->pdata[i];
        if (shape->accepted) {
            total += shape->total;
            stamp_tally_merge(stamps, &shape->stamps);
            side_tally_merge(sides, &shape->sides);
        }
    }
    return total;
}

bool
shapes_accept(const shapes_t *shapes, const record_t *record)
{
    const shape_t *shape = g_hash_table_lookup(shapes->by_key, key_of(record));
    const shape_t *usual = shapes->main;
    bool solid = record->convincing && record->length >= ROW_OF_BYTES;

    if (!shape || !shape->accepted) {
        /* Where each frame has its name in the label, an acknowledgement has a shape to itself. */
        bool like_main = usual && record->label.rank == usual->rank && hex_styles_agree(record->style, usual->style);
        bool varied = usual && usual->records * 2 <= shapes->all->len && !usual->terse;
        return like_main && (shape ? !shape->repeats && varied && record->convincing && !record->remark : solid);
    }
    if (solid || record->sequel) {
        return true;
    }
    return hex_styles_agree(record->style, shape->style) &&
           (!record->remark || record->convincing || shape->remarks > 0 || shape->rows == 0);
}
