/* The GSD files of a folder, by ident number.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GSD_LIBRARY_H
#define GSD_LIBRARY_H

#include "profibus/gsd/gsd.h"

#define GSD_MAX_FILES   10000
#define GSD_MAX_ENTRIES 100000 /* of any kind that are looked at, in case the folder is a whole disk */
#define GSD_MAX_DEPTH   4      /* of folders within the folder */

typedef struct {
    GPtrArray *files;      /* by ident; the usable ones of each first, and of those the English */
    GPtrArray *complaints; /* sentences for the user */
} gsd_library_t;

/* Whether a file's name ends in .gsd or in one of its translations' extensions. */
bool gsd_is_file_name(const char *name);

/* A sentence for g_free() about a file that has a complaint, or NULL. */
char *gsd_describe_complaint(const gsd_t *file);

gsd_library_t *gsd_library_read(const char *folder);
void gsd_library_free(gsd_library_t *library);

/* Gives the number of files with this ident, and the first of them. Refused files are among them. */
unsigned gsd_library_find(const gsd_library_t *library, uint16_t ident, const gsd_t *const **files);

#endif
