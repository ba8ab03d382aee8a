/* The protocol "gridwire", under which all that is common to the link protocols is registered.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_GRIDWIRE_H
#define GW_GRIDWIRE_H

extern int proto_gridwire;

/* Under which a packet's pool holds things for it. */
enum {
    GW_KEY_PROGRESS,
    GW_KEY_LINE, /* these two only with a tree */
    GW_KEY_STATION,
};

#endif
