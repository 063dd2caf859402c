// The numbers that stand for URIs, which are the same for all plugins in a process.
#pragma once

#include "lv2_abi.h"

extern const lv_map lv2_map;
extern const lv_unmap lv2_unmap;
uint32_t lv2_urid(const char *uri); // any thread
