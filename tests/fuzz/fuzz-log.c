/* The reader of text logs.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "capture/log/log.h"

/* Reading the bytes shows the sanitizer whether they are there. */
static bool
take_chunk(const chunk_t *chunk, void *checksum)
{
    g_checksum_update(checksum, chunk->bytes, (gssize)chunk->length);
    return true;
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    GChecksum *checksum = g_checksum_new(G_CHECKSUM_MD5);

    log_read_memory(data, size, take_chunk, checksum);
    g_checksum_free(checksum);
    return 0;
}
