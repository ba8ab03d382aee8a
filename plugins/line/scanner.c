#include "plugins/line/framer.h"
