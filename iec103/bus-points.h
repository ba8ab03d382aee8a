/* Point lists on IEC 60870-5-103.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IEC103_BUS_POINTS_H
#define IEC103_BUS_POINTS_H

void iec103_register_points(void);

#endif
