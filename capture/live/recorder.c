/* The reading thread, the queue and the writing loop.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "capture/live/recorder.h"

#include <inttypes.h>
#include <string.h>

#include "capture/cli.h"

#define MAX_DRAIN 64 /* reads after the end, which empty the system's buffers */

typedef struct {
    chunk_t chunk;
    uint8_t bytes[];
} entry_t;

typedef struct {
    const recorder_limits_t *limits;
    GAsyncQueue *queue;
    gint backlog;
    gint writer_failed;

    /* The reading thread's own, until it has been joined. */
    listener_t *listener;
    uint64_t bytes, dropped;
} recorder_t;

static char end_of_queue;

static bool
has_enough(const recorder_t *recorder)
{
    return recorder->limits->bytes > 0 && recorder->bytes >= recorder->limits->bytes;
}

static bool
enqueue(const chunk_t *chunk, void *context)
{
    recorder_t *recorder = context;
    gint size = (gint)(sizeof(entry_t) + chunk->length);

    recorder->bytes += chunk->length;
    if (g_atomic_int_get(&recorder->backlog) > RECORDER_MAX_BACKLOG - size) {
        recorder->dropped += chunk->length;
        return true;
    }
    entry_t *entry = g_malloc((gsize)size);
    entry->chunk = *chunk;
    entry->chunk.bytes = memcpy(entry->bytes, chunk->bytes, chunk->length);
    g_atomic_int_add(&recorder->backlog, size);
    g_async_queue_push(recorder->queue, entry);
    return true;
}

static void *
read_until_end(void *context)
{
    recorder_t *recorder = context;
    listener_t *listener = recorder->listener;
    gint64 start = g_get_monotonic_time();
    gint64 duration = recorder->limits->duration;

    while (!listener_must_stop(listener) && !has_enough(recorder) && !g_atomic_int_get(&recorder->writer_failed) &&
           (duration == 0 || g_get_monotonic_time() - start < duration)) {
        listener_read(listener, LISTENER_TICK_MS, enqueue, recorder);
    }
    for (int i = 0; i < MAX_DRAIN && !has_enough(recorder) && listener_read(listener, 0, enqueue, recorder); i++) {
    }
    g_async_queue_push(recorder->queue, &end_of_queue);
    return NULL;
}

static void
write_until_end(recorder_t *recorder, writer_t *writer, status_t *status)
{
    void *next;

    while ((next = g_async_queue_timeout_pop(recorder->queue, LISTENER_TICK_MS * G_TIME_SPAN_MILLISECOND)) !=
           &end_of_queue) {
        entry_t *entry = next;

        if (entry) {
            if (!writer_write(&entry->chunk, writer) || !writer_flush(writer)) {
                g_atomic_int_set(&recorder->writer_failed, 1);
            }
            status_feed(status, &entry->chunk);
            g_atomic_int_add(&recorder->backlog, -(gint)(sizeof(entry_t) + entry->chunk.length));
            g_free(entry);
        }
        status_show(status);
    }
}

bool
recorder_run(listener_t *listener, const recorder_limits_t *limits, writer_t *writer, status_t *status, GError **error)
{
    recorder_t recorder = { .listener = listener, .limits = limits, .queue = g_async_queue_new() };
    GThread *reader = g_thread_new("ports", read_until_end, &recorder);

    write_until_end(&recorder, writer, status);
    g_thread_join(reader);
    g_async_queue_unref(recorder.queue);

    if (recorder.dropped > 0) {
        cli_warn("%" PRIu64 " bytes were lost because the output was not read or could not keep up", recorder.dropped);
    }
    if (listener->error) {
        g_propagate_error(error, g_steal_pointer(&listener->error));
        return false;
    }
    return true;
}
