/* makers.h - each writes one of the demo's images, or fills its folder. */
#ifndef DEXC_DEMO_MAKERS_H
#define DEXC_DEMO_MAKERS_H

#include "dexc/base/status.h"

enum dx_status demo_make_card(const char *path, struct dx_error *err);
/* Three pages, joined. */
enum dx_status demo_make_paged_card(const char *path, struct dx_error *err);
enum dx_status demo_make_pak(const char *path, struct dx_error *err);
enum dx_status demo_make_ique(const char *path, struct dx_error *err);
enum dx_status demo_make_disk(const char *path, struct dx_error *err);
enum dx_status demo_make_collection(const char *path, struct dx_error *err);

#endif
