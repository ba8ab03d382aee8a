/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugins/line/ending.h"

void
gw_report_ending(gw_ending_func *take _U_, void *user _U_)
{
}
