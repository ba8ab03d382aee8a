/* The reading thread, the queue and the writing loop.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "capture/live/recorder.h"

#include <inttypes.h>
#include <signal.h>
#include <string.h>
#include <time.h>

#include "capture/cli.h"

#define TICK_MS    100                            /* how soon a signal is noticed */
#define BURST_TIME (20 * G_TIME_SPAN_MILLISECOND) /* a USB adapter delivers one frame in parts this far apart */
#define MAX_DRAIN  64                             /* reads after the end, which empty the system's buffers */

typedef struct {
    chunk_t chunk;
    uint8_t bytes[];
} entry_t;

typedef struct {
    port_t *const *ports;
    unsigned count;
    const recorder_limits_t *limits;
    GAsyncQueue *queue;
    gint backlog;
    gint writer_failed;

    /* The reading thread's own, until it has been joined. */
    gint64 epoch; /* the time of day at monotonic time 0 */
    unsigned last_port;
    gint64 last_read;
    uint64_t bytes, dropped;
    GError *error;
} recorder_t;

static volatile sig_atomic_t signalled;
static entry_t *const end_of_queue = (entry_t *)&signalled;

static void
on_signal(int number)
{
    static time_t first;

    first = signalled ? first : time(NULL);
    signalled = 1;
    signal(number, on_signal);
    if (time(NULL) - first > 1) { /* the user insists, as the output is stuck */
        signal(number, SIG_DFL);
        raise(number);
    }
}

void
recorder_catch_signals(void)
{
    signal(SIGINT, on_signal);
    signal(SIGTERM, on_signal);
#ifdef SIGHUP
    if (signal(SIGHUP, on_signal) == SIG_IGN) { /* under nohup */
        signal(SIGHUP, SIG_IGN);
    }
#endif
}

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

/* Gives whether there were any bytes. */
static bool
read_ports(recorder_t *recorder, unsigned milliseconds)
{
    unsigned ready = ports_wait(recorder->ports, recorder->count, milliseconds);
    /* If both have bytes, a frame that had begun ends before its answer, and after a pause the master speaks first. */
    unsigned first = g_get_monotonic_time() - recorder->last_read < BURST_TIME ? recorder->last_port : 0;
    bool any = false;

    for (unsigned turn = 0; turn < recorder->count; turn++) {
        unsigned i = (first + turn) % recorder->count;
        gint64 now = g_get_monotonic_time();
        chunk_t model = { .time = (recorder->epoch + now) * 1000 };
        bool got_bytes = false;

        if (recorder->count > 1) {
            model.direction = i == 0 ? DIRECTION_SENT : DIRECTION_RECEIVED;
        }
        if (ready & 1U << i) {
            port_read(recorder->ports[i], &model, enqueue, recorder, &got_bytes,
                      recorder->error ? NULL : &recorder->error);
        }
        if (got_bytes) {
            recorder->last_port = i;
            recorder->last_read = now;
            any = true;
        }
    }
    return any;
}

static void *
read_until_end(void *context)
{
    recorder_t *recorder = context;
    gint64 start = g_get_monotonic_time();
    gint64 duration = recorder->limits->duration;

    /* Times follow the monotonic clock, so that setting the computer's clock cannot fake a timeout. */
    recorder->epoch = g_get_real_time() - start;
    while (!signalled && !recorder->error && !has_enough(recorder) && !g_atomic_int_get(&recorder->writer_failed) &&
           (duration == 0 || g_get_monotonic_time() - start < duration)) {
        read_ports(recorder, TICK_MS);
    }
    for (int i = 0; i < MAX_DRAIN && !has_enough(recorder) && read_ports(recorder, 0); i++) {
    }
    g_async_queue_push(recorder->queue, end_of_queue);
    return NULL;
}

static void
write_until_end(recorder_t *recorder, writer_t *writer)
{
    entry_t *entry;

    while ((entry = g_async_queue_timeout_pop(recorder->queue, TICK_MS * G_TIME_SPAN_MILLISECOND)) != end_of_queue) {
        if (entry) {
            if (!writer_write(&entry->chunk, writer) || !writer_flush(writer)) {
                g_atomic_int_set(&recorder->writer_failed, 1);
            }
            g_atomic_int_add(&recorder->backlog, -(gint)(sizeof(entry_t) + entry->chunk.length));
            g_free(entry);
        }
        if (cli_progress_due()) {
            g_autofree char *counts = writer_counts_text(writer_counts(writer));
            cli_progress("%s", counts);
        }
    }
}

bool
recorder_run(port_t *const *ports, unsigned count, const recorder_limits_t *limits, writer_t *writer, GError **error)
{
    recorder_t recorder = { .ports = ports, .count = count, .limits = limits, .queue = g_async_queue_new() };
    GThread *reader = g_thread_new("ports", read_until_end, &recorder);

    write_until_end(&recorder, writer);
    g_thread_join(reader);
    g_async_queue_unref(recorder.queue);

    if (recorder.dropped > 0) {
        cli_warn("%" PRIu64 " bytes were lost because the output was not read or could not keep up", recorder.dropped);
    }
    if (recorder.error) {
        g_propagate_error(error, recorder.error);
    }
    return !recorder.error;
}
